"""What tells one reading from another, at the edges where it could be fooled. Data is made up."""

import io
import itertools
import json
import warnings
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qaprs
from plants import as_workbook, pairs_of
from qaprs import _io

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

FLOWS = {("a", "b"): 5, ("a", "d"): 9, ("b", "c"): 2, ("c", "d"): 4}
CHART = [["", *"abcd"], *([a, *(FLOWS.get((a, b), 0) for b in "abcd")] for a in "abcd")]
NUMBERS = [row[1:] for row in CHART[1:]]
FRAME = pd.DataFrame([(*pair, n) for pair, n in FLOWS.items()], columns=["von", "nach", "n"])


@pytest.fixture
def flows(save):
    def read(content, name="f.csv", part="", **options):
        problem = qaprs.read_problem(f"{save(content, name)}{part}", grid="9x9", **options)
        return pairs_of(problem.flow, problem.items or "abcdefgh"[: problem.m])

    return read


@pytest.mark.parametrize(
    "text",
    [
        # A sum that is only chance: one shop's exit, a ring of small numbers, and a hub.
        "a,b,5\na,c,3\na,z,8\nb,c,4\nb,z,1\n",
        "a,b,1\na,c,1\na,z,2\nb,a,1\nb,c,1\nb,z,2\n",
        "a,b,20\nb,c,30\nc,a,50\n",
        "a,b,20\nb,c,30\nc,d,10\nd,b,40\nd,a,100\n",
        # Amounts that count up or never repeat.
        "a,b,1\nb,c,2\nc,d,3\nd,e,4\ne,f,5\nf,g,6\ng,a,7\n",
        "a,b,1201\nb,c,3402\nc,d,5603\nd,e,7804\ne,f,9005\nf,g,9106\ng,a,9907\n",
        # Names that look like something else.
        "Total,Sum,3\nSum,Grand Hall,4\nGrand Hall,Total,1\n",
        "1A,2A,3\n2A,3B,4\n3B,1A,1\n",
        "1 North,2 North,3\n2 North,3 North,4\n3 North,1 North,1\n",
        "01-02-03,01-02-04,3\n01-02-04,02-01-01,4\n02-01-01,01-02-03,1\n",
        "Hall A-1,Hall B-1,3\nHall A-2,Hall B-2,4\nHall A-3,Hall B-3,1\n",
        "A,E,3\nE,I,4\nI,O,1\nO,A,2\n",
        "a,A,3\nA,b,4\nb,B,1\n",
        "1 11,11 1,3\n11 1,#1,4\n#1,1 11,2\n",
    ],
)
@pytest.mark.parametrize("header", ["", "Mistä,Mihin,Matkat\n"])
def test_a_plain_list_loses_no_row(flows, header, text):
    rows = [line.split(",") for line in text.splitlines()]
    assert flows(header + text) == {(a, b): int(amount) for a, b, amount in rows}


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
        [[0, 3, 3], [4, 0, 4], [4, 3, 0]],
        [[0, 0, 0, 5], [0, 0, 0, 5], [0, 0, 0, 5], [5, 5, 5, 0]],
        [[1] * 4] * 4,
        [[0, 2, 0, 2], [0, 0, 3, 3], [4, 0, 0, 4], [4, 2, 3, 0]],
    ],
)
def test_an_item_whose_flows_add_up_by_chance_stays(flows, matrix):
    names = "abcd"[: len(matrix)]
    rows = [["", *names], *([name, *row] for name, row in zip(names, matrix, strict=True))]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert flows(text) == pairs_of(np.array(matrix), names)


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("from,to,flow,weight", 3),
        ("From,To,Cost per trip,Trips per week", 4),
        ("From,To,Trips per day,Minutes", 3),
        ("From,To,Order no,No. of trips", 4),
        ("Source,Target,Id,Weight", 4),
        ("Von,Nach,Entfernung (m),Paletten", 4),
        ("From,To,Year,Moves", 4),
        ("From,To,Weight (kg),Forklift runs", None),
        ("From,To,Weight (kg),Day runs", None),
        ("From,To,Tonnes,Trips", None),
        ("From,To,Quantity,Pallets", None),
        ("From,To,Load (t),Trips per day", None),
        ("From,To,2025,2026", None),
    ],
)
def test_a_heading_settles_the_amount_only_if_no_other_could_be_it(flows, header, column):
    text = f"{header}\na,b,53,54\nb,c,23,24\nc,a,73,74\n"
    if column is None:
        with pytest.raises(qaprs.InputError, match="--flow-column"):
            flows(text)
    else:
        assert flows(text)["a", "b"] == 50 + column
    assert flows(text, flow_column=header.split(",")[2].upper())["a", "b"] == 53


