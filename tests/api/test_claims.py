"""Whatever a result claims is true: its cost, bound, moves, alternatives and stop reason.

Set QAPRS_TEST_SEEDS to a number above 1 for so many times as many cases.
"""

import os

import numpy as np
import pytest

import qaprs
from cases import Draw

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

TIMES = int(os.environ.get("QAPRS_TEST_SEEDS", "1"))

# The items, any number of locations, and the cases. Up to 8 items are enumerated by the solver
# too, presolve begins at 13, and only hundreds of locations are worth merging.
FAMILIES = {
    "tiny": (range(2, 9), None, 60),
    "small": (range(9, 13), None, 40),
    "presolved": (range(13, 17), None, 120),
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
        verdict = "infeasible" if error.proved else "none found"
    else:
        check_result(case, result)
        return result.stop_reason
    assert verdict == "none found" or len(case.layouts) == 0
    return verdict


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
        case = Draw(seed, items, locations).case()
        try:
            check_case(case, seed)
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
        feasible += len(case.layouts) > 0
    assert feasible >= count * TIMES / 2
