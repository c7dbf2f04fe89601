"""Checks what was asked of a campaign, and fills in the defaults."""

from collections.abc import Iterable, Mapping
from typing import Literal

from qaprs import _native
from qaprs._errors import InputError
from qaprs._settings import (
    PAPER_ALGORITHMS,
    check_count,
    check_positive,
    check_seed,
    check_target,
    check_threads,
    resolve_algorithm,
)
from qaprs.bench._plan import Cost, Settings
from qaprs.bench._running import peer

DEFAULT_RUNS = 1000
DEFAULT_TIME_LIMIT = 10.0
_MOST_SEEDS = 1_000_000


def algorithms(algos: str | Iterable[str] | None, peers: Mapping[str, str]) -> tuple[str, ...]:
    """Canonical names without repeats, then the peers' names."""
    names: list[str] = []
    if algos is None:
        algos = [] if peers else ["paper"]
    for algo in [algos] if isinstance(algos, str) else algos:
        names += PAPER_ALGORITHMS if str(algo).lower() == "paper" else [resolve_algorithm(algo)]
    for name, command in peers.items():
        if not name.strip() or not name.isprintable():
            raise InputError(f"A peer needs a name of printable characters, not {name!r}.")
        if _native.canonical_name(name):
            raise InputError(f"The peer {name} has the name of one of qaprs's own algorithms.")
        peer.check_command(name, command)
    if not names and not peers:
        raise InputError("A campaign needs at least one algorithm or peer.")
    return (*dict.fromkeys(names), *peers)


def settings(
    names: tuple[str, ...],
    *,
    has_peers: bool,
    runs: int | None,
    time_limit: float | None,
    seed: int,
    seeds: int | None,
    target: Cost | str | None,
    threads: int,
    relabel: bool,
    max_moves: int | None,
) -> Settings:
    if runs is not None and time_limit is not None:
        raise InputError("Give a campaign a number of runs or a time limit, not both.")
    if runs is not None and has_peers:
        raise InputError("A peer needs a time limit, not a number of runs.")
    if runs is None and time_limit is None:
        if set(names) <= set(PAPER_ALGORITHMS):
            runs = DEFAULT_RUNS
        else:
            time_limit = DEFAULT_TIME_LIMIT
    seeds = None if seeds is None else check_count(seeds, "seeds", _MOST_SEEDS)
    seed = check_seed(seed)
    check_seed(seed + (seeds or 1) - 1)
    return Settings(
        runs=None if runs is None else check_count(runs, "runs"),
        time_limit=None if time_limit is None else check_positive(time_limit, "time_limit"),
        seed=seed,
        seeds=seeds,
        target=_target(target),
        threads=check_threads(threads),
        relabel=bool(relabel),
        max_moves=None if max_moves is None else check_count(max_moves, "max_moves", least=0),
    )


def _target(target: Cost | str | None) -> Cost | Literal["best"] | None:
    if target is None:
        return None
    return "best" if str(target).lower() == "best" else check_target(target, None)
