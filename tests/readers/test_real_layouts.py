"""Layouts, codes and containers of real downloads, with made-up numbers."""

import gzip
import io
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from openpyxl import Workbook
from writing import unbroken_calendar

from quantavg.errors import InputError
from quantavg.readers.options import Dialect
from quantavg.readers.table import Table

NOISE = np.random.default_rng(0).normal(0, 5, 60).round(2).tolist()


def table(text, *wanted, **dialect):
    return Table(text.encode(), "data.csv", Dialect(**dialect), wanted)


def column(values, **dialect):
    read = table("n,y\n" + "".join(f"{n},{value}\n" for n, value in enumerate(values)), **dialect)
    return read.numbers("y"), " ".join(read.notes)


@pytest.mark.parametrize(
    "codes", [[-99.99] * 2, [-999], [9999] * 3, [-888, -888, -99.99, -99.99], [1e20] * 2, [-3.4028235e38]]
)
def test_a_code_far_outside_is_missing_and_reported(codes):
    values, notes = column([*NOISE, *codes])
    assert_array_equal(values, NOISE + [np.nan] * len(codes))
    assert f"{codes[0]:.12g} was read as a code" in notes
    assert_array_equal(column([*NOISE, *codes], missing=("none",))[0], NOISE + codes)


@pytest.mark.parametrize(
    "values",
    [
        [0, 1] * 20,
        [*range(18, 91), 99, 99],
        [0] * 9 + [2000 + v for v in NOISE],
        [*NOISE, 400],
        [*NOISE, -9, -9],
        [1, 2, 3] * 9 + [50, 50],
    ],
    ids=["dummy", "age", "zeros", "outlier", "inside", "few values"],
)
def test_real_values_are_kept(values):
    assert_array_equal(column(values)[0], values)


def test_a_single_doubtful_code_is_kept_with_a_note_and_named_codes_are_missing():
    values, notes = column([*NOISE, 999])
    assert (values[-1], "--missing 999" in notes) == (999, True)
    assert_array_equal(column([1, "-1.0", "absent", 0], missing=("-1", "Absent"))[0], [1, np.nan, np.nan, 0])


def test_a_few_labels_like_3m_stay_categories():
    read = table("term,volume\n" + "3M,1.2M\n6M,950K\n1Y,2.5bn\n" * 5)
    assert (read.kind("term"), read.kind("volume")) == ("text", "number")
    assert_array_equal(read.numbers("volume")[:3], [1.2e6, 950e3, 2.5e9])


def test_twins_are_told_apart_by_a_further_header_or_their_place():
    days = "2024-01-02,1,2\n2024-01-03,3,4\n2024-01-04,5,6\n"
    read = table(f"Price,Close,Close\nTicker,AAA,BBB\nDate,,\n{days}", "Close BBB", "Date")
    assert list(read.columns) == ["Date", "Close AAA", "Close BBB"]
    assert_array_equal(read.numbers("BBB"), [2, 4, 6])
    read = table("a,a\n1,2\n")
    assert read.numbers("2") == read.numbers("a (column 2)") == read.numbers("column 2") == [2]
    with pytest.raises(InputError, match=r"any of 'a \(column 1\)', 'a \(column 2\)'"):
        read.find("a")


def test_a_repeated_header_continues_a_table_but_a_new_table_does_not():
    page = "d,y\n2001-01,1\n2001-02,2\n\nPage two\nd,y\n"
    assert_array_equal(table(page.replace("Page two\n", "") + "2001-03,3\n").numbers("y"), [1, 2, 3])
    assert_array_equal(table(page + "2001-01,3\n2001-02,4\n").numbers("y"), [1, 2])
    assert_array_equal(table(page.replace("two\nd,y", "two\nt,z") + "2001,3\n2002,4\n", "z").numbers("z"), [3, 4])


def test_years_across_the_columns():
    years = ",".join(f"{year} [YR{year}]" for year in range(1990, 2000))
    rows = "".join(
        f"Utopia,UTO,{name},{code},{','.join(map(str, range(k, k + 10)))}\n"
        for k, name, code in ((0, "GDP", "NY.GDP"), (5, "Prices", "FP.CPI"))
    )
    read = table(
        f"Country Name,Country Code,Series Name,Series Code,{years}\n{rows}\nLast Updated: today\n", "FP.CPI", "year"
    )
    assert_array_equal(read.numbers("FP.CPI"), read.numbers("GDP") + 5)
    assert unbroken_calendar(read, read.find_dates("year")).labels[-1] == "1999"


def test_mixed_frequencies_are_named():
    weekly = pd.Series(1.0, pd.date_range("2020-01-03", periods=60, freq="7D"), name="rate")
    quarterly = pd.Series(2.0, pd.date_range("2020-01-01", periods=5, freq="QS"), name="gdp")
    with pytest.raises(InputError, match="mixes frequencies: 'rate' is weekly and 'gdp' is quarterly"):
        unbroken_calendar(table(pd.concat([weekly, quarterly], axis=1, sort=True).rename_axis("d").to_csv()), "d")
    with pytest.raises(InputError, match="'2020-Q1' is a quarter, but '2020-W01' is a week"):
        unbroken_calendar(table("d,y\n2020-W01,1\n2020-W02,1\n2020-Q1,1\n"), "d")


