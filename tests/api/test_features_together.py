"""Every way of stating a problem at once, by label, against enumeration in exact fractions."""

import pickle
import warnings
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import qaprs
from enumeration import plain_cost

ITEMS, ROOMS = [50, 10, 40, 20, 30], ["north", "east", "south", "west"]


def statement(rng):
    flow = rng.integers(-2, 9, (5, 5)) * (rng.random((5, 5)) < 0.5)
    graph = nx.relabel_nodes(nx.DiGraph(flow), dict(enumerate(ITEMS)))
    distances = [
        qaprs.Grid(2, 2, metric="chebyshev"),
        qaprs.Grid(4, wrap=True),
        qaprs.Hierarchy([2, 2], [1, 2.5]),
        qaprs.Points(rng.integers(0, 4, (4, 2)), "manhattan"),
        rng.integers(0, 4, (4, 4)),
    ]
    pairs = [rng.choice(ITEMS, 2, replace=False) for _ in range(4)]
    return {
        "flow": [flow, sparse.coo_array(flow), graph][rng.integers(3)],
        "distance": distances[rng.integers(len(distances))],
        "linear": rng.integers(0, 9, (5, 4)) if rng.random() < 0.3 else None,
        "allowed": rng.random((5, 4)) < 0.9,
        "fixed": {ITEMS[3]: ROOMS[2]} if rng.random() < 0.3 else {},
        "sizes": dict(zip(ITEMS, (rng.integers(0, 4, 5) / 10).tolist(), strict=True)),
        "capacity": dict(zip(ROOMS, (rng.integers(2, 7, 4) / 10).tolist(), strict=True)),
        "near": [(*pair, rng.integers(0, 3)) for pair in pairs[: rng.integers(3)]],
        "apart": [(*pair, rng.integers(1, 5) / 2) for pair in pairs[2:][: rng.integers(3)]],
        "maximize": rng.random() < 0.3,
        "items": ITEMS,
        "locations": ROOMS,
    }


def keeps_everything(p, stated, distance):
    room = dict(zip(ITEMS, (ROOMS[x] for x in p), strict=True))
    spare = {name: Fraction(str(capacity)) for name, capacity in stated["capacity"].items()}
    for item, size in stated["sizes"].items():
        spare[room[item]] -= Fraction(str(size))

    def both_ways(first, second):
        x, y = p[ITEMS.index(first)], p[ITEMS.index(second)]
        return distance[x][y], distance[y][x]

    return (
        min(spare.values()) >= 0
        and stated["fixed"].items() <= room.items()
        and all(stated["allowed"][item, place] for item, place in enumerate(p))
        and all(max(both_ways(a, b)) <= far for a, b, far in stated["near"])
        and all(min(both_ways(a, b)) >= far for a, b, far in stated["apart"])
    )


@pytest.mark.parametrize("seed", range(14))
def test_the_answer_is_the_best_that_keeps_everything(seed):
    rng = np.random.default_rng(seed)
    stated = statement(rng)
    today, max_moves = rng.integers(0, 4, 5), int(rng.integers(1, 6))
    move_costs = rng.integers(0, 4, 5) * (seed % 2)
    bare = qaprs.Problem(stated["flow"], stated["distance"], capacity=5)
    flow, distance = bare.flow.tolist(), bare.distance.tolist()
    sign = -1 if stated["maximize"] else 1

    def merit(p):
        moved = today != p
        return sign * plain_cost(
            p, flow, distance, stated["linear"]
        ) + move_costs @ moved, moved.sum()

    within_reach = [p for p in product(range(4), repeat=5) if (today != p).sum() <= max_moves]
    feasible = [p for p in within_reach if keeps_everything(p, stated, distance)]

    def solve():
        problem = pickle.loads(pickle.dumps(qaprs.Problem(**stated)))
        assert all(bool(problem._violations(p)) != (p in feasible) for p in within_reach[::7])
        initial = {item: ROOMS[x] for item, x in zip(ITEMS, today, strict=True)}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the initial layout breaks")
            return qaprs.solve(problem, initial=initial, max_moves=max_moves, move_cost=move_costs)

    if not feasible:
        with pytest.raises(qaprs.Infeasible) as caught:
            solve()
        assert caught.value.proved
        return
    result = solve()
    found = tuple(result.permutation.tolist())
    assert found in feasible
    assert merit(found) == min(map(merit, feasible))
    assert result.cost == plain_cost(found, flow, distance, stated["linear"])
    assert len(result.moves) == merit(found)[1]
