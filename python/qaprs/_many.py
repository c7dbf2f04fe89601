"""Many problems at once, a thread to each."""

import threading
from collections.abc import Callable, Iterable
from contextvars import copy_context
from typing import Any

from qaprs import _settings
from qaprs._errors import InputError
from qaprs._problem import FloorProblem, PairwiseProblem, Problem, check_problem
from qaprs._result import Interrupted, Result
from qaprs._search import wants_to_stop
from qaprs._solve import solve

_SECONDS_BETWEEN_REPORTS = 0.1
_NOT_OFFERED = {
    "scheduler": "solve_many runs on this machine; on a cluster, use qaprs.bench",
    "checkpoint": "a checkpoint is for one problem; use solve",
    "checkpoint_every": "a checkpoint is for one problem; use solve",
}


def solve_many(
    problems: Iterable[Problem | PairwiseProblem | FloorProblem],
    algo: str = "auto",
    *,
    seed: Any = 0,
    threads: int | None = None,
    progress: Callable[[int], object] | None = None,
    **options: Any,
) -> list[Result]:
    """Solve each problem on one thread, several at once, and return the results in order.

    Args:
        problems: What to solve.
        algo: As for `solve`.
        seed: Each problem gets this one, so its result is that of `solve` with `threads=1`.
        threads: How many problems are solved at once. By default, the CPUs this process may use.
        progress: Called on this thread about ten times a second, with the number finished.
            Returning True ends the searches in hand, and leaves out the problems not yet begun.
        options: The other arguments of `solve`, such as `time_limit`, which hold for each problem.

    Raises:
        InputError: The first that a problem raises, with its position. `results` has the others
            so far, and None where there is none.
        Interrupted: On Ctrl-C, with `results` likewise.
    """
    for name in (name for name in _NOT_OFFERED if options.get(name) is not None):
        raise InputError(_NOT_OFFERED[name])
    if not isinstance(problems, Iterable):
        raise InputError(f"problems must be a list of problems, not {type(problems).__name__}")
    _settings.check_progress(progress)
    options |= {"algo": _settings.resolve_algorithm(algo), "seed": _settings.check_seed(seed)}
    batch = _Batch(list(problems), options)
    try:
        batch.run(_settings.check_threads(threads), progress)
    except KeyboardInterrupt:
        if not (found := [result for result in batch.results if result]):
            raise
        interrupted = Interrupted(found[-1])
        vars(interrupted)["results"] = batch.results
        raise interrupted from None
    if batch.failures:
        position, error = min(batch.failures.items())
        raise _placed(error, position, batch.results)
    return [result for result in batch.results if result]


def _placed(error: BaseException, position: int, results: list[Result | None]) -> BaseException:
    if isinstance(error, InputError):
        error.args = (f"problems[{position}]: {error}", *error.args[1:])
    vars(error)["results"] = results
    return error


class _Batch:
    """The threads take the problems in order."""

    def __init__(self, problems: list[Any], options: dict[str, Any]) -> None:
        self.results: list[Result | None] = [None] * len(problems)
        self.failures: dict[int, BaseException] = {}
        for position, problem in enumerate(problems):
            try:
                if not isinstance(problem, PairwiseProblem | FloorProblem):
                    check_problem(problem)
            except InputError as error:
                raise _placed(error, position, self.results) from None
        self._waiting, self._options = enumerate(problems), options
        self._lock, self._is_stopped, self._finished = threading.Lock(), False, 0

    def run(self, threads: int, progress: Callable[[int], object] | None) -> None:
        ended = [threading.Event() for _ in range(min(threads, len(self.results)))]
        started = 0
        try:
            for event in ended:
                threading.Thread(target=copy_context().run, args=(self._work, event)).start()
                started += 1
            for event in ended:
                while not event.wait(_SECONDS_BETWEEN_REPORTS):
                    if (
                        progress
                        and not self._is_stopped
                        and wants_to_stop(progress(self._finished))
                    ):
                        self._is_stopped = True
        finally:
            self._is_stopped = True
            for event in ended[:started]:
                event.wait()

    def _work(self, ended: threading.Event) -> None:
        try:
            while not self._is_stopped and not self.failures:
                with self._lock:
                    position, problem = next(self._waiting, (0, None))
                if problem is None:
                    return
                self.results[position] = solve(
                    problem, threads=1, progress=lambda _: self._is_stopped, **self._options
                )
                with self._lock:
                    self._finished += 1
        except Exception as error:
            self.failures[position] = error
        finally:
            ended.set()
