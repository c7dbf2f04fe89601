"""Flows, distances and linear costs as text. All data is made up."""

import numpy as np
import pytest

import qaprs

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice", "ignore:.*no diagonal")

NAMES = ("Café", "007", "NA", "End")
FLOW = [[0, 1200, 3, 4], [5, 0, 6.5, 7], [8, 9, 0, 1], [2, 3, 4, 0]]
CLEAN = ",Café,007,NA,End\nCafé,0,1200,3,4\n007,5,0,6.5,7\nNA,8,9,0,1\nEnd,2,3,4,0\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
CHART = [[0, 3, 5, 9], [3, 0, 4, 7], [5, 4, 0, 2], [9, 7, 2, 0]]


@pytest.fixture
def flows(save):
    return lambda text, name="f.csv", **options: qaprs.read_problem(
        save(text, name), grid="3x3", **options
    )


@pytest.fixture
def distances(save):
    return lambda text, **options: qaprs.read_problem(
        save("from,to\na,b\n", "f.csv"), save(text, "d.txt"), **options
    )


AS_SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "european": EUROPEAN,
    "european thousands": EUROPEAN.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "spaced thousands": EUROPEAN.replace("1200", "1\u202f200 €"),
    "sep line": "sep=;\n" + EUROPEAN,
    "titles": "Trips from, to\nYear,2024\n\n,,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "margin": "".join(f",,{line},\n" for line in CLEAN.splitlines()),
    "corner": "from/to" + CLEAN,
    "no corner": CLEAN[1:],
    "units": CLEAN.replace("End\n", "End\n,t,t,t,t\n", 1),
    "blank diagonal": CLEAN.replace(",0,", ",,").replace(",0\n", ",\n"),
    "dash diagonal": CLEAN.replace(",0,", ",-,").replace(",0\n", ",-\n"),
    "x diagonal": CLEAN.replace(",0,", ",x,").replace(",0\n", ",X\n"),
    "spaces": CLEAN.replace(",", " "),
    "spaces, no diagonal": CLEAN.replace(",0,", ",").replace(",0\n", "\n").replace(",", "  "),
    "spaces, decimal commas": EUROPEAN.replace(";", " "),
    "padded": CLEAN.replace(",", " , "),
    "reordered": ",End,NA,007,Café\nCafé,4,3,1200,-\n007,7,6.5,-,5\nNA,1,-,9,8\nEnd,-,4,3,2\n",
    "column labels": "Café,007,NA,End\n0,1200,3,4\n5,0,6.5,7\n8,9,0,1\n2,3,4,0\n",
    "row labels": CLEAN.partition("\n")[2],
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_matrix_as_people_save_it_gives_the_clean_answer(flows, form):
    problem = flows(AS_SAVED[form], "f.txt")
    assert (problem.items, problem.flow.tolist()) == (NAMES, FLOW)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("0,1,2\n1,0,3\n2,3,0\n", None),
        ("-,1,2\n1,-,3\n2,3,-\n", None),
        ("x 1 2\n1 x 3\n2 3 x\n", None),
        ("Trips\n0 1 2\n1 0 3\n2 3 0\n", None),
        ("Trips per working week\n\n0 1 2\n1 0 3\n2 3 0\n", None),
        ("Trips\n,NA,2,x\nNA,0,1,2\n2,1,0,3\nx,2,3,0\n", ("NA", "2", "x")),
        ("# saved by NumPy\n0.0e+00 1.0e+00 2.0e+00\n1 0 3\n2 3 0\n", None),
        (",0,1,2\n0,0,1,2\n1,1,0,3\n2,2,3,0\n", ("0", "1", "2")),
        ("id,30,10,20\n10,2,0,1\n20,3,1,0\n30,0,2,3\n", ("10", "20", "30")),
        ("   7 8 9\n7 0 1 2\n8 1 0 3\n9 2 3 0\n", ("7", "8", "9")),
        (",01,02,03\n01,,1,2\n02,1,,3\n03,2,3,\n", ("01", "02", "03")),
        (",x,y,z\nx,0,1,2\ny,1,0,3\nz,2,3,0\n", ("x", "y", "z")),
        ('"a b" c d\n"a b" 0 1 2\nc 1 0 3\nd 2 3 0\n', ("a b", "c", "d")),
        ("     a b  c  d e\na b  0  1  2\nc    1  0  3\nd e  2  3  0\n", ("a b", "c", "d e")),
    ],
)
def test_labels_are_told_from_entries(flows, text, items):
    problem = flows(text, "f.txt")
    assert (problem.items, problem.flow.tolist()) == (items, [[0, 1, 2], [1, 0, 3], [2, 3, 0]])


