import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest

import qaprs
from layouts import office, summarise, warehouse
from qaprs._present import flows, headlines, lists, tables
from qaprs._present.page import render_page
from qaprs._present.summary import Style, Summary
from qaprs._present.units import length_unit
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
        [
            "No location holds more than its capacity",
            "broken: 1 location overfull",
            "kept: the fullest holds 1",
        ],
        ["a and b are at most 1 apart", "broken: 2 apart", "kept: 1 apart"],
        ["a and c are at least 2 apart", "kept: 2 apart", "kept: 3 apart"],
        ["a is fixed at 0", "kept: at 0", "kept: at 0"],
        ["c is barred from 2", "broken: at 2", "kept: at 3"],
    ]


def test_each_resource_least_load_and_rule_on_a_class_is_one_line():
    problem = qaprs.Problem(
        np.zeros((40, 40)),
        qaprs.Grid(4),
        sizes={"seats": 1, "power": 2},
        capacity={"seats": 20, "power": 30},
        min_load={"seats": 5},
        fixed=dict.fromkeys(range(13), 0),
        item_attributes={"Party": np.arange(40) // 15},
        rules=[("Party=*", "same location")],
    )
    summary = summarise(problem, np.arange(40) // 15, [0] * 16 + [1] * 23 + [2])
    rows = tables.rules(summary, 99, plain=True).rows
    assert [(rule, before, after) for rule, before, _, after, _ in rows] == [
        ("No location holds more than its capacity for seats", "broken", "kept"),
        ("Each location in use holds at least 5 for seats", "broken", "kept"),
        ("No location holds more than its capacity for power", "broken", "kept"),
        ("The items of each Party share one location", "broken", "kept"),
        ("13 items are fixed in their places", "kept", "kept"),
    ]
    assert headlines.remark(summary).startswith("Today's layout breaks 4 rules")
    places = lists.by_location(summary, summary.layout, 9, 9)
    assert dict(zip(places.headings, places.rows[2], strict=True))["power load"] == 20


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        (("a", "different location", "b"), "a and b each have a different location"),
        (("Party=X", "same Level"), "Items with Party X share one Level"),
        (
            ("Party=X", "apart", "Party=Y", 1),
            "Items with Party X are at least 1 from items with Party Y",
        ),
        (("Party=*", "near", None, 2), "The items of each Party are at most 2 apart"),
        (("Party=X", "at", "Level=1"), "Items with Party X are at a location with Level 1"),
        (("a", "not at", "Level=1"), "a is not at any location with Level 1"),
        (("a", "near", "location=P", 2), "a is at most 2 from P"),
        ((["a", "b"], "costs at", "P", 5), "Placing a and b at P costs 5 each"),
    ],
)
def test_rules_are_sentences(row, sentence):
    names = {"items": [*"abcd"], "locations": [*"PQRS"], "item_attributes": {"Party": [*"XXYY"]}}
    names["location_attributes"] = {"Level": [1, 1, 2, 2]}
    problem = qaprs.Problem(np.zeros((4, 4)), qaprs.Grid(4), rules=[row], **names)
    assert tables.rules(summarise(problem, range(4)), 9).rows[0][0] == sentence


def test_a_wedding_has_no_round_trips_no_status_and_no_column_twice(tmp_path):
    (tmp_path / "tables.csv").write_text("Table,Seats,Shape\n1,2,round\n2,3,long\n3,3,long\n")
    (tmp_path / "circles.csv").write_text("Circle,Guest\nx,a\nx,b\ny,b\ny,c\n")
    problem = qaprs.read_problem(
        tmp_path / "circles.csv",
        flow_format="groups",
        locations=tmp_path / "tables.csv",
        fixed={"a": "1"},
    )
    summary = summarise(problem, [0, 0, 1])
    assert headlines.tiles(summary)[0][0] == ("Groups at one location", 1, "", "of 2", "lead")
    assert lists.by_item(summary, 9).headings == ["Item", "Location"]
    headings = lists.by_location(summary, summary.layout, 9, 9).headings
    assert headings == ["Location", "Load", "Capacity", "Items", "Shape"]
    page = render_page(summary).decode()
    assert "Table 1 · 2/2" in page
    assert "round trip" not in page.lower()


