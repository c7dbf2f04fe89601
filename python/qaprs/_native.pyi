"""The Rust core. Private: its callers validate and label, so its errors speak in indices."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Indices: TypeAlias = NDArray[np.int64]
_Numbers: TypeAlias = NDArray[np.int64] | NDArray[np.float64]
# Compressed sparse rows: starts, columns that ascend in each row, and values.
_Lists: TypeAlias = tuple[_Indices, _Indices, _Numbers]
# The number of items, and each group's start, members and weight.
_Groups: TypeAlias = tuple[Literal["groups"], int, _Indices, _Indices, NDArray[np.float64]]
_Geometry: TypeAlias = (
    tuple[Literal["grid"], Sequence[int], bool, str]
    | tuple[Literal["hierarchy"], Sequence[int], _Numbers]
    | tuple[Literal["points"], _Numbers, str]
    # The distances between some sites, and each location's site.
    | tuple[Literal["picked"], _Numbers, _Indices]
)
# Rows, columns and values.
_Entries: TypeAlias = tuple[_Indices, _Indices, NDArray[np.float64]]
_Set: TypeAlias = int | _Indices | Sequence[int]

__all__ = [
    "EARTH_DIAMETER_KM",
    "MAX_BLOCKED",
    "MAX_CORNERS",
    "MAX_FLOWS",
    "MAX_ROOMS",
    "MAX_SIZE",
    "MAX_SPARSE_SIZE",
    "MAX_THREADS",
    "VERSION",
    "BadToken",
    "Conflict",
    "Floor",
    "Geometry",
    "GraphPair",
    "Infeasible",
    "Model",
    "NoLayout",
    "Outcome",
    "Outline",
    "Pairwise",
    "Refused",
    "Snapshot",
    "Unreachable",
    "algorithms",
    "canonical_name",
    "descend",
    "frank_wolfe",
    "kernel",
    "lower_bound",
    "scan_numbers",
    "shortest_paths",
    "solve",
    "split_cells",
]

VERSION: str
EARTH_DIAMETER_KM: float
MAX_SIZE: int
MAX_SPARSE_SIZE: int
MAX_ROOMS: int
MAX_CORNERS: int
MAX_BLOCKED: int
MAX_FLOWS: int
MAX_THREADS: int

class Refused(ValueError):
    """Bad input; the one argument is a message fit for users."""

class Conflict(ValueError):
    """Unmeetable constraints. `args` is (items, locations): more items than places open to them."""

class Infeasible(ValueError):
    """`args` is (proved, rules, overfull locations, misplaced items) of the nearest layout."""

    conflict: list[int]
    """The rules, if any, that are proved unable to hold together."""

class Unreachable(ValueError):
    """`args` is the positions of two sources, from the first of which no path reaches the other."""

class BadToken(ValueError):
    """`args` is (byte offset, cause) of the first token that is not a usable number."""

@final
class Geometry:
    """Computed distances. The description's numbers are floats if `floats` is set."""

    def __new__(cls, description: _Geometry | _Numbers, *, floats: bool) -> Geometry: ...
    def between(self, starts: NDArray[np.int64], ends: NDArray[np.int64]) -> _Numbers:
        """The distance from each start to its end. Both arrays are flat and contiguous."""

    def keeping(self, kind: str, distance: float, anchors: _Set) -> _Indices:
        """The locations that are near any anchor, or apart from all."""

    def largest(self) -> float:
        """No distance is above this."""

