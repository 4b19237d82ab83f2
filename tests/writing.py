"""Write a known table in the forms that real files have."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from quantavg.readers.dates.periods import check_periods, column_calendar

DATE_FORMS = {
    "M": [
        "{y}-{m:02}", "{y}{m:02}", "{y}M{m:02}", "{y}m{m}", "{y}:{m:02}", "{y}年{m:02}月份", "{y}年{m}月",
        "{y}년 {m}월",
        "{m}/1/{y}", "1/{m}/{y}", "01.{m:02}.{y}", "{name} {y}", "{y}-{m:02}-28", "{y}M{m:02} [{y}M{m:02}]", "{y}.{m}",
        "{shiller}", "{fraction:.3f}",
    ],
    "Q": [
        "{y}Q{q}", "{y}{q}", "{y}:{q:02}", "{y}:{q}", "{y}.{q}", "{fraction:g}", "Q{q} {y}", "{y}-Q{q}", "{q}Q{y}",
        "{y}年第{q}季度", "{y} {roman}", "{m}/1/{y}", "{y}{q:02}",
    ],
    "Y": ["{y}", "{y} [YR{y}]", "YR{y}", "{y}年", "{y}-12-31", "12/1/{y}"],
}  # fmt: skip
HOLES = ["", "NA", ":", ": c", "..", ".", "n.a.", "#N/A", "-99.99", "-999", "99999"]
PARTS = [
    "preamble",
    "units",
    "codes",
    "tickers",
    "unnamed",
    "twins",
    "note",
    "second table",
    "footer",
    "across",
    "flags",
]


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "d, y and x are described here.\n" * 200)
        archive.writestr("folder/table", content)
    return packed.getvalue()


PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]


def _date(period, form):
    y, m = period.year, period.start_time.month
    q = (m + 2) // 3
    others = {"name": period.start_time.strftime("%b"), "roman": ["I", "II", "III", "IV"][q - 1]}
    return form.format(y=y, m=m, q=q, shiller=f"{y + m / 100:g}", fraction=y + (m - 1) / 12, **others)


def _rows(dates, y, x, parts):
    if "across" in parts:
        rows = [["Country", "Series", *dates], ["Utopia", "y", *y], ["Utopia", "x", *x]]
    else:
        headers = [["" if "unnamed" in parts else "d", "y", "x"]]
        if "tickers" in parts:
            headers = [["Price", "y", "x"], ["Ticker", "AAA", "AAA"], ["d", "", ""]]
        if "units" in parts:
            headers.append(["", "percent", "index"])
        if "codes" in parts:
            headers.append(["Transform:", "5", "2"])
        rows = [*headers, *map(list, zip(dates, y, x, strict=True))]
        if "twins" in parts:
            rows = [
                [*row, *(["note"] * 2 if at == 0 else ["a", "b"] if at >= len(headers) else ["", ""])]
                for at, row in enumerate(rows)
            ]
        if "note" in parts:
            rows[len(headers) + 4] += ["", "checked by the office"]
        if "second table" in parts:
            rows += [[], ["Other figures"], rows[0], *([date, "7", "8"] for date in dates[:3])]
    if "preamble" in parts:
        rows = [["Made on a Monday", " from the latest file"], ["Monthly", " then yearly", " figures"], [], *rows]
    return [*rows, [], ["Source: the office", " 2024"]] if "footer" in parts else rows


@st.composite
def files(draw, workbooks=False):
    """The bytes of a file, and the labels, y and x that it holds."""
    frequency, rng = draw(st.sampled_from(list(DATE_FORMS))), np.random.default_rng(draw(st.integers(0, 99)))
    start = pd.Period(f"{draw(st.integers(1950, 2001))}-{draw(st.integers(1, 12)):02}", frequency)
    periods = pd.period_range(start, periods=draw(st.integers(26, 40)))
    form, parts = draw(st.sampled_from(DATE_FORMS[frequency])), draw(st.sets(st.sampled_from(PARTS)))
    y, x = rng.normal(size=len(periods)).round(2), rng.integers(100, 5000, len(periods)) * 1000.0
    y[rng.choice(len(y), draw(st.sampled_from([0, 2, 6])), replace=False)] = np.nan
    delimiter, hole = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(HOLES))
    y_texts = [hole if np.isnan(v) else f"{v:.2f}" + (" p" if "flags" in parts and v > 0 else "") for v in y]
    x_texts = [f"{v:.0f}" for v in x]
    if draw(st.booleans()):
        x_texts = [f"{v / 1e6:g}M" if v >= 1e6 else f"{v / 1e3:g}K" for v in x]
    if delimiter == ";":
        y_texts, x_texts = (
            [t.replace(".", ",") if t[-1:] != "." else t for t in texts] for texts in (y_texts, x_texts)
        )
    order = slice(None, None, draw(st.sampled_from([1, -1])))
    rows = _rows([_date(period, form) for period in periods][order], y_texts[order], x_texts[order], parts)
    if workbooks:
        content = io.BytesIO()
        padded = [[*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows]
        pd.DataFrame(padded).to_excel(content, header=False, index=False, startcol=draw(st.integers(0, 1)))
        content = content.getvalue()
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    return draw(st.sampled_from(PACKINGS))(content), list(periods.astype(str))[order], y[order], x[order]


def unbroken_calendar(table, name):
    """Read a column of dates in which no period may be skipped or repeated."""
    column = table.find(name)
    calendar = column_calendar(table, column)
    check_periods(table, column, calendar)
    return calendar
