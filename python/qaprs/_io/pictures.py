"""Saves Matplotlib figures, in the format that the file's name asks for."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from qaprs._errors import InputError, import_extra
from qaprs._io.options import FilePath
from qaprs._io.output import check_writable, write_atomically
from qaprs._io.text import file_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_picture(path: FilePath) -> None:
    """Refuse now what would otherwise fail after the work has been done."""
    _format(path)
    check_writable(path)
    import_extra("matplotlib", extra="plot", purpose="Plotting")


def write_picture(path: FilePath, figure: "Figure", dpi: int) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=_format(path), dpi=dpi)
    write_atomically(path, picture.getvalue())


def _format(path: FilePath) -> str:
    kind = Path(file_name(path)).suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"cannot write {path}: a plot's name must end in .png, .svg or .pdf")
    return kind