def test_move_costs_are_worded_as_a_least_worth():
    problem = qaprs.Problem(np.eye(2), qaprs.Grid(2))
    result = qaprs.solve(problem, initial=[0, 1], move_cost=[30, 90], runs=1, threads=1)
    said = headlines.limits(Summary.of(problem, result))[0]
    assert said == "each move must be worth at least its item's move cost, which is 30 to 90"


def test_lists_are_in_natural_order_with_own_columns_and_empty_locations():
    columns = {"Name": ["b10", "B9", "a"], "Since": [2019, None, 2021], "today": [*"xyz"]}
    names = {"items": columns["Name"], "locations": ["R10", "R2", "R1", "R3"]}
    problem = qaprs.Problem(np.zeros((3, 3)), qaprs.Grid(4), item_attributes=columns, **names)
    summary = summarise(problem, [0, 1, 2], [0, 1, 3])
    items = lists.by_item(summary, 9)
    assert items.headings == ["Item", "Location", "Today", "Status", "Since", "today (given)"]
    assert items.texts == [
        ("a", "R1", "R3", "moves", "2021", "z"),
        ("B9", "R2", "R2", "stays", "", "y"),
        ("b10", "R10", "R10", "stays", "2019", "x"),
    ]
    places = lists.by_location(summary, summary.layout, 9, 9)
    assert places.texts == [("R1", "a"), ("R2", "B9"), ("R3", "(empty)"), ("R10", "b10")]


def test_moves_have_their_sizes_and_a_total():
    problem = qaprs.Problem(np.zeros((3, 3)), qaprs.Grid(3), sizes=[7, 5, 1], capacity=8)
    table = tables.moves(summarise(problem, [1, 0, 2], [0, 1, 2]), 9)
    assert [row[table.headings.index("Size")] for row in table.rows] == [5, 7, 5]
    assert table.note.startswith("2 items to move, of total size 12, in 3 steps")


@pytest.mark.parametrize(("heavy", "listed"), [(0, 0), (2, 2), (4, 0)])
def test_tied_flows_are_left_out(heavy, listed):
    flow = np.eye(30, k=1) * (1 + (np.arange(30) <= heavy))
    summary = summarise(qaprs.Problem(flow, qaprs.Grid(30)), range(30))
    assert len(tables.flows(summary, 99).rows) == listed


@pytest.mark.parametrize("depot", [None, 5])
def test_the_flows_of_groups_between_locations_add_up_to_the_cost(depot):
    groups = qaprs.Groups([[0, 1, 2], [2, 3], [1], [0, 1, 2, 3]], [1, 2, 3, 0.5])
    problem, layout = qaprs.Problem(groups, qaprs.Grid(2, 3), depot=depot), np.array([4, 0, 2, 1])
    between = flows.traffic_of(problem).between_locations(layout)
    assert (between * problem.distance).sum() == pytest.approx(problem.cost(layout))


def test_the_walk_per_order_is_weighted_and_given_for_today_abc_and_the_plan():
    groups = qaprs.Groups([[0], [1], [0, 1]], [1, 6, 1])
    summary = summarise(qaprs.Problem(groups, qaprs.Grid(5), depot=0), [1, 2], [3, 4])
    walks = summary.tours
    assert (walks.today, walks.abc, walks.plan) == (62 / 8, 20 / 8, 30 / 8)
    assert walks.text("m").startswith("3.75 m, against 7.75 m today and 2.5 m with")


def test_an_abc_layout_that_breaks_a_rule_is_said_to():
    problem = qaprs.Problem(qaprs.Groups([[0, 1]]), qaprs.Grid(5), depot=0, apart=[(0, 1, 3)])
    assert summarise(problem, [1, 4]).tours.text().endswith("(ABC), which breaks a rule")


def test_a_plan_for_groups_never_forms_their_pairs(monkeypatch):
    monkeypatch.setattr(qaprs.Groups, "_pair_matrix", None)
    summary = warehouse()
    assert b"Walk per order, ABC" in render_page(summary)
    assert render_workbook(summary).startswith(b"PK")


@pytest.mark.parametrize(
    ("unit", "length"),
    [
        ("m a week", "m"),
        ("metres/day", "metres"),
        ("pallet-km", "km"),
        ("€ a metre", ""),
        (None, ""),
    ],
)
def test_the_unit_of_length_comes_from_that_of_the_cost(unit, length):
    assert length_unit(qaprs.Problem([[0]], [[0]]), unit) == length


