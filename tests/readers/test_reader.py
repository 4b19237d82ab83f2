import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from writing import unbroken_calendar

from quantavg.errors import InputError
from quantavg.readers.options import Dialect
from quantavg.readers.table import Table

CLEAN = "Month,Größe,rate\n1950-01,1234.5,0.051\n1950-02,-20.25,0.0475\n1950-03,3,\n"
FRAME = pd.read_csv(io.StringIO(CLEAN))


def saved(method, frame=FRAME, **options):
    content = io.BytesIO()
    getattr(frame, method)(content, **options)
    return content.getvalue()


WEEKDAYS = [f"2024-01-{day:02}" for day in (5, 8, 9, 10, 11, 12, 15)]


def table(text, **dialect):
    return Table(text.encode(), "data.csv", Dialect(**dialect))


VARIANTS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "german": ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234")).encode(),
    "thousands": CLEAN.replace("1234.5", '"1,234.50"').encode(),
    "spaced": CLEAN.replace("1234.5", "1\u202f234.5").replace("-20", "−20").encode(),
    "accounting": CLEAN.replace("1234.5", "$1234.5").replace("-20.25", "($20.25)").encode(),
    "percent": CLEAN.replace("0.051", "5.1%").replace("0.0475", "4.75 %").replace("3,\n", "3,#N/A\n").encode(),
    "titles": ("Prices,,\nAll in euro\n,,\n" + CLEAN.replace("\n1950-02", "\n\n1950-02") + "\nSource: us\n").encode(),
    "total": (CLEAN + "Total,1217.25,\n").encode(),
    "headers": CLEAN.replace("Month,Größe,rate", " MONTH , größe,Rate ").encode(),
    "xlsx": saved("to_excel", index=False, startrow=2, startcol=1),
    "parquet": saved("to_parquet", FRAME.set_index("Month")),
    "stata": saved("to_stata", write_index=False, version=118),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(name):
    read = Table(VARIANTS[name], "data", wanted=["Größe"])
    assert_array_equal(read.numbers("Größe"), [1234.5, -20.25, 3])
    assert_array_equal(read.numbers("rate"), [0.051, 0.0475, np.nan])
    assert unbroken_calendar(read, "month").labels == ["1950-01", "1950-02", "1950-03"]


def test_a_stray_byte_does_not_change_the_encoding():
    read = Table("name,y\nZoë Müller-Lüdenscheidt,1\nÉmilie Bézié,2\n".encode() + b"caf\xe9,3\n", "f")
    assert read.labels("name")[1] == "Émilie Bézié"
    assert "1 damaged" in read.notes[0]


def test_the_column_asked_for_chooses_the_code_page():
    assert_array_equal(Table("日期,收益\n1,2\n".encode("gb18030"), "f", wanted=["收益"]).numbers("收益"), [2])


@pytest.mark.parametrize(
    ("cells", "labels", "following"),
    [
        *((pair, ["1950-12", "1951-01"], "1951-02") for pair in (
            "195012 195101", "1950M12 1951M01", "1950m12 1951m1", "Dec-1950 January-1951", "12/1950 01/1951",
            "1950-12-31 1951-01-31", "31/12/1950 31/01/1951", "12/31/1950 1/31/1951", "01.12.1950 01.01.1951",
            "19501229 19510131", "18598 18629", "1950:12 1951:01",
        )),
        ("1950Q4 1951-Q1", ["1950Q4", "1951Q1"], "1951Q2"),
        ("1951 1950", ["1951", "1950"], "1952"),
        (" ".join(WEEKDAYS), WEEKDAYS, "2024-01-15 +1"),
    ],
)  # fmt: skip
def test_dates(cells, labels, following):
    calendar = unbroken_calendar(table("t,y\n" + "".join(f"{cell},1\n" for cell in cells.split())), "t")
    assert calendar.labels == labels
    assert_allclose(np.abs(np.diff(calendar.periods)), 1)
    assert calendar.after(1) == following


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("01/02/2024,1\n01/03/2024,2", "'t', row 2: '01/02/2024' may have the day or the month first"),
        ("Jan 1950,1\nFeb 1950,2\nJan 1950,3", "'t', row 4: 1950-01 is a duplicate of row 2"),
        ("1950-01,1\n1950-02,2\n1950-04,3", "'t', row 4: there is a gap between 1950-02 and 1950-04"),
        ("1950-01,1\n1950-13,2", "'t', row 3: '1950-13' is not a date"),
        ("1,1\n\n2,about 3", "'y', row 4: 'about 3' is not a finite number"),
        ("1,1\n2,1e999", "'y', row 3: '1e999' is not a finite number"),
        ('1,"1,234"\n2,5', "'y', row 2: the comma in '1,234' may mark decimals or thousands"),
        ('1,1.5\n2,2.5\n3,"3,5"', "'y', row 4: '3,5' is not a finite number with '.' as decimal mark"),
        ("1,1\n2,1\n3,1,234", "row 4: 3 cells for 2 columns"),
    ],
)
def test_what_is_wrong_is_located(rows, message):
    with pytest.raises(InputError, match=rf"^data\.csv.*{message}"):
        read = table(f"t,y\n{rows}\n")
        unbroken_calendar(read, "t")
        read.numbers("y")


def test_options_settle_what_is_ambiguous():
    text = 't,y\n01/02/2024,"1,234"\n01/03/2024,5\n'
    assert unbroken_calendar(table(text, date_order="day-first"), "t").labels == ["2024-02", "2024-03"]
    assert unbroken_calendar(table(text, date_order="month-first"), "t").labels == ["2024-01-02", "2024-01-03"]
    assert [table(text, decimal=mark).numbers("y")[0] for mark in ".,"] == [1234, 1.234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no data"),
        (b"y,a\n1,2\n3,\x004\n", "row 3: a NUL"),
        (bytes(range(128)), "not a table"),
        (b"1,2\n3,4\n", "no row of column names"),
        (b"<html><body>Sign in</body></html>", "not a table"),
        (VARIANTS["xlsx"][:900], "cannot be read as an archive or workbook"),
        (VARIANTS["parquet"][:200], "cannot be read as Parquet"),
    ],
    ids=range(7),
)
def test_files_that_are_no_table(content, message):
    with pytest.raises(InputError, match=message):
        Table(content, "data")


def test_a_preamble_and_a_header_without_data():
    with pytest.raises(InputError, match="column names in row 4, but no data"):
        Table(b"A title\nSource: a survey, 2020\n\ny,a,b\n", "data", wanted=["y"])


def test_unknown_column_gets_the_nearest():
    with pytest.raises(InputError, match=r"no column 'rates'\. Did you mean 'rate'"):
        table(CLEAN).numbers("rates")
