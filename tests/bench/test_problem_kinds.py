"""Campaigns on sparse flows, computed distances, capacities, rules and given layouts."""

import json
import tracemalloc
from itertools import permutations, product

import numpy as np
import pytest
from scipy import sparse

import qaprs
from bench.campaigns import edit_pieces, pieces, random_problem
from qaprs import InputError, bench
from qaprs._cli import main
from qaprs.bench._reporting import curves
from qaprs.bench._running.relabel import Relabelled

RANDOM = np.random.default_rng(0)
FLOW = RANDOM.integers(1, 9, (6, 6)) * (RANDOM.random((6, 6)) < 0.5)
SPACES = {
    "matrix": RANDOM.integers(0, 9, (6, 6)),
    "torus": qaprs.Grid(2, 3, wrap=True),
    "hierarchy": qaprs.Hierarchy([2, 3], [1, 5]),
    "points": qaprs.Points(RANDOM.integers(0, 5, (6, 2)), "manhattan"),
}
LIMITS = {
    "sizes": [1, 2, 1, 0.5, 1, 2],
    "capacity": [3, 1, 2, 2.5, 4, 2],
    "near": [(0, 3, 3)],
    "apart": [(1, 2, 1)],
    "fixed": {5: 4},
}


def constrained(space="torus", **changes):
    return qaprs.Problem(sparse.csr_array(FLOW), SPACES[space], name=space, **LIMITS | changes)


def impossible():
    """Three items, each next to both others, on a line."""
    rules = [(0, 1, 1), (1, 2, 1), (0, 2, 1)]
    return qaprs.Problem(FLOW, qaprs.Grid(6), near=rules, name="impossible")


def long_path(n=6000):
    flow = sparse.diags_array([np.ones(n - 1)] * 2, offsets=[-1, 1])
    return qaprs.Problem(flow, qaprs.Grid(n // 60, 60), name="path")


def assert_sound(folder, *problems):
    by_name = {problem.name: problem for problem in problems}
    assert {piece["instance"] for piece in pieces(folder)} == set(by_name)
    for piece in pieces(folder):
        problem = by_name[piece["instance"]]
        assert problem.cost(piece["permutation"]) == piece["cost"]
        assert problem._violations(piece["permutation"]) == []


@pytest.mark.parametrize("space", SPACES)
def test_relabelling_keeps_every_layouts_cost_and_breaches(space):
    original = constrained(space, linear=FLOW.T, allowed=FLOW != 8)
    relabelled = Relabelled(original, seed=1)
    assert relabelled.problem.fingerprint != original.fingerprint
    for layout in np.random.default_rng(1).integers(0, 6, (40, 6)):
        restored = relabelled.restore(layout)
        assert relabelled.problem.cost(layout) == original.cost(restored)
        assert len(relabelled.problem._violations(layout)) == len(original._violations(restored))


def test_relabelling_writes_out_no_matrix():
    path = long_path(4800)
    for problem in (path, qaprs.Problem(path._costs.flow, qaprs.Points(RANDOM.random((4800, 2))))):
        tracemalloc.start()
        Relabelled(problem, seed=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 4800**2 // 4


def test_capacities_and_rules_are_kept_and_resume(tmp_path):
    problems = [constrained(space) for space in SPACES]
    options = {"runs": 1, "seeds": 2, "relabel": True, "out": tmp_path}
    bench.run(problems, "packing", **options)
    before, path = pieces(tmp_path), tmp_path / "results.jsonl"
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:4]))
    assert bench.run(problems, "packing", **options).complete
    assert_sound(tmp_path, *problems)
    layouts = [sorted(p["permutation"] for p in found) for found in (before, pieces(tmp_path))]
    assert layouts[0] == layouts[1]
    with pytest.raises(InputError, match="other contents: matrix"):
        bench.run([constrained("matrix", near=[]), *problems[1:]], "packing", **options)


