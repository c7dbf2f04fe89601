"""Puts the moves from one layout to another in an order in which each finds room."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from qaprs._present.flows import Indices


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
) -> Iterator[Step]:
    """Every item that has room goes straight to its place. When none has, they are in a ring, and
    one waits: at the spare location that `choose_spare(item, those with room)` picks, if any.
    """
    room, left_over = capacities.copy(), capacities.copy()
    np.subtract.at(room, start, sizes)
    np.subtract.at(left_over, end, sizes)
    spares = np.flatnonzero(left_over > 0)[:1000]
    at: dict[int, int | None] = {}
    # Dictionaries serve as sets that keep their order.
    arriving: defaultdict[int, OrderedDict[int, None]] = defaultdict(OrderedDict)
    leaving: defaultdict[int, OrderedDict[int, None]] = defaultdict(OrderedDict)
    moving = np.flatnonzero(start != end).tolist()
    for item, source, target in zip(
        moving, start[moving].tolist(), end[moving].tolist(), strict=True
    ):
        at[item] = source
        arriving[target][item] = leaving[source][item] = None
    freed, smallest = list(arriving)[::-1], sizes[moving].min() if moving else 0

    def move(item: int, target: int | None) -> Step:
        source, at[item] = at[item], target
        if source is not None:
            room[source] += sizes[item]
            leaving[source].pop(item, None)
            freed.append(source)
        if target is not None:
            room[target] -= sizes[item]
        if target == end[item]:
            del at[item], arriving[int(end[item])][item]
        return Step(item, source, target, waits=item in at)

    def settle() -> Iterator[Step]:
        while freed:
            location = freed.pop()
            fitting = (item for item in arriving[location] if sizes[item] <= room[location])
            if room[location] >= smallest and (item := next(fitting, None)) is not None:
                freed.append(location)
                yield move(item, location)

    def in_a_ring(item: int) -> int:
        """Follows who is in whose way, until that comes round."""
        seen = set()
        while item not in seen and leaving[int(end[item])]:
            seen.add(item)
            item = next(iter(leaving[int(end[item])]))
        return item

    yield from settle()
    for stuck in moving:
        while stuck in at:
            item = in_a_ring(stuck)
            if item not in leaving[int(start[item])]:
                raise ValueError("the layout to be reached overfills a location")
            # It takes only room that nothing else will need.
            free = spares[np.minimum(room[spares], left_over[spares]) >= sizes[item]]
            free = free[[not arriving[spare] and spare != start[item] for spare in free.tolist()]]
            yield move(item, choose_spare(item, free) if len(free) else None)
            yield from settle()
