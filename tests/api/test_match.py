"""`qaprs.match`: its scores, its inputs and its refusals."""

import _thread
import itertools
import pickle
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import sparse

import qaprs


def plain_score(a, b, partners, combine=np.minimum):
    own = np.flatnonzero(np.asarray(partners) >= 0)
    theirs = np.asarray(partners)[own]
    return combine(a[np.ix_(own, own)], b[np.ix_(theirs, theirs)]).sum()


def noisy_pair(size, density, seed=0, lost=0.05):
    random = np.random.default_rng(seed)
    upper = np.triu(random.random((size, size)) < density, 1)
    kept = upper & (random.random((size, size)) > lost)
    order = random.permutation(size)
    return (
        (upper | upper.T).astype(int),
        (kept | kept.T).astype(int)[np.ix_(order, order)],
        np.argsort(order),
    )


@pytest.mark.parametrize(("score", "combine"), [("overlap", np.minimum), ("product", np.multiply)])
@pytest.mark.parametrize("sizes", [(5, 5), (4, 6), (6, 4)])
def test_the_score_is_the_best_of_all_matchings(score, combine, sizes):
    random = np.random.default_rng(sum(sizes))
    a, b = (random.integers(0, 5, (2, size, size)) / 2 for size in sizes)
    similarity = random.normal(size=sizes)

    def total(partners):
        own = sum(similarity[i, j] for i, j in enumerate(partners) if j >= 0)
        return own + sum(plain_score(x, y, partners, combine) for x, y in zip(a, b, strict=True))

    choices = [*range(sizes[1]), *[-1] * (sizes[0] - sizes[1])]
    best = max(total(each) for each in itertools.permutations(choices, sizes[0]) if each[1] == 2)
    found = qaprs.match(list(a), list(b), {1: 2}, similarity, score)
    assert (found.score, total(found.permutation)) == pytest.approx((best, best))
    assert found.pairs == {i: j for i, j in enumerate(found.permutation) if j >= 0}
    assert found.stop_reason == "converged"


def test_more_than_five_thousand_nodes_are_matched_without_seeds():
    graph = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(6000, 6, seed=1))
    upper, order = sparse.triu(graph).tocoo(), np.random.default_rng(0).permutation(6000)
    upper.data = upper.data * (np.random.default_rng(1).random(upper.nnz) > 0.05)
    found = qaprs.match(graph, (upper + upper.T).tocsr()[order][:, order], runs=2)
    assert np.mean(order[found.permutation] == np.arange(6000)) > 0.99


def _igraph(graph):
    return igraph.Graph.TupleList(
        graph.edges(data="weight"), directed=graph.is_directed(), weights=True
    )


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    "convert",
    [
        nx.Graph.copy,
        nx.to_pandas_adjacency,
        _igraph,
        lambda graph: rustworkx.networkx_converter(graph, keep_attributes=True),
    ],
)
def test_each_library_keeps_its_labels_weights_and_directions(kind, convert):
    edges = [("a", "b", 1), ("b", "c", 2), ("c", "d", 3), ("d", "a", 4), ("a", "c", 5)]
    first, second = kind(), kind()
    first.add_weighted_edges_from(edges)
    second.add_weighted_edges_from((x.upper(), y.upper(), w) for x, y, w in edges[::-1])
    found = qaprs.match(convert(first), second)
    assert found.pairs == {name: name.upper() for name in "abcd"}
    assert (found.score, found.stop_reason) == (15 if kind is nx.DiGraph else 30, "optimal")


def test_layers_are_aligned_by_their_labels():
    ring, chord = nx.cycle_graph("abcde"), nx.empty_graph("edcba", nx.DiGraph)
    chord.add_edge("a", "b")
    upper = [nx.relabel_nodes(layer, str.upper) for layer in (ring, chord)]
    found = qaprs.match([ring, chord], upper)
    assert (found.score, found.pairs) == (11, {name: name.upper() for name in "abcde"})


@pytest.mark.parametrize(
    "similarity",
    [
        {("x", "q"): 2, ("y", "p"): 1},
        sparse.csr_array([[0, 2], [1, 0]]),
        pd.DataFrame([[0, 1], [2, 0]], ["y", "x"], ["q", "p"]),
        pd.Series({("x", "q"): 2, ("y", "p"): 1}),
        [("x", "q", 2), ("y", "p", 1)],
        pd.DataFrame({"a": ["x", "y"], "b": ["q", "p"], "similarity": [2, 1]}),
    ],
)
def test_similarities_go_by_label_or_position(similarity):
    found = qaprs.match(nx.path_graph("xy"), nx.path_graph("pq"), similarity=similarity)
    assert (found.pairs, found.score) == ({"x": "q", "y": "p"}, 5)


def test_similarities_alone_give_a_good_linear_assignment():
    from scipy.optimize import linear_sum_assignment

    similarity, none = np.random.default_rng(0).random((60, 60)), np.zeros((60, 60))
    best = similarity[linear_sum_assignment(similarity, maximize=True)].sum()
    assert qaprs.match(none, none, similarity=similarity).score > 0.99 * best


