"""Times of day, and the clock changes that repeat an hour in autumn and skip one in spring."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from quantavg.arrays import Ints, Mask, distinct

HOUR, DAY = 3600, 86_400
# One zone for each rule by which clocks change. All of North America's change at the same local hour.
ZONES = (
    "Europe/Berlin", "America/New_York", "Europe/London", "Europe/Helsinki", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "America/Sao_Paulo", "America/Mexico_City", "America/Asuncion", "America/Havana",
    "Asia/Jerusalem", "Asia/Beirut", "Asia/Tehran", "Africa/Cairo", "Atlantic/Azores",
)  # fmt: skip
CHANCE = 0.002  # that holes alone fall on a zone's skipped hours, below which they are taken as clock changes
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,]\d+)?)?)? ?(?:(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?)"
    r"[ a-z()/*]*?(?: ?(?:[-–/]|to) ?\d.*)?"  # the name of a zone, and the end of an interval
)


class Moments(NamedTuple):
    """Dates and times in seconds from 1970."""

    local: Ints  # as the clock shows them
    instants: Ints  # in UTC, or the same where the zone is not known
    zone: tzinfo | None = None
    has_offsets: bool = False  # the cells themselves gave theirs

    def take(self, positions: Ints | Mask) -> "Moments":
        """The moments at these positions."""
        return self._replace(local=self.local[positions], instants=self.instants[positions])

    def at(self, instant: int) -> "Moments":
        """One later moment on the same clock. Without a zone, it keeps the latest offset."""
        instants, last = np.array([instant]), self.instants.argmax()
        local = wall_clock(instants, self.zone) if self.zone else instants + self.local[last] - self.instants[last]
        return self._replace(local=local, instants=instants)

    def labels(self, *, days: bool = False, offsets: bool = False) -> list[str]:
        """The dates or times as text. With `offsets`, times keep those that the cells gave, unless all are zero."""
        texts = np.datetime_as_string(self.local.astype("datetime64[s]"), "D" if days else "s").tolist()
        if days:
            return texts
        minutes = (self.local - self.instants) // 60 * (offsets and self.has_offsets)
        if not minutes.any():
            return [text.replace("T", " ") for text in texts]
        marks = {m: f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in distinct(minutes).tolist()}
        return [text.replace("T", " ") + marks[m] for text, m in zip(texts, minutes.tolist(), strict=True)]


@lru_cache(maxsize=4096)
def read_clock(text: str) -> tuple[int, int | None]:
    """The seconds since midnight, and the offset from UTC if it is given. Of an interval, its start."""
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError(text)
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    seconds = HOUR * hour + 60 * minute + second
    if minute > 59 or second > 59 or seconds > DAY:
        raise ValueError(text)
    if not match["sign"]:
        return seconds, 0 if match["utc"] in ("z", "utc") else None
    return seconds, int(match["sign"] + "1") * (HOUR * int(match["hours"]) + 60 * int(match["minutes"] or 0))


def wall_clock(instants: Ints, zone: tzinfo) -> Ints:
    """What the zone's clocks show at these instants."""
    return pd.DatetimeIndex(instants.astype("datetime64[s]"), tz="UTC").tz_convert(zone).tz_localize(None).asi8


def _instants(local: Ints, zone: tzinfo, summer: Mask) -> Ints | None:
    """The instants at which the zone's clocks show these times, or None if they skip one of them."""
    stamps = pd.DatetimeIndex(local.astype("datetime64[s]")).tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    return None if stamps.hasnans else stamps.asi8


def _zones(first: str = "") -> Iterator[ZoneInfo]:
    for name in dict.fromkeys(filter(None, (first, *ZONES))):
        with suppress(ZoneInfoNotFoundError):
            yield ZoneInfo(name)


def with_clock_changes(moments: Moments, groups: Ints, step: int, learnt: str = "") -> Moments | None:
    """Place plain local times in a zone whose clock changes account for their repeated or skipped hours, if one does.

    Of two rows of a group with the same time, the earlier in the file's direction is in summer time.
    """
    local, times = moments.local, distinct(moments.local)
    keys = pd.DataFrame({"time": local, "group": groups})
    repeated = keys.duplicated(keep="first" if local[0] <= local[-1] else "last").to_numpy()
    skips = times[:-1][np.diff(times) == step + HOUR]
    if not (repeated.any() or len(skips) or learnt):
        return None
    holes = np.count_nonzero(np.diff(times) > step)
    for zone in _zones(learnt):
        for ending in (0, step):  # a time may name the end of its period
            if (instants := _instants(local - ending, zone, ~repeated)) is None:
                continue
            parted = keys.assign(time=instants).duplicated().sum() < repeated.sum()
            joined = np.count_nonzero(np.isin(instants[np.isin(local, skips)] + step, instants))
            joined //= max(int(np.isin(local, skips).sum()) // max(len(skips), 1), 1)  # once for all groups
            if parted or (joined and ((holes - joined) / len(times)) ** joined < CHANCE):
                return Moments(local, instants + ending, zone)
    instants = _instants(local, ZoneInfo(learnt), ~repeated) if learnt else None
    return None if instants is None else Moments(local, instants, ZoneInfo(learnt))


def from_midnight(days: Ints, elapsed: Ints, step: int) -> Ints:
    """The local times of periods counted from each day's midnight, so that a clock change lengthens the day."""
    lengths = pd.Series(elapsed + step).groupby(days).max()
    counts = pd.Series(elapsed).groupby(days).nunique() * step
    midnights, summer = lengths.index.to_numpy(), np.ones(len(lengths), bool)
    for zone in _zones() if (np.abs(lengths - DAY) == HOUR).any() else ():
        starts, ends = _instants(midnights, zone, summer), _instants(midnights + DAY, zone, summer)
        if starts is None or ends is None:
            continue
        changes = ends - starts != DAY
        fits = (lengths == ends - starts) & (counts == lengths)
        if changes.any() and fits[changes].all() and (lengths <= ends - starts).all():
            return wall_clock(starts[np.searchsorted(midnights, days)] + elapsed, zone)
    return days + elapsed
