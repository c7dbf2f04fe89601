"""The search for a floor plan, and its result."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from qaprs import _native, _runs
from qaprs._errors import Infeasible, notice
from qaprs._input.wording import counted
from qaprs._problem import FloorProblem
from qaprs._problem.floor import Rectangles
from qaprs._problem.pairs import explaining
from qaprs._result import Interrupted, Move, Result

_FAULTS_NAMED = 4


@dataclass(frozen=True, eq=False, repr=False)
class FloorResult(Result):
    """The best floor plan that a search found.

    Attributes:
        rectangles: x, y, width and height for each room.
        assignment: The same by label.
        permutation: In a row, each machine's place from the left. On a floor, 0, 1, 2 and so on.
        moves: (room, from, to) for each room whose rectangle is not that of `initial`.
    """

    __module__ = "qaprs"

    rectangles: Rectangles = field(default_factory=lambda: np.zeros((0, 4)))

    def _layout(self) -> dict[str, Any]:
        named = {str(room): list(sides) for room, sides in cast(Any, self.assignment).items()}
        moves = [[str(room), before, after] for room, before, after in cast(Any, self.moves)]
        return super()._layout() | {
            "rectangles": self.rectangles.tolist(),
            "assignment": named,
            "moves": moves,
        }

    def __repr__(self) -> str:
        facts = f"cost {self.cost:.10g}, {counted(self.runs, 'run')} in {self.seconds:.2f} s"
        return (
            f"<FloorResult: {counted(len(self.rectangles), 'room')}, {facts}, {self.stop_reason}>"
        )


def search(problem: FloorProblem, limits: dict[str, Any], initial: Any) -> FloorResult:
    start = None if initial is None else problem._layout(initial, "initial")
    notices = []
    if start is not None and (broken := problem.violations(start)):
        more = f" (and {len(broken) - 1} more)" * (len(broken) > 1)
        notices.append(f"the initial layout is not valid: {broken[0]}{more}")
        notice(notices[-1])
    try:
        with explaining():
            outcome, layouts = problem._model.search(
                limits | {"initial": None}, None if start is None else start.tolist()
            )
    except _native.NoLayout as failure:
        raise _infeasible(problem, failure.args[0]) from None
    if len(layouts) < limits["keep"] and outcome.stop_reason != "interrupted":
        notices.append(
            f"of the {limits['keep']} different layouts asked for, "
            f"the search found only {len(layouts)}"
        )
        notice(notices[-1])
    shared = _runs.shared_fields(outcome, limits)

    def result(sides: list[list[float]], cost: float, **more: Any) -> FloorResult:
        rectangles = np.array(sides)
        placed: dict[Hashable, Hashable] = dict(zip(problem.rooms, map(tuple, sides), strict=True))
        moves: list[Move] = [
            (room, tuple(before), placed[room])
            for room, before, after in zip(
                problem.rooms, [] if start is None else start.tolist(), sides, strict=False
            )
            if not np.allclose(before, after, 0, 1e-3 * max(after[2:]))
        ]
        found = FloorResult(
            permutation=problem._order(rectangles),
            cost=cost,
            assignment=placed,
            moves=moves,
            rectangles=rectangles,
            **shared,
            **more,
        )
        vars(found).update(_initial=start, _notices=notices)
        return found

    best = result(*layouts[0], alternatives=[result(*each) for each in layouts])
    if best.stop_reason == "interrupted":
        raise Interrupted(best)
    return best


def _infeasible(problem: FloorProblem, faults: list[tuple[list[int], str]]) -> Infeasible:
    rooms = list(dict.fromkeys(room for own, _ in faults for room in own))
    sentences, message = [sentence for _, sentence in faults], "no valid layout was found"
    if faults:
        more = f"; and {len(faults) - _FAULTS_NAMED} more" * (len(faults) > _FAULTS_NAMED)
        message += f" for {problem._rooms.names(rooms)}. In the nearest, "
        message += "; ".join(sentences[:_FAULTS_NAMED]) + more
    message += (
        ". Ease their shapes or rules, leave more floor to spare, or give the search more time"
    )
    return Infeasible(message, rules=sentences, items=problem._rooms.labelled(rooms))
