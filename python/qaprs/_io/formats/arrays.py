"""Reads NumPy's files, believing a header only as far as the file bears it out."""

import io
import math
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import listing
from qaprs._io.chart import check_size

MAGIC = b"\x93NUMPY"


def read(data: bytes, name: str) -> NDArray[Any]:
    """The matrix of a .npy file. A vector is taken as a column."""
    cells = _array(data, name, "biuf")
    if cells.ndim not in (1, 2) or not cells.size:
        raise InputError(f"{name} must be a matrix, but has shape {cells.shape}")
    return cells


def read_archive(
    archive: zipfile.ZipFile, name: str, key: str | None, role: str
) -> tuple[Any, str]:
    """One array of a .npz file, or the sparse matrix that SciPy saved as one, and its name."""
    keys = [member.removesuffix(".npy") for member in archive.namelist()]
    if key is None and {"format", "shape", "data"} <= set(keys):
        return _sparse(archive, name), name
    key = chosen_key(keys, key, role, name)
    name = f"{name}#{key}" if len(keys) > 1 else name
    return read(archive.read(f"{key}.npy"), name), name


def chosen_key(keys: Sequence[str], wanted: str | None, role: str, name: str) -> str:
    """The part of a file that was asked for, or else its only one, or the one named for `role`."""
    parts = listing([repr(key) for key in keys])
    if wanted is not None and wanted not in keys:
        raise InputError(f"{name} has no {wanted!r}; it has {parts}")
    named = [key for key in keys if len(keys) == 1 or key.casefold().startswith(role[:4])]
    if wanted is None and len(named) != 1:
        raise InputError(
            f"{name} has {parts}. Name the one that holds the {role}, as in {name}#{keys[0]}"
        )
    return wanted or named[0]


def _sparse(archive: zipfile.ZipFile, name: str) -> SparseMatrix:
    def member(key: str, kinds: str = "iu") -> NDArray[Any]:
        return _array(archive.read(f"{key}.npy"), f"{name}#{key}", kinds)

    form, (size, width) = member("format", "SU").astype(str).item(), member("shape").tolist()
    if size != width:
        raise InputError(f"{name} must be square, but is {size:,} x {width:,}")
    check_size(size, "rows", name, _native.MAX_SPARSE_SIZE)
    values = member("data", "biuf")
    if form == "coo":
        rows, columns = member("row"), member("col")
    elif form in ("csr", "csc"):
        lengths: NDArray[Any] = np.diff(member("indptr").astype(np.int64))
        if len(lengths) != size or not 0 <= lengths.min() <= lengths.max() <= len(values):
            raise InputError(f"{name} is damaged: its indptr does not fit its shape")
        if lengths.sum() != len(values):
            raise InputError(f"{name} is damaged: its indptr does not fit its data")
        ends = np.repeat(np.arange(size), lengths), member("indices")
        rows, columns = ends if form == "csr" else ends[::-1]
    else:
        raise InputError(f"{name} is a sparse matrix in {form!r} form; save it as csr or coo")
    try:
        return SparseMatrix.from_entries(size, rows, columns, values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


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
