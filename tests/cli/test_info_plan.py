"""`info` names what `solve` does, and every command reports a problem that has no layout."""

from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

DENSE = ["--flow", "dense.csv"]
PATH = ["--flow", "path.csv", "--grid", "20x20"]
TABLES = ["tai12a", "--capacity", "2"]


@pytest.fixture(autouse=True)
def files(cli):
    flow = np.random.default_rng(0).integers(1, 30, (20, 20)) * (1 - np.eye(20, dtype=int))
    np.savetxt("dense.csv", flow, "%d", ",")
    steps = "".join(f"n{i},n{i + step},1\n" for step in (1, 7, 31) for i in range(400 - step))
    Path("path.csv").write_text(f"from,to,amount\n{steps}")
    Path("today.part").write_text("".join(f"{item}\n" for item in range(20)))


def stages(cli, *arguments):
    return [line["stage"] for line in cli("info", *arguments, "--json")["plan"]]


def test_the_text_and_the_json_give_the_same_plan(cli):
    request = [*PATH, "--near", "n0", "n9", "3", "--apart", "n0", "n1", "1", "--time-limit", "60"]
    fields, text = cli("info", *request, "--json"), cli("info", *request).out
    lines = ["  " * (line["depth"] + 1) + line["stage"] for line in fields["plan"]]
    assert text.splitlines()[-len(lines) - 1 :] == ["Plan", *lines]
    assert max(line["depth"] for line in fields["plan"]) > 0
    (note,) = fields["presolve"]
    assert note in text


@pytest.mark.parametrize(
    ("problem", "engine", "lanes"),
    [(PATH, "multilevel", "sparse"), (TABLES, "packing", "packing")],
)
def test_auto_answers_as_the_engine_that_info_names(cli, problem, engine, lanes):
    request = [*problem, "--runs", "3"]
    assert f"{engine} search" in stages(cli, *request)
    assert cli("info", *request, "--json")["lanes"] == lanes
    auto, named = (
        cli("solve", *request, "--algo", algo, "--threads", "1", "--json")
        for algo in ("auto", engine)
    )
    assert (auto["runs"], auto["mean_cost"]) == (named["runs"], named["mean_cost"])


def test_a_problem_is_solved_as_what_presolve_makes_of_it(cli):
    plain = [*DENSE, "--grid", "4x5", "--runs", "3"]
    idle = [*plain, "--near", "0", "1", "99"]
    assert cli("info", *plain, "--json")["presolve"] == []
    assert "rules dropped" in cli("info", *idle, "--json")["presolve"][0]
    assert stages(cli, *idle) == stages(cli, *plain)
    first, second = (cli("solve", *each, "--threads", "1", "--json") for each in (plain, idle))
    assert first["permutation"] == second["permutation"]


@pytest.mark.parametrize(
    ("flags", "last"),
    [
        ([], "dense search, in i16"),
        (["--algo", "tabu"], "dense search by tabu, in i16"),
        (["--algo", "vkls"], "descents by vKLS, in i16"),
        (["--algo", "exact"], "branch and bound"),
        (["--near", "0", "1", "1"], "packing search"),
        (["--initial", "today.part", "--max-moves", "6"], "packing search"),
    ],
)
def test_the_plan_follows_the_request(cli, flags, last):
    assert stages(cli, *DENSE, "--grid", "4x5", "--runs", "5", *flags)[-1] == last


def test_info_refuses_what_solve_refuses(cli):
    request = [*TABLES, "--algo", "tabu"]
    assert cli("info", *request, status=2).err == cli("solve", *request, "--quiet", status=2).err


@pytest.mark.parametrize("command", [["solve"], ["info"], ["bound"], ["eval", "today.part"]])
@pytest.mark.parametrize(
    ("clash", "named"),
    [
        (["--fix", "0=3", "--fix", "1=3"], {"locations": [3]}),
        (["--fix", "0=3", "--forbid", "0=3"], {"items": [0]}),
        (["--fix", "0=3", "--fix", "0=4"], {"items": [0]}),
    ],
)
def test_constraints_that_clash_are_reported_in_json(cli, command, clash, named):
    fields = cli(*command, *DENSE, "--grid", "4x5", *clash, "--json", status=2)
    assert fields.items() >= ({"feasible": False, "proved": True} | named).items()


def test_a_bound_that_proves_there_is_no_layout_says_so_in_json(cli):
    problem = ["--flow", "trips.csv", "--grid", "3x3", "--apart", "Dock", "Office", "9"]
    fields = cli("bound", *problem, "--json", status=2)
    assert (fields["feasible"], fields["proved"]) == (False, True)


def test_info_shows_groups_networks_loads_and_what_each_rule_selects(cli):
    tables = {
        "orders": "order,sku\n1,nut\n1,bolt\n2,nut\n",
        "aisles": "from,to,length\ndoor,front,5\nfront,back,7\nback,door,1\n",
        "bins": "bin,node,capacity,Level\nGate,door,9,\nA,front,3,1\nB,back,4,1\nC,back,4,2\n",
        "goods": "sku,Class\nnut,[heavy]\nbolt,[heavy]\npin,light\n",
        "limits": "item,rule,with,distance\nClass=[heavy],at,Level=1,\n",
    }
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text)
    request = ["--flow", "orders.csv", "--flow-format", "groups", "--depot", "Gate", "--one-way"]
    request += ["--network", "aisles.csv", "--locations", "bins.csv", "--items", "goods.csv"]
    request += ["--rules", "limits.csv", "--min-load", "2"]
    fields = cli("info", *request, "--json")
    assert fields["groups"] == {
        "count": 2,
        "members": {"min": 1, "max": 2, "total": 3},
        "items_in_none": 1,
        "most_picked": [["nut", 2], ["bolt", 1]],
    }
    assert fields["network"] == {
        "nodes": 3,
        "nodes_with_locations": 3,
        "links": 3,
        "directed": True,
    }
    assert fields["distance"] == {"symmetric": False, "density": 10 / 16, "min": 0, "max": 12}
    assert (fields["depot"], fields["capacity"]["total"], fields["min_load"]["max"]) == (
        "Gate",
        11,
        2,
    )
    assert "Class=[heavy] at Level=1 (2 items, 2 locations)" in cli("info", *request).out
