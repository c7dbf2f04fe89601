"""Reads a .npy file, believing its header only as far as the file bears it out."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from qaprs._errors import InputError

MAGIC = b"\x93NUMPY"


def read(data: bytes, name: str) -> NDArray[Any]:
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
    if dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {dtype}")
    if len(shape) != 2 or min(shape) <= 0:
        raise InputError(f"{name} must be a matrix, but has shape {shape}")
    rows, columns = map(int, shape)
    needed, held = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if needed > held:
        raise InputError(
            f"{name} is cut short: {rows:,} x {columns:,} numbers need {needed:,} bytes, "
            f"and it has {held:,}"
        )
    cells = np.frombuffer(data, dtype, rows * columns, file.tell())
    return cells.reshape((rows, columns), order="F" if fortran else "C")
