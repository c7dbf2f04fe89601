"""`scipy.optimize.quadratic_assignment`'s call shape, on our searches."""

from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native, _search, _settings
from qaprs._errors import InputError, notice
from qaprs._input import numbers, placements
from qaprs._input.axis import Axis
from qaprs._input.table import Table, is_instance, unwrap
from qaprs._problem import Problem
from qaprs._solve import conclude

_COMMON_OPTIONS = {"maximize", "partial_match", "rng", "time_limit"}
_OPTIONS = {"faq": {"P0", "shuffle_input", "maxiter", "tol"}, "2opt": {"partial_guess"}}
_OUR_OPTIONS = {"partial_guess", "runs", "target", "threads"}
_BALANCING_ROUNDS = 30


class OptimizeResult(dict[str, Any]):
    """`col_ind`, `fun` and `nit`, by attribute or by key."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        return "\n".join(f"{name:>8}: {value}" for name, value in self.items())


def quadratic_assignment(
    A: Any, B: Any, method: str = "auto", options: Mapping[str, Any] | None = None
) -> OptimizeResult:
    """Find `col_ind` to minimise `fun = (A * B[col_ind][:, col_ind]).sum()`, as SciPy does.

    Args:
        A: A square matrix.
        B: Another of the same size.
        method: SciPy's "faq" or "2opt", or any algorithm that `solve` takes.
        options: Every method takes `maximize`, `partial_match`, `rng` and `time_limit`. "faq" adds
            `P0`, `shuffle_input`, `maxiter` and `tol`, and "2opt" `partial_guess`. The others add
            `partial_guess`, `runs`, `target` and `threads`.
    """
    method = "2opt" if str(method).lower() == "2opt" else _settings.resolve_algorithm(method)
    options = _usable_options(options, method)
    a, b = _matrix(A, "A"), _matrix(B, "B")
    if len(a) != len(b):
        raise InputError(
            f"A and B must be of equal size, but have {len(a)} and {len(b)} rows; "
            "qaprs.Problem takes fewer items than locations"
        )
    fixed = _pairs(options, "partial_match", len(a))
    problem = Problem(a, b, fixed=fixed, maximize=options.get("maximize", False))
    rng = _generator(options.get("rng"))
    if method == "faq":
        permutation, iterations = _frank_wolfe(problem, rng, options)
    else:
        permutation, iterations = _solve(problem, method, rng, options)
    return OptimizeResult(
        col_ind=np.array(permutation, dtype=np.int64),
        fun=problem.cost(permutation),
        nit=iterations if len(fixed) < problem.n else 0,
    )


def _usable_options(options: Mapping[str, Any] | None, method: str) -> dict[str, Any]:
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {type(options).__name__}")
    given, known = dict(options or {}), _COMMON_OPTIONS | _OPTIONS.get(method, _OUR_OPTIONS)
    if unknown := [str(name) for name in given if name not in known]:
        notice(
            f"Unknown solver options: {', '.join(unknown)}. "
            f"Method {method!r} takes {', '.join(sorted(known))}."
        )
    return {name: value for name, value in given.items() if name in known and value is not None}


def _matrix(value: Any, name: str) -> NDArray[Any]:
    """Without its labels, as SciPy goes by position."""
    if is_instance(value, "pandas", "DataFrame"):
        value = value.to_numpy()
    table = Table(name, unwrap([[value]] if isinstance(value, Number) else value, name).cells)
    nodes = Axis("node", table.side())
    return numbers.checked(table, nodes, nodes)


def _pairs(options: dict[str, Any], name: str, n: int) -> dict[int, int]:
    pairs = np.atleast_2d(np.array(options.get(name, []), dtype=object))
    if pairs.size == 0:
        return {}
    if pairs.shape[1:] != (2,):
        raise InputError(f"{name} must have two columns, but has shape {pairs.shape}")
    axes = Axis("A node", n), Axis("B node", n)
    placed = placements.from_pairs(pairs.tolist(), *axes, name)
    placements.check_distinct(list(placed.values()), list(placed), *axes, name)
    return placed


def _generator(rng: Any) -> "np.random.Generator":
    if isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31 - 1, size=4)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a NumPy Generator or a seed for one, not {rng!r}") from None


def _solve(
    problem: Problem, method: str, rng: "np.random.Generator", options: dict[str, Any]
) -> tuple[list[int], int]:
    guess = _pairs(options, "partial_guess", problem.n)
    limits = {name: options.get(name) for name in ("time_limit", "runs", "target", "threads")}
    initial = _complete(problem, guess, rng) if guess else None
    if method == "2opt":
        limits |= {"runs": 1, "threads": 1}
    algo = "FI2LS" if method == "2opt" else method
    settings = _settings.SearchSettings.checked(problem, algo, seed=rng, initial=initial, **limits)
    outcome = _search.run(problem, settings)
    result = conclude(problem, settings, _search.Found.of(outcome))
    return result.permutation.tolist(), outcome.moves + 1 if method == "2opt" else result.runs


def _complete(problem: Problem, guess: dict[int, int], rng: "np.random.Generator") -> list[int]:
    """The matches, then the guesses that agree with them, then the rest at random."""
    placed = problem.fixed
    taken = set(placed.values())
    placed = {item: place for item, place in guess.items() if place not in taken} | placed
    rest = iter(rng.permutation(sorted(set(range(problem.n)) - set(placed.values()))).tolist())
    return [placed[item] if item in placed else next(rest) for item in range(problem.n)]


def _frank_wolfe(
    problem: Problem, rng: "np.random.Generator", options: dict[str, Any]
) -> tuple[list[int], int]:
    free = sorted(set(range(problem.n)) - set(problem.fixed.values()))
    start = _start(options.get("P0", "barycenter"), len(free), rng)
    order = np.arange(problem.n)
    if options.get("shuffle_input") and free:
        shuffle = rng.permutation(len(free))
        order[free] = order[free][shuffle]
        start = None if start is None else np.ascontiguousarray(start[:, shuffle])
        shuffled = problem.distance[np.ix_(order, order)]
        problem = Problem(problem.flow, shuffled, fixed=problem.fixed, maximize=problem.maximize)
    limit = options.get("time_limit")
    with problem._explaining():
        permutation, iterations = _native.frank_wolfe(
            problem._model,
            start=start,
            max_iterations=_settings.check_count(options.get("maxiter", 30), "maxiter"),
            tolerance=_settings.check_positive(options.get("tol", 0.03), "tol"),
            time_limit=None if limit is None else _settings.check_positive(limit, "time_limit"),
        )
    return order[permutation].tolist(), iterations


def _start(p0: Any, size: int, rng: "np.random.Generator") -> NDArray[np.float64] | None:
    """A doubly stochastic matrix over the unmatched nodes; None is the barycentre."""
    if not isinstance(p0, str):
        given = np.ascontiguousarray(_matrix(p0, "P0"), dtype=np.float64)
        if len(given) != size:
            raise InputError(f"P0 must be {size} x {size}: a row for each node not yet matched")
        if (given < 0).any() or not np.allclose([given.sum(axis=0), given.sum(axis=1)], 1):
            raise InputError("P0 must be doubly stochastic: none negative, each line adding to 1")
        return given
    if p0 not in ("barycenter", "randomized"):
        raise InputError(f"P0 must be 'barycenter', 'randomized' or a matrix, not {p0!r}")
    if p0 == "barycenter" or size == 0:
        return None
    weights = 1 - rng.random((size, size))
    for _ in range(_BALANCING_ROUNDS):
        weights /= weights.sum(axis=0)
        weights /= weights.sum(axis=1, keepdims=True)
    return (weights + 1 / size) / 2
