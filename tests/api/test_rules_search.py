"""Capacities, rules, changes to a layout and alternatives."""

from itertools import combinations, permutations

import numpy as np
import pytest

import qaprs
from cases import cells, manhattan

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")


def square_symmetries(side):
    square = np.arange(side * side).reshape(side, side)
    return [np.rot90(face, turns).ravel() for face in (square, square.T) for turns in range(4)]


def random_flow(m, seed=0, density=0.5):
    random = np.random.default_rng(seed)
    return (
        random.integers(1, 30, (m, m))
        * (random.random((m, m)) < density)
        * (1 - np.eye(m, dtype=int))
    )


SQUARES = {
    "grid": qaprs.Grid(4, 4),
    "matrix": manhattan(cells(4, 4)),
    "points": qaprs.Points(cells(4, 4) * 0.1 + 0.7),
}


@pytest.mark.parametrize("algo", ["auto", "tabu", "packing"])
@pytest.mark.parametrize("square", SQUARES)
def test_no_mirror_image_of_an_answer_is_nearer(square, algo):
    for seed in range(4):
        problem = qaprs.Problem(random_flow(16, seed), SQUARES[square])
        today = np.random.default_rng(seed).permutation(16)
        result = qaprs.solve(problem, algo, initial=today, keep=3, runs=20, threads=1, seed=seed)
        assert len(result.alternatives) == 3
        for layout in (alternative.permutation for alternative in result.alternatives):
            moves = [(symmetry[layout] != today).sum() for symmetry in square_symmetries(4)]
            assert moves[0] == min(moves)


@pytest.mark.parametrize("square", SQUARES)
def test_a_best_layout_comes_back_unchanged_in_any_orientation(square):
    problem = qaprs.Problem(random_flow(16) * 0.1, SQUARES[square])
    best = qaprs.solve(problem, runs=300, threads=1, seed=0).permutation
    for symmetry in square_symmetries(4):
        assert qaprs.solve(problem, initial=symmetry[best], runs=30, threads=2, seed=1).moves == []


@pytest.mark.parametrize("as_matrix", [False, True])
def test_interchangeable_groups_keep_the_names_that_move_fewest(as_matrix):
    nodes = qaprs.Problem(np.zeros((6, 6)), qaprs.Hierarchy([3, 2], [1, 10])).distance
    symmetries = [
        np.array(s) for s in permutations(range(6)) if (nodes[np.ix_(s, s)] == nodes).all()
    ]
    for seed in range(6):
        distance = nodes if as_matrix else qaprs.Hierarchy([3, 2], [1, 10])
        problem = qaprs.Problem(random_flow(36, seed), distance, capacity=6)
        today = np.random.default_rng(seed).permutation(36) // 6
        result = qaprs.solve(problem, initial=today, runs=5, threads=1, seed=seed)
        assert len(result.moves) == min((s[result.permutation] != today).sum() for s in symmetries)


def test_items_without_flow_move_only_to_make_way():
    flow = np.zeros((30, 30), int)
    flow[:6, :6] = random_flow(6, density=1)
    today = np.random.default_rng(1).permutation(30)
    problem = qaprs.Problem(flow, np.random.default_rng(2).integers(1, 99, (30, 30)))
    layout = qaprs.solve(problem, initial=today, runs=20, threads=1, seed=0).permutation
    assert set(np.flatnonzero(layout[6:] != today[6:])) == set(
        np.flatnonzero(np.isin(today[6:], layout[:6]))
    )


@pytest.mark.parametrize("algo", ["auto", "tabu", "vKLS", "packing", "multilevel"])
def test_an_initial_layout_that_breaks_constraints_is_repaired(algo):
    allowed = ~np.eye(20, dtype=bool)
    problem = qaprs.Problem(random_flow(20), manhattan(cells(4, 5)), allowed=allowed, fixed={3: 7})
    with pytest.warns(qaprs.InputNotice):
        layout = qaprs.solve(problem, algo, initial=np.arange(20), runs=1, seed=0).permutation
    assert layout[3] == 7
    assert (layout != np.arange(20)).all()


def test_a_limit_on_moves_is_used_well_where_enumeration_is_out_of_reach():
    # Each of 20 pairs is exchanged in a layout that linear costs alone decide.
    gains = np.random.default_rng(0).permutation(20) + 1
    linear = np.full((40, 40), 1000)
    linear[np.arange(40), np.arange(40)] = 0
    linear[np.arange(40), np.arange(40) ^ 1] = np.repeat(gains, 2)
    problem = qaprs.Problem(np.zeros((40, 40), int), manhattan(cells(5, 8)), linear=linear)
    result = qaprs.solve(problem, initial=np.arange(40) ^ 1, max_moves=13, runs=30, seed=0)
    assert (len(result.moves), result.cost) == (12, 2 * np.sort(gains)[:-6].sum())
    result = qaprs.solve(problem, initial=np.arange(40) ^ 1, move_cost=12, runs=30, seed=0)
    assert (len(result.moves), result.cost) == (16, 2 * np.sort(gains)[:12].sum())


