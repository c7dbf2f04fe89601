"""Opens a table of any kind, going by the file's content and not by its name."""

import re
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._io import delimited, npy, workbook
from qaprs._io.numerals import Stored
from qaprs._io.options import Dialect, FilePath
from qaprs._io.sheet import Row, Sheet, check_size
from qaprs._io.text import decode, file_name, read_bytes

_WITH_SHEET = re.compile(r"(.+?\.xls[xm])#(.+)", re.IGNORECASE)
_WIDEST_LIST = 3


def split_sheet_name(name: str) -> tuple[str, str | None]:
    match = _WITH_SHEET.fullmatch(name)
    return (match[1], match[2]) if match and not Path(name).exists() else (name, None)


def read_table(
    path: FilePath, role: str, dialect: Dialect, *, verbatim: bool = False
) -> Sheet | NDArray[Any]:
    name, sheet_name = split_sheet_name(file_name(path))
    data = read_bytes(path if sheet_name is None else name)
    if data.startswith(npy.MAGIC):
        return npy.read(data, name)
    if data.startswith(b"PK\x03\x04"):
        sheet = workbook.read(data, name, sheet_name, role, dialect.decimal)
    else:
        text = decode(data, name, dialect.encoding)
        sheet = delimited.split(text, name, dialect.decimal, verbatim=verbatim)
    if not any(row.width for row in sheet.rows):
        raise InputError(f"{sheet.name} is empty")
    return sheet


def read_sheet(path: FilePath, role: str, dialect: Dialect, *, verbatim: bool = False) -> Sheet:
    return as_sheet(read_table(path, role, dialect, verbatim=verbatim), file_name(path))


def as_sheet(table: Sheet | NDArray[Any], name: str) -> Sheet:
    """An array that is not a matrix holds a list or coordinates."""
    if isinstance(table, Sheet):
        return table
    height, width = table.shape
    if width > _WIDEST_LIST:
        check_size(max(height, width), "rows or columns", name)
        raise InputError(f"{name} must be square, but is {height} x {width}")
    rows = [
        Row(line, [Stored(int(value) if float(value).is_integer() else value) for value in values])
        for line, values in enumerate(table.tolist(), 1)
    ]
    return Sheet(name, rows)
