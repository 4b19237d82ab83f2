"""Tables in random mixes of forms are read back, and damaged ones end in a result or a clear error.

FUZZ=50000 makes a longer run.
"""

import os
from contextlib import suppress
from functools import partial

import pytest
import writing
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from writing import unbroken_calendar

from quantavg.errors import InputError
from quantavg.readers.table import Table

EXAMPLES = int(os.environ.get("FUZZ", "500"))
SEEDED = settings(max_examples=EXAMPLES, derandomize=True, database=None, deadline=None)
PIECES = [
    *',;\t\n\n"#:.-/ %()[]*0119KMQe', "y", "x", "d", "2001", "20011", "2001.1", "1/2/2001", "2001-W53", "Total", "-999",
    "1e400", "9" * 30, "٣", "²", "年", "\0", "\r", "12:00", "25:61+99", "\ufeff", "nan", "inf", "(column 1)", ",y,x\n",
]  # fmt: skip


def assert_read_back(content, labels, y, x):
    table = Table(content, "file", wanted=["y", "d", "x"])
    assert unbroken_calendar(table, table.find_dates("d")).labels == labels
    assert_array_equal(table.numbers("y"), y)
    assert_array_equal(table.numbers("x"), x)
    assert table.kind(table.find("x")) == "number"


@SEEDED
@given(writing.files())
@pytest.mark.slow
def test_text_in_any_mix_of_forms(file):
    assert_read_back(*file)


@settings(SEEDED, max_examples=EXAMPLES // 20)
@given(writing.files(workbooks=True))
@pytest.mark.slow
def test_workbooks_in_any_mix_of_forms(file):
    assert_read_back(*file)


def use_everything(content, wanted):
    with suppress(InputError):
        table = Table(content, "file", wanted=wanted)
        for column in table.columns:
            for use in (table.kind, table.labels, table.numbers, partial(unbroken_calendar, table), table.find_dates):
                with suppress(InputError):
                    use(column)


@SEEDED
@given(st.lists(st.sampled_from(PIECES), max_size=60), st.sampled_from([(), ("y", "d")]))
@pytest.mark.slow
def test_scraps(pieces, wanted):
    use_everything("".join(pieces).encode(), wanted)
    use_everything(f"d,y\n{''.join(pieces[:4])},1\n{''.join(pieces[4:7])},2\n".encode(), wanted)


@SEEDED
@given(writing.files(), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from(PIECES)), max_size=4))
@pytest.mark.slow
def test_damaged_files(file, edits):
    content = file[0]
    for place, length, piece in edits:
        at = int(place * len(content))
        content = content[:at] + piece.encode() + content[at + length :]
    use_everything(content, ("y", "d", "x"))
