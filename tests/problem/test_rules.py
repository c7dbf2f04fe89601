"""Rules as rows: what they select, how their breaches are worded, and which of them clash."""

import pickle
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from qaprs import Grid, Infeasible, InputError, InputNotice, Problem, Snapshot, _native, solve
from qaprs._problem import RuleRow, clash
from qaprs.bench._running.relabel import Relabelled

TEAMS = pd.DataFrame(
    {"Unit": ["Trade", "Trade", "Back", "Back", None], "Noise": [1.0, 2.0, 1.0, np.nan, 2.0]},
    ["Sales", "Ads", "Legal", "Pay", "Canteen"],
)
ROOMS = pd.DataFrame({"Floor": [1, 1, 1, 2, 2, 2], "Wing": [*"EWEWEW"]}, [*"ABCDEF"])
FLOW = np.triu(np.arange(25).reshape(5, 5) % 4, 1)
IN_ORDER = [0, 1, 2, 3, 4]


def office(*rules, **options):
    labels = {"item_attributes": TEAMS, "location_attributes": ROOMS, "rules": rules}
    return Problem(FLOW, Grid(6), **labels | options)


def open_to(problem, item):
    return "".join(ROOMS.index[problem._allows(TEAMS.index.get_loc(item), range(6))])


def test_attributes_come_as_frames_lists_or_mappings_and_do_not_count_by_themselves():
    columns = {"Unit": TEAMS["Unit"].tolist(), "Noise": TEAMS["Noise"].dropna()[::-1].to_dict()}
    problem = office(item_attributes=columns, items=TEAMS.index)
    assert problem.item_attributes == office().item_attributes
    assert problem.item_attributes["Noise"] == (1, 2, 1, None, 2)
    assert problem.fingerprint == Problem(FLOW, Grid(6)).fingerprint


@pytest.mark.parametrize(
    ("rules", "rooms"),
    [
        ([("Unit=Trade", "at", "Floor=2")], "DEF"),
        ([("unit = TRADE", "Not_At", "floor=2.0")], "ABC"),
        ([("Noise=1", "at", "Floor=1"), ("Noise=1.0", "at", "F")], "ABCF"),
        ([("Sales", "at", place) for place in ("Floor=1", "Wing=E")], "AC"),
        ([("Sales", "at", place) for place in ("Floor=1", "Wing=E", "floor=2")], "ACE"),
        ([("Sales", "at", place) for place in (["Floor=1", "Floor=2"], "Wing=W")], "BDF"),
        ([("Sales", "at", place) for place in ("Floor=1", "location=F", "Wing=E")], "ACF"),
        ([("Noise=1", "at", "Wing=E"), ("Unit=Trade", "at", ["A", "Floor=2"])], "AE"),
        ([(["Sales", "Pay"], "near", ["A", "F"], 1)], "ABEF"),
        ([("Unit=*", "apart", "location=A", "2")], "CDEF"),
        ([("Sales", "apart", "Floor=2", 2)], "AB"),
    ],
)
def test_rules_on_places_narrow_where_an_item_may_be(rules, rooms):
    problem = office(*rules)
    assert open_to(problem, "Sales") == "".join(ROOMS.index[problem.allowed[0]]) == rooms
    assert open_to(problem, "Canteen") == "ABCDEF"


def test_rows_on_single_items_are_the_arguments_of_the_same_meaning():
    rows = [("Pay", "at", "A"), ("Ads", "at", "B"), ("Ads", "at", "C"), ("Legal", "not at", "F")]
    rows += [
        ("Sales", "apart", "Ads", 2),
        ("Legal", "near", "Ads", 1.5),
        ("Ads", "costs at", "Wing=E", 3),
    ]
    allowed, linear = np.ones((5, 6), bool), np.zeros((5, 6), int)
    allowed[1], allowed[2, 5], linear[1, ::2] = [0, 1, 1, 0, 0, 0], False, 3
    plain = office(
        fixed={3: 0}, allowed=allowed, linear=linear, near=[(2, 1, 1.5)], apart=[(0, 1, 2)]
    )
    frame = pd.DataFrame(
        [(*row, None)[:4] for row in rows], columns=["Item", "Rule", "With", "Distance"]
    ).iloc[:, ::-1]
    for problem in (office(*rows), office(rules=frame)):
        assert (problem.fixed, problem.near, problem.apart) == (
            plain.fixed,
            plain.near,
            plain.apart,
        )
        assert (problem.allowed == allowed).all()
        assert (problem.fingerprint, problem.cost([4, 2, 1, 0, 3])) == (
            plain.fingerprint,
            plain.cost([4, 2, 1, 0, 3]),
        )
        assert problem.rules[:2] == ["Pay at A", "Ads at B or C"]