def test_a_seed_and_runs_fix_the_answer_and_a_start_is_never_made_worse():
    a, b, _ = noisy_pair(60, 0.1, lost=0.5)
    first, again = (qaprs.match(a, b, runs=9, seed=4, threads=2, keep=3) for _ in range(2))
    assert (first.permutation.tolist(), first.runs) == (again.permutation.tolist(), 9)
    scores = [each.score for each in first.alternatives]
    assert scores == sorted(scores, reverse=True)
    assert len({tuple(each.permutation) for each in first.alternatives}) == 3
    assert qaprs.match(a, b, runs=1, initial=first.pairs).score >= first.score


def test_a_match_can_be_pickled_and_drawn(tmp_path):
    for size in (1, 12, 200):
        a, b, _ = noisy_pair(size, 0.2)
        found = pickle.loads(pickle.dumps(qaprs.match(a, b, runs=1)))
        assert ((found.confidence >= 0) & (found.confidence <= 1)).sum() == size
        assert f"{size} pairs" in found.plot(tmp_path / "pairs.png").get_suptitle()
    assert repr(found).startswith("Match\n  score")


def test_limits_progress_and_interrupts_end_the_search():
    a, b, _ = noisy_pair(200, 0.05, lost=0.6)
    assert qaprs.match(a, b, target=10, time_limit=60).stop_reason == "target"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qaprs.InputNotice)
        assert qaprs.match(a, b, time_limit=60, progress=lambda _: True).stop_reason == "callback"
        assert qaprs.match(a, b, time_limit=1e-9).stop_reason == "time_limit"
        with pytest.raises(qaprs.Interrupted) as stopped:
            qaprs.match(a, b, time_limit=60, progress=lambda _: _thread.interrupt_main())
    found = stopped.value.result
    assert found.score == plain_score(a, b, found.permutation)


PATH, ONES = nx.path_graph("abc"), np.ones((3, 3))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"seeds": [("a", 0), ("b", 0)]}, "seeds: node 0 cannot have both nodes 'a' and 'b'"),
        ({"seeds": [("a", 0), ("a", 1)]}, "seeds: node 'a' cannot have both nodes 0 and 1"),
        ({"seeds": {"z": 0}}, "seeds, in a: there is no node 'z'"),
        ({"seeds": {"a": 3}}, "seeds, in b: there is no node 3"),
        ({"seeds": [0, 1]}, "seeds: entry 0 must be a pair"),
        ({"b": np.triu(-ONES, 2)}, "b: the edge from 0 to 2 weighs -1.0, but overlap"),
        ({"b": sparse.csr_array(np.triu(ONES * np.nan, 2))}, r"b\[0, 2\] is nan"),
        ({"b": ONES * 1e200}, "must be a number within"),
        ({"a": [PATH, PATH], "b": [ONES, np.ones((4, 4))]}, r"b\[0\] has 3 and b\[1\] has 4"),
        ({"a": [PATH, nx.path_graph("abd")], "b": [ONES] * 2}, "'c' missing, 'd' not known"),
        ({"a": [PATH, PATH]}, "as many layers, but have 2 and 1"),
        ({"b": ONES[:2]}, "b must be square"),
        ({"a": nx.Graph()}, "a has no nodes"),
        ({"similarity": ONES * np.inf}, r"similarity\['a', 0\] is inf"),
        ({"similarity": ONES[:2]}, "similarity must be 3 x 3"),
        ({"score": "sum"}, "score must be 'overlap' or 'product'"),
        ({"initial": [0, 0, 1]}, "initial: node 0 cannot have both"),
        ({"algo": "faq"}, "use auto"),
        ({"scheduler": object()}, "use threads"),
    ],
)
def test_bad_input_is_refused_with_its_place(given, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.match(**{"a": PATH, "b": ONES} | given)


@pytest.mark.parametrize("density", [0.03, 0.4])
def test_solve_matches_graphs_with_the_same_engine(density):
    a, b, truth = noisy_pair(250, density)
    enough = plain_score(a, b, truth)
    found = qaprs.solve(qaprs.Problem(a, b, maximize=True), runs=1, target=enough)
    assert found.cost >= enough
    assert qaprs.quadratic_assignment(a, -b, options={"runs": 1, "target": -enough}).fun <= -enough


@pytest.mark.parametrize("size", [3, 4, 6000])
def test_a_frame_may_list_the_edges(size):
    graph = nx.path_graph([f"n{at}" for at in range(size)], nx.DiGraph)
    nx.set_edge_attributes(graph, 2, "weight")
    edges = nx.to_pandas_edgelist(graph)
    assert qaprs.match(edges, graph, directed=True, runs=1).bound == 2 * (size - 1)
    ends = edges.iloc[:, :2]
    assert qaprs.match(ends, edges, seeds={"n0": "n0"}, runs=1).bound == 2 * (size - 1)


@pytest.mark.parametrize(
    "seeds",
    [
        (np.array([0, 1]), np.array([3, 2])),
        pd.DataFrame({"Unnamed: 0": [0, 1], "a": [0, 1], "b": [3, 2], "confidence": 0.5}),
        pd.DataFrame({"a": [0, 1, 2], "b": [3, 2, 2], "seed": [1, 1, 0]}),
    ],
)
def test_seeds_may_be_columns_or_have_others_beside_them(seeds):
    path = nx.path_graph(4)
    assert qaprs.match(path, path, seeds).permutation.tolist() == [3, 2, 1, 0]
