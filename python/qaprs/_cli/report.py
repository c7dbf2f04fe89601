"""`qaprs report`: tables, comparisons and plots from a campaign's folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from qaprs import _io
from qaprs._cli.console import note, stdout
from qaprs._errors import InputError

if TYPE_CHECKING:
    from qaprs.bench import Report

_MOST_ROWS_IN_A_SUMMARY_TABLE = 30


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The --out folder of qaprs bench.")],
    format: Annotated[
        str, Option("--format", metavar="FORMAT", help="table, markdown, csv or latex.")
    ] = "table",
    by: Annotated[
        list[str] | None,
        Option(metavar="GROUP", help="instance, type, family or overall. Repeats."),
    ] = None,
    paper: Annotated[
        bool, Option("--paper", help="Set the paper's figures beside those by type and overall.")
    ] = False,
    compare: Annotated[
        tuple[str, str] | None,
        Option(metavar="A B", help="Test two algorithms against each other, start by start."),
    ] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw quality against time, and time to target."),
    ] = None,
    target_gap: Annotated[
        float | None, Option(metavar="PERCENT", help="The gap that the plot takes as its target.")
    ] = None,
) -> None:
    """Report on a campaign, finished or not."""
    from qaprs.bench import Report

    if target_gap is not None and plot is None:
        raise InputError("--target-gap is the target of a plot. Add --plot FILE.")
    if plot is not None:
        _io.check_picture(plot)
    results, format = Report(folder), format.lower()
    if format == "table":
        _print_tables(results, by or [], paper=paper, compare=compare)
    else:
        stdout().out(results.render(format, by=by, paper=paper, compare=compare), end="")
    if format == "csv":  # The other formats have room for these.
        for alert in results._alerts():
            note(alert, style="bold red")
    if plot is not None:
        results.plot(plot, target_gap=target_gap)


def print_summary(results: "Report") -> None:
    """The tables that are short enough to take in, less those that repeat one another."""
    by_length = {len(results.rows(by)): by for by in ("type", "overall", "instance")}
    short = [
        by_length[length]
        for length in sorted(by_length, reverse=True)
        if length <= _MOST_ROWS_IN_A_SUMMARY_TABLE
    ]
    _print_tables(results, short or ["overall"], paper=False, compare=None)


def _print_tables(
    results: "Report", by: list[str], *, paper: bool, compare: tuple[str, str] | None
) -> None:
    from qaprs.bench._terminal import Rendering

    stdout().print(Rendering(results._document(by, paper, compare)), crop=False)