def test_the_column_must_be_there_and_belong_to_a_list(flows, save):
    with pytest.raises(qaprs.InputError, match="'Trip'; the columns are 'from', 'to' and 'Trips'"):
        flows("from,to,Trips\na,b,1\n", flow_column="Trip")
    with pytest.raises(qaprs.InputError, match="is for lists"):
        flows(",a,b\na,0,1\nb,1,0\n", flow_column=2)
    both = save("from,to,walk,lift\na,b,5,7\nb,a,6,8\n")
    problem = qaprs.read_problem(both, both, flow_column=3, distance_column="lift")
    assert (problem.flow[0, 1], problem.distance[0, 1]) == (5, 7)


SHOP = {("Saw", "Weld"): 4, ("Saw", "Pack"): 2, ("Weld", "Pack"): 3}


@pytest.mark.parametrize(
    "text",
    [
        ",,1,2,3\n1,Saw,-,4,2\n2,Weld,,-,3\n3,Pack,,,-\n",
        "Dept,1,2,3\nSaw,-,A,I\nWeld,,-,E\nPack,,,-\n",
        ",Saw,Weld,Pack,Why\nSaw,-,A,I,noise\nWeld,,-,E,fumes\nPack,,,-,dust\n",
        ",Weld,Pack\nSaw,4,2\nWeld,,3\n",
        ",,Old,,New\n,,Saw,Weld,Pack\nOld,Saw,0,4,2\n,Weld,0,0,3\nNew,Pack,0,0,0\n",
        ",Saw,Weld,Pack,Huom\nSaw,0,4,2,2 shifts\nWeld,0,0,3,\nPack,0,0,0,3 t at most\n",
        "Pack,Weld,Saw,\n2,4,0,Saw\n3,0,0,Weld\n0,0,0,Pack\n",
        "Pack,Weld,Saw,\nI,A,-,Saw\nE,-,,Weld\n-,,,Pack\n",
        "| From | To | Trips |\n|---|---|--:|\n|Saw|Weld|4|\n|Saw|Pack|2|\n|Weld|Pack|3|\n",
        "From,Into,Trips to date\nSaw,Weld,4\nSaw,Pack,2\nWeld,Pack,3\n",
        "Osa,Reitti,n\nP,Saw;Weld;Pack,3\nQ,Saw;Weld,1\nR,Saw;Pack,2\n",
        "From,To,Number\nSaw,Weld,4\nSaw,Pack,2\nWeld,Pack,3\n",
        "From,To,Load no,Lavat\nSaw,Weld,17.0,4\nSaw,Pack,18.0,2\nWeld,Pack,25.0,3\n",
        "Dept 2,Dept 1,n,%\nWeld,Saw,4,44.4\nPack,Saw,2,22.2\nPack,Weld,3,33.3\n",
        "From,Via,To,n\nSaw,Weld,Pack,3\nSaw,,Weld,1\nSaw,,Pack,2\nWeld,Saw,Pack,0\n",
        "Op 3,Op 2,Op 1,n\nPack,Weld,Saw,3\n,Weld,Saw,1\n,Pack,Saw,2\n",
        "Osa,Reitti\n" + "P,Saw>Weld>Pack\n" * 3 + "Q,Saw>Weld\nR,Saw>Pack\nS,Saw>Pack\n",
        '```json\n{"Saw": {"Weld": 4, "Pack": 2}, "Weld": {"Pack": 3}}\n```\n',
    ],
)
def test_one_shop_written_in_many_ways(save, text):
    problem = qaprs.read_problem(save(text), grid=9)
    assert (pairs_of(problem.flow, problem.items), problem.m) == (SHOP, 3)


@pytest.mark.parametrize("header", ["", ",AL,CA,LA\n"])
def test_labels_of_two_letters_are_not_letter_pairs(flows, header):
    expected = {("AL", "CA"): 24, ("CA", "LA"): 900, ("LA", "AL"): 36, ("LA", "CA"): 100}
    assert flows(f"{header}AL,0,24,0\nCA,0,0,900\nLA,36,100,0\n") == expected


def test_totals_that_have_gone_stale_are_still_totals(flows):
    text = ",a,b,c,d,z\na,0,10,20,5,35\nb,40,0,50,7,97\nc,80,80,0,9,160\n"
    text += "d,3,4,5,0,12\nz,123,94,75,12,304\n"
    assert {name for pair in flows(text) for name in pair} == set("abcd")


