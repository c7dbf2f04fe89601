"""Reads one sheet of an .xlsx workbook as the text that it shows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qaprs._errors import InputError, import_extra, notice
from qaprs._input.wording import listing
from qaprs._io.cells.numerals import Formula, Stored, is_number
from qaprs._io.cells.sheet import MAX_SIDE, Record, Sheet, sheet_of
from qaprs._io.reading import Reading
from qaprs._io.text import clean

_MAX_ROWS = 1 << 20
_MAX_CELLS = MAX_SIDE**2
_MOST_COVER_FACTS = 10
_WORDED = ("solution", "rules", "items", "locations")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col)\s[^<>]*?hidden=["'](?:1|true)[^<>]*>""")
_POSITION = re.compile(rb"""\s(r|min|max)=["'](\d{1,7})""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def read(
    archive: zipfile.ZipFile, data: bytes, path: str, title: str | None, role: str, mark: str | None
) -> Sheet:
    openpyxl = import_extra("openpyxl", extra="excel", purpose=f"Reading {path}")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        page = _choose(book.worksheets, path, title, role)
        name = f"{path}#{page.title}" if len(book.worksheets) > 1 else path
        # Read-only workbooks tell neither what is hidden nor whether there are formulas.
        source = archive.read(page._worksheet_path)
        hidden, formulas = _hidden(source), {}
        if _FORMULA.search(source):
            written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[page.title]
            formulas = _uncomputed(archive, page, written, name)
        del source
        sheet = sheet_of(_records(page, name, formulas), Reading(role, name), None, mark)
    return replace(sheet, hidden=hidden)


def _choose(pages: list[Any], path: str, wanted: str | None, role: str) -> Any:
    titles = listing([repr(page.title) for page in pages])
    if wanted is not None:
        for page in pages:
            if page.title.casefold() == wanted.casefold():
                return page
        raise InputError(f"{path} has no sheet {wanted!r}; it has {titles}")
    visible = [page for page in pages if page.sheet_state == "visible"] or pages
    tables = [page for page in visible if len(visible) == 1 or _has_table(page, role)]
    tables = tables or visible[:1]
    stems = (role.removesuffix("s"), "layout") if role == "solution" else role.removesuffix("s")
    named = [page for page in tables if page.title.strip(" _").casefold().startswith(stems)]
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
    """Cover sheets and notes have no number among several cells, and few cells side by side."""
    words = 0
    for _, cells in _cells(page, page.title):
        texts = list(filter(None, map(_text, cells)))
        words += max(len(texts) - 1, 0)
        if len(texts) > 1 and (role in _WORDED or any(map(is_number, texts))):
            return True
        if words >= _MOST_COVER_FACTS:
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


def _records(page: Any, name: str, formulas: dict[tuple[int, int], Formula]) -> Iterator[Record]:
    for line, cells in _cells(page, name):
        texts = [formulas.get((line, column)) or _text(cell) for column, cell in enumerate(cells)]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield line, line, texts


def _uncomputed(
    archive: zipfile.ZipFile, saved: Any, written: Any, name: str
) -> dict[tuple[int, int], Formula]:
    """Programs that write formulas save no value, or save zeros and ask to have them computed."""
    valueless, zeros, computed = {}, {}, False
    for (line, values), (_, cells) in zip(_cells(saved, name), _cells(written, name), strict=True):
        for column, (value, cell) in enumerate(zip(values, cells, strict=True)):
            if cell.data_type == "f":
                formula = Formula(cell.value if isinstance(cell.value, str) else "=")
                formula.address = cell.coordinate
                if value.value is None and value.data_type == "n":
                    valueless[line, column] = formula
                elif value.value == 0:
                    zeros[line, column] = formula
                else:
                    computed = True
    parts = (part for part in archive.namelist() if part.endswith("workbook.xml"))
    asked = any(_TO_BE_COMPUTED.search(archive.read(part)) for part in parts)
    return valueless | zeros if asked and not computed else valueless


def _hidden(source: bytes) -> tuple[list[int], list[int]]:
    rows: list[int] = []
    columns: set[int] = set()
    for tag in _HIDDEN.findall(source) if b"hidden" in source else ():
        at = {key: int(number) for key, number in _POSITION.findall(tag)}
        if b"r" in at:
            rows.append(at[b"r"])
        columns.update(range(at.get(b"min", 1), min(at.get(b"max", 0), MAX_SIDE) + 1))
    return rows, sorted(columns)


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) is float and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return Stored(str(value).zfill(len(cell.number_format)))
    if type(value) in (int, float):
        return Stored(value)
    return "" if value is None else clean(str(value))
