import csv
import json
import re
import runpy
import shlex
import shutil
from collections import Counter
from pathlib import Path

import pytest

import qaprs
from floors import read_published
from qaprs._cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_the_workshop_improves_within_its_constraints(capsys):
    example = run("facility_layout.py")
    result = example["result"]
    assert result.cost < example["today"].cost
    assert result.assignment["Dock"] == "A1"
    assert result.assignment["Painting"] != "B2"
    assert "down from" in capsys.readouterr().out


def test_the_keyboard_keeps_its_shortcuts_and_beats_qwerty(capsys):
    run("keyboard.py")
    *rows, verdict = capsys.readouterr().out.splitlines()
    assert rows[2].split()[:4] == list("zxcv")
    assert len(set("".join(rows).replace(" ", ""))) == 26
    assert re.match(r"[1-9]\d% less travel", verdict)


def test_the_shuffled_network_is_matched_edge_for_edge():
    example = run("graph_matching.py")
    assert example["match"].fun == example["perfect"]


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_more_moves_save_more_and_every_plan_keeps_the_new_rules():
    example = run("replanning.py")
    costs = [plan.cost for plan in example["plans"].values()]
    assert example["today"].cost > costs[0] > costs[1] > costs[2]
    for most, plan in example["plans"].items():
        assert len(plan.moves) <= most
        assert not example["problem"]._violations(plan.permutation)
    assert 0 < len(example["worthwhile"].moves) < 8


@pytest.fixture
def job(tmp_path, monkeypatch, capsys):
    """Runs the commands that a guide gives for a folder, and returns what each reports."""

    def commands(guide, folder):
        monkeypatch.chdir(shutil.copytree(EXAMPLES / folder, tmp_path / folder))
        text = (EXAMPLES.parent / "docs" / guide).read_text("utf-8").replace("\\\n", "")
        (part,) = re.findall(rf"^cd \S+/{folder}$(.*?)(?=^cd |\Z)", text, re.MULTILINE | re.DOTALL)
        for line in re.findall(r"^qaprs (.*)", part, re.MULTILINE):
            line = line.replace("--time-limit 1", "--time-limit 0.3 --threads 1")
            arguments = shlex.split(line.replace("--plot plan.png", ""))
            status, printed = main([*arguments, "--json"]), capsys.readouterr()
            assert status == 0, printed.err
            yield json.loads(printed.out)

    return commands


def rows(name):
    with Path(name).open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_warehouse_beats_today_and_abc_on_orders_that_it_has_not_seen(job):
    plan, judged = job("warehouse.md", "warehouse")
    heavy = [good["SKU"] for good in rows("goods.csv") if good["Class"] == "Heavy"]
    assert {plan["assignment"][sku][-2:] for sku in heavy} == {"-1"}
    assert judged["mean_tour"] < judged["abc_mean_tour"] < judged["initial_mean_tour"]
    assert judged["lines_left_out"] == 1
    assert "Gate" in Path("plan.html").read_text("utf-8")


def test_the_office_keeps_its_rules_within_its_moves(job):
    (plan,) = job("offices.md", "office")
    room, teams = plan["assignment"], rows("teams.csv")
    assert 0 < sum(room[team["Team"]] != team["Location"] for team in teams) <= 10
    assert len({room[team["Team"]][0] for team in teams if team["Division"] == "Finance"}) == 1
    assert room["Sales"][0] == room["Marketing"][0]
    assert room["Reception"] in ("G.01", "G.04")
    assert plan["cost"] < plan["initial_cost"]


def test_each_party_shares_a_table_and_no_table_is_half_empty(job):
    (plan,) = job("offices.md", "wedding")
    table, guests = plan["assignment"], rows("guests.csv")
    parties = {(guest["Party"], table[guest["Guest"]]) for guest in guests}
    assert len(parties) == len(dict(parties))
    taken = Counter(table[guest["Guest"]] for guest in guests for _ in range(int(guest["Size"])))
    for each in rows("tables.csv"):
        seats = range(int(each["Min load"]), int(each["Capacity"]) + 1)
        assert taken[each["Table"]] in (0, *seats)


def test_the_rankfile_gives_each_rank_its_own_core(job):
    (plan,) = job("ranks.md", "cluster")
    lines = Path("ranks.rankfile").read_text().splitlines()
    found = [re.fullmatch(r"rank (\d+)=(node[1-5] slot=[01]:[0-7])", line) for line in lines]
    assert [int(line[1]) for line in found] == list(range(64))
    assert len({line[2] for line in found}) == 64
    assert plan["traffic"]["between_hosts"] < plan["traffic"]["default_between_hosts"] / 2


RECORDS = {
    "tai125e02": 36178,
    "tai175e01": 57540,
    "tai175e02": 49222,
    "tai175e03": 53900,
    "tai343e01": 138492,
}


@pytest.mark.parametrize(("name", "cost"), RECORDS.items())
def test_a_record_costs_what_it_says(name, cost, data_dir):
    problem = qaprs.read(data_dir / "hard" / f"{name}.dat")
    record = EXAMPLES / "records" / f"{name}.sln"
    assert int(record.read_text().split()[1]) == cost
    assert problem.cost(qaprs.read_solution(record, problem).permutation) == cost


FLOOR_RECORDS = {
    "O8": 243.10,
    "Ba12": 8021.62,
    "Ba14": 4525.79,
    "AB20-ar3": 5092.40,
    "SC35": 3314.79,
}


@pytest.mark.parametrize(("name", "cost"), FLOOR_RECORDS.items())
def test_a_record_floor_is_valid_and_costs_what_it_says(name, cost, data_dir):
    problem = read_published(data_dir, name)
    layout = qaprs.read_solution(EXAMPLES / "records" / f"{name}.json", problem).rectangles
    assert problem.violations(layout, 1e-7) == []
    assert round(problem.cost(layout), 2) == cost
    assert f" {cost:.2f} |" in (EXAMPLES / "README.md").read_text("utf-8")
