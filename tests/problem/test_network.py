"""Networks: their forms, their shortest paths and their refusals."""

import pickle
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from qaprs import InputError, InputNotice, Network, Problem, _native
from qaprs.bench._running.relabel import Relabelled

LINKS = [("gate", "hall", 4), ("hall", "yard", 2), ("gate", "yard", 9), ("yard", "gate", 7)]
BOTH_WAYS = [[0, 4, 6], [4, 0, 2], [6, 2, 0]]
ONE_WAY = [[0, 4, 6], [9, 0, 2], [7, 11, 0]]


def on(network, **options):
    return Problem([[0]], network, **options)


def graph(kind, attribute):
    made = kind()
    made.add_weighted_edges_from(LINKS, attribute)
    return made


@pytest.mark.parametrize(
    "links",
    [
        LINKS,
        [(a, b, float(length)) for a, b, length in LINKS],
        np.array(LINKS, object),
        pd.DataFrame(LINKS),
        pd.DataFrame(LINKS, columns=["From", "To", "Length"]).assign(note="").iloc[:, ::-1],
        pd.DataFrame(LINKS, columns=["a", "b", "weight"])[["weight", "a", "b"]],
    ],
    ids=lambda links: type(links).__name__,
)
def test_links_come_as_rows_and_whole_lengths_stay_integers(links):
    problem = on(Network(links))
    assert (problem.locations, problem.distance.tolist()) == (("gate", "hall", "yard"), BOTH_WAYS)
    assert problem.distance.dtype == np.int64
    assert on(Network(links, directed=True)).distance.tolist() == ONE_WAY


@pytest.mark.parametrize("attribute", ["weight", "length"])
def test_a_graph_says_whether_it_is_directed(attribute):
    assert on(Network(graph(nx.MultiGraph, attribute))).distance.tolist() == BOTH_WAYS
    assert on(Network(graph(nx.DiGraph, attribute))).distance.tolist() == ONE_WAY


def test_lengths_under_another_name_get_a_notice():
    with pytest.warns(InputNotice, match="each counts its 'metres'"):
        assert on(Network(graph(nx.MultiGraph, "metres"))).distance.tolist() == BOTH_WAYS
    with pytest.warns(InputNotice, match="counts 1; if 'lanes'"):
        assert on(Network(graph(nx.Graph, "lanes"))).distance.max() == 1


def test_a_rustworkx_graph_is_labelled_by_what_its_nodes_hold():
    problem = on(Network(rx.networkx_converter(graph(nx.DiGraph, "weight"))))
    assert (problem.locations, problem.distance.tolist()) == (("gate", "hall", "yard"), ONE_WAY)
    path = rx.generators.path_graph(4)
    path.remove_node(0)
    assert on(Network(path, at=[3, 1])).distance.tolist() == [[0, 2], [2, 0]]


def test_a_link_with_no_length_counts_one_and_numbered_nodes_keep_their_places():
    problem = on(Network([(2, 1), (1, 0, None), (3, 2, 0.5)]))
    assert (problem.locations, problem.distance[0].tolist()) == (None, [0, 1, 2, 2.5])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("scale", [1, 0.37])
def test_distances_are_scipys_shortest_paths(directed, scale):
    random = np.random.default_rng(0)
    tails = np.concatenate([np.arange(300), random.integers(300, size=400)])
    heads = np.concatenate([np.roll(np.arange(300), 1), random.integers(300, size=400)])
    matrix = sparse.coo_array((random.integers(0, 50, 700) * scale, (tails, heads)))
    at = random.integers(300, size=120)
    expected = dijkstra(matrix.tocsr(), directed)[np.ix_(at, at)]
    assert on(Network(matrix, at, directed)).distance == pytest.approx(expected)


def test_locations_share_nodes_and_follow_the_order_of_their_labels():
    at = {"A1": "yard", "A2": "yard", "Dock": "gate"}
    # A piece that holds no location does no harm.
    network = Network([*LINKS, ("attic", "roof", 1)], pd.Series(at))
    problem = on(network, locations=["Dock", "A1", "A2"])
    assert problem.distance.tolist() == [[0, 6, 6], [6, 0, 0], [6, 0, 0]]
    assert problem.fingerprint == on(problem.distance).fingerprint
    assert repr(network) == "<Network: 3 locations, 5 nodes, 5 links>"