def test_numbers_that_could_be_labels_need_the_option(flows):
    text = ",1,2\n1,,3\n2,3,\n"
    with pytest.raises(qaprs.InputError, match=r"line 1.*--labels.*--no-labels"):
        flows(text)
    assert flows(text, labels=True).flow.tolist() == [[0, 3], [3, 0]]
    assert flows(text, labels=False).flow.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    "matrix",
    [[[0, 1], [1, 0]], FLOW, [[0, 1e9], [-1e-3, 0]], np.arange(900).reshape(30, 30) ** 2],
    ids=["integers", "decimals", "exponents", "rows that run on"],
)
def test_a_matrix_as_numpy_prints_it(read_files, matrix):
    assert np.array_equal(read_files(f"{np.array(matrix)}\n", grid=30).flow, matrix)


def test_a_matrix_that_numpy_has_abridged_is_refused(read_files):
    with pytest.raises(qaprs.InputError, match="no square matrix"):
        read_files(f"{np.arange(1600).reshape(40, 40)}\n", grid=40)


def test_the_smallest_matrices(flows):
    assert flows("\t1\n0\t\n", "f.txt").flow.tolist() == [[0, 1], [0, 0]]
    assert flows("name;10\n10;-\n").items == ("10",)
    assert flows(";2\n3;4\n").flow.tolist() == [[0, 2], [3, 4]]
    assert flows("7").flow.tolist() == [[7]]


def test_blank_flows_are_zero_and_are_not_mirrored(flows):
    assert flows(",a,b,c\na,,1,2\nb,,,3\nc,,,\n").flow.tolist() == [[0, 1, 2], [0, 0, 3], [0] * 3]
    assert flows(",1,2\n,,3\n,,\n").flow.tolist() == [[0, 1, 2], [0, 0, 3], [0] * 3]


def test_totals_and_footnotes_are_left_out_with_a_notice(flows):
    with pytest.warns(qaprs.InputNotice, match="Total|Source"):
        problem = flows(",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3\nSource: made up\n")
    assert (problem.items, problem.flow.tolist()) == (("a", "b"), [[0, 1], [2, 0]])


def test_code_pages_are_never_guessed_silently(flows):
    with pytest.warns(qaprs.InputNotice, match="Café.*--encoding"):
        assert flows(CLEAN.encode("cp1252")).items == NAMES
    for name, page in [("Склад", "cp1251"), ("倉庫", "cp932")]:
        data = CLEAN.replace("Café", name).encode(page)
        with pytest.raises(qaprs.InputError, match=r"line 1.*--encoding"):
            flows(data)
        assert flows(data, encoding=page).items[0] == name


@pytest.mark.parametrize("text", ["a;b;1.200\nb;c;3", "a;b;1,200\nb;c;3", "a\tb\t1.200\nb\tc\t3"])
def test_a_mark_that_could_group_thousands_needs_the_option(flows, text):
    with pytest.raises(qaprs.InputError, match=r"line 1.*--decimal"):
        flows(text)
    assert {flows(text, decimal=mark).flow[0, 1] for mark in ".,"} == {1.2, 1200}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,amount\na,b,5\nb,c,2\n",
        "a,b,5\nb,c,2\n",
        "a b 5\nb c 2\n",
        "Trips from, to\n\nQuelle;Ziel;Menge\na;b;5\nb;c;2\n",
        "Year,2024\nQuelle,Ziel,Menge\na,b,5\nb,c,2\n",
        "Trips per day,To dept,From dept\n5,b,a\n2,c,b\n",
        ",source,target,weight,remark\n0,a,b,5,ok\n1,b,c,2,\n",
        "from,to,amount\na,b,5\nfrom,to,amount\nb,c,2\n",
        "from,to\n" + "a,b\n" * 5 + "b,c\n" * 2,
    ],
)
def test_lists_of_flows(flows, text):
    problem = flows(text)
    assert problem.items == ("a", "b", "c")
    assert problem.flow.tolist() == [[0, 5, 0], [0, 0, 2], [0, 0, 0]]


