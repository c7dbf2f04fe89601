"""`qaprs bench`: run a campaign, or resume it."""

import signal
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from qaprs._cli.commands.report import print_summary
from qaprs._cli.console import stderr
from qaprs._cli.options.change import Change, with_change
from qaprs._cli.options.common import PATH, Command, output_option, quiet_option, under
from qaprs._cli.options.source import Source, with_source
from qaprs._cli.options.target import parse_target
from qaprs._cli.showing.bench_live import watch
from qaprs._cli.signals import stop_requests
from qaprs._errors import InputError
from qaprs._present.wording import printable
from qaprs._problem import Problem
from qaprs.bench import run
from qaprs.bench._running import suites

_solvers, _trials, _where = under("Solvers"), under("Trials"), under("Where it runs")


@click.command(cls=Command)
@click.argument("instances", metavar="[INSTANCE]...", nargs=-1)
@_solvers(
    "--algo",
    metavar="NAME",
    multiple=True,
    help="An algorithm, or paper for all 22, which is the default. Repeats.",
)
@_solvers(
    "--peer",
    metavar="NAME=COMMAND",
    multiple=True,
    help="Another solver, which prints a permutation. Its command takes {instance}, {seconds} "
    "and {seed}. Repeats.",
)
@_trials(
    "--runs", metavar="N", type=int, help="Runs in each; 1000 by default for the paper's searches."
)
@_trials(
    "--time-limit", metavar="S", type=float, help="Seconds for each; 10 by default for any other."
)
@_trials(
    "--seeds", metavar="K", type=int, help="Repeat with K seeds, and average each one's best cost."
)
@_trials("--seed", metavar="N", default=0, help="The first seed.")
@_trials("--target", metavar="COST|best", help="End a trial at this cost.")
@_trials("--relabel", is_flag=True, help="Renumber each instance at random.")
@_where("--threads", metavar="N", default=1, help="Threads within each trial.")
@_where("--jobs", metavar="N", type=int, help="Trials at once; by default enough to fill the CPUs.")
@_where("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@output_option(
    "--out",
    metavar="DIR",
    type=PATH,
    default="qaprs-results",
    help="The folder for results. The same command resumes.",
)
@quiet_option
@with_change
@with_source
def bench(
    source: Source,
    change: Change,
    instances: tuple[str, ...],
    algo: tuple[str, ...],
    peer: tuple[str, ...],
    target: str | None,
    out: Path,
    quiet: bool,
    **settings: Any,
) -> None:
    """Run algorithms on instances, keeping every result.

    An INSTANCE is a file, a folder, a name, or one of the suites paper, hard21, qaplib and builtin,
    which is the default. Leave it out to give your own problem with --flow.
    """
    try:
        with stop_requests() as stop, watch(quiet=quiet) as progress:
            stop.raise_once = True
            problems = _problems(source, instances, change)
            if change.applies_to(source):
                problems = [*suites.gather(problems).values()]
                if len(problems) > 1:
                    raise InputError(f"--initial fits one instance, and there are {len(problems)}.")
                settings |= change.load(source, problems[0])
            report = run(
                problems,
                algo or None,
                out=out,
                target=None if target is None else parse_target(target),
                peers=_peers(peer),
                progress=progress,
                **settings,
            )
    except KeyboardInterrupt:
        stderr().out(
            f"Stopped. What had finished is in {printable(out)}; the same command resumes."
        )
        raise SystemExit(128 + (stop.signal_number or signal.SIGINT)) from None
    print_summary(report)
    if not quiet:
        stderr().out(f"For the full report: qaprs report {printable(out)}")


def _problems(source: Source, instances: Sequence[str], change: Change) -> Sequence[str | Problem]:
    """The options that describe a problem apply to each instance, or stand in place of one."""
    origin = click.get_current_context().get_parameter_source
    if all(origin(field.name) is ParameterSource.DEFAULT for field in fields(source)):
        return instances or [suites.DEFAULT_SUITE]
    return [*map(source.load, suites.members(instances))] or [source.load(None, change.initial)]


def _peers(options: tuple[str, ...]) -> dict[str, str]:
    peers: dict[str, str] = {}
    for option in options:
        name, equals, command = option.partition("=")
        if not equals:
            raise InputError(f"--peer takes NAME=COMMAND, not {option!r}.")
        if peers.setdefault(name.strip(), command) != command:
            raise InputError(f"Two peers are named {name}.")
    return peers
