"""How capacities, sizes and rules are given, checked and explained."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from qaprs import Grid, Infeasible, InputError, InputNotice, Problem, solve

FLOW = [[0, 7, 1], [2, 0, 0], [5, 3, 4]]
LABELS = {"items": ["saw", "lathe", "oven"], "locations": ["north", "east", "south"]}


def shop(**options):
    return Problem(FLOW, Grid(3), **LABELS | options)


@pytest.mark.parametrize(
    "sizes",
    [
        [2, 1, 3],
        np.uint8([2, 1, 3]),
        iter([2.0, 1.0, 3.0]),
        {"oven": 3, "saw": 2},
        {2: 3, 0: 2},
        pd.Series([2, 1, 3]),
        pd.Series({"oven": 3, "lathe": 1, "saw": 2}),
    ],
    ids=lambda sizes: type(sizes).__name__,
)
def test_sizes_come_in_order_or_by_label(sizes):
    problem = shop(sizes=sizes, capacity=3)
    assert (problem.sizes.tolist(), problem.capacity.tolist()) == ([2, 1, 3], [3, 3, 3])


@pytest.mark.parametrize("number", [float, np.float32, Decimal, Fraction])
def test_decimals_add_up_as_on_paper(number):
    def together(capacity):
        sizes = [number("0.1"), number("0.2"), number("0.4")]
        return shop(sizes=sizes, capacity=[number(capacity), number("9"), number("0")])

    assert together("0.3")._violations([0, 0, 1]) == []
    assert together("0.29999")._violations([0, 0, 1]) == [
        "location 'north' has a capacity of 0.29999, but holds 0.3: items 'saw' and 'lathe'"
    ]


@pytest.mark.parametrize("scale", [1e-200, 1e-5, 1, 1e14])
def test_rounding_does_not_unsettle_an_exact_fit(scale):
    sizes = np.random.default_rng(0).random(3) * scale
    assert shop(sizes=sizes, capacity=[sizes.sum(), 0, 0])._violations([0, 0, 0]) == []
    with pytest.raises(Infeasible):
        shop(sizes=sizes, capacity=[sizes.sum() * (1 - 1e-9), 0, 0])


def test_whole_sizes_are_exact_beyond_floats():
    problem = shop(sizes=[2**58, 1, 1], capacity=2**58 + 1)
    assert not problem._violations([0, 0, 1])
    assert problem._violations([0, 0, 0])


def test_items_that_share_a_location_are_its_own_distance_apart():
    assert Problem(FLOW, [[2]], capacity=3).cost([0, 0, 0]) == 2 * np.sum(FLOW)


@pytest.mark.parametrize("room", [{"capacity": 1}, {"capacity": 3.5, "sizes": 2}])
def test_room_for_one_item_is_the_plain_problem_but_a_crowded_start_is_repaired(room):
    problem = shop(**room)
    assert solve(problem, "vKLS", runs=20).cost == solve(shop()).cost
    assert problem.cost([0, 0, 1]) == 1 + 5 + 3
    with pytest.warns(InputNotice, match="'north' has a capacity of"):
        assert len(solve(problem, initial=[0, 0, 1], max_moves=1).moves) == 1
    with pytest.warns(InputNotice):
        assert solve(problem, initial=[0, 0, 1]).cost == solve(shop()).cost


def test_rules_hold_in_both_directions():
    uphill = [[0, 1, 9], [5, 0, 9], [9, 9, 0]]
    problem = Problem(FLOW, uphill, near=[("saw", "lathe", 4)], apart=[(1, 0, 2)], **LABELS)
    assert problem._violations([0, 1, 2]) == [
        "items 'saw' and 'lathe' are 5 apart, against the rule \"saw near lathe 4\"",
        "items 'lathe' and 'saw' are 1 apart, against the rule \"lathe apart saw 2\"",
    ]


def test_a_pickled_problem_keeps_its_constraints():
    options = {"capacity": [2.5, 1, 1], "sizes": {3: 0.5}, "fixed": {1: "north", 2: "north"}}
    problem = shop(items=[3, 1, 2], near=[(3, 1, 1.5)], apart={(2, 3): 1}, **options)
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy.near, copy.apart, copy.fixed) == ([(0, 1, 1.5)], [(2, 0, 1)], {1: 0, 2: 0})
    assert copy.fingerprint == Problem(**problem._arguments(labelled=False)).fingerprint
    assert repr(copy) == "<Problem: 3 items, 3 locations, 2 fixed, capacities, 2 rules>"


def test_constraints_extend_the_fingerprint_only_where_they_say_something():
    assert shop(capacity=1, sizes=1, near=[], apart=[]).fingerprint == shop().fingerprint
    rules = [(0, 1, 2), (1, 2, 1)]
    assert shop(near=rules).fingerprint == shop(near=[(2, 1, 1.0), (0, 1, 2)]).fingerprint
    changes = [{}, {"capacity": 2}, {"capacity": 3}, {"capacity": 2, "sizes": [1, 1, 2]}]
    changes += [{"near": rules}, {"apart": rules}, {"near": rules[:1]}, {"near": [(0, 1, 3)]}]
    assert len({shop(**change).fingerprint for change in changes}) == len(changes)
    assert shop(capacity=2.5, near=rules).fingerprint.startswith("1b1518d65eed6116892430aa")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": -1}, "capacity is -1, but cannot be negative"),
        ({"capacity": [2, -1, 2]}, "capacity for location 'east' is -1"),
        ({"capacity": [2, 2]}, "2 entries, but there are 3 locations"),
        ({"capacity": {"north": 3}}, "no number for locations 'east' and 'south'"),
        ({"capacity": np.nan}, "capacity is nan"),
        ({"capacity": "8"}, "capacity is '8', not a number"),
        ({"capacity": True}, "must be a number"),
        ({"capacity": np.ones((3, 3))}, "flat sequence"),
        ({"sizes": [1, 1, 1]}, "sizes need a capacity"),
        ({"capacity": 2, "sizes": {"lath": 1}}, "no item 'lath'; did you mean 'lathe'?"),
        ({"capacity": 2, "sizes": {"saw": 1, 0: 2}}, "gives item 'saw' twice"),
        ({"capacity": 2, "sizes": [1, None, 1]}, "sizes for item 'lathe' is None"),
        ({"capacity": 2**62, "sizes": 2**62}, "more than 64 bits"),
        ({"capacity": 2, "sizes": {"oven": 2.5}}, "item 'oven', of size 2.5, fits nowhere"),
        ({"capacity": [1, 1, 0.5]}, "need 3, but the 3 locations have the capacity for only 2"),
        ({"capacity": [3, 0.5, 3], "allowed": np.eye(3)}, "'lathe', of size 1, fits nowhere"),
        (
            {"capacity": 2, "fixed": dict.fromkeys(LABELS["items"], "east")},
            "'east' has a capacity of 2, but holds 3: items 'saw', 'lathe' and 'oven'",
        ),
        ({"near": [("saw", "saw", 1)]}, "names item 'saw' twice"),
        ({"apart": [("saw", "ovn", 1)]}, "apart: there is no item 'ovn'; did you mean 'oven'?"),
        ({"near": [("saw", "oven")]}, "holds ('saw', 'oven')"),
        ({"near": ("saw", "oven", 1)}, "a list of (item, item, distance)"),
        ({"near": 3}, "a list of (item, item, distance)"),
        *[({"near": [(0, 2, bad)]}, "'saw' and 'oven' must be a") for bad in (-1, np.nan, "3")],
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_constraints_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        shop(**options)


def test_rules_that_contradict_each_other_are_named_without_a_search():
    near = [("saw", "oven", 5), ("saw", "oven", 1), ("saw", "lathe", 2)]
    problem = shop(near=near, apart=[("lathe", "saw", 2), ("oven", "saw", 2)])
    with pytest.raises(Infeasible, match="contradict each other") as caught:
        solve(problem, progress=pytest.fail)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.proved, error.rules) == (True, ["saw near oven 1", "oven apart saw 2"])
