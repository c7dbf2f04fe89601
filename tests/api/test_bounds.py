"""Bounds and proofs, against enumeration and against QAPLIB's optima."""

import csv
from itertools import permutations, product

import numpy as np
import pytest

import qaprs
from enumeration import random_problem

KINDS = ["plain", "floats", "signed", "maximise", "spare", "constrained", "rules", "twins"]


def layouts(items, locations):
    return np.array(list(permutations(range(locations), items)), dtype=np.int8)


def costs_of(every, flow, distance, linear=None):
    pairs = zip(*np.nonzero(flow), strict=True)
    costs = sum(flow[i, k] * distance[every[:, i], every[:, k]] for i, k in pairs)
    return costs if linear is None else costs + linear[np.arange(len(flow)), every].sum(axis=1)


def grid(rows, columns):
    cells = np.indices((rows, columns)).reshape(2, -1).T
    return np.abs(cells[:, None] - cells).sum(axis=2)


def enumerated(kind):
    """A problem of eight locations, and its optimum."""
    random = np.random.default_rng(KINDS.index(kind))
    items = 6 if kind == "spare" else 8
    flow, distance, options = random.integers(0, 9, (items, items)), grid(2, 4), {}
    every = layouts(items, 8)
    if kind == "floats":
        flow, distance = random.random((2, 8, 8))
    elif kind == "signed":
        flow, distance = random.integers(-9, 9, (2, 8, 8))
        options["linear"] = random.integers(-30, 30, (8, 8))
    elif kind == "maximise":
        options["maximize"] = True
    elif kind == "constrained":
        allowed = (random.random((8, 8)) < 0.7) | np.eye(8, dtype=bool)
        options |= {"allowed": allowed, "fixed": {3: 3}}
        every = every[allowed[np.arange(8), every].all(axis=1) & (every[:, 3] == 3)]
    elif kind == "rules":
        options |= {"near": [(0, 1, 1)], "apart": [(1, 2, 3)]}
        near, apart = distance[every[:, 0], every[:, 1]], distance[every[:, 1], every[:, 2]]
        every = every[(near <= 1) & (apart >= 3)]
    elif kind == "twins":
        kinds = random.integers(0, 4, 8)
        flow = flow[kinds][:, kinds]
    costs = costs_of(every, flow, distance, options.get("linear"))
    optimum = costs.max() if kind == "maximise" else costs.min()
    return qaprs.Problem(flow, distance, **options), optimum


def relabelled(path):
    problem = qaprs.read(path)
    random = np.random.default_rng(0)
    items, places = random.permutation(problem.n), random.permutation(problem.n)
    return qaprs.Problem(problem.flow[items][:, items], problem.distance[places][:, places])


def table(path):
    with path.open(encoding="utf-8") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_of_a_small_problem_rises_to_its_optimum(kind):
    problem, optimum = enumerated(kind)
    bound = qaprs.lower_bound(problem)
    assert bound == pytest.approx(optimum, rel=1e-9)
    assert bound >= optimum if problem.maximize else bound <= optimum
    assert isinstance(bound, float if kind == "floats" else int)
    hasty = qaprs.lower_bound(problem, time_limit=1e-9)
    assert hasty >= optimum if problem.maximize else hasty <= optimum


def test_the_bound_allows_for_items_that_share_a_location():
    random = np.random.default_rng(0)
    flow, distance = random.integers(0, 9, (8, 8)), random.integers(1, 9, (3, 3))
    sizes, every = random.integers(1, 4, 8), np.array(list(product(range(3), repeat=8)))
    capacity = sizes.sum() // 3 + 1
    fits = np.all([(every == at) @ sizes <= capacity for at in range(3)], axis=0)
    problem = qaprs.Problem(flow, distance, sizes=sizes, capacity=int(capacity))
    assert qaprs.lower_bound(problem, 60) == costs_of(every[fits], flow, distance).min()


def test_no_bound_passes_a_best_known_cost_of_qaplib(data_dir):
    known = table(data_dir / "best-known.csv")
    for path in sorted((data_dir / "qaplib").glob("*.dat")):
        bound = qaprs.lower_bound(relabelled(path), time_limit=0.015, threads=1)
        assert 0 <= bound <= int(known[path.stem]["best_known"]), path.stem


@pytest.mark.parametrize("name", ["had20", "scr20", "tai25a", "tho30"])
def test_the_bound_reaches_the_published_ones(name, data_dir):
    row = table(data_dir / "bounds.csv")[name]
    columns = ("gilmore_lawler", "projected_eigenvalue", "rlt1_dual")
    published = max(int(row[column]) for column in columns if row[column])
    problem = relabelled(data_dir / "qaplib" / f"{name}.dat")
    bound = qaprs.lower_bound(problem, 60, progress=lambda now: (now.bound or 0) >= published)
    assert published <= bound <= int(row["best_known"])


