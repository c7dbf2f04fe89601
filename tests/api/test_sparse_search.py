"""What the sparse engine and the constructed starts reach, on relabelled problems."""

import numpy as np
import pytest
from scipy import sparse

import qaprs


def lattice(*shape):
    nodes = np.arange(np.prod(shape)).reshape(shape)
    lines = [np.moveaxis(nodes, axis, 0) for axis in range(len(shape))]
    return np.hstack([(line[:-1].ravel(), line[1:].ravel()) for line in lines])


def triangulated(side):
    """No grid holds it, so only the search can lay it out."""
    nodes = np.arange(side * side).reshape(side, side)
    return np.hstack([lattice(side, side), (nodes[:-1, :-1].ravel(), nodes[1:, 1:].ravel())])


def graph(ends, size=None, seed=0):
    """The graph with its nodes renamed at random, and the layout that undoes the renaming."""
    size = size or ends.max() + 1
    names = np.random.default_rng(seed).permutation(size)
    one_way = sparse.coo_array((np.ones(ends.shape[1], int), names[ends]), (size, size))
    return one_way + one_way.T, np.argsort(names)


def bare(space):
    distance = qaprs.Problem([[0]], space).distance
    order = np.random.default_rng(1).permutation(len(distance))
    return distance[np.ix_(order, order)]


@pytest.mark.parametrize("form", [lambda space: space, bare], ids=["computed", "bare"])
@pytest.mark.parametrize(
    ("shape", "space"),
    [
        ((12, 17), qaprs.Grid(17, 12)),
        ((9, 9), qaprs.Grid(20, 10, wrap=True)),
        ((3, 4, 7), qaprs.Grid(7, 3, 4)),
        ((225,), qaprs.Grid(15, 15)),
    ],
)
def test_a_perfect_fit_is_found_and_proved(shape, space, form):
    flow, _ = graph(lattice(*shape))
    result = qaprs.solve(qaprs.Problem(flow, form(space)), runs=1)
    assert (result.cost, result.stop_reason, result.bound) == (flow.nnz, "optimal", flow.nnz)


def test_a_fit_is_no_proof_where_a_linear_cost_or_a_negative_flow_could_better_it():
    flow = graph(lattice(5, 5))[0].toarray()
    repelled = flow.copy()
    first, second = np.argwhere(flow)[0]
    repelled[first, second] = repelled[second, first] = -50
    linear = 1000 * (1 - np.eye(25, dtype=int))
    grid = qaprs.Grid(5, 5)
    for problem in (qaprs.Problem(repelled, grid), qaprs.Problem(flow, grid, linear=linear)):
        assert qaprs.solve(problem, "multilevel", runs=2).stop_reason == "runs"


@pytest.mark.parametrize("form", [lambda space: space, bare], ids=["computed", "bare"])
@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
def test_a_mesh_is_laid_out_nearly_as_well_as_by_its_own_coordinates(metric, form):
    flow, natural = graph(triangulated(24))
    grid = qaprs.Grid(24, 24, metric=metric)
    result = qaprs.solve(qaprs.Problem(flow, form(grid)), runs=7, threads=1)
    assert result.cost < 1.25 * qaprs.Problem(flow, grid).cost(natural)


@pytest.mark.parametrize("form", [lambda space: space, bare], ids=["computed", "bare"])
def test_a_stencil_goes_onto_a_hierarchy_in_blocks(form):
    flow, _ = graph(lattice(8, 8, 8))
    problem = qaprs.Problem(flow, form(qaprs.Hierarchy([64, 8], [1, 10])))
    assert qaprs.solve(problem, runs=3, threads=1).cost == flow.nnz + 9 * 2 * 3 * 64


def test_shared_locations_hold_blocks_of_a_mesh_side_by_side():
    flow, _ = graph(lattice(32, 32))
    result = qaprs.solve(qaprs.Problem(flow, qaprs.Grid(4, 4), capacity=64), runs=4, threads=1)
    assert np.bincount(result.permutation).tolist() == [64] * 16
    assert result.cost <= 1.1 * 2 * 6 * 32


