"""Groups and the depot: their forms, their cost and their refusals."""

import pickle
import re
import tracemalloc
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from qaprs import Grid, Groups, Infeasible, InputError, InputNotice, Problem, solve

ORDERS = {"mon": ["nut", "bolt", "nut"], "tue": ["nut", "pin", "washer"], "wed": ["pin"]}
BINS = ["Gate", "A", "B", "C", "D", "E"]
UPHILL = np.random.default_rng(0).integers(1, 20, (6, 6)) * (1 - np.eye(6, dtype=int))


def store(groups=ORDERS, weights=None, **options):
    return Problem(Groups(groups, weights), Grid(6), locations=BINS, **options)


@pytest.mark.parametrize(
    "groups",
    [
        ORDERS,
        [*ORDERS.values()],
        pd.Series(ORDERS),
        pd.DataFrame([(day, item) for day, items in ORDERS.items() for item in items]),
    ],
    ids=lambda groups: type(groups).__name__,
)
def test_each_pair_has_its_share_and_a_repeated_member_counts_once(groups):
    problem = store(groups, [3, 1, 9])
    assert problem.items == ("nut", "bolt", "pin", "washer")
    half = 0.5
    assert problem.flow.tolist() == [
        [0, 3, half, half],
        [3, 0, 0, 0],
        [half, 0, 0, half],
        [half, 0, half, 0],
    ]


@pytest.mark.parametrize("depot", [None, 2])
def test_a_group_costs_what_a_round_trip_in_random_order_does(depot):
    groups, weights, layout = [[0, 1, 2, 3], [1, 3], [2], []], [2, 1, 4, 1], [5, 0, 3, 1]
    problem, expected = Problem(Groups(groups, weights), UPHILL, depot=depot), 0
    for group, weight in zip(groups, weights, strict=True):
        stops = [layout[item] for item in group] + [depot] * (depot is not None)
        trips = [
            sum(map(UPHILL.item, order, order[1:] + order[:1])) for order in permutations(stops)
        ]
        expected += weight * np.mean(trips)
    assert problem.cost(layout) == pytest.approx(expected)


def test_items_set_the_order_and_may_be_in_no_group():
    problem = store(
        weights={"tue": 4}, items=["washer", "spare", "pin", "bolt", "nut"], depot="Gate"
    )
    assert problem.flow[:, 4] == pytest.approx([4 / 3, 0, 4 / 3, 1 / 2, 0])
    assert solve(problem).assignment["spare"] == "E"
    assert repr(problem) == "<Problem: 5 items, 6 locations, 3 groups, a depot>"


def test_members_that_are_numbers_are_sorted():
    assert store([[2, 0], {1, 2}]).items is None
    assert store([[700, 12], np.array([12, 31])]).items == (12, 31, 700)
    assert store([[2, 0]], items=["a", "b", "c"]).flow[0].tolist() == [0, 0, 1]


def test_the_depot_holds_no_item_and_has_no_room():
    problem = store(depot="Gate", capacity=dict.fromkeys(BINS[1:], 2))
    assert problem._violations([0, 1, 1, 2]) == [
        "item 'nut' is at location 'Gate', which is the depot and holds no item"
    ]
    with pytest.warns(InputNotice, match="which is the depot"):
        assert 0 not in solve(problem, initial=[0, 1, 1, 2], max_moves=1).permutation
    with pytest.raises(
        Infeasible, match="5 locations other than the depot have the capacity for only 3"
    ):
        store(depot="Gate", capacity=[9, 1, 1, 1, 0, 0])


def test_tours_and_the_layout_by_picks():
    problem = store(weights=[1, 1, 5], depot="Gate", rules=[("nut", "not at", "B")])
    layout = problem._most_picked_nearest()
    assert problem._assignment(layout) == {"pin": "A", "nut": "C", "bolt": "B", "washer": "D"}
    assert problem._tours(layout).tolist() == [6, 8, 2]
    assert store()._most_picked_nearest() is None


def test_a_copy_is_the_same_problem_and_each_part_counts_in_the_fingerprint():
    problem = store([[10, 30], [20, 30]], depot="A", fixed={20: "C"})
    bare = Problem(**problem._arguments(labelled=False))
    assert (
        pickle.loads(pickle.dumps(problem)).fingerprint == problem.fingerprint == bare.fingerprint
    )
    assert (bare.items, bare.depot) == (None, 1)
    others = [store(), store(depot="A"), store(depot="B"), store(weights=[1, 2, 1])]
    assert len({each.fingerprint for each in others}) == len(others)


def test_a_large_group_never_becomes_pairs():
    tracemalloc.start()
    problem = Problem(Groups([range(20_000), [0, 1]]), Grid(20_001), depot=20_000)
    assert len(problem.fingerprint) == 64
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert isinstance(problem.flow, Groups)
    assert peak < 20e6


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: store(depot="gaet"), "depot: there is no location 'gaet'; did you mean 'Gate'?"),
        (lambda: Problem([[0]], Grid(2), depot=0), "needs groups as the flow"),
        (
            lambda: store(depot="A", fixed={"pin": "A"}),
            "'pin' is fixed at location 'A', which is the depot",
        ),
        (lambda: store([range(6)], depot="A"), "only 5 locations other than the depot"),
        (lambda: store(items=["nut", "bolt", "pin", "wisher"]), "no item 'washer'; did you mean"),
        (lambda: store(weights=[1, -1, 1]), "weights for group 'tue' is -1"),
        (lambda: store(weights=[1]), "1 entries, but there are 3 groups"),
        (lambda: store(["nut", "bolt"]), "group 0 must be a list of members, not 'nut'"),
        (lambda: store("orders.csv"), "groups must be lists of members"),
        (lambda: store({"mon": ["nut", None]}), "a member of group 'mon' is None"),
        (lambda: store([np.array([1, np.nan])]), "a member of group 0 is nan"),
        (lambda: store([[["nut"]]]), "labels must be hashable"),
        (lambda: store(pd.DataFrame([[1, 2, 3]])), "must have two columns"),
        (lambda: store(pd.DataFrame([[1, "a"], [None, "b"]])), "row 1 names no group"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_groups_are_refused_by_name(make, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make()


def test_a_misspelt_depot_is_found_among_many_locations():
    bins = [*(f"bin {number}" for number in range(6000)), "Gate"]
    with pytest.raises(InputError, match="did you mean 'Gate'"):
        Problem(Groups(ORDERS), Grid(6001), locations=bins, depot="gat")


@pytest.mark.parametrize("titles", [("SKU", "Order"), ("Goods", "Order no."), ("Guest name", 7)])
def test_a_frames_headings_say_which_column_has_the_members(titles):
    frame = pd.DataFrame(zip("abcab", [1, 1, 2, 2, 3], strict=True), columns=titles)
    for given in (frame, frame.iloc[:, ::-1]):
        problem = store(given)
        assert (problem.items, problem.flow[0].tolist()) == (("a", "b", "c"), [0, 1, 1])
