"""Number the periods of a series: months, weeks, or the days and hours of a series that closes or that runs on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quantavg.arrays import Ints, distinct
from quantavg.readers.dates.clocks import DAY, HOUR, Moments
from quantavg.readers.dates.forms import month_label
from quantavg.readers.options import DateForm

LONGEST_CLOSURE = 7  # days without a row that a daily series may have: weekends and holidays
FEW_DATES = 12  # too few to tell a frequency by, so that a model's own is taken
SELDOM = 0.1  # a weekday or an hour that occurs less than this, against the commonest, is one that the series closes


class Calendar(NamedTuple):
    """The period and label of each cell of a column of dates, in the order given."""

    periods: Ints  # neighbouring periods differ by one
    labels: list[str]
    after: Callable[[int], str]  # the label of the period so many after the last
    faults: int  # periods that are skipped or repeated
    form: DateForm
    moments: Moments | None = None  # where the cells are dates
    note: str = ""  # what was assumed

    def take(self, positions: Ints) -> "Calendar":
        """The calendar of the cells at these positions."""
        labels = [self.labels[at] for at in positions.tolist()]
        moments = self.moments.take(positions) if self.moments else None
        return self._replace(periods=self.periods[positions], labels=labels, moments=moments)

    def read(self, note: str = "", **form: str) -> "Calendar":
        """The same calendar, with a record of how its dates were read."""
        return self._replace(note=note, form=replace(self.form, **form))  # type: ignore[arg-type]


def _usual_step(values: Ints) -> int:
    steps = np.diff(distinct(values))
    return int(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else 1


def frequency_name(days: Ints) -> str:
    """The frequency of a series with values on these days, such as "monthly"."""
    names = {1: "daily", 7: "weekly", 30: "monthly", 91: "quarterly", 182: "half-yearly", 365: "yearly"}
    return names[min(names, key=lambda step: abs(np.log(step / _usual_step(days))))]


def _faults(periods: Ints) -> int:
    return int(np.abs(np.diff(np.sort(periods)) - 1).sum())


def counted(periods: Ints, label: Callable[[int], str], form: DateForm) -> Calendar:
    """The calendar of periods that have a number, from which their label follows."""
    labels = [label(period) for period in periods.tolist()]
    return Calendar(periods, labels, lambda ahead: label(int(periods.max()) + ahead), _faults(periods), form)


def _step(values: Ints, learnt: int) -> int:
    return learnt if learnt and len(distinct(values)) < FEW_DATES else _usual_step(values)


def by_numbers(numbers: Ints, like: DateForm) -> Calendar:
    """The calendar of years or other counts, which may rise in equal steps."""
    step = _step(numbers, like.count or like.months // 12)
    step = 1 if (numbers % step != numbers[0] % step).any() else step
    return counted(numbers // step, lambda period: str(period * step + numbers[0] % step), DateForm(count=step))


def by_months(months: Ints, like: DateForm) -> Calendar:
    """The calendar of periods of one month or several. Months count from January of the year 0."""
    step = _step(months, like.months or 12 * like.count)
    if step not in (3, 6, 12) and (months % step != months[0] % step).any():
        step = 1

    def label(period: int) -> str:
        month = period * step + months[0] % step
        if step % 12 == 0:
            return str(month // 12)
        return {6: f"{month // 12}H{period % 2 + 1}", 3: f"{month // 12}Q{period % 4 + 1}"}.get(
            step, month_label(month)
        )

    return counted(months // step, label, DateForm(months=step))


def _on_grid(seconds: Ints, step: int) -> tuple[Ints, int]:
    """The number of the nearest period from 0 on, and the moment of the last on the regular grid."""
    ordered = distinct(seconds)
    anchor = int(ordered[np.argmax(np.append(np.diff(ordered) == step, True))])
    periods = np.round((seconds - anchor) / step).astype(np.int64)
    return periods - periods.min(), anchor + int(periods.max()) * step


def _by_weeks(moments: Moments, step: int) -> Calendar:
    """Periods of a week or any longer fixed length. A date may be some days off, as after a holiday."""
    periods, last = _on_grid(moments.local, step)

    def after(ahead: int) -> str:
        return str(np.datetime64((last + ahead * step) // DAY, "D"))

    return Calendar(periods, moments.labels(days=True), after, _faults(periods), DateForm(seconds=step), moments)


def _by_days_of_a_cycle(moments: Moments, step: int, like: DateForm) -> Calendar | None:
    """Periods that begin or end on the same few days of every month or every year, and so differ in length."""
    dates = (moments.local // DAY).astype("datetime64[D]")
    for cycle, length in (("M", 30.4), ("Y", 365)):
        starts = dates.astype(f"datetime64[{cycle}]")
        offsets = (dates - starts).astype(np.int64)
        offsets[((dates + 1).astype(starts.dtype) > starts) & (cycle == "M")] = 30  # a month's last day
        days = np.array(like.days) if like.cycle == cycle else distinct(offsets)
        regular = abs(len(days) - length * DAY / step) < 1 and len(dates) >= 2 * len(days) > 2
        if np.isin(offsets, days).all() and (like.cycle == cycle or regular):
            periods = starts.astype(np.int64) * len(days) + np.searchsorted(days, offsets)
            form = DateForm(cycle=cycle, days=tuple(days.tolist()))
            return counted(periods, partial(_day_of_a_cycle, form), form)._replace(moments=moments)
    return None


def _day_of_a_cycle(form: DateForm, period: int) -> str:
    cycles, at = divmod(period, len(form.days))
    start, end = np.array([cycles, cycles + 1], f"datetime64[{form.cycle}]").astype("datetime64[D]")
    return str(min(start + form.days[at], end - 1))


def closes(local: Ints, step: int) -> bool:
    """Whether whole weekdays or hours of the day all but never occur, though the series spans them twice."""
    if step > DAY:
        return False
    days = distinct(local // DAY)
    present = np.bincount(days % 7, minlength=7)
    spanned = np.bincount(np.arange(days[0], days[-1] + 1) % 7, minlength=7)
    if ((spanned > 1) & (present < SELDOM * present.max())).any():
        return True
    hours, span = np.bincount(local // HOUR % 24), np.ptp(local)
    too_few_hours = (hours >= SELDOM * hours.max()).sum() < min(24, DAY // step)
    return bool(too_few_hours and (span >= 2 * DAY or len(local) < 2 / 3 * span / step))


def _finest_step(instants: Ints) -> int:
    """The length of a period in a series with many holes, or with stamps that are some seconds off."""
    steps = np.sort(np.diff(distinct(instants)))
    usual, short = (int(steps[int(share * (len(steps) - 1))]) for share in (0.5, 0.1))
    unit = DAY if short >= 0.75 * DAY else 60 if short >= 240 else 1
    usual, short = (round(step / unit) * unit for step in (usual, short))
    return usual if usual % short else short


def _running_on(moments: Moments, step: int) -> tuple[Ints, int] | None:
    """Each moment's period and the last period's instant, or None if the moments are not evenly spaced."""
    for seconds in (moments.instants, *[moments.local // DAY * DAY] * (step >= DAY)):
        periods, last = _on_grid(seconds, step)
        off = np.abs(seconds - (last - (periods.max() - periods) * step)).max()
        if off <= step / 4 and len(distinct(periods)) == len(distinct(moments.instants)):
            return periods, last
    return None


def _by_days_or_hours(moments: Moments, step: int, like: DateForm) -> Calendar:
    """In a series that closes, a moment without a row is no period. In one that runs on, it is a hole."""
    instants, back = np.unique(moments.instants, return_inverse=True)
    silences = np.diff(instants) > LONGEST_CLOSURE * DAY
    faults = int(np.diff(instants)[silences].sum() // DAY) + len(back) - len(instants)
    shuts = like.closes or (not like.runs_on and closes(moments.local, step))
    daily = step >= 0.9 * DAY
    if not shuts and (grid := _running_on(moments, step)):
        periods, last = grid
        labels = moments.labels(days=daily, offsets=True)

        def after(ahead: int) -> str:
            if daily:
                return str(np.datetime64(max(labels)) + ahead * step // DAY)
            return moments.at(last + ahead * step).labels(offsets=True)[0]

        return Calendar(periods, labels, after, faults, DateForm(seconds=step, runs_on=True), moments)
    labels = moments.labels(days=daily)
    periods = np.append(0, np.cumsum(1 + silences))[back]
    form = DateForm(seconds=step, closes=True, uneven=not shuts)
    return Calendar(periods, labels, lambda ahead: f"{max(labels)} +{ahead}", faults, form, moments)


def by_moments(moments: Moments, like: DateForm) -> Calendar:
    """The calendar of dates or times of day. `like` is that of a fitted model, or empty."""
    step = _step(moments.local, like.seconds or 30 * DAY * (like.months or 12 * like.count))
    uneven = 5 * DAY <= step < 27 * DAY and (np.diff(distinct(moments.local // DAY)) % round(step / DAY)).any()
    if (like.cycle or uneven) and (cyclic := _by_days_of_a_cycle(moments, step, like)):
        return cyclic
    if step >= 27 * DAY:
        months = moments.local.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) + 12 * 1970
        monthly, fixed = by_months(months, like)._replace(moments=moments), _by_weeks(moments, step)
        exact = not (np.diff(distinct(moments.local // DAY)) % round(step / DAY)).any()
        return fixed if exact and (fixed.faults < monthly.faults or like.seconds == step) else monthly
    if step >= 6 * DAY:
        return _by_weeks(moments, step)
    count = len(distinct(moments.instants))
    if count > 1 and not (like.seconds and count < FEW_DATES):
        step = _finest_step(moments.instants)
    return _by_days_or_hours(moments, step if count > 1 or like.seconds else DAY, like)