def test_a_binary_tree_is_ordered_nearly_optimally():
    children = np.arange(1, 255)
    flow, _ = graph(np.array([(children - 1) // 2, children]))
    # Chung (1978): a tree of k levels needs 2^k (k / 3 + 5 / 18) + (-1)^k 2 / 9 - 2.
    optimum = 2 * round(2**8 * (8 / 3 + 5 / 18) + 2 / 9 - 2)
    result = qaprs.solve(qaprs.Problem(flow, qaprs.Grid(255)), "multilevel", runs=7, threads=1)
    assert optimum <= result.cost <= 1.05 * optimum


def test_products_of_weights_are_sorted():
    goods, shelves = np.random.default_rng(0).integers(1, 100, (2, 300))
    problem = qaprs.Problem(np.outer(goods, goods), np.outer(shelves, shelves))
    optimum = int(np.sort(goods) @ np.sort(shelves)[::-1]) ** 2
    assert qaprs.solve(problem, runs=1, threads=1).cost == optimum


@pytest.mark.parametrize("maximize", [True, False])
def test_a_graph_is_matched_to_a_copy_that_has_lost_edges(maximize):
    random = np.random.default_rng(0)
    points = random.random((150, 2))
    near = np.linalg.norm(points[:, None] - points, axis=2) < 0.25
    ends = np.argwhere(np.triu(near & (random.random(near.shape) < 0.6), 1)).T
    whole = graph(ends, 150, seed=1)[0].toarray()
    thinned, _ = graph(ends[:, random.random(ends.shape[1]) < 0.9], 150, seed=2)
    problem = qaprs.Problem(thinned, whole if maximize else 1 - whole, maximize=maximize)
    cost = qaprs.solve(problem, runs=1, threads=1).cost
    assert (cost if maximize else thinned.nnz - cost) >= 0.97 * thinned.nnz


@pytest.mark.parametrize("space", [qaprs.Grid(80, 80), qaprs.Hierarchy([16, 400], [1, 10])])
@pytest.mark.parametrize("capacity", [1, 3])
def test_a_large_layout_keeps_its_constraints(space, capacity):
    flow, _ = graph(triangulated(75))
    problem = qaprs.Problem(
        flow,
        space,
        capacity=capacity,
        fixed={0: 6399, 1: 0},
        near=[(2, 3, 1), (4, 5, 2)],
        apart=[(int(flow.indices[flow.indptr[6]]), 6, 10)],
    )
    result = qaprs.solve(problem, runs=2, threads=2)
    assert problem._violations(result.permutation) == []
    shuffled = np.random.default_rng(0).permutation(75 * 75)
    assert result.cost < 0.5 * problem.cost(shuffled)


def test_a_few_moves_go_where_they_gain_most():
    flow, natural = graph(triangulated(75))
    problem, today = qaprs.Problem(flow, qaprs.Grid(75, 75)), natural.copy()
    first, second = np.argsort(natural)[[300, 5000]]
    today[[first, second]] = today[[second, first]]
    result = qaprs.solve(problem, initial=today, max_moves=2, runs=3, threads=1)
    assert result.permutation.tolist() == natural.tolist()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_runs_fix_the_answer(threads):
    problem = qaprs.Problem(graph(triangulated(36))[0], qaprs.Grid(11, 11, 11, wrap=True))
    first, again, other = (
        qaprs.solve(problem, runs=3, seed=seed, threads=threads).permutation.tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_search_that_is_cut_off_says_so_and_still_follows_the_edges():
    flow, _ = graph(triangulated(100))
    problem = qaprs.Problem(flow, qaprs.Grid(100, 100))
    with pytest.warns(qaprs.InputNotice, match="first run"):
        result = qaprs.solve(problem, time_limit=1e-6)
    assert result.runs == 0
    assert result.cost < 0.75 * problem.cost(range(10_000))


@pytest.mark.parametrize("seed", range(40))
def test_any_small_problem_gets_a_true_and_feasible_answer(seed):
    random = np.random.default_rng(seed)
    items, shape = random.integers(1, 60), random.integers(1, 9, random.integers(1, 6))
    shape = shape[np.cumprod(shape) <= 150].tolist()
    size = int(np.prod(shape))
    space = [
        qaprs.Grid(*shape, wrap=seed % 8 == 0),
        qaprs.Hierarchy(shape, random.integers(0, 9, len(shape)).tolist()),
        qaprs.Points(random.integers(0, 4, (size, 2))),
        random.integers(-3, 9, (size, size)),
    ][seed % 4]
    flow = random.integers(-(seed % 3), 5, (items, items)) * (random.random((items, items)) < 0.1)
    capacity = -(-items // size) + (seed % 5 == 0)
    problem = qaprs.Problem(flow, space, capacity=capacity, maximize=seed % 7 == 0)
    result = qaprs.solve(problem, "multilevel", runs=3, threads=1 + seed % 2)
    places = result.permutation
    assert np.bincount(places).max() <= capacity
    assert result.cost == pytest.approx((flow * problem.distance[np.ix_(places, places)]).sum())


def test_a_sorted_start_does_not_displace_the_run_that_finds_a_planted_optimum():
    random = np.random.default_rng(0)
    upper = np.triu(random.integers(1, 100, (80, 80)), 1)
    flow, order = upper + upper.T, random.permutation(80)
    problem = qaprs.Problem(flow, flow[np.ix_(order, order)], maximize=True)
    first = qaprs.solve(problem, runs=1, threads=1)
    assert first.mean_cost == qaprs.solve(problem, "faq", runs=1, threads=1).cost


def counted(problem, **options):
    return qaprs.solve(problem, runs=6, threads=1, **options)


def one_more(count, usual):
    return [usual + 1] + [usual] * (count - 1)


def blocked(distance):
    """One pair of neighbours is out of each other's reach."""
    distance = distance.copy()
    distance[tuple(np.argwhere(distance == 1)[len(distance)])] = 10**6
    return distance


def remote(distance):
    distance = distance.copy()
    distance[310, :] = distance[:, 310] = 9999 * (np.arange(len(distance)) != 310)
    return distance


TWISTS = {
    "closed location": lambda flow, distance: {"capacity": [0] + [1] * 599},
    "closed in a matrix": lambda flow, distance: {
        "distance": distance,
        "capacity": [1] * 310 + [0] + [1] * 289,
    },
    "double location": lambda flow, distance: {"capacity": one_more(600, 1)},
    "double item": lambda flow, distance: {"capacity": one_more(600, 1), "sizes": one_more(576, 1)},
    "faint flows": lambda flow, distance: {
        "flow": flow + 1e-6 * np.random.default_rng(0).random(flow.shape)
    },
    "loose rules": lambda flow, distance: {"near": [(i, i + 1, 42) for i in range(0, 100, 2)]},
    "added distance": lambda flow, distance: {"distance": distance + 1000 * (distance > 0)},
    "remote location": lambda flow, distance: {"distance": remote(distance)},
    "capped distances": lambda flow, distance: {"distance": np.minimum(distance, 9)},
    "blocked link": lambda flow, distance: {"distance": blocked(distance)},
}


@pytest.mark.parametrize("twist", TWISTS)
def test_a_small_twist_does_little_harm(twist):
    flow, grid = graph(triangulated(24))[0], qaprs.Grid(25, 24)
    plain = qaprs.Problem(flow, grid)
    stated = {"flow": flow, "distance": grid} | TWISTS[twist](flow, plain.distance)
    found = counted(qaprs.Problem(**stated))
    cost = qaprs.Problem(flow, grid, capacity=2).cost(found.permutation)
    assert cost < 1.2 * counted(plain).cost
    assert twist not in ("blocked link", "remote location") or found.cost == cost


@pytest.mark.parametrize("capacity", [2, 40])
def test_one_odd_node_or_item_does_little_harm_where_locations_are_shared(capacity):
    flow = graph(triangulated(36))[0]
    torus = qaprs.Grid(*{2: (26, 26), 40: (6, 6)}[capacity], wrap=True)
    plain = qaprs.Problem(flow, torus, capacity=capacity)
    larger = one_more(plain.n, capacity)
    for sizes in (None, one_more(plain.m, 1)):
        twisted = qaprs.Problem(flow, torus, capacity=larger, sizes=sizes)
        assert counted(twisted).cost < 1.25 * counted(plain).cost


def test_even_the_first_layout_puts_busy_items_near_a_fixed_gate():
    picks = np.r_[0, np.random.default_rng(0).permutation(np.arange(1, 60))]
    flow = np.ones((60, 60), int)
    flow[0] = 100 * picks
    problem = qaprs.Problem(flow, qaprs.Grid(15), capacity=4, fixed={0: 0})
    nearest = np.r_[0, (60 - picks[1:]) // 4]
    costs = [cost for _, cost in counted(problem).history]
    assert problem.cost(nearest) in costs


@pytest.mark.parametrize("limit", [{"runs": 2}, {"time_limit": 30}])
def test_a_fixed_item_does_not_cost_a_perfect_fit_its_proof(limit):
    flow, natural = graph(lattice(20, 20))
    corner = int(np.argmin(natural))
    problem = qaprs.Problem(flow, qaprs.Grid(24, 24), fixed={corner: 25})
    result = qaprs.solve(problem, **limit)
    assert (result.cost, result.stop_reason) == (flow.nnz, "optimal")


def test_one_hall_among_small_rooms_is_used():
    flow = graph(triangulated(24))[0]
    problem = qaprs.Problem(flow, qaprs.Grid(15, 15), capacity=[3] * 224 + [576])
    assert counted(problem).cost == 0


@pytest.mark.parametrize("space", [qaprs.Grid(72, 72), qaprs.Hierarchy([4, 36, 36], [1, 5, 9])])
def test_a_single_round_keeps_tight_rules_between_strangers(space):
    flow = graph(triangulated(72))[0]
    problem = qaprs.Problem(flow, space, near=[(i, i + 1, 1) for i in range(0, 12, 2)])
    result = qaprs.solve(problem, runs=1, threads=1)
    ends = result.permutation[:12].reshape(-1, 2).T
    assert (problem._between(*ends) == 1).all()


def test_a_good_initial_layout_is_gone_on_from_though_one_of_its_locations_has_closed():
    flow, natural = graph(triangulated(40))
    grid = qaprs.Grid(41, 40)
    problem = qaprs.Problem(flow, grid, capacity=[1] * 1599 + [0] + [1] * 40)
    with pytest.warns(qaprs.InputNotice, match="will be repaired"):
        result = qaprs.solve(problem, runs=1, threads=1, initial=natural)
    assert result.cost < 1.03 * qaprs.Problem(flow, grid).cost(natural)
