"""Searching for floor plans and rows."""

import json
import pickle
from itertools import combinations, permutations

import numpy as np
import pytest

import qaprs
from floors import ELL
from qaprs import FloorProblem


def hall(seed=0, **changes):
    random = np.random.default_rng(seed)
    flow = random.integers(0, 9, (8, 8)) * (random.random((8, 8)) < 0.4)
    areas = random.uniform(1, 2, 8)
    fields = {"areas": 78 * areas / areas.sum(), "outline": ELL, "rooms": list("ABCDEFGH")}
    return FloorProblem(flow, **fields | changes)


@pytest.mark.parametrize("seed", range(3))
def test_a_result_keeps_every_need_and_states_its_true_cost(seed):
    problem = hall(
        seed,
        blocked=[(3, 3, 0.5, 0.5)],
        fixed={"Store": (10, 0, 2, 2), "Door": (0, 5)},
        at_wall=["A", "B"],
        near=[("C", "Door", 4)],
        apart=[("A", "B", 7)],
        max_aspect=3,
    )
    result = qaprs.solve(problem, runs=2, seed=seed, threads=1)
    assert problem.violations(result.rectangles, 1e-6) == []
    assert result.cost == problem.cost(result.rectangles) == problem.cost(result.assignment)
    assert result.assignment["Store"] == (10, 0, 2, 2)
    assert result.stop_reason == "runs"


def test_two_rooms_lie_side_by_side_at_their_thinnest():
    result = qaprs.solve(FloorProblem([[0, 1], [0, 0]], [4, 4], (20, 20)), runs=2)
    assert result.cost == pytest.approx(1, rel=1e-3)


def test_a_seed_repeats_and_a_result_travels():
    first, second = (qaprs.solve(hall(), runs=2, seed=5, threads=1) for _ in range(2))
    assert first.rectangles.tolist() == pickle.loads(pickle.dumps(second)).rectangles.tolist()
    assert json.loads(json.dumps(first.to_dict()))["rectangles"] == first.rectangles.tolist()


def test_the_result_is_no_worse_than_a_valid_start():
    problem = hall()
    good = qaprs.solve(problem, runs=4, seed=1)
    assert qaprs.solve(problem, initial=good.assignment, time_limit=0.001).cost <= good.cost


def test_a_broken_start_is_noted_and_not_returned():
    problem = hall()
    with pytest.warns(qaprs.InputNotice, match="initial layout is not valid"):
        result = qaprs.solve(problem, initial=[(0, 0, 3, 3)] * 8, runs=1)
    assert problem.violations(result.rectangles) == []
    assert len(result.moves) == 8


def test_alternatives_are_not_mirror_images():
    problem = hall(outline=(13, 6))
    kept = qaprs.solve(problem, keep=3, runs=40, threads=1).alternatives
    assert len(kept) == 3
    assert [each.cost for each in kept] == sorted(each.cost for each in kept)
    centres = [each.rectangles[:, :2] + each.rectangles[:, 2:] / 2 - (6.5, 3) for each in kept]
    for first, second in combinations(centres, 2):
        for mirror in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            assert np.abs(first * mirror - second).max() > 1


def test_rooms_that_resist_are_named():
    squares = FloorProblem([[0, 1], [0, 0]], [36, 36], (10, 10), max_aspect=1, rooms=["A", "B"])
    with pytest.raises(qaprs.Infeasible, match="no valid layout was found") as caught:
        qaprs.solve(squares, runs=2)
    assert not caught.value.proved
    assert {"A", "B"} & set(caught.value.items)


def test_progress_can_stop_the_search():
    result = qaprs.solve(hall(), time_limit=60, progress=lambda now: now.cost is not None)
    assert result.stop_reason == "callback"


@pytest.mark.parametrize("asked", [{"algo": "tabu"}, {"max_moves": 2}, {"scheduler": "tcp://x"}])
def test_what_a_floor_does_not_offer_is_refused(asked):
    with pytest.raises(qaprs.InputError, match=r"auto|max_moves|scheduler"):
        qaprs.solve(hall(), **asked)


@pytest.mark.parametrize("seed", range(4))
def test_a_row_reaches_the_enumerated_optimum(seed):
    random = np.random.default_rng(seed)
    flow, lengths = random.integers(0, 9, (7, 7)), random.uniform(1, 6, 7)

    def cost(order):
        centres = (np.cumsum(lengths[order]) - lengths[order] / 2)[np.argsort(order)]
        return (flow * np.abs(centres[:, None] - centres)).sum()

    result = qaprs.solve(FloorProblem.row(flow, lengths), runs=5, seed=seed)
    assert result.cost == pytest.approx(min(cost(list(each)) for each in permutations(range(7))))
    assert result.cost == pytest.approx(cost(np.argsort(result.permutation)))


def test_too_few_alternatives_are_noted():
    with pytest.warns(qaprs.InputNotice, match="layouts asked for, the search found only 1"):
        qaprs.solve(FloorProblem.row([[0, 1], [0, 0]], [1, 2]), keep=3, runs=5)
