"""The commands."""

from typing import Annotated

import typer

from qaprs import _native
from qaprs._cli.algos import algos
from qaprs._cli.bench import bench
from qaprs._cli.console import stdout
from qaprs._cli.evaluate import evaluate
from qaprs._cli.fetch import fetch
from qaprs._cli.info import info
from qaprs._cli.report import report
from qaprs._cli.solve import solve

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        stdout().out(f"qaprs {_native.VERSION}")
        raise typer.Exit


@app.callback()
def _qaprs(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve Quadratic Assignment Problems. Try: qaprs solve tai50a"""


app.command()(solve)
app.command("eval")(evaluate)
app.command()(info)
app.command()(algos)
app.command()(fetch)
app.command()(bench)
app.command()(report)
