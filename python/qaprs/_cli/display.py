"""How figures, facts and layouts are shown."""

from collections.abc import Mapping, Sequence

from rich.text import Text

from qaprs._cli.console import printable, stdout
from qaprs._problem import Problem


def cost_text(cost: float | None) -> str:
    if cost is None:
        return "-"
    return str(cost) if isinstance(cost, int) else f"{cost:.12g}"


def gap_text(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.3f}%"


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def problem_text(problem: Problem) -> str:
    size = f"n = {problem.n}"
    if problem.m < problem.n:
        size = f"{count_text(problem.m, 'item')}, {count_text(problem.n, 'location')}"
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


def introduce(problem: Problem, permutation: Sequence[int]) -> dict[str, str]:
    """The first facts about a layout. One that has names is printed ahead of them, as a table."""
    facts = {"Instance": problem_text(problem)}
    if problem.items is None and problem.locations is None:
        facts["Permutation"] = " ".join(map(str, permutation))
    else:
        _print_layout(problem, permutation)
    return facts


def _print_layout(problem: Problem, permutation: Sequence[int]) -> None:
    """Each item and its location by name, then the locations left over."""
    from rich import box
    from rich.table import Column, Table

    columns = (Column(heading, overflow="fold") for heading in ("Item", "Location"))
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    fixed = problem.fixed
    if fixed:
        table.add_column(style="dim")
    for index, (item, location) in enumerate(problem._assignment(permutation).items()):
        table.add_row(printable(item), printable(location), *["fixed"] * (index in fixed))
    for spare in sorted(set(range(problem.n)) - set(permutation)):
        table.add_row("(unused)", printable(problem._locations.label(spare)), style="dim")
    stdout().print(table)
    stdout().print()
