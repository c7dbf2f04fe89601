"""Edges as NetworkX writes them: two nodes and their attributes, as in `a b {'weight': 3}`."""

import re
from typing import Any

from qaprs._errors import InputError
from qaprs._input import edges
from qaprs._io.cells.sheet import Sheet, sheet_of
from qaprs._io.options import Doubt, Request
from qaprs._io.reading import Reading
from qaprs._io.text import quoted

_TUPLE = r"\((?:[^()]|\([^()]*\))*\)"
_ATTRIBUTES = r"""\{(?:['"].*)?\}"""
_ATTRIBUTE = re.compile(r"""['"]([^'"]*)['"]: (?:np\.\w+\()?('[^']*'|"[^"]*"|\{.*?\}|[^,)}]+)""")


def recognise(text: str, reading: Reading, request: Request) -> Sheet | None:
    """A sheet of pairs and amounts, if the first line has attributes, or tuples as its nodes."""
    first = (re.search(r"(?m)^[^#\n].{0,2000}", text) or [""])[0]
    if gap := re.search(rf"([ \t]*(?:[ \t,;|:]|->|--))( *){_ATTRIBUTES}\s*$", first):
        delimiter = re.escape(gap[1] + gap[2])
        node = rf"({_TUPLE}|(?:(?!{delimiter}).)+)"
        form = re.compile(rf"{node}{delimiter}{node}{delimiter}({_ATTRIBUTES})\s*")
    else:
        form = re.compile(rf"({_TUPLE})[^\w(]+({_TUPLE})(?:\W+?(-?\d[\w.+-]*))?\s*")
    if not form.fullmatch(first) and not (gap and gap[1] == " "):
        return None
    lines, found = [0], []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.startswith("#"):
            if (edge := form.fullmatch(line)) is None:
                where = f"{reading.source}, line {number}: {quoted(line)}"
                raise InputError(f"{where} is not an edge of two nodes, as in a b {{'weight': 3}}")
            lines.append(number)
            found.append((edge[1], edge[2], dict(_ATTRIBUTE.findall(edge[3])) if gap else edge[3]))
    cells = ((a, b, str(amount)) for a, b, amount in rows(found, reading, request))
    return sheet_of(zip(lines, lines, cells, strict=True), reading, ",", ".", verbatim=True)


def rows(found: list[Any], reading: Reading, request: Request) -> list[Any]:
    """A header, and each edge with its amount as `Problem` finds it, unless the user has chosen."""
    role, chosen, given = request.role, request.column, [edge[2] for edge in found]
    if chosen == "none" or (chosen and any(isinstance(e, dict) and chosen in e for e in given)):
        role, given = str(chosen), [e.get(chosen) if isinstance(e, dict) else 1 for e in given]

    def ask(cause: str, names: list[str]) -> Doubt:
        return Doubt(cause, *({f"{role}_column": name} for name in names))

    amounts = zip(found, edges.amounts(given, role, reading.source, reading.note, ask), strict=True)
    return [("from", "to", role), *((a, b, amount) for (a, b, _), amount in amounts)]
