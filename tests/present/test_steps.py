import numpy as np
import pytest

import qaprs
from layouts import summarise
from qaprs._present.steps import ordered_steps


def carry_out(steps, start, sizes, capacities):
    at = list(start)
    for step in steps:
        assert at[step.item] == step.source
        at[step.item] = step.target
        if step.target is not None:
            load = sum(size for size, place in zip(sizes, at, strict=True) if place == step.target)
            assert load <= capacities[step.target]
    return at


@pytest.mark.parametrize("spare", [lambda *_: None, lambda _, free: int(free[0])])
def test_every_step_finds_room_and_the_last_leaves_the_new_layout(spare):
    rng = np.random.default_rng(0)
    for _ in range(400):
        m, n = rng.integers(1, 14), rng.integers(1, 6)
        sizes = rng.integers(0, 5, m)
        start, end = rng.integers(0, n, (2, m))
        # The start may well be overfull, as it is when a room has shrunk.
        capacities = np.bincount(end, sizes, n).astype(int) + rng.integers(0, 3, n) ** 2
        steps = list(ordered_steps(start, end, sizes, capacities, spare))
        assert carry_out(steps, start, sizes, capacities) == end.tolist()
        assert sorted(s.item for s in steps if not s.waits) == np.flatnonzero(start != end).tolist()


def steps_between(start, end, n, **options):
    problem = qaprs.Problem(np.zeros((len(start),) * 2), qaprs.Grid(n), **options)
    return [(s.item, s.source, s.target) for s in summarise(problem, end, start).steps()]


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


def test_decimal_sizes_that_fit_on_paper_fit():
    sizes = [0.1, 0.2, 0.3]
    assert len(steps_between([1, 1, 0], [0, 0, 1], 2, sizes=sizes, capacity=[0.3, 0.6])) == 3


def test_decimal_sizes_fill_a_whole_capacity():
    sizes = [0.2, 0.4, 0.3, 0.1]  # As floats they add up to more than 1.
    steps = steps_between([1] * 4, [0] * 4, 2, sizes=sizes, capacity=1)
    assert steps == [(item, 1, 0) for item in range(4)]
