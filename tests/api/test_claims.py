"""Whatever a result claims is true: its cost, bound, moves, alternatives and stop reason.

Set QAPRS_TEST_SEEDS to a number above 1 for so many times as many cases.
"""

import os
import pickle

import numpy as np
import pytest

import qaprs
from cases import Draw, SparseDraw
from mixes import Mix
from qaprs.bench._running.relabel import Relabelled

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

TIMES = int(os.environ.get("QAPRS_TEST_SEEDS", "1"))

# The items, any number of locations, and the cases. Up to 8 items are enumerated by the solver
# too, presolve begins at 13, and only hundreds of locations are worth merging.
FAMILIES = {
    "tiny": (range(2, 9), None, 60),
    "small": (range(9, 13), None, 25),
    "presolved": (range(13, 17), None, 80),
    "many locations": ([13], 400, 2),
}
# A search that is cut short may claim less, but nothing false, so no outcome depends on speed.
LIMITS = [{}, {}, {"runs": 3}, {"time_limit": 0.02}]


def check_result(case, result):
    rows = [case.find(alternative) for alternative in result.alternatives]
    costs = [alternative.cost for alternative in result.alternatives]
    assert costs == pytest.approx(case.costs[rows] * case.unit)
    assert [len(alternative.moves) for alternative in result.alternatives] == [*case.moves[rows]]
    assert (case.find(result), result.cost) == (rows[0], costs[0])
    assert len(np.unique(case.signatures[rows], axis=0)) == len(rows) <= case.request["keep"]
    assert case.ranks(rows) == sorted(case.ranks(rows))
    if not case.move_costs.any():
        assert case.sign * (result.mean_cost - result.cost) > -1e-6
    if case.request["initial"] is not None:
        assert all(case.objectives[rows[0]] <= case.objectives[case.moves == 0])
    if result.bound is not None:
        rivals = case.costs[case.move_costs <= case.move_costs[rows[0]]]
        assert min(case.sign * (rivals * case.unit - result.bound)) > -1e-6
    if result.stop_reason == "optimal":
        assert case.ranks(rows) == case.best()
        assert result.bound == result.cost


def check_search(case, algo, **limits):
    """Returns the stop reason, or what is known of there being no layout."""
    try:
        result = qaprs.solve(case.problem(), algo, **case.request, **limits)
    except qaprs.Infeasible as error:
        ending = "infeasible" if error.proved else "none found"
    else:
        check_result(case, result)
        return result.stop_reason
    assert ending == "none found" or len(case.layouts) == 0
    return ending