def test_a_total_is_not_a_location(distances):
    with pytest.warns(qaprs.InputNotice, match="Total"):
        assert distances("name,x,y\nA,0,0\nB,1,2\nTotal,1,2\n").locations == ("A", "B")


def test_a_list_says_what_it_had_to_decide(flows):
    with pytest.warns(qaprs.InputNotice, match="line 2.*added up"):
        assert flows("a,b,1\na,b,2\n").flow[0, 1] == 3
    with pytest.warns(qaprs.InputNotice, match="'007' and '7' were read as different"):
        assert flows("from,to\n007,b\nb,7\n").m == 3
    assert flows("10 2 5\n2 1 1\n1 10 1\n2 10 1\n").items == ("1", "2", "10")
    with pytest.raises(qaprs.InputError, match=r"3 x 3 matrix.*format matrix.*format list"):
        flows("1 2 5\n2 3 1\n3 1 1\n")
    assert flows("1 2 5\n2 3 1\n3 1 1\n", flow_format="matrix").flow[0, 0] == 1
    assert flows("1 2 5\n2 3 1\n3 1 1\n", flow_format="list").flow[0, 1] == 5


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C,D\nA,0,,,\nB,3,0,,\nC,5,4,0,\nD,9,7,2,0\n",
        ",A,B,C,D\nA,,3,5,9\nB,,,4,7\nC,,,,2\nD,,,,\n",
        ",A,B,C,D\nA\nB,3\nC,5,4\nD,9,7,2\n",
        ",D,C,B,A\nA,9,5,3,-\nB,7,4,-,-\nC,2,-,-,-\nD,-,-,-,-\n",
        ",A,B,C,D\nA,0,3,5,9\nB,0,0,4,7\nC,0,0,0,2\nD,0,0,0,0\n",
        ",A,B,C\nB,3,,\nC,5,4,\nD,9,7,2\n",
        ",B,C,D\nA,3,5,9\nB,,4,7\nC,,,2\n",
        "A B C D\nA 0 3 5 9\nB 0 4 7\nC 0 2\nD 0\n",
        "A\nB 3\nC 5 4\nD 9 7 2\n",
        "0\n3 0\n5 4 0\n9 7 2 0\n",
        "3\n5 4\n9 7 2\n",
        "3 5 9\n4 7\n2\n",
        ",3,5,9\n,,4,7\n,,,2\n,,,\n",
        ",,,\n3,,,\n5,4,,\n9,7,2,\n",
        "from,to,km\nA,B,3\nA,C,5\nA,D,9\nB,C,4\nD,B,7\nC,D,2\n",
    ],
)
def test_one_triangle_of_distances_is_symmetric_with_a_notice(distances, text):
    with pytest.warns(qaprs.InputNotice, match="symmetric"):
        problem = distances(text)
    assert problem.distance.tolist() == CHART
    assert problem.locations == (tuple("ABCD") if "A" in text else None)
    assert distances(text, mirror=False).distance.sum() * 2 == np.sum(CHART)


@pytest.mark.parametrize(
    ("metric", "expected"),
    [(None, 5), ("manhattan", 7), ("chebyshev", 4), ("squared", 25), ("Euclidean", 5)],
)
@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nA,1,-1\nB,4,3\n",
        "A,1,-1\nB,4,3\nC,0,0\n",
        "Y (m);X (m);Area;Room\n-1;1;20;A\n3;4,0;9;B\n",
    ],
)
def test_coordinates_under_each_metric(distances, text, metric, expected):
    problem = distances(text, metric=metric)
    assert (problem.locations[:2], problem.distance[0, 1]) == (("A", "B"), expected)
    assert problem.coordinates[:2].tolist() == [[1, -1], [4, 3]]


