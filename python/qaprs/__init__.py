"""A fast solver for the Quadratic Assignment Problem.

>>> import qaprs
>>> qaprs.solve(qaprs.Problem([[0, 5], [5, 0]], [[0, 3, 4], [3, 0, 1], [4, 1, 0]])).cost
10
"""

import importlib as _importlib
import typing as _typing

__all__ = [
    "ALGORITHMS",
    "PAPER_ALGORITHMS",
    "FloorProblem",
    "FloorResult",
    "Grid",
    "Groups",
    "Hierarchy",
    "Infeasible",
    "InputError",
    "InputNotice",
    "Interrupted",
    "Match",
    "MissingExtraError",
    "Network",
    "PairwiseProblem",
    "Points",
    "Problem",
    "Result",
    "Snapshot",
    "Solution",
    "fetch",
    "load",
    "local_search",
    "lower_bound",
    "match",
    "plot",
    "quadratic_assignment",
    "read",
    "read_floor",
    "read_graph",
    "read_problem",
    "read_solution",
    "solve",
    "solve_many",
    "today",
    "write_plan",
    "write_solution",
]

# Names are imported on first use, so that the command line can prepare before NumPy loads.
_HOMES = {
    "_errors": ("Infeasible", "InputError", "InputNotice", "MissingExtraError"),
    "_floors": ("FloorResult",),
    "_instances": ("fetch", "load"),
    "_io": (
        "Solution",
        "read_floor",
        "read",
        "read_graph",
        "read_problem",
        "read_solution",
        "today",
        "write_solution",
    ),
    "_many": ("solve_many",),
    "_match": ("Match", "match"),
    "_plan": ("write_plan",),
    "_plot": ("plot",),
    "_problem": (
        "FloorProblem",
        "Grid",
        "Groups",
        "Hierarchy",
        "Network",
        "PairwiseProblem",
        "Points",
        "Problem",
    ),
    "_result": ("Interrupted", "Result", "Snapshot"),
    "_scipy": ("quadratic_assignment",),
    "_settings": ("ALGORITHMS", "PAPER_ALGORITHMS"),
    "_solve": ("local_search", "lower_bound", "solve"),
}

if _typing.TYPE_CHECKING:
    from qaprs import bench as bench
    from qaprs._errors import Infeasible, InputError, InputNotice, MissingExtraError
    from qaprs._floors import FloorResult
    from qaprs._instances import fetch, load
    from qaprs._io import (
        Solution,
        read,
        read_floor,
        read_graph,
        read_problem,
        read_solution,
        today,
        write_solution,
    )
    from qaprs._many import solve_many
    from qaprs._match import Match, match
    from qaprs._plan import write_plan
    from qaprs._plot import plot
    from qaprs._problem import (
        FloorProblem,
        Grid,
        Groups,
        Hierarchy,
        Network,
        PairwiseProblem,
        Points,
        Problem,
    )
    from qaprs._result import Interrupted, Result, Snapshot
    from qaprs._scipy import quadratic_assignment
    from qaprs._settings import ALGORITHMS, PAPER_ALGORITHMS
    from qaprs._solve import local_search, lower_bound, solve

    __version__: str
else:

    def __getattr__(name):
        if name == "bench":
            return _importlib.import_module("qaprs.bench")
        if name == "__version__":
            return _importlib.import_module("qaprs._native").VERSION
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(f"qaprs.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'qaprs' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__", "bench"]
