import csv
import io
import math

import numpy as np
import pytest
from scipy import stats

import qaprs
from bench.campaigns import edit_header, edit_pieces, pieces, random_problem, run_costs
from qaprs import InputError, bench
from qaprs.bench import _paper
from qaprs.bench._reporting import curves

AWKWARD_NAME = r"=[red]a|b_$\x$ & <i>*"


def costs_of(folder, instance, algo):
    costs = run_costs(folder)
    return np.array([costs[key] for key in sorted(costs) if key[:2] == (instance, algo)])


def csv_rows(report, **options):
    return list(csv.DictReader(io.StringIO(report.render("csv", **options))))


def test_figures_are_those_of_the_stored_runs(series):
    rows = csv_rows(bench.Report(series))
    assert len(rows) == 6
    for row in rows:
        gaps = 100 * (costs_of(series, row["instance"], row["algo"]) / int(row["best_known"]) - 1)
        assert float(row["best_gap_percent"]) == pytest.approx(gaps.min())
        assert float(row["mean_gap_percent"]) == pytest.approx(gaps.mean())
        assert float(row["standard_error_percent"]) == pytest.approx(stats.sem(gaps))
        assert (row["runs"], row["reached"]) == ("60", str(int(gaps.min() == 0)))


def test_groups_average_their_instances(series):
    report = bench.Report(series)
    members = [row for row in report.rows() if row.algo == "FI2LS"][1:]
    group = report.rows("type")[0]
    errors = [row.standard_error_percent for row in members]
    assert [row.group for row in report.rows("type")] == 2 * ["1 random"] + 2 * ["tai*a"]
    assert group.mean_gap_percent == pytest.approx(np.mean([r.mean_gap_percent for r in members]))
    assert group.standard_error_percent == pytest.approx(math.hypot(*errors) / 2)
    assert [row.instances for row in report.rows("family") + report.rows("overall")] == 4 * [3]


@pytest.mark.usefixtures("small_pieces")
def test_trials_are_averaged_by_their_best_costs(tmp_path):
    (row,) = bench.run("tai20a", "FI2LS", runs=10, seeds=4, out=tmp_path).rows()
    bests = [qaprs.solve(qaprs.load("tai20a"), "FI2LS", runs=10, seed=s).cost for s in range(4)]
    assert (row.trials, row.best_cost, row.mean_cost) == (4, min(bests), np.mean(bests))


@pytest.mark.parametrize("maximize", [False, True])
def test_without_a_best_known_cost_gaps_are_to_the_best_found_and_marked(tmp_path, maximize):
    report = bench.run(random_problem(15, maximize=maximize), "BI2LS", runs=9, out=tmp_path)
    (row,) = report.rows()
    assert row.reference_cost == (max if maximize else min)(run_costs(tmp_path).values())
    assert (row.best_gap_percent, row.gap_to, row.reached) == (0, "best_found", None)
    assert row.mean_gap_percent > 0
    assert "made-up *" in report.render()
    assert "gaps are to the best found" in report.render()


def test_a_reference_of_zero_gives_no_gap_and_no_error(tmp_path):
    ring = np.roll(np.eye(12, dtype=int), 1, axis=1)
    report = bench.run(qaprs.Problem(ring, 1 - ring), ["BI2LS", "vKLS"], runs=3000, out=tmp_path)
    row = report.rows()[0]
    assert (row.reference_cost, row.mean_gap_percent, row.standard_error_percent) == (0, None, None)
    assert "no gap to a cost of zero" in report.render(compare=("BI2LS", "vKLS"), by="overall")


def test_beating_the_best_known_cost_is_marked_with_the_permutation(tmp_path):
    bench.run("tai12a", "vKLS", runs=3, out=tmp_path)
    edit_header(tmp_path, lambda header: header["instances"][0].update(best_known=10**6))
    report = bench.Report(tmp_path)
    assert report.rows("overall")[0].beats_best_known
    for format in ("table", "markdown", "latex"):
        text = " ".join(report.render(format).split())
        assert "!!! NEW BEST on tai12a" in text
        assert " ".join(map(str, pieces(tmp_path)[0]["permutation"])) in text


