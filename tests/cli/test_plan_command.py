"""Plans, moves, alternatives and bounds, through the command line."""

import errno
import html
import re
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import qaprs
from layouts import building, rooms, summarise, warehouse
from qaprs._cli.showing import outcome
from qaprs._present import tables
from qaprs._present.budgets import allowance, search_budgets

WORKSHOP = ["--flow", "trips.csv", "--distance", "rooms.csv", "--metric", "manhattan"]
REPLAN = ["solve", *WORKSHOP, "--initial", "current.csv", "--runs", "20", "--threads", "1"]


def test_one_search_writes_every_output_and_they_agree(cli):
    names = ["best.csv", "best.json", "plan.html", "plan.XLSX"]
    solved = cli(*REPLAN, "--max-moves=3", "--keep=3", *(f"--output={n}" for n in names), "--json")
    assert len(solved["moves"]) == 3
    for name in ("best.csv", "best.json", "plan.XLSX#Layout"):
        assert cli("eval", *WORKSHOP, name, "--json")["cost"] == solved["cost"]
    assert f"{solved['saving']:,}" in Path("plan.html").read_text("utf-8")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("plan.XLSX")}
    assert {row[1] for row in sheets["Moves"][1:]} == {item for item, _, _ in solved["moves"]}
    assert [row[1] for row in sheets["Alternatives"][1:]] == [
        a["cost"] for a in solved["alternatives"]
    ]
    budgets = sheets["Saving by number of moves"][1:]
    assert [row[0] for row in budgets] == [1, 2, 3, 4, 5, 6]
    assert (budgets[2][2], budgets[2][4]) == (solved["saving"], "this plan")


def test_the_saving_for_each_number_of_moves_is_that_of_enumeration():
    summary = building(rooms(3, 2), 5, apart=[(0, 1, 24)])
    problem, start = summary.problem, np.arange(5)
    best = qaprs.solve(problem, runs=20, threads=1)
    budgets = search_budgets(summarise(problem, best.permutation, start), lambda: False)
    layouts = [p for p in permutations(range(6), 5) if not problem._violations(p)]
    assert len(budgets) >= 3
    for budget in budgets:
        within = [problem.cost(p) for p in layouts if (p != start).sum() <= budget.moves]
        assert budget.cost == min(within, default=None)


@pytest.mark.parametrize(
    ("limit", "spent", "seconds"),
    [(None, 10, 4), (1, 1, 0.5), (20, 20, 2), (600, 600, 4), (3, 0, 3)],
)
def test_the_savings_take_what_is_left_of_the_time_limit_or_little_more(limit, spent, seconds):
    assert allowance(limit, spent) == seconds


def test_with_no_time_to_search_the_savings_are_those_of_parts_of_the_plan(monkeypatch):
    summary = building(rooms(20, 16), 300)
    idle = replace(summary.result, permutation=summary.start, cost=summary.initial_cost)
    cut_off = replace(idle, runs=0, stop_reason="time_limit")
    monkeypatch.setattr("qaprs._present.budgets.solve", lambda *_, **__: cut_off)
    *parts, whole = search_budgets(summary, lambda: False)
    assert (whole.moves, whole.cost) == (summary.moving.sum(), summary.result.cost)
    assert [part.moves for part in parts] == [10, 20, 50, 100, 200]
    for part in parts:
        assert (part.layout != summary.start).sum() <= part.moves
        assert part.cost == summary.problem.cost(part.layout) <= summary.initial_cost


def test_the_title_the_unit_the_limits_and_the_warnings_are_in_the_page_and_the_workbook(cli):
    with Path("trips.csv").open("a") as trips:
        trips.write("Dock,Stores,1\n")
    style = ["--title", "Spring <move>", "--unit", "m a day", "--max-moves", "2"]
    out, err = cli(*REPLAN, *style, "--output=plan.html", "--output=plan.xlsx")
    warning = err.split("Note: ")[1].splitlines()[0]
    page = html.unescape(Path("plan.html").read_text("utf-8"))
    facts = str([fact for _, fact in openpyxl.load_workbook("plan.xlsx")["Summary"].values])
    for words in ("Spring <move>", "m a day", "at most 2 moves", "up to 20 runs", warning[:25]):
        assert words in page
        assert words in facts
    assert "m a day" in out


def test_an_unknown_column_to_colour_by_is_refused_before_the_search(cli, monkeypatch):
    monkeypatch.setattr("qaprs._solve.solve", None)
    Path("items.csv").write_text("Name,Wing\nDock,east\n")
    err = cli(*REPLAN, "--items=items.csv", "--colour-by=Wig", "--output=plan.html", status=2).err
    assert all(words in err for words in ("cannot colour by 'Wig'", "'Wing'"))