@pytest.mark.parametrize("algo", ["auto", "FI2LS", "packing"])
def test_alternatives_differ_even_if_the_search_finds_one_layout(algo):
    flow = np.eye(40, k=1, dtype=int)
    problem = qaprs.Problem(flow, qaprs.Grid(40))
    result = qaprs.solve(problem, algo, initial=np.arange(40), keep=7, runs=1, threads=1, seed=0)
    gaps = {tuple(np.abs(np.diff(other.permutation))) for other in result.alternatives}
    costs = [other.cost for other in result.alternatives]
    assert len(gaps) == 7
    assert costs == sorted(costs)
    assert costs[:3] == [39, 40, 40]


def test_the_papers_answers_do_not_depend_on_keep():
    problem = qaprs.Problem(random_flow(16), manhattan(cells(4, 4)))
    for seed in range(5):
        one, many = (qaprs.solve(problem, "FI2LS", runs=2, seed=seed, keep=k) for k in (1, 50))
        assert (one.permutation == many.permutation).all()
        assert len(many.alternatives) == 50


@pytest.mark.parametrize(("m", "n"), [(40, 12), (300, 40)])
def test_a_packing_with_little_room_to_spare_is_found_and_repeats(m, n):
    random = np.random.default_rng(m)
    sizes, planted = random.integers(10, 100, m), random.permutation(m) % n
    capacity = np.bincount(planted, sizes).astype(int) + 2
    apart = [(a, a + 1, 1) for a in range(0, 20, 2) if planted[a] != planted[a + 1]]
    problem = qaprs.Problem(
        random_flow(m, density=8 / m), qaprs.Grid(n), sizes=sizes, capacity=capacity, apart=apart
    )
    first, again = (qaprs.solve(problem, "packing", runs=16, threads=3, seed=1) for _ in range(2))
    assert (first.permutation == again.permutation).all()
    assert (np.bincount(first.permutation, sizes) <= capacity).all()
    assert first.cost < 0.8 * problem.cost(planted)


def hall(**constraints):
    return qaprs.Problem(random_flow(48), manhattan(cells(6, 8)), **constraints)


def tables(count, **constraints):
    return qaprs.Problem(random_flow(60), 1 - np.eye(count, dtype=int), **constraints)


IMPOSSIBLE = {
    "too far": lambda: hall(apart=[(0, 1, 13)]),
    "triangle": lambda: hall(near=[(0, 1, 2), (1, 2, 2), (7, 8, 1)], apart=[(0, 2, 5), (2, 9, 3)]),
    "five neighbours": lambda: hall(near=[(0, other, 1) for other in range(1, 6)]),
    "fixed": lambda: hall(fixed={0: 0, 2: 47}, near=[(0, 1, 5), (1, 2, 5)]),
    "party too large": lambda: tables(8, capacity=8, near=[(a, a + 1, 0) for a in range(8)]),
    "too few tables": lambda: tables(
        12, capacity=6, apart=[(*p, 1) for p in combinations(range(13), 2)]
    ),
    "sizes": lambda: tables(20, sizes=[7] * 21 + [2] * 39, capacity=13),
    "confined": lambda: tables(
        10, capacity=7, allowed=(np.arange(60)[:, None] >= 15) | (np.arange(10) < 2)
    ),
}


@pytest.mark.parametrize("kind", IMPOSSIBLE)
def test_simple_conflicts_are_proved_among_many_items(kind):
    with pytest.raises(qaprs.Infeasible) as raised:
        qaprs.solve(IMPOSSIBLE[kind](), runs=1, threads=1, seed=0)
    assert raised.value.proved
    assert len(raised.value.rules) == (kind not in ("sizes", "confined"))


def test_too_few_moves_to_mend_a_layout_is_proved():
    problem = hall(apart=[(item, item + 1, 3) for item in range(0, 16, 2)])
    with pytest.raises(qaprs.Infeasible) as raised:
        qaprs.solve(problem, initial=np.arange(48), max_moves=7, runs=1, seed=0)
    assert raised.value.proved
    assert len(qaprs.solve(problem, initial=np.arange(48), max_moves=8, runs=30, seed=0).moves) == 8


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 2), (1, 1)])
def test_a_problem_with_no_choice_has_its_one_layout(m, n):
    problem = qaprs.Problem(np.ones((m, m)), np.ones((n, n)))
    result = qaprs.solve(problem, "packing", initial=np.arange(m), keep=2)
    assert (result.cost, result.stop_reason, len(result.alternatives)) == (m, "optimal", 1)