def test_floors_that_are_0_apart_and_a_search_cut_short_are_warned_of():
    flat = np.array([[0, 0, 0], [3, 0, 0], [0, 0, 1]])
    summary = summarise(qaprs.Problem([[0]], qaprs.Points(flat[:, :2]), coordinates=flat), [0])
    summary = replace(summary, result=replace(summary.result, stop_reason="time_limit", runs=0))
    floors, search = headlines.warnings(summary)
    assert floors.startswith("0 and 2 are on different floors but 0 apart")
    assert "cut short" in search
    assert floors in render_page(summary).decode()
    assert ("Warning", search) in openpyxl.load_workbook(io.BytesIO(render_workbook(summary)))[
        "Summary"
    ].values
    assert headlines.warnings(office()) == []


def odd_summary():
    n, columns = len(ODD), {ODD[0]: ODD[::-1], ODD[1]: ODD[::-1]}
    names = {"items": ODD, "locations": ODD, "name": ODD[0], "item_attributes": columns}
    summary = summarise(
        qaprs.Problem(np.eye(n, k=1), qaprs.Grid(n), **names), range(n), range(n)[::-1]
    )
    return replace(summary, readings=ODD, notices=ODD, style=Style(ODD[1], ODD[4], ODD[0]))


def test_labels_stay_text_in_the_page_and_it_needs_no_other_file():
    tags, texts, links = [], set(), []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            links.extend(value for name, value in attributes if name in ("src", "href"))

        def handle_data(self, data):
            texts.add(data)

    Reader().feed(render_page(odd_summary()).decode())
    assert texts >= set(SHOWN)
    assert (tags.count("script"), tags.count("img")) == (2, 0)
    assert all(link.startswith(("data:", "#")) for link in links)


def test_labels_stay_text_in_the_workbook_and_numbers_stay_numbers():
    summary = odd_summary()
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(summary)))
    assert {cell.value for cell in book["Layout"]["A"]} == {"Item", *SHOWN}
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert dict(book["Summary"].values)["Cost"] == summary.result.cost


def test_each_sheet_has_a_filter_formats_and_one_value_in_every_cell():
    problem = qaprs.Problem(np.eye(4, k=1) * 5000, qaprs.Grid(3), capacity=2, items=[*"abcd"])
    book = openpyxl.load_workbook(
        io.BytesIO(render_workbook(summarise(problem, [0, 0, 1, 1], [0, 1, 2, 2])))
    )
    assert book.sheetnames == ["Summary", "Moves", "Flows that cost most", "Layout", "Locations"]
    for sheet in book:
        assert sheet.auto_filter.ref == sheet.dimensions
        assert all(cell.value is not None for row in sheet for cell in row)
    assert [row[3] for row in book["Locations"].values] == ["Item", *"abcd", "(empty)"]
    formats = [cell.number_format for cell in book["Flows that cost most"][2]]
    assert formats[2:6] == ["#,##0", "#,##0", "#,##0", "0.0%"]


@pytest.mark.parametrize("n", [0, 1])
def test_a_plan_with_nothing_to_say_is_still_written(n):
    summary = summarise(qaprs.Problem(np.zeros((n, n)), np.zeros((n, n))), range(n), range(n))
    assert b"Nothing needs to move" in render_page(summary)
    assert render_workbook(summary).startswith(b"PK")


def test_the_most_picked_have_their_round_trips_on_one_way_aisles():
    ring = qaprs.Network([(0, 1, 1), (1, 2, 2), (2, 0, 4), (1, 0, 5)], directed=True)
    problem = qaprs.Problem(qaprs.Groups([[0]]), ring, depot=0)
    assert tables.most_picked(summarise(problem, [1], [2]), 9).rows == [["0", 1, "1", 6, 7]]


def test_with_no_capacity_a_column_of_sizes_is_shown_and_the_smallest_waits():
    problem = qaprs.Problem(np.zeros((3, 3)), qaprs.Grid(3), item_attributes={"SIZE": [5, 1, 9]})
    table = tables.moves(summarise(problem, [1, 2, 0], [0, 1, 2]), 9)
    assert [row[table.headings.index("Size")] for row in table.rows] == [1, 5, 9, 1]
    assert table.note.startswith("3 items to move, of total size 15, in 4 steps")
