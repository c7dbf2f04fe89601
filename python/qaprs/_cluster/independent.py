"""Searches of one problem that owe nothing to each other, one for each thread of each worker."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice, zip_longest

from qaprs import _settings
from qaprs._cluster.searches import Searches
from qaprs._cluster.share import HandedIn
from qaprs._settings import SearchSettings

_RUNS_BETWEEN_OPEN_ENDED_SHARES = 2**40
# Into how many shares the paper's runs are cut while it is not known how many workers will come.
_SHARES_FOR_UNSEEN_WORKERS = 32


class Independent(Searches):
    def _tend(self) -> None:
        """A share is submitted even with no worker, since that is what makes a cluster grow."""
        settings, seats, started = self._settings, self._cluster.seats(), len(self._shares)
        if started and (settings.runs or not (settings.time_limit or settings.target is not None)):
            return
        wanted = max(len(seats), 1)
        if not seats and settings.runs and settings.algo in _settings.PAPER_ALGORITHMS:
            wanted = _SHARES_FOR_UNSEEN_WORKERS
        wanted = 1 if settings.algo == "exact" else min(wanted, settings.runs or wanted)
        if started:
            seats = self._cluster.free_seats()
        shares = list(islice(_divided(settings, wanted), started, max(wanted, started)))
        for share, worker in zip_longest(shares, seats[: len(shares)]):
            self._start(share, worker)

    def _take(self, handed_in: HandedIn) -> None:
        super()._take(handed_in)
        if handed_in.checkpoint:
            # `exact` has only one share here, so what that leaves open is all that is open.
            self._earlier = self._earlier._replace(proof=handed_in.checkpoint.proof)


def _divided(settings: SearchSettings, shares: int) -> Iterator[SearchSettings]:
    """The paper's algorithms divide their runs up, so `runs` gives the answer it gives locally.

    The others search from the seeds `seed`, `seed + 1` and so on.
    """
    runs = settings.runs
    if settings.algo != "exact":
        settings = replace(settings, checkpoint_every=None)
    for index in count():
        first_run, share = index * _RUNS_BETWEEN_OPEN_ENDED_SHARES, None
        if runs is not None:
            first_run = runs * index // shares
            share = runs * (index + 1) // shares - first_run
        if settings.algo in _settings.PAPER_ALGORITHMS:
            # Only the first descent starts from `initial`, but all count their moves from it.
            counted = settings.max_moves is not None or settings.move_cost is not None
            initial = settings.initial if counted or not index else None
            yield replace(settings, runs=share, first_run=first_run, initial=initial)
        else:
            yield replace(settings, runs=share, seed=(settings.seed + index) % 2**64)
