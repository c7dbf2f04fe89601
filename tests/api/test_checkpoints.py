"""A search goes on from its checkpoint, and from no other file."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import qaprs
from qaprs import InputError

SAMPLE = Path(__file__).parents[1] / "io/samples/checkpoint-v1.json"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "search.ckpt"


def small(seed, **more):
    flow = np.random.default_rng(seed).integers(0, 9, (11, 11))
    return qaprs.Problem(flow, qaprs.Grid(3, 4), **more)


@pytest.mark.parametrize(
    ("more", "asked"),
    [
        ({}, {}),
        ({"maximize": True}, {"keep": 3}),
        ({"apart": [(0, 1, 3)]}, {"initial": range(11), "max_moves": 8, "move_cost": 1.5}),
    ],
)
def test_a_proof_in_pieces_ends_as_a_whole_one_does(file, more, asked):
    problem, pieces = small(1, **more), 1
    with pytest.warns(qaprs.InputNotice) if "apart" in more else np.errstate():
        whole = qaprs.solve(problem, "exact", **asked)
        asked = asked | {"runs": 20, "checkpoint": file}
        while (result := qaprs.solve(problem, "exact", **asked)).stop_reason != "optimal":
            assert result.stop_reason == "runs"
            pieces += 1
        again = qaprs.solve(problem, "exact", **asked)
    assert pieces > 2
    for each in (result, again):
        assert [it.cost for it in each.alternatives] == [it.cost for it in whole.alternatives]
        assert (each.stop_reason, each.bound) == ("optimal", whole.cost)


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_a_proof_that_has_found_no_layout_is_saved_all_the_same(file):
    random, nodes = np.random.default_rng(0), []
    apart = [(i, j, 3) for i in range(25) for j in range(i) if random.random() < 0.5]
    problem = qaprs.Problem(random.integers(0, 9, (25, 25)), qaprs.Grid(5, 5), apart=apart)
    for _ in range(2):
        with pytest.raises(qaprs.Infeasible):
            qaprs.solve(problem, "exact", runs=10, checkpoint=file)
        saved = json.loads(file.read_text())
        nodes.append(saved["proof"]["nodes"])
        # Having reached its limit, it gets all of that again.
        assert (saved["runs"], saved["seconds"]) == (0, 0)
    assert 10 <= nodes[0] <= nodes[1] - 10


def test_a_checkpoint_of_version_1_still_opens(file):
    shutil.copy(SAMPLE, file)
    assert len(json.loads(file.read_text())["proof"]["open"]) == 5
    result = qaprs.solve(qaprs.load("tai12a"), "exact", checkpoint=file)
    assert (result.stop_reason, result.cost) == ("optimal", 224416)


def test_the_papers_runs_go_on_where_they_were_stopped(file):
    problem, options = qaprs.load("tai35a"), {"runs": 6000, "seed": 3, "threads": 2}
    first = qaprs.solve(problem, "vKLS", checkpoint=file, progress=lambda _: True, **options)
    assert first.stop_reason == "callback"
    assert json.loads(file.read_text())["runs"] <= first.runs < 6000
    rest = qaprs.solve(problem, "vKLS", checkpoint=file, **options | {"threads": 1})
    assert (rest.runs, rest.cost) == (6000, qaprs.solve(problem, "vKLS", **options).cost)


def test_only_a_search_that_was_cut_off_has_used_up_its_time(file):
    problem = qaprs.load("tai50a")
    first = qaprs.solve(problem, time_limit=60, checkpoint=file, progress=lambda it: it.runs > 0)
    assert json.loads(file.read_text())["seconds"] >= 0.1
    assert qaprs.solve(problem, time_limit=0.1, checkpoint=file).cost <= first.cost
    assert json.loads(file.read_text())["seconds"] == 0


def test_a_running_search_writes_its_best_layout(file):
    problem, seen = qaprs.load("tai50a"), []

    def look(now):
        if now.permutation is not None and file.exists():
            assert problem.cost(now.permutation) == now.cost
            seen.extend(json.loads(file.read_text())["layouts"])
        return bool(seen)

    options = {"checkpoint": file, "checkpoint_every": 0.01, "progress": look}
    assert qaprs.solve(problem, time_limit=60, **options).cost <= problem.cost(seen[0])


@pytest.mark.parametrize(
    ("change", "asked", "words"),
    [
        (lambda text: text[:-9], {}, "is damaged"),
        (lambda text: text.replace('"runs": 0', '"runs": 1'), {}, "is damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), {}, "needs a later qaprs"),
        (lambda _: "", {}, "is not a checkpoint"),
        (lambda _: "room,area\n", {}, "is not a checkpoint"),
        (str, {"problem": small(0)}, "another problem"),
        (str, {"algo": "auto"}, "only exact"),
        (str, {"keep": 2}, "another keep"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_left_as_it_is(file, change, asked, words):
    file.write_text(text := change(SAMPLE.read_text()))
    with pytest.raises(InputError, match=words):
        qaprs.solve(**{"problem": qaprs.load("tai12a"), "algo": "exact"} | asked, checkpoint=file)
    assert file.read_text() == text


def test_what_cannot_be_checkpointed_is_refused_before_the_search(file):
    with pytest.raises(InputError, match="no folder"):
        qaprs.solve(small(0), checkpoint=file / "inner")
    with pytest.raises(InputError, match="checkpoint_every"):
        qaprs.solve(small(0), checkpoint=file, checkpoint_every=0)
    with pytest.raises(InputError, match="initial"):
        qaprs.solve(qaprs.FloorProblem.row([[0, 1], [0, 0]], [1, 2]), checkpoint=file)


def test_a_large_proof_takes_the_semidefinite_bound_and_keeps_it_when_resumed(file):
    flow = np.random.default_rng(0).integers(0, 99, (23, 23)) / 7
    problem = qaprs.Problem(flow, qaprs.Grid(4, 6), apart=[(0, 1, 3)])

    def has_children(_):
        proof = file.exists() and json.loads(file.read_text())["proof"]
        return bool(proof and proof["is_semidefinite"] and len(proof["open"]) > 1)

    options = {"checkpoint": file, "checkpoint_every": 0.05, "time_limit": 100}
    first = qaprs.solve(problem, "exact", progress=has_children, **options)
    assert first.stop_reason == "callback"
    again = qaprs.solve(problem, "exact", checkpoint=file, runs=3)
    assert has_children(None)
    assert 0.96 * again.cost < again.bound < again.cost <= first.cost


@pytest.mark.filterwarnings("error")
def test_a_resumed_proof_is_not_said_to_lack_a_first_run(file):
    problem = qaprs.load("tai25a")
    qaprs.solve(problem, "exact", runs=5, checkpoint=file)
    result = qaprs.solve(problem, "exact", time_limit=0.05, checkpoint=file)
    assert result.stop_reason == "time_limit"