@pytest.mark.parametrize(
    "text",
    [
        "Tilaus,Mistä,Mihin\n51,a,b\n51,b,c\n52,a,b\n52,b,c\n53,a,c\n54,c,a\n54,a,b\n",
        "Mistä,Mihin,Tilaus\na,b,11\na,b,14\nb,c,15\nb,c,19\na,c,20\nc,a,27\na,b,31\n",
    ],
)
def test_numbers_that_only_rise_in_a_log_are_a_question(flows, text):
    with pytest.raises(qaprs.InputError, match=r"'Tilaus'.*--flow-column none"):
        flows(text)
    assert flows(text, flow_column="none")["a", "b"] == 3


def test_a_list_of_bare_pairs_may_have_a_header(flows, save):
    assert len(flows("Mistä,Mihin\nM1,M2\nM3,M4\nM5,M6\n")) == 3
    with pytest.warns(qaprs.InputNotice, match=r"line 1 was read as a pair.*table.csv#2:"):
        assert qaprs.read_problem(save("M1,M2\nM3,M4\n"), grid=4).m == 4
    with pytest.raises(qaprs.InputError, match=r"a pair or a header.*format list.*table.csv#2:"):
        qaprs.read_problem(save("Eka,Toka\nSaw,Weld\n"), grid=4)
    assert len(flows("Eka,Toka\nSaw,Weld\n", flow_format="list")) == 2
    assert flows("Eka,Toka\nSaw,Weld\nWeld,Saw\n", part="#2:") == {
        ("Saw", "Weld"): 1,
        ("Weld", "Saw"): 1,
    }


def test_a_header_alone_is_no_pair(flows):
    with pytest.raises(qaprs.InputError, match="lists nothing"):
        flows("Päivä,Mistä,Mihin,Lavat\n", flow_format="list")


def test_exact_names_stay_apart(flows):
    text = "Dock,b,1\nb,dock,2\nb,Dock,3\n"
    assert flows(text) == {("Dock", "b"): 1, ("b", "Dock"): 5}
    assert len(flows(text, exact_names=True)) == 3


def test_pivot_tables_from_pandas(flows):
    for options in ({}, {"margins": True}, {"margins": True, "fill_value": 0}):
        pivot = FRAME.pivot_table("n", "von", "nach", aggfunc="sum", **options)
        assert flows(pivot.to_csv()) == FLOWS
    numbered = FRAME.replace(dict(zip("abcd", range(4), strict=True)))
    assert flows(numbered.pivot_table("n", "von", "nach").to_csv())["0", "3"] == 9


def test_a_lone_column_may_be_other_data_until_the_user_says_it_is_an_item(flows):
    text = ",a,b,c,Area\na,0,5,0,30\nb,0,0,2,45\nc,1,0,0,20\n"
    with pytest.raises(qaprs.InputError, match=r"columns have 'Area'.*format pivot.*f.csv#A1:D4"):
        flows(text)
    assert flows(text, flow_format="pivot")["b", "Area"] == 45
    assert flows(text, part="#A1:D4") == {("a", "b"): 5, ("b", "c"): 2, ("c", "a"): 1}


def test_other_ratings_are_a_question_that_the_scale_settles(flows):
    chart = ",p,q,r\np,-,A,XX\nq,,-,e\nr,,,-\n"
    with pytest.raises(qaprs.InputError, match=r"line 2, column 4: 'XX'.*--ratings"):
        flows(chart)
    assert flows(chart, ratings="A=81, E=27,xx=-99") == {
        ("p", "q"): 81,
        ("p", "r"): -99,
        ("q", "r"): 27,
    }
    words = "from,to,need\np,q,high\nq,r,low\n"
    assert flows(words, ratings={"high": 2.5, "low": 1}) == {("p", "q"): 2.5, ("q", "r"): 1}
    with pytest.raises(qaprs.InputError, match="as in A=4"):
        flows(chart, ratings="A=much")


def test_crosses_are_not_read_as_the_worst_rating(flows):
    chart = ",p,q,r\np,,X,X\nq,X,,\nr,X,,\n"
    with pytest.raises(qaprs.InputError, match="--ratings X=1"):
        flows(chart)
    assert set(flows(chart, ratings="X=1").values()) == {1}


def test_a_relationship_chart_whose_items_are_letters_too(flows):
    expected = {("A", "E"): 3, ("A", "I"): -1, ("E", "I"): 4}
    assert flows(",A,E,I\nA,X,E,X\nE,,X,A\nI,,,X\n") == expected
    assert flows("A E I\nA - E X\nE - - A\nI - - -\n", "f.txt") == expected


