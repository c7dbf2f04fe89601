import heapq

import numpy as np
import pytest

import qaprs
from layouts import summarise
from qaprs._present import ordering
from qaprs._present.steps import ordered_steps


def carry_out(steps, start, sizes, capacities):
    at = list(start)
    for step in steps:
        assert at[step.item] == step.source
        at[step.item] = step.target
        if step.target is not None:
            held = [place == step.target for place in at]
            assert (sizes[held].sum(axis=0) <= capacities[step.target]).all()
    return at


def random_change(rng, m, n, resources, largest):
    """The start may well be overfull, as it is when a room has shrunk."""
    sizes = rng.integers(min(1, 4 - largest), largest + 1, (m, resources))
    start, end = rng.integers(0, n, (2, m))
    end = rng.permutation(start) if rng.random() < 0.5 else end
    capacities = rng.integers(0, 3, (n, resources)) ** 2 * rng.integers(2)
    np.add.at(capacities, end, sizes)
    return start, end, sizes, capacities


def fewest_by_brute_force(start, end, sizes, capacities):
    """The fewest steps, and then the least size that waits, over every order of every step."""
    heap, seen = [(0, 0, tuple(start))], set()
    while True:
        steps, waited, at = heapq.heappop(heap)
        if at == tuple(end):
            return steps, waited
        if at in seen:
            continue
        seen.add(at)
        for item in np.flatnonzero(at != end):
            load = sizes[np.array(at) == end[item]].sum(axis=0) + sizes[item]
            for target in [end[item]] * bool((load <= capacities[end[item]]).all()) + [-1]:
                after = (*at[:item], target, *at[item + 1 :])
                heapq.heappush(heap, (steps + 1, waited + sizes[item, 0] * (target < 0), after))


@pytest.mark.parametrize("searched", [0, 40])
@pytest.mark.parametrize("spare", [lambda *_: None, lambda _, free: int(free[0])])
def test_every_step_finds_room_and_the_last_leaves_the_new_layout(spare, searched, monkeypatch):
    monkeypatch.setattr(ordering, "_MOST_SEARCHED", searched)
    rng = np.random.default_rng(0)
    for _ in range(300):
        change = random_change(rng, rng.integers(1, 12), rng.integers(1, 7), rng.integers(1, 3), 4)
        start, end, sizes, capacities = change
        steps = ordered_steps(*change, spare)
        assert carry_out(steps, start, sizes, capacities) == end.tolist()
        assert sorted(s.item for s in steps if not s.waits) == np.flatnonzero(start != end).tolist()


@pytest.mark.parametrize(("resources", "largest"), [(1, 1), (1, 3), (2, 3)])
def test_the_steps_are_the_fewest_and_the_least_size_waits(resources, largest):
    rng = np.random.default_rng(1)
    for _ in range(100):
        change = random_change(rng, rng.integers(2, 8), rng.integers(2, 5), resources, largest)
        steps = ordered_steps(*change, lambda *_: None)
        waited = sum(change[2][step.item, 0] for step in steps if step.waits)
        assert (len(steps), waited) == fewest_by_brute_force(*change)


@pytest.mark.parametrize("spare_seats", [0, 1])
def test_one_vacancy_serves_any_number_of_items_of_one_size(spare_seats):
    rng = np.random.default_rng(2)
    for _ in range(30):
        start = np.arange(120) // 3
        end, capacities = rng.permutation(start), np.full((40, 1), 3)
        capacities[end[start != end][0]] += spare_seats
        steps = ordered_steps(start, end, np.ones((120, 1), int), capacities, lambda *_: None)
        assert sum(step.waits for step in steps) == 1 - spare_seats


def steps_between(start, end, n, **options):
    problem = qaprs.Problem(np.zeros((len(start),) * 2), qaprs.Grid(n), **options)
    return [(s.item, s.source, s.target) for s in summarise(problem, end, start).steps]


def test_a_chain_is_moved_from_its_free_end_and_nothing_waits():
    assert steps_between([0, 1, 2], [1, 2, 3], 4) == [(2, 2, 3), (1, 1, 2), (0, 0, 1)]


def test_each_ring_costs_one_extra_step():
    steps = steps_between([0, 1, 2, 3, 4], [1, 2, 0, 4, 3], 5)
    assert len(steps) == 7
    assert [item for item, _, target in steps if target is None] == [0, 3]


def test_an_item_waits_at_the_nearest_spare_location_that_it_is_allowed():
    assert steps_between([0, 1], [1, 0], 5)[0] == (0, 0, 2)
    allowed = np.ones((2, 5), bool)
    allowed[0, 2] = False
    assert steps_between([0, 1], [1, 0], 5, allowed=allowed)[0] == (0, 0, 3)


def test_the_smallest_item_waits_and_only_where_every_resource_has_room():
    sizes = {"desks": [5, 2, 4], "power": [1, 3, 1]}
    capacity = {"desks": [5, 5, 5, 9, 2], "power": [3, 3, 3, 2, 3]}
    steps = steps_between([0, 1, 2], [1, 2, 0], 5, sizes=sizes, capacity=capacity)
    assert steps == [(1, 1, 4), (0, 0, 1), (2, 2, 0), (1, 4, 2)]


def test_an_item_waits_in_a_free_place_before_another_move_fills_it():
    steps = steps_between([0, 1, 2], [1, 0, 3], 4, sizes=[2, 2, 1], capacity=[2, 2, 1, 2])
    assert steps == [(0, 0, 3), (1, 1, 0), (0, 3, 1), (2, 2, 3)]


def test_nothing_waits_at_the_depot():
    problem = qaprs.Problem(qaprs.Groups([[0, 1]]), qaprs.Grid(3), depot=2)
    assert [step.target for step in summarise(problem, [1, 0], [0, 1]).steps] == [None, 0, 1]


def test_decimal_sizes_that_fit_on_paper_fit():
    sizes = [0.1, 0.2, 0.3]
    assert len(steps_between([1, 1, 0], [0, 0, 1], 2, sizes=sizes, capacity=[0.3, 0.6])) == 3


def test_decimal_sizes_fill_a_whole_capacity():
    sizes = [0.2, 0.4, 0.3, 0.1]  # As floats they add up to more than 1.
    steps = steps_between([1] * 4, [0] * 4, 2, sizes=sizes, capacity=1)
    assert sorted(steps) == [(item, 1, 0) for item in range(4)]
