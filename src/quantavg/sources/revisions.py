"""How a new copy of a source differs from the stored one, and whether that can be a revision."""

import numpy as np
import pandas as pd

from quantavg.errors import plural
from quantavg.readers.dates.forms import month_label
from quantavg.readers.options import some

# No revision moves a column's typical value by this share of its spread or size. Those of Welch and Goyal's file from
# 2022 to 2024 reach 0.0000002, and Moody's Baa yield is 0.3 from the Aaa yield.
LARGEST_REVISION = 0.15
YEAR = 12


def describe_change(old: pd.DataFrame, new: pd.DataFrame, monthly: bool) -> str:
    """The months, or rows, that were added, removed or revised by more than rounding."""
    old, new = old.dropna(how="all"), new.dropna(how="all")
    shared = old.index.intersection(new.index)
    revised = ~np.isclose(old.loc[shared], new.loc[shared], rtol=1e-7, atol=1e-9, equal_nan=True)
    parts = []
    for verb, rows in (
        ("added", new.index.difference(shared)),
        ("removed", old.index.difference(shared)),
        ("revised", shared[revised.any(axis=1)]),
    ):
        if len(rows):
            ends = dict.fromkeys(month_label(row) if monthly else str(row + 1) for row in (rows[0], rows[-1]))
            parts.append(f"{plural(len(rows), 'month' if monthly else 'row')} {verb} ({' to '.join(ends)})")
    columns = list(old.columns[revised.any(axis=0)])
    unchanged = "the same values, to seven digits, in a different file"
    return (", ".join(parts) or unchanged) + (f" in {some(columns)}" if columns else "")


def other_series(old: pd.DataFrame, new: pd.DataFrame) -> str:
    """Why the new months cannot be a revision of the old ones, or nothing if they can."""
    shared = old.index.intersection(new.index)
    for name in old:
        before, after = old.loc[shared, name].dropna(), new.loc[shared, name]
        moves = (after - before).abs().dropna()
        if len(moves) >= YEAR and moves.median() > LARGEST_REVISION * min(before.std(), before.abs().median()):
            month = moves.index[-1]
            return (
                f"is another series, or in other units: most values of {name} differ from the stored copy's, such as "
                f"{after[month]:g} against {before[month]:g} in {month_label(month)}"
            )
    return ""


def lost_months(old: pd.DataFrame, new: pd.DataFrame, *, yearly: bool) -> str:
    """Why a copy from the same place looks cut off. A source that is `yearly` may go back to an earlier edition."""
    first, last = new.index[[0, -1]]
    if last < old.index[-1] and not (yearly and last % YEAR == YEAR - 1):
        return f"looks cut off: it ends in {month_label(last)}, and the stored copy in {month_label(old.index[-1])}"
    if first > old.index[0] + YEAR:
        return f"looks cut off: it begins in {month_label(first)}, and the stored copy in {month_label(old.index[0])}"
    lost = (old.notna() & new.reindex(old.index).isna()).loc[first:last].sum()
    return f"lacks {lost.max():,} values of {lost.idxmax()} that the stored copy has" if lost.max() > YEAR else ""
