"""Pictures of a result: the layout it found, and how the search converged."""

import os
from typing import TYPE_CHECKING

from qaprs import _io
from qaprs._present.drawing.figure import DPI, draw
from qaprs._present.summary import Summary
from qaprs._problem import Problem
from qaprs._result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(problem: Problem, result: Result, path: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw the layout with its heaviest flows, and the convergence curve.

    Above 400 locations, the layout is a heat map. It is left out if there are neither labels nor
    coordinates, and the distances do not fit in a plane.

    Returns the Matplotlib figure, and saves it to `path` (.png, .svg or .pdf) if one is given.
    """
    summary = Summary.of(problem, result)
    if path is not None:
        _io.check_picture(path)
    figure = draw(summary, compare=False)
    if path is not None:
        _io.write_picture(path, figure, dpi=DPI)
    return figure
