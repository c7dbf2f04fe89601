"""Unpacks compressed content a block at a time, and gives up on what could be no table."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

import numpy as np

from qaprs import _native
from qaprs._errors import InputError

ZIP, XLS, NUMPY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY"
# The end of the name of a file that may have sheets or keys, which follow a #.
WITH_PARTS = r"\.(?:xls[xm]?|ods|npz|json|gz|xz|bz2|zip)"
_SHAPE = re.compile(rb"""shape['"]: *\( *(\d{1,20})L?(?:, *(\d{1,20}))?""")
_SEPARATOR = re.compile(rb"[,;|\t\n] *| +")
_MB = 1 << 20


def plain_name(name: str) -> str:
    """The name less its compression suffix."""
    return re.sub(r"\.(?:gz|xz|bz2|zip)$", "", name, flags=re.IGNORECASE)


def unpacked(data: bytes, name: str) -> bytes:
    """The content of gzip, xz, bzip2, or a zip of one file. Other data is left as it is."""
    with refusing_damage(name):
        if data.startswith(b"\x1f\x8b"):
            return joined(blocks(gzip.open(io.BytesIO(data))), name, len(data))
        if data.startswith(b"\xfd7zXZ\0"):
            return joined(_xz_blocks(data), name, len(data))
        if re.match(rb"BZh\d1AY&SY", data):
            import bz2  # Python can be built without it, and without lzma.

            return joined(blocks(bz2.open(io.BytesIO(data))), name, len(data))
        if data.startswith(ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            # The other methods cannot be stopped part way.
            if any(each.compress_type > zipfile.ZIP_DEFLATED for each in archive.infolist()):
                raise InputError(f"{name} is zipped by an unusual method; unpack it first")
            files = [f for f in archive.namelist() if not re.search(r"/$|__MACOSX|DS_Store", f)]
            if len(files) == 1 and not files[0].endswith(".npy"):
                return joined(blocks(archive.open(files[0])), name, len(data))
    return data


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, MemoryError, Warning):
        raise
    except Exception as error:  # Damage surfaces as whatever the libraries trip on.
        raise InputError(f"{name} is damaged ({error})") from None


def blocks(file: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
    return iter(partial(file.read, _MB), b"")


def most_bytes(packed: int, anyway: int = 16 * _MB) -> int:
    """Real tables pack about 10 to 1. Small ones are let through whatever their ratio."""
    return min(2048 * _MB, max(anyway, 200 * packed))


def joined(parts: Iterator[bytes], name: str, packed: int, most: int = _native.MAX_FLOWS) -> bytes:
    """What packs better than real data must be a matrix, or a list of a few million rows."""
    whole, rows, array = io.BytesIO(), 0, None
    most = min(most, max(1 << 22, 4 * packed))
    for block in parts:
        if not whole.tell() and block.startswith(NUMPY) and (array := _SHAPE.search(block)):
            width, rows = sorted(map(int, array.groups(b"0")))
            most = _native.MAX_SIZE if width > 3 else most
        signs = np.frombuffer(b"" if array else block, np.uint8)
        rows += (ends := max(int(np.count_nonzero(signs == end)) for end in b"\n\r]"))
        if rows > most:
            raise InputError(f"{name} would unpack to over {most:,} rows")
        whole.write(block)
        if (size := whole.tell()) > most_bytes(packed):
            cells = 64 * len(_SEPARATOR.findall(block, 0, len(block) // 64))
            narrow = array or len(block) < _MB or 0 < cells < 2 * _native.MAX_SIZE * ends
            if not narrow or size > _MB * (256 if rows <= 4 * _native.MAX_SIZE else 64):
                raise InputError(
                    f"{name} would unpack to over {size // _MB - 1:,} MB; unpack it first"
                )
    return whole.getvalue()


def _xz_blocks(data: bytes) -> Iterator[bytes]:
    """`lzma.open` would set aside whatever memory the file asks for."""
    import lzma

    while data := data.lstrip(b"\0"):
        stream = lzma.LZMADecompressor(memlimit=256 * _MB)
        yield stream.decompress(data, _MB)
        while not stream.eof:
            if stream.needs_input:
                raise EOFError("it ends early")
            yield stream.decompress(b"", _MB)
        data = stream.unused_data