@pytest.mark.parametrize("name", ["nug12", "tai12b", "chr15a", "scr15", "lipa20b"])
def test_exact_proves_the_optima_of_qaplib(name, data_dir):
    optimum = int(table(data_dir / "best-known.csv")[name]["best_known"])
    result = qaprs.solve(relabelled(data_dir / "qaplib" / f"{name}.dat"), "exact", threads=3)
    assert (result.cost, result.bound, result.stop_reason) == (optimum, optimum, "optimal")


def test_a_stencil_of_any_size_is_bounded_by_its_edges():
    cells = np.arange(90 * 80).reshape(90, 80)
    heads = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])
    tails = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
    sparse = pytest.importorskip("scipy.sparse")
    flow = sparse.coo_array((np.ones(len(heads), int), (heads, tails)), shape=(cells.size,) * 2)
    assert qaprs.lower_bound(qaprs.Problem(flow + flow.T, qaprs.Grid(90, 80))) == 2 * len(heads)
    # On a line, only two of an item's neighbours can be next to it.
    far = 2 * 88 * 78 + 2 * 88 + 2 * 78
    line = qaprs.Problem(flow + flow.T, qaprs.Grid(cells.size))
    assert qaprs.lower_bound(line) == 2 * len(heads) + far


def test_auto_ends_with_a_proof_where_one_is_cheap():
    result = qaprs.solve(random_problem(11), time_limit=600)
    assert (result.stop_reason, result.bound) == ("optimal", result.cost)
    assert result.cost == qaprs.solve(random_problem(11), "tabu", runs=200).cost


def test_auto_gives_a_bound_where_a_proof_is_out_of_reach():
    result = qaprs.solve(random_problem(30), time_limit=60, progress=lambda now: bool(now.bound))
    assert 0 < result.bound < result.cost


def test_a_number_of_runs_is_made_in_full():
    result = qaprs.solve(random_problem(11), runs=3000, threads=2)
    assert (result.runs, result.stop_reason, result.bound) == (3000, "runs", None)


def test_exact_stops_with_its_best_layout_and_bound():
    seen = []

    def progress(now):
        seen.append(now)
        return (now.nodes or 0) > 3

    problem = random_problem(18)
    result = qaprs.solve(problem, "exact", progress=progress)
    assert result.stop_reason == "callback"
    assert result.bound < result.cost == problem.cost(result.permutation)
    bounds = [now.bound for now in seen if now.bound is not None] + [result.bound]
    assert bounds == sorted(bounds)
    assert 0 <= seen[-1].share_done < 1


def test_runs_limit_the_nodes_of_exact_too():
    first, second = (qaprs.solve(random_problem(13), "exact", runs=9, seed=1) for _ in range(2))
    assert (first.stop_reason, first.runs) == ("runs", 9)
    assert (first.bound, list(first.permutation)) == (second.bound, list(second.permutation))


def test_exact_proves_that_rules_cannot_hold_together():
    flow = np.random.default_rng(0).integers(0, 9, (12, 12))
    problem = qaprs.Problem(flow, grid(3, 4), near=[(0, 1, 1), (1, 2, 1), (0, 2, 1)])
    for attempt in (lambda: qaprs.solve(problem, "exact"), lambda: qaprs.lower_bound(problem, 60)):
        with pytest.raises(qaprs.Infeasible) as raised:
            attempt()
        assert raised.value.proved


def test_a_proof_counts_moves():
    flow = np.random.default_rng(1).integers(0, 9, (12, 12))
    problem = qaprs.Problem(flow, grid(3, 4))
    best = qaprs.solve(problem, "exact")
    mirrored = np.arange(12).reshape(3, 4)[::-1].ravel()[best.permutation]
    today = mirrored[[1, 0, *range(2, 12)]]
    result = qaprs.solve(problem, "exact", initial=today)
    assert (result.stop_reason, list(result.permutation)) == ("optimal", list(mirrored))
    dear = qaprs.solve(problem, "exact", initial=today, move_cost=1e6)
    assert (dear.stop_reason, dear.moves) == ("optimal", [])


def test_a_proof_covers_the_alternatives():
    flow = np.random.default_rng(2).integers(0, 99, (11, 11))
    problem = qaprs.Problem(flow, np.random.default_rng(3).integers(0, 99, (11, 11)))
    proved = qaprs.solve(problem, "exact", keep=4)
    searched = qaprs.solve(problem, "tabu", runs=500, keep=4)
    assert proved.stop_reason == "optimal"
    assert len(proved.alternatives) == 4
    for own, other in zip(proved.alternatives, searched.alternatives, strict=False):
        assert own.cost <= other.cost


def test_exact_names_an_algorithm_for_what_it_could_never_prove():
    problem = qaprs.Problem(np.eye(1100, k=1, dtype=int), qaprs.Grid(1100))
    with pytest.raises(qaprs.InputError, match="use auto"):
        qaprs.solve(problem, "exact")
