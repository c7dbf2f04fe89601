"""Networks, files of locations, and floors. All data is made up."""

import json
import warnings

import pandas as pd
import pytest

import qaprs
from qaprs import _io

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice")

LINKS = "from,to,metres\na,j,2\nj,b,3\nb,c,4\nc,a,20\n"
BINS = "Bin,Node,Level,x,y\nGate,a,,0,0\nB1,b,1,0,5\nB2,B,2,0,5\nC1,c,1,4,5\n"
ROOMS = "Room,x,y,Floor\nR1,0,0,{}\nR2,3,4,{}\nR3,0,0,{}\n"


def sentence(problem, role):
    return next(each.sentence() for each in _io.readings(problem) if each.role == role)


@pytest.mark.parametrize(
    ("links", "options"),
    [
        (LINKS, {}),
        ("a j 2\nj b 3\nb c 4\nc a 20\nb c 9\n", {}),
        ("Aisle,End,Other,m,s\nx,a,j,2,1\ny,j,b,3,1\nx,b,c,4,1\n", {"distance_column": "m"}),
        ("a j {'weight': 2}\nj b {'weight': 3}\nb c {'weight': 4}\n", {}),
        (json.dumps({"a": {"j": 2}, "j": {"b": 3}, "b": {"c": 4}}) + "\n", {}),
        (pd.DataFrame({"from": [*"ajb"], "to": [*"jbc"], "length": [2.0, 3.0, 4.0]}), {}),
    ],
)
def test_locations_at_the_nodes_of_a_network(read_files, links, options):
    options |= {"distance_pair": ("End", "Other")} if options else {}
    problem = read_files(network=links, locations=BINS, **options)
    assert problem.locations == ("Gate", "B1", "B2", "C1")
    assert problem.distance[1].tolist() == [5, 0, 0, 4]
    assert problem._drawing.tolist() == [[0, 0], [0, 5], [0, 5], [4, 5]]
    assert problem.location_attributes["Level"] == (None, 1, 2, 1)


def test_without_locations_or_their_nodes_the_names_are_the_nodes(read_files):
    assert read_files(network=LINKS).locations == ("a", "j", "b", "c")
    assert read_files(network=LINKS, locations="Bin\nc\na\nb\n").distance[0].tolist() == [0, 9, 4]


def test_one_way_links(read_files):
    with pytest.warns(qaprs.InputNotice, match="'One-way' plays no part.*--one-way"):
        read_files(network="from,to,m,One-way\na,b,1,yes\nb,c,1,no\n")
    assert read_files(network=LINKS, one_way=True).distance[2].tolist() == [24, 26, 0, 4]


@pytest.mark.parametrize(
    ("floors", "crossed"),
    [
        ((1, 2, 4), (1, 3)),
        (("G", "2", "B1"), (2, 1)),
        (("1F", "B1", "B2"), (1, 2)),
        (("Ground floor", "2nd", "Level 1"), (2, 1)),
    ],
)
@pytest.mark.parametrize(("metric", "flat"), [(None, 5), ("manhattan", 7)])
def test_each_floor_crossed_adds_its_distance(read_files, floors, crossed, metric, flat):
    problem = read_files(locations=ROOMS.format(*floors), floor_distance=10, metric=metric)
    assert problem.distance[0].tolist() == [0, flat + 10 * crossed[0], 10 * crossed[1]]
    assert abs(problem._drawing[0, 2] - problem._drawing[1, 2]) == crossed[0]
    assert problem.location_attributes["Floor"] == floors


def test_floors_whose_order_or_distance_is_in_doubt_are_pointed_out(read_files):
    with pytest.warns(qaprs.InputNotice, match="in the order 'G', 'Mezzanine' and '1'"):
        read_files(locations=ROOMS.format("G", "Mezzanine", 1), floor_distance=10)
    with pytest.warns(qaprs.InputNotice, match="the floors are 0 apart"):
        read_files(locations=ROOMS.format(1, 2, 3), floor_distance=0)
    with pytest.warns(qaprs.InputNotice, match="0 apart.*--floor-distance"):
        read_files(distance=ROOMS.format(1, 2, 3))
    with pytest.warns(qaprs.InputNotice, match="has no effect"):
        read_files(locations=ROOMS.format(1, 1, 1), floor_distance=10)
    assert read_files(distance=ROOMS.format(1, 2, 3), floor_distance=2).distance[0, 2] == 4


def test_with_no_coordinates_any_two_are_one_apart(read_files):
    problem = read_files(locations="Table,SEATS,Min_Load\nT1,3,2\nT2,2,\n")
    assert problem.distance.tolist() == [[0, 1], [1, 0]]
    assert (problem.capacity.tolist(), problem.min_load.tolist()) == ([3, 2], [2, 0])
    assert "any two are 1 apart" in sentence(problem, "locations")


def test_beside_distances_the_coordinates_only_serve_the_drawing(read_files):
    distances = ",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n"
    with pytest.warns(qaprs.InputNotice, match="where to draw location 'A'"):
        problem = read_files(distance=distances, locations="name,x,y\nc,9,9\nB,5,0\nA,,\n")
    assert problem.distance[0].tolist() == [0, 1, 2]
    assert problem.coordinates.tolist() == [[5, 0], [5, 0], [9, 9]]
    assert read_files(grid=3, locations="Room,Side\nL,w\nM,w\nR,e\n").locations == ("L", "M", "R")


