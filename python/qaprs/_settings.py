"""Checks the arguments of a search, once, for local, cluster and benchmark runs alike."""

import difflib
from dataclasses import dataclass
from typing import Any

import numpy as np

from qaprs import _instances, _native
from qaprs._cpus import available_threads as available_threads
from qaprs._errors import InputError, notice
from qaprs._input import amounts
from qaprs._input.axis import finite_number, whole_number
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices
from qaprs._problem import Problem, check_problem

ALGORITHMS = tuple(name for name, _, _ in _native.algorithms())
PAPER_ALGORITHMS = tuple(name for name, _, in_paper in _native.algorithms() if in_paper)

# The core applies these when it is given no limit.
DEFAULT_SECONDS, DEFAULT_PAPER_RUNS = 10.0, 1000

MOST_KEPT = 1000


@dataclass(frozen=True, eq=False)
class SearchSettings:
    """All that a search takes besides its problem. It is by index, so it can go to any worker.

    Attributes:
        first_run: The number of the first run, so that a series of descents can be cut up.
        keep_costs: Whether to record the cost of each run.
        checkpoint_every: The seconds between checkpoints, if any are wanted.
        resume: The `Checkpoint` to go on from.
    """

    algo: str
    seed: int
    threads: int
    time_limit: float | None = None
    runs: int | None = None
    target: int | float | None = None
    initial: Indices | None = None
    max_moves: int | None = None
    move_cost: Numbers | None = None
    keep: int = 1
    first_run: int = 0
    keep_costs: bool = False
    checkpoint_every: float | None = None
    resume: Any = None

    @classmethod
    def checked(
        cls,
        problem: Problem,
        algo: str,
        *,
        time_limit: object = None,
        runs: object = None,
        target: object = None,
        seed: object = 0,
        threads: int | None = None,
        initial: object = None,
        max_moves: object = None,
        move_cost: object = None,
        keep: object = 1,
    ) -> "SearchSettings":
        """From the arguments of `solve`, as a user gave them."""
        check_problem(problem)
        for name, value in {"max_moves": max_moves, "move_cost": move_cost}.items():
            if value is not None and initial is None:
                raise InputError(f"{name} needs initial, the layout that moves are counted from")
        return cls(
            algo=resolve_algorithm(algo),
            seed=check_seed(seed),
            threads=check_threads(threads),
            time_limit=None if time_limit is None else check_positive(time_limit, "time_limit"),
            runs=None if runs is None else check_count(runs, "runs"),
            target=None if target is None else check_target(target, _instances.best_known(problem)),
            keep=check_count(keep, "keep", MOST_KEPT),
            max_moves=None if max_moves is None else check_count(max_moves, "max_moves", least=0),
            move_cost=None if move_cost is None else _move_costs(problem, move_cost),
            initial=None if initial is None else _start(problem, initial),
        )


def _move_costs(problem: Problem, move_cost: object) -> Numbers:
    return amounts.for_each(move_cost, problem._items, "move_cost", default=0)


def _start(problem: Problem, initial: object) -> Indices:
    layout = problem._layout(initial, "initial")
    inspection = problem._inspect(layout)
    if inspection.breaches:
        first, *rest = inspection.sentences()
        more = f" (and {len(rest):,} more)" if rest else ""
        notice(f"the initial layout breaks a constraint, and will be repaired: {first}{more}")
    return layout


def resolve_algorithm(name: str) -> str:
    """The name in its proper case."""
    if not isinstance(name, str):
        raise InputError(f"algo must be the name of an algorithm, not {name!r}")
    if name.isascii() and (canonical := _native.canonical_name(name.strip())):
        return canonical
    choices = list(ALGORITHMS)
    if ":" in name:
        nested = (f"{outer}:{inner}" for outer in ("ils", "memetic") for inner in ALGORITHMS)
        choices = [choice for choice in nested if _native.canonical_name(choice)]
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(name.lower(), by_lower_case, n=3, cutoff=0.5)
    hint = f" Did you mean {' or '.join(by_lower_case[key] for key in near)}?" if near else ""
    raise InputError(f"unknown algorithm {name!r}.{hint} `qaprs algos` lists them all.")


def check_count(value: object, name: str, most: int = 2**63 - 1, *, least: int = 1) -> int:
    count = whole_number(value)
    if count is None or count < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    if count > most:
        raise InputError(f"{name} can be at most {most:,}, not {value!r}")
    return count


def check_threads(threads: int | None) -> int:
    if threads is None:
        return available_threads()
    return check_count(threads, "threads", _native.MAX_THREADS)


def check_positive(value: object, name: str) -> float:
    number = finite_number(value)
    if number is None or number <= 0:
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")
    return number


def check_target(target: object, best_known: int | None) -> int | float:
    if isinstance(target, str) and target.lower() == "best":
        if best_known is None:
            raise InputError("target is 'best', but this problem has no best known cost")
        return best_known
    number = finite_number(target)
    if number is None:
        raise InputError(f"target must be a finite number or 'best', not {target!r}")
    whole = whole_number(target)
    return whole if whole is not None and abs(whole) < 2**63 else number


def check_seed(seed: Any) -> int:
    if seed is None:
        seed = np.random.default_rng()
    number = whole_number(seed)
    if number is None and isinstance(seed, np.random.Generator):
        # Below 2**53 a seed survives any JSON reader.
        return int(seed.integers(2**53))
    if number is None or not 0 <= number < 2**64:
        raise InputError(
            f"seed must be a whole number from 0 to 2**64 - 1 or a NumPy Generator, not {seed!r}"
        )
    return number


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {progress!r}")