def check_case(case, seed):
    settings = {"seed": seed, "threads": 1 + seed % 3 // 2}
    assert check_search(case, "exact", **settings) in ("optimal", "infeasible")
    check_search(case, "auto", **settings, **LIMITS[seed % 4])
    check_search(case, ["exact", "packing", "multilevel"][seed % 3], **settings, runs=2)
    if len(case.layouts):
        bound = qaprs.lower_bound(case.problem(), 0.01, threads=1)
        assert min(case.sign * (case.costs * case.unit - bound)) > -1e-6


@pytest.mark.parametrize("family", FAMILIES)
def test_every_claim_agrees_with_enumeration(family):
    items, locations, count = FAMILIES[family]
    feasible = 0
    for seed in range(count * TIMES):
        draw = Draw(seed, items, locations)
        case = draw.case(draw.enumerate())
        try:
            check_case(case, seed)
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
        feasible += len(case.layouts) > 0
    assert feasible >= count * TIMES / 2


@pytest.mark.parametrize("algo", ["auto", "packing"])
def test_a_tiny_problem_is_always_settled(algo):
    endings = set()
    for seed in range(150 * TIMES):
        draw = Draw(seed, range(2, 7))
        endings.add(check_search(draw.case(draw.enumerate()), algo, threads=1))
    assert endings == {"optimal", "infeasible"}


def check_priced_case(seed):
    """Returns whether there was a proof to check."""
    draw = Draw(seed, range(10, 15))
    case = draw.case(draw.enumerate())
    if not len(case.layouts):
        return False
    case = case.priced()
    result = qaprs.solve(case.problem(), "exact", **case.request, seed=seed, threads=1, runs=3000)
    if result.stop_reason != "optimal":
        return False
    check_result(case, result)
    return True


def check_priced_mix(seed):
    """The same for a mix, whose fixed items may leave at a price that never pays."""
    mix = Mix(seed, range(10, 14))
    case = mix.case()
    if not len(case.layouts):
        return False
    prices = [
        (item, "costs at", [other for other in mix.locations if other != home], case.sign * 10**5)
        for item, home in case.arguments["fixed"].items()
    ]
    case.arguments = case.arguments | {"fixed": None, "rules": case.arguments["rules"] + prices}
    case.request = case.request | {"keep": len(case.best())}
    result = qaprs.solve(case.problem(), "exact", **case.request, seed=seed, threads=1, runs=3000)
    if result.stop_reason != "optimal":
        return False
    check_result(case, result)
    return True


def check_sparse_case(seed):
    """Returns whether the rivals of the answers were few enough to check them by."""
    draw = SparseDraw(seed, range(10, 15))
    stated = draw.case(np.empty((0, draw.m), int))
    try:
        problem = stated.problem()
        results = [
            qaprs.solve(problem, algo, **stated.request, seed=seed, threads=1, runs=runs)
            for algo, runs in (("exact", 2000), ("auto", 20))
        ]
    except qaprs.Infeasible:
        return False
    found = np.array([one.permutation for result in results for one in result.alternatives])
    is_full = all(len(result.alternatives) == draw.keep for result in results)
    layouts = draw.enumerate_up_to(draw.case(found).objectives.max() if is_full else np.inf)
    if layouts is None:
        return False
    for result in results:
        check_result(draw.case(layouts), result)
    return results[0].stop_reason == "optimal"


@pytest.mark.parametrize("check", [check_priced_case, check_priced_mix, check_sparse_case])
def test_proofs_hold_where_the_solver_cannot_enumerate(check):
    proved = 0
    for seed in range(20 * TIMES):
        try:
            proved += check(seed)
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert proved >= 6 * TIMES


def check_clash(mix, error):
    """Returns whether one was named."""
    # Only a tiny problem can be searched to the end with so few constraints.
    if error.conflict and mix.m <= 6:
        assert error.proved
        assert not mix.can_hold(error.conflict)
    return bool(error.conflict)


def check_judgement(mix, problem):
    copy, random = pickle.loads(pickle.dumps(problem)), np.random.default_rng(0)
    assert copy.fingerprint == problem.fingerprint
    for _ in range(20):
        layout = random.choice(mix.n, mix.m, replace=mix.shared).tolist()
        assert bool(copy._violations(layout)) != mix.is_feasible(layout)
        for rule, (kept, _) in zip(
            copy._constraints.stated, copy._rule_states(layout), strict=True
        ):
            names = [part.text for part in rule.parts] or [rule.text] * rule.restricts
            assert kept == all(mix.checks[name](dict(enumerate(layout))) for name in names)


def check_mix(seed, items):
    """Returns how `exact` ended."""
    mix = Mix(seed, items)
    case = mix.case()
    try:
        check_judgement(mix, case.problem())
        qaprs.solve(case.problem(), "exact", **case.request, threads=1)
    except qaprs.Infeasible as error:
        ending = "clash" if check_clash(mix, error) else "infeasible"
    else:
        ending = "optimal"
    check_case(case, seed)
    return ending


@pytest.mark.parametrize(
    ("items", "count"), [(range(2, 7), 80), (range(7, 11), 15), (range(13, 16), 6)], ids=str
)
def test_mixes_of_networks_groups_loads_and_rules_agree_with_enumeration(items, count):
    endings = []
    for seed in range(count * TIMES):
        try:
            endings.append(check_mix(seed, items))
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert endings.count("optimal") >= len(endings) / 2
    assert "clash" in endings


def check_larger_mix(seed, items):
    """Returns how many searches found a layout. The planted one stands in for all the others."""
    mix, found = Mix(seed, items), 0
    initial, limit = mix.request["initial"], mix.request["max_moves"]
    is_within_reach = limit is None or np.not_equal(initial, mix.planted).sum() <= limit
    planted = mix.costed([mix.planted] * bool(mix.is_feasible(mix.planted) and is_within_reach))
    for algo in ("auto", "packing", "multilevel"):
        try:
            result = qaprs.solve(planted.problem(), algo, **mix.request, threads=1, runs=2)
        except qaprs.Infeasible as error:
            if error.proved and len(planted.layouts):
                raise
            continue
        layouts = [each.permutation.tolist() for each in result.alternatives]
        assert all(map(mix.is_feasible, layouts))
        assert limit is None or len(result.moves) <= limit
        case = mix.costed(layouts + planted.layouts.tolist())
        assert result.cost == pytest.approx(case.costs[0] * case.unit)
        assert result.stop_reason != "optimal" or case.objectives[0] == case.objectives.min()
        found += 1
    return found


def test_larger_mixes_are_kept_by_every_engine():
    found = 0
    for seed in range(8 * TIMES):
        try:
            found += check_larger_mix(seed, range(20, 50))
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert found >= 12 * TIMES


def test_a_relabelled_mix_has_the_same_costs_and_breaches():
    for seed in range(40 * TIMES):
        mix = Mix(seed, range(4, 9))
        if not mix.is_feasible(mix.planted):
            continue
        relabelled, random = Relabelled(mix.costed([]).problem(), seed), np.random.default_rng(seed)
        planted = relabelled._new_locations[np.take(mix.planted, relabelled._items)]
        for layout in [planted, *(random.permutation(planted) for _ in range(5))]:
            restored = relabelled.restore(layout)
            case = mix.costed([restored])
            assert relabelled.problem.cost(layout) == pytest.approx(case.costs[0] * case.unit)
            assert bool(relabelled.problem._violations(layout)) != mix.is_feasible(restored)


def check_padded_mix(seed):
    """Returns whether a layout was found."""
    mix = Mix(seed, range(3, 9))
    case = mix.case()
    case.arguments = mix.padded(5001)
    return check_search(case, ["auto", "multilevel"][seed % 2], threads=1, runs=2) not in (
        "infeasible",
        "none found",
    )


def test_mixes_hold_among_too_many_locations_for_a_table():
    found = 0
    for seed in range(12 * TIMES):
        try:
            found += check_padded_mix(seed)
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert found >= 6 * TIMES
