"""Turn the bytes of a file into numbered rows of cells. The format is told by the contents, not by the name."""

import io
import re
import warnings
from dataclasses import replace

import pandas as pd

from quantavg.errors import InputError
from quantavg.readers.formats.archives import unpack
from quantavg.readers.formats.text import decode, text_rows
from quantavg.readers.formats.workbooks import workbook_rows
from quantavg.readers.options import LARGEST_FILE, MOST_ROWS, FileContext, NumberedRows

# How each begins, its name, and how to turn it into CSV.
OTHER_FORMATS = (
    (rb"RD[XAB][23]\n", "an R workspace", "in R, load() it and call write.csv()"),
    (rb"X\n\0\0\0[\x02\x03]", "an R object (RDS)", "in R, call write.csv() on readRDS()"),
    (rb"\$FL[23]|.{200}0123456789ABCDEF.{200,300}SPSSPORT", "an SPSS file", "in SPSS or PSPP, use Save As"),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", "use PROC EXPORT, or pandas.read_sas"),
    (rb"ARROW1|FEA1", "a Feather file", "use pandas.read_feather"),
    (rb"MATLAB [57]\.\d MAT-file", "a MATLAB file", "in MATLAB, call writetable()"),
    (rb"\x89HDF\r\n|CDF[\x01\x02]", "an HDF5 or netCDF file", "use pandas.read_hdf or xarray"),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*[{\[]|\{\s*")', "JSON", "use pandas.read_json"),
    (rb"SQLite format 3\0", "an SQLite database", "use sqlite3 -csv -header"),
)


def _refuse_other_formats(content: bytes, name: str) -> None:
    for start, kind, how in OTHER_FORMATS:
        if re.match(start, content, re.DOTALL):
            raise InputError(f"{name} is {kind}, which quantavg does not read. Save the table as CSV: {how}.")


def frame_rows(frame: pd.DataFrame, file: FileContext) -> NumberedRows:
    """A data frame as rows, with the names as row 0. An index that is more than a row count comes first.

    `file` is told which columns are the index, and which have a type of categories or text.
    """
    names: list[str | None] = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [*(None if name is None else str(name) for name in frame.index.names), *names]
        file.index.update(range(1, frame.index.nlevels + 1))
        frame = pd.concat([frame.index.to_frame(index=False), frame.reset_index(drop=True)], axis=1, ignore_index=True)
    for place, (_, column) in enumerate(frame.items(), 1):
        if isinstance(column.dtype, pd.CategoricalDtype):
            file.types[place] = "category"
        elif pd.api.types.infer_dtype(column) == "string":
            file.types[place] = "text"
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
            _refuse_other_formats(content, file.name)
            if content.startswith(b"PAR1"):
                kind = "Parquet"
                return frame_rows(_parquet(content, file.name), file), False
            if content.startswith(b"<stata_dta>") or content[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00"):
                kind = "Stata"
                return frame_rows(
                    pd.read_stata(io.BytesIO(content)), replace(file, types={})
                ), False  # labels are no types
    except InputError:
        raise
    except Exception as error:  # each library has its own ways to report a damaged file
        raise InputError(f"{file.name} cannot be read as {kind} ({error}). Get or save it again.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook_rows(content, file), False
    return text_rows(decode(content, file), file.name), True
