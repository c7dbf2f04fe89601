"""Several resources, and least loads."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

from qaprs import Grid, Infeasible, InputError, InputNotice, Problem, solve

ITEMS, LOCATIONS = ["saw", "lathe", "oven", "press"], ["north", "east", "south"]
SIZES = {"volume": [1, 2, 3, 1], "weight": [0.1, 0.2, 0.1, 0.3]}


def shop(**options):
    return Problem(1 - np.eye(4, dtype=int), Grid(3), items=ITEMS, locations=LOCATIONS, **options)


@pytest.mark.parametrize(
    ("sizes", "capacity"),
    [
        (SIZES, {"Weight": 0.3, "volume": [4, 4, 4]}),
        (SIZES, pd.Series({"weight": 0.3, "volume": 4})),
        (SIZES, [4, 0.3]),
        (pd.DataFrame(SIZES, ITEMS)[::-1], pd.DataFrame({"weight": 0.3, "volume": 4}, LOCATIONS)),
        (np.transpose([*SIZES.values()]), [[4, 0.3]] * 3),
        (
            dict(zip(ITEMS, zip(*SIZES.values(), strict=True), strict=True)),
            dict.fromkeys(LOCATIONS, (4, 0.3)),
        ),
    ],
)
def test_resources_are_matched_by_name_or_in_order(sizes, capacity):
    problem = shop(sizes=sizes, capacity=capacity)
    assert problem.sizes.T.tolist() == [*SIZES.values()]
    assert problem.capacity.tolist() == [[4, 0.3]] * 3
    assert problem.fingerprint == shop(sizes=SIZES, capacity=[4, 0.3]).fingerprint
    assert not problem._violations([0, 0, 1, 2])


def test_each_breach_names_its_resource():
    problem = shop(sizes=SIZES, capacity=[4, 0.3], min_load={"weight": 0.2})
    copy = pickle.loads(pickle.dumps(problem))
    held = "items 'lathe', 'oven' and 'press'"
    assert copy._violations([1, 0, 0, 0]) == [
        f"location 'north' has a capacity of 4 for volume, but holds 6: {held}",
        f"location 'north' has a capacity of 0.3 for weight, but holds 0.6: {held}",
        "location 'east' has a least load of 0.2 for weight, but holds 0.1: item 'saw'",
    ]
    assert copy.min_load.tolist() == [[0, 0.2]] * 3
    assert repr(copy) == "<Problem: 4 items, 3 locations, capacities for 2 resources, least loads>"


def test_an_empty_location_is_exempt_from_its_least_load():
    def loads(**options):
        return sorted(np.bincount(solve(shop(capacity=3, **options)).permutation, minlength=3))

    assert loads() == [0, 1, 3]
    assert loads(min_load=2) == loads(min_load=1.5) == [0, 2, 2]
    with pytest.warns(InputNotice, match="above the capacity at location 'east', which must stay"):
        assert 1 not in solve(shop(capacity=3, min_load={"east": 4})).permutation


@pytest.mark.parametrize("sizes", [[0.1, 0.7, 0.4, 0.4], [1 / 3, 2 / 3, 1 / 7, 6 / 7]])
def test_rounding_does_not_unsettle_a_load_that_is_just_enough(sizes):
    load = round(sizes[0] + sizes[1], 6)
    assert not shop(sizes=sizes, capacity=load, min_load=load)._violations([0, 0, 1, 1])
    assert shop(sizes=sizes, capacity=9, min_load=load + 1e-7)._violations([0, 0, 1, 1])


def test_loads_extend_the_fingerprint_only_where_they_bind():
    assert shop(capacity=3, min_load=1).fingerprint == shop(capacity=3).fingerprint
    changes = [{}, {"min_load": 2}, {"min_load": [2, 2, 0]}, {"sizes": [[1, 1]] * 3 + [[1, 2]]}]
    assert len({shop(capacity=3, **change).fingerprint for change in changes}) == len(changes)
    pair = [[0, 1], [1, 0]], Grid(2)
    one_each = Problem(*pair, sizes=[[1, 2], [1, 3]], capacity=[1, 5])
    assert one_each.fingerprint != Problem(*pair, sizes=[2, 3], capacity=5).fingerprint


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"capacity": 3, "min_load": 3},
            "come to 4, which takes at least 2 locations, but so many must hold at least 6",
        ),
        ({"capacity": 9, "min_load": 5}, "come to 4, which is too little for any location"),
        (
            {"capacity": [3, 1, 1], "min_load": 2},
            "above the capacity at locations 'east' and 'south'",
        ),
        ({"sizes": SIZES, "capacity": [4, 0.25]}, "'press', of size 0.3 for weight, fits nowhere"),
        (
            {"sizes": SIZES, "capacity": {"volume": 4, "weight": [0.3, 0.3, 0]}},
            "need 0.7 for weight",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_loads_that_plainly_cannot_be_met_need_no_search(options, message):
    with pytest.raises(Infeasible, match=re.escape(message)) as caught:
        shop(**options)
    assert caught.value.proved


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_load": 1}, "min_load needs a capacity"),
        ({"capacity": 3, "min_load": -1}, "min_load is -1, but cannot be negative"),
        ({"capacity": 3, "min_load": {"esat": 1}}, "no location 'esat'; did you mean 'east'?"),
        (
            {"sizes": SIZES, "capacity": {"volume": 4}},
            "resources 'volume', but sizes has 'volume' and 'weight'",
        ),
        (
            {"sizes": SIZES, "capacity": {"volum": 4, "weight": 1}},
            "resources 'volum' and 'weight', but",
        ),
        (
            {"sizes": SIZES, "capacity": 9, "min_load": {"mass": 1}},
            "min_load has the resources 'mass'",
        ),
        ({"sizes": SIZES, "capacity": [4, 4, 4]}, "capacity needs a number or a column for each"),
        ({"sizes": SIZES, "capacity": np.ones((3, 3))}, "capacity must have 2 columns"),
        (
            {"sizes": SIZES | {"weight": [1, 1, -1, 1]}, "capacity": 9},
            "sizes['weight'] for item 'oven' is -1",
        ),
        (
            {"sizes": np.ones((4, 3)), "capacity": 9, "min_load": [1, 2, 3]},
            "3 resources or the 3 locations",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_loads_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        shop(**options)