def test_latitudes_and_longitudes_give_kilometres(distances):
    quarter = distances("name,lat,lon\nA,0,0\nB,0,90\nC,90,0\n").distance
    assert quarter[np.triu_indices(3, 1)] == pytest.approx(10007.56, abs=0.01)


def test_a_grid_counts_row_by_row(save):
    problem = qaprs.read_problem(save("a,b,1"), grid=(2, 3), fixed={"a": "4"})
    assert (problem.distance[0].tolist(), problem.fixed) == ([0, 1, 2, 1, 2, 3], {0: 4})


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3\n4,5,6\n",
        ",P,Q,R\na,1,2,3\nb,4,5,6\n",
        "Rent\nitem;R;P;Q\nb;6;4;5\na;3;1;2\n",
        "R,P,Q\n3,1,2\n6,4,5\n",
        "b,4,5,6\na,1,2,3\n",
    ],
)
def test_linear_costs_are_aligned_by_label(save, text):
    files = save(",a,b\na,0,1\nb,1,0", "f.csv"), save("name,x,y\nP,0,0\nQ,1,0\nR,2,0", "d.csv")
    assert qaprs.read_problem(*files, linear=save(text)).linear.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_linear_costs_can_add_an_item_with_no_flow_and_number_their_columns(save):
    costs = save("item,2,1,0\nc,9,8,7\nb,6,5,4\na,3,2,1\n")
    with pytest.warns(qaprs.InputNotice, match="added 'c', with no flow"):
        problem = qaprs.read_problem(save("a,b,1", "f.csv"), grid="1x3", linear=costs)
    assert (problem.items, problem.locations) == (("a", "b", "c"), None)
    assert problem.linear.tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


