"""Files of items, several resources, today's layout and rules on columns. All data is made up."""

import pickle
from functools import partial

import pandas as pd
import pytest

import qaprs
from qaprs import _io

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice")

ROOMS = "Room,x,y,Wing\nA1,0,0,East\nA2,10,0,East\nB1,0,10,West\nB2,10,10,West\n"
TEAMS = "Team,Kind\nWard,care\nLab,test\nX-ray,test\n"


@pytest.fixture
def read(read_files):
    return partial(read_files, locations=ROOMS)


def resources(problem):
    found = problem._constraints.packing.resources
    return {each.name: (each.sizes.tolist(), each.capacity.tolist()) for each in found}


def test_the_file_orders_the_items_and_may_add_some(read):
    problem = read(items="Team,Code,Staff\nward,007,3\nLab,12,2.5\nX-ray,9,\nShop\n")
    assert problem.items == ("ward", "Lab", "X-ray", "Shop")
    assert (problem.flow[1, 2], problem.flow[2, 0], problem.flow.sum()) == (5, 2, 7)
    assert problem.item_attributes["Code"] == ("007", "12", "9", None)
    assert problem.item_attributes["Staff"] == (3, 2.5, None, None)


def test_an_item_that_the_file_lacks_is_kept_and_pointed_out(read):
    with pytest.warns(qaprs.InputNotice, match="no row for item 'X-ray'"):
        problem = read(items="No,Team,Kind\n1,Ward,care\n2,Lab,test\n")
    assert problem.item_attributes["Kind"] == ("care", "test", None)


def test_items_without_labels_go_by_number_or_take_the_names(read):
    matrix = "0,1,2\n1,0,3\n2,3,0\n"
    assert read(flow=matrix, items=TEAMS).items == ("Ward", "Lab", "X-ray")
    numbered = read(flow=matrix, items="item,Kind\n2,c\n0,a\n1,b\n")
    assert numbered.item_attributes["Kind"] == ("a", "b", "c")


def test_values_that_differ_only_in_case_are_one(read):
    with pytest.warns(qaprs.InputNotice, match="'test' and 'Test' were read as one"):
        problem = read(items=TEAMS + "Shop,Test\n")
    assert problem.item_attributes["Kind"] == ("care", "test", "test", "test")


def test_sizes_count_only_with_a_capacity(read):
    items = "Team,Size\nLab,2\nX-ray,\nWard,3\n"
    with pytest.warns(qaprs.InputNotice, match="line 3, column 2: a blank 'Size' counts 1"):
        assert read(items=items, capacity="4", min_load="2").sizes.tolist() == [2, 1, 3]
    with pytest.warns(qaprs.InputNotice, match="unused without --capacity"):
        assert read(items=items).capacity is None


def test_sizes_in_letters_are_only_an_attribute(read):
    with pytest.warns(qaprs.InputNotice, match="no numbers, so each counts 1"):
        problem = read(items="Team,Size\nLab,S\nX-ray,M\nWard,XL\n", capacity=2)
    assert problem.item_attributes["Size"] == ("S", "M", "XL")


def test_a_column_that_may_be_the_sizes_is_pointed_out(read):
    items = "Team,Age,Desks\nLab,9,2\nX-ray,9,1\nWard,8,3\n"
    with pytest.warns(qaprs.InputNotice, match="counts 1 .* if 'Desks' is its size"):
        assert read(items=items, capacity=4).sizes.tolist() == [1, 1, 1]
    problem = read(items=items.replace("Desks", "Seats"), locations="Table,Seats\nA,3\nB,4\n")
    assert resources(problem) == {"Seats": ([2, 1, 3], [3, 4])}


def test_least_loads_from_a_file(read):
    problem = read(capacity=3, min_load="B2,1\nA1,2\nA2,0\nB1,3\n")
    assert problem.min_load.tolist() == [2, 0, 3, 1]


SIZES = "name,floor,Volume,weight (kg),ID\nWard,1,3,30,7\nLab,1,1,10,8\nX-ray,2,2,20,9\n"
LIMITS = (
    "name,Floor,Max weight (kg),volume,ID\nA1,1,50,4,1\nB1,1,70,6,3\nA2,1,60,5,2\nB2,1,80,7,4\n"
)


