"""Checks a campaign, runs it, and opens its report."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from qaprs import _native
from qaprs._cpus import available_threads
from qaprs._errors import InputError, notice
from qaprs._settings import check_count, check_progress
from qaprs.bench._plan import Plan
from qaprs.bench._reporting.report import Report
from qaprs.bench._running import arguments, peer, searches, suites
from qaprs.bench._running.progress import Progress
from qaprs.bench._running.schedule import work_through


def run(
    instances: suites.Source | Iterable[suites.Source] = suites.DEFAULT_SUITE,
    algos: str | Iterable[str] | None = None,
    *,
    out: str | os.PathLike[str],
    runs: int | None = None,
    time_limit: float | None = None,
    seeds: int | None = None,
    seed: int = 0,
    target: int | float | str | None = None,
    threads: int = 1,
    relabel: bool = False,
    initial: Any = None,
    max_moves: int | None = None,
    move_cost: Any = None,
    peers: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Report:
    """Run every algorithm on every instance, or resume the same campaign in the folder `out`.

    Args:
        instances: problems, files, folders, known names or the suites `builtin`, `paper`,
            `hard21` and `qaplib`.
        algos: algorithm names, `paper` standing for its 22. That is the default without peers.
        runs, time_limit: the limit on each trial; one or the other. The default is 1000 runs
            for the paper's algorithms alone, and otherwise 10 seconds.
        seeds: how many trials to make of each algorithm and instance, from `seed` upwards.
        target: a cost, or `best` for the best known one, that ends a trial when reached.
        threads: threads within each trial.
        relabel: renumber each instance at random, by the trial's seed.
        initial, max_moves, move_cost: as in `solve`, for every trial.
        peers: other solvers, as a mapping from name to command template.
        jobs: how many trials run at once on this machine. The default fills its CPUs.
        scheduler: a Dask scheduler's address, or a client, to run on its workers instead.
        progress: called a few times a second; returning True stops the campaign.
    """
    check_progress(progress)
    peers = dict(peers or {})
    names = arguments.algorithms(algos, peers)
    settings = arguments.settings(
        names,
        has_peers=bool(peers),
        runs=runs,
        time_limit=time_limit,
        seed=seed,
        seeds=seeds,
        target=target,
        threads=threads,
        relabel=relabel,
        max_moves=max_moves,
    )
    if jobs is None:
        jobs = max(1, available_threads() // settings.threads)
    elif scheduler is not None:
        raise InputError("On a cluster, the workers' threads set the number of jobs.")
    jobs = check_count(jobs, "jobs", _native.MAX_THREADS)
    own = [name for name in names if name not in peers]
    planned, searched = [], {}
    for instance, problem in suites.gather(instances).items():
        if peers:
            peer.check_problem(instance.name, problem, has_initial=initial is not None)
        instance, search = searches.settle(
            instance, problem, settings, own, initial=initial, move_cost=move_cost
        )
        planned.append(instance)
        searched[instance.name] = problem, search
    unknown = [instance.name for instance in planned if instance.best_known is None]
    if settings.target == "best" and unknown:
        notice(f"No best known cost, and so no target, for {', '.join(unknown)}.")
    plan = Plan(settings, names, peers, tuple(planned))
    work_through(plan, searched, Path(out), jobs=jobs, scheduler=scheduler, progress=progress)
    return Report(out)