@final
class Model:
    """A checked copy of a problem. The matrices are C-contiguous and share one dtype."""

    def __new__(
        cls,
        flow: _Numbers | _Lists | _Groups,
        distance: _Numbers | _Geometry,
        linear: _Numbers | _Lists | None,
        fixed: Sequence[tuple[int, int]],
        allowed: NDArray[np.bool_] | NDArray[np.uint8] | tuple[_Indices, _Indices] | None,
        maximize: bool,
        *,
        sizes: NDArray[np.int64] | None = None,
        capacity: NDArray[np.int64] | None = None,
        rules: Sequence[tuple[_Set, _Set | None, str, float]] | None = None,
        depot: int | None = None,
        limits: Sequence[tuple[_Indices, _Indices | None, _Indices | None]] | None = None,
        zonings: Sequence[_Indices] | None = None,
        restrictions: Sequence[tuple[_Set, _Set, bool]] | None = None,
        charges: Sequence[tuple[_Set, _Set, float]] | None = None,
    ) -> Model:
        """A rule is two sets of items, or one and None; then near or apart with a distance, or same
        or different with the number of a zoning. A limit is sizes, least loads and most loads.
        Restrictions and charges are items and locations, with whether they must be there or a cost.
        """

    def matrices(self) -> list[NDArray[Any] | None]:
        """Read-only views of the flows and of the distances, where they are held as matrices."""

    def cost(self, permutation: Sequence[int]) -> int | float:
        """The cost of in-range locations, whether or not they meet the constraints."""

    def costs(self, layouts: NDArray[np.int64]) -> list[int] | list[float]: ...
    def swap_deltas(self, layout: NDArray[np.int64]) -> NDArray[Any]: ...
    def breaches(self, layout: list[int]) -> list[list[int]]:
        """The rules broken, the locations whose loads are off and the items misplaced."""

    def signature(self, layout: list[int]) -> int:
        """The same for two layouts if no flow's distance and no linear cost tells them apart."""

    def broken_pair(self, rule: int, layout: _Set) -> tuple[int, int] | None:
        """Two items that break a rule."""

    def allows(self, item: int, locations: _Set) -> NDArray[np.bool_]: ...
    def tours(
        self, starts: _Indices, members: _Indices, layout: _Set, depot: int | None
    ) -> NDArray[np.float64]:
        """The length of each group's round trip, improved by 2-opt."""

    def fill(self, items: _Set, locations: _Set) -> list[int]:
        """Each item in turn at the first location that is allowed and has room, if one has."""

    def is_refuted(self, seconds: float) -> bool:
        """Whether it was proved in that time that no layout keeps the constraints."""

    def contradiction(self) -> list[int] | None:
        """Two rules on one pair that no distance keeps."""

    def plan(
        self,
        algo: str,
        *,
        threads: int,
        time_limit: float | None = None,
        runs: int | None = None,
        initial: Sequence[int] | None = None,
        max_moves: int | None = None,
        move_cost: Sequence[float] | None = None,
    ) -> Outline:
        """What `solve` would do."""

@final
class Outline:
    @property
    def presolve(self) -> list[str]: ...
    @property
    def stages(self) -> list[tuple[int, str]]:
        """Each stage in words, with its depth among the others."""

    @property
    def lanes(self) -> str:
        """The first engine's arithmetic: i16, i32, i64, i128, f64, sparse or packing."""

@final
class Snapshot:
    """A search in progress. Costs are None until there is one to report."""

    @property
    def seconds(self) -> float: ...
    @property
    def runs(self) -> int: ...
    @property
    def cost(self) -> int | float | None: ...
    @property
    def mean_cost(self) -> float | None: ...
    @property
    def threads(self) -> list[tuple[int, int | float | None]]:
        """Each thread's finished runs and best cost."""

    @property
    def stage(self) -> str | None: ...
    @property
    def bound(self) -> int | float | None: ...
    @property
    def nodes(self) -> int | None: ...
    @property
    def share_done(self) -> float | None: ...
    @property
    def seconds_left(self) -> float | None: ...
    @property
    def permutation(self) -> NDArray[np.int64] | None: ...
    @property
    def checkpoint(self) -> tuple[Any, ...] | None: ...

@final
class Outcome:
    @property
    def checkpoint(self) -> tuple[Any, ...] | None: ...
    @property
    def bound(self) -> int | float | None: ...
    @property
    def alternatives(self) -> list[tuple[NDArray[np.int64], int | float]]: ...
    @property
    def permutation(self) -> list[int]: ...
    @property
    def cost(self) -> int | float: ...
    @property
    def runs(self) -> int:
        """Finished runs. One that a limit cut short can give the best cost but is not counted."""

    @property
    def mean_cost(self) -> float:
        """Over finished runs; `cost` if there are none."""

    @property
    def cost_deviation(self) -> float:
        """Sample standard deviation over finished runs; 0 for fewer than two."""

    @property
    def run_costs(self) -> list[int] | list[float]:
        """Each finished run's cost in run order, if `keep_costs` was set."""

    @property
    def moves(self) -> int:
        """Swaps applied by the 2-opt, tabu and annealing searches."""

    @property
    def seconds(self) -> float: ...
    @property
    def seconds_to_best(self) -> float: ...
    @property
    def set_up_seconds(self) -> float | None:
        """Until the search first named its stage."""

    @property
    def stop_reason(self) -> str: ...
    @property
    def history(self) -> list[tuple[float, int | float]]: ...

def algorithms() -> list[tuple[str, str, bool]]:
    """Name, one-line summary and whether it is the paper's, less forms such as `ils:vKLS`."""

def canonical_name(algo: str) -> str | None:
    """The name in its proper case, `memetic:INNER` and `ils:INNER` included; None if unknown."""

