"""Orders moves so that each finds room, with as few items as possible waiting on the way.

An order lists each move once, and twice if its item waits: when it leaves, and when it arrives.
For items of one size the order is the shortest there is. For others that is NP-hard, so a quick
order is made first, and a search with a budget then looks for a better one.
"""

import math
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from operator import add, le, sub
from typing import NamedTuple, TypeAlias

# An amount of each resource, in whole units.
Size: TypeAlias = tuple[int, ...]

_MOST_SEARCHED = 40
_SEARCH_BUDGET = 200_000


class Move(NamedTuple):
    """Sorts by size."""

    size: Size
    item: int
    source: int
    target: int


class Room(dict[int, Size]):
    """What is free at each location. It is negative where today's layout overfills one."""

    def takes(self, move: Move) -> bool:
        return all(map(le, move.size, self[move.target]))

    def leave(self, move: Move) -> None:
        self[move.source] = tuple(map(add, self[move.source], move.size))

    def arrive(self, move: Move) -> None:
        self[move.target] = tuple(map(sub, self[move.target], move.size))

    def after(self, moves: Iterable[Move]) -> "Room":
        room = Room(self)
        for move in moves:
            room.leave(move)
            room.arrive(move)
        return room


def waiting_in(order: Sequence[Move]) -> list[Move]:
    return [move for move, count in Counter(order).items() if count > 1]


class Orderer:
    """All the sets of moves that it is given share one budget."""

    def __init__(self) -> None:
        self._budget = _SEARCH_BUDGET

    def order(self, moves: Sequence[Move], room: Room) -> list[Move]:
        """`moves` are joined by the locations that they share."""
        moves = sorted(moves)
        order = _quick_order(moves, Room(room))
        is_shortest = moves[0].size == moves[-1].size and min(map(min, room.values())) >= 0
        if is_shortest or len(moves) > _MOST_SEARCHED:
            return order
        waiting = waiting_in(order)
        for count in range(len(waiting) + 1):
            if math.comb(len(moves), count) > self._budget:
                break
            for chosen in sorted(combinations(moves, count), key=_total):
                if (count, _total(chosen)) >= (len(waiting), _total(waiting)):
                    break
                cleared = Room(room)
                for move in chosen:
                    cleared.leave(move)
                others = tuple(move for move in moves if move not in chosen)
                if (direct := self._without_waits(others, cleared, set())) is not None:
                    return _with_waits(direct, chosen, Room(room))
        return order

    def _without_waits(
        self, moves: tuple[Move, ...], room: Room, failed: set[tuple[Move, ...]]
    ) -> list[Move] | None:
        if not moves:
            return []
        self._budget -= len(moves)
        if moves in failed or self._budget < 0:
            return None
        fitting = [move for move in moves if room.takes(move)]
        for move in fitting:
            # A move can harm no other if its target has room for all that are still to come.
            coming = _total(other for other in moves if other.target == move.target)
            if all(map(le, coming, room[move.target])):
                fitting = [move]
                break
        for move in fitting:
            others = tuple(other for other in moves if other is not move)
            if (rest := self._without_waits(others, room.after([move]), failed)) is not None:
                return [move, *rest]
        failed.add(moves)
        return None


def _total(moves: Iterable[Move]) -> Size:
    return tuple(map(sum, zip(*(move.size for move in moves), strict=True)))


def _with_waits(direct: Sequence[Move], waiting: Sequence[Move], room: Room) -> list[Move]:
    """Each item that waits leaves as late as it can, and arrives as soon as that harms no other."""
    order: list[Move] = []
    at_home, away = list(waiting), []
    for position, move in enumerate(direct):
        for other in [other for other in at_home if other.source == move.target]:
            if not room.takes(move):
                at_home.remove(other)
                room.leave(other)
                away.append(other)
                order.append(other)
        room = room.after([move])
        order.append(move)
        awaited = {later.target for later in direct[position + 1 :]}
        for other in [other for other in away if other.target not in awaited]:
            if room.takes(other):
                away.remove(other)
                room.arrive(other)
                order.append(other)
    return order + at_home + away + at_home


def _last_arrivals(moves: Sequence[Move], room: Room) -> set[Move]:
    """For each location that ends full, the move that should be the last to arrive there.

    A vacancy travels against the moves. These form a tree that leads it to a location with room to
    spare, so it cannot be used up while other moves need it: the last exits of an Euler tour.
    """
    leaving, left_over = defaultdict(list), room.after(moves)
    for move in moves:
        leaving[move.source].append(move)
    targets = {move.target for move in moves}
    roots = [x for x in room if x not in targets or all(map(le, moves[0].size, left_over[x]))]
    reached, last = set(roots), set()
    # Where there is no room to spare, the smallest item will make some by waiting.
    for smallest in [*moves, None]:
        while roots:
            for move in leaving[roots.pop()]:
                if move.target not in reached:
                    reached.add(move.target)
                    roots.append(move.target)
                    last.add(move)
        if smallest and smallest.target not in reached:
            reached.add(smallest.target)
            roots.append(smallest.target)
    return last


def _quick_order(moves: Sequence[Move], room: Room) -> list[Move]:
    """Each item that has room goes to its place. When none has, one in a ring waits."""
    # Ordered dictionaries serve as sets that keep their order.
    arriving: defaultdict[int, OrderedDict[Move, None]] = defaultdict(OrderedDict)
    leaving: defaultdict[int, OrderedDict[Move, None]] = defaultdict(OrderedDict)
    waiting: defaultdict[int, list[Move]] = defaultdict(list)
    for move in sorted(moves, key=_last_arrivals(moves, room).__contains__):
        arriving[move.target][move] = None
    for move in moves:
        leaving[move.source][move] = None
    order: list[Move] = []
    freed = sorted(arriving, reverse=True)

    def set_off(move: Move) -> None:
        del arriving[move.target][move], leaving[move.source][move]
        room.leave(move)
        order.append(move)
        freed.extend((move.target, move.source))

    def settle() -> None:
        while freed:
            location = freed.pop()
            if room[location][0] < moves[0].size[0]:
                continue
            if move := next(filter(room.takes, arriving[location] or waiting[location]), None):
                room.arrive(move)
                if arriving[location]:
                    set_off(move)
                else:
                    waiting[location].remove(move)
                    order.append(move)
                    freed.append(location)

    def smallest_in_the_way(move: Move) -> Move:
        """Follows who is in whose way until that comes round, and picks from the ring."""
        path: dict[Move, int] = {}
        while move not in path:
            path[move] = len(path)
            if not leaving[move.target]:
                raise ValueError("the layout to be reached overfills a location")
            move = next(iter(leaving[move.target]))
        ring = list(path)[path[move] :]
        enough = [
            one
            for behind, one in zip(ring[-1:] + ring[:-1], ring, strict=True)
            if all(map(le, behind.size, map(add, room[one.source], one.size)))
        ]
        return min(enough or ring)

    settle()
    for stuck in moves:
        while stuck in leaving[stuck.source]:
            move = stuck if moves[0].size == moves[-1].size else smallest_in_the_way(stuck)
            waiting[move.target].append(move)
            set_off(move)
            settle()
    return order
