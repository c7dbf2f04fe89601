"""Edges as NetworkX writes them: two nodes and their attributes, as in `a b {'weight': 3}`."""

import re

from qaprs._errors import InputError
from qaprs._io.cells.numerals import is_number
from qaprs._io.cells.sheet import Record, Sheet, sheet_of
from qaprs._io.reading import Reading
from qaprs._io.text import quoted

_EDGE = re.compile(r"(\S+?)[ \t,](\S+?)[ \t,]\{((?:'([^']*)': .*)?)\}\s*")
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,)]+)")
_FIRST_LINE = re.compile(r"^[^#\n].{0,2000}", re.MULTILINE)


def recognise(text: str, reading: Reading) -> Sheet | None:
    """A sheet of pairs and weights, if the first line is such an edge."""
    first = _FIRST_LINE.search(text)
    if first is None or not _EDGE.fullmatch(first[0]):
        return None
    records: list[Record] = [(0, 0, ["from", "to", reading.role])]
    unread = None
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        edge = _EDGE.fullmatch(line)
        weight = edge and _WEIGHT.search(edge[3])
        if edge is None or (weight and not is_number(weight[1])):
            raise InputError(
                f"{reading.source}, line {number}: {quoted(line)} is not an edge such as "
                "a b {'weight': 3}"
            )
        unread = unread or (None if weight else edge[4])
        records.append((number, number, [edge[1], edge[2], weight[1] if weight else "1"]))
    if unread:
        note_unweighted(reading, unread)
    return sheet_of(records, reading, ",", ".", verbatim=True)


def note_unweighted(reading: Reading, attribute: str) -> None:
    reading.note(
        f"{reading.source}: each edge with no weight counts 1; if {quoted(attribute)} is its "
        "amount, call that 'weight'"
    )
