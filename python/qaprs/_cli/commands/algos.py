"""`qaprs algos`."""

import click
from rich.text import Text

from qaprs import _native
from qaprs._cli.console import stdout

_NESTED = [
    ("ils:INNER", "ils with another search inside, such as ils:vKLS"),
    ("memetic:INNER", "memetic with another search inside, such as memetic:tabu"),
]


@click.command()
def algos() -> None:
    """List every algorithm, a line each."""
    known = _native.algorithms()
    ours = [(name, summary) for name, summary, in_paper in known if not in_paper]
    papers = [(name, summary) for name, summary, in_paper in known if in_paper]
    width = max(len(name) for name, _ in papers + _NESTED) + 2
    for name, summary in ours + _NESTED + papers:
        stdout().print(Text.assemble((name.ljust(width), "bold"), summary), soft_wrap=True)
