"""Rules on how far apart two items may be."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from qaprs._errors import InputError
from qaprs._input.axis import Axis, finite_number, whole_number
from qaprs._input.table import is_instance
from qaprs._problem.capacity import text

Kind = Literal["near", "apart"]


class Rule(NamedTuple):
    first: int
    second: int
    kind: Kind
    distance: int | float

    def name(self, items: Axis) -> str:
        """As on the command line: `Lab near X-ray 15`."""
        first, second = items.label(self.first), items.label(self.second)
        return f"{first} {self.kind} {second} {text(self.distance)}"

    @property
    def pair(self) -> tuple[int, int]:
        return min(self.first, self.second), max(self.first, self.second)


def read(given: Any, kind: Kind, items: Axis) -> list[Rule]:
    """From (item, item, distance) triples, or a mapping from pairs to distances."""
    if given is None:
        return []
    if is_instance(given, "pandas", "DataFrame"):
        given = given.itertuples(index=False, name=None)
    elif isinstance(given, Mapping):
        given = [(*key, far) if isinstance(key, tuple) else key for key, far in given.items()]
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind} must be a list of (item, item, distance), not {given!r}")
    return [_rule(entry, kind, items) for entry in given]


def _rule(entry: Any, kind: Kind, items: Axis) -> Rule:
    parts = list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else []
    if len(parts) != 3:
        raise InputError(f"{kind} must be a list of (item, item, distance), but holds {entry!r}")
    first, second = items.find(parts[0], kind), items.find(parts[1], kind)
    if first == second:
        raise InputError(f"{kind}: a rule needs two items, but names {items.name(first)} twice")
    distance = finite_number(parts[2])
    if distance is None or distance < 0:
        raise InputError(
            f"{kind}: the distance for {items.names([first, second])} must be a finite number, "
            f"at least 0, not {parts[2]!r}"
        )
    whole = whole_number(distance) if distance < 2**53 else None
    return Rule(first, second, kind, distance if whole is None else whole)
