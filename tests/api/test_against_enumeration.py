"""Every modelling feature at once, on problems small enough to enumerate."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qaprs
from enumeration import feasible_costs


@st.composite
def problems(draw):
    n = draw(st.sampled_from([0, 1, 2, 3, 4, 4, 5, 5, 6, 6]))
    m = max(0, n - draw(st.sampled_from([0, 0, 1, 3])))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    # Powers of two keep the floats exact, so that costs can be compared for equality.
    scale = draw(st.sampled_from([1, 1, 3000, 10**7, 0.125, 2.0**-300, 2.0**300]))
    lowest = draw(st.sampled_from([0, -9]))

    def matrix(rows, columns):
        values = rng.integers(lowest, 10, (rows, columns))
        values *= rng.random((rows, columns)) < draw(st.sampled_from([0.3, 1]))
        return (values + values.T if rows == columns and draw(st.booleans()) else values) * scale

    arguments = {"flow": matrix(m, m), "distance": matrix(n, n)}
    if draw(st.booleans()):
        arguments["linear"] = matrix(m, n) * scale
    if draw(st.booleans()):
        arguments["allowed"] = rng.random((m, n)) < draw(st.sampled_from([0.4, 0.8]))
    items = rng.permutation(m)[: draw(st.sampled_from([0, 0, 1, 2, 6]))]
    arguments["fixed"] = dict(zip(items, rng.permutation(n), strict=False))
    return arguments


@settings(max_examples=250)
@given(problems(), st.booleans(), st.sampled_from(qaprs.ALGORITHMS), st.integers(1, 2), st.data())
def test_results_are_feasible_and_truly_costed(arguments, maximize, algo, threads, data):
    plain = {k: v if k == "fixed" else v.tolist() for k, v in arguments.items()}
    costs = feasible_costs(**plain)
    if not costs:
        with pytest.raises(qaprs.InputError, match="constraints cannot be met"):
            qaprs.Problem(**arguments, maximize=maximize)
        return
    problem = qaprs.Problem(**arguments, maximize=maximize)
    better = max if maximize else min

    exact = qaprs.solve(problem, threads=threads)
    assert exact.cost == costs[tuple(exact.permutation)] == better(costs.values())
    assert exact.stop_reason == "optimal"

    start = data.draw(st.sampled_from(sorted(costs)))
    assert problem.cost(start) == costs[start]
    result = qaprs.solve(problem, algo, runs=3, threads=threads, initial=start)
    assert result.cost == costs[tuple(result.permutation)] == better(result.cost, costs[start])
    assert result.stop_reason != "optimal" or result.cost == exact.cost

    local = qaprs.local_search(problem, start, "BI2LS")
    for x, y in combinations(range(problem.n), 2):
        swapped = tuple({x: y, y: x}.get(place, place) for place in local.permutation.tolist())
        assert better(local.cost, costs.get(swapped, local.cost)) == local.cost


@pytest.mark.parametrize("algo", qaprs.ALGORITHMS)
def test_constraints_hold_beyond_the_reach_of_enumeration(algo):
    rng = np.random.default_rng(5)
    witness = rng.permutation(23)[:19]
    allowed = rng.random((19, 23)) < 0.4
    allowed[range(19), witness] = True
    flow, distance, linear = (rng.normal(size=shape) for shape in [(19, 19), (23, 23), (19, 23)])
    fixed = {11: witness[11], 2: witness[2]}
    problem = qaprs.Problem(
        flow, distance, linear=linear, fixed=fixed, allowed=allowed, maximize=True
    )
    result = qaprs.solve(problem, algo, runs=4, threads=2)
    p = result.permutation
    assert allowed[range(19), p].all()
    assert len(set(p)) == 19
    assert {item: p[item] for item in fixed} == fixed
    true_cost = (flow * distance[np.ix_(p, p)]).sum() + linear[range(19), p].sum()
    assert result.cost == pytest.approx(true_cost, rel=1e-12)
