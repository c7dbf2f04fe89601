"""Capacities, sizes, rules and linear costs from files. All data is made up."""

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

import qaprs
from plants import as_workbook
from qaprs import _io

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice")


@pytest.fixture
def read(save):
    """Options that hold a line break are the content of a file."""

    def with_options(**options):
        files = {
            key: save(text, f"{key}.csv")
            for key, text in options.items()
            if isinstance(text, str) and "\n" in text
        }
        flow = save("from,to,trips\nLab,X-ray,5\nX-ray,Ward,2\n", "flow.csv")
        rooms = save("name,x,y\nA1,0,0\nA2,10,0\nB1,0,10\nB2,10,10\n", "rooms.csv")
        return qaprs.read_problem(flow, rooms, **options | files)

    return with_options


@pytest.mark.parametrize(
    "text",
    [
        "Ward,3\nLab,1.5\nX-ray,2\n",
        "Flächen 2026\n\nAbteilung;Fläche\nward;3 m²\nLab;1,5 m²\nX-RAY;2 m²\n",
        "size,floor,name\n3,1,Ward\n1.5,2,Lab\n2,1,X-ray\n",
        '{"Ward": 3, "Lab": 1.5, "X-ray": 2}\n',
    ],
)
def test_sizes_are_matched_by_name(read, text):
    assert read(sizes=text, capacity="3").sizes.tolist() == [1.5, 2, 3]


def test_sizes_may_add_an_item_with_no_flow_but_not_a_total(read):
    with pytest.warns(qaprs.InputNotice, match="a total|added 'Office' and 'Hall'"):
        problem = read(sizes="Lab,1\nOffice,4\nX-ray,2\nWard,3\nHall,1\nYhteensä,11\n", capacity=9)
    assert problem.items == ("Lab", "X-ray", "Ward", "Office", "Hall")
    assert problem.sizes.tolist() == [1, 2, 3, 4, 1]


@pytest.mark.parametrize(
    "capacity",
    ["B2,4\nA1,1\nA2,0\nB1,3\n", "1\n0\n3\n4\n", "1 0 3 4\n", [1, 0, 3, 4]],
)
def test_a_capacity_for_each_location(read, capacity):
    assert read(capacity=capacity).capacity.tolist() == [1, 0, 3, 4]


def test_locations_without_labels_go_by_index_or_take_the_names(save):
    def capacities(text):
        return qaprs.read_problem(save("a,b,1"), grid=3, capacity=save(text, "c.csv"))

    assert capacities("2,7\n0,5\n1,6\n").capacity.tolist() == [5, 6, 7]
    assert capacities("Left,7\nMid,5\nRight,6\n").locations == ("Left", "Mid", "Right")
    with pytest.warns(qaprs.InputNotice, match="counts from 1"):
        assert capacities("3,7\n1,5\n2,6\n").capacity.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("m", "imbalance", "sizes", "capacity"),
    [
        (3, 0, None, 1),
        (400, 0.15, None, 115),
        (117, 0.03, None, 30),
        (120, 0, 0.1, 3),
        (3, 1, [9, 7, 1], 10),
    ],
)
def test_the_capacity_that_an_imbalance_allows(save, m, imbalance, sizes, capacity):
    path = save("from,to\n" + "".join(f"a{i},a{i + 1}\n" for i in range(m - 1)))
    problem = qaprs.read_problem(path, grid=4, imbalance=imbalance, sizes=sizes)
    assert set(problem.capacity) == {capacity}


@pytest.mark.parametrize(
    "text",
    [
        "item,rule,with,distance\nLab,at,A1,\nWard,at,A2,\nWard,at,B2,\nX-ray,not at,B2,\n"
        "Lab,near,X-ray,10\nWard,apart,Lab,10.5\n",
        "Rules\n\nRule;Distance (m);Item;With\nAt;;lab;a1\nat;-;Ward;A2\nat;;Ward;B2\n"
        "Not-at;;X-ray;B2\nnear;10 m;Lab;X-ray\napart;10,5 m;Ward;Lab\n",
        "Lab at A1\nWard at A2\nWard at B2\nX-ray not at B2\nLab near X-ray 10\n"
        "Ward apart Lab 10.5\n",
    ],
)
def test_a_file_of_rules(read, text):
    problem = read(rules=text, near=[("ward", "X-ray", "20")], forbidden=[("X-ray", "A2")])
    assert (problem.near, problem.apart) == ([(0, 1, 10), (2, 1, 20)], [(2, 0, 10.5)])
    assert problem.fixed == {0: 0}
    assert problem.allowed.astype(int).tolist() == [[1, 1, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "item,location,cost\nWard,B2,7\nLab,A2,3\n",
        "Raum;Abteilung;Miete\nB2;Ward;7\nA2;Lab;3\nA1;Lab;0\n",
        "Ward B2 7\nLab A2 3\n",
    ],
)
def test_linear_costs_as_a_list(read, text):
    with pytest.warns(qaprs.InputNotice, match="not listed were read as 0.*--forbid"):
        assert read(linear=text).linear.tolist() == [[0, 3, 0, 0], [0] * 4, [0, 0, 0, 7]]


