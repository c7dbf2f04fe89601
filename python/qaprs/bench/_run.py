"""Runs a campaign: feeds pieces to threads or a cluster, and stores each result as it comes."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from pathlib import Path

from qaprs import _cluster, _native
from qaprs._errors import InputError, InputNotice
from qaprs._problem import Problem
from qaprs._settings import available_threads, check_count, check_progress
from qaprs.bench import _arguments, _peer, _store, _suites, _threads, _work
from qaprs.bench._pieces import Coverage, pending
from qaprs.bench._plan import Plan
from qaprs.bench._progress import Progress, Tracker
from qaprs.bench._report import Report
from qaprs.bench._writer import Writer, open_writer

# Enough that no core waits while this thread draws a table or syncs the file.
_PIECES_QUEUED_PER_JOB = 16
_SECONDS_BETWEEN_SNAPSHOTS = 0.25


def run(
    instances: _suites.Source | Iterable[_suites.Source] = _suites.DEFAULT_SUITE,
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
    peers: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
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
        peers: other solvers, as a mapping from name to command template.
        jobs: how many trials run at once on this machine. The default fills its CPUs.
        scheduler: the address of a Dask scheduler, to run on its workers instead.
        progress: called a few times a second; returning True stops the campaign.
    """
    check_progress(progress)
    peers = dict(peers or {})
    names = _arguments.algorithms(algos, peers)
    settings = _arguments.settings(
        names,
        has_peers=bool(peers),
        runs=runs,
        time_limit=time_limit,
        seed=seed,
        seeds=seeds,
        target=target,
        threads=threads,
        relabel=relabel,
    )
    if jobs is None:
        jobs = max(1, available_threads() // settings.threads)
    elif scheduler is not None:
        raise InputError("On a cluster, the workers' threads set the number of jobs.")
    jobs = check_count(jobs, "jobs", _native.MAX_THREADS)
    gathered = _suites.gather(instances)
    plan = Plan(settings, names, peers, tuple(gathered))
    problems = {instance.name: problem for instance, problem in gathered.items()}
    _check_instances(plan, problems)

    starting = _threads.start(jobs) if scheduler is None else _cluster.connect(scheduler)
    with starting as pool, open_writer(Path(out), plan) as writer:
        _work_through(problems, pool, writer, progress)
    return Report(out)


def _check_instances(plan: Plan, problems: dict[str, Problem]) -> None:
    if plan.peers:
        for name, problem in problems.items():
            _peer.check_problem(name, problem)
    unknown = [instance.name for instance in plan.instances if instance.best_known is None]
    if plan.settings.target == "best" and unknown:
        message = f"No best known cost, and so no target, for {', '.join(unknown)}."
        warnings.warn(message, InputNotice, stacklevel=3)


def _work_through(
    problems: dict[str, Problem],
    pool: _threads.Threads | _cluster.Cluster,
    writer: Writer,
    progress: Callable[[Progress], object] | None,
) -> None:
    plan = writer.plan
    done = Coverage(plan)
    tracker = Tracker(plan, _store.read_pieces(writer.path, plan, done))
    pieces = pending(plan, done)
    under_way, next_snapshot = 0, 0.0
    while True:
        room = _PIECES_QUEUED_PER_JOB * max(pool.slots, 1) - under_way
        for piece in islice(pieces, max(room, 0)):
            pool.submit(_work.perform, problems[piece.instance.name], piece)
            under_way += 1
        if progress and (time.monotonic() >= next_snapshot or not under_way):
            next_snapshot = time.monotonic() + _SECONDS_BETWEEN_SNAPSHOTS
            if progress(tracker.snapshot(pool.slots)) is True:
                return
        if not under_way:
            return
        if finished := pool.collect(_SECONDS_BETWEEN_SNAPSHOTS):
            writer.append(finished)
            tracker.add(finished)
            under_way -= 1