def test_a_trial_without_a_layout_is_stored_and_the_campaign_goes_on(tmp_path):
    seen = []
    campaign = ([impossible(), constrained()], ["auto", "packing"])
    report = bench.run(*campaign, runs=1, seeds=2, out=tmp_path, progress=seen.append)
    assert (report.complete, seen[-1].done, len(seen[-1].instances)) == (True, 8, 1)
    figures = [(row.trials, row.infeasible, row.best_cost is None) for row in report.rows()]
    assert figures == 2 * [(2, 2, True)] + 2 * [(2, 0, False)]
    assert [(row.trials, row.infeasible) for row in report.rows("overall")] == 2 * [(4, 2)]
    for format in ("table", "markdown", "latex"):
        text = " ".join(report.render(format, by="type", compare=campaign[1]).split())
        assert "was found in 4 trials (impossible)" in text
        assert "cost of zero" not in text
    assert report.render("csv").splitlines()[1].endswith(",2,0,")
    before = pieces(tmp_path)
    bench.run(*campaign, runs=1, seeds=2, out=tmp_path)
    assert pieces(tmp_path) == before


@pytest.mark.parametrize("maximize", [False, True])
def test_no_layout_loses_to_any_and_never_reaches_a_target(tmp_path, maximize):
    def fail(piece):
        if piece["algo"] == "auto" and piece["seed"]:
            piece.update(stop_reason="infeasible", proved=False)

    bench.run(constrained(maximize=maximize), ["auto", "packing"], runs=1, seeds=8, out=tmp_path)
    edit_pieces(tmp_path, fail)
    report = bench.Report(tmp_path)
    overall = report.compare("auto", "packing")[-1]
    assert (overall.pairs, overall.better, overall.mean_difference_percent) == (8, "packing", None)
    reaching = curves.TimeToTarget(report._tally, curves.targets(report._tally, 1000)[0])
    assert reaching.chance("auto", np.array([1e9])) == [1 / 8]


