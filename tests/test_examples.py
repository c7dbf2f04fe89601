import re
import runpy
import sys
from collections import Counter
from pathlib import Path

import pytest

import qaprs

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


def test_the_guests_fit_their_tables_and_sit_as_they_must():
    example = run("seating.py")
    table = example["result"].assignment
    assert table["Choir 1"] == table["Office 1"]
    assert table["School 1"] != table["School 2"]
    taken = Counter([*table.values(), table["Family 1"]])
    assert all(taken[name] <= seats for name, seats in example["SEATS"].items())


def test_the_rankfile_gives_each_rank_its_own_core(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["rank_mapping.py"])
    example = run("rank_mapping.py")
    lines = capsys.readouterr().out.splitlines()
    found = [re.fullmatch(r"rank (\d+)=(node[1-4] slot=[01]:[0-7])", line) for line in lines]
    assert [int(line[1]) for line in found] == list(range(64))
    assert len({line[2] for line in found}) == 64
    assert example["result"].cost < example["by_core"]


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
