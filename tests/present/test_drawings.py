from functools import cache

import numpy as np
import pytest
from scipy import sparse

import qaprs
from layouts import SHAPES, building, rooms, scattered, summarise
from qaprs._present.drawing.embedding import embed
from qaprs._present.drawing.heat import heat_maps
from qaprs._present.drawing.scene import scenes
from qaprs._present.drawing.sites import sites_of


def scene_of(summary):
    return scenes(summary, sites_of(summary.problem), [summary.layout])[0]


@cache
def shape(name):
    summary = SHAPES[name]()
    return summary, scene_of(summary)


def assert_no_overlap(scene):
    centres = np.array([box.centre for box in scene.boxes])
    overlaps = (np.abs(centres[:, None] - centres) < scene.box_size).all(axis=2)
    assert overlaps.sum() == len(centres)
    assert (centres - scene.box_size / 2 >= scene.bounds[:2]).all()
    assert (centres + scene.box_size / 2 <= scene.bounds[:2] + scene.bounds[2:]).all()


@pytest.mark.parametrize("name", SHAPES)
def test_boxes_never_overlap_and_leave_little_room_empty(name):
    _, scene = shape(name)
    assert_no_overlap(scene)
    assert np.prod(scene.bounds[2:]) < 12 * len(scene.boxes) * np.prod(scene.box_size)


@pytest.mark.parametrize(
    "space",
    [
        qaprs.Grid(1),
        qaprs.Grid(50),
        qaprs.Grid(1, 30),
        qaprs.Grid(3, 4, 2, 2, wrap=True),
        qaprs.Hierarchy([4, 2, 3], [1, 10, 100]),
        qaprs.Hierarchy([6], [1]),
        qaprs.Points(np.zeros((7, 2))),
        qaprs.Points(np.arange(9.0)[:, None] ** 4),
        qaprs.Points(scattered(30) * 1e-12),
        np.zeros((5, 5)),
        1 - np.eye(6),
        np.random.default_rng(0).normal(size=(12, 12)),
    ],
    ids=lambda space: type(space).__name__,
)
def test_every_kind_of_distance_can_be_drawn(space):
    n = len(space)
    assert_no_overlap(scene_of(summarise(qaprs.Problem(np.eye(n, k=1), space), range(n))))


def test_each_floor_has_a_panel_that_holds_its_rooms():
    summary, scene = shape("40 on two floors")
    assert [title for title, _ in scene.panels] == ["Floor at 4", "Floor at 0"]
    for box, height in zip(scene.boxes, summary.problem._heights, strict=True):
        frame = scene.panels[0 if height else 1][1]
        assert (frame[:2] < box.centre).all()
        assert (box.centre < frame[:2] + frame[2:]).all()


def test_a_long_hall_is_turned_and_not_mirrored():
    _, scene = shape("40 in a hall")
    origin, north, east = (scene.boxes[x].centre for x in range(3))
    assert np.sign(north - origin).tolist() == [1, 0]
    assert np.sign(east - origin).tolist() == [0, 1]
    assert "Turned" in scene.notes[0]


@pytest.mark.parametrize("n", [30, 450])
def test_distances_alone_give_back_the_floor_plan(n):
    points = np.random.default_rng(0).random((n, 2)) * (3, 1)
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    drawn, error = embed(qaprs.Problem([[0]], distance))
    found = np.linalg.norm(drawn[:, None] - drawn, axis=2)
    assert error < 1e-4
    assert np.abs(found / found.max() - distance / distance.max()).max() < 1e-4


def test_a_shared_location_lists_its_items_and_its_load():
    summary, scene = shape("40 at tables")
    for location, box in enumerate(scene.boxes):
        held = np.flatnonzero(summary.layout == location)
        assert box.lines[0].text == f"R{location} · {len(held)}/7"
        assert [line.text.split()[-1].split("…")[-1] for line in box.lines[1:]] == list(
            map(str, held)
        )


def test_arrows_point_where_the_flow_goes():
    flow = [[0, 0, 0], [9, 0, 2], [0, 4, 0]]
    scene = scene_of(summarise(qaprs.Problem(flow, qaprs.Grid(3)), [2, 1, 0]))
    lighter, heavier = scene.arrows
    assert (heavier.start, heavier.end, heavier.amount, len(heavier.heads)) == (1, 2, 9, 1)
    assert (lighter.start, lighter.end, lighter.amount, len(lighter.heads)) == (0, 1, 6, 2)
    edge = scene.boxes[2].centre - (scene.box_size[0] / 2, 0)
    assert heavier.heads[0][0] == pytest.approx(edge, abs=4)


def test_the_arrows_are_the_heaviest_flows_counting_both_directions():
    summary = building(rooms(8, 5))
    both = (summary.problem.flow + summary.problem.flow.T)[np.triu_indices(40, 1)]
    assert [arrow.amount for arrow in scene_of(summary).arrows] == sorted(both)[-25:]


@pytest.mark.parametrize(
    "space",
    [
        qaprs.Grid(60, 100),
        qaprs.Grid(6000),
        qaprs.Grid(15, 20, 20, wrap=True),
        qaprs.Hierarchy([4, 15, 100], [1, 10, 100]),
    ],
    ids=["grid", "line", "torus", "hierarchy"],
)
def test_a_heat_map_has_a_pixel_for_each_location_and_shows_the_long_flow(space):
    flow = sparse.coo_array(([1, 1], ([0, 5], [1, 3150])), shape=(6000, 6000))
    summary = summarise(qaprs.Problem(flow, space), range(6000))
    order, reach = heat_maps(summary, sites_of(summary.problem))
    assert sorted(order.values[~np.isnan(order.values)]) == list(range(6000))
    assert 1 / 3 < np.divide(*order.values.shape) < 3
    far = summary.problem._between(5, 3150)
    assert [reach.values[order.values == item].item() for item in (0, 5, 3150)] == [1, far, far]
