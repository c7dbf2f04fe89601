"""Writing files so that a failure never leaves half of one, or harms the one that was there."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from qaprs._errors import InputError
from qaprs._io.options import FilePath

# Apostrophes count, so that `plain_text` can tell ours from those of the user.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def check_writable(path: FilePath) -> None:
    """Raise now what `write_atomically` would raise after the work has been done."""
    target = _target(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    if not _is_device(target):
        draft = _draft(target)
        try:
            draft.touch(exist_ok=False)
            draft.unlink()
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_atomically(path: FilePath, data: bytes) -> None:
    target = _target(path)
    draft = _draft(target)
    try:
        if _is_device(target):
            target.write_bytes(data)
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def csv_text(cell: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def plain_text(cell: str) -> str:
    """Undo `csv_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _target(path: FilePath) -> Path:
    """Links are followed: renaming over one would cut it."""
    return Path(os.path.realpath(path))


def _is_device(target: Path) -> bool:
    return target.exists() and not target.is_file() and not target.is_dir()


def _draft(target: Path) -> Path:
    return target.parent / f".qaprs-{os.urandom(6).hex()}.tmp"
