from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import sparse

import qaprs
from layouts import SHAPES, building, office, rooms, scattered, summarise, warehouse
from qaprs._present.drawing import svg
from qaprs._present.drawing.arrows import move_arrows
from qaprs._present.drawing.colouring import by_amount
from qaprs._present.drawing.ground import tag
from qaprs._present.drawing.lettering import fitted
from qaprs._present.drawing.maps import draw_map
from qaprs._present.drawing.scene import Text, around
from qaprs._present.drawing.sites import sites_of
from qaprs._present.summary import Style


def drawn(summary):
    return draw_map(summary, sites_of(summary.problem))


@cache
def shape(name):
    summary = SHAPES[name]()
    return summary, drawn(summary)


def figures(scene, kind):
    return [figure for figure in scene.figures if figure.kind.split()[0] == kind]


def texts(*some):
    return [shape.text for figure in some for shape in figure.shapes if isinstance(shape, Text)]


def colours(drawing, scene):
    """The colour in the middle of each location's cell."""
    (picture,) = figures(scene, "cells")[0].shapes
    zoom = picture.pixels.shape[1] / picture.frame[2]
    x, y = ((drawing.spots - picture.frame[:2]) * zoom).astype(int).T
    return np.array([None, *picture.colours])[picture.pixels[y, x]]


def assert_no_overlap(drawing):
    spots, size, bounds = drawing.spots, drawing.spot_size, drawing.bounds
    assert (np.abs(spots[:, None] - spots) < size - 1e-6).all(axis=2).sum() == len(spots)
    assert (spots - size / 2 >= bounds[:2]).all()
    assert (spots + size / 2 <= bounds[:2] + bounds[2:]).all()


@pytest.mark.parametrize("name", SHAPES)
def test_boxes_never_overlap_and_leave_little_room_empty(name):
    _, drawing = shape(name)
    assert_no_overlap(drawing)
    assert np.prod(drawing.bounds[2:]) < 12 * len(drawing.spots) * np.prod(drawing.spot_size)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("has_tables", [False, True])
def test_every_box_is_printed_whole_on_some_sheet_in_letters_of_6_pt(name, has_tables):
    _, drawing = shape(name)
    printing = svg.printing(drawing, 230, has_tables=has_tables)
    boxes, tiles = around(drawing.spots, drawing.spot_size)[:, None], np.array(printing.tiles)
    inside = boxes[..., :2] >= tiles[:, :2]
    inside &= boxes[..., :2] + boxes[..., 2:] <= tiles[:, :2] + tiles[:, 2:]
    assert inside.all(axis=2).any(axis=1).all()
    assert 11 * printing.zoom * 72 / 96 >= 6
    assert (tiles[:, 2] * printing.zoom < (963 if printing.is_wide else 703)).all()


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
        qaprs.Points([[13.4, 52.5], [2.35, 48.9], [-3.7, 40.4]], "haversine"),
        qaprs.Network([(0, 1, 0), (1, 2, 0), (2, 2, 5)]),
        qaprs.Network([(0, 1), (1, 2), (2, 0), (7, 8)], at=[0, 0, 2], directed=True),
        np.zeros((5, 5)),
        1 - np.eye(6),
        np.random.default_rng(0).normal(size=(12, 12)),
    ],
    ids=lambda space: type(space).__name__,
)
def test_every_kind_of_distance_can_be_drawn(space):
    n = len(space)
    assert_no_overlap(drawn(summarise(qaprs.Problem(np.eye(n, k=1), space), range(n))))


@pytest.mark.parametrize("name", ["40 on two floors", "office", "office by links"])
def test_each_floor_has_a_panel_that_holds_its_rooms(name):
    summary, drawing = shape(name)
    problem = summary.problem
    floors = problem.location_attributes.get("Floor") or problem._heights
    titles = texts(*figures(drawing.scenes[0], "panels"))
    assert titles in (["Floor at 4", "Floor at 0"], ["Floor 2", "Floor 1", "Floor 0"])
    for spot, floor in zip(drawing.spots, floors, strict=True):
        frame = drawing.blocks[0][[int(title[-1]) for title in titles].index(floor)]
        assert (frame[:2] < spot).all()
        assert (spot < frame[:2] + frame[2:]).all()


def test_floors_that_have_only_names_stand_in_order():
    floors = {"floor": [1, "G", "B1", 2]}
    problem = qaprs.Problem(
        [[0]], qaprs.Network([(0, 1), (1, 2), (2, 3)]), location_attributes=floors
    )
    assert sites_of(problem).titles == ["Floor 2", "Floor 1", "Floor G", "Floor B1"]


@pytest.mark.parametrize("name", ["office", "office by links"])
def test_lifts_and_stairs_are_named_on_each_floor(name):
    named = texts(*figures(shape(name)[1].scenes[0], "lift"))
    assert sorted(named) == [f"↕ {way} {floor}" for way in ("Lift", "Stairs") for floor in range(3)]


