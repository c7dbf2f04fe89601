"""Reads one sheet of an .xlsx, .xls or .ods workbook as the text that it shows."""

import io
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from qaprs._errors import InputError, import_extra, notice
from qaprs._io.cells.numerals import Formula, Stored, as_cell, is_number
from qaprs._io.cells.sheet import MAX_SIDE, Record, Sheet, sheet_of
from qaprs._io.options import Request
from qaprs._io.packing import XLS, blocks, most_bytes
from qaprs._io.reading import Reading
from qaprs._io.text import chosen_key

_MAX_ROWS = 1 << 20
_MAX_CELLS = MAX_SIDE**2
_MOST_COVER_FACTS = 10
_WORDED = ("solution", "rules", "items", "locations")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col)\s[^<>]*?hidden=["'](?:1|true)[^<>]*>""")
_POSITION = re.compile(rb"""\s(r|min|max)=["'](\d{1,7})""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_PADDED = re.compile("00+").fullmatch
_DURATION_FORMAT = re.compile(r"\[[hms]+\]|^m+:s", re.IGNORECASE)
_ISO_DURATION = re.compile(r"(-?)PT(?=\d)(?:(\d{1,9})H)?(?:(\d\d?)M)?(?:(\d\d?(?:\.\d+)?)S)?")
_ODS_REPEATS = re.compile(rb'rows-repeated="\d{6}[^<>/]*>(?:\s*<[^<>]*/>){0,9}\s*<[^<>]*value-type')
# Calamine gives errors as blanks and 007 as 7. These find them in the file itself.
_ODS_SHOWN = re.compile(
    rb'office:(?:string-)?value="\d*"(?=[^<>]{0,999}>\s*<text:p>(#[^<#"]+|Err:\d+|0\d+)<)'
)
_ODS_DURATIONS = re.compile(rb'truncate-on-overflow="false"|time-value="PT0*(?:2[4-9]|[3-9]\d)')
_XLS_SHEET = re.compile(rb"\x09\x08[\x08\x10]\0\0[\x05\x06]\x10\0")
_XLS_FAULT = re.compile(
    rb"(?s)(?:\x05\x02\x08\0|\x06\0[^\0][\0-\x08])(..)(.)\0.."
    rb"(?:(?:\x02\0)?([\0\x07\x0f\x17\x1d$*])(?:\x01|...\xff\xff)|\x03\0{5}\xff\xff\0{6})"
)
# The author that xlwt names. It saves every formula as one whose value is the empty text.
_BY_XLWT = b"\x5c\0\x70\0None "
_XLS_ERRORS = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class _Hours(Stored):
    """A duration."""


def read(data: bytes, path: str, title: str | None, request: Request) -> Sheet:
    archive = None if data.startswith(XLS) else zipfile.ZipFile(io.BytesIO(data))
    if archive and "content.xml" not in archive.namelist():
        _check_parts(archive, path, len(data), most_bytes(len(data)))
        return _read_xlsx(archive, data, path, title, request)
    if archive:
        # Its cells have no addresses, so that an honest one packs better.
        _check_parts(archive, path, len(data), most_bytes(len(data), 64 << 20))
    pages = _calamine(_as_shown(archive, path) if archive else data, path)
    for (_, rows), source in zip(pages.values(), _XLS_SHEET.split(data)[1:], strict=False):
        _restore_faults(rows, source, _BY_XLWT in data)

    def records(title: str) -> Iterator[Record]:
        return _records((line, map(_text, row)) for line, row in enumerate(pages[title][1], 1))

    title, name = _choose(
        {key: page[0] for key, page in pages.items()}, records, path, title, request.role
    )
    return _sheet(records(title), name, request)


def _check_parts(archive: zipfile.ZipFile, path: str, packed: int, most: int) -> None:
    if (size := sum(part.file_size for part in archive.infolist())) > most:
        raise InputError(f"{path} would unpack to {size >> 20:,} MB; save it as CSV or .npy")
    for part in archive.infolist():
        if part.filename == "xl/workbook.bin":
            raise InputError(f"{path} is a binary workbook; save it as .xlsx")
        rows = cells = texts = 0
        for block in blocks(archive.open(part)):
            rows, cells = rows + block.count(b"<row"), cells + block.count(b"<c")
            # Shared texts differ from each other, so that each takes a byte at least.
            texts += block.count(b"<si")
            if rows > _MAX_ROWS + 9 or 0 < rows < cells >> 15 or texts > packed:
                raise InputError(f"{path} would unpack to more than a workbook can hold")


def _read_xlsx(
    archive: zipfile.ZipFile, data: bytes, path: str, title: str | None, request: Request
) -> Sheet:
    def records(title: str) -> Iterator[Record]:
        return _records(
            (line, (formulas.get((line, at)) or _cell_text(cell) for at, cell in enumerate(cells)))
            for line, cells in _cells(book[title], path)
        )

    openpyxl = import_extra("openpyxl", extra="excel", purpose=f"Reading {path}")
    formulas: dict[tuple[int, int], Formula] = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        visible = {page.title: page.sheet_state == "visible" for page in book.worksheets}
        title, name = _choose(visible, records, path, title, request.role)
        # Read-only workbooks tell neither what is hidden nor whether there are formulas.
        source = archive.read(book[title]._worksheet_path)
        hidden = _hidden(source)
        if _FORMULA.search(source):
            written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]
            formulas = _uncomputed(archive, book[title], written, name)
        del source
        return replace(_sheet(records(title), name, request), hidden=hidden)


def _calamine(data: bytes, path: str) -> dict[str, tuple[bool, list[list[Any]]]]:
    """Whether each sheet is visible, and its rows."""
    library = import_extra("python_calamine", extra="excel", purpose=f"Reading {path}")
    program, folder = Path(__file__).with_name("calamine.py"), Path(library.__path__[0]).parent
    command = [sys.executable, "-I", "-S", str(program), str(folder), str(_MAX_CELLS)]
    ran = subprocess.run(command, input=data, capture_output=True, timeout=20 + (len(data) >> 20))
    if ran.returncode:
        said = ran.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = said.split(": ", 1)[-1] if ran.returncode == 1 else "out of memory"
        raise InputError(f"{path} is damaged, locked by a password, or far too large ({cause})")
    return dict(pickle.loads(ran.stdout))


def _as_shown(archive: zipfile.ZipFile, path: str) -> bytes:
    """An .ods in which errors, padded numbers and durations are text, which calamine keeps."""
    parts = {name: archive.read(name) for name in archive.namelist() if "Pictures/" not in name}
    if _ODS_REPEATS.search(parts["content.xml"]):
        raise InputError(f"{path} would unpack to over 100,000 copies of one row")
    content = _ODS_SHOWN.sub(rb'office:string-value="\1"', parts["content.xml"])
    if any(map(_ODS_DURATIONS.search, parts.values())):
        content = content.replace(b"office:time-value=", b"office:string-value=")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name, part in (parts | {"content.xml": content}).items():
            copy.writestr(name, part)
    return file.getvalue()


def _restore_faults(rows: list[list[Any]], source: bytes, uncomputed: bool) -> None:
    """From the records of an .xls sheet that hold an error, or a formula that has no value."""
    for low_first, (column,), code in _XLS_FAULT.findall(source):
        row = int.from_bytes(low_first, "little")
        if (code or uncomputed) and row < len(rows) and rows[row][column : column + 1] == [""]:
            formula = Formula("=")
            formula.address = f"R{row + 1}C{column + 1}"
            rows[row][column] = _XLS_ERRORS.get(code[0], "#NULL!") if code else formula


def _choose(
    visible: dict[str, bool],
    records: Callable[[str], Iterator[Record]],
    path: str,
    wanted: str | None,
    role: str,
) -> tuple[str, str]:
    """The sheet's title, and what messages call it."""
    titles = list(visible)
    if wanted is None and len(titles := [t for t in titles if visible[t]] or titles) > 1:
        tables = [title for title in titles if _has_table(records(title), role)]
        tables = tables or [t for t in titles if any(is_number(row[2][-1]) for row in records(t))]
        titles = tables or [title for title in titles if any(records(title))] or titles[:1]
    stems = (role.removesuffix("s"), *["layout"] * (role == "solution"))
    title = chosen_key(titles, wanted, role, path, stems, "sheet")
    if wanted is None and len(titles) > 1:
        notice(f"{path}: took the {role} from the sheet {title!r}")
    return title, f"{path}#{title}" if len(visible) > 1 else path


def _has_table(records: Iterator[Record], role: str) -> bool:
    """Cover sheets and notes have no number among several cells, and few cells side by side."""
    words = 0
    for _, _, cells in records:
        texts = list(filter(None, cells))
        words += len(texts) - 1
        telling = len(texts) > 1 and (role in _WORDED or any(map(is_number, texts)))
        if telling or words >= _MOST_COVER_FACTS:
            return True
    return False


def _sheet(records: Iterator[Record], name: str, request: Request) -> Sheet:
    sheet = sheet_of(records, Reading(request.role, name), None, request.dialect.decimal)
    if _Hours in map(type, sheet.words):
        notice(f"{name}: durations count in hours")
    return sheet


def _cells(page: Any, name: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    page.reset_dimensions()  # The stated size may be wrong, and would be padded out in full.
    total = 0
    for line, cells in enumerate(page.iter_rows(), 1):
        total += len(cells)
        if line > _MAX_ROWS or total > _MAX_CELLS:
            raise InputError(f"{name}, row {line:,}: the sheet is larger than any problem can be")
        if cells:
            yield line, cells


def _records(rows: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Record]:
    for line, cells in rows:
        texts = list(cells)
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


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and value % 1 == 0 and _PADDED(cell.number_format or ""):
        return Stored(as_cell(value).zfill(len(cell.number_format)))
    if isinstance(value, time | datetime) and _DURATION_FORMAT.search(cell.number_format):
        from openpyxl.utils.datetime import to_excel

        value = timedelta(to_excel(value))
    return _text(value)


def _text(value: Any) -> str:
    if type(value) is str and value[:2] in ("PT", "-P") and (iso := _ISO_DURATION.fullmatch(value)):
        hours, minutes, seconds = (float(iso[1] + part) for part in iso.groups("0")[1:])
        value = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(value, timedelta):
        return _Hours(as_cell(round(value.total_seconds(), 3) / 3600))
    return value if isinstance(value, Formula) else as_cell(value)
