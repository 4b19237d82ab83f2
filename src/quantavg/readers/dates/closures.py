"""Each series' own calendar. One group may close while another runs on, and a series may change between the two."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from quantavg.arrays import Ints, Mask
from quantavg.readers.dates.calendars import LONGEST_CLOSURE, Calendar, closes
from quantavg.readers.dates.clocks import DAY, HOUR

WEEK = 7 * DAY
WEEKS, REGULAR = 8, 0.8  # a time of the week is closed if it is absent so many weeks running, while others are so full


class OwnCalendar(NamedTuple):
    """The rows that are periods of their group's own calendar."""

    rows: Ints
    steps: Ints  # for each of those, its period as the group counts them
    closed_until: tuple[int, ...]  # for each group, the last common period up to which it may just be closed, or −1


def _closing(local: Ints, step: int) -> Mask:
    """Mark the moments of one series, in order, that lie in a stretch of weeks in which it closes."""
    if closes(local, step):
        return np.ones(len(local), bool)
    unit = max(step, HOUR)
    weeks, times = np.divmod(local - local[0] + unit // 2, WEEK)
    slots = np.unique(times // unit, return_inverse=True)[1]
    present = np.zeros((weeks.max() + 1, slots.max() + 1), bool)
    present[weeks, slots] = True
    if len(present) <= WEEKS or DAY % step:
        return np.zeros(len(local), bool)
    counts = sliding_window_view(present[:-1], WEEKS, axis=0).sum(axis=2)  # the last week may be unfinished
    shut = (counts == 0).any(axis=1) & (counts.sum(axis=1) >= REGULAR * WEEKS * (counts > 0).sum(axis=1).clip(1))
    shut = np.convolve(shut, np.ones(WEEKS)) > 0
    return np.append(shut, shut[-1])[weeks]


def own_calendar(calendar: Calendar, groups: Ints, *, reported: Mask, announced: Mask, closed: Mask) -> OwnCalendar:
    """Count each group's periods as if it stood alone. The rows are in order. Some groups are known to be `closed`."""
    assert calendar.moments is not None
    local, periods, step = calendar.moments.local, calendar.periods, calendar.form.seconds
    kept, steps, until = np.ones(len(local), bool), periods.copy(), []
    common, first = np.unique(periods, return_index=True)
    for group, rows in enumerate(np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1])):
        values = rows[reported[rows]]
        closing = np.ones(len(values), bool)
        if len(values) and not (calendar.form.closes or closed[group]):
            closing = _closing(local[values], step)
        if not closing.any():
            until.append(-1)
            continue
        shut = closing[np.searchsorted(values, rows).clip(max=len(values) - 1)]
        coming = (
            announced[rows] & (rows > values[-1]) & np.isin(local[rows] // DAY % 7, local[values[closing]] // DAY % 7)
        )
        kept[rows] = keep = reported[rows] | coming | ~shut
        rows, shut = rows[keep], shut[keep]
        apart = np.diff(periods[rows])
        long = np.diff(local[rows]) > LONGEST_CLOSURE * DAY
        steps[rows] = periods[rows[0]] + np.append(0, np.where(shut[1:] & ~long, 1, apart).cumsum())
        recent = common[local[first] <= local[values[-1]] + LONGEST_CLOSURE * DAY]
        until.append(int(recent[-1]) if closing[-1] else -1)
    return OwnCalendar(np.flatnonzero(kept), steps[kept], tuple(until))


def as_one_series(calendar: Calendar, own: OwnCalendar) -> Calendar:
    """The calendar of a single series' own periods. If it closes now, its next period has no known date."""
    calendar = calendar.take(own.rows)._replace(periods=own.steps)
    if own.closed_until[0] < 0 or calendar.form.closes:
        return calendar
    form, last = replace(calendar.form, closes=True, runs_on=False), calendar.labels[-1]
    return calendar._replace(form=form, after=lambda ahead: f"{last} +{ahead}")
