"""Checks the arguments of a search: its algorithm, limits, seed and threads."""

import difflib
import math
import os
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.axis import whole_number

ALGORITHMS = tuple(name for name, _, _ in _native.algorithms())
PAPER_ALGORITHMS = tuple(name for name, _, in_paper in _native.algorithms() if in_paper)

# The core applies these when it is given no limit.
DEFAULT_SECONDS, DEFAULT_PAPER_RUNS = 10.0, 1000

_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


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


def available_threads() -> int:
    """The CPUs this process may use, which affinity or a container's quota can limit."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError, ZeroDivisionError):
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        count = min(count, math.ceil(quota / period))
    return max(1, min(count, _native.MAX_THREADS))


def check_count(value: object, name: str, most: int = 2**63 - 1) -> int:
    count = whole_number(value)
    if count is None or count < 1:
        raise InputError(f"{name} must be a whole number, at least 1, not {value!r}")
    if count > most:
        raise InputError(f"{name} can be at most {most:,}, not {value!r}")
    return count


def check_threads(threads: int | None) -> int:
    if threads is None:
        return available_threads()
    return check_count(threads, "threads", _native.MAX_THREADS)


def check_positive(value: object, name: str) -> float:
    number = _finite(value)
    if number is None or number <= 0:
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")
    return number


def check_target(target: object, best_known: int | None) -> int | float:
    if isinstance(target, str) and target.lower() == "best":
        if best_known is None:
            raise InputError("target is 'best', but this problem has no best known cost")
        return best_known
    number = _finite(target)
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


def _finite(value: object) -> float | None:
    with suppress(OverflowError):
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    return None
