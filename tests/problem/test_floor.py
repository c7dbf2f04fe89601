"""Floor problems: what a layout costs, what it breaks, and what is refused."""

import csv
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import qaprs
from floors import ELL, read_published
from qaprs import FloorProblem, InputError

FLOW = pd.DataFrame([[0, 3, 0], [1, 0, 2], [0, 0, 0]], list("ABC"), list("ABC"))
AREAS = {"A": 8, "B": 8, "C": 16}
LAYOUT = {"A": (0, 0, 4, 2), "B": (0, 2, 4, 2), "C": (4, 0, 4, 4)}


def three_rooms(**changes):
    return FloorProblem(**{"flow": FLOW, "areas": AREAS, "outline": (10, 6)} | changes)


def test_the_cost_sums_ordered_pairs_between_centres():
    assert three_rooms().cost(LAYOUT) == 4 * 2 + 2 * 5
    assert three_rooms(metric="euclidean").cost(LAYOUT) == pytest.approx(8 + 2 * 17**0.5)
    assert three_rooms().violations(LAYOUT) == []


def test_a_room_loses_what_is_blocked_and_its_centre_moves():
    problem = three_rooms(blocked=[(7, 3, 1, 1)], areas=AREAS | {"C": 15})
    x, y = (16 * 6 - 7.5) / 15, (16 * 2 - 3.5) / 15
    assert problem.cost(LAYOUT) == pytest.approx(8 + 2 * (x - 2 + 3 - y))
    assert (problem.floor_area, problem.violations(LAYOUT)) == (59, [])


def test_a_layout_goes_by_label_in_any_order_or_by_position():
    problem = three_rooms()
    frame = pd.DataFrame(LAYOUT, index=["x", "y", "width", "height"]).T.iloc[::-1, ::-1]
    for layout in (frame, frame.reset_index(names="room"), list(LAYOUT.values())):
        assert problem.cost(layout) == 18
    assert pickle.loads(pickle.dumps(problem)).cost(LAYOUT) == 18


@pytest.mark.parametrize(
    ("changes", "moved", "sentence"),
    [
        ({}, {"A": (0, 0, 3, 2)}, "has an area of 6, but needs 8"),
        ({}, {"A": (0, 5, 8, 1)}, "is 8 by 1, but its aspect may be at most 4"),
        ({"min_side": {"A": 2.5}}, {}, "is 4 by 2, but its sides must be at least 2.5"),
        ({}, {"C": (3, 0, 4, 4)}, "overlap by an area of 2"),
        ({}, {"C": (6, 0, 8, 4)}, "is 50% outside the outline or blocked"),
        ({"blocked": [(6, 0, 0.5, 4)]}, {"C": (4, 0, 4.5, 4)}, "is cut into 2 pieces"),
        ({"fixed": {"C": (6, 0, 4, 4)}}, {}, "is fixed at (6, 0, 4, 4), but is at (4, 0, 4, 4)"),
        ({"at_wall": ["C"]}, {"C": (4, 1, 4, 4)}, "has no side on the outline"),
        ({"near": [("A", "C", 4)]}, {}, "are 5 apart, but must be at most 4"),
        ({"apart": [("A", "B", 3)]}, {}, "are 2 apart, but must be at least 3"),
    ],
)
def test_each_kind_of_fault_is_named_with_its_numbers(changes, moved, sentence):
    found = three_rooms(**changes).violations(LAYOUT | moved)
    assert found
    assert all(sentence in each for each in found)


