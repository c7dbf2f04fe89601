"""`qaprs solve`."""

import signal
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from qaprs import _instances, _io, _native, _plot, _settings, _solve
from qaprs._cli.console import note, print_json, printable
from qaprs._cli.display import count_text, problem_text
from qaprs._cli.options import PATH, Command, json_option, output_option, quiet_option, under
from qaprs._cli.outcome import describe_result, print_result
from qaprs._cli.progress import Watched, showing_progress
from qaprs._cli.signals import StopRequest, stop_requests
from qaprs._cli.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.target import parse_target
from qaprs._errors import InputError
from qaprs._result import Interrupted, Result, Snapshot

_search = under("Search")


@click.command(cls=Command, epilog=INSTANCE_HELP)
@click.argument("instance", required=False)
@_search("--algo", metavar="NAME", default="auto", help="See `qaprs algos`.")
@_search("--time-limit", metavar="S", type=float, help="Stop after this many seconds.")
@_search("--runs", metavar="N", type=int, help="Stop after N runs.")
@_search("--target", metavar="COST", help="Stop at this cost, or at `best` known.")
@_search("--seed", metavar="N", default=0, help="The same seed repeats a search.")
@_search("--threads", metavar="N", type=int, help="By default, all CPUs.")
@_search("--initial", metavar="FILE", type=PATH, help="Start from this layout.")
@_search("--scheduler", metavar="ADDRESS", help="Search on a Dask cluster.")
@output_option("--output", metavar="FILE", type=PATH, help="Save as .sln, .csv or .json.")
@output_option("--plot", metavar="FILE", type=PATH, help="Draw as .png, .svg or .pdf.")
@quiet_option
@json_option
@with_source
def solve(
    source: Source,
    instance: str | None,
    algo: str,
    time_limit: float | None,
    runs: int | None,
    target: str | None,
    seed: int,
    threads: int | None,
    initial: Path | None,
    scheduler: str | None,
    output: Path | None,
    plot: Path | None,
    quiet: bool,
    as_json: bool,
) -> None:
    """Search for the best layout. With no limit given, it takes 10 s at most."""
    algo = _settings.resolve_algorithm(algo)
    limits = _check_limits(time_limit, runs, seed, threads)
    _check_outputs(source.files(instance), output, plot)
    problem = source.load(instance)
    best_known = _instances.best_known(problem)
    if target is not None:
        limits["target"] = _settings.check_target(parse_target(target), best_known)
    start = None
    if initial is not None:
        solution = source.read_solution(initial, problem)
        start = problem._indices(solution.permutation, str(initial))
        for remark in solution.notes:
            note(f"{initial}: {remark}")

    if scheduler is None:
        limits["threads"] = _settings.check_threads(threads)
        search = partial(_solve.solve, problem, algo, initial=start, **limits)
        where = f"{count_text(limits['threads'], 'thread')}, {_native.kernel()} kernel"
    else:
        search = partial(_solve.solve, problem, algo, scheduler=scheduler, initial=start, **limits)
        where = f"the cluster at {printable(scheduler)}"
    title = f"Solving {problem_text(problem)} with {algo} on {where}"
    watched = Watched(
        title, algo, time_limit, runs, best_known, problem.maximize, target is not None
    )

    with stop_requests() as stop:
        # A cluster may be waiting for workers, and then reports no progress to stop it by.
        stop.raise_once = scheduler is not None
        result = _run(search, None if quiet else watched, stop)
        details = describe_result(problem, result, limits["threads"], start)
        try:
            if output is not None:
                _io.write_solution(output, problem, result.permutation, details)
        finally:
            if as_json:
                print_json(details)
            else:
                print_result(problem, result, details)
    if plot is not None:
        _plot.plot(problem, result, plot)
    if stop.signal_number or result.stop_reason == "interrupted":
        raise SystemExit(128 + (stop.signal_number or signal.SIGINT))


def _check_limits(
    time_limit: float | None, runs: int | None, seed: int, threads: int | None
) -> dict[str, Any]:
    """`solve` would check these too, but only after a large file had been read."""
    if time_limit is not None:
        _settings.check_positive(time_limit, "--time-limit")
    if runs is not None:
        _settings.check_count(runs, "--runs")
    if threads is not None:
        _settings.check_count(threads, "--threads", _native.MAX_THREADS)
    seed = _settings.check_seed(seed)
    return {
        "time_limit": time_limit,
        "runs": runs,
        "seed": seed,
        "threads": threads,
        "target": None,
    }


def _check_outputs(inputs: list[Path], output: Path | None, plot: Path | None) -> None:
    if output is not None:
        _io.check_output(output)
        if output.exists() and any(map(output.samefile, filter(Path.exists, inputs))):
            raise InputError(f"--output {output} would overwrite one of the problem's own files")
    if plot is not None:
        _io.check_picture(plot)


def _run(search: Callable[..., Result], watched: Watched | None, stop: StopRequest) -> Result:
    with showing_progress(watched) if watched else nullcontext() as show:

        def progress(now: Snapshot) -> None:
            stop.check()
            if show:
                show(now)

        try:
            return search(progress=progress)
        except Interrupted as interrupted:
            return interrupted.result
        finally:
            stop.raise_once = False
