"""The options for changing a layout, shared by `solve`, `info` and `bench`."""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qaprs import _io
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
        for flag, value in self._limits.items():
            if isinstance(value, int | float) and not 0 <= value < math.inf:
                raise InputError(f"{flag} must be a finite number, 0 or more, not {value}")

    @property
    def _limits(self) -> dict[str, Any]:
        limits = {"--max-moves": self.max_moves, "--move-cost": self.move_cost}
        return {flag: value for flag, value in limits.items() if value is not None}

    def applies_to(self, source: Source) -> bool:
        return bool(self._limits) or self.initial is not None or source.items is not None

    def load(self, source: Source, problem: Problem) -> dict[str, Any]:
        """The keywords for `solve`."""
        found: dict[str, Any] = {"initial": None, "max_moves": self.max_moves, "move_cost": None}
        if self.initial is None:
            found |= _io.today(problem)
        else:
            found |= _io.read_today(self.initial, problem, source.encoding)
        for flag in self._limits if found["initial"] is None else ():
            raise InputError(
                f"{flag} needs --initial, the layout that moves are counted from, "
                "or a column 'location' in --items"
            )
        if isinstance(self.move_cost, Path):
            found["move_cost"] = _io.read_move_costs(
                str(self.move_cost), problem, encoding=source.encoding, decimal=source.decimal
            )
        elif self.move_cost is not None:
            found["move_cost"] = self.move_cost
        return found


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
