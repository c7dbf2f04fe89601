"""The options for changing a layout, shared by `solve`, `info` and `bench`."""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qaprs._cli.console import note
from qaprs._cli.options.common import PATH, under, with_options
from qaprs._cli.options.source import Source
from qaprs._errors import InputError
from qaprs._problem import Problem

_change = under("Changing a layout")
_OPTIONS = (
    _change("--initial", metavar="FILE", type=PATH, help="Start from this layout."),
    _change("--max-moves", metavar="N", type=int, help="Move at most N items."),
    _change("--move-cost", metavar="COST|FILE", help="A move's cost, or item,cost rows."),
)


@dataclass(frozen=True)
class Change:
    initial: Path | None
    max_moves: int | None
    move_cost: float | Path | None

    def __post_init__(self) -> None:
        for flag, value in (("--max-moves", self.max_moves), ("--move-cost", self.move_cost)):
            if value is not None and self.initial is None:
                raise InputError(f"{flag} needs --initial, the layout that moves are counted from")
            if isinstance(value, int | float) and not 0 <= value < math.inf:
                raise InputError(f"{flag} must be a finite number, 0 or more, not {value}")

    @property
    def restricts_moves(self) -> bool:
        return self.max_moves is not None or self.move_cost is not None

    def load(self, source: Source, problem: Problem) -> dict[str, Any]:
        """The keywords for `solve`."""
        start = None
        move_cost: object = self.move_cost
        if self.initial is not None:
            solution = source.read_solution(self.initial, problem)
            start = solution.permutation
            for remark in solution.notes:
                note(f"{self.initial}: {remark}")
        if isinstance(move_cost, Path):
            move_cost = source.read_move_costs(str(move_cost), problem)
        return {"initial": start, "max_moves": self.max_moves, "move_cost": move_cost}


def with_change(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of a `Change`, which the command gets as `change`."""

    @functools.wraps(command)
    def gathered(
        initial: Path | None, max_moves: int | None, move_cost: str | None, **arguments: Any
    ) -> None:
        cost = None if move_cost is None else _number_or_file(move_cost)
        command(change=Change(initial, max_moves, cost), **arguments)

    return with_options(gathered, _OPTIONS)


def _number_or_file(text: str) -> float | Path:
    with suppress(ValueError):
        return float(text)
    return Path(text)
