"""A matrix with the labels that its file gave it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._io.reading import Reading
from qaprs._problem import Groups


@dataclass(frozen=True)
class Memberships:
    """The group and the member of each line, by index, among `size` items."""

    groups: NDArray[np.intp]
    members: NDArray[np.intp]
    names: list[str]
    size: int

    def __len__(self) -> int:
        return self.size

    def as_groups(self, items: list[str] | None) -> Groups:
        """A group that has lost all its lines is dropped."""
        kept, groups = np.unique(self.groups, return_inverse=True)
        return Groups._from_codes(
            groups, self.members, items or (), [self.names[at] for at in kept]
        )


@dataclass(frozen=True)
class Chart:
    """Flows, distances or linear costs, as one file gave them.

    Attributes:
        values: An array, a `SparseMatrix`, `Memberships`, or a space whose distances are computed.
        blank: The entries that the file left out.
        points: Where to draw the locations, if that is not where the space has them.
        listed: Whether items that have no flow may be missing.
        weights: A graph's vertex weights, a row for each vertex.
        attributes: Columns for the locations, if they come with the distances.
    """

    reading: Reading
    values: Any
    rows: list[str] | None = None
    blank: NDArray[np.bool_] | None = None
    points: NDArray[np.float64] | None = None
    listed: bool = False
    weights: NDArray[Any] | None = None
    attributes: dict[str, list[Any]] | None = None

    @property
    def source(self) -> str:
        return self.reading.source

    @property
    def size(self) -> int:
        return len(self.values)


def check_size(count: int, what: str, where: str, limit: int = _native.MAX_SIZE) -> None:
    if count > limit:
        raise InputError(f"{where} has {count:,} {what}, but the limit is {limit:,}")
