"""Reads one sheet of an .xlsx workbook as the text that it shows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from qaprs._errors import InputError, import_extra
from qaprs._input.axis import listing
from qaprs._io.headings import heading
from qaprs._io.numerals import Stored, is_number
from qaprs._io.sheet import MAX_COLUMNS, Row, Sheet, check_size
from qaprs._io.text import clean, notice

_MAX_ROWS = 1 << 20
_MAX_CELLS = MAX_COLUMNS**2
_MAX_UNPACKED = 2 << 30
# Real sheets pack about 10 to 1. Small files are let through whatever their ratio.
_MAX_RATIO, _SMALL = 200, 16 << 20


def read(data: bytes, path: str, wanted: str | None, role: str, decimal: str | None) -> Sheet:
    openpyxl = import_extra("openpyxl", extra="excel", purpose=f"Reading {path}")
    try:
        _check_unpacked_size(data, path)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            page = _choose(book.worksheets, path, wanted, role)
            name = f"{path}#{page.title}" if len(book.worksheets) > 1 else path
            rows, valueless = _rows(page, name)
            if valueless:
                formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
                _check_computed(formulas[page.title], valueless, name)
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # Damage surfaces as whatever the zip and XML readers trip on.
        raise InputError(f"{path} is damaged, or is not an .xlsx workbook ({error})") from None
    return Sheet(name, rows, None, decimal)


def _check_unpacked_size(data: bytes, path: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > min(_MAX_UNPACKED, max(_SMALL, _MAX_RATIO * len(data))):
        raise InputError(f"{path} would unpack to {size >> 20:,} MB; save the sheet as CSV")


def _choose(pages: list[Any], path: str, wanted: str | None, role: str) -> Any:
    titles = listing([repr(page.title) for page in pages])
    if wanted is not None:
        for page in pages:
            if page.title.casefold() == wanted.casefold():
                return page
        raise InputError(f"{path} has no sheet {wanted!r}; it has {titles}")
    visible = [page for page in pages if page.sheet_state == "visible"] or pages
    tables = [page for page in visible if len(visible) == 1 or _has_table(page, role)] or visible[
        :1
    ]
    named = [page for page in tables if heading(page.title).startswith(role)]
    if len(tables) > 1 and len(named) != 1:
        raise InputError(
            f"{path} has the sheets {titles}. Name the one that holds the {role}, "
            f"as in {path}#{tables[0].title}"
        )
    page = (named or tables)[0]
    if len(tables) > 1:
        notice(f"{path}: took the {role} from the sheet {page.title!r}")
    return page


def _has_table(page: Any, role: str) -> bool:
    """Cover sheets and notes have no row of several cells with a number among them."""
    for _, cells in _cells(page, page.title):
        texts = list(filter(None, map(_text, cells)))
        if len(texts) > 1 and (role == "solution" or any(map(is_number, texts))):
            return True
    return False


def _cells(page: Any, name: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    page.reset_dimensions()  # The stated size may be wrong, and would be padded out in full.
    total = 0
    for line, cells in enumerate(page.iter_rows(), 1):
        total += len(cells)
        if line > _MAX_ROWS or total > _MAX_CELLS:
            raise InputError(f"{name}, row {line:,}: the sheet is larger than any problem can be")
        if cells:
            yield line, cells


def _rows(page: Any, name: str) -> tuple[list[Row], set[str]]:
    """Also the addresses of cells that exist but hold no value."""
    rows = []
    valueless: set[str] = set()
    for line, cells in _cells(page, name):
        row = Row(line, [_text(cell) for cell in cells])
        del row.cells[row.width :]
        if row.width > MAX_COLUMNS:
            check_size(row.width, "columns", f"{name}, row {line}")
        if row.cells:
            rows.append(row)
        empty = (cell for cell in cells if cell.value is None and cell.data_type == "n")
        valueless.update(cell.coordinate for cell in empty if hasattr(cell, "coordinate"))
    return rows, valueless


def _check_computed(page: Any, valueless: set[str], name: str) -> None:
    for _, cells in _cells(page, name):
        for cell in cells:
            if cell.data_type == "f" and cell.coordinate in valueless:
                raise InputError(
                    f"{name}, cell {cell.coordinate}: the formula has no saved value; "
                    "open the workbook in a spreadsheet program and save it"
                )


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) is float and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return Stored(str(value).zfill(len(cell.number_format)))
    if type(value) in (int, float):
        return Stored(value)
    return "" if value is None else clean(str(value))