@pytest.mark.parametrize(
    "text",
    [
        "Rooms\n\nRoom;Capacity;Wing\n;desks;-\nA;2;East\nB;3;West\nTotal;5;\n\nSource: plan\n",
        ",Room,Capacity,Wing\n0,A,2,East\n1,B,3,West\n",
        "Capacity,Room,Wing\n2,A,East\n3,B,West\n5,,\n",
        pd.DataFrame({"Capacity": [2, 3], "Wing": ["East", "West"]}, index=["A", "B"]),
        pd.DataFrame({"Room": [*"AB"], "Capacity": [2, 3], "Wing": ["East", "West"]}, [7, 4]),
    ],
)
def test_a_file_of_locations_as_people_save_it(read_files, text):
    warnings.filterwarnings("ignore", ".*left out row")
    problem = read_files(locations=text)
    assert (problem.locations, problem.capacity.tolist()) == (("A", "B"), [2, 3])
    assert problem.location_attributes["Wing"] == ("East", "West")


def test_a_list_of_names_whose_first_may_be_a_heading_is_pointed_out(read_files):
    with pytest.warns(qaprs.InputNotice, match="line 1 was read as a name; .*locations.csv#2:"):
        assert read_files(locations="Window\nGarden\nBar\n").n == 3


def test_a_location_with_no_capacity_is_a_landmark(read_files):
    with pytest.warns(qaprs.InputNotice, match="location 'Lift' can hold nothing"):
        assert read_files(locations="Room,capacity\nA,2\nB,3\nLift,\n").capacity[2] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": LINKS, "locations": BINS + "D1,d,1,0,0\n"}, "line 6.*'D1' is at no node.*'d'"),
        ({"network": LINKS, "locations": BINS + "D1,,1,0,0\n"}, "line 6.*'D1' is at no node"),
        ({"network": LINKS + "p,q,1\n"}, "network.csv: .*several pieces.*'p'"),
        ({"network": LINKS + "c,z,1\n", "one_way": True}, "network.csv: no path.* from node 'z'"),
        ({"network": LINKS + "c,z,-1\n"}, "line 6: the link from 'c' to 'z' is -1"),
        ({"network": LINKS + "c,z,\n"}, "line 6, column 3: a number is missing"),
        ({"network": LINKS, "metric": "manhattan"}, "--metric does not go with a network"),
        ({"network": LINKS, "floor_distance": 3}, "--floor-distance does not go with a network"),
        ({"network": LINKS, "grid": 4}, "either"),
        ({"grid": 4, "one_way": True}, "it is for --network"),
        ({"grid": 4, "cores": 4}, "it is for --hosts"),
        ({"grid": 4, "locations": BINS + "D,d,1,0,0\n"}, "5 rows, but there are 4 locations"),
        ({"locations": ROOMS.format(1, 2, 2)}, "has 2 floors.*--floor-distance 15"),
        ({"locations": ROOMS.format(1, 2, ""), "floor_distance": 1}, "line 4.*floor is missing"),
        ({"locations": ROOMS.format(1, 2, 2), "floor_distance": -1}, "0 or more"),
        ({"locations": BINS + "B1,b,1,0,0\n"}, "line 6, column 1: the label 'B1' is used twice"),
        ({"locations": "x,y\n0,0\n1,0\n2,0\n"}, "must have each location's name"),
        ({"locations": "A,0,0\nB,1,0\nC,2,0\n"}, "line 1: the columns need headings"),
        ({"locations": "Room,capacity,Seats\nA,3,3\n"}, "'capacity' and 'Seats' could each"),
        ({"locations": "Room,capacity\nA,3\nB,-1\n"}, "line 3, column 2: .*'B' is -1"),
        ({"locations": "Room,Wing\nA,e\nB,e\nC,w\n", "metric": "squared"}, "has no x and y"),
    ],
    ids=lambda value: str(value)[-40:].encode("unicode_escape").decode(),
)
def test_what_is_wrong_with_a_place_is_named(read_files, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        read_files(**options)


def test_levels_that_coordinates_leave_together_get_a_note_unless_they_are_shelves(read_files):
    rooms = ROOMS.replace("Floor", "Level")
    with pytest.warns(qaprs.InputNotice, match="only in 'Level' are 0 apart.* head it 'floor'"):
        assert read_files(locations=rooms.format(1, 1, 2)).distance[0].tolist() == [0, 5, 0]
    assert read_files(locations=rooms.format(1, 2, 1)).distance[0].tolist() == [0, 5, 0]
    orders = {"flow": "Order,SKU\n1,a\n1,b\n", "flow_format": "groups", "depot": "R2"}
    assert read_files(locations=rooms.format(1, 1, 2), **orders).depot == 1


def test_a_file_of_edges_of_which_only_some_have_a_weight_gets_a_note(read_files):
    edges = [
        {"source": "a", "target": "b", "weight": 5},
        {"source": "b", "target": "c", "length": 9},
    ]
    node_link = json.dumps({"nodes": [{"id": node} for node in "abc"], "links": edges}) + "\n"
    for flow in (node_link, "a b {'weight': 5}\nb c {'length': 9}\n"):
        with pytest.warns(qaprs.InputNotice, match="no weight counts 1; if 'length'"):
            assert read_files(flow, grid=3).flow[[0, 1], [1, 2]].tolist() == [5, 1]