def test_the_walk_per_order_is_printed_and_in_json_and_the_goods_are_not(capsys):
    summary = warehouse()
    outcome.print_result(summary)
    out = capsys.readouterr().out
    assert len(out.splitlines()) < 20
    assert summary.tours.text() in out
    fields = outcome.describe_result(summary)
    assert fields["mean_tour"] == fields["abc_mean_tour"] < fields["initial_mean_tour"]
    assert len(fields["assignment"]) == summary.problem.m


def test_a_dear_move_is_not_made(cli):
    assert cli(*REPLAN, "--move-cost", "1e6", "--json")["moves"] == []


def test_a_start_that_breaks_a_rule_is_repaired_and_the_saving_may_be_negative(cli):
    cli("solve", *WORKSHOP, "--runs", "20", "--output", "best.csv")
    arguments = [
        "solve",
        *WORKSHOP,
        "--initial",
        "best.csv",
        "--fix",
        "Assembly=A4",
        "--runs",
        "20",
    ]
    solved = cli(*arguments, "--json")
    assert solved["saving"] == solved["initial_cost"] - solved["cost"] < 0
    out, err = cli(*arguments, "--output", "plan.html")
    assert "breaking 1 rule" in out
    assert "Assembly" in err
    assert "Added cost" in Path("plan.html").read_text("utf-8")


