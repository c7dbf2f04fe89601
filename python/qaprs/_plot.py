"""Pictures of a result: the layout it found, and how the search converged."""

import os
from typing import TYPE_CHECKING

from qaprs import _io
from qaprs._errors import InputError
from qaprs._present.drawing.figure import DPI, draw
from qaprs._present.summary import Summary
from qaprs._problem import Problem, check_problem
from qaprs._result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(problem: Problem, result: Result, path: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw the layout with its heaviest flows, and the convergence curve.

    Above 400 locations, the layout is a heat map. It is left out if there are neither labels nor
    coordinates, and the distances do not fit in a plane.

    Returns the Matplotlib figure, and saves it to `path` (.png, .svg or .pdf) if one is given.
    """
    check_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result, not {type(result).__name__}")
    if path is not None:
        _io.check_picture(path)
    problem._layout(result.permutation, "the result")
    figure = draw(Summary(problem, result), compare=False)
    if path is not None:
        _io.write_picture(path, figure, dpi=DPI)
    return figure
