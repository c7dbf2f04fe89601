"""Takes instances and solutions out of an archive, and nothing else."""

import io
import re
import tarfile
import zlib
from pathlib import Path

from qaprs._errors import InputError
from qaprs._io import write_atomically

_WANTED = re.compile(r"[A-Za-z0-9][\w.-]{0,99}\.(dat|qap|sln)", re.ASCII)
_MAX_BYTES = 512 << 20


def unpack(data: bytes, address: str, folder: Path) -> None:
    """Only regular files are taken, and only by their last name, so none can land elsewhere."""
    files, total = {}, 0
    try:
        with tarfile.open(fileobj=io.BytesIO(data)) as archive:
            for member in archive:
                total += member.size + tarfile.BLOCKSIZE
                if total > _MAX_BYTES:
                    raise InputError(f"{address} would unpack to over {_MAX_BYTES >> 20} MB")
                name = member.name.rpartition("/")[2]
                content = archive.extractfile(member) if member.isfile() else None
                if content is not None and _WANTED.fullmatch(name):
                    files[name] = content.read()
    except (tarfile.TarError, zlib.error, EOFError, OSError):
        raise InputError(f"{address} is damaged, or is not a tar archive") from None
    if not files:
        raise InputError(f"{address} holds no .dat or .sln files")
    for name, text in files.items():
        write_atomically(folder / name, text)
