"""`qaprs solve`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from qaprs import _instances, _io, _launch, _native, _settings, _solve
from qaprs._cli import pairwise, searching
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.change import Change, with_change
from qaprs._cli.options.common import PATH, Command, json_option, output_option, quiet_option, under
from qaprs._cli.options.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.options.target import parse_target
from qaprs._cli.outputs import Outputs
from qaprs._cli.showing import outcome
from qaprs._cli.showing.display import problem_text
from qaprs._cli.showing.progress import Watched
from qaprs._cli.signals import stop_requests
from qaprs._errors import InputError, collecting_notices
from qaprs._input.wording import counted
from qaprs._present.summary import Style, Summary
from qaprs._present.wording import printable
from qaprs._problem import PairwiseProblem, Problem

_search = under("Search")


@click.command(cls=Command, epilog=INSTANCE_HELP)
@click.argument("instance", required=False)
@_search("--algo", metavar="NAME", default="auto", help="See `qaprs algos`.")
@_search("--time-limit", metavar="S", type=float, help="Stop after this many seconds.")
@_search("--runs", metavar="N", type=int, help="Stop after N runs.")
@_search("--target", metavar="COST", help="Stop at this cost, or at `best` known.")
@_search("--seed", metavar="N", default=0, help="The same seed repeats a search.")
@_search("--threads", metavar="N", type=int, help="By default, all CPUs.")
@_search("--keep", metavar="N", default=1, help="Find the N best layouts that really differ.")
@_search("--scheduler", metavar="ADDRESS", help="Search on a Dask cluster.")
@_search("--checkpoint", metavar="FILE", type=PATH, help="Keep the state here, and go on from it.")
@_search("--checkpoint-every", metavar="S", default=60.0, help="Seconds between checkpoints.")
@with_change
@output_option(
    "--output",
    metavar="FILE",
    type=PATH,
    multiple=True,
    help="Save as .sln, .csv, .json, .part, .rankfile or .hosts, or as a plan in .html or .xlsx. "
    "A floor plan also saves as .svg, .png, .pdf or .dxf. May be repeated.",
)
@output_option("--plot", metavar="FILE", type=PATH, help="Draw as .png, .svg or .pdf.")
@output_option("--title", metavar="TEXT", help="The heading of the plan and the plot.")
@output_option("--unit", metavar="TEXT", help='The unit of the cost, such as "m a week".')
@output_option("--colour-by", metavar="COLUMN", help="Colour the map by a column of the files.")
@quiet_option
@json_option
@with_source
def solve(
    source: Source,
    instance: str | None,
    change: Change,
    output: tuple[Path, ...],
    plot: Path | None,
    title: str | None,
    unit: str | None,
    colour_by: str | None,
    quiet: bool,
    as_json: bool,
    **search: Any,
) -> None:
    """Search for the best layout. With no limit given, it takes 10 s at most."""
    _check_search(search)
    outputs = Outputs(output, plot)
    files, style = source.files(instance) + _files(change.move_cost), Style(title, unit, colour_by)
    if checkpoint := search["checkpoint"]:
        for path in filter(None, (*output, plot)):
            if path.resolve() == checkpoint.resolve():
                raise InputError(f"{path} cannot be both the checkpoint and an output")
    if source.is_floor:
        from qaprs._cli import floors

        floors.check(outputs, files, _files(change.initial))
        with outcome.reporting_infeasible(as_json):
            floors.solve(
                source.load_floor(instance), search, change, outputs, style, quiet, as_json
            )
        return
    outputs.check(files, _files(change.initial))
    with outcome.reporting_infeasible(as_json), collecting_notices() as notices:
        problem = source.load_any(instance, change.initial)
        if isinstance(problem, PairwiseProblem):
            pairwise.solve(problem, search, change, outputs, quiet, as_json)
            return
        search |= change.load(source, problem)
        launches = _launch.commands(output, problem)
    style.check(problem)
    best_known = _instances.best_known(problem)
    if search["target"] is not None:
        search["target"] = _settings.check_target(parse_target(search["target"]), best_known)
    readings = _io.readings(problem)
    sentences = [reading.sentence() for reading in readings]
    if sentences and not as_json:
        stdout().print(*map(printable, sentences), "", sep="\n", soft_wrap=True)
    setting = outcome.describe_setting(problem, search["threads"], readings)

    with stop_requests() as stop:
        # A cluster may be waiting for workers, and then reports no progress to stop it by.
        stop.raise_once = search["scheduler"] is not None
        watched = None if quiet else _watched(problem, best_known, search)
        with outcome.reporting_infeasible(as_json):
            result = searching.run(partial(_solve.solve, problem, **search), watched, stop)
        notices += result._terms.notices
        summary = Summary(problem, result, search["initial"], sentences, notices, style)

        def describe() -> dict[str, Any]:
            return setting | outcome.describe_result(summary, launches)

        try:
            outputs.save_solutions(summary, describe)
        finally:
            with outputs.trying():
                if as_json:
                    print_json(describe())
                else:
                    outcome.print_result(summary, launches)
        outputs.save_plans(summary, lambda: stop.signal_number is not None)
    outputs.save_plot(summary)
    outputs.raise_failures()
    searching.exit_if_stopped(result, stop)


def _check_search(search: dict[str, Any]) -> None:
    """`solve` would check these too, but only after a large file had been read."""
    search["algo"] = _settings.resolve_algorithm(search["algo"])
    search["seed"] = _settings.check_seed(search["seed"])
    if search["time_limit"] is not None:
        _settings.check_positive(search["time_limit"], "--time-limit")
    if search["runs"] is not None:
        _settings.check_count(search["runs"], "--runs")
    _settings.check_positive(search["checkpoint_every"], "--checkpoint-every")
    _settings.check_count(search["keep"], "--keep")
    if search["threads"] is not None:
        _settings.check_count(search["threads"], "--threads", _native.MAX_THREADS)
    elif search["scheduler"] is None:
        search["threads"] = _settings.available_threads()


def _files(given: object) -> list[Path]:
    return [Path(_io.address(str(given)).file)] if isinstance(given, Path) else []


def _watched(problem: Problem, best_known: int | None, search: dict[str, Any]) -> Watched:
    if search["scheduler"] is None:
        where = f"{counted(search['threads'], 'thread')}, {_native.kernel()} kernel"
    else:
        where = f"the cluster at {printable(search['scheduler'])}"
    title = f"Solving {problem_text(problem)} with {search['algo']} on {where}"
    limits = search["algo"], search["time_limit"], search["runs"]
    return Watched(title, *limits, best_known, problem.maximize, search["target"] is not None)
