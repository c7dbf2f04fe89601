"""`qaprs bench`: run a campaign, or resume it."""

import signal
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from qaprs._cli.console import printable, stderr
from qaprs._cli.signals import stop_requests
from qaprs._cli.target import parse_target
from qaprs._errors import InputError

_LIMITS = "Trials"
_WHERE = "Where it runs"


def bench(
    instances: Annotated[
        list[str] | None,
        Argument(
            metavar="INSTANCE...",
            help="Files, folders, names, or the suites paper, hard21, qaplib and builtin.",
            show_default="builtin",
        ),
    ] = None,
    algo: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="An algorithm, or paper for all 22. Repeats.", show_default="paper"
        ),
    ] = None,
    peer: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=COMMAND",
            help="Another solver, which prints a permutation. Its command takes {instance}, "
            "{seconds} and {seed}. Repeats.",
        ),
    ] = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for results. The same command resumes.")
    ] = Path("qaprs-results"),
    runs: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Runs in each trial; 1000 by default for the paper's algorithms.",
            rich_help_panel=_LIMITS,
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Seconds for each trial; 10 by default with any other algorithm.",
            rich_help_panel=_LIMITS,
        ),
    ] = None,
    seeds: Annotated[
        int | None,
        Option(
            metavar="K",
            help="Repeat with K seeds, and average each trial's best cost.",
            rich_help_panel=_LIMITS,
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The first seed.", rich_help_panel=_LIMITS)] = 0,
    target: Annotated[
        str | None,
        Option(metavar="COST|best", help="End a trial at this cost.", rich_help_panel=_LIMITS),
    ] = None,
    relabel: Annotated[
        bool,
        Option("--relabel", help="Renumber each instance at random.", rich_help_panel=_LIMITS),
    ] = False,
    threads: Annotated[
        int, Option(metavar="N", help="Threads within each trial.", rich_help_panel=_WHERE)
    ] = 1,
    jobs: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Trials at once; by default enough to fill the CPUs.",
            rich_help_panel=_WHERE,
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=_WHERE),
    ] = None,
    quiet: Annotated[bool, Option("--quiet", help="Show no progress.")] = False,
) -> None:
    """Run algorithms on instances, keeping every result as it finishes."""
    from qaprs._cli.bench_live import watch
    from qaprs._cli.report import print_summary
    from qaprs.bench import run

    try:
        with stop_requests() as stop, watch(quiet=quiet) as progress:
            stop.raise_once = True
            report = run(
                instances or "builtin",
                algo or None,
                out=out,
                runs=runs,
                time_limit=time_limit,
                seeds=seeds,
                seed=seed,
                target=None if target is None else parse_target(target),
                threads=threads,
                relabel=relabel,
                peers=_peers(peer or []),
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        stderr().out(
            f"Stopped. What had finished is in {printable(out)}; the same command resumes."
        )
        raise Exit(128 + (stop.signal_number or signal.SIGINT)) from None
    print_summary(report)
    if not quiet:
        stderr().out(f"For the full report: qaprs report {printable(out)}")


def _peers(options: list[str]) -> dict[str, str]:
    peers: dict[str, str] = {}
    for option in options:
        name, equals, command = option.partition("=")
        if not equals:
            raise InputError(f"--peer takes NAME=COMMAND, not {option!r}.")
        if peers.setdefault(name.strip(), command) != command:
            raise InputError(f"Two peers are named {name}.")
    return peers
