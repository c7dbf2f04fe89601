"""Feeds a campaign's pieces to threads or a cluster, and stores each result as it comes."""

import time
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from qaprs import _cluster
from qaprs._problem import Problem
from qaprs._settings import SearchSettings
from qaprs.bench import _store
from qaprs.bench._pieces import Coverage, pending
from qaprs.bench._plan import Plan
from qaprs.bench._running import threads, work
from qaprs.bench._running.progress import Progress, Tracker
from qaprs.bench._running.writer import open_writer

# Enough that no core waits while this thread draws a table or syncs the file.
_PIECES_QUEUED_PER_JOB = 16
_SECONDS_BETWEEN_SNAPSHOTS = 0.25


def work_through(
    plan: Plan,
    searches: Mapping[str, tuple[Problem, SearchSettings]],
    folder: Path,
    *,
    jobs: int,
    scheduler: Any,
    progress: Callable[[Progress], object] | None,
) -> None:
    """Do whatever `folder` lacks of the plan, until that is nothing or `progress` returns True."""
    starting = threads.start(jobs) if scheduler is None else _cluster.connect(scheduler)
    with starting as pool, open_writer(folder, plan) as writer:
        done = Coverage(writer.plan)
        tracker = Tracker(writer.plan, _store.read_pieces(writer.path, writer.plan, done))
        pieces = pending(writer.plan, done)
        under_way, next_snapshot = 0, 0.0
        while True:
            room = _PIECES_QUEUED_PER_JOB * max(pool.slots, 1) - under_way
            for piece in islice(pieces, max(room, 0)):
                problem, search = searches[piece.instance.name]
                pool.submit(work.perform, problem, (piece, search))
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
