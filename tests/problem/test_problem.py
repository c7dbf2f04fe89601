import pickle
import re

import numpy as np
import pytest

from qaprs import InputError, InputNotice, Problem

FLOW = [[0, 7, 1], [2, 0, 0], [5, 3, 4]]
DISTANCE = [[0, 1, 6], [2, 0, 3], [8, 4, 0]]
LABELS = {"items": ["saw", "lathe", "oven"], "locations": ["north", "east", "south"]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"saw": "east", "oven": "east"}}, "'saw' and 'oven' cannot both be at location"),
        ({"fixed": [("saw", "east"), ("saw", "north")]}, "item 'saw' cannot be at both"),
        ({"fixed": {"lath": "east"}}, "did you mean 'lathe'?"),
        ({"fixed": {0: -1}}, "no location -1"),
        ({"fixed": {0: 1.5}}, "no location 1.5"),
        ({"fixed": [0, 1]}, "mapping from item to location"),
        ({"fixed": {"saw": "east"}, "allowed": np.eye(3)}, "'saw' is fixed at location 'east'"),
        ({"allowed": [[1, 1, 1], [0, 0, 0], [1, 1, 1]]}, "item 'lathe' has no location left"),
        (
            {"allowed": [[0, 1, 0], [1, 1, 1], [0, 1, 0]]},
            "items 'saw' and 'oven' can only go to location 'east'",
        ),
        (
            {"allowed": [[0, 1, 0], [1, 1, 1], [1, 1, 1]], "fixed": {"oven": "east"}},
            "items 'saw' and 'oven' can only go to location 'east'",
        ),
        ({"allowed": 2 * np.eye(3)}, "must be True or False"),
        ({"linear": np.zeros((3, 2))}, "linear must be 3 x 3"),
        ({"coordinates": np.zeros((3, 4))}, "coordinates must be 3 x 2"),
        ({"items": ["saw"]}, "1 labels for 3 items"),
        ({"maximize": "no"}, "True or False"),
    ],
)
def test_bad_options_are_refused_by_label(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(FLOW, DISTANCE, **LABELS | options)


@pytest.mark.parametrize(
    ("permutation", "message"),
    [
        ([0, 1], "2 entries, but there are 3 items"),
        ([1, 2, 3], "permutation[2]: there is no location 3"),
        ([0, 1, -1], "no location -1"),
        ([0, 1, 2**70], "there is no location"),
        ([0, 1, 1], "'lathe' and 'oven' cannot both be at location 'east'"),
        ([0, 1, 1.5], "no location 1.5"),
        ([0, 1, float("nan")], "no location nan"),
        (np.zeros((3, 1, 1)), "flat sequence"),
        ({0, 1, 2}, "flat sequence"),
        ({"saw": "east"}, "no location for items 'lathe' and 'oven'"),
    ],
)
def test_only_a_permutation_has_a_cost(permutation, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(FLOW, DISTANCE, **LABELS).cost(permutation)


def test_integer_costs_are_exact_beyond_floats():
    big = 2**30 + 1
    assert Problem([[big]], [[big]]).cost([0]) == big * big


def test_a_pickled_problem_keeps_everything():
    options = {"linear": FLOW, "allowed": np.array(FLOW) != 7, "maximize": True, "name": "shop"}
    labels = {"items": [2, 0, 1], "locations": LABELS["locations"]}
    problem = Problem(FLOW, DISTANCE, fixed={2: 0}, coordinates=np.eye(3, 2), **options, **labels)
    copy = pickle.loads(pickle.dumps(problem))
    for name in ("fingerprint", "fixed", "items", "locations", "name"):
        assert getattr(copy, name) == getattr(problem, name)
    assert np.array_equal(copy.coordinates, problem.coordinates)
    assert repr(copy) == (
        "<Problem shop: 3 items, 3 locations, linear costs, 1 fixed, 1 forbidden, maximised>"
    )


def test_the_fingerprint_follows_the_content_alone():
    plain = Problem(FLOW, DISTANCE)
    idle = {"linear": -np.zeros((3, 3)), "allowed": np.ones((3, 3)), "fixed": {}, "name": "shop"}
    assert Problem(FLOW, DISTANCE, **idle, **LABELS).fingerprint == plain.fingerprint
    changes = [{}, {"linear": FLOW}, {"fixed": {0: 0}}, {"allowed": np.eye(3)}, {"maximize": True}]
    variants = [Problem(FLOW, DISTANCE, **change) for change in changes]
    variants += [Problem(DISTANCE, FLOW), Problem(np.add(FLOW, 0.25), DISTANCE)]
    assert len({variant.fingerprint for variant in variants}) == len(variants)


def test_the_fingerprint_that_stored_campaigns_rely_on_does_not_change():
    assert Problem(FLOW, DISTANCE).fingerprint.startswith("30e4464a130544b76a9a2b6f")


def test_a_float_that_stands_for_infinity_gets_a_notice():
    distance = [[0, 4, 4], [1e18, 0, 3], [4, 1, 0]]
    with pytest.warns(InputNotice, match="distance has entries of 1e\\+18 beside"):
        Problem(np.ones((3, 3)), distance)


@pytest.mark.filterwarnings("error")
def test_floats_that_are_all_large_get_no_notice():
    assert Problem(np.ones((2, 2)), [[0, 1e18], [3e13, 0]]).cost([0, 1]) == 1e18 + 3e13