@pytest.mark.parametrize("summary", [office(), warehouse(bins=1)], ids=["boxes", "cells"])
def test_the_map_is_to_the_scale_of_its_bar(summary):
    drawing = drawn(replace(summary, style=Style(unit="m a week")))
    bar, label = figures(drawing.scenes[0], "scale")[0].shapes
    metres, unit = label.text.split()
    per_metre = np.ptp(bar.lines[0][:, 0]) / float(metres)
    true = summary.problem.coordinates[:8] * (1, -1)
    assert drawing.spots[:8] - drawing.spots[0] == pytest.approx((true - true[0]) * per_metre)
    assert unit == "m"


def test_a_long_hall_is_turned_and_not_mirrored():
    _, drawing = shape("40 in a hall")
    origin, north, east = drawing.spots[:3]
    assert np.sign(north - origin).tolist() == [1, 0]
    assert np.sign(east - origin).tolist() == [0, 1]
    assert "Turned" in drawing.notes[0]


def apart(points, norm=2):
    return np.linalg.norm(points[:, None] - points, norm, axis=2)


@pytest.mark.parametrize("n", [30, 450])
def test_distances_alone_give_back_the_floor_plan(n):
    distance = apart(np.random.default_rng(0).random((n, 2)) * (3, 1))
    sites = sites_of(qaprs.Problem([[0]], distance))
    assert apart(sites.points) == pytest.approx(distance, abs=1e-3)


@pytest.mark.parametrize("coordinates", [True, False])
def test_aisles_run_straight_and_junctions_lie_where_their_links_put_them(coordinates):
    problem = warehouse(coordinates=coordinates).problem
    ends = {"front": 0, "back": 9}
    true = [
        (4 * int(second), 2 * ends[first]) if first in ends else (4 * int(first), 2 * int(second))
        for first, second in (node.split("-") for node in problem._space._nodes)
    ]
    assert apart(sites_of(problem).paths.points) == pytest.approx(apart(np.array(true)), abs=0.05)


def test_the_bins_of_a_bay_stay_together_and_are_coloured_by_their_picks():
    summary = warehouse()
    drawing, problem = drawn(summary), summary.problem
    assert_no_overlap(drawing)
    assert (np.abs(drawing.spots / drawing.scale - problem.coordinates) < (2, 1)).all()
    today, plan, _ = drawing.scenes
    assert texts(*figures(plan, "aisles"), *figures(plan, "depot")) == [*"123456", "Gate"]
    ranges = {one.colour: one.label.split(" to ") for one in drawing.key["Picks"]}
    for scene, layout in ((today, summary.start), (plan, summary.layout)):
        for colour, picks in zip(colours(drawing, scene)[layout], summary.picks, strict=True):
            assert float(ranges[colour][0]) <= picks <= float(ranges[colour][-1])


def test_a_column_colours_cells_and_names():
    summary = replace(warehouse(), style=Style(colour_by="class"))
    drawing = drawn(summary)
    label = {one.colour: one.label for one in drawing.key["Class"]}
    shown = colours(drawing, drawing.scenes[1])[summary.layout]
    assert tuple(map(label.get, shown)) == summary.problem.item_attributes["Class"]
    summary = building(rooms(2, 1), 6, capacity=3, item_attributes={"Side": [*"ababab"]})
    drawing = drawn(replace(summary, style=Style(colour_by="Side")))
    shapes = [shape for box in figures(drawing.scenes[0], "box") for shape in box.shapes]
    fills = [getattr(shape, "fill", None) for shape in shapes]
    assert [fills.count(one.colour) for one in drawing.key["Side"]] == [3, 3]


@pytest.mark.parametrize("values", [[5], [1] * 99 + [2], range(1000, 1009), np.linspace(-1, 1e-3)])
def test_every_amount_has_a_class_and_the_classes_ascend(values):
    colouring = by_amount("", np.array([*values, np.nan]))
    assert colouring.codes[-1] == -1
    assert (np.diff(colouring.codes[:-1]) >= 0).all()
    assert (colouring.codes[0], colouring.codes[-2]) == (0, len(colouring.key) - 1)


def test_no_two_names_read_alike():
    padding = "Department of long and winding names"
    names = ["Accounts payable", "Accounts receivable", "x" * 70 + "1" + "x" * 70, "x" * 141]
    names += [f"{padding} {word} {padding}" for word in ("east", "west")]
    lines = fitted([*names, f"Another {padding} {padding}"], 68)
    assert len(set(map(tuple, lines.values()))) == len(lines)
    assert lines["Accounts payable"] == ["Accounts", "payable"]
    assert len(lines[f"Another {padding} {padding}"]) == 3


def test_a_shared_location_lists_its_items_and_its_load():
    summary, drawing = shape("40 at tables")
    for location, box in enumerate(figures(drawing.scenes[1], "box")):
        held = sorted(summary.item(item) for item in np.flatnonzero(summary.layout == location))
        heading, *lines = texts(box)
        assert heading == f"R{location} · {len(held)}/7"
        assert all(name in " ".join(lines) for name in held)