def test_paths_are_found_once_however_many_locations_there_are(monkeypatch):
    problem = Problem([[0, 1], [2, 0]], Network(LINKS, ["yard", "gate"] * 4000, directed=True))
    monkeypatch.delattr(_native, "shortest_paths")
    copy, relabelled = pickle.loads(pickle.dumps(problem)), Relabelled(problem, seed=1)
    assert isinstance(copy.distance, Network)
    assert (copy.fingerprint, copy.cost([7998, 7999])) == (problem.fingerprint, 7 + 2 * 6)
    for layout in ([0, 1], [5, 7000], [9, 2]):
        assert relabelled.problem.cost(layout) == problem.cost(relabelled.restore(layout))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((LINKS, {"A1": "yrad"}), "location 'A1' is at node 'yrad', which the network lacks; did"),
        ((LINKS, {"A1": "yard", "A2": None}), "location 'A2' is at no node"),
        ((LINKS, pd.Series(["yard", np.nan])), "location 1 is at no node"),
        ((LINKS, "yard"), "at must map each location to its node"),
        ((LINKS, []), "at names no location"),
        (
            ([*LINKS, ("attic", "roof")],),
            "several pieces: no path joins node 'gate' and node 'attic'",
        ),
        (
            (LINKS[:3], {"Dock": "gate", "A1": "yard"}, True),
            "leads from node 'yard' (with location 'A1') to node 'gate' (with location 'Dock')",
        ),
        (([("a", "b", -1)],), "the link from 'a' to 'b' is -1, but cannot be negative"),
        (([("a", "b", 1), ("b", "c", np.nan)],), "the link from 'b' to 'c' is nan"),
        (([("a", "b", "far")],), "the link from 'a' to 'b' is 'far', not a number"),
        (([("a", "b", 4_100_000_000_000_000_000)],), "lengths add up to 4.100e18"),
        (([("a", "b", 1e290)],), "lengths add up to 1.000e290"),
        (([("a", "b", 1e308), ("b", "c", 1e308)],), "scale them down"),
        (([("a", "b"), ("b", None)],), "links[1] lacks one of its two nodes"),
        (([("a", "b"), "bc"],), "but links[1] is 'bc'"),
        (([{"from": "a", "to": "b"}],), "but links[0] is {"),
        (([(["a"], "b")],), "labels must be hashable"),
        ((np.ones((4, 4)),), "a SciPy sparse matrix"),
        ((pd.DataFrame({"from": ["a"]}),), "needs the columns from, to and length"),
        ((pd.DataFrame(BOTH_WAYS, [*"abc"], [*"abc"]),), "not a dense matrix"),
        (([],), "the network has no links"),
        ((LINKS, None, "yes"), "directed must be True or False"),
        ((sparse.coo_array((2, 3)),), "must be square"),
        ((sparse.coo_array((1_000_001,) * 2),), "1,000,001 nodes, but the limit is 1,000,000"),
        ((sparse.eye_array(5001, k=1),), "5,001 of the network's nodes have locations, but the"),
        ((LINKS, range(2_000_001)), "2,000,001 locations, but the limit is 2,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_network_is_refused_with_the_place(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Network(*arguments)


def test_each_edge_counts_by_its_own_weight_or_length():
    mixed = nx.Graph([(0, 1, {"weight": 5, "length": 2}), (1, 2, {"length": 30})])
    with pytest.warns(InputNotice, match="only some edges have a weight"):
        assert on(Network(mixed)).distance[0].tolist() == [0, 5, 35]
    mixed = nx.Graph([(0, 1, {"weight": 5, "lanes": 2}), (1, 2, {"metres": 30})])
    with pytest.warns(InputNotice, match="counts 1; if 'metres'"):
        assert on(Network(mixed)).distance[0].tolist() == [0, 5, 6]
