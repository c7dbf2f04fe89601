"""Reads NumPy's files, believing a header only as far as the file bears it out."""

import io
import math
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.axis import Axis
from qaprs._input.sparse import SparseMatrix
from qaprs._io.chart import Chart, check_size
from qaprs._io.packing import blocks, joined
from qaprs._io.reading import Reading
from qaprs._io.text import chosen_key


def read(data: bytes, name: str) -> NDArray[Any]:
    """The matrix of a .npy file. A vector is taken as a column."""
    cells = _array(data, name, "biuf")
    if cells.ndim not in (1, 2) or not cells.size:
        raise InputError(f"{name} must be a matrix, but has shape {cells.shape}")
    return cells


def read_archive(
    archive: zipfile.ZipFile, packed: int, name: str, key: str | None, role: str
) -> Chart:
    """One array of a .npz file, or the sparse matrix that SciPy saved as one."""

    def content(key: str) -> bytes:
        return joined(blocks(archive.open(f"{key}.npy")), name, packed, most_rows(role))

    keys = [member.removesuffix(".npy") for member in archive.namelist()]
    if key is None and {"format", "shape", "data"} <= set(keys):
        return _sparse(content, Reading(role, name))
    key = chosen_key(keys, key, role, name)
    name = f"{name}#{key}" if len(keys) > 1 else name
    return Chart(Reading(role, name), read(content(key), name))


def most_rows(role: str) -> int:
    """A list has a row for each pair, or else for each item or location."""
    paired = {"flow": _native.MAX_FLOWS, "distance": _native.MAX_SIZE**2}
    return paired.get("distance" if role == "linear" else role, _native.MAX_SPARSE_SIZE)


def check_shape(height: int, width: int, role: str, where: str, limit: int) -> None:
    """Only linear costs may be oblong, and they are written out in full."""
    if height != width and role != "linear":
        raise InputError(f"{where}: the matrix must be square, but is {height:,} x {width:,}")
    limit = _native.MAX_SIZE if role == "linear" else limit
    check_size(
        max(height, width), "rows" if height >= width else "columns", f"{where}: the matrix", limit
    )


def of_entries(reading: Reading, height: int, width: int, *entries: Any) -> Chart:
    """From the rows, columns and values."""
    across = Axis("location", width) if reading.role == "linear" else None
    try:
        matrix = SparseMatrix.from_entries(height, *entries, across=across)
    except InputError as error:
        raise InputError(f"{reading.source}: {error}") from None
    return Chart(reading, matrix if across is None else matrix.dense_rows(0, height))


def _sparse(content: Callable[[str], bytes], reading: Reading) -> Chart:
    def member(key: str, kinds: str = "iu") -> NDArray[Any]:
        return _array(content(key), f"{name}#{key}", kinds)

    name = reading.source
    form, (height, width) = member("format", "SU").astype(str).item(), member("shape").tolist()
    check_shape(height, width, reading.role, name, _native.MAX_SPARSE_SIZE)
    values = member("data", "biuf")
    if form == "coo":
        rows, columns = member("row"), member("col")
    elif form in ("csr", "csc"):
        lengths: NDArray[Any] = np.diff(member("indptr").astype(np.int64))
        fits = 0 <= lengths.min() <= lengths.max() <= len(values) == lengths.sum()
        if not fits or len(lengths) != (height if form == "csr" else width):
            raise InputError(f"{name} is damaged: its indptr does not fit its shape and data")
        ends = np.repeat(np.arange(len(lengths)), lengths), member("indices")
        rows, columns = ends if form == "csr" else ends[::-1]
    else:
        raise InputError(f"{name} is a sparse matrix in {form!r} form; save it as csr or coo")
    return of_entries(reading, height, width, rows, columns, values)


def _array(data: bytes, name: str, kinds: str) -> NDArray[Any]:
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About headers that old versions wrote.
            if npy_format.read_magic(file) == (1, 0):
                shape, fortran, dtype = npy_format.read_array_header_1_0(file)
            else:
                shape, fortran, dtype = npy_format.read_array_header_2_0(file)
    except Exception as error:  # The header is Python source, which fails in many ways.
        raise InputError(f"{name} has a damaged .npy header ({error})") from None
    if dtype.kind not in kinds or not dtype.itemsize:
        raise InputError(f"{name} must hold real numbers, not {dtype}")
    if min(shape, default=0) < 0 or max(shape, default=0) >> 48 or len(shape) > 2:
        raise InputError(f"{name} must be a matrix, but has shape {shape}")
    needed, held = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if needed > held:
        size = " x ".join(f"{side:,}" for side in shape)
        raise InputError(
            f"{name} is cut short: {size} numbers need {needed:,} bytes, and it has {held:,}"
        )
    cells = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    return cells.reshape(shape, order="F" if fortran else "C")
