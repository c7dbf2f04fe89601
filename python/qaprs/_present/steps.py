"""The steps from one layout to another, with a place for each item that has to wait."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qaprs._present.flows import Indices
from qaprs._present.ordering import Move, Orderer, Room, waiting_in

_MOST_SPARES = 2000
_LONGEST_WAIT = 500


@dataclass(frozen=True)
class Step:
    """A location of None is temporary space. An item that `waits` moves again later."""

    item: int
    source: int | None
    target: int | None
    waits: bool = False


def ordered_steps(
    start: Indices,
    end: Indices,
    sizes: Indices,
    capacities: Indices,
    choose_spare: Callable[[int, Indices], int | None],
) -> list[Step]:
    """`sizes` and `capacities` have a column for each resource.

    An item waits at the location that `choose_spare(item, those with room)` picks, if any.
    """
    floor = _Floor(start, end, sizes, capacities, choose_spare)
    moving = np.flatnonzero(start != end)
    columns = (map(tuple, sizes[moving].tolist()), moving.tolist())
    moves = list(map(Move, *columns, start[moving].tolist(), end[moving].tolist()))
    orderer, orders = Orderer(), []
    for joined in _joined(moves):
        places = sorted({place for move in joined for place in (move.source, move.target)})
        room = Room(zip(places, map(tuple, floor.room[places].tolist()), strict=True))
        orders.append(orderer.order(joined, room))
    # Other moves may fill today's free places, or else free one that is not free today.
    rings = [order for order in orders if waiting_in(order)]
    put_off = [order for order in rings if not floor.carry_out(order, only_with_spares=True)]
    for order in [order for order in orders if not waiting_in(order)] + put_off:
        floor.carry_out(order, only_with_spares=False)
    return floor.steps


def _joined(moves: Sequence[Move]) -> list[list[Move]]:
    """The sets of moves that share no location, and so can be made one set after another."""
    leader: dict[int, int] = {}

    def find(location: int) -> int:
        while (above := leader.setdefault(location, location)) != location:
            leader[location] = leader[above]
            location = leader[above]
        return location

    for move in moves:
        leader[find(move.source)] = find(move.target)
    sets = defaultdict(list)
    for move in moves:
        sets[find(move.source)].append(move)
    return list(sets.values())


class _Floor:
    """The room at every location, as the steps so far leave it."""

    def __init__(
        self,
        start: Indices,
        end: Indices,
        sizes: Indices,
        capacities: Indices,
        choose_spare: Callable[[int, Indices], int | None],
    ) -> None:
        self.steps: list[Step] = []
        self.room, left_over = capacities.copy(), capacities.copy()
        np.subtract.at(self.room, start, sizes)
        np.subtract.at(left_over, end, sizes)
        most = np.maximum(self.room, left_over)
        roomy = np.flatnonzero((most >= sizes.min(axis=0, initial=2**62)).all(axis=1))
        self._spares = roomy[:: len(roomy) // _MOST_SPARES + 1]
        self._choose_spare = choose_spare

    def carry_out(self, order: Sequence[Move], *, only_with_spares: bool) -> bool:
        """Whether it was done. If not, nothing has changed."""
        arrival = {move: position for position, move in enumerate(order)}
        waits_at: dict[Move, int | None] = {}
        made = len(self.steps)
        for position, move in enumerate(order):
            if position == arrival[move]:
                step = Step(move.item, waits_at.pop(move, move.source), move.target)
            else:
                spare = self._spare(move, order, range(position + 1, arrival[move]), arrival)
                if spare is None and only_with_spares:
                    for undone, step in zip(order, self.steps[made:], strict=False):
                        self._shift(undone, step.target, step.source)
                    del self.steps[made:]
                    return False
                waits_at[move] = spare
                step = Step(move.item, move.source, spare, waits=True)
            self._shift(move, step.source, step.target)
            self.steps.append(step)
        return True

    def _shift(self, move: Move, source: int | None, target: int | None) -> None:
        if source is not None:
            self.room[source] += move.size
        if target is not None:
            self.room[target] -= move.size

    def _spare(
        self, move: Move, order: Sequence[Move], meanwhile: range, arrival: dict[Move, int]
    ) -> int | None:
        """A location that has room for the item for as long as it waits."""
        free = self._spares[(self.room[self._spares] >= move.size).all(axis=1)]
        free = free[(free != move.source) & (free != move.target)]
        if len(free) and len(meanwhile) > _LONGEST_WAIT:
            free = np.setdiff1d(
                free, [one.target for one in order[meanwhile.start : meanwhile.stop]]
            )
        elif len(free):
            gone, needed = set(order[: meanwhile.start]), []
            change: defaultdict[int, Indices] = defaultdict(lambda: np.zeros_like(move.size))
            for position in meanwhile:
                other = order[position]
                if other not in gone:
                    gone.add(other)
                    change[other.source] += other.size
                if position == arrival[other]:
                    change[other.target] -= other.size
                    if (self.room[other.target] + change[other.target] < move.size).any():
                        needed.append(other.target)
            free = free[~np.isin(free, needed)]
        return self._choose_spare(move.item, free) if len(free) else None
