"""Small problems of kinds that solvers get wrong, each with its optimum, on every algorithm."""

import json

import numpy as np
import pytest

import qaprs
from enumeration import feasible_costs

EVERY_ALGORITHM = [*qaprs.ALGORITHMS, "ils:vKLS", "memetic:DOFI2LS+vKLS", "memetic:anneal"]


def undirected(n, weights):
    matrix = np.zeros((n, n), dtype=int)
    for (i, j), weight in weights.items():
        matrix[i, j] = matrix[j, i] = weight
    return matrix


def ring(*nodes):
    return undirected(len(nodes), {(nodes[i - 1], node): 1 for i, node in enumerate(nodes)})


def single(n, entries, fill=0):
    matrix = np.full((n, n), fill)
    for place, value in entries.items():
        matrix[place] = value
    return matrix


TRIPS = undirected(3, {(0, 1): 5, (0, 2): 2, (1, 2): 1})
WALKS = undirected(3, {(0, 1): 3, (0, 2): 4, (1, 2): 1})
RENT = single(3, {(2, 0): 20})
LIKES = single(4, {(0, 1): -4, (0, 2): 3, (1, 3): 2})
MESSAGES = undirected(4, {(0, 2): 10, (1, 3): 10})
LATENCY = 5 * (1 - np.eye(4, dtype=int)) - undirected(4, {(0, 1): 4, (2, 3): 4})
UNLIKENESS = undirected(4, {(0, 1): 5, (0, 2): 4, (0, 3): 3, (1, 2): 9, (1, 3): 2, (2, 3): 7})
RANKS_APART = np.subtract.outer(range(4), range(4)) ** 2
ONE_WAY = single(3, {(0, 1): 3, (1, 2): 1}), np.array([[0, 9, 1], [2, 0, 9], [9, 4, 0]])

CASES = {
    "the answer is not its inverse": (TRIPS, WALKS, {}, 30),
    "fixed items in any order": (TRIPS, WALKS, {"fixed": {2: 0, 0: 1}}, 30),
    "nothing left to move": (TRIPS, WALKS, {"fixed": {2: 0, 0: 1, 1: 2}}, 30),
    "a spare location": (TRIPS[:2, :2], WALKS, {}, 10),
    "rent moves an item": (TRIPS, WALKS, {"linear": RENT}, 42),
    "rent beside a fixed item": (TRIPS, WALKS, {"linear": RENT, "fixed": {0: 2}}, 50),
    "a forbidden place": (TRIPS, WALKS, {"allowed": single(3, {(2, 0): False}, True)}, 42),
    "guests round a table": (LIKES, ring(0, 1, 2, 3), {"maximize": True}, 5),
    "talkers share a node": (MESSAGES, LATENCY, {}, 40),
    "unlike things far apart": (UNLIKENESS, RANKS_APART, {"maximize": True}, 276),
    "one-way flows and roads": (*ONE_WAY, {}, 7),
    "two hexagons": (ring(*range(6)), ring(0, 3, 1, 5, 2, 4), {"maximize": True}, 12),
    "int8 products": (np.int8(TRIPS * 10), np.int8(WALKS * 10), {}, 3000),
    "int32 sums": (np.int32(TRIPS * 10**5), np.int32(WALKS * 10**4), {}, 3 * 10**10),
    "uint8 differences": (np.uint8(TRIPS), np.uint8(WALKS), {}, 30),
    "quarters and eighths": (TRIPS / 4, WALKS / 8, {}, 15 / 16),
    "no items": (np.zeros((0, 0), int), np.zeros((0, 0), int), {}, 0),
    "no items but some locations": (np.zeros((0, 0), int), WALKS, {}, 0),
    "a lone item": (np.array([[3]]), np.array([[4]]), {}, 12),
    "a pair with diagonals": (np.array([[1, 2], [3, 9]]), np.array([[2, 5], [7, 8]]), {}, 55),
}


@pytest.mark.parametrize("case", CASES)
def test_every_algorithm_finds_the_optimum(case):
    flow, distance, options, optimum = CASES[case]
    problem = qaprs.Problem(flow, distance, **options)
    constraints = {name: value for name, value in options.items() if name != "maximize"}
    costs = feasible_costs(flow.tolist(), distance.tolist(), **constraints)
    assert (max if problem.maximize else min)(costs.values()) == optimum
    for algo in EVERY_ALGORITHM:
        result = qaprs.solve(problem, algo, runs=40, threads=1)
        assert result.cost == costs[tuple(result.permutation)] == optimum, algo
        assert type(result.cost) is type(optimum)


def test_the_reference_cases_reach_their_stated_optima(data_dir):
    for case in json.loads((data_dir.parent / "cases.json").read_text()):
        matrices = (np.array(case[name], case.get("dtype")) for name in ("flow", "distance"))
        options = {
            name: case[name] for name in {"linear", "fixed", "allowed", "maximize"} & {*case}
        }
        result = qaprs.solve(qaprs.Problem(*matrices, **options))
        assert (result.cost, result.stop_reason) == (case["optimum"], "optimal"), case["case"]
