"""What a result says of moves, alternatives and bounds, and when it says it."""

import dataclasses
import json
import pickle
import re
from itertools import count, permutations

import numpy as np
import pytest

import qaprs
from enumeration import random_problem
from qaprs._cluster.ranking import best_layouts
from qaprs._settings import SearchSettings

# A chain a - b - c - d on a line, so the best layouts are in order, either way round.
CHAIN = qaprs.Problem(
    np.diag([4, 2, 1], 1), qaprs.Grid(4), items=[*"abcd"], locations=[(0, x) for x in range(4)]
)
TODAY = [0, 1, 3, 2]


def test_moves_and_alternatives_are_by_label_and_survive_pickling_and_json():
    result = pickle.loads(pickle.dumps(qaprs.solve(CHAIN, initial=TODAY, keep=3)))
    assert result.moves == [("c", (0, 3), (0, 2)), ("d", (0, 2), (0, 3))]
    assert [other.cost for other in result.alternatives] == [7, 9, 9]
    assert result.alternatives[0].assignment == result.assignment
    for other in result.alternatives:
        assert CHAIN.cost(other.assignment) == other.cost
        assert len(other.moves) == np.count_nonzero(other.permutation != TODAY)
    assert all(other.stop_reason != "optimal" for other in result.alternatives[1:])
    written = json.loads(json.dumps(result.to_dict()))
    assert written["moves"][0] == ["c", "(0, 3)", "(0, 2)"]
    assert [other["cost"] for other in written["alternatives"]] == [7, 9, 9]
    assert re.search(r"moves +2\n +alternatives 7, 9, 9", repr(result))


def test_without_initial_or_keep_there_are_no_moves_and_one_alternative():
    result = qaprs.solve(CHAIN)
    assert (result.moves, [other.cost for other in result.alternatives]) == ([], [7])


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ({"max_moves": 0}, 9),
        ({"max_moves": 10**15}, 7),
        ({"move_cost": 0.9}, 7),
        ({"move_cost": 1.1}, 9),
        ({"move_cost": {"a": 50, "c": 1.9}}, 7),
        ({"move_cost": [50, 50, 0, 2.1]}, 9),
    ],
)
def test_limits_on_moves_reach_the_search(options, cost):
    assert qaprs.solve(CHAIN, initial=TODAY, **options).cost == cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_moves": -1}, "max_moves must be a whole number, at least 0"),
        ({"move_cost": {"b": -1}}, "move_cost for item 'b' is -1, but cannot be negative"),
        ({"move_cost": {"e": 1}}, "move_cost: there is no item 'e'"),
        ({"move_cost": [1, 2]}, "2 entries, but there are 4 items"),
        ({"move_cost": np.inf}, "move_cost is inf"),
    ],
)
def test_bad_limits_on_moves_are_refused(options, message):
    with pytest.raises(qaprs.InputError, match=re.escape(message)):
        qaprs.solve(CHAIN, initial=TODAY, **options)


def test_a_conflict_is_explained_with_the_limit_on_moves():
    problem = qaprs.Problem(**CHAIN._arguments() | {"apart": [("a", "b", 3)]})
    message = 'no layout within 1 move .*layout breaks the rule "a apart b 3", .* least 2 moves'
    with (
        pytest.warns(qaprs.InputNotice, match="'a' and 'b' are 1 apart"),
        pytest.raises(qaprs.Infeasible, match=message) as caught,
    ):
        qaprs.solve(problem, initial=TODAY, max_moves=1, time_limit=0.2)
    assert caught.value.rules == ["a apart b 3"]


def test_layouts_from_several_searches_are_ranked_as_one_search_ranks_them():
    everything = [(np.array(p), CHAIN.cost(p)) for p in permutations(range(4))]
    options = {"initial": TODAY, "move_cost": 0.75, "keep": 5}
    pooled = best_layouts(CHAIN, SearchSettings.checked(CHAIN, "auto", **options), everything)
    alone = qaprs.solve(CHAIN, **options).alternatives
    summary = [(cost, np.count_nonzero(layout != TODAY)) for layout, cost in pooled]
    assert summary == [(other.cost, len(other.moves)) for other in alone]


def test_the_layout_is_listed_when_first_read_and_as_it_was_found():
    result = qaprs.solve(CHAIN, initial=TODAY)
    assert callable(vars(result)["assignment"])
    result.permutation[:] = 0
    assert result.assignment == dict(zip(CHAIN.items, CHAIN.locations, strict=True))
    assert result.assignment is result.assignment


def test_results_and_snapshots_are_still_plain_dataclasses():
    released = (np.arange(1), 3, "auto", 0, 1, 3.0, 0.1, 0.1, "runs", [], None, None, {0: 0})
    result = dataclasses.replace(qaprs.Result(*released), cost=2)
    assert dataclasses.astuple(result)[-4:] == ({0: 0}, None, [], [])
    with pytest.raises(TypeError, match="assignment"):
        qaprs.Result(*released[:-1])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.assignment = {}
    assert dataclasses.asdict(qaprs.solve(CHAIN))["alternatives"][0]["cost"] == 7
    assert qaprs.Snapshot(0.1, 0, None, None, []).bound is None


def test_a_search_that_is_cut_off_in_its_first_run_says_so():
    with pytest.warns(qaprs.InputNotice, match="before its first run ended"):
        result = qaprs.solve(random_problem(900), "BI2LS", time_limit=1e-6, threads=1)
    assert result.runs == 0


def test_time_spent_on_the_arguments_counts_against_the_limit(monkeypatch):
    monkeypatch.setattr("qaprs._solve.monotonic", count(step=3600).__next__)
    options = {"time_limit": 3600.01, "progress": lambda now: now.seconds > 30}
    assert qaprs.solve(random_problem(30), "vKLS", **options).stop_reason == "time_limit"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problem": "nug12"}, "must be a Problem"),
        ({"time_limit": 0}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"progress": 1}, "must be a function"),
    ],
)
def test_lower_bound_checks_its_arguments(options, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.lower_bound(**{"problem": CHAIN} | options)