@pytest.mark.parametrize("header", ["", "Teil,Platz,Kosten\n"])
@pytest.mark.parametrize("n", [2, 3, 4])
def test_a_list_of_linear_costs_by_index(save, header, n):
    costs = np.arange(10, 10 + 2 * n).reshape(2, n)
    rows = "".join(f"{i},{x},{cost}\n" for (i, x), cost in np.ndenumerate(costs))
    problem = qaprs.read_problem(save("0,1\n1,0\n"), grid=n, linear=save(header + rows, "c.csv"))
    assert np.array_equal(problem.linear, costs)


def test_a_matrix_of_linear_costs_may_have_totals_and_remarks(read):
    text = ",A1,A2,B1,B2,Σ,\nLab,1,2,3,4,10,\nX-ray,1,1,1,1,4,new\nWard,2,0,2,0,4,\nΣ,4,3,6,5,18,\n"
    with pytest.warns(qaprs.InputNotice, match="Σ"):
        assert read(linear=text).linear.tolist() == [[1, 2, 3, 4], [1] * 4, [2, 0, 2, 0]]


def test_a_number_after_a_rule_is_left_alone_under_a_heading_of_its_own(read):
    assert read(rules="item,rule,with,distance,rank\nLab,near,Ward,12,5\n").near == [(0, 2, 12)]


def test_hidden_sizes_and_rules_count_and_are_pointed_out(read, save):
    def hide(sheet):
        sheet.row_dimensions[2].hidden = True

    sizes = save(as_workbook([["Lab", 1], ["X-ray", 2], ["Ward", 3]], hide), "sizes.xlsx")
    with pytest.warns(qaprs.InputNotice, match="read the hidden row 2"):
        assert read(sizes=sizes, capacity=3).sizes.tolist() == [1, 2, 3]
    rules = save(as_workbook([["Lab", "at", "A1"], ["Ward", "at", "B2"]], hide), "rules.xlsx")
    with pytest.warns(qaprs.InputNotice, match="read the hidden row 2"):
        assert read(rules=rules).fixed == {0: 0, 2: 3}


