"""Many small searches, and the costs that a user's own search needs."""

import pickle
from dataclasses import fields
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

import qaprs
from qaprs import InputError, Problem

RANDOM = np.random.default_rng(0)
FLOW, DISTANCE = RANDOM.integers(-9, 99, (9, 9)), RANDOM.integers(0, 99, (11, 11))
PLAIN = {
    "asymmetric": Problem(FLOW, DISTANCE, linear=RANDOM.integers(0, 999, (9, 11))),
    "floats": Problem(FLOW / 7, qaprs.Points(RANDOM.random((11, 2))), maximize=True),
    "sparse": Problem(sparse.csr_array(FLOW * (FLOW > 70)), qaprs.Grid(3, 4), items=[*"abcdefghi"]),
    "fixed": Problem(FLOW, DISTANCE, fixed={0: 0}, allowed=~np.eye(9, 11, 1, dtype=bool)),
    "groups": Problem(qaprs.Groups([[0, 1, 2], [2, 5, 8], [3, 4, 6, 7]]), DISTANCE, depot=10),
}


@pytest.mark.parametrize("problem", PLAIN.values(), ids=PLAIN)
def test_a_local_search_is_one_run_of_solve(problem):
    for seed, algo in enumerate(qaprs.PAPER_ALGORITHMS):
        start = np.arange(9) if seed % 2 else [*range(9)]
        quick = qaprs.local_search(problem, start, algo.lower(), seed=seed)
        plain = qaprs.solve(problem, algo, runs=1, threads=1, seed=seed, initial=start)
        timed = {"seconds", "seconds_to_best", "history"}
        first, second = (pickle.loads(pickle.dumps(it)).to_dict() for it in (quick, plain))
        for name in {field.name for field in fields(plain)} - timed:
            assert first[name] == second[name], (algo, name)
        assert [cost for _, cost in quick.history] == [cost for _, cost in plain.history]


@pytest.mark.parametrize("start", [[0] * 9, [-1, *range(8)], [11, *range(8)], [*range(8)]])
def test_a_local_search_refuses_a_bad_array(start):
    with pytest.raises(InputError, match="permutation"):
        qaprs.local_search(PLAIN["asymmetric"], np.array(start))


@pytest.mark.parametrize("problem", [*PLAIN.values(), Problem(FLOW, DISTANCE[:5, :5], capacity=2)])
def test_swap_deltas_are_differences_of_costs(problem):
    layout = RANDOM.permutation(9) % problem.n
    deltas, pairs = problem.swap_deltas(layout), list(combinations(range(9), 2))
    swapped = np.tile(layout, (len(pairs), 1))
    for row, (first, second) in zip(swapped, pairs, strict=True):
        row[[first, second]] = row[[second, first]]
    costs = problem.cost(swapped)
    assert (
        costs.tolist() == problem.cost(swapped.tolist()).tolist() == [*map(problem.cost, swapped)]
    )
    assert [deltas[pair] for pair in pairs] == pytest.approx(costs - problem.cost(layout))
    assert deltas.dtype == costs.dtype
    assert deltas == pytest.approx(deltas.T)
    assert not deltas.diagonal().any()


def test_of_many_layouts_the_bad_one_is_named():
    with pytest.raises(InputError, match=r"permutation\[1\]"):
        PLAIN["asymmetric"].cost(np.array([range(9), [0] * 9]))


def test_locations_that_are_tuples_are_not_taken_for_layouts():
    problem = Problem([[0, 1], [0, 0]], [[0, 3], [5, 0]], locations=[(0, 1), (1, 0)])
    assert problem.cost([(1, 0), (0, 1)]) == 5


def test_many_problems_get_the_results_of_one_thread_each_in_order():
    problems = [*PLAIN.values()] * 3
    many = qaprs.solve_many(iter(problems), "tabu", runs=2, seed=4, threads=3)
    alone = [qaprs.solve(each, "tabu", runs=2, seed=4, threads=1) for each in problems]
    assert [it.assignment for it in many] == [it.assignment for it in alone]
    assert qaprs.solve_many([]) == []


def test_a_failure_among_many_is_placed_and_loses_no_result():
    hopeless = Problem(np.ones((3, 3)), qaprs.Grid(3), apart=[(0, 1, 2), (1, 2, 2)])
    with pytest.raises(qaprs.Infeasible, match=r"^problems\[1\]: ") as caught:
        qaprs.solve_many([PLAIN["sparse"], hopeless], threads=1)
    assert [it and it.stop_reason for it in caught.value.results] == ["optimal", None]
    with pytest.raises(InputError, match=r"problems\[1\]: problem must be"):
        qaprs.solve_many([PLAIN["sparse"], "nug12"])


def test_many_searches_can_be_stopped():
    def interrupt(_):
        raise KeyboardInterrupt

    problems, options = [qaprs.load("tai20a")] * 5, {"time_limit": 600, "threads": 2}
    stopped = qaprs.solve_many(problems, progress=lambda _: np.True_, **options)
    assert [it.stop_reason for it in stopped] == ["callback"] * 2
    with pytest.raises(qaprs.Interrupted) as caught:
        qaprs.solve_many(problems, progress=interrupt, **options)
    assert [bool(it) for it in caught.value.results] == [True, True, False, False, False]
