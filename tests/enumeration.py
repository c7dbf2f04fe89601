"""The definition of the problem in plain Python, to judge the solver by."""

from itertools import permutations

import numpy as np

import qaprs


def plain_cost(p, flow, distance, linear=None):
    items = range(len(p))
    quadratic = sum(flow[i][j] * distance[p[i]][p[j]] for i in items for j in items)
    return quadratic + (0 if linear is None else sum(linear[i][p[i]] for i in items))


def feasible_costs(flow, distance, *, linear=None, fixed=None, allowed=None):
    """The cost of every layout that meets the constraints."""
    return {
        p: plain_cost(p, flow, distance, linear)
        for p in permutations(range(len(distance)), len(flow))
        if all(p[item] == location for item, location in dict(fixed or {}).items())
        and (allowed is None or all(allowed[item][location] for item, location in enumerate(p)))
    }


def random_problem(n, seed=0, **options):
    flow, distance = np.random.default_rng(seed).integers(0, 50, (2, n, n))
    return qaprs.Problem(flow, distance, **options)