def zipped(parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()


def ods():
    cells = '<table:table-cell office:value-type="string"><text:p>y</text:p></table:table-cell>'
    rows = [cells, *(f'<table:table-cell office:value-type="float" office:value="{v}"/>' for v in (1.5, 2))]
    sheet = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:spreadsheet><table:table table:name="S">{sheet}</table:table>'
            "</office:spreadsheet>",
        }
    )


def xlsb():
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    cells = [record(6, bytes(8) + text("y")), *(record(5, bytes(8) + struct.pack("<d", v)) for v in (1.5, 2))]
    rows = b"".join(record(0, struct.pack("<I", at) + bytes(13)) + cell for at, cell in enumerate(cells))
    return zipped(
        {
            "xl/workbook.bin": record(156, bytes(8) + text("r1") + text("S")) + record(144) + record(157),
            "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="r1" Target="worksheets/s.bin"/>'
            "</Relationships>",
            "xl/worksheets/s.bin": record(148, struct.pack("<4I", 0, 2, 0, 0)) + record(145) + rows + record(146),
        }
    )


def xls():
    import xlwt

    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for at, value in enumerate(("y", 1.5, 2)):
        sheet.write(at, 0, value)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("workbook", [ods, xlsb, xls])
def test_other_workbooks(workbook):
    assert_array_equal(Table(workbook(), "book").numbers("y"), [1.5, 2])


def far_corner():
    book, content = Workbook(), io.BytesIO()
    book.active["A1"], book.active["A2"], book.active["XFD1048576"] = "y", 1, "here"
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(bytes(2**20), 1) * 4000, "over the limit of 50 MB once unpacked"),
        (lambda: zipped({"a.csv": bytes(60 * 2**20)}), "over the limit of 50 MB once unpacked"),
        (far_corner, "a cell far from the table"),
        (lambda: gzip.compress(b"y\n1\n" * 99)[:-12], "cannot be read as an archive"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
    ],
    ids=["gzip", "zip", "corner", "cut", "xls"],
)
def test_what_is_too_large_or_damaged_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        Table(make(), "data")


@pytest.mark.parametrize("second_row", ["-,-,", "2,5,Transform:"])
def test_a_row_of_dashes_or_codes_is_skipped_wherever_the_dates_are(second_row):
    read = table(f"x,y,d\n{second_row}\n" + "".join(f"0.5,{m}.5,2001-0{m}\n" for m in range(1, 6)), "y", "d")
    assert_array_equal(read.numbers("y"), [1.5, 2.5, 3.5, 4.5, 5.5])


def test_fractions_of_a_year_do_not_decide_the_decimal_mark_of_amounts():
    read = table("d;y;x\n1962.500;-1,14;1,767M\n1962.583;2;1,419M\n1962.667;3;984K\n", "y", "d")
    assert_array_equal(read.numbers("x"), [1_767_000, 1_419_000, 984_000])


@pytest.mark.parametrize("real", [[-100] * 20, [5e5] * 20, [-111.1], [-88.8] * 2, [-12345] * 70])
def test_a_default_a_limit_or_a_crash_is_kept_with_a_warning(real):
    values, notes = column([value / 5 for value in NOISE] + real)
    assert_array_equal(values[len(NOISE) :], real)
    assert f"add --missing {real[0]:g}" in notes


def test_a_short_code_counts_only_among_counts():
    assert np.isnan(column([0, 1, 2, 1] * 9 + [-9, -9])[0][-1])
    assert column([value / 10 for value in NOISE] + [-9, -9])[0][-1] == -9


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["Северный округ", "Южный округ"]),
        ("cp1251", ["север", "юг", "запад"]),
        ("cp932", ["東京都", "大阪府", "北海道"]),
        ("cp1250", ["Łódź", "Wrocław", "Białystok"]),
        ("cp1252", ["São Paulo", "Zürich", "Île"]),
    ],
)
def test_the_values_choose_the_code_page_under_a_plain_header(page, names):
    text = "g,y\n" + "".join(f"{name},1\n" for name in names)
    assert Table(text.encode(page), "f", wanted=["y"]).labels("g") == names


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "an R workspace"),
        (b"X\n\0\0\0\3\0", "an R object"),
        (b"$FL2@(#) SPSS DATA FILE", "an SPSS file"),
        (bytes(12) + b"\xc2\xea\x81\x60", "a SAS file"),
        (b"HEADER RECORD*******LIBRARY", "a SAS file"),
    ],
    ids=range(5),
)
def test_another_programs_format_is_named(start, kind):
    with pytest.raises(InputError, match=f"is {kind}.*Save the table as CSV"):
        Table(start, "data")
