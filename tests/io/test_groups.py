"""Groups from a row for each member, and the columns of a pair. All data is made up."""

import gzip
import warnings

import pandas as pd
import pytest

import qaprs
from qaprs import _io

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice")

ORDERS = "Order,SKU,Qty\n1,bolt,5\n1,nut,2\n2,nut,1\n2,pin,1\n2,cap,9\n2,nut,4\n"
MEANT = [{"bolt", "nut"}, {"nut", "pin", "cap"}]


@pytest.fixture
def read(read_files):
    return lambda flow, **options: read_files(flow=flow, grid=6, flow_format="groups", **options)


def groups_of(problem):
    groups = problem._groups
    spans = zip(groups._starts, groups._starts[1:], strict=False)
    return [{problem.items[item] for item in groups._members[a:b]} for a, b in spans]


@pytest.mark.parametrize(
    "text",
    [
        ORDERS,
        ORDERS.partition("\n")[2],
        gzip.compress(ORDERS.encode()),
        "Guest,Party\nbolt,A\nnut,A\nnut,B\npin,B\ncap,B\n",
        "Family,bolt\nFamily,nut\nB,nut\nB,pin\nB,cap\n",
        "Order,SKU\n1,bolt\n1,nut\nOrder,SKU\n2,nut\n2,pin\n2,cap\n",
        "A bolt\nB nut\nA nut\nB pin\nB cap\n",
        "Order date;Stock code;Invoice no.;Customer\n"
        + "".join(f"2026-01-05;{sku};{n};X\n" for n, group in enumerate(MEANT) for sku in group),
        "Tour,Ware,Menge\n1,bolt,5\n1,nut,2\n2,nut,1\n2,pin,1\n2,cap,9\n",
        pd.DataFrame({"Order": [1, 1, 2, 2, 2], "SKU": ["bolt", "nut", "nut", "pin", "cap"]}),
    ],
)
def test_groups_as_people_keep_them(read, text):
    assert groups_of(read(text)) == MEANT


def test_a_file_of_groups_is_the_problem_that_python_states(read):
    stated = qaprs.Groups([["bolt", "nut"], ["nut", "pin", "cap"]])
    problem = qaprs.Problem(stated, qaprs.Grid(6), depot=0)
    assert read(ORDERS, depot="0").fingerprint == problem.fingerprint


@pytest.mark.parametrize("pair", [("who", "What"), (3, "What")])
def test_the_pair_settles_the_columns_of_groups(read, pair):
    text = "What,Where,Who\nbolt,x,A\nnut,y,A\nnut,x,B\npin,z,B\ncap,x,B\n"
    assert groups_of(read(text, flow_pair=pair)) == MEANT


def test_blanks_are_read_by_the_evidence_and_pointed_out(read):
    with pytest.warns(qaprs.InputNotice, match="read as the name above it"):
        assert groups_of(read("Order,SKU\n1,bolt\n,nut\n2,nut\n,pin\n,cap\n")) == MEANT
    with pytest.warns(qaprs.InputNotice, match=r"line 8, column 1: no group .*\(2 such rows"):
        problem = read(ORDERS + ",rod,1\nn/a,tube,1\n")
    assert (groups_of(problem), problem.m) == (MEANT, 6)
    with pytest.warns(qaprs.InputNotice, match=r"row 8 .*\(no member\)"):
        assert groups_of(read(ORDERS + "Total,,22\n")) == MEANT


def test_only_the_items_of_a_layout_are_kept(read):
    only, sizes = ["CAP", "pin", "nut", "idle"], "bolt,1\nnut,2\npin,3\ncap,4\nidle,5\n"
    with pytest.warns(qaprs.InputNotice, match="left out 3 lines of 8, .* 'bolt' and 'rod'"):
        problem = read(ORDERS + "3,rod,1\n2,rod,1\n", only=only, sizes=sizes, capacity=9)
    assert problem.sizes.tolist() == [4, 3, 2, 5]
    assert problem.items == ("CAP", "pin", "nut", "idle")
    assert groups_of(problem) == [{"nut"}, {"nut", "pin", "CAP"}]
    assert _io.readings(problem)[0].dropped == 3


def test_the_pair_settles_the_columns_of_lists(read_files):
    text = "Origin,Dest,Seller,Buyer,n\nN,S,a,b,4\nS,N,b,c,2\n"
    problem = read_files(
        flow=text,
        distance=text + "N,N,c,a,7\n",
        flow_pair=("Buyer", "Seller"),
        distance_pair=(3, 4),
        mirror=False,
    )
    assert problem.items == ("b", "a", "c")
    assert (problem.flow[0, 1], problem.flow[2, 0], problem.distance[2, 0]) == (4, 2, 7)


@pytest.mark.parametrize(
    "text",
    [
        "Job,At\nP,saw\nQ,weld\nP,weld\nP,pack\nQ,pack\n",
        "Job,Step,At\nP,30,pack\nP,10,saw\nP,20,weld\nQ,10,weld\nQ,20,pack\n",
        "Job,At\nP,saw > weld > pack\nQ,weld > pack\n",
    ],
)
def test_the_pair_settles_the_columns_of_routes(read_files, text):
    warnings.filterwarnings("ignore", ".*each row counts 1")
    problem = read_files(flow=text, grid=3, flow_format="routes", flow_pair=("Job", "At"))
    flows = {
        (problem.items[i], problem.items[j]): n for i, j, n in zip(*problem._entries(), strict=True)
    }
    assert flows == {("saw", "weld"): 1, ("weld", "pack"): 2}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("A,B,C\n1,x,p\n1,y,q\n2,x,p\n", {}, "--flow-pair A B"),
        ("Order,SKU,Article\n1,x,p\n1,y,q\n", {}, "--flow-pair Order SKU"),
        ("Order\n1\n2\n", {}, "groups need two columns"),
        (ORDERS + "3,#N/A,1\n", {}, "line 8, column 2: '#N/A' is a failed formula"),
        (ORDERS, {"flow_pair": ("Order", "Ware")}, "names no column with 'Ware'; .*'SKU'"),
        (ORDERS, {"flow_pair": ("Order", 1)}, "names 'Order' twice"),
        (ORDERS, {"flow_pair": "Order"}, "takes two columns"),
        (ORDERS, {"flow_column": "Qty"}, "quantities play no part"),
        (ORDERS, {"only": ["rod"]}, "none of the layout's items"),
        (ORDERS + "3,a,1\n3,b,1\n", {"depot": 0}, "only 5 locations besides the depot"),
        (gzip.compress(ORDERS.encode())[:-9], {}, "flow.csv is damaged"),
        (gzip.compress(b"0" * (17 << 20)), {}, "would unpack to over 16 MB"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else ascii(value)[:30],
)
def test_what_is_wrong_with_groups_is_named(read, text, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        read(text, **options)


def test_a_depot_must_be_a_location_and_needs_groups(read_files):
    rooms = "Bin,x,y\nGate,0,0\nA,1,0\nB,2,0\nC,3,0\nD,4,0\n"
    with pytest.raises(qaprs.InputError, match=r"--depot.*no location 'Gale'; did you mean 'Gate'"):
        read_files(flow=ORDERS, flow_format="groups", locations=rooms, depot="Gale")
    with pytest.raises(qaprs.InputError, match="--flow-format groups"):
        read_files(flow=ORDERS, locations=rooms, depot="Gate")
