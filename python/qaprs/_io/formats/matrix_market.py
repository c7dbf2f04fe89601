"""Matrix Market files: a banner, the size, then entries by coordinate or column by column."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._io.chart import Chart, check_size
from qaprs._io.formats.arrays import check_shape, of_entries
from qaprs._io.formats.lines import Lines, scan
from qaprs._io.reading import Reading

_MARK = re.compile(rb"\s{0,99}[^\n#]{0,9}%%?MatrixMarket", re.IGNORECASE)
_BANNER = re.compile(
    _MARK.pattern + rb"[ \t]+matrix[ \t]+(coordinate|array)[ \t]+(?:unsigned-)?"
    rb"(real|double|integer|pattern)[ \t]+(general|symmetric|hermitian|skew-symmetric)\b",
    re.IGNORECASE,
)
_SIZE_LINE = re.compile(rb"^[ \t]*([^\s%#][^\n%#]*)[^\n]*\n?", re.MULTILINE)


def is_one(data: bytes) -> bool:
    return _MARK.match(data) is not None


def read(data: bytes, name: str, role: str) -> Chart:
    banner = _BANNER.match(data)
    if banner is None:
        raise InputError(
            f"{name}, line 1: a Matrix Market file of real numbers begins with a line such as "
            "%%MatrixMarket matrix coordinate real general"
        )
    layout, field, symmetry = (word.decode().lower() for word in banner.groups())
    size_line = _SIZE_LINE.search(data)
    if size_line is None:
        raise InputError(f"{name}, line 1: no line with the size follows")
    line = data.count(b"\n", 0, size_line.start()) + 1
    m, n, count = _size(size_line[1].split(), layout, symmetry, role, f"{name}, line {line}")
    width = 1 if layout == "array" else 2 + (field != "pattern")
    lines = scan(data[size_line.end() :], name, line + 1).entries(width)
    if len(lines.counts) != count:
        line = lines.numbers[min(count, len(lines.counts) - 1)] if len(lines.counts) else line
        raise InputError(
            f"{name}, line {line}: the header promises {count:,} entries, "
            f"but the file has {len(lines.counts):,}"
        )
    rows, columns, values = (_by_column if layout == "array" else _listed)(lines, m, n, symmetry)
    if symmetry != "general":
        off = rows != columns
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.append(values, values[off] * (-1 if "skew" in symmetry else 1))
    check_size(len(values), "entries", name, _native.MAX_FLOWS)
    summary = f"a {symmetry} Matrix Market matrix of {m:,} rows and {len(values):,} entries"
    return of_entries(Reading(role, name, "mtx", summary), m, n, rows, columns, values)


def _size(words: list[bytes], layout: str, symmetry: str, role: str, where: str) -> tuple[int, ...]:
    """The numbers of rows, of columns, and of the entries that must follow."""
    wanted = "rows and columns" if layout == "array" else "rows, columns and entries"
    whole = all(word.isdigit() and len(word) < 30 for word in words)
    if len(words) != 3 - (layout == "array") or not whole:
        raise InputError(f"{where}: this line must give the numbers of {wanted}")
    m, n, *count = map(int, words)
    limit = _native.MAX_SPARSE_SIZE if count else _native.MAX_SIZE
    check_shape(m, n, role, where, limit)
    if m != n and symmetry != "general":
        raise InputError(f"{where}: a {symmetry} matrix must be square, but this is {m:,} x {n:,}")
    if count:
        check_size(count[0], "entries", f"{where}: the header", _native.MAX_FLOWS)
        return m, n, count[0]
    triangle = n * (n - 1 if "skew" in symmetry else n + 1) // 2
    return m, n, m * n if symmetry == "general" else triangle


def _listed(lines: Lines, m: int, n: int, symmetry: str) -> tuple[NDArray[Any], ...]:
    table = lines.values.reshape(len(lines.counts), lines.counts.max(initial=2))
    rows, columns = lines.indices(table[:, 0], "row", m), lines.indices(table[:, 1], "column", n)
    if symmetry != "general" and (above := np.flatnonzero(rows < columns)).size:
        for at in above[np.isin(columns[above] * n + rows[above], rows * n + columns)][:1]:
            cause = f"a {symmetry} matrix gives each pair once, but this one is given both ways"
            raise lines.refusal(at, cause)
    return rows, columns, table[:, 2] if table.shape[1] > 2 else np.ones(len(rows), np.int64)


def _by_column(lines: Lines, m: int, n: int, symmetry: str) -> tuple[NDArray[Any], ...]:
    stored = np.flatnonzero(lines.values)
    if symmetry == "general":
        columns, rows = np.divmod(stored, max(m, 1))
    else:
        columns, rows = (ends[stored] for ends in np.triu_indices(n, int("skew" in symmetry)))
    return rows, columns, lines.values[stored]
