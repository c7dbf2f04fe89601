"""Rules once their names are resolved: all here is by index."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs._input.placements import Indices

Kind: TypeAlias = Literal["at", "not at", "costs at", "near", "apart", "same", "different"]


@dataclass(frozen=True, eq=False)
class Zoning:
    """The locations, divided by a column. `values` has each zone's, unless it is one location."""

    name: str
    zones: Indices
    values: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Rule:
    """Binds each of `first` with each of `second`, or with no `second` all of `first` together."""

    text: str
    kind: Kind
    first: int | Indices
    second: int | Indices | None
    distance: int | float = 0  # For near and apart.
    zoning: Zoning | None = None  # For same and different.
    merges_sets: bool = False  # Whether `first` was written as two sets, and is more than a pair.

    @property
    def pair(self) -> tuple[int, int] | None:
        """The two items of a rule on the distance of just two."""
        if isinstance(self.first, int) and isinstance(self.second, int):
            return self.first, self.second
        return None


@dataclass(frozen=True, eq=False)
class StatedRule:
    """A rule as its author gave it. It binds items to each other, or else concerns `locations`.

    Attributes:
        text: Such as `Class=Heavy at Level=1`.
        items: All that it names, in ascending order.
        parts: The rules between items. `Party=*` makes one for each party.
        locations: Ascending. Where the items may not be for `not at`, where they pay for
            `costs at`, and otherwise where they must be.
        number: The distance or the cost.
        sides: The text of its first cell, and of any `with`.
    """

    text: str
    kind: Kind
    items: Indices
    parts: tuple[Rule, ...] = ()
    locations: Indices | None = None
    number: int | float = 0
    sides: tuple[str, str] = ("", "")

    @property
    def restricts(self) -> bool:
        return self.locations is not None and self.kind != "costs at"

    @property
    def fixes(self) -> tuple[int, int] | None:
        """The item and the location, if the rule says no more than that one is at the other."""
        places = self.locations
        if self.kind != "at" or places is None or not len(self.items) == len(places) == 1:
            return None
        return int(self.items[0]), int(places[0])

    def inside(self, layout: Indices) -> NDArray[np.bool_]:
        """For each of its items, whether that is at one of its locations."""
        return _among(layout[self.items], self.locations)

    def misplaced(self, layout: Indices) -> Indices:
        """The items that break a rule which restricts."""
        return np.asarray(self.items[self.inside(layout) == (self.kind == "not at")])


def _among(values: Indices, ascending: Any) -> NDArray[np.bool_]:
    return np.asarray(
        np.searchsorted(ascending, values, "right") > np.searchsorted(ascending, values)
    )