def test_moves_and_flows_fit_80_columns_with_long_names(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    names = [f"{letter * 45} {'department ' * 3}" for letter in "abc"]
    flow = np.array([[0, 1234567, 0], [0, 0, 7654321], [5, 0, 0]])
    problem = qaprs.Problem(flow, qaprs.Grid(3), items=names, locations=names)
    outcome.print_result(summarise(problem, [1, 0, 2], [0, 1, 2]))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 80
    assert all(word in out for word in ("Moves", "for now", "15,308,642"))
    assert "…" not in out


def test_a_large_layout_is_not_printed(capsys):
    n = 100_000
    problem = qaprs.Problem(np.eye(3, k=1), qaprs.Grid(n), items=list("abc"))
    outcome.print_result(summarise(problem, range(3)))
    sparse = qaprs._input.sparse.SparseMatrix.from_entries(n, [0], [1], [1])
    outcome.print_result(summarise(qaprs.Problem(sparse, qaprs.Grid(n)), range(n), range(n)[::-1]))
    out = capsys.readouterr().out
    assert len(out) < 2500
    assert "99,997 locations" in out
    assert "too long to print" in out


@pytest.mark.parametrize(("bound", "shown"), [(19, True), (10, False), (None, False)])
def test_a_close_bound_is_shown(capsys, bound, shown):
    outcome.print_result(summarise(qaprs.Problem([[4]], [[5]]), [0], bound=bound))
    assert ("at most 5.3% from the optimum" in capsys.readouterr().out) == shown


def test_one_failed_output_stops_no_other(cli, monkeypatch):
    def full(path, *_):
        raise OSError(errno.ENOSPC, "No space left on device", str(path))

    monkeypatch.setattr(qaprs._io, "write_solution", full)
    outputs = ["--output=a.sln", "--output=b.csv", "--output=plan.html"]
    out, err = cli("solve", "tai10a", "--runs", "2", *outputs, status=2)
    assert "Permutation" in out
    assert all(f"Error: {name}: No space" in err for name in ("a.sln", "b.csv"))
    assert Path("plan.html").exists()


def test_a_plan_never_replaces_the_workbook_that_the_start_came_from(cli):
    Path("book.xlsx").write_text("kept")
    arguments = ["--initial", "book.xlsx#Today", "--output", "book.xlsx"]
    assert "overwrite" in cli("solve", *WORKSHOP, *arguments, status=2).err


def test_a_search_that_is_cut_off_says_so(cli):
    out, err = cli("solve", "tai100a", "--algo", "tabu", "--time-limit", "1e-9", "--quiet")
    assert "before its first run ended" in err
    assert "Permutation" in out


def test_move_costs_may_come_from_a_file_and_all_that_was_read_is_told(cli):
    items = qaprs.read_problem("trips.csv", "rooms.csv").items
    rows = [f"{item},{0 if item == 'Packing' else 99999}" for item in items]
    Path("costs.csv").write_text("\n".join(["item,cost", *rows]))
    solved = cli(*REPLAN, "--move-cost", "costs.csv", "--json")
    assert [item for item, _, _ in solved["moves"]] == ["Packing"]
    assert len(solved["read"]) == 3
    out = cli(*REPLAN, "--move-cost", "costs.csv", "--output", "plan.html").out
    for text in (out, Path("plan.html").read_text("utf-8")):
        assert all(f"{name}.csv: " in text for name in ("trips", "rooms", "costs"))


def test_rules_that_cannot_be_kept_are_named_in_the_error_and_in_json(cli):
    arguments = ["solve", *WORKSHOP, "--near", "Dock", "Office", "5", "--runs", "5"]
    assert "Dock near Office 5" in cli(*arguments, "--output", "plan.html", status=2).err
    assert not Path("plan.html").exists()
    printed = cli(*arguments, "--json", status=2)
    assert (printed["feasible"], printed["rules"]) == (False, ["Dock near Office 5"])
    printed = cli("solve", *WORKSHOP[:2], "--grid", "2x2", "--capacity", "2", "--json", status=2)
    assert (printed["feasible"], printed["proved"]) == (False, True)


def test_shared_locations_are_listed_saved_and_checked_by_eval(cli):
    problem = [*WORKSHOP[:2], "--grid", "1x3"]
    out = cli("solve", *problem, "--capacity", "3", "--runs", "5", "--output", "zones.part").out
    loads = [line.split()[:3] for line in out.splitlines()]
    assert all([str(location), "3", "3"] in loads for location in range(3))
    assert cli("eval", *problem, "--capacity", "3", "zones.part", "--json")["feasible"]
    Path("rooms.part").write_text("0\n" * 5 + "1\n" * 4)
    rule = ["--apart", "Dock", "Stores", "1"]
    out = cli("eval", *problem, "--capacity", "4", *rule, "rooms.part").out
    assert out.count("Breaks a constraint") == 2
    assert all(words in out for words in ("capacity of 4", "Dock apart Stores 1"))


def test_bound_lies_on_the_right_side_of_the_optimum(cli):
    printed = cli("bound", "tai10a", "--time-limit", "0.2", "--json")
    assert 0.7 * printed["best_known"] < printed["bound"] <= printed["best_known"]
    assert printed["gap_percent"] == pytest.approx(
        100 - 100 * printed["bound"] / printed["best_known"]
    )
    out = cli("bound", "tai10a", "--maximize", "--time-limit", "0.1", "--quiet").out
    highest = cli("solve", "tai10a", "--maximize", "--runs", "20", "--json")["cost"]
    assert int(out.split("Upper bound")[1].split()[0]) >= highest


def test_exact_reports_its_proof_or_how_far_it_came(cli):
    proved = cli("solve", "tai10a", "--algo", "exact", "--json")
    assert (proved["stop_reason"], proved["bound"]) == ("optimal", proved["cost"])
    out = cli("solve", "tai20a", "--algo", "exact", "--runs", "3", "--output", "plan.html").out
    margin = re.search(r"at most ([\d.]+%) from the optimum", out)[1]
    assert f"proved to be within {margin}" in Path("plan.html").read_text("utf-8")


def test_a_request_to_stop_leaves_only_the_plans_own_saving():
    summary = building(rooms(3, 2))
    (budget,) = search_budgets(summary, lambda: True)
    assert (budget.moves, budget.cost) == (summary.moving.sum(), summary.result.cost)


def test_parts_of_a_plan_make_the_repairs_first_and_say_what_they_leave():
    rule = {"item_attributes": {"Heavy": np.arange(600) < 30}}
    rule |= {"rules": [("Heavy=True", "at", list(range(500, 600)))]}
    problem = qaprs.Problem(np.eye(600, k=1), qaprs.Grid(600), **rule)
    summary = summarise(problem, np.arange(600)[::-1], np.arange(600))
    summary = replace(summary, result=replace(summary.result, runs=0))
    summary.budgets.extend(search_budgets(summary, lambda: False))
    table = tables.budgets(summary, 9)
    left = [(row[0], row[table.headings.index("Breaches left")]) for row in table.rows]
    assert left == [(20, 20), (50, 5), (100, 0), (200, 0), (500, 0), (600, 0)]


def test_a_search_that_overruns_costs_a_small_problem_no_row(monkeypatch):
    monkeypatch.setattr("qaprs._present.budgets.allowance", lambda *_: 0)
    summary = summarise(qaprs.Problem(np.eye(4, k=1), qaprs.Grid(6)), [1, 2, 3, 4], [0, 5, 1, 3])
    budgets = search_budgets(summary, lambda: False)
    assert [(one.moves, one.cost) for one in budgets[:2]] == [(1, 5), (2, 3)]


@pytest.mark.parametrize(("items", "shown"), [(None, "592659.406205"), ([*"ab"], "592659")])
def test_the_terminal_rounds_the_cost_of_a_plan(capsys, items, shown):
    problem = qaprs.Problem([[0, 592659.406205], [0, 0]], qaprs.Grid(2), items=items)
    outcome.print_result(summarise(problem, [0, 1]))
    assert ["Cost", shown] in map(str.split, capsys.readouterr().out.splitlines())