def test_ranks_are_listed_in_runs_within_their_hosts():
    hosts = {"Host": ["node10", "node10", "node9", "node9"]}
    problem = qaprs.Problem(np.eye(9, k=1), 1 - np.eye(4), capacity=5, location_attributes=hosts)
    (scene,) = drawn(summarise(problem, [0, 0, 0, 0, 1, 0, 2, 2, 3])).scenes
    assert texts(*figures(scene, "panels")) == ["node9", "node10"]
    assert texts(figures(scene, "box")[0])[1] == "0\N{EN DASH}3, 5"


def test_arrows_point_where_the_flow_goes():
    flow = [[0, 0, 0], [9, 0, 2], [0, 4, 0]]
    drawing = drawn(summarise(qaprs.Problem(flow, qaprs.Grid(3)), [2, 1, 0]))
    lighter, heavier = figures(drawing.scenes[0], "flow")
    assert (heavier.tip, len(heavier.shapes[1].lines)) == ("1 and 2: 9", 1)
    assert (lighter.tip, len(lighter.shapes[1].lines)) == ("0 and 1: 6", 2)
    edge = drawing.spots[2] - (drawing.spot_size[0] / 2, 0)
    assert heavier.shapes[1].lines[0][0] == pytest.approx(edge, abs=4)


def test_the_arrows_are_the_heaviest_flows_counting_both_directions():
    summary = building(rooms(8, 5))
    both = (summary.problem.flow + summary.problem.flow.T)[np.triu_indices(40, 1)]
    arrows = figures(drawn(summary).scenes[1], "flow")
    assert [int(arrow.tip.split()[-1]) for arrow in arrows] == sorted(both)[-25:]


def test_moves_have_a_scene_of_their_own_in_which_they_look_unlike_flows():
    summary, drawing = shape("office")
    _, plan, moves = drawing.scenes
    assert not figures(moves, "flow")
    assert len(figures(moves, "move")) == summary.moving.sum() == 5
    move, flow = figures(moves, "move")[0].shapes[0], figures(plan, "flow")[0].shapes[0]
    assert (move.dashed, flow.dashed, move.colour == flow.colour) == (True, False, False)
    for badge in figures(moves, "step"):
        assert badge.tip.startswith(summary.item(summary.steps[int(texts(badge)[0]) - 1].item))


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
def test_a_heat_map_has_a_cell_for_each_location_and_shows_the_long_flow(space):
    flow = sparse.coo_array(([1, 1], ([0, 5], [1, 3150])), shape=(6000, 6000))
    drawing = drawn(summarise(qaprs.Problem(flow, space), range(6000)))
    order, reach = (colours(drawing, scene) for scene in drawing.scenes)
    assert list(dict.fromkeys(order)) == [one.colour for one in drawing.key["Item number"]]
    assert 1 / 3 < np.divide(*drawing.bounds[2:]) < 3
    near, far, none = (one.colour for one in drawing.key["Mean distance of flows"])
    assert reach[[0, 5, 3150, 9]].tolist() == [near, far, far, none]


def test_wide_floors_are_printed_sideways_and_cut_only_between_floors():
    floors = np.array([[4.0, top, 1112, 340] for top in (4, 356, 708)])
    drawing = replace(shape("office")[1], bounds=np.array([0.0, 0, 1120, 1080]), blocks=[floors])
    printing = svg.printing(drawing, 230, has_tables=True)
    assert printing.is_wide
    assert np.array(printing.tiles).tolist() == [[0, 0, 1120, 699], [0, 699, 1120, 381]]


def test_a_map_that_long_headlines_push_off_the_first_sheet_leaves_it_to_the_tables():
    summary = warehouse(8, 12)
    drawing = draw_map(summary, sites_of(summary.problem))
    tall = [svg.printing(drawing, taken, has_tables=True).is_tall for taken in (180, 500)]
    assert tall == [False, True]


def test_the_badge_of_a_move_that_passes_a_landmark_stands_clear_of_it():
    summary = summarise(qaprs.Problem([[0]], qaprs.Grid(2)), [1], [0])
    gate = tag("depot", "The gate of the main hall", np.array([70.0, -4]), "#000000")
    ends = np.array([[0.0, 0], [140, 0]])
    *_, badge = move_arrows(summary, [0], ends, np.zeros(2), [gate])
    a, b = badge.shapes[0].frame, gate.shapes[0].frame
    assert ((a[:2] >= b[:2] + b[2:]) | (b[:2] >= a[:2] + a[2:])).any()


def test_a_location_that_can_hold_nothing_is_a_landmark():
    problem = qaprs.Problem([[0]], qaprs.Grid(3), locations=["A", "B", "Lift"], capacity=[2, 2, 0])
    (scene,) = draw_map(summarise(problem, [0]), sites_of(problem)).scenes
    assert [one.kind for one in scene.figures[-3:]] == ["box stays", "box empty", "landmark"]
