"""`qaprs fetch`."""

import click
from rich.progress import BarColumn, DownloadColumn, Progress, TaskID, TextColumn

from qaprs import _instances
from qaprs._cli.console import stderr, stdout
from qaprs._present.wording import printable


@click.command(short_help="Download QAPLIB, so that its instances can be used by name.")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@click.option("--sha256", metavar="HEX", help="Also accept an archive with this checksum.")
def fetch(sources: tuple[str, ...], sha256: str | None) -> None:
    """Download QAPLIB into your cache, so that its instances can be used by name.

    A SOURCE is an address, a local archive or a folder to try in place of QAPLIB's mirrors.
    """
    console = stderr()
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn())
    bars: dict[str, TaskID] = {}
    with Progress(*columns, console=console, disable=not console.is_terminal) as display:

        def show(name: str, done: int, total: int | None) -> None:
            if name not in bars:
                bars[name] = display.add_task(printable(name), total=total)
                if not console.is_terminal:
                    console.out(f"Getting {printable(name)}")
            display.update(bars[name], completed=done, total=total)

        folder = _instances.fetch(*sources, sha256=sha256, progress=show)
    instances, solutions = (len(list(folder.glob(f"*.{kind}"))) for kind in ("dat", "sln"))
    stdout().out(f"{instances} instances and {solutions} solutions are in {printable(folder)}")
