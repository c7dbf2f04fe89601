import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest

import qaprs
from layouts import summarise
from qaprs._present import flows, tables
from qaprs._present.page import render_page
from qaprs._present.wording import proof_text
from qaprs._present.workbook import render_workbook

ODD = [
    "<script>alert(1)</script>",
    "=1+1",
    "#N/A",
    "{{ 7*7 }}",
    '"><img src=x>',
    "007",
    "a\x00\ud800",
]
SHOWN = [*ODD[:-1], r"a\x00\ud800"]


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_costliest_flows_are_those_of_the_plain_sum(symmetric, monkeypatch):
    monkeypatch.setattr(flows, "_BATCH", 37)
    rng = np.random.default_rng(0)
    flow, distance = rng.integers(-20, 99, (2, 15, 15))
    if symmetric:
        flow, distance = flow + flow.T, distance + distance.T
    layout = rng.permutation(15)
    terms = flow * distance[np.ix_(layout, layout)]
    terms = np.triu(terms) + np.triu(terms.T, 1) if symmetric else terms
    found = flows.Traffic(qaprs.Problem(flow, distance)).costliest(layout, 8)
    assert [abs(one.cost) for one in found] == sorted(np.abs(terms).flat)[:-9:-1]
    assert all(one.cost == terms[one.source, one.target] for one in found)


@pytest.mark.parametrize(
    ("cost", "bound", "percent"),
    [
        (1031, 1000, "3.1%"),
        (10311, 10000, "3.2%"),
        (100001, 100000, "0.01%"),
        (90, 100, "10.0%"),
        (-90, -100, "10.0%"),
    ],
)
def test_the_distance_from_the_optimum_is_never_understated(cost, bound, percent):
    assert proof_text(cost, bound) == f"at most {percent} from the optimum"


@pytest.mark.parametrize(("cost", "bound"), [(200, 100), (5, 0), (5, -100), (5, None)])
def test_a_bound_that_means_little_is_not_mentioned(cost, bound):
    assert proof_text(cost, bound) is None


def test_rules_are_judged_before_and_after():
    allowed = np.ones((3, 4), bool)
    allowed[2, 2] = False
    rules = {
        "near": [("a", "b", 1)],
        "apart": [("a", "c", 2)],
        "fixed": {"a": 0},
        "allowed": allowed,
    }
    problem = qaprs.Problem(np.ones((3, 3)), qaprs.Grid(4), items=list("abc"), capacity=1, **rules)
    assert tables.rules(summarise(problem, [0, 1, 3], [0, 2, 2]), 9).rows == [
        ["No location holds more than its capacity", "broken: 1 location overfull", "kept"],
        ["a and b are at most 1 apart", "broken: 2 apart", "kept: 1 apart"],
        ["a and c are at least 2 apart", "kept: 2 apart", "kept: 3 apart"],
        ["a is fixed at 0", "kept: at 0", "kept: at 0"],
        ["c is barred from 2", "broken: at 2", "kept: at 3"],
    ]


def odd_summary():
    n = len(ODD)
    problem = qaprs.Problem(np.eye(n, k=1), qaprs.Grid(n), items=ODD, locations=ODD, name=ODD[0])
    return replace(summarise(problem, range(n), range(n)[::-1]), readings=ODD)


def test_labels_stay_text_in_the_page_and_it_needs_no_other_file():
    tags, texts, links = set(), set(), []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)
            links.extend(value for name, value in attributes if name in ("src", "href"))

        def handle_data(self, data):
            texts.add(data)

    Reader().feed(render_page(odd_summary()).decode())
    assert texts >= set(SHOWN)
    assert not tags & {"script", "img"}
    assert links == ["data:,"]


def test_labels_stay_text_in_the_workbook_and_numbers_stay_numbers():
    summary = odd_summary()
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(summary)))
    assert book.sheetnames == [
        "Summary",
        *(table.title for table in tables.plan_tables(summary, 9)),
    ]
    assert [cell.value for cell in book["Layout"]["A"]] == ["Item", *SHOWN]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert dict(book["Summary"].values)["Cost"] == summary.result.cost


@pytest.mark.parametrize("n", [0, 1])
def test_a_plan_with_nothing_to_say_is_still_written(n):
    summary = summarise(qaprs.Problem(np.zeros((n, n)), np.zeros((n, n))), range(n), range(n))
    assert b"Nothing needs to move" in render_page(summary)
    assert render_workbook(summary).startswith(b"PK")