def test_the_cost_of_moving_each_item_joins_what_was_read(read, save):
    problem = read()
    path = save("item,cost\nWard,30\nLab,10\nX-ray,20\n", "moves.csv")
    assert _io.read_move_costs(path, problem) == [10, 20, 30]
    assert [each.role for each in _io.readings(problem)] == ["flow", "distance", "move cost"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sizes": "Lab,1\nX-ray,1\nWard,1\n"}, "--sizes needs --capacity or --imbalance"),
        ({"capacity": 2, "imbalance": 0.1}, "not both"),
        ({"imbalance": -0.1}, "--imbalance 0.03"),
        ({"imbalance": float("nan")}, "--imbalance 0.03"),
        ({"capacity": "-1"}, "negative"),
        ({"capacity": "A1,1\nA2,-2\nB1,1\nB2,1\n"}, "line 2, column 2: .*'A2' is -2"),
        ({"capacity": "A1,1\nA2,2\nB1,1\n"}, "no capacity for location 'B2'"),
        ({"capacity": "1\n2\n"}, "2 rows, but there are 4 locations"),
        ({"capacity": 9, "sizes": "Lab,1\nXray,1\nWard,1\n"}, "line 2.*did you mean 'X-ray'"),
        ({"capacity": 9, "sizes": "Lab,1\nX-ray,1\nWard,1\nLab,2\n"}, "line 4.*another size"),
        ({"capacity": 9, "sizes": "n,a,b\nLab,1,2\nX-ray,1,2\nWard,1,2\n"}, "'a' and 'b' could"),
        ({"capacity": 2, "sizes": "Lab,1\nX-ray,3\nWard,1\n"}, "'X-ray'.*fits nowhere"),
        ({"near": [("Lab", "Lap", 1)]}, "--near.*did you mean 'Lab'"),
        ({"apart": [("Lab", "lab", 1)]}, "'Lab' twice"),
        ({"apart": [("Lab", "Ward", "far")]}, "'far'"),
        ({"near": ("Lab", "Ward", 1)}, "two items and a distance"),
        ({"rules": "Lab,at,A1\nLab,beside,Ward,3\n"}, "line 2: .*not 'beside'"),
        ({"rules": "Lab,beside,Ward,3\nLab,at,A1\n"}, "line 1: .*not 'beside'"),
        ({"rules": "Lab,near,Ward,12,5\n"}, "line 1, column 4: '12,5' could be one number"),
        ({"rules": "item,rule,with,distance\nLab,near,Ward,1,200\n"}, "line 2.*'1,200' could"),
        ({"rules": "Lab,at,C9\n"}, "line 1: there is no location 'C9'"),
        ({"rules": "Lab,near,Lab,3\n"}, "line 1: .*'Lab' twice"),
        ({"rules": "Lab,near,Ward,\n"}, "line 1: 'near' needs a distance"),
        ({"rules": "Lab,near,Ward,-3\n"}, "line 1: .*at least 0, not -3"),
        ({"rules": "Lab,at,A1,3\n"}, "line 1: 'at' takes no distance"),
        ({"rules": "a,b,1\n"}, "has no rules"),
        ({"linear": "Lab,A1,3\nLab,A1,4\n"}, "line 2.*another cost"),
        ({"linear": "item,location,cost\nLab,A1,3\nLab,A9,4\n"}, "line 3.*no location 'A9'"),
    ],
    ids=lambda value: str(value)[:40].encode("unicode_escape").decode(),
)
def test_what_cannot_be_used_is_named(read, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        read(**options)


def test_an_unknown_name_after_near_is_sought_among_items_and_locations(read):
    message = (
        "line 1: there is no item 'Lift', nor such a location; the items .* locations are 'A1'"
    )
    with pytest.raises(qaprs.InputError, match=message):
        read(rules="Lab,near,Lift,3\n")


@pytest.mark.parametrize("axes", ["x,y", "cx,cy", "Aisle,Floor"])
def test_one_file_gives_the_places_and_the_capacities(save, axes):
    zones = save(f"Zone,{axes},Desks\nA,0,0,3\nB,5,0,1\nC,0,7,2\n", "zones.csv")
    places = {"grid": 3} if axes == "Aisle,Floor" else {"distance": zones}
    problem = qaprs.read_problem(save("a,b,1"), **places, capacity=zones)
    assert problem.capacity.tolist() == [3, 1, 2]


def test_linear_costs_under_shuffled_numbers_from_one_go_by_those_numbers(save):
    costs = save(",3,1,2\na,30,10,20\nb,6,4,5\n", "costs.csv")
    problem = qaprs.read_problem(save("a,b,1"), grid=3, linear=costs)
    assert problem.linear.tolist() == [[10, 20, 30], [4, 5, 6]]


@pytest.mark.parametrize(
    ("flows", "items", "rents"),
    [
        ("0,3,5\n1,3,2\n", "0132", [0, 10, 30, 20]),
        ("4,2,5\n2,3,2\n", "2341", [10, 20, 30, 0]),
        ("4,2,5\n1,3,2\n", "1234", [0, 10, 20, 30]),
        ("b,a,5\nd,c,2\n", "badc", [0, 10, 20, 30]),
    ],
)
@pytest.mark.parametrize("suffix", [".npy", ".mtx", ".npz"])
def test_which_items_the_rows_of_an_array_stand_for(save, tmp_path, suffix, flows, items, rents):
    path, costs = tmp_path / f"rent{suffix}", np.outer(range(0, 40, 10), [1, 0, 0, 0, 2])
    if suffix == ".npy":
        np.save(path, costs)
    else:
        (mmwrite if suffix == ".mtx" else sparse.save_npz)(path, sparse.coo_matrix(costs))
    with pytest.warns(qaprs.InputNotice, match="with no flow|rows were taken as"):
        problem = qaprs.read_problem(save(f"from,to,trips\n{flows}"), grid=5, linear=path)
    assert (problem.items, problem.linear[:, 0].tolist()) == (tuple(items), rents)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"grid": 9, "depot": 0, "flow": "Order,SKU\n1,a\n1,b\n2,a\n"}, "--flow-format groups"),
        ({"locations": "Room,x,y,floor\nA,0,0,1\nB,1,0,1\nC,0,0,2\n"}, "--floor-distance 15"),
        ({"locations": "Room,Wing\nA,E\nB,E\nC,W\n", "metric": "manhattan"}, "metric=None"),
    ],
)
def test_a_refusal_names_the_option_that_works(read_files, options, remedy):
    with pytest.raises(qaprs.InputError, match=f"This works:.*{remedy}"):
        read_files(**options)