def test_constraints_are_taken_as_typed(flows):
    problem = flows(CLEAN, fixed=[("007", "8"), ("café", 0)], forbidden={"NA": [1, 2]})
    assert problem.fixed == {0: 0, 1: 8}
    assert np.argwhere(~problem.allowed).tolist() == [[2, 1], [2, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (CLEAN.replace("6.5", "six"), "line 3, column 4: 'six' is not a number"),
        (CLEAN.replace("6.5", "inf"), "line 3, column 4.*finite"),
        (CLEAN.replace(",6.5", ""), "line 3: this row has 3 entries"),
        (CLEAN.replace("6.5", "6,5"), "line 3: this row has 5 entries"),
        (CLEAN.replace("\nNA", "\nNB"), "only the rows have 'NB'; only the columns have 'NA'"),
        (CLEAN.replace("\nNA", "\nEnd"), "line 5, column 1: the label 'End' is used twice"),
        (CLEAN.rpartition("End,2")[0], "only the columns have 'End'"),
        (CLEAN.replace("\nNA", '\n"NA'), "line 4: a quotation mark"),
        (EUROPEAN.replace("1200", "1.5"), "line 3, column 4.*decimal mark"),
        ("0,1,2,5,7,3\n3,0,4,1,1,2\n", "2 rows and 6 columns it is no square matrix"),
        ("from,to,amount\na,b,n/a\nb,c,1\n", "line 2, column 3: 'n/a'"),
        ("a,b,n/a\nb,c,1\n", "line 1, column 3: 'n/a'"),
        ("a,b,\nb,c,1\n", "line 1, column 3: a number is missing"),
        ("from,to,amount\na,b,1,5\n", "line 2: there are 4 cells"),
        ("from,to,amount\na,,1\n", "line 2, column 2: the name is missing"),
        ("from,to,may,june\na,b,1,2\n", "columns 3 and 4 could each be the amount"),
        ("name,x,y\nA,0,0\nB,1,0\nC,2,0\n", "nothing shows where the flows are"),
        (f"a,b,{2**62}\na,b,{2**62}\n", "line 2.*64 bits"),
        ("".join(f"a{i},b{i},1\n" for i in range(2501)), "5,002 items, but .* only 9"),
        ("1," * 6000, "6,000 columns.*limit"),
    ],
    ids=lambda value: value[:30].encode("unicode_escape").decode(),
)
def test_damaged_flows_are_refused_with_the_place(flows, text, message):
    with pytest.raises(qaprs.InputError, match=message):
        flows(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",A,B,C\nA,0,1,\nB,1,0,2\nC,,2,0\n", {}, "no distance from 'A' to 'C'"),
        ("from,to,km\nA,B,1\nA,B,2\n", {}, "line 3.*another distance"),
        ("0,1\n1,0\n", {"metric": "manhattan"}, "--distance-format coordinates"),
        ("name,x,y\nA,0,0\nA,1,1\n", {}, "line 3.*twice"),
        ("name,x,y\nA,0,0\n", {}, "2 items, but .* only 1"),
        ("name,x,y\nA,-1e308,0\nB,1e308,0\n", {}, "too large"),
        ("name,lat,lon\nA,0,0\nB,91,0\n", {}, "line 3.*latitude"),
        ("from,to,km\n" + "".join(f"a{i},b{i},1\n" for i in range(2501)), {}, "5,002.*limit"),
        ("0,1\n1,0\n", {"metric": "taxi"}, "manhattan"),
        ("0,1\n1,0\n", {"encoding": "base64"}, "no encoding"),
        ("0,1\n1,0\n", {"grid": "2x2"}, "either"),
    ],
    ids=lambda value: str(value)[:30].encode("unicode_escape").decode(),
)
def test_unusable_distances_are_refused(distances, text, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        distances(text, **options)


@pytest.mark.parametrize(
    ("grid", "message"), [("99999x99999", "limit"), ("0x4", "such as"), ("4x", "such as")]
)
def test_unusable_grids_are_refused(save, grid, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_problem(save("a,b,1"), grid=grid)


@pytest.mark.parametrize("header", ["Trips,Distance", "amount,km", "Trips per day,Length (m)"])
def test_one_list_can_hold_both_flows_and_distances(save, header):
    path = save(f"From,To,{header}\na,b,5,70\nb,a,6,80\n")
    problem = qaprs.read_problem(path, path)
    assert problem.flow.tolist() == [[0, 5], [6, 0]]
    assert problem.distance.tolist() == [[0, 70], [80, 0]]


def test_flows_and_distances_are_never_taken_for_each_other(flows, distances):
    assert flows("from,to,pallets,distance\na,b,5,70\n").flow[0, 1] == 5
    with pytest.raises(qaprs.InputError, match="This works: --distance-column minutes"):
        distances("from,to,trips,minutes\na,b,5,70\n")


@pytest.mark.parametrize(
    "text",
    [
        "A\n3,B\n5,4,C\n9,7,2,D\n",
        "Miles by road\n\nA;;;\n3;B;;\n5;4;C;\n9;7;2;D\n",
        "A,3,5,9\n,B,4,7\n,,C,2\n,,,D\n",
        "A\n3 B\n5 4 C\n9 7 2 D\n",
    ],
)
def test_a_chart_may_have_its_names_down_the_diagonal(distances, text):
    with pytest.warns(qaprs.InputNotice, match="symmetric"):
        problem = distances(text)
    assert (problem.locations, problem.distance.tolist()) == (tuple("ABCD"), CHART)


def test_a_stray_to_in_a_heading_does_not_reverse_the_flows(flows):
    problem = flows("To room,From room,Trips to date\nb,a,5\n")
    assert (problem.items, problem.flow.tolist()) == (("a", "b"), [[0, 5], [0, 0]])


def test_locations_are_named_by_a_column_without_repeats(distances):
    assert distances("Wing,Office,x,y\nEast,a,0,0\nEast,b,3,4\n").locations == ("a", "b")


def test_a_first_row_that_counts_like_labels_is_a_question(distances):
    text = "0,101,102,103\n101,0,5,7\n102,5,0,2\n103,7,2,0\n"
    with pytest.raises(qaprs.InputError, match=r"line 1.*--labels.*--no-labels"):
        distances(text)
    assert (distances(text, labels=True).n, distances(text, labels=False).n) == (3, 4)
    assert distances("0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0\n").n == 4


def test_two_points_that_could_be_a_matrix_are_a_question(distances):
    with pytest.raises(qaprs.InputError, match=r"2 x 2 matrix.*coordinates"):
        distances("1,1\n4,5\n")
    assert distances("1,1\n4,5\n", distance_format="coordinates").distance[0, 1] == 5
    assert distances("0,3\n3,0\n").distance[0, 1] == 3
