import re
import runpy
from pathlib import Path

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