def test_a_drawn_layout_may_be_rounded():
    rounded = LAYOUT | {"C": (4, 0, 4.001, 4)}
    assert three_rooms().violations(rounded) == []
    assert len(three_rooms().violations(rounded, tolerance=1e-6)) == 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"outline": (5, 6)}, "need an area of 32, which is 2 more than the floor's 30"),
        ({"outline": (40, 1.5)}, "cannot fit: with an area of 16 its shorter side must be"),
        ({"min_side": 3}, "has an area of 8, which is too small for sides of at least 3"),
        ({"fixed": {"A": (0, 0, 4, 2), "B": (3, 0, 4, 2)}}, "overlap by an area of 2"),
        ({"fixed": {"A": (20, 0, 4, 2)}}, "(20, 0, 4, 2), which is outside the outline"),
        ({"outline": [(0, 0), (10, 0), (10, 6), (1, 6)]}, "[1.0, 6.0] to [0.0, 0.0] is slanted"),
        ({"outline": [(0, 0), (9, 0), (9, 9), (4, 9), (4, -4), (0, -4)]}, "cross"),
        ({"areas": {"A": 8, "B": 8}}, "with flows of 2"),
        ({"areas": AREAS | {"B": -1}}, "has an area of -1"),
        ({"areas": AREAS | {"B": "big"}}, "'big' is not a finite number"),
        ({"max_aspect": 0.5}, "max_aspect of 0.5"),
        ({"near": [("A", "Z", 1)]}, "Z"),
        ({"near": [("A", "B")]}, "near[0] must be two rooms and a distance"),
        ({"blocked": [(0, 0, 1)]}, "rows of (x, y, width, height)"),
        ({"blocked": np.zeros((10**6, 4))}, "the limit is 1,000"),
        ({"outline": np.zeros((10**6, 2))}, "the limit is 40"),
        ({"flow": np.zeros((2001, 2001)), "areas": 1}, "the limit is 2,000"),
        ({"apart": [("A", "B", 17)]}, "17 apart on a floor that is 16 across"),
        ({"fixed": {"Door": (0, 0, 0, 50)}}, "outside the outline"),
        ({"metric": "haversine"}, "manhattan or euclidean"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        three_rooms(**changes)


def test_the_checker_agrees_with_counting_squares():
    random, hall = np.random.default_rng(1), np.ones((12, 10), bool)
    hall[6:, 5:] = hall[2:3, 2:4] = False
    problem = FloorProblem([[0, 1], [0, 0]], [6, 6], ELL, [(2, 2, 1, 2)], max_aspect=np.inf)
    overlaps = 0
    for _ in range(300):
        layout = np.hstack([random.integers(0, 6, (2, 2)), random.integers(2, 6, (2, 2))])
        rooms = np.zeros((2, *hall.shape), bool)
        for room, (x, y, width, height) in zip(rooms, layout, strict=True):
            room[x : x + width, y : y + height] = True
        rooms &= hall
        first, second = (np.argwhere(room).mean(axis=0) for room in rooms)
        assert problem.cost(layout) == pytest.approx(np.abs(first - second).sum())
        said, shared = " ".join(problem.violations(layout)), (rooms[0] & rooms[1]).sum()
        assert re.findall(r"overlap by an area of (\d+)", said) == [str(shared)] * bool(shared)
        assert said.count("but needs") == (rooms.sum(axis=(1, 2)) != 6).sum()
        overlaps += bool(shared)
    assert 50 < overlaps < 250


def test_published_layouts_are_valid_and_cost_what_is_published(data_dir):
    entries = list(csv.DictReader((data_dir / "floors/best.csv").read_text().splitlines()))
    assert len(entries) > 20
    for entry in entries:
        problem = read_published(data_dir, entry["name"])
        layout = json.loads((data_dir / f"floors/layouts/{entry['name']}.json").read_text())
        assert problem.violations(layout) == [], entry
        assert problem.cost(layout) == pytest.approx(float(entry["best_known"]), 1e-6, 0.006)


def test_a_floor_has_no_bound():
    with pytest.raises(InputError, match="solve"):
        qaprs.lower_bound(three_rooms())


def test_a_misspelt_room_is_pointed_out():
    flow, names = [[0, 1], [0, 0]], ["Paint shop", "Saw"]
    with pytest.raises(InputError, match="is it the same as room 'Pain shop'"):
        FloorProblem(flow, {"Pain shop": 4, "Saw": 4}, (9, 9), rooms=names)
    with pytest.warns(qaprs.InputNotice, match="is it the same as room 'Paint shop'"):
        FloorProblem(flow, [4, 4], (9, 9), fixed={"Pain shop": (0, 0, 2, 2)}, rooms=names)


def test_blocked_floor_that_misses_the_hall_is_noted():
    with pytest.warns(qaprs.InputNotice, match=r"taken by blocked\[1\] and blocked\[2\]"):
        three_rooms(blocked=[(9, 5, 2, 2), (5000, 3000, 400, 400), (5, 0, 0, 6)])


def test_a_list_of_limits_may_leave_out_only_doors():
    three_rooms(max_aspect=[2, 2, 2], fixed={"Door": (0, 0)})
    with pytest.raises(InputError, match="max_aspect has 2 entries"):
        three_rooms(max_aspect=[2, 2])
