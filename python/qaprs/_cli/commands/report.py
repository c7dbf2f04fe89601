"""`qaprs report`: tables, comparisons and plots from a campaign's folder."""

from collections.abc import Sequence
from pathlib import Path

import click

from qaprs import _io
from qaprs._cli.console import note, stdout
from qaprs._cli.options.common import PATH
from qaprs._errors import InputError
from qaprs.bench import Report
from qaprs.bench._reporting.terminal import Rendering

_MOST_ROWS_IN_A_SUMMARY_TABLE = 30


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--format", metavar="FORMAT", default="table", help="table, markdown, csv or latex.")
@click.option(
    "--by", metavar="GROUP", multiple=True, help="instance, type, family or overall. Repeats."
)
@click.option(
    "--paper", is_flag=True, help="Set the paper's figures beside those by type and overall."
)
@click.option(
    "--compare", metavar="A B", nargs=2, help="Test one algorithm against another, start by start."
)
@click.option(
    "--plot", metavar="FILE", type=PATH, help="Draw quality against time, and time to target."
)
@click.option(
    "--target-gap", metavar="PERCENT", type=float, help="The gap that the plot takes as its target."
)
def report(
    folder: Path,
    format: str,
    by: Sequence[str],
    paper: bool,
    compare: tuple[str, str] | None,
    plot: Path | None,
    target_gap: float | None,
) -> None:
    """Report on a campaign, finished or not.

    DIR is the --out folder of qaprs bench.
    """
    if target_gap is not None and plot is None:
        raise InputError("--target-gap is the target of a plot. Add --plot FILE.")
    if plot is not None:
        _io.check_picture(plot)
    results, format = Report(folder), format.lower()
    if format == "table":
        _print_tables(results, by, paper=paper, compare=compare)
    else:
        stdout().out(results.render(format, by=by, paper=paper, compare=compare), end="")
    if format == "csv":  # The other formats have room for these.
        for alert in results._alerts():
            note(alert, style="bold red")
    if plot is not None:
        results.plot(plot, target_gap=target_gap)


def print_summary(results: Report) -> None:
    """The tables that are short enough to take in, less those that repeat one another."""
    by_length = {len(results.rows(by)): by for by in ("type", "overall", "instance")}
    short = [
        by_length[length]
        for length in sorted(by_length, reverse=True)
        if length <= _MOST_ROWS_IN_A_SUMMARY_TABLE
    ]
    _print_tables(results, short or ["overall"], paper=False, compare=None)


def _print_tables(
    results: Report, by: Sequence[str], *, paper: bool, compare: tuple[str, str] | None
) -> None:
    stdout().print(Rendering(results._document(list(by), paper, compare)), crop=False)