@pytest.mark.parametrize(
    "text",
    [
        'th 30\nhe 20\ne  7\n,t 2\nt" 1\n',
        '     30 th\n     20 he\n      7 e \n      2 ,t\n      1 t"\n',
        'bigram,count\nth,30\nhe,20\n"e ",7\n",t",2\n"t""",1\n',
        '{"th": 30, "he": 20, "e ": 7, ",t": 2, "t\\"": 1}',
        '{"bigrams": {"th": 30, "he": 20, "e ": 7, ",t": 2, "t\\"": 1}, "language": "en"}',
    ],
)
def test_letter_pairs_may_hold_spaces_and_punctuation(flows, text):
    counts = {"th": 30, "he": 20, "e ": 7, ",t": 2, 't"': 1}
    assert flows(text, "pairs.txt") == {tuple(pair): count for pair, count in counts.items()}


def test_letter_pairs_in_a_table_and_those_that_need_the_format(flows):
    rows = [["pair", "count"], ["ен", 30], ["не", 20], ["Не", 7]]  # noqa: RUF001
    assert flows(as_workbook(rows)) == {tuple(pair): count for pair, count in rows[1:]}
    assert flows("12 5\n23 7\n", flow_format="bigrams") == {("1", "2"): 5, ("2", "3"): 7}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Part,Qty,Op 1,Op 2,Op 3\nP,5,7,8,9\nQ,2,9,7,\nR,1,8,9,\n", {}),
        ("Part,Routing,Qty\nP,7-8-9,5\nQ,9-7,2\nR,8-9,1\n", {}),
        ("7 > 8 > 9,5\n9 > 7,2\n8 > 9,1\n", {}),
        (
            "Osa,Määrä,A,B,C\nP,5,7,8,9\nQ,2,9,7,\nR,1,8,9,\n",
            {"flow_column": 2, "flow_format": "routes"},
        ),
        (
            '[{"route": [7, 8, 9], "n": 5}, {"route": [9, 7], "n": 2}, {"route": [8, 9], "n": 1}]',
            {},
        ),
    ],
)
def test_routes_through_numbered_machines(flows, text, options):
    assert flows(text, **options) == {("7", "8"): 5, ("8", "9"): 6, ("9", "7"): 2}


@pytest.mark.parametrize(
    "content",
    [
        NUMBERS,
        {"n": 4, "flow": NUMBERS, "distance": [[0]]},
        {"matrix": NUMBERS, "names": list("abcd"), "rooms": list("wxyz")},
        CHART,
        [[*pair, n] for pair, n in FLOWS.items()],
        {"a": {"b": 5, "d": 9}, "b": {"c": 2}, "c": {"d": 4}, "d": {}},
        *(json.loads(FRAME.to_json(orient=orient)) for orient in ("records", "split")),
        FRAME.to_dict("list"),
        json.loads(FRAME.to_json()),
        {
            "directed": True,
            "nodes": [{"id": name} for name in "abcd"],
            "links": [{"source": a, "target": b, "weight": n} for (a, b), n in FLOWS.items()],
        },
    ],
)
def test_json_as_programs_write_it(flows, content):
    assert flows(json.dumps(content, indent=2), "f.json") == FLOWS


@pytest.mark.parametrize("orient", ["list", "dict"])
@pytest.mark.parametrize("rows", [2, 3, 4])
def test_json_columns_of_numbered_items_are_no_matrix(flows, orient, rows):
    frame = pd.DataFrame({"from": [0, 1, 2, 3], "to": [1, 2, 0, 0], "trips": [50, 6, 17, 8]})[:rows]
    expected = {(str(a), str(b)): trips for a, b, trips in frame.to_numpy().tolist()}
    assert flows(json.dumps(frame.to_dict(orient))) == expected


def test_the_rows_of_a_matrix_in_json_may_be_called_start_and_end(flows):
    text = json.dumps({"Start": [0, 5, 0], "Mid": [0, 0, 2], "End": [0, 0, 0]})
    assert flows(text) == {("Start", "Mid"): 5, ("Mid", "End"): 2}


@pytest.mark.parametrize("graph", [nx.cycle_graph(3), nx.cycle_graph(5), nx.star_graph(3)])
def test_lists_of_numbered_neighbours_are_edges(flows, graph):
    edges = {(str(a), str(b)): 1 for a, b in graph.to_directed().edges}
    assert flows(json.dumps(nx.to_dict_of_lists(graph))) == edges


@pytest.mark.parametrize(("joined", "alone"), [({"b": 1}, {}), (["b"], [])])
def test_items_without_flow_in_json_are_kept_in_their_order(save, joined, alone):
    text = json.dumps({"a": joined} | dict.fromkeys("bgfedc", alone))
    assert qaprs.read_problem(save(text), grid=9).items == tuple("abgfedc")


def test_a_matrix_in_json_may_hold_booleans(flows):
    assert flows("[[false, true], [false, false]]") == {("a", "b"): 1}


