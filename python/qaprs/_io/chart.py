"""A matrix with the labels that its file gave it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Chart:
    """`blank` marks entries that the file left out. `listed` charts may lack items with no flow."""

    source: str
    values: NDArray[Any]
    rows: list[str] | None = None
    columns: list[str] | None = None
    blank: NDArray[np.bool_] | None = None
    points: NDArray[np.float64] | None = None
    listed: bool = False

    @property
    def size(self) -> int:
        return len(self.values)

    def entry(self, row: int, column: int) -> str:
        """For messages."""
        if self.rows is None:
            return f"row {row + 1} to column {column + 1}"
        return f"{self.rows[row]!r} to {self.rows[column]!r}"
