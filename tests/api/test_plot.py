import sys

import numpy as np
import pytest

import qaprs
from enumeration import random_problem
from qaprs._plot import heaviest_flows


def test_the_curve_is_the_history_and_each_item_is_drawn_at_its_location(tmp_path):
    items = [r"$\oops$", "a_b", "50%", "plain"]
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


def test_the_heaviest_flows_count_both_directions():
    problem = random_problem(40)
    both = (problem.flow + problem.flow.T)[np.triu_indices(40, 1)]
    assert [amount for _, _, amount in heaviest_flows(problem)] == sorted(both)[:-26:-1]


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
    assert qaprs.plot(problem, qaprs.solve(problem)).get_suptitle() == "cost 0.3 by auto"