@pytest.mark.parametrize(("limit", "mean"), [({"runs": 1}, 4.761), ({"time_limit": 0.01}, 4.758)])
def test_the_papers_figures_come_from_the_table_of_the_same_protocol(tmp_path, limit, mean):
    report = bench.run("tai100a", "FI2LS", **limit, out=tmp_path)
    (row,) = csv_rows(report, paper=True)
    assert (row["type"], float(row["paper_mean_gap_percent"])) == ("1 random", mean)
    assert report.rows("overall", paper=True)[0].paper_mean_gap_percent is None
    assert [report.rows(paper=p)[0].reference_cost for p in (False, True)] == [21044752, 21052466]
    text = report.render("markdown", paper=True)
    assert all(part in text for part in (str(mean), "21052466", "1 of its 9 instances"))


@pytest.mark.parametrize("table", [1, 2])
def test_the_papers_figures_are_carried_over_exactly(data_dir, table):
    groups = dict(zip(["1", "2", "3", "4", "all"], [*_paper.TYPES, "all"], strict=True))
    lines = (data_dir.parent / "paper" / f"table{table}.csv").read_text().splitlines()[1:]
    assert len(lines) == 110
    for algo, group, *figures in csv.reader(lines):
        assert _paper.figures(table, algo, groups[group]) == tuple(map(float, figures))


def test_a_comparison_pairs_runs_and_agrees_with_scipy(series):
    *by_instance, overall = bench.Report(series).compare("fi2ls", "vKLS")
    differences = costs_of(series, "tai25a", "FI2LS") - costs_of(series, "tai25a", "vKLS")
    last = by_instance[-1]
    assert (last.wins, last.losses) == ((differences < 0).sum(), (differences > 0).sum())
    assert last.p_value == pytest.approx(stats.wilcoxon(differences).pvalue, rel=1e-6, abs=0)
    assert (overall.pairs, overall.paired_by, overall.better) == (180, "run", "vKLS")


@pytest.mark.parametrize("maximize", [False, True])
def test_a_search_never_loses_to_its_own_first_stage(tmp_path, maximize):
    algos = ["BI2LS+vKLS", "BI2LS"]
    report = bench.run(random_problem(15, maximize=maximize), algos, runs=40, out=tmp_path)
    overall = report.compare(*algos)[-1]
    assert (overall.losses, overall.better) == (0, "BI2LS+vKLS")
    assert overall.mean_difference_percent < 0


@pytest.mark.parametrize("algos", [("FI2LS", "vKLS"), ("vKLS", "FI2LS")])
@pytest.mark.parametrize(("one_loss", "better"), [(20, "vKLS"), (290, None), (9000, None)])
def test_no_verdict_goes_against_the_mean_beside_it(tmp_path, algos, one_loss, better):
    costs = {"FI2LS": [200_000] * 30, "vKLS": [200_000 + one_loss] + [199_990] * 29}
    bench.run("tai10a", algos, runs=30, out=tmp_path)
    edit_header(tmp_path, lambda header: header["instances"][0].update(best_known=1000))
    edit_pieces(tmp_path, lambda piece: piece.update(costs=costs[piece["algo"]]))
    report = bench.Report(tmp_path)
    # The one loss has rank 30, of 465 in all.
    balance = (30 - 435) / 465 * (1 if algos[0] == "vKLS" else -1)
    for each in report.compare(*algos):
        assert (each.better, each.rank_balance) == (better, pytest.approx(balance))
        assert each.adjusted_p_value < 0.001
    text = report.render("markdown", compare=algos)
    assert f"| {balance:+.2f} |" in text
    assert ("its mean is no better (tai10a, all)" in text) == (better is None)
    assert float(csv_rows(report, compare=algos)[0]["rank_balance"]) == pytest.approx(balance)


