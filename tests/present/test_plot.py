import sys
from itertools import combinations

import numpy as np
import pytest

import qaprs
from enumeration import random_problem
from layouts import SHAPES, office, summarise, warehouse


def test_the_curve_is_the_history_and_each_item_is_drawn_at_its_location(tmp_path):
    items = [r"$\oops$", "a_b", "50%", "_plain"]
    points = np.arange(8.0).reshape(4, 2) ** 2
    problem = random_problem(4, items=items, coordinates=points, name=r"$\frac$")
    result = qaprs.solve(problem, "FI2LS", runs=5)
    curve, layout = qaprs.plot(problem, result, tmp_path / "shop.PNG").axes
    assert list(curve.lines[0].get_ydata())[:-1] == [cost for _, cost in result.history]
    drawn = {text.get_text(): text.get_position() for text in layout.texts if text.get_text()}
    assert drawn == {items[i]: tuple(points[x]) for i, x in enumerate(result.permutation)}
    assert (tmp_path / "shop.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("n", [0, 1])
def test_a_search_with_nothing_to_do_can_be_drawn(n, tmp_path):
    problem = random_problem(n, coordinates=np.zeros((n, 2)))
    qaprs.plot(problem, qaprs.solve(problem), tmp_path / "tiny.svg")
    assert "<svg" in (tmp_path / "tiny.svg").read_text("utf-8")


def test_a_layout_is_drawn_from_distances_that_fit_a_plane_and_not_from_others():
    cells = np.array(list(np.ndindex(3, 4)))
    plane = qaprs.Problem(np.eye(12, k=1), np.abs(cells[:, None] - cells).sum(axis=2))
    for problem, panels in ((plane, 2), (qaprs.load("tai20a"), 1)):
        assert len(qaprs.plot(problem, qaprs.solve(problem, "FI2LS", runs=1)).axes) == panels


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("shape", ["40 in a hall", "40 at tables"])
def test_no_two_names_collide(shape):
    summary = SHAPES[shape]()
    figure = qaprs.plot(summary.problem, summary.result)
    frames = [text.get_window_extent() for text in figure.axes[1].texts]
    assert len(frames) > 40
    assert not any(one.padded(-1).overlaps(other) for one, other in combinations(frames, 2))


def test_a_large_layout_is_a_picture_and_not_boxes(tmp_path):
    summary = summarise(qaprs.Problem(np.eye(50, k=1), qaprs.Grid(100, 200)), range(50))
    _, *panels = qaprs.plot(summary.problem, summary.result, tmp_path / "large.png").axes
    assert [len(panel.images) for panel in panels] == [1, 1]


@pytest.mark.parametrize(("job", "landmark"), [(warehouse, "Gate"), (office, "Lift 1")])
def test_a_network_is_drawn_with_its_landmarks(job, landmark, tmp_path):
    summary = job()
    qaprs.plot(summary.problem, summary.result, tmp_path / "place.svg")
    assert landmark in (tmp_path / "place.svg").read_text("utf-8")


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    problem = random_problem(2)
    with pytest.raises(qaprs.MissingExtraError, match="pip install matplotlib"):
        qaprs.plot(problem, qaprs.solve(problem))


def test_arguments_out_of_place_are_named():
    problem = random_problem(2)
    with pytest.raises(qaprs.InputError, match="must be a Problem, not Result"):
        qaprs.plot(qaprs.solve(problem), "curve.png")
    with pytest.raises(qaprs.InputError, match="must be a Result, not str"):
        qaprs.plot(problem, "curve.png")


def test_the_title_hides_rounding_noise():
    problem = qaprs.Problem([[0.1]], [[3]])
    assert qaprs.plot(problem, qaprs.solve(problem)).texts[0].get_text() == "cost 0.3 by auto"