def kernel() -> str:
    """The kernel's name. Raises `Refused` if QAPRS_KERNEL names none that can run."""

def descend(
    model: Model, algo: str, seed: int, start: NDArray[np.int64]
) -> tuple[NDArray[np.int64], int | float, int | float, float] | None:
    """The answer, the costs before and after, and the seconds; None if it takes `solve`."""

def solve(
    model: Model,
    algo: str,
    *,
    seed: int,
    threads: int,
    time_limit: float | None = None,
    runs: int | None = None,
    target: int | float | None = None,
    initial: Sequence[int] | None = None,
    first_run: int = 0,
    keep_costs: bool = False,
    progress: Callable[[Snapshot], object] | None = None,
    max_moves: int | None = None,
    move_cost: Sequence[float] | None = None,
    keep: int = 1,
    checkpoint_every: float | None = None,
    resume: tuple[Any, ...] | None = None,
) -> Outcome:
    """Search without the GIL, polling signals and `progress` on the calling thread.

    A KeyboardInterrupt, from a signal handler or from `progress`, ends the search with the stop
    reason `interrupted`; any other exception propagates. With no limit given, the
    default limits apply. `first_run` numbers the first run, so that a long series of the paper's
    descents can be cut into pieces. `seed` fits 64 bits, unsigned.
    """

def lower_bound(
    model: Model,
    *,
    threads: int,
    time_limit: float | None = None,
    progress: Callable[[Snapshot], object] | None = None,
) -> int | float:
    """A number that no layout's cost betters. Ctrl-C returns the bound so far."""

def frank_wolfe(
    model: Model,
    *,
    start: NDArray[np.float64] | None,
    max_iterations: int,
    tolerance: float,
    time_limit: float | None = None,
) -> tuple[list[int], int]:
    """One unpolished FAQ run; returns the permutation and the iterations taken.

    `start` is doubly stochastic over the unfixed items and locations, each in ascending order;
    None is the barycentre. Ctrl-C raises KeyboardInterrupt.
    """

def split_cells(
    text: str, separator: str
) -> tuple[list[str], NDArray[np.int32], NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]:
    """The distinct texts, each cell's index among them, and each row's length, line and number.

    Lines end in LF. The separator is an ASCII character, and a space stands for any white space.
    A quotation mark that is never closed raises `BadToken` with its row's line.
    """

def scan_numbers(text: bytes) -> _Numbers:
    """Numbers parted by ASCII white space: int64 if all are written as integers, else float64.

    NaN, infinity and integers beyond 64 bits raise `BadToken`, as does any other text.
    """

def shortest_paths(
    nodes: int,
    tails: _Indices,
    heads: _Indices,
    lengths: _Numbers,
    sources: _Indices,
    directed: bool,
) -> _Numbers:
    """The matrix of the distances between the sources."""

@final
class GraphPair:
    def __new__(
        cls,
        sizes: tuple[int, int],
        layers: Sequence[tuple[_Entries, _Entries]],
        overlap: bool,
        seeds: Sequence[tuple[int, int]],
        similarity: _Entries,
    ) -> GraphPair: ...
    def score(self, matching: _Indices) -> int | float: ...
    def confidence(self, matching: _Indices, threads: int) -> NDArray[np.float64]: ...
    def search(self, settings: dict[str, Any]) -> Outcome: ...

@final
class Pairwise:
    def __new__(
        cls,
        sizes: tuple[int, int],
        candidates: _Entries,
        pairs: _Entries,
        required: int | None,
        maximize: bool,
    ) -> Pairwise: ...
    def cost(self, matching: _Indices) -> int | float: ...
    def search(self, settings: dict[str, Any]) -> Outcome: ...

class NoLayout(ValueError):
    """Its argument is the rooms and the sentence of each fault of the nearest layout."""

@final
class Floor:
    def __new__(
        cls,
        flow: _Entries,
        rooms: Sequence[tuple[str, float, float, float, list[float] | None, bool]],
        outline: list[list[float]] | None,
        blocked: list[list[float]],
        metric: str,
        spacings: Sequence[tuple[list[int], float, float]],
    ) -> Floor: ...
    def areas(self) -> list[float]: ...
    def floor_area(self) -> float: ...
    def cost(self, layout: list[list[float]]) -> float: ...
    def footprints(
        self, layout: list[list[float]]
    ) -> list[tuple[list[list[float]], float, list[float]]]: ...
    def faults(
        self, layout: list[list[float]], tolerance: float
    ) -> list[tuple[list[int], str]]: ...
    def search(
        self, settings: dict[str, Any], initial: list[list[float]] | None
    ) -> tuple[Outcome, list[tuple[list[list[float]], float]]]: ...
