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

from quantavg.errors import InputError, suggest
from quantavg.tables.options import FileContext, NumberedRows, fold

MEMORY = 1500 * 2**20
_START = "import sys; sys.path.append(sys.argv[1]); from quantavg.tables.workbooks import answer; answer()"


def _read(content: bytes, file: FileContext) -> NumberedRows:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheet = file.dialect.sheet
    pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    visible = {page.name: page.visible == SheetVisibleEnum.Visible for page in pages}
    if sheet is not None and sheet not in visible:
        raise InputError(f"{file.name} has no sheet {sheet!r}. {suggest(sheet, visible)}")

    def merit(title: str) -> tuple[int, bool, bool]:
        top = [fold(cell) for row in book.get_sheet_by_name(title).to_python(nrows=30) for cell in row if cell != ""]
        return len(set(map(fold, file.wanted)).intersection(top)), visible[title], len(top) > 3

    if sheet is None:
        sheet = max(visible, key=merit) if len(visible) > 1 else next(iter(visible))
        if len(visible) > 1:
            file.notes.append(f"{file.name} has {len(visible)} sheets; {sheet!r} was read. --sheet names another.")
    rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]


def answer() -> None:
    """The other process: a request on standard input, and the rows or an error on standard output."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    content, file = pickle.load(sys.stdin.buffer)
    try:
        result: object = _read(content, file), file.notes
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
    """The rows of the sheet that is asked for, or else of the one that names most of the wanted columns."""
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).resolve().parents[2])]
    done = subprocess.run(command, input=pickle.dumps((content, file)), capture_output=True)
    if done.returncode:
        raise InputError(
            f"{file.name} needs more than {MEMORY >> 20:,} MB to read: it is very large or damaged, or has a cell far "
            "from the table. Copy the table to a new workbook, or save it as CSV."
        )
    result = pickle.loads(done.stdout)
    if isinstance(result, InputError):
        raise result
    rows, file.notes[:] = result
    return rows