@pytest.mark.parametrize("framed", [False, True])
def test_the_columns_that_sizes_and_capacities_share_are_the_resources(read, save, framed):
    files = [save(SIZES, "s.csv"), save(LIMITS, "c.csv")]
    sizes, capacity = map(pd.read_csv, files) if framed else files
    problem = read(sizes=sizes, capacity=capacity)
    assert resources(problem) == {
        "Volume": ([1, 2, 3], [4, 5, 6, 7]),
        "weight (kg)": ([10, 20, 30], [50, 60, 70, 80]),
    }
    said = [each.sentence() for each in _io.readings(problem) if each.role == "sizes"]
    assert 'resources "Volume" and "weight (kg)"; left out: columns "floor" and "ID"' in said[0]


def test_a_doubtful_column_of_items_and_locations_is_a_resource_only_with_a_note(read):
    items = "Height,Team,size,Aisle,x\n5,Lab,1,1,0\n6,X-ray,2,2,0\n7,Ward,3,2,0\n"
    locations = "Room,x,y,Aisle,capacity,Height\nA,0,0,1,4,9\nB,1,0,2,4,20\n"
    with pytest.warns(qaprs.InputNotice, match="both have 'Height', so"):
        problem = read(items=items, locations=locations)
    assert resources(problem) == {"size": ([1, 2, 3], [4, 4]), "Height": ([5, 6, 7], [9, 20])}


def test_a_shared_floor_changes_nothing(read):
    sizes = "name,floor,size\nLab,1,1\nX-ray,1,2\nWard,2,3\n"
    capacity = "name,floor,capacity\nA1,1,4\nA2,1,4\nB1,2,4\nB2,2,4\n"
    plain = read(sizes=[1, 2, 3], capacity=4)
    assert read(sizes=sizes, capacity=capacity).fingerprint == plain.fingerprint


def test_today_has_the_locations_and_the_costs_of_moving(read):
    problem = read(items="Team,Location,Move cost\nLab,b2,10\nX-ray,A1,\nWard,A2,2.5\n")
    today = qaprs.today(pickle.loads(pickle.dumps(problem)))
    assert (today["initial"].tolist(), today["move_cost"]) == ([3, 0, 1], [10, 0, 2.5])
    assert len(qaprs.solve(problem, **today, max_moves=1, threads=1).moves) == 1
    assert qaprs.today(read(items=TEAMS)) == {}


def test_a_new_item_starts_where_it_has_room_and_is_allowed_and_moves_for_nothing(read):
    items = "Team,size,location,move cost\nLab,2,A1,5\nX-ray,2,,5\nWard,1,,5\n"
    problem = read(items=items, capacity=3, forbidden=[("X-ray", "A2")])
    with pytest.warns(qaprs.InputNotice, match="no location for items 'X-ray' and 'Ward'"):
        today = qaprs.today(problem)
    assert (today["initial"].tolist(), today["move_cost"]) == ([0, 2, 0], [5, 0, 0])


def test_locations_in_another_building_are_not_todays_layout(read):
    with pytest.warns(qaprs.InputNotice, match="names none of the locations"):
        assert qaprs.today(read(items="Team,location\nLab,Old 1\nX-ray,Old 2\nWard,\n")) == {}


@pytest.mark.parametrize(
    "rules",
    [
        "item,rule,with,distance\nkind=test,Same Wing,,\nward,near,b2,10\nLab,not at,Wing=West,\n"
        "Lab,costs at,A1,-2\n",
        "Kind=test same Wing\nWard near B2 10\nLab not at Wing=West\nLab costs at A1 -2\n",
    ],
)
def test_rules_on_columns_are_those_that_python_states(read, rules):
    plain = read(items=TEAMS)
    rows = [("Kind=test", "same Wing"), ("Ward", "near", "B2", 10)]
    rows += [("Lab", "not at", "Wing=West"), ("Lab", "costs at", "A1", -2)]
    stated = qaprs.Problem(**plain._arguments() | {"rules": rows})
    assert read(items=TEAMS, rules=rules).fingerprint == stated.fingerprint != plain.fingerprint


