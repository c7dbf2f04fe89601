"""How figures, facts and layouts are shown."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from rich.text import Text

from qaprs._cli.console import stdout
from qaprs._input.wording import counted
from qaprs._present import lists
from qaprs._present import table as tabular
from qaprs._present.flows import Indices
from qaprs._present.occupancy import Occupancy
from qaprs._present.wording import printable
from qaprs._problem import Problem

if TYPE_CHECKING:
    from rich.table import Column, Table

# More than these are for a file, not for a screen: items in a table, and numbers on one line.
_MOST_LISTED, _LONGEST_PERMUTATION = 200, 5000
_MOST_SPARES = 30
_WIDEST = 100


def cost_text(cost: float | None) -> str:
    if cost is None:
        return "-"
    return str(cost) if isinstance(cost, int) else f"{cost:.12g}"


def gap_text(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.3f}%"


def problem_text(problem: Problem) -> str:
    size = f"n = {problem.n}"
    if problem.m != problem.n:
        size = f"{counted(problem.m, 'item')}, {counted(problem.n, 'location')}"
    size += ", maximised" * problem.maximize
    return f"{printable(problem.name)} ({size})" if problem.name else size


def cost_facts(cost: float, best_known: int | None, gap: float | None) -> dict[str, str]:
    facts = {"Cost": cost_text(cost)}
    if best_known is not None:
        facts["Best known"] = str(best_known)
    if gap is not None:
        facts["Gap"] = gap_text(gap) + " (better than the best known)" * (gap < 0)
    return facts


def print_facts(facts: Mapping[str, str]) -> None:
    """A line each, never folded, so that a permutation can be copied or piped."""
    width = max(map(len, facts)) + 2
    for name, fact in facts.items():
        stdout().print(Text.assemble((name.ljust(width), "bold"), fact), soft_wrap=True)


def introduce(problem: Problem, layout: Indices) -> dict[str, str]:
    """The first facts about a layout. One that has names is printed ahead of them, as a table."""
    facts = {"Instance": problem_text(problem)}
    occupancy = Occupancy(problem)
    if problem.m > (_MOST_LISTED if occupancy.labelled else _LONGEST_PERMUTATION):
        facts["Layout"] = "too long to print; --output saves it, and --json has it"
    elif not occupancy.labelled:
        facts["Permutation"] = " ".join(map(str, layout.tolist()))
    elif occupancy.shared and problem.n <= _MOST_LISTED:
        table = lists.by_location(occupancy, layout, _MOST_LISTED, _MOST_LISTED, brief=True)
        print_table(table, titled=False)
        return facts
    else:
        _print_layout(occupancy, layout)
    for resource in occupancy.resources if problem.n else ():
        loads = occupancy.loads(layout, resource)
        extremes = f"{cost_text(loads.min().item())} to {cost_text(loads.max().item())}"
        facts[f"Loads{printable(resource.suffix)}"] = extremes
    return facts


def print_table(table: tabular.Table, *, titled: bool = True) -> None:
    """Names fold to fit the screen. Numbers stay whole."""
    from rich.table import Column

    if not table.rows:
        return
    shown = _plain_table(
        *(
            Column(
                heading.replace(" ", "\n") if numeric else heading,
                justify="right" if numeric else "left",
                no_wrap=numeric,
                overflow="fold",
            )
            for heading, numeric in zip(table.headings, table.numeric, strict=True)
        )
    )
    for row in table.texts:
        shown.add_row(*row)
    console = stdout()
    if titled:
        console.print(table.title, style="bold")
    console.print(shown, width=min(console.width, _WIDEST))
    if table.left_out:
        console.print("... and more: --output plan.xlsx lists them", style="dim")
    console.print()


def _plain_table(*columns: "Column") -> "Table":
    from rich import box
    from rich.table import Table

    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def _print_layout(occupancy: Occupancy, layout: Indices) -> None:
    """Each item and its location by name, then the locations left over."""
    from rich.table import Column

    table = _plain_table(*(Column(heading, overflow="fold") for heading in ("Item", "Location")))
    fixed = occupancy.problem.fixed
    if fixed:
        table.add_column(style="dim")
    for item, location in enumerate(layout):
        table.add_row(
            occupancy.item(item), occupancy.location(location), *["fixed"] * (item in fixed)
        )
    spares = np.setdiff1d(np.arange(occupancy.problem.n), layout)
    spares = spares[spares != occupancy.problem.depot]
    if len(spares) > _MOST_SPARES:
        table.add_row("(unused)", counted(len(spares), "location"), style="dim")
    else:
        for spare in spares:
            table.add_row("(unused)", occupancy.location(spare), style="dim")
    stdout().print(table)
    stdout().print()