@pytest.mark.parametrize(
    "tables",
    [
        *({"by": by} for by in ("instance", "type", "family", "overall")),
        {"compare": ("FI2LS", "vKLS")},
    ],
    ids=str,
)
def test_notes_explain_only_the_figures_that_are_printed(series, tables):
    text = bench.Report(series).render("markdown", paper=True, **tables)
    shown = "| Paper mean % |" in text
    assert shown == (tables == {"by": "type"})
    assert ("Table 1" in text, "like for like" in text) == (shown, shown)
    assert ("None of the paper's figures is shown" in text) != shown
    assert ("Hits are" in text, "(SE)" in text) == ("| Hits |" in text, "| SE |" in text)


def test_too_few_seeds_name_no_winner(tmp_path):
    report = bench.run("tai20a", ["FI2LS", "tabu"], runs=2, seeds=3, out=tmp_path)
    overall = report.compare("tabu", "FI2LS")[-1]
    assert (overall.pairs, overall.paired_by, overall.better) == (3, "seed", None)


def test_names_stay_text_in_every_format(tmp_path):
    report = bench.run(random_problem(6, name=AWKWARD_NAME), "vKLS", runs=2, out=tmp_path)
    assert AWKWARD_NAME in report.render("table")
    assert csv_rows(report)[0]["instance"] == f"'{AWKWARD_NAME}"
    assert r"| =\[red\]a\|b\_\$\\x\$ \& \<i\>\* " in report.render("markdown")
    latex = r"={[}red{]}a\textbar{}b\_\$\textbackslash{}x\$ \& \textless{}i\textgreater{}{*} "
    assert latex in report.render("latex")


def test_names_stay_text_in_plots(tmp_path):
    bench.run("tai10a", "tabu", runs=1, out=tmp_path)
    path = tmp_path / "results.jsonl"
    path.write_text(path.read_text().replace('"tabu"', r'"_$\\nonsense$"'))
    bench.Report(tmp_path).plot(tmp_path / "plot.svg")
    assert r"_$\nonsense$" in (tmp_path / "plot.svg").read_text()


def test_the_time_to_target_of_trials_is_their_distribution(tmp_path):
    tally = bench.run("tai10a", "vKLS", time_limit=30, seeds=4, target="best", out=tmp_path)._tally
    times = np.array([piece["history"][-1][0] for piece in pieces(tmp_path)])
    reaching = curves.TimeToTarget(tally, curves.targets(tally, None)[0])
    assert reaching.chance("vKLS", times).tolist() == [(times <= at).mean() for at in times]


@pytest.mark.parametrize("seeds", [None, 1])
def test_the_time_to_target_of_a_series_compounds_the_odds_of_one_run(tmp_path, seeds):
    report = bench.run("tai20a", "vKLS", runs=50, seeds=seeds, out=tmp_path)
    odds = (costs_of(tmp_path, "tai20a", "vKLS") <= 703482 * 1.03).mean()
    reaching = curves.TimeToTarget(report._tally, curves.targets(report._tally, 3)[0])
    chances = reaching.chance("vKLS", report.rows()[0].seconds / 50 * np.array([0.5, 1.5, 2.5]))
    assert 0 < odds < 1
    assert chances == pytest.approx([0, odds, 1 - (1 - odds) ** 2])


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda report: report.render("html"), "markdown, csv"),
        (lambda report: report.rows("size"), "instance, type"),
        (lambda report: report.render("csv", by=["type", "overall"]), "one table"),
        (lambda report: report.compare("vKLS", "tabu"), "It has FI2LS, vKLS"),
        (lambda report: report.compare("vKLS", "vkls"), "two different"),
        (lambda report: report.plot("plot.doc"), r"\.png"),
    ],
)
def test_bad_requests_name_the_choices(series, ask, cause):
    with pytest.raises(InputError, match=cause):
        ask(bench.Report(series))


def test_one_run_is_not_called_runs(tmp_path):
    assert "A trial is 1 run on" in bench.run("tai10a", "vKLS", runs=1, out=tmp_path).render()


def test_a_group_counts_hits_only_if_all_its_instances_have_a_best_known_cost(tmp_path):
    report = bench.run(["tai10a", random_problem(10)], "vKLS", runs=200, out=tmp_path)
    assert {row.reached for row in report.rows()} == {1, None}
    assert [row.reached for row in report.rows("overall")] == [None]