def test_a_number_that_could_be_an_item_or_a_location_is_the_item(read):
    rooms = "Room,x,y\n1,0,0\n2,1,0\n30,2,0\n"
    with pytest.warns(qaprs.InputNotice, match="line 1: '2' was read as an item.*location=2"):
        assert read(locations=rooms, rules="Lab,near,2,1\n").near == [(0, 2, 1)]
    problem = read(locations=rooms, rules="Lab,near,location=2,0\nWard,near,30,0\n")
    assert [rule.locations.tolist() for rule in problem._constraints.stated] == [[1], [2]]


def test_a_file_of_rules_needs_only_the_columns_that_it_uses(read):
    problem = read(items=TEAMS, rules="item,rule\nKind=test,different Wing\n")
    assert [rule.kind for rule in problem._constraints.stated] == ["different"]


def test_forbidden_places_and_choices_among_many_locations(read_files):
    rules = "Lab,at,7\nLab,at,9000\n"
    problem = read_files(grid="100x100", rules=rules, forbidden=[("Lab", 7)])
    assert qaprs.solve(problem, time_limit=0.2, threads=1).assignment["Lab"] == 9000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rules": "Lab,at,A1\nSort=test,at,A2\n"}, "rules.csv, line 2: .*'Sort'"),
        ({"rules": "Kind=rest,at,A2\n"}, "rules.csv, line 1: .*'rest'"),
        ({"rules": "Lab,at,Wing=North\n"}, "line 1: .*'North'"),
        ({"rules": "Kind=test,same Storey\n"}, "line 1: .*'Storey'"),
        ({"rules": "Kind=test,same Wing,,3\n"}, "line 1: 'same' takes no distance"),
        ({"items": TEAMS + "Lab,care\n"}, "line 5, column 1: the label 'Lab' is used twice"),
        ({"items": "Team,Kind\nShop,a\nCafe,b\n"}, "a row for none of the items"),
        ({"items": "Lab,test\nWard,care\nX-ray,test\n"}, "the columns need headings"),
        ({"items": "Team,Kind,Kind\nLab,a,b\nWard,a,b\nX-ray,a,b\n"}, "two columns are headed"),
        ({"items": "Team,location\nLab,A1\nWard,A3\nX-ray,\n"}, "line 3, column 2: .*'A3'"),
        ({"items": "Team,size\nLab,1\nWard,2\n", "capacity": 5}, "no 'size' for item 'X-ray'"),
        ({"sizes": SIZES, "capacity": LIMITS.replace("kg", "t")}, "in 't', but others are in 'kg'"),
        ({"sizes": SIZES, "capacity": LIMITS.replace("70", "")}, "line 3, column 3: .* missing"),
        ({"min_load": 2}, "capacity"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_what_is_wrong_with_items_or_rules_is_named(read, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        read(**{"items": None if "sizes" in options else TEAMS} | options)


def test_a_limit_that_matches_nothing_gets_the_heading_that_would_count(read):
    items = "Team,Volume,Weight\nLab,1,500\nX-ray,2,2\nWard,1,1\n"
    bins = "Bin,Volume,Max load\nA,9,10\nB,9,900\n"
    with pytest.warns(qaprs.InputNotice, match="'Max load' sets no limit.* head it 'Max Weight'"):
        assert list(resources(read(items=items, locations=bins))) == ["Volume"]
    problem = read(items=items, locations=bins.replace("load", "Weight"))
    assert resources(problem)["Weight"] == ([500, 2, 1], [10, 900])
    tables = "Table,Seats,Minimum\nA,3,2\nB,2,1\n"
    with pytest.warns(qaprs.InputNotice, match="'Minimum' sets no limit.* head it 'min load'"):
        assert read(locations=tables).min_load is None
    assert read(locations=tables.replace("Minimum", "min load")).min_load.tolist() == [2, 1]
