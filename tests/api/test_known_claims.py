"""Claims whose right values are known, on problems too large or too delicate for seeded cases."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest

import qaprs
from qaprs import Grid, Points, Problem, solve

PAIR = [[0, 1], [1, 0]]


@pytest.fixture(scope="module")
def snake():
    return Problem(nx.path_graph(16), Grid(4, 4))


def walks(problem, most):
    """Every layout of the path whose cost is at most so much, and those costs."""
    distance, paths, lengths = problem.distance, np.arange(16)[:, None], np.zeros(16, int)
    for count in range(1, 16):
        longer = lengths[:, None] + 2 * distance[paths[:, -1]]
        longer[np.arange(len(paths))[:, None], paths] = most + 1
        rows, ends = np.nonzero(longer + 2 * (15 - count) <= most)
        paths, lengths = np.column_stack([paths[rows], ends]), longer[rows, ends]
    return paths, lengths


def test_a_perfect_fit_is_optimal_only_with_the_fewest_moves(snake):
    assert (walks(snake, 30)[0] != np.arange(16)).sum(axis=1).min() == 8
    result = solve(snake, "exact", initial=range(16))
    assert (result.cost, len(result.moves), result.stop_reason) == (30, 8, "optimal")
    for limits in ({}, {"runs": 20}, {"time_limit": 0.05}):
        result = solve(snake, initial=range(16), **limits)
        assert result.stop_reason != "optimal" or (result.cost, len(result.moves)) == (30, 8)


def test_a_perfect_fit_is_optimal_only_with_the_best_alternatives(snake):
    best = [30] + [32] * 7
    paths, _ = walks(snake, 32)
    assert len(np.unique(snake.distance[paths[:, 1:], paths[:, :-1]], axis=0)) >= 8
    result = solve(snake, "exact", keep=8)
    assert ([one.cost for one in result.alternatives], result.stop_reason) == (best, "optimal")
    for limits in ({}, {"runs": 20}, {"time_limit": 0.05}):
        result = solve(snake, keep=8, **limits)
        assert result.stop_reason != "optimal" or [one.cost for one in result.alternatives] == best


@pytest.mark.parametrize("seed", range(8, 16))
def test_alternatives_that_tie_are_those_with_the_fewest_moves(seed):
    # Every layout pays each row's and column's constant, which only makes the ties differ.
    random = np.random.default_rng(seed)
    is_cheap = (random.random((12, 12)) < 0.3) | np.eye(12, dtype=bool)
    linear = 9 * ~is_cheap + random.integers(4, size=(12, 1)) + random.integers(4, size=12)
    initial, ties, fewest = random.permutation(12), [()], {}
    for row in is_cheap:
        ties = [(*p, x) for p in ties for x in np.flatnonzero(row) if x not in p]
    for moves, p in sorted(((initial != p).sum(), p) for p in ties):
        fewest.setdefault(linear[range(12), p].tobytes(), moves)
    problem = Problem(np.zeros((12, 12), int), Grid(3, 4), linear=linear)
    result = solve(problem, "exact", initial=initial, keep=8, threads=1)
    assert [len(one.moves) for one in result.alternatives] == [*fewest.values()][:8]


def test_runs_end_a_tree_in_which_every_layout_ties():
    problem = Problem(nx.path_graph(20), qaprs.Hierarchy([20], [1]))
    request = {"initial": range(20), "keep": 2, "runs": 500}
    result = solve(problem, "exact", **request, progress=lambda now: (now.nodes or 0) > 5000)
    assert (result.stop_reason, len(result.alternatives)) == ("converged", 1)


def test_decimals_that_presolve_adds_up_do_not_cost_a_proof():
    flow = np.random.default_rng(0).integers(0, 9, (16, 16)) / 10
    problem = Problem(flow, PAIR, capacity=8, near=[(0, 1, 0)])
    assert solve(problem, runs=50).stop_reason == "optimal"


@pytest.mark.parametrize("algo", ["auto", "exact", "packing", "multilevel"])
@pytest.mark.parametrize(
    ("points", "metric", "far"),
    [
        ([0.1, 0.3], "euclidean", 0.2),
        ([0.1, 0.4], "manhattan", 0.3),
        ([[0, 0], [1.2, 3.5]], "euclidean", 3.7),
        ([[0, 0], [0.1, 0.2]], "squared", 0.05),
        ([5e8 + 0.1, 5e8 + 0.3], "chebyshev", 0.2),
    ],
)
def test_a_rule_that_holds_on_paper_holds(points, metric, far, algo):
    problem = Problem(PAIR, Points(points, metric), near=[(0, 1, far)], apart=[(0, 1, far)])
    assert problem._violations(solve(problem, algo, runs=1).permutation) == []
    for rule in ({"near": [(0, 1, far * 0.9999)]}, {"apart": [(0, 1, far * 1.0001)]}):
        with pytest.raises(qaprs.Infeasible) as raised:
            solve(Problem(PAIR, Points(points, metric), **rule), algo, runs=1)
        assert raised.value.proved


@pytest.mark.parametrize("algo", ["auto", "packing", "multilevel"])
def test_the_tolerance_is_the_same_among_many_items(algo):
    # Only the two ends are far enough apart, and their distance rounds to just below 11.9.
    points = np.round(2.2 + np.arange(120) / 10, 1)
    assert points[-1] - points[0] < 11.9
    problem = Problem(nx.path_graph(120), Points(points), apart=[(0, 119, 11.9)])
    layout = solve(problem, algo, runs=2, threads=1).permutation
    assert {layout[0], layout[119]} == {0, 119}


@pytest.mark.parametrize(
    ("distance", "rule"),
    [(1e-30, {"near": [(0, 1, 0)]}), (10**12, {"apart": [(0, 1, 10**12 + 1)]})],
)
def test_zero_and_whole_numbers_get_no_tolerance(distance, rule):
    with pytest.raises(qaprs.Infeasible):
        solve(Problem(PAIR, np.array(PAIR) * distance, **rule))


@pytest.mark.parametrize("algo", ["packing", "auto", "multilevel"])
def test_runs_that_break_a_capacity_do_not_lower_the_mean(algo):
    solved = 0
    for seed in range(8):
        random = np.random.default_rng(seed)
        sizes = random.integers(10, 100, 24)
        capacity = np.bincount(random.permutation(24) % 8, sizes).astype(int) + 1
        flow = random.integers(0, 9, (24, 24))
        problem = Problem(flow, Grid(2, 4), sizes=sizes, capacity=capacity)
        try:
            result = solve(problem, algo, runs=8, threads=1, seed=seed)
        except qaprs.Infeasible:
            continue
        assert result.mean_cost >= result.cost, seed
        solved += 1
    assert solved >= 3


def test_a_time_limit_does_not_cost_a_proof():
    result = solve(qaprs.load("tai15a"), time_limit=600, threads=1)
    assert (result.cost, result.bound, result.stop_reason) == (388214, 388214, "optimal")


@pytest.mark.parametrize("n", [3, 6000])
@pytest.mark.parametrize("room", [{}, {"capacity": 1}, {"capacity": 3, "sizes": 2}])
def test_two_items_fixed_at_one_location_are_infeasible(n, room):
    for items in permutations(range(3), 2):
        with pytest.raises(qaprs.Infeasible, match="fixed: ") as raised:
            Problem(np.ones((3, 3)), Grid(n), fixed=dict.fromkeys(items, 1), **room)
        assert (raised.value.proved, raised.value.locations) == (True, [1])