def test_a_label_wins_over_a_selector_and_a_readers_int_is_an_index():
    labels = {
        "items": ["Unit=Back", 7, 0, 1, 2],
        "item_attributes": {"Unit": TEAMS["Unit"].tolist()},
    }
    rows = [("Unit=Back", "at", "A"), (0, "at", "B"), RuleRow(1, "at", 2), RuleRow("2", "at", "F")]
    assert office(*rows, **labels).fixed == {0: 0, 1: 2, 2: 1, 4: 5}


def test_a_fractional_cost_makes_the_problem_one_of_floats():
    assert (
        office(("Unit=*", "costs at", "Floor=1", -0.5)).cost(IN_ORDER)
        == office().cost(IN_ORDER) - 1.5
    )


@pytest.mark.parametrize(
    ("rule", "detail", "sentence"),
    [
        (
            ("Unit=*", "at", ["Wing=E", "F"]),
            "2 of 4 are elsewhere",
            "items 'Ads' and 'Pay' are misplaced",
        ),
        (("Unit=Back", "not at", "C"), "1 of 2 is there", "item 'Legal' is at location 'C'"),
        (("Pay", "near", "A", 2), "at D", "item 'Pay' is at location 'D'"),
        (
            ("Unit=Trade", "near", "Pay", 2),
            "Sales and Pay are 3 apart",
            "items 'Sales' and 'Pay' are 3 apart",
        ),
        (
            ("Noise=1", "different Wing"),
            "Sales and Legal are both at Wing E",
            "items 'Sales' and 'Legal' are both at Wing E",
        ),
        (
            ("Unit=*", "same floor"),
            "in 1 of 2 cases: Legal and Pay are at Floor 1 and Floor 2",
            "items 'Legal' and 'Pay' are at Floor 1 and Floor 2",
        ),
    ],
)
def test_a_broken_rule_is_one_sentence(rule, detail, sentence):
    problem = pickle.loads(pickle.dumps(office(rule)))
    assert problem._rule_states(IN_ORDER) == [(False, detail)]
    (said,) = problem._violations(IN_ORDER)
    assert said.startswith(f'{sentence}, against the rule "')
    assert problem._rule_states(solve(problem).permutation)[0][0]


def test_rules_count_in_the_fingerprint_by_their_effects():
    same = [("Unit=Trade", "same Floor", "Pay"), (["Pay", "Ads", "Sales"], "same Floor")]
    assert office(same[0]).fingerprint == office(same[1]).fingerprint
    others = [
        same[0],
        ("Unit=Trade", "same Floor"),
        ("Unit=Trade", "same Wing"),
        ("Unit=Trade", "different Wing"),
    ]
    others += [("Unit=Trade", "near", "Unit=Back", far) for far in (3, 4)]
    assert len({office(rule).fingerprint for rule in others}) == len(others)


