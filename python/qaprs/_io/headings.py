"""What the names of columns mean."""

import re
from collections.abc import Collection, Sequence

FROM = frozenset(["from", "source", "src", "origin", "start", "tail", "von"])
TO = frozenset(["to", "target", "dst", "dest", "destination", "end", "head", "nach"])
FLOW = frozenset(["amount", "flow", "weight", "trips", "count", "quantity", "value", "volume"])
DISTANCE = frozenset(["distance", "dist", "length", "km", "metres", "meters", "miles"])
SERIAL = frozenset(["", "id", "no", "index", "row"])
NAME = frozenset(["name", "label", "location", "room", "site"])
X = frozenset(["x", "easting"])
Y = frozenset(["y", "northing"])
Z = frozenset(["z"])
LONGITUDE = frozenset(["lon", "long", "lng", "longitude"])
LATITUDE = frozenset(["lat", "latitude"])

_TOTALS = frozenset(["total", "totals", "grand total", "sum", "summe", "gesamt", "合計"])


def heading(cell: str) -> str:
    """A column's name, less its case, unit and punctuation: `x` for `X (m)`."""
    return " ".join(re.findall(r"[^\W_]+", re.split(r"[(\[]", cell)[0].casefold()))


def is_total(cell: str) -> bool:
    return heading(cell) in _TOTALS and not re.search(r"[(\[]", cell)


def column_named(cells: Sequence[str], words: Collection[str]) -> int | None:
    """The one column whose heading is, or else begins with, or else contains, one of `words`."""
    names = [heading(cell).split() for cell in cells]
    near = [index for index, name in enumerate(names) if any(word in words for word in name)]
    leading = [index for index in near if names[index][0] in words]
    exact = [index for index in leading if len(names[index]) == 1]
    return next((found[0] for found in (exact, leading, near) if len(found) == 1), None)


def announced_kind(cells: Sequence[str]) -> str | None:
    """list or coordinates, if the headings say so."""
    for kind, pair in (("list", (FROM, TO)), ("coordinates", (X | LONGITUDE, Y | LATITUDE))):
        if len({column_named(cells, words) for words in pair} - {None}) == 2:
            return kind
    return None