def test_a_repeated_key_in_json_is_refused(flows):
    with pytest.raises(qaprs.InputError, match="'a' is used twice"):
        flows('{"a": {"b": 1}, "a": {"c": 2}}')


@pytest.mark.parametrize("names", ["abcd", range(4)])
def test_an_edge_list_as_networkx_writes_it(flows, names):
    name = dict(zip("abcd", map(str, names), strict=True))
    expected = {(name[a], name[b]): amount for (a, b), amount in FLOWS.items()}
    graph = nx.DiGraph((*pair, {"via": "x, y", "weight": n}) for pair, n in expected.items())
    graph.add_edge(name["d"], name["a"])
    text = "\n".join(nx.generate_edgelist(graph))
    assert flows(text) == expected | {(name["d"], name["a"]): 1}
    with pytest.raises(qaprs.InputError, match="line 6: 'a b' is not an edge"):
        flows(f"{text}\na b")


@pytest.mark.parametrize(
    "text",
    ["a b {'trips': 9}", '{"nodes": [], "links": [{"source": "a", "target": "b", "trips": 9}]}'],
)
def test_edges_whose_amount_is_not_called_weight_are_pointed_out(flows, text):
    with pytest.warns(qaprs.InputNotice, match="each counts its 'trips'"):
        assert flows(text) == {("a", "b"): 9}


def test_a_number_that_a_comma_splits_is_refused_without_a_header_too(flows):
    text = "a,b,5\na,d,9{}\nb,c,2\nc,d,4\n"
    assert flows(text.format(",by night")) == FLOWS
    with pytest.raises(qaprs.InputError, match="line 2, column 3: '9,200' could be one number"):
        flows(text.format(",200"))


def test_an_undirected_graph_in_json_is_the_graph_itself(flows):
    graph = nx.path_graph("abc")
    edges = [{"source": a, "target": b} for a, b in graph.edges]
    text = json.dumps({"directed": False, "nodes": [], "edges": edges})
    assert flows(text) == pairs_of(qaprs.Problem(graph, qaprs.Grid(3)).flow, "abc")


@pytest.mark.parametrize(
    "content",
    [
        {"P": [0, 0], "Q": [3, 4], "R": [9, 9]},
        {"P": {"x": 0, "y": 0}, "Q": {"x": 3, "y": 4}},
        {"locations": [{"name": "P", "x": 0, "y": 0}, {"name": "Q", "x": 3, "y": 4}]},
        {"distances": {"P": {"Q": 5}, "Q": {}}},
        {"x": {"P": 0, "Q": 3, "R": 1}, "y": {"P": 0, "Q": 4, "R": 1}},
        {"P": [0, 0], "Q": [3, 4], "North": [0, 9], "East": [9, 0]},
    ],
)
def test_locations_in_json(save, content):
    problem = qaprs.read_problem(save("a,b,1"), save(json.dumps(content), "d.json"))
    assert (problem.locations[:2], problem.distance[1, 0]) == (("P", "Q"), 5)


def test_one_of_several_arrays_is_named_and_never_guessed(flows, save):
    def npz(**arrays):
        np.savez_compressed(file := io.BytesIO(), **arrays)
        return file.getvalue()

    path = save(npz(distance=np.eye(4), flows=NUMBERS), "p.npz")
    problem = qaprs.read_problem(path, path)
    assert (problem.flow.tolist(), problem.distance.trace()) == (NUMBERS, 4)
    for content, name in [
        (npz(A=np.eye(4), B=NUMBERS), "f.npz"),
        (json.dumps({"A": [[1]], "B": NUMBERS}), "f.json"),
    ]:
        with pytest.raises(qaprs.InputError, match=f"'A' and 'B'.*{name}#B"):
            flows(content, name)
        assert flows(content, name, "#B") == FLOWS


@pytest.mark.parametrize("part", ["#B3:F7", "#Sheet!b3:f7", "#'Sheet'!$B$3:$F$7", "#B3:F", "#3:7"])
def test_a_range_of_a_workbook(flows, part):
    rows = [[1, 2], [], *(["", *row] for row in CHART)]
    assert flows(as_workbook(rows), "f.xlsx", part) == FLOWS


def test_the_place_of_a_fault_in_a_range_is_that_in_the_file(flows):
    with pytest.raises(qaprs.InputError, match=r"f\.csv#B3:D5, line 5, column 4: 'six'"):
        flows("\nx\n,from,to,trips\n,a,b,5\n,b,c,six\n", part="#B3:D5")


def test_hidden_rows_count_and_are_pointed_out(save):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    path = save(as_workbook([["from", "to", "n"], *FRAME.to_numpy().tolist()], hide), "f.xlsx")
    with pytest.warns(qaprs.InputNotice, match="read the hidden row 3"):
        problem = qaprs.read_problem(path, grid=4)
    assert pairs_of(problem.flow, problem.items) == FLOWS
    assert "with the hidden row 3" in _io.readings(problem)[0].sentence()


