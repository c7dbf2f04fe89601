"""Pictures of a result: the layout it found, and how the search converged."""

import os
from typing import TYPE_CHECKING, cast

from qaprs import _io
from qaprs._floors import FloorResult
from qaprs._present.drawing.figure import DPI, draw
from qaprs._present.floor import files as floor_files
from qaprs._present.floor.report import Report
from qaprs._present.summary import Style, Summary
from qaprs._problem import FloorProblem, Problem
from qaprs._result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    problem: Problem | FloorProblem, result: Result, path: str | os.PathLike[str] | None = None
) -> "Figure":
    """Draw the layout with its heaviest flows, and the convergence curve.

    Above 400 locations, the layout is a heat map. It is left out if there are neither labels nor
    coordinates, and the distances do not fit in a plane. A floor is drawn to scale, with no curve.

    Returns the Matplotlib figure, and saves it to `path` (.png, .svg or .pdf) if one is given.
    """
    if path is not None:
        _io.check_picture(path)
    if isinstance(problem, FloorProblem):
        figure = floor_files.draw(Report(problem, cast(FloorResult, result), Style()))
    else:
        figure = draw(Summary.of(problem, result), compare=False)
    if path is not None:
        _io.write_picture(path, figure, dpi=DPI)
    return figure
