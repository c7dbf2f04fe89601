import numpy as np
import pytest

import qaprs
from bench.campaigns import pieces, random_problem, run_costs
from qaprs import InputError, InputNotice, _native, bench


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize(("jobs", "threads"), [(1, 1), (3, 1), (1, 2)])
def test_a_series_cut_into_pieces_costs_what_it_does_whole(tmp_path, jobs, threads):
    bench.run("tai15a", "vKLS", runs=30, seed=5, jobs=jobs, threads=threads, out=tmp_path)
    model = qaprs.load("tai15a")._model
    whole = _native.solve(model, "vKLS", seed=5, threads=1, runs=30, keep_costs=True)
    assert len(pieces(tmp_path)) == 5
    assert [cost for _, cost in sorted(run_costs(tmp_path).items())] == whole.run_costs


def test_paper_stands_for_its_22_algorithms_and_repeats_collapse(tmp_path):
    report = bench.run(["tai10a", "tai10a"], ["PAPER", "vkls"], runs=2, out=tmp_path)
    assert tuple(row.algo for row in report.rows()) == qaprs.PAPER_ALGORITHMS


def test_the_default_instances_need_no_files(tmp_path):
    (row,) = bench.run(algos="FI2LS", runs=1, out=tmp_path).rows("type")
    assert (row.group, row.instances) == ("1 random", 9)


def test_timed_restarts_keep_the_first_costs_but_average_them_all(tmp_path, monkeypatch):
    monkeypatch.setattr("qaprs.bench._running.work._COSTS_KEPT_OF_TIMED_RESTARTS", 5)
    (row,) = bench.run("tai12a", "BI2LS", time_limit=0.3, out=tmp_path).rows()
    (piece,) = pieces(tmp_path)
    model = qaprs.load("tai12a")._model
    whole = _native.solve(model, "BI2LS", seed=0, threads=1, runs=piece["runs"], keep_costs=True)
    assert piece["runs"] > 5
    assert piece["costs"] == whole.run_costs[:5]
    assert piece["history"][-1][1] == piece["cost"] <= whole.cost
    assert piece["cost_deviation"] == pytest.approx(np.std(whole.run_costs, ddof=1))
    assert (row.mean_over, row.mean_cost) == ("runs", pytest.approx(whole.mean_cost))


def test_seeded_trials_stop_at_the_best_known_cost_and_are_counted(tmp_path):
    settings = {"time_limit": 30, "seeds": 3, "seed": 7, "target": "best"}
    report = bench.run("tai12a", ["tabu", "vKLS"], **settings, out=tmp_path)
    assert [(row.reached, row.trials, row.mean_over) for row in report.rows()] == 2 * [
        (3, 3, "trials")
    ]
    assert {(p["seed"], p["stop_reason"]) for p in pieces(tmp_path)} == {
        (seed, "target") for seed in (7, 8, 9)
    }


def test_an_instance_without_a_best_known_cost_has_no_target(tmp_path):
    with pytest.warns(InputNotice, match="no target, for made-up"):
        bench.run(random_problem(9), "vKLS", runs=4, target="best", out=tmp_path)
    assert [piece["runs"] for piece in pieces(tmp_path)] == [4]


def test_relabelling_changes_the_search_but_not_the_instance(tmp_path):
    reports = [
        bench.run("tai20a", "BI2LS", runs=9, relabel=relabel, out=tmp_path / str(relabel))
        for relabel in (False, True)
    ]
    assert run_costs(tmp_path / "False") != run_costs(tmp_path / "True")
    assert [report.rows()[0].reference_cost for report in reports] == [703482, 703482]


def test_a_relabelled_solution_is_stored_in_the_original_numbering(tmp_path):
    random = np.random.default_rng(1)
    allowed = np.ones((6, 8), dtype=bool)
    allowed[1, :6] = False
    problem = qaprs.Problem(
        random.integers(0, 9, (6, 6)),
        random.integers(0, 9, (8, 8)),
        linear=random.integers(0, 99, (6, 8)),
        fixed={0: 3},
        allowed=allowed,
        maximize=True,
    )
    bench.run(problem, "FI2LS", runs=2, seeds=5, relabel=True, out=tmp_path)
    assert len(pieces(tmp_path)) == 5
    for piece in pieces(tmp_path):
        assert problem.cost(piece["permutation"]) == piece["cost"]
        assert piece["permutation"][0] == 3
        assert piece["permutation"][1] >= 6


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize(
    ("algos", "total"), [(["vKLS", "BI2LS"], (40, "runs")), (["vKLS", "tabu"], (2, "trials"))]
)
def test_progress_runs_from_nothing_to_everything(tmp_path, algos, total):
    seen = []
    report = bench.run("tai12a", algos, runs=20, out=tmp_path, progress=seen.append)
    assert (seen[0].done, seen[0].total, seen[0].unit) == (0, *total)
    assert (seen[-1].done, seen[-1].seconds_left) == (total[0], 0)
    assert seen[-1].instances[0].cost == min(row.best_cost for row in report.rows())


def test_a_cancelled_trial_is_not_stored(tmp_path):
    def stop_soon(progress):
        assert 3590 < progress.seconds_left <= 3600
        return progress.seconds > 0.1

    report = bench.run("tai50a", "tabu", time_limit=3600, out=tmp_path, progress=stop_soon)
    assert (report.complete, report.rows(), pieces(tmp_path)) == (False, [], [])
    assert "Unfinished: 0 of 1" in report.render()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"runs": 5, "time_limit": 1}, "not both"),
        ({"runs": 0}, "runs"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"seeds": 0}, "seeds"),
        ({"seed": 2**64 - 1, "seeds": 2}, "seed"),
        ({"jobs": 0}, "jobs"),
        ({"progress": 3}, "progress"),
        ({"target": "good"}, "target"),
        ({"algos": "vKSL"}, "vKLS"),
        ({"algos": []}, "at least one algorithm"),
        ({"instances": []}, "at least one instance"),
        ({"instances": [7]}, "not 7"),
        ({"instances": "hard21"}, "suite hard21, .*tai50b.*qaprs fetch"),
        ({"instances": [random_problem(4, 0), random_problem(4, 1)]}, "named made-up"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        bench.run(**{"instances": "tai10a", "algos": "vKLS", **arguments}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
