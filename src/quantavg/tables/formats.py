"""Turn the bytes of a file into numbered rows of cells. The format is told by the contents, not by the name."""

import io
import warnings

import pandas as pd

from quantavg.errors import InputError
from quantavg.tables.archives import unpack
from quantavg.tables.options import LARGEST_FILE, MOST_ROWS, FileContext, NumberedRows
from quantavg.tables.text import decode, text_rows
from quantavg.tables.workbooks import workbook_rows


def frame_rows(frame: pd.DataFrame) -> NumberedRows:
    """The names as row 0. An index that is more than a count of the rows comes first, as a column."""
    names: list[str | None] = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [*(None if name is None else str(name) for name in frame.index.names), *names]
        frame = pd.concat([frame.index.to_frame(index=False), frame.reset_index(drop=True)], axis=1, ignore_index=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return list(enumerate([names, *cells]))


def _parquet(content: bytes, name: str) -> pd.DataFrame:
    from pyarrow.parquet import read_metadata

    about = read_metadata(io.BytesIO(content))
    size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
    if about.num_rows > MOST_ROWS or max(size, about.num_rows * about.num_columns) > LARGEST_FILE:
        raise InputError(
            f"{name} is over the limit of {MOST_ROWS:,} rows or {LARGEST_FILE >> 20} MB once unpacked. Keep fewer "
            "rows or columns."
        )
    return pd.read_parquet(io.BytesIO(content))


def read_rows(content: bytes, file: FileContext) -> tuple[NumberedRows, bool]:
    """The rows, and whether they came from text, where a stray separator can shift them."""
    kind = "an archive or workbook"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            content = unpack(content, file)
            if content.startswith(b"PAR1"):
                kind = "Parquet"
                return frame_rows(_parquet(content, file.name)), False
            if content.startswith(b"<stata_dta>") or content[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00"):
                kind = "Stata"
                return frame_rows(pd.read_stata(io.BytesIO(content))), False
    except InputError:
        raise
    except Exception as error:  # each library has its own ways to report a damaged file
        raise InputError(f"{file.name} cannot be read as {kind} ({error}). Get or save it again.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook_rows(content, file), False
    return text_rows(decode(content, file), file.name), True