def test_doubtful_values_get_a_notice():
    with pytest.warns(InputNotice, match="Unit=Trade leaves out the items with 'trade'"):
        office(
            ("Unit=Trade", "at", "A"), item_attributes=TEAMS.assign(Unit=["Trade", "trade", *"xyz"])
        )
    with pytest.warns(InputNotice, match="Wing is blank for location 'F'"):
        office(("Noise=1", "same Wing"), location_attributes=ROOMS.assign(Wing=[*"EWEWE", ""]))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            ("Dept=Trade", "at", "A"),
            "rules[0]: the items have no column 'Dept'; they have 'Unit' and 'Noise'",
        ),
        (
            ("Unit=Front", "at", "A"),
            "value 'Front' in the column 'Unit'; the values are 'Trade' and 'Back'",
        ),
        (("Pay", "at", "Floor=3"), "no location has the value '3' in the column 'Floor'"),
        (
            ("Pay", "same Rack", "Ads"),
            "the locations have no column 'Rack'; they have 'Floor' and 'Wing'",
        ),
        (("Pay", "near", "Rack=1", 2), "the items have no column 'Rack'"),
        (
            ("Pay", "near", "Leagl", 2),
            "no item 'Leagl', nor such a location; did you mean 'Legal'?",
        ),
        (("Pay", "near", ["Ads", "A"], 2), "names items and locations"),
        (("Pay", "at", "Floor=*"), "Floor=* can stand only in the first column"),
        (("Pay", "at", []), "the list of locations is empty"),
        ((TEAMS["Unit"] == "Back", "at", "A"), "by their labels, not by True and False"),
        (("Pay", "at"), "'at' needs a location"),
        (("Pay", "at", "A", 3), "'at' takes no distance"),
        (("Pay", "near", "Ads"), "'near' needs a distance"),
        (("Pay", "apart", "Ads", -1), "at least 0, not -1"),
        (("Pay", "costs at", "A", "dear"), "needs a cost, a finite number, not 'dear'"),
        (("Pay", "same Floor"), "a rule needs two items"),
        (("Pay", "same", "Ads"), "say what is same"),
        (("Pay", "beside", "Ads"), "a rule is at, not at, near, apart, same X"),
        ((None, "at", "A"), "names no item"),
        ("Pay at A", "rules must be rows"),
        (
            RuleRow("Pya", "at", "A", where="rules.csv, line 3"),
            "rules.csv, line 3: there is no item 'Pya'",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_rule_is_refused_with_its_place(rule, message):
    with pytest.raises(InputError, match=re.escape(message)):
        office(rule)


@pytest.mark.parametrize(
    ("rule", "options", "cause"),
    [
        (
            ("Unit=*", "at", "Floor=1"),
            {},
            "it names 4 items, but the locations that it leaves them have room for only 3",
        ),
        (("Pay", "apart", "C", 4), {}, "it leaves no location"),
        (("Unit=Back", "different Wing", "Ads"), {}, "it names 3 items, for only 2 values of Wing"),
        (
            ("Unit=Back", "same location"),
            {},
            "it names 2 items, but the largest location has room for only 1",
        ),
        (
            ("Unit=Back", "same location"),
            {"capacity": 2, "sizes": {"Pay": 1.5}},
            "its items need 2.5, but the largest",
        ),
    ],
)
def test_a_rule_that_plainly_cannot_hold_needs_no_search(rule, options, cause):
    with pytest.raises(Infeasible, match=re.escape(f'" cannot hold: {cause}')) as caught:
        office(rule, **options)
    assert caught.value.proved
    assert caught.value.conflict[1:] == (["the capacities"] if options else [])


BYSTANDERS = [
    ("Canteen", "not at", "F"),
    ("Legal", "near", "Canteen", 4),
    ("Noise=2", "near", None, 5),
]
CLASHES = {
    "rules": (
        [("Unit=*", "same Floor"), ("Sales", "at", "Floor=1"), ("Ads", "near", "F", 1)],
        {},
        ["Unit=Trade same Floor", "Sales at Floor=1", "Ads near F 1"],
    ),
    "places": (
        [("Unit=Trade", "at", "Floor=1"), ("Unit=Back", "not at", "Floor=2")],
        {},
        ["Unit=Trade at Floor=1", "Unit=Back not at Floor=2"],
    ),
    "fixed": (
        [("Unit=Back", "same Wing")],
        {"fixed": {"Legal": "A", "Pay": "B", "Ads": "E"}},
        ["Unit=Back same Wing", "Legal at A", "Pay at B"],
    ),
    "loads": (
        [("Unit=Trade", "different location", "Pay")],
        {"capacity": 5, "min_load": 2},
        ["Unit=Trade different location Pay", "the least loads"],
    ),
}


@pytest.mark.parametrize("case", CLASHES)
def test_only_the_constraints_that_clash_are_named(case):
    rules, options, named = CLASHES[case]
    with pytest.raises(Infeasible) as caught:
        solve(office(*BYSTANDERS[:2], *rules, BYSTANDERS[2], **options), threads=1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.proved, error.conflict) == (True, named)
    assert all(name in str(error).partition("; ")[2] for name in named)


def test_a_limit_on_moves_is_not_blamed_on_the_rules():
    with pytest.raises(Infeasible, match="within 1 move") as caught, pytest.warns(InputNotice):
        solve(office(("Unit=Trade", "at", "Floor=2")), initial=IN_ORDER, max_moves=1)
    assert caught.value.conflict == []


def test_ctrl_c_ends_the_search_for_a_clash_with_what_is_proved(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    problem = office(*CLASHES["rules"][0], BYSTANDERS[0])
    monkeypatch.setattr(clash, "_is_refuted", interrupt)
    with pytest.raises(Infeasible) as caught:
        solve(problem, "exact")
    assert {*caught.value.conflict} > {*CLASHES["rules"][2]}


def test_a_search_that_was_told_to_stop_looks_for_no_clash(monkeypatch):
    def fail_when_stopped(*_, progress, **__):
        assert progress(Snapshot(0.0, 0, None, None, []))
        raise _native.Infeasible(False, [0], [], [])

    monkeypatch.setattr(_native, "solve", fail_when_stopped)
    with pytest.raises(Infeasible) as caught:
        solve(office(*CLASHES["rules"][0]), progress=lambda _: True)
    assert (caught.value.proved, caught.value.conflict) == (False, [])


def large(**options):
    count, places = 6000, 8000
    return Problem(
        sparse.eye_array(count, k=1, dtype=int),
        Grid(80, 100),
        item_attributes={"Class": np.arange(count) % 6},
        location_attributes={"Level": np.arange(places) % 4},
        **options,
    )


def test_a_large_problem_takes_rules_and_sparse_tables_without_writing_them_out():
    columns = np.arange(6000)[:, None] + [0, 1, 2, 3]
    allowed = sparse.csr_array(
        (np.ones(24_000, bool), columns.ravel(), np.arange(0, 24_001, 4)), (6000, 8000)
    )
    rules = [
        ("Class=0", "at", "Level=0"),
        ("Class=1", "costs at", "Level=1", 10),
        ("Class=2", "same Level"),
    ]
    tracemalloc.start()
    problem = large(allowed=allowed, linear=sparse.eye_array(6000, 8000, dtype=int), rules=rules)
    copy, relabelled = pickle.loads(pickle.dumps(problem)), Relabelled(problem, seed=0)
    assert (
        copy.fingerprint == problem.fingerprint != large(allowed=allowed, rules=rules).fingerprint
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert (len(problem._constraints.rules), (copy.allowed != allowed).nnz, copy.linear.nnz) == (
        1,
        0,
        6000,
    )
    layout = [*range(5999), 7999]
    assert copy.cost(layout) == large().cost(layout) + 5999 + 500 * 10
    assert [kept for kept, _ in copy._rule_states(layout)] == [False, True, False]
    assert len(copy._violations(layout)) == 3
    restored = relabelled.restore(layout)
    assert relabelled.problem.cost(layout) == problem.cost(restored)
    assert len(relabelled.problem._breaches(np.array(layout))) == len(
        problem._breaches(np.array(restored))
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"allowed": 2 * sparse.eye_array(6000, 8000)}, "but is 2.0 for item 0 at location 0"),
        ({"linear": np.nan * sparse.eye_array(6000, 8000)}, "linear[0, 0] is nan"),
        ({"linear": sparse.eye_array(6000)}, "linear must be 6000 x 8000"),
        ({"allowed": sparse.eye_array(6000, 8000, k=-1)}, "item 0 has no location left"),
    ],
)
def test_bad_sparse_tables_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        large(**options)