def test_trials_change_a_given_layout_in_their_own_numbering(tmp_path):
    problem, today = random_problem(6, seed=1), [3, 1, 4, 0, 5, 2]
    change = {"initial": today, "max_moves": 2, "move_cost": [0, 0, 1e6, 0, 1e6, 0]}
    options = {"runs": 3, "seeds": 3, "relabel": True, "out": tmp_path}
    report = bench.run(problem, "auto", **change, **options)
    swaps = [{i: today[j], j: today[i]} for i, j in product([0, 1, 3, 5], repeat=2)]
    best = min(problem.cost([swap.get(i, x) for i, x in enumerate(today)]) for swap in swaps)
    assert best < problem.cost(today)
    assert [piece["cost"] for piece in pieces(tmp_path)] == 3 * [best]
    assert "from the given layout, with max_moves 2" in report.render("markdown").replace("\\", "")
    for other in ({"initial": range(6)}, {"move_cost": 1}, {"max_moves": 3}):
        with pytest.raises(InputError, match="different settings"):
            bench.run(problem, "auto", **change | other, **options)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"instances": ["tai10a", constrained()]}, "On torus, .* cannot take capacities; use auto"),
        ({"instances": long_path(), "algos": "tabu"}, "On path, tabu takes at most .*multilevel"),
        ({"instances": constrained(apart=[(0, 3, 4)]), "algos": "auto"}, "contradict"),
        ({"instances": ["tai10a", "tai12a"], "initial": range(10)}, "On tai12a, initial"),
        ({"max_moves": 2}, "needs initial"),
    ],
)
def test_what_cannot_run_is_refused_before_anything_does(tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        bench.run(**arguments, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("problem", "options", "feature"),
    [
        (long_path(), {}, "over 5,000 locations"),
        (constrained(near=[], apart=[], fixed={}), {}, "capacities"),
        (impossible(), {}, "near or apart rules"),
        (random_problem(4), {"initial": range(4)}, "an initial layout"),
    ],
)
def test_a_peer_is_refused_what_its_file_cannot_hold(tmp_path, problem, options, feature):
    with pytest.raises(InputError, match=rf"cannot be given to a peer, as it has {feature}\. "):
        bench.run(problem, peers={"p": "solver {instance}"}, **options, out=tmp_path)


def test_a_cluster_stores_what_this_machine_does(tmp_path):
    distributed = pytest.importorskip("distributed")
    campaign = {"instances": [impossible(), *map(constrained, SPACES)], "algos": "packing"}
    campaign |= {"runs": 1, "relabel": True}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options = {"processes": False, "protocol": "tcp", "n_workers": 1, "threads_per_worker": 1}
    with distributed.Client(**loopback, **options, set_as_default=False) as client:
        bench.run(**campaign, out=tmp_path / "far", scheduler=client)
    bench.run(**campaign, out=tmp_path / "near")
    far, near = (
        {p["instance"]: (p["stop_reason"], p.get("permutation")) for p in pieces(tmp_path / name)}
        for name in ("far", "near")
    )
    assert far == near
    assert (len(far), far["impossible"]) == (5, ("infeasible", None))


def test_a_plain_campaign_stores_only_the_keys_that_every_release_reads(series):
    header = json.loads((series / "results.jsonl").read_text().partition("\n")[0])
    assert (len(header["settings"]), len(header["instances"][0])) == (7, 8)


def test_the_command_takes_a_problem_as_solve_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trips.csv").write_text("from,to,trips\nLab,Ward,5\nWard,Desk,2\nDesk,Lab,1\n")
    command = ["bench", "--flow", "trips.csv", "--grid", "1x3", "--algo", "auto"]
    assert main([*command, "--runs", "1"]) == 0
    (row,) = bench.Report(tmp_path / "qaprs-results").rows()
    assert (row.group, row.best_cost) == ("trips", 5 + 2 + 2 * 1)


def test_the_commands_constraints_apply_to_each_instance_of_a_suite(tmp_path):
    command = ["bench", "builtin", "tai10a", "--fix", "1=2", "--algo", "FI2LS", "--runs", "1"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    assert len(pieces(tmp_path)) == 10
    assert len({tuple(piece["permutation"][:2]) for piece in pieces(tmp_path)}) > 1
    assert {piece["permutation"][1] for piece in pieces(tmp_path)} == {2}


def test_the_command_changes_the_layout_of_one_instance(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cost = qaprs.load("tai10a").cost(range(10))
    (tmp_path / "today.sln").write_text(f"10 {cost}\n1 2 3 4 5 6 7 8 9 10\n")
    command = ["bench", "tai10a", "--algo", "auto", "--runs", "1", "--initial", "today.sln"]
    assert main([*command, "tai12a"]) == 2
    assert "one instance" in capsys.readouterr().err
    assert main([*command, "--max-moves", "2"]) == 0
    (piece,) = pieces(tmp_path / "qaprs-results")
    assert np.count_nonzero(piece["permutation"] != np.arange(10)) == 2


def test_a_problem_too_large_for_matrices_is_searched_relabelled(tmp_path):
    path = long_path()
    report = bench.run(path, "multilevel", time_limit=0.2, relabel=True, out=tmp_path)
    assert_sound(tmp_path, path)
    assert report.rows()[0].best_cost == pieces(tmp_path)[0]["cost"]


def test_trials_cut_off_in_their_first_run_are_pointed_out(tmp_path):
    report = bench.run(random_problem(300), "vKLS", time_limit=1e-6, out=tmp_path)
    assert "end of the first run in 1 trial (vKLS)" in report.render("markdown")


@pytest.mark.parametrize("maximize", [False, True])
def test_proofs_are_counted_and_the_tightest_bound_is_shown(tmp_path, maximize):
    problem = random_problem(6, maximize=maximize)
    best = (max if maximize else min)(map(problem.cost, permutations(range(6))))
    report = bench.run(problem, "exact", time_limit=60, seeds=2, relabel=True, out=tmp_path)
    (row,) = report.rows()
    assert (row.optimal, row.best_cost, row.bound) == (2, best, best)
    assert f"| 2/2 | {best} | {best} |" in report.render("markdown")

    def loosen(piece):
        piece["bound"] += (1 if maximize else -1) * (5 + piece["seed"])
        piece["stop_reason"] = "time_limit"

    edit_pieces(tmp_path, loosen)
    (row,) = bench.Report(tmp_path).rows()
    assert (row.optimal, abs(row.bound - best)) == (0, 5)
