"""The unit of length, for walks and scale bars. The user's own unit is that of the cost."""

import re

from qaprs import _io
from qaprs._problem import Points, Problem

_SPELLINGS = {
    "m": "m|metres?|meters?|mètres?|metros?",
    "km": "km|kilomet(?:re|er)s?",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft|feet|foot",
    "yd": "yd|yards?",
    "miles": "mi|miles?",
    "steps": "steps|paces",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
}
# In "m a week", "m/day" and "km per year", what follows the length is the span of the flows.
_PERIOD = re.compile(r"\s*/|\s+(?:an?|per|each|every|in|over)\s", re.IGNORECASE)


def length_unit(problem: Problem, cost_unit: str | None = None) -> str:
    """From the unit of the cost, or else from a heading in the distances' file. It may be empty."""
    length = _PERIOD.split((cost_unit or "").strip(), maxsplit=1)[0]
    if unit := _named_in(length):
        return length if length.isalpha() else unit
    if isinstance(problem._space, Points) and problem._space.metric == "haversine":
        return "km"
    for reading in _io.readings(problem):
        if reading.role in ("distance", "network"):
            for use, heading in reading.columns.items():
                if use not in ("from", "to") and (unit := _named_in(str(heading))):
                    return unit
    return ""


def _named_in(text: str) -> str:
    words = re.findall(r"[^\W\d_]+", text.lower())
    spelt = (
        unit for word in words for unit, ways in _SPELLINGS.items() if re.fullmatch(ways, word)
    )
    return next(spelt, "")