@pytest.mark.filterwarnings("ignore:the initial layout breaks")
@pytest.mark.parametrize(
    ("options", "ending"),
    [
        ({"rules": [("Unit=*", "at", "Floor=2")]}, '"Unit=* at Floor=2", and .* least 4 moves'),
        (
            {"rules": [("Unit=*", "different Floor"), ("Canteen", "at", "F")]},
            '"Unit=* different Floor" and "Canteen at F", and .* least 3 moves',
        ),
        ({"capacity": [0, 0, 0, 2, 2, 2]}, "a constraint .location 'A' .* least 3 moves"),
    ],
)
def test_too_few_moves_are_told_what_is_broken_today_and_how_many_it_takes(options, ending):
    problem = office(**{"capacity": 2} | options)
    with pytest.raises(Infeasible, match=f"initial layout breaks .*{ending}".replace("=*", r"=\*")):
        solve(problem, initial=[0, 0, 1, 1, 2], max_moves=1, threads=1, time_limit=0.2)


@pytest.mark.parametrize("column", ["Floor", "location"])
def test_a_clash_over_two_sets_that_differ_points_to_apart(column):
    rules = [("Unit=Trade", f"different {column}", "Unit=Back"), ("Unit=Trade", "same location")]
    with pytest.raises(Infeasible, match='own members too; "apart" with a distance'):
        solve(office(*rules, capacity=2), threads=1, time_limit=1)
    with pytest.raises(Infeasible, match=r"values of Floor$"):
        office((["Ads", "Pay", "Sales"], "different Floor"))


def test_items_that_break_one_rule_today_are_counted_once():
    with pytest.warns(
        InputNotice, match='are misplaced, against the rule "Unit=Trade at Floor=2"$'
    ):
        solve(office(("Unit=Trade", "at", "Floor=2")), initial=IN_ORDER, threads=1, runs=1)
