"""The commands on floor plans, and the files that they write."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

import qaprs
from qaprs._present.floor.outlines import outline

TESTS = Path(__file__).parents[1]
PLANT = ["--flow", "routes.csv", "--areas", "areas.csv", "--floor", "hall.json"]
QUICK = ["--runs", "1", "--threads", "1", "--quiet"]
SMALL = ["--flow", "flow.csv", "--areas", "sizes.csv", "--floor", "10x6"]


@pytest.fixture
def plant(cli, tmp_path):
    shutil.copytree(TESTS.parent / "examples/plant", tmp_path, dirs_exist_ok=True)
    Path("flow.csv").write_text("from,to,trips\n=A,<b>,4\n<b>,[red]C,2\n")
    Path("sizes.csv").write_text("room,area\n[red]C,16\n=A,8\n<b>,8\n")
    return cli


def enclosed(points):
    x, y = np.array(points, float)[:, :2].T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.xlsx"])
@pytest.mark.parametrize("job", [PLANT, SMALL])
def test_a_saved_layout_is_read_back_whole(plant, job, name):
    found = plant("solve", *job, *QUICK, "--output", name, "--json")
    judged = plant("eval", *job, name, "--json")
    assert (judged["feasible"], judged["cost"]) == (True, pytest.approx(found["cost"], 1e-4))


def test_a_layout_of_version_1_still_opens(plant):
    judged = plant("eval", *SMALL, str(TESTS / "io/samples/floor-v1.json"), "--json")
    assert (judged["cost"], judged["violations"]) == (18, [])


def test_eval_says_what_a_drawn_layout_breaks(plant):
    Path("drawn.csv").write_text(
        "Room;Left;Bottom;W;H\n=A;0;0;4;2\n<b>;0;1,5;4;2\n[red]C;4;0;4;3\n"
    )
    printed = plant("eval", *SMALL, "drawn.csv").out
    assert "[red]C" in printed
    assert "has an area of 12, but needs 16" in printed
    assert "overlap by an area of 2" in printed


def test_the_saving_is_against_today_and_the_page_shows_both(plant):
    today = plant("eval", *PLANT, "today.csv", "--json")
    more = ["--initial", "today.csv", "--output", "plan.html", "--output", "plan.svg", "--json"]
    found = plant("solve", *PLANT, *QUICK, *more)
    assert today["feasible"]
    assert found["saving"] == pytest.approx(today["cost"] - found["cost"])
    assert found["saving"] > 0
    assert Path("plan.html").read_text("utf-8").count(">Turning<") >= 3
    assert ElementTree.parse("plan.svg").getroot().tag.endswith("svg")


def test_names_stay_text_on_the_page(plant):
    plant("solve", *SMALL, *QUICK, "--output", "plan.html")
    assert "&lt;b&gt;" in Path("plan.html").read_text("utf-8")


def test_the_cad_file_has_closed_outlines_and_names_on_layers(plant):
    found = plant("solve", *PLANT, *QUICK, "--output", "plan.dxf", "--json")
    document = ezdxf.readfile("plan.dxf")
    assert not document.audit().has_errors
    layers = document.modelspace().groupby("layer")
    assert {text.dxf.text for text in layers["NAMES"]} == set(found["rooms"])
    assert all(line.closed for line in document.modelspace().query("LWPOLYLINE"))
    assert enclosed(layers["OUTLINE"][0].get_points()) == 72 * 28 + 42 * 20
    assert (len(layers["BLOCKED"]), len(layers["FIXED"]), len(layers["DOORS"])) == (6, 1, 2)
    drawn = sorted(enclosed(line.get_points()) for line in layers["ROOMS"])
    problem = qaprs.read_floor("routes.csv", "areas.csv", "hall.json")
    fixed = json.loads(Path("hall.json").read_text())["fixed"]
    needed = [a for room, a in zip(problem.rooms, problem.areas, strict=True) if room not in fixed]
    # An outline takes in the columns that stand free inside its room.
    assert drawn == pytest.approx(sorted(needed), abs=0.8)


def test_an_outline_follows_a_notch_and_ignores_a_hole():
    notched = np.array([[0, 0, 4, 2], [0, 2, 3, 1]], float)
    assert outline(notched).tolist() == [[0, 0], [4, 0], [4, 2], [3, 2], [3, 3], [0, 3]]
    ring = np.array([[0, 0, 3, 1], [0, 1, 1, 1], [2, 1, 1, 1], [0, 2, 3, 1]], float)
    assert outline(ring).tolist() == [[0, 0], [3, 0], [3, 3], [0, 3]]


def test_machines_go_in_a_row(plant):
    Path("lengths.csv").write_text("machine,length\n=A,2\n<b>,4\n[red]C,6\n")
    row = ["--flow", "flow.csv", "--lengths", "lengths.csv"]
    assert plant("solve", *row, *QUICK, "--output", "row.html", "--json")["cost"] == 4 * 3 + 2 * 5
    Path("order.csv").write_text("machine\n<b>\n=A\n[red]C\n")
    assert plant("eval", *row, "order.csv", "--json")["cost"] == 4 * 3 + 2 * 7


def test_info_counts_what_was_read(plant):
    facts = plant("info", *PLANT, "--near", "Saw", "Turning", "20", "--json")
    assert (facts["blocked"], facts["fixed"], facts["rules"]) == (6, 3, 1)
    assert facts["floor_area"] == pytest.approx(72 * 28 + 42 * 20 - 6 * 0.36)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (SMALL[:4], "needs both --areas FILE and --floor"),
        ([*SMALL[:5], "wide"], "--floor takes a size such as 120x60"),
        ([*SMALL[:5], "5x6"], "2 more than the floor's 30"),
        ([*SMALL, "--output", "plan.sln"], "must end in .html"),
        ([*SMALL, "--output", "sizes.csv"], "sizes.csv"),
        ([*SMALL, "--at-wall", "Roof"], "Roof"),
    ],
)
def test_bad_requests_name_their_cause(plant, arguments, words):
    assert words in " ".join(plant("solve", *arguments, status=2).err.split())
