"""Excel (xlsx, xlsm, xlsb, xls) and OpenDocument sheets, through calamine.

Calamine lays a sheet out as one block, so a single cell in a far corner can ask for more memory than there is, and that
ends the process. It therefore runs in a process of its own, under a cap.
"""

import io
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from quantavg.errors import InputError, suggest, typed
from quantavg.readers.layout.cell_kinds import is_word
from quantavg.readers.options import FileContext, NumberedRows, fold, some

MEMORY = 1500 * 2**20
TOP, ENOUGH = 30, 20  # the rows in which names are sought, and the values that make a series
_START = "import sys; sys.path.append(sys.argv[1]); from quantavg.readers.formats.workbooks import answer; answer()"


def _has_values(rows: list[list[Any]], name: str) -> bool:
    """Whether a series of that name runs down or across the sheet, and is not merely listed in its contents."""
    for at, row in enumerate(rows if name else []):
        for j in (j for j, cell in enumerate(row) if fold(cell) == fold(name)):
            below = sum(not is_word(other[j]) for other in rows[at + 1 :])
            beside = sum(cell != "" and not is_word(cell) for cell in row[j + 1 :])
            if max(below, beside) >= ENOUGH:
                return True
    return False


def _read(content: bytes, file: FileContext) -> NumberedRows:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheet = file.dialect.sheet
    pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    visible = {page.name: page.visible == SheetVisibleEnum.Visible for page in pages}
    if sheet is not None and sheet not in visible:
        raise InputError(f"{file.name} has no sheet {sheet!r}. {suggest(sheet, visible)}")

    def merit(title: str) -> tuple[bool, int, bool, bool]:
        rows = book.get_sheet_by_name(title).to_python(nrows=TOP + 2 * ENOUGH)
        top = [fold(cell) for row in rows[:TOP] for cell in row if cell != ""]
        named = len(set(map(fold, file.wanted)).intersection(top))
        return _has_values(rows, file.target), named, visible[title], len(top) > 3

    if sheet is None:
        sheet = max(visible, key=merit) if len(visible) > 1 else next(iter(visible))
        if others := [typed("sheet", title) for title in visible if title != sheet]:
            file.hints.append(f"Of its {len(visible)} sheets, {sheet!r} was read. For another, add {some(others)}")
            file.notes.append(f"{file.name} has {len(visible)} sheets; {sheet!r} was read. --sheet names another.")
    rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]


def answer() -> None:
    """Serve the reading process: a request on standard input, and the rows or an error on standard output."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    content, file = pickle.load(sys.stdin.buffer)
    try:
        result: object = _read(content, file), file.notes, file.hints
    except InputError as error:
        result = error
    except MemoryError:
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        if "limit exceeded" in str(error):
            raise MemoryError from error
        result = InputError(
            f"{file.name} cannot be read as a workbook ({error}). Save it again without a password, or as CSV."
        )
    pickle.dump(result, sys.stdout.buffer)


def workbook_rows(content: bytes, file: FileContext) -> NumberedRows:
    """The rows of the sheet that is asked for, or else of the one that has most of the wanted columns."""
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).resolve().parents[3])]
    done = subprocess.run(command, input=pickle.dumps((content, file)), capture_output=True)
    if done.returncode:
        raise InputError(
            f"{file.name} needs more than {MEMORY >> 20:,} MB to read: it is very large or damaged, or has a cell far "
            "from the table. Copy the table to a new workbook, or save it as CSV."
        )
    result = pickle.loads(done.stdout)
    if isinstance(result, InputError):
        raise result
    rows, file.notes[:], file.hints[:] = result
    return rows
