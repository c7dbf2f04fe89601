"""Problems of the shapes that are hard to draw, and results for them that need no search."""

from itertools import pairwise, product

import numpy as np

import qaprs
from qaprs._present.summary import Summary

WORDS = ["Goods inwards", "Lab", "WELDING", "Quality assurance and metrology", "倉庫", "X-ray"]


def summarise(problem, layout, start=None, **fields):
    layout = np.array(layout, np.int64)
    cost = problem.cost(layout)
    history, assignment = [(0.001, cost)], problem._assignment(layout)
    search = ("auto", 0, 1, float(cost), 0.01, 0.001, "converged", history, None, None, assignment)
    result = qaprs.Result(layout, cost, *search, **fields)
    return Summary(problem, result, None if start is None else np.array(start, np.int64))


def building(points, items=None, *, coordinates=True, **options):
    """A few one-way flows for each item, with long and short names, and two random layouts."""
    points = np.array(points, float)
    rng = np.random.default_rng(0)
    n, m = len(points), items or len(points)
    flow = rng.integers(1, 60, (m, m)) * (rng.random((m, m)) < 2 / m) * (1 - np.eye(m, dtype=int))
    problem = qaprs.Problem(
        flow,
        np.abs(points[:, None] - points).sum(axis=2).round(),
        items=[f"{WORDS[i % len(WORDS)]} {i}" for i in range(m)],
        locations=[f"R{x}" for x in range(n)],
        coordinates=points if coordinates else None,
        **options,
    )
    start, end = (rng.permutation(max(m, n))[:m] % n for _ in range(2))
    return summarise(problem, end, start)


def rooms(*counts, pitch=(12, 10, 4)):
    return np.array(list(np.ndindex(*counts))) * pitch[: len(counts)]


def scattered(n):
    """Clusters of very different spread, with some points on top of each other."""
    rng = np.random.default_rng(1)
    points = rng.normal(size=(n, 2)) * rng.choice([0, 1, 300], (n, 1))
    return points + rng.choice([0, 900], (n, 2)) + 5e6


def warehouse(aisles=6, bays=8, bins=8, *, coordinates=True, names=None, orders=300, **options):
    """Aisles 4 m apart between two cross aisles, whose junctions have no locations."""
    links, at, points, aisle_of = [], {"Gate": "front-1"}, [(0, 0)], [None]
    for aisle in range(1, aisles + 1):
        stops = [f"front-{aisle}", *(f"{aisle}-{bay}" for bay in range(1, bays + 1))]
        links += [(*pair, 2) for pair in pairwise([*stops, f"back-{aisle}"])]
        if aisle > 1:
            links += [(f"{end}-{aisle - 1}", f"{end}-{aisle}", 4) for end in ("front", "back")]
        for bay, shelf in product(range(1, bays + 1), range(bins)):
            at[f"{aisle}-{bay}-{shelf}"] = f"{aisle}-{bay}"
            points.append((4 * aisle - 4, 2 * bay))
            aisle_of.append(aisle)
    rng, m = np.random.default_rng(0), len(at) * 9 // 10
    goods = [*(names or ()), *(f"SKU {good}" for good in range(m))][:m]
    lines = (m * rng.random(5 * orders) ** 3).astype(int)
    problem = qaprs.Problem(
        qaprs.Groups._from_codes(np.arange(5 * orders) // 5, lines, goods, range(orders)),
        qaprs.Network(links, at),
        depot="Gate",
        coordinates=points if coordinates else None,
        item_attributes={"Class": ["Heavy" if good % 9 == 0 else "Light" for good in range(m)]},
        location_attributes={"Aisle": aisle_of},
        **options,
    )
    return summarise(problem, problem._most_picked_nearest(), 1 + rng.permutation(len(at) - 1)[:m])


def office(*, coordinates=True, lift=20):
    """Three floors of eight rooms along a corridor, which has a lift and stairs at its ends."""
    links, points, floors = [], {}, []
    for floor in range(3):
        corridor = [f"corridor {floor}.{step}" for step in range(4)]
        links += [(*pair, 10) for pair in pairwise(corridor)]
        links += [(f"Lift {floor}", corridor[0], 8), (f"Stairs {floor}", corridor[-1], 8)]
        if floor:
            links += [(f"{way} {floor - 1}", f"{way} {floor}", lift) for way in ("Lift", "Stairs")]
        for room in range(8):
            points[f"{floor}.0{room}"] = 10 * (room // 2), 8 * (room % 2)
            links.append((f"{floor}.0{room}", corridor[room // 2], 4))
            floors.append(floor)
    rng = np.random.default_rng(0)
    teams = ["Accounts payable", "Accounts receivable", *(f"Team {team}" for team in range(18))]
    problem = qaprs.Problem(
        rng.integers(1, 60, (20, 20)) * (rng.random((20, 20)) < 0.08) * (1 - np.eye(20, dtype=int)),
        qaprs.Network(links, {room: room for room in points}),
        items=teams,
        coordinates=list(points.values()) if coordinates else None,
        location_attributes={"Floor": floors},
    )
    start = rng.permutation(24)[:20]
    return summarise(problem, [*np.roll(start[:5], 1), *start[5:]], start)


SHAPES = {
    "9 items": lambda: building(rooms(4, 3)[:11], 9),
    "40 in a hall": lambda: building(rooms(20, 2, pitch=(3, 8))),
    "40 on two floors": lambda: building(rooms(7, 3, 2), 40),
    "40 scattered": lambda: building(scattered(40)),
    "40 by distances": lambda: building(rooms(8, 5), coordinates=False),
    "40 at tables": lambda: building(rooms(3, 2), 40, capacity=7),
    "300 items": lambda: building(rooms(20, 16), 300),
    "300 in zones": lambda: building(rooms(4, 3), 300, capacity=25),
    "office": office,
    "office by links": lambda: office(coordinates=False),
}
