"""The flags that describe a problem, and what `info` says was read."""

from pathlib import Path

import pytest

import qaprs

TRIPS = (
    "Trips\nDate,From,To,Trips per week\n1.3.2026,[b]Saw,Weld,5\n2.3.2026,Weld,Pack,9\nAll,,,14\n"
)


def test_info_says_what_was_read_and_shows_names_and_the_heaviest_flows(cli):
    Path("t.csv").write_text(TRIPS)
    lines = cli("info", "--flow", "t.csv", "--grid", "2x2").out.splitlines()
    assert lines[:2] == [
        't.csv: 2 flows among 3 items, from "From" and "To", amount "Trips per week"; '
        'left out: row 5 (a total), column "Date" (not needed)',
        "the 2x2 grid: 4 locations, manhattan distances",
    ]
    plan = lines.index("Plan")
    facts = dict(line.split(maxsplit=1) for line in lines[2:plan])
    assert facts["Presolve"] == "nothing to reduce"
    assert lines[plan + 1 :] == ["  dense search, in i16"]
    assert facts["Items"] == "[b]Saw, Weld, Pack"
    assert facts["Heaviest"] == "Weld to Pack: 9; [b]Saw to Weld: 5"


def test_json_has_the_rows_and_columns_used_and_left_out(cli):
    Path("t.csv").write_text(TRIPS)
    flow, grid = cli("info", "--flow", "t.csv", "--grid", "2x2", "--json")["read"]
    assert (flow["role"], flow["kind"], flow["rows"], grid["kind"]) == (
        "flow",
        "list",
        [3, 4],
        "grid",
    )
    assert flow["columns"] == {"from": "From", "to": "To", "amount": "Trips per week"}
    assert flow["left_out"][0] == {"row": 5, "text": "All 14", "why": "a total"}


@pytest.mark.parametrize(
    "places",
    [["--grid", "3x4", "--wrap"], ["--hierarchy", "3:4@0:7"], ["--distance", "rooms.csv"]],
)
def test_computed_distances_are_described_as_their_matrix_would_be(cli, places):
    fields = cli("info", "--flow", "trips.csv", *places, "--json")["distance"]
    options = {places[0][2:]: places[1], "wrap": "--wrap" in places}
    matrix = qaprs.read_problem("trips.csv", **options).distance
    assert fields == {
        "symmetric": True,
        "density": pytest.approx((matrix > 0).mean()),
        "min": 0,
        "max": matrix.max(),
    }


def test_a_large_problem_is_described_without_its_matrices(cli):
    Path("g.mtx").write_text(
        "%%MatrixMarket matrix coordinate real symmetric\n300000 300000 1\n9 2 4\n"
    )
    fields = cli("info", "--flow", "g.mtx", "--grid", "100x100x10", "--imbalance", "0.5", "--json")
    assert (fields["m"], fields["distance"]["max"], fields["capacity"]["max"]) == (300_000, 207, 4)
    assert (fields["flow"]["symmetric"], fields["heaviest_flows"]) == (True, [[1, 8, 4], [8, 1, 4]])


def test_capacities_and_rules_apply_to_an_instance_too(cli):
    Path("r.csv").write_text("item,rule,with,distance\n0,at,3,\n1,apart,2,5\n")
    Path("s.csv").write_text("".join(f"{item},{1 + item % 2}\n" for item in range(10)))
    added = ["--capacity", "3", "--sizes", "s.csv", "--rules", "r.csv", "--near", "4", "5", "0"]
    fields = cli("info", "tai10a", *added, "--json")
    assert (fields["fixed"], fields["near"], fields["apart"], fields["sizes"]["total"]) == (
        1,
        1,
        1,
        15,
    )
    assert [each["role"] for each in fields["read"]] == ["sizes", "rules"]
    assert "--flow" in cli("info", "tai10a", "--wrap", status=2).err


@pytest.mark.parametrize("given", [["--rules", "r.csv"], ["--sizes", "r.csv#A1:B9"]])
def test_the_output_replaces_no_input(cli, given):
    text = "item,rule,with\n" if given[0] == "--rules" else "".join(f"{i},1\n" for i in range(9))
    Path("r.csv").write_text(text)
    Path("f.csv").write_text("0,0,0,0,0,0,0,0,0\n" * 9)
    problem = ["--flow", "f.csv", "--grid", "9", "--capacity", "1", *given]
    assert "overwrite" in cli("solve", *problem, "--output", "r.csv", status=2).err
    assert Path("r.csv").read_text() == text


def test_the_workbook_of_a_plan_reads_back_as_a_layout(cli):
    problem = ["--flow", "trips.csv", "--distance", "rooms.csv", "--json"]
    plan = ["--algo", "vkls", "--runs", "2", "--initial", "current.csv", "--output", "plan.xlsx"]
    assert cli("solve", *problem, *plan)["cost"] == cli("eval", *problem, "plan.xlsx")["cost"]


BINS = "Bin,x,y\nGate,0,0\n" + "".join(f"B{at},{at},0\n" for at in range(1, 5))
ORDERS = ("--flow-format", "groups", "--locations", "bins.csv", "--depot", "Gate")


