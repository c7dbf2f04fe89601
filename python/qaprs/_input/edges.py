"""Which attribute of a graph's edges is their amount, in memory and in files alike."""

import re
from collections.abc import Callable
from typing import Any

from qaprs._errors import InputError, notice
from qaprs._input import headings
from qaprs._input.wording import listing

_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
_LENGTHS = headings.DISTANCE | headings.COST | headings.QUANTITY


def amounts(
    edges: list[Any],
    role: str,
    where: str,
    note: Callable[[str], None] = notice,
    ask: Callable[[str, list[Any]], InputError] = lambda cause, _: InputError(cause),
) -> list[Any]:
    """Each edge is its attributes, its amount or None. One that has no amount counts 1."""
    bare = [edge for edge in edges if isinstance(edge, dict) and edge.get("weight") is None]
    numeric = {
        k: None for edge in filter(None, bare) for k, v in edge.items() if _NUMBER.fullmatch(str(v))
    }
    weighted, names = len(bare) < len(edges), []
    if role == "distance" and "length" in numeric:
        names = ["length"]
        if any(isinstance(edge, dict) and edge.get("weight") is not None for edge in edges):
            note(f"{where}: only some edges have a weight, so the others count by their length")
    elif not weighted and (names := [key for key in numeric if _may_count(str(key), role)]):
        rivals = listing(list(map(repr, names)))
        if len(names) > 1:
            raise ask(f"{where}: the edges have no 'weight', and {rivals} could each be it", names)
        note(f"{where}: the edges have no weight, so each counts its {rivals}")
    for name in ("weight", *names):
        edges = [e[name] if isinstance(e, dict) and e.get(name) is not None else e for e in edges]
    unread = (key for edge in edges if isinstance(edge, dict) for key in edge if key in numeric)
    if numeric and (key := next(unread, None)) is not None:
        note(f"{where}: each edge with no weight counts 1; if {key!r} is one, call it 'weight'")
    return [1 if edge is None or isinstance(edge, dict) else edge for edge in edges]


def _may_count(name: str, role: str) -> bool:
    """An id or a year is no amount, and a number of lanes is no length."""
    if role == "distance":
        return headings.fit(name, _LENGTHS) > 0
    return name not in ("key", "label", "color") and not headings.is_no_amount(name)