def with_saved_values(data, value):
    """As a program that writes formulas, but cannot compute them, or as one that can."""
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            text = source.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            target.writestr(name, text.replace(b"<v/>", b"<v>%d</v>" % value))
    return edited.getvalue()


def test_formulas_that_were_never_computed_matter_only_where_their_value_does(flows):
    rows = [["=4+1" if cell == 5 else cell for cell in row] for row in CHART]
    for data in (as_workbook(rows), with_saved_values(as_workbook(rows), 0)):
        with pytest.raises(qaprs.InputError, match="C2: the formula has no saved value"):
            flows(data)
    assert flows(with_saved_values(as_workbook(rows), 5)) == FLOWS
    summed = [[*row, "=SUM(B2:E2)" if row[0] else "Kaikki"] for row in CHART]
    assert flows(as_workbook([*summed, ["Kaikki", *["=SUM(B2:B5)"] * 5]])) == FLOWS


@pytest.mark.parametrize(
    "text",
    [
        "Raum;X-Koordinate;Y-Koordinate\nP;1;1\nQ;4;5\n",
        "部屋,X座標,Y座標\nP,1,1\nQ,4,5\n",
        "room,pos_x,pos_y,area\nP,1 m,1 m,9\nQ,4 m,5 m,7\n",
        "loc,cx,cy\nP,1,1\nQ,4,5\nR,2,7\n",
        "Site,Northing,Easting\nP,1,1\nQ,4,5\nR,2,7\n",
        "Desk,Row,Column\nP,1,1\nQ,4,5\nR,2,7\n",
        "Huone,Itä,Pohjoinen\nP,0,0\nQ,3,4\nR,2,7\n",
        "Huone,Itä,Pohjoinen\nP,1,1\nQ,4,5\nR,1,5\nS,4,1\nT,7,1\nU,7,5\n",
    ],
)
def test_what_shows_that_numbers_are_coordinates(save, text):
    assert qaprs.read_problem(save("a,b,1", "f.csv"), save(text)).distance[0, 1] == 5


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("P,51,11\nQ,54,15\nR,45,37\n", {}, "no headings, so column 2 and column 3 were read"),
        ("0.5,1,1\n0.5,4,5\n2,7,2\n9,3,3\n", {}, None),
        ("P,51,11\nQ,54,15\nR,45,37\n", {"metric": "euclidean"}, None),
        ("P,0,0\nQ,3,4\nR,45,37\n", {}, None),
    ],
)
def test_coordinates_without_headings_get_a_note_unless_something_shows_them(
    save, text, options, note
):
    problem = qaprs.read_problem(save("a,b,1", "f.csv"), save(text), **options)
    assert problem.distance[0, 1] == 5
    assert [note in said for said in _io.readings(problem)[1].notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("text", "row", "note"),
    [
        ("from,to\nP,Q\nQ,R\nR,P\n", [0, 1, 1], "each pair is 1 apart"),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 7\n3 2 4\n",
            [0, 7, 0],
            "does not join are 0 apart",
        ),
    ],
)
def test_distances_that_a_file_does_not_give_are_pointed_out(save, text, row, note):
    with pytest.warns(qaprs.InputNotice, match=note):
        assert qaprs.read_problem(save("a,b,1", "f.csv"), save(text)).distance[0].tolist() == row


