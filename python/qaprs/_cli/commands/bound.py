"""`qaprs bound`."""

import time

import click

from qaprs import _instances, _native, _settings, _solve
from qaprs._cli.console import print_json
from qaprs._cli.options.common import Command, json_option, quiet_option, under
from qaprs._cli.options.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.showing import display, outcome
from qaprs._cli.showing.progress import showing_bound
from qaprs._cli.signals import stop_requests
from qaprs._result import Snapshot, gap_percent

_effort = under("Effort")


@click.command(cls=Command, epilog=INSTANCE_HELP)
@click.argument("instance", required=False)
@_effort("--time-limit", metavar="S", type=float, help="More time gives a stronger bound.")
@_effort("--threads", metavar="N", type=int, help="By default, all CPUs.")
@quiet_option
@json_option
@with_source
def bound(
    source: Source,
    instance: str | None,
    time_limit: float | None,
    threads: int | None,
    quiet: bool,
    as_json: bool,
) -> None:
    """Work out a cost that no layout can beat."""
    if time_limit is not None:
        _settings.check_positive(time_limit, "--time-limit")
    if threads is not None:
        _settings.check_count(threads, "--threads", _native.MAX_THREADS)
    with outcome.reporting_infeasible(as_json):
        problem = source.load(instance)
    best_known = _instances.best_known(problem)
    title = f"Bounding {display.problem_text(problem)}"
    began = time.monotonic()
    with stop_requests() as stop:
        with outcome.reporting_infeasible(as_json), showing_bound(None if quiet else title) as show:

            def progress(now: Snapshot) -> bool:
                show(now)
                return stop.signal_number is not None

            value = _solve.lower_bound(problem, time_limit, threads=threads, progress=progress)
        seconds = time.monotonic() - began
        # A bound lies on the good side of the best known cost.
        gap = gap_percent(value, best_known, not problem.maximize)
        if as_json:
            setting = {"instance": problem.name, "n": problem.n, "maximize": problem.maximize}
            known = {"best_known": best_known, "gap_percent": gap}
            print_json(setting | {"bound": value} | known | {"seconds": seconds})
        else:
            facts = {"Instance": display.problem_text(problem)}
            facts["Upper bound" if problem.maximize else "Lower bound"] = display.cost_text(value)
            if best_known is not None:
                facts |= {"Best known": str(best_known), "Gap": display.gap_text(gap)}
            display.print_facts(facts | {"Time": f"{seconds:.2f} s"})
    if stop.signal_number:
        raise SystemExit(128 + stop.signal_number)