@pytest.mark.parametrize("saved", ["plan.csv", "plan.json", "plan.xlsx"])
def test_a_plan_is_judged_on_other_days_orders(cli, saved):
    """They lack two of its goods, and have more new ones than there are bins."""
    Path("bins.csv").write_text(BINS)
    Path("first.csv").write_text("Order,SKU\n1,a\n2,a\n3,a\n4,a\n5,b\n6,b\n7,b\n8,c\n9,c\n10,d\n")
    Path("later.csv").write_text("Order,SKU\n1,c\n2,c\n2,a\n2,x\n3,x\n3,y\n3,z\n")
    Path("today.csv").write_text("SKU,Bin\nc,B4\ngone,B2\na,B1\nb,B3\n")
    cli("solve", "--flow", "first.csv", *ORDERS, "--runs", "2", "--threads", "1", "--output", saved)
    command = ["eval", "--flow", "later.csv", *ORDERS, saved, "--initial", "today.csv"]
    found = cli(*command, "--json")
    assert found["assignment"] == {"a": "B1", "b": "B2", "c": "B3", "d": "B4"}
    assert (found["mean_tour"], found["abc_mean_tour"], found["initial_mean_tour"]) == (6, 3, 8)
    assert found["lines_left_out"] == 4
    printed = cli(*command)
    assert "6, against 8 today and 3 with the most picked nearest" in printed.out
    assert "ABC ranks the items by these very orders" in printed.out
    assert "left out 4 lines of 7" in printed.err


def test_moves_are_counted_from_the_locations_in_a_file_of_items(cli):
    given = ["--flow", "trips.csv", "--locations", "rooms.csv", "--max-moves", "2"]
    found = cli("solve", *given, "--items", "current.csv", "--threads", "1", "--json")
    same = cli("solve", *given, "--initial", "current.csv", "--threads", "1", "--json")
    assert len(found["moves"]) == 2
    assert (found["initial_cost"], found["cost"]) == pytest.approx(
        (same["initial_cost"], same["cost"])
    )
    assert "or a column 'location' in --items" in cli("solve", *given, status=2).err


@pytest.mark.parametrize("flag", ["--items", "--locations"])
def test_no_output_overwrites_a_file_of_items_or_locations(cli, flag):
    command = ["solve", "--flow", "trips.csv", "--grid", "3x3", flag, "current.csv"]
    assert "would overwrite" in cli(*command, "--output", "current.csv", status=2).err


CHAIN = "from,to,trips\nSaw,Weld,5\nWeld,Pack,2\n"
STILL = ("--grid", "6", "--initial", "now.csv", "--max-moves", "0", "--runs", "1", "--json")


@pytest.mark.parametrize("saved", ["plan.csv", "plan.json", "plan.xlsx", "plan.sln"])
@pytest.mark.parametrize(
    ("flows", "form"),
    [
        (CHAIN, "list"),
        (",Saw,Weld,Pack\nSaw,0,5,0\nWeld,0,0,2\nPack,0,0,0\n", "matrix"),
        ("Order,SKU\n1,Saw\n1,Weld\n2,Weld\n2,Pack\n", "groups"),
    ],
    ids=["list", "matrix", "groups"],
)
def test_a_start_may_hold_an_idle_item_and_lack_a_new_one(cli, flows, form, saved):
    Path("f.csv").write_text(flows)
    Path("now.csv").write_text("Team,Room\nStore,0\nSaw,4\nWeld,1\n")
    given = ["--flow", "f.csv", "--flow-format", form]
    found = cli("solve", *given, *STILL, "--output", saved)
    assert found["assignment"] == {"Saw": 4, "Weld": 1, "Pack": 2, "Store": 0}
    judged = cli("eval", *given, *STILL[:4], saved, "--json")
    assert judged["assignment"] == found["assignment"]
    assert judged["initial_cost"] == judged["cost"] == found["cost"]


@pytest.mark.parametrize(
    ("rows", "layout"), [("0,3\n1,0\n2,5\n", [3, 0, 5]), ("0,0\n", [0, 1]), ("0,0\n1,\n", [0, 1])]
)
def test_a_start_for_numbered_items_may_have_more_or_fewer(cli, rows, layout):
    Path("f.csv").write_text("0,4\n4,0\n")
    Path("now.csv").write_text(f"item,location\n{rows}")
    assert cli("solve", "--flow", "f.csv", *STILL)["permutation"] == layout


def test_a_misspelt_name_in_a_start_is_not_taken_for_two_items(cli):
    Path("f.csv").write_text(CHAIN)
    Path("now.csv").write_text("item,location\nSaw,0\nWeld,1\nPakc,2\n")
    assert "did you mean 'Pack'?" in cli("solve", "--flow", "f.csv", *STILL[:4], status=2).err
    Path("now.csv").write_text("item,location\nSaw,0\nWeld,1\nPakc,2\nPack,\n")
    assert cli("solve", "--flow", "f.csv", *STILL)["permutation"] == [0, 1, 3, 2]


def test_an_idle_item_of_a_start_needs_a_size_but_no_linear_costs(cli):
    Path("f.csv").write_text(CHAIN)
    Path("now.csv").write_text("item,location\nStore,3\nSaw,0\nWeld,1\nPack,2\n")
    Path("rent.csv").write_text("item,location,cost\nSaw,0,100\n")
    assert cli("solve", "--flow", "f.csv", *STILL, "--linear", "rent.csv")["cost"] == 107
    Path("s.csv").write_text("Saw,1\nWeld,1\nPack,1\n")
    sized = ["solve", "--flow", "f.csv", *STILL[:4], "--sizes", "s.csv", "--capacity", "2"]
    assert "no size for item 'Store'" in cli(*sized, status=2).err


def test_a_partition_is_saved_under_the_name_that_metis_gives_it(cli):
    found = cli("solve", "tai10a", "--runs", "1", "--output", "mesh.graph.part.10", "--json")
    assert cli("eval", "tai10a", "mesh.graph.part.10", "--json")["cost"] == found["cost"]