def test_floors_are_drawn_but_only_heights_are_measured(save):
    def read(heading):
        return qaprs.read_problem(
            save("a,b,1", "f"), save(f"name,x,y,{heading}\nP,0,0,0\nQ,3,0,4\n")
        )

    with pytest.warns(qaprs.InputNotice, match="'Floor' is drawn, but adds nothing"):
        assert (read("Floor").distance[0, 1], read("z").distance[0, 1]) == (3, 5)
    assert read("Floor")._drawing.tolist() == [[0, 0, 0], [3, 0, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,km\nP,Q,5\nQ,R,3\nP,R,900 m\n", "line 4, column 3: '900 m' has a unit"),
        ("name,x (m),y (ft)\nP,0,0\nQ,1,1\n", "in 'm', but others are in 'ft'"),
        ("Room,Use,Area,Rent\nP,lab,53,11\nQ,lab,48,39\nR,ward,45,37\n", "'Area' and 'Rent'"),
        ("from,to,Route no\nP,Q,1\nQ,R,2\nP,R,3\n", "references.*--distance-column"),
        (
            "from,to,walk\nP,Q,1:30\nQ,R,0:45\nP,R,2:00\n",
            "line 2, column 3: '1:30' is not a number",
        ),
    ],
)
def test_distances_in_doubt_are_refused(save, text, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_problem(save("a,b,1", "f.csv"), save(text))


def test_a_zero_is_a_distance_where_both_ways_are_given(save):
    distances = [[0, 0, 3, 4], [2, 0, 5, 6], [3, 5, 0, 0], [4, 6, 0, 0]]
    path = save("\n".join(",".join(map(str, row)) for row in distances))
    assert qaprs.read_problem(save("a,b,1", "f.csv"), path).distance.tolist() == distances


def _flows(tmp_path, name, text, **options):
    (tmp_path / name).write_text(text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qaprs.InputNotice)
        problem = qaprs.read_problem(tmp_path / name, grid="5x5", **options)
    names = problem.items or range(problem.m)
    cells = itertools.product(enumerate(names), repeat=2)
    return {(a, b): problem.flow[i, j] for (i, a), (j, b) in cells if problem.flow[i, j]}


@pytest.mark.parametrize(
    ("name", "text", "flows"),
    [
        (
            "a.csv",
            "Part,Route\n880411,a > b\n880412,b > c\n880413,a > b\n990001,b > c\n",
            "ab2 bc2",
        ),
        ("a.csv", "Part,Volume,Route\nP1,5,m w-1 w-2\nP2,2,w-2 w-1 m\nP3,1,m w-1\n", None),
        (
            "a.json",
            '[{"from": "a", "trips": [{"to": "b", "n": 2}, {"to": "c", "n": 3}]}]',
            "ab2 ac3",
        ),
        (
            "a.txt",
            "th 9\net 5\ne\n 4\n\nt 3\nhe 2\nte 1\n",
            ["th9", "et5", "e\n4", "\nt3", "he2", "te1"],
        ),
    ],
)
def test_what_only_looks_like_another_shape_is_read_as_meant(tmp_path, name, text, flows):
    found = _flows(tmp_path, name, text)
    if flows is None:
        assert found == {("m", "w-1"): 6, ("w-1", "w-2"): 5, ("w-2", "w-1"): 2, ("w-1", "m"): 2}
    else:
        flows = flows.split() if isinstance(flows, str) else flows
        assert found == {(a, b): int(amount) for a, b, amount in flows}


@pytest.mark.parametrize("gap", [",", "|", " "])
def test_semicolons_within_a_cell_do_not_part_the_columns(tmp_path, gap):
    text = "Invoice,Items\nSO1,103;101;102\nSO2,103;101\nSO3,102;103\n".replace(",", gap)
    found = _flows(tmp_path, "a.txt", text, flow_format="groups")
    assert (found["101", "103"], found["101", "102"], len(found)) == (1.5, 0.5, 6)


@pytest.mark.parametrize(
    "text", ["3 8 4\n4 3\n3\n", "1,2,0\n2,0\n0\n", "C,B,E\nC,E\nB,E\nE,D,C,B\n"]
)
def test_uneven_rows_that_could_list_members_are_a_question(tmp_path, text):
    with pytest.raises(qaprs.InputError, match="--flow-format groups") as refusal:
        _flows(tmp_path, "a.txt", text)
    assert "#A1" not in str(refusal.value)


def test_a_label_that_one_side_spells_differently_keeps_its_place(tmp_path):
    rows = ["Saw", "Weld", "Painting", "Pack", "Dock"]
    lines = [",Saw,Weld,Paintng,Pack,Dock"]
    lines += [
        f"{a},{','.join(str((i != j) * (5 * i + j)) for j in range(5))}" for i, a in enumerate(rows)
    ]
    found = _flows(tmp_path, "a.csv", "\n".join(lines))
    assert (len(found), found["Weld", "Painting"]) == (20, 7)


@pytest.mark.parametrize(
    "text", ["Thanks\nNext steps\nAsk Ida, Oren or Pia\n", "width,30\nSaw,90\nLab,40\nSaw,Lab\n"]
)
def test_prose_and_settings_are_no_pairs(flows, text):
    with pytest.raises(qaprs.InputError):
        flows(text)


def test_numbered_stops_of_as_many_parts_are_a_question(flows):
    text = "P1,13,11,12\nP2,11,12,13\nP3,13,12,11\n"
    with pytest.raises(qaprs.InputError, match=r"format matrix.*format routes"):
        flows(text)
    assert flows(text, flow_format="routes")["11", "12"] == 2


@pytest.mark.parametrize("summary", ["mean", "max"])
def test_a_saved_pivot_table_loses_margins_that_are_no_sums(flows, summary):
    pivot = FRAME.pivot_table("n", "von", "nach", summary, margins=True)
    assert flows(pivot.to_csv()) == FLOWS
    assert flows(pivot.drop(columns="All").to_csv()) == FLOWS


def test_an_item_may_be_called_all(flows):
    assert flows(",a,All\na,0,5\nAll,2,0\n") == {("a", "All"): 5, ("All", "a"): 2}


def test_an_item_that_sends_nothing_does_not_end_its_chart(flows):
    chart = ",a,b,c,d\na,,5,,9\nb,,,,\nc,,2,,4\nd,1,,,\n"
    with pytest.raises(qaprs.InputError, match=r"2 tables.*#A1:E5"):
        flows(f"{chart}\n,x,y\nx,0,1\ny,1,0\n")


def test_the_attributes_of_an_edge_may_be_json(flows):
    assert flows('a b {"weight": 3}\nb c {"weight": 5}\n') == {("a", "b"): 3, ("b", "c"): 5}


def test_a_pair_with_no_distance_is_refused_even_unmirrored(read_files):
    with pytest.raises(qaprs.InputError, match="no distance from 'A' to 'C', either way"):
        read_files(distance="from,to,distance\nA,B,1\nB,C,3\n", mirror=False)


def test_a_column_of_types_does_not_name_the_locations(read_files):
    problem = read_files(distance="Type,x,y\nrack,0,0\nrack,3,4\nrack,1,1\ndock,9,9\n")
    assert (problem.locations, problem.distance[0, 1]) == (None, 5)


def test_a_numbered_list_of_distances_is_no_lattice(read_files):
    rows = [(a, b, abs(a - b) * 7) for a, b in itertools.product((1, 3, 6), repeat=2)]
    text = "".join(f"{at},{a},{b},{far},aisle\n" for at, (a, b, far) in enumerate(rows))
    with pytest.raises(qaprs.InputError, match="nothing shows where the distances are"):
        read_files(distance=text)


def test_cases_and_their_steps_are_no_pairs(flows):
    text = "case,step,activity\n1,1,Reg\n1,3,Lab\n1,2,Scan\n2,1,Reg\n2,2,Lab\n"
    with pytest.raises(qaprs.InputError, match="format routes"):
        flows(text)


def test_a_title_in_brackets_ends_a_list(flows):
    text = "[flows]\nsrc,dst\nA,B\nB,C\n[floor]\nwidth,30\ndepth,18\n"
    assert flows(text) == {("A", "B"): 1, ("B", "C"): 1}


def test_small_distances_add_up_by_chance(read_files):
    text = ",a,b,c,d\na,0,1,1,2\nb,1,0,1,2\nc,1,1,0,2\nd,2,2,2,0\n"
    assert read_files(distance=text).locations == tuple("abcd")


def test_routes_of_letters_are_offered(flows):
    with pytest.raises(qaprs.InputError, match=r"format routes \S+ gives 4 flows among 3"):
        flows("Part,Route,Volume\nP1,ABC,400\nP2,AC,120\nP3,BAC,10\n")


def test_a_chart_is_offered_without_its_first_column_of_areas(flows):
    text = "Dept,Area,a,b,c\na,400,0,5,2\nb,250,1,0,0\nc,120,0,0,0\n"
    with pytest.raises(qaprs.InputError, match="#C1:E4"):
        flows(text)
    assert flows(text, part="#C1:E4") == {("a", "b"): 5, ("a", "c"): 2, ("b", "a"): 1}


def test_a_first_column_out_of_order_may_be_an_axis(read_files):
    text = "7 0 0\n5 3 6\n9 1 2\n3 2 7\n6 1 1\n"
    with pytest.raises(qaprs.InputError, match=r"--labels.*--no-labels"):
        read_files(distance=text)
    assert read_files(distance=text, labels=False).distance[0, 1] == 7
    assert read_files(distance=text, labels=True).locations == tuple("75936")


def test_numbered_headings_over_step_numbers_are_a_question(flows):
    text = "Osa,Vaihe 1,Vaihe 2,Vaihe 3\nP1,3,1,2\nP2,1,3,2\nP3,2,1,\n"
    with pytest.raises(qaprs.InputError, match=r"headed Op 1.*format routes"):
        flows(text)
    assert flows(text.replace("Vaihe", "Op"), flow_format="routes")["3", "1"] == 1


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_a_short_list_of_ratings_is_not_a_matrix_whose_names_are_letters(tmp_path):
    (file := tmp_path / "ratings.csv").write_text("From,To,Rating\na,b,A\nb,c,X\na,c,I\n")
    problem = qaprs.read_problem(file, grid="3")
    assert (problem.items, problem.flow[0, 1], problem.flow[1, 2]) == (("a", "b", "c"), 4, -1)
