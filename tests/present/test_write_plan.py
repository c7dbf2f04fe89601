import pickle

import numpy as np
import openpyxl
import pytest

import qaprs
from qaprs._present.summary import Summary

NAMES = {"items": ["=a", "b", "c"], "locations": ["007", "y", "z", "w"]}
PROBLEM = qaprs.Problem([[0, 0, 9], [0, 0, 1], [0, 0, 0]], qaprs.Grid(4), **NAMES)


def solved(problem=PROBLEM, **options):
    return qaprs.solve(problem, runs=2, threads=1, **options)


@pytest.mark.parametrize("start", [None, [0, 1, 3], [0, 2, 1]])
def test_todays_layout_comes_from_the_result_even_if_nothing_moves(start):
    found = Summary.of(PROBLEM, solved(initial=start)).start
    assert start == (found if found is None else found.tolist())


def test_a_pickled_result_gives_a_page_with_its_limits_and_a_workbook_that_reads_back(tmp_path):
    result = pickle.loads(pickle.dumps(solved(initial=[0, 1, 3], max_moves=1)))
    for name in ("plan.html", "plan.xlsx"):
        qaprs.write_plan(tmp_path / name, PROBLEM, result, title="Shop", unit="m")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert all(words in page for words in ("<h1>Shop", "at most 1 move", "by number of moves"))
    read = qaprs.read_solution(f"{tmp_path}/plan.xlsx#Layout", PROBLEM)
    assert np.array_equal(read.permutation, result.permutation)
    headings = next(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Layout"].values)
    assert headings[:4] == ("Item", "Location", "Before", "Note")


def test_the_layout_sheet_of_an_older_workbook_reads_back(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Layout"
    for row in (["Item", "Location", "Before", "Note"], [0, 2, 0, "moves"], [1, 1, 1]):
        book.active.append(row)
    book.save(tmp_path / "old.xlsx")
    problem = qaprs.Problem(np.eye(2), qaprs.Grid(3))
    assert qaprs.read_solution(f"{tmp_path}/old.xlsx#Layout", problem).permutation.tolist() == [
        2,
        1,
    ]


def test_notices_from_reading_reach_the_plan(tmp_path):
    (tmp_path / "flow.csv").write_text("from,to,trips\na,b,1\nb,c,2\n")
    (tmp_path / "rooms.csv").write_text("room,x,y,floor\nA,0,0,1\nB,5,0,1\nC,0,0,2\n")
    with pytest.warns(qaprs.InputNotice) as caught:
        problem = qaprs.read_problem(tmp_path / "flow.csv", tmp_path / "rooms.csv")
    qaprs.write_plan(tmp_path / "plan.xlsx", problem, solved(problem))
    facts = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values
    warned = [text for name, text in facts if name == "Warning"]
    assert warned == [f"{notice.message}." for notice in caught]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("plan.pdf", {}, "must end in .html or .xlsx"),
        ("nowhere/plan.html", {}, "there is no folder"),
        ("plan.html", {"colour_by": "Class"}, "cannot colour by 'Class'"),
        ("plan.html", {"title": 7}, "title must be text"),
        ("plan.html", {"result": [0, 1, 2]}, "must be a Result"),
        ("plan.html", {"problem": qaprs.Problem([[0]], [[0]])}, "the result"),
    ],
)
def test_bad_arguments_are_named_and_nothing_is_written(tmp_path, name, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.write_plan(tmp_path / name, **{"problem": PROBLEM, "result": solved()} | options)
    assert not list(tmp_path.iterdir())
