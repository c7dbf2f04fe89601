"""The commands on floor plans, and the files that they write."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

import qaprs
from qaprs._present.floor.drawing import draw_floor
from qaprs._present.floor.outlines import outline
from qaprs._present.floor.report import Report
from qaprs._present.summary import Style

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


def read(areas, flow="from,to,trips\nA,B,4\nB,C,2\n", fixed=None, **options):
    Path("flow.csv").write_text(flow)
    Path("sizes.csv").write_text(areas)
    Path("hall.json").write_text(json.dumps({"outline": [10, 6], "fixed": fixed or {}}))
    return qaprs.read_floor("flow.csv", "sizes.csv", "hall.json", **options)


@pytest.mark.parametrize("heading", ["Min aspect", "Occupancy ratio", "Fire wall", "Window area"])
def test_a_column_of_another_meaning_is_no_limit(plant, heading):
    problem = read(f"Room,Area,Max. aspect ratio,{heading}\nA,8,2,1\nB,8,2,1\nC,16,2,1\n")
    assert problem.violations([(1, 1, 4, 2), (1, 3, 4, 2), (5, 1, 4, 4)]) == []


def test_what_is_said_twice_is_refused(plant):
    with pytest.raises(qaprs.InputError, match="could each be the at wall"):
        read("Room,Area,Daylight,Outside wall\nA,8,y,n\nB,8,n,y\nC,16,n,n\n")
    with pytest.raises(qaprs.InputError, match="'A' is fixed twice"):
        read("Room,Area\nA,8\nB,8\nC,16\n", fixed={"A": [0, 0, 4, 2], "A ": [4, 0, 4, 2]})


def test_a_door_may_have_a_blank_area(plant):
    assert read("Room,Area\nA,8\nC,\nB,9\n", fixed={"C": [0, 3]}).areas.tolist() == [8, 9, 0]


def test_room_numbers_name_a_bare_chart(plant):
    problem = read("Room,Area\n101,8\n205,9\n103,16\n", "0,4,0\n0,0,2\n0,0,0\n", at_wall="205")
    assert (problem.rooms, problem.areas.tolist()) == (("101", "205", "103"), [8, 9, 16])


def test_areas_without_names_are_noted(plant):
    with pytest.warns(qaprs.InputNotice, match="in turn to 'A', 'B' and 'C'"):
        read("8\n9\n16\n")


def test_a_workbook_of_numbered_rooms_is_read_back(plant):
    read("Room,Area\n101,8\n102,8\n", "from,to,trips\n101,102,4\n", {"Door": [0, 3]})
    job = [*SMALL[:5], "hall.json"]
    plant("solve", *job, *QUICK, "--output", "plan.xlsx")
    assert plant("eval", *job, "plan.xlsx", "--json")["feasible"]


def test_the_names_of_a_layout_need_not_come_first(plant):
    Path("drawn.csv").write_text(
        "Use,Room,x,y,w,h\nlab,=A,0,0,4,2\nlab,<b>,0,2,4,2\nstore,[red]C,4,0,4,4\n"
    )
    assert plant("eval", *SMALL, "drawn.csv", "--json")["cost"] == 18


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", "room,x,y,width,depth,height\n=A,0,0,4,2,3\n", "could each be the height"),
        ("a.csv", "room,x,y,length,width,height\n=A,0,0,4,2,3\n", "could each be the width"),
        ("a.json", '{"=A": [0, 0, 4, 2], "=A": [0, 2, 4, 2]}', "twice"),
    ],
)
def test_a_layout_in_doubt_is_refused(plant, name, text, words):
    Path(name).write_text(text)
    assert words in " ".join(plant("eval", *SMALL, name, status=2).err.split())


def test_an_order_is_names_alone(plant):
    row = ["--flow", "flow.csv", "--lengths", "sizes.csv", "order.csv"]
    Path("order.csv").write_text("<b>,=A,[red]C\n")
    assert plant("eval", *row, "--json")["cost"] == 4 * 8 + 2 * 20
    Path("order.csv").write_text("machine,place\n=A,2\n<b>,1\n[red]C,3\n")
    assert "left to right" in " ".join(plant("eval", *row, status=2).err.split())


def test_a_door_keeps_its_width_and_its_name_stays_outside(plant):
    walls = [(0, 0), (36, 0), (36, 24), (26, 24), (26, 9), (10, 9), (10, 24), (0, 24)]
    problem = qaprs.FloorProblem([[0]], [9], walls, fixed={"Door": (17, 9, 2, 0)})
    result = qaprs.solve(problem, runs=1, threads=1)
    qaprs.write_plan("plan.dxf", problem, result)
    (line,) = ezdxf.readfile("plan.dxf").modelspace().query("LINE[layer=='DOORS']")
    assert (line.dxf.start, line.dxf.end) == ((17, 9, 0), (19, 9, 0))
    report = Report(problem, result, Style(None, None, None))
    figures = draw_floor(report, [report.after]).scenes[0].figures
    mark, name = next(each.shapes for each in figures if each.kind == "box door")
    assert name.y < mark.frame[1]


def test_tables_keep_whole_millimetres_and_drop_the_noise_of_a_saving():
    problem = qaprs.FloorProblem([[0, 1], [0, 0]], [3e8, 2e8], (60_000, 40_000))
    result = qaprs.solve(problem, runs=1, threads=1)
    vars(result)["_initial"] = result.rectangles * (1 + 1e-14)
    report = Report(problem, result, Style(None, None, None))
    assert report.saving == (0, 0)
    assert list(report.room_table().rows[0][1:5]) == result.rectangles[0].round().tolist()
