"""A graph, its node-link JSON and its edge list are one problem; and JSON as others nest it."""

import json
import random
from contextlib import suppress

import networkx as nx
import pytest

import qaprs
from qaprs import Grid, InputError, InputNotice, Network, Problem, read_problem

EDGES = [(0, 1, 19), (1, 2, 21), (2, 0, 30), (2, 3, 38)]
NAMES = {
    "plain": ["Saw", "Weld", "Pack", "Lab"],
    "spaced": ["Saw 1", "Weld 1", "Pack 1", "Lab (old)"],
    "numbers": [0, 1, 2, 3],
    "tuples": [(0, 0), (0, 1), (1, 0), (1, -1)],
}
MATRIX = [[0, 5, 1], [2, 0, 0], [0, 4, 0]]


def graph_of(names, attribute="weight", kind=nx.DiGraph, **more):
    return kind((names[a], names[b], {attribute: n, **more}) for a, b, n in EDGES)


def as_json(graph):
    data = {"directed": graph.is_directed(), "nodes": [{"id": node} for node in graph]}
    links = [{"source": a, "target": b, **rest} for a, b, rest in graph.edges(data=True)]
    return json.dumps(data | {"links": links})


def same(read, built):
    labels = tuple(map(str, built.items or range(built.m)))
    return (read.items, read.fingerprint) == (labels, built.fingerprint)


@pytest.mark.parametrize("delimiter", [" ", ",", ", ", ";", "|", "\t", " | ", " -> "])
@pytest.mark.parametrize(
    ("names", "data"),
    [*((names, True) for names in NAMES), ("tuples", False), ("tuples", ["weight"])],
)
def test_an_edge_list_has_any_delimiter(save, names, data, delimiter):
    graph = graph_of(NAMES[names])
    path = save("\n".join(nx.generate_edgelist(graph, delimiter, data)))
    if (names, delimiter) == ("spaced", " "):
        with pytest.raises(InputError, match=r"line 1: .* is not an edge of two nodes"):
            read_problem(path, grid=4)
    else:
        built = Problem(graph if data else nx.DiGraph(list(graph.edges)), Grid(4))
        assert same(read_problem(path, grid=4), built)


@pytest.mark.parametrize("attribute", ["trips", "value"])
def test_a_lone_number_on_the_edges_is_their_amount(save, attribute):
    graph = graph_of(NAMES["plain"], attribute, id=7, via="x, y")
    expected = Problem(graph_of(NAMES["plain"]), Grid(4))
    with pytest.warns(InputNotice, match=f"each counts its '{attribute}'"):
        assert Problem(graph, Grid(4)).fingerprint == expected.fingerprint
    lines = "\n".join(nx.generate_edgelist(graph))
    for text in (as_json(graph), lines, json.dumps(nx.to_dict_of_dicts(graph))):
        with pytest.warns(InputNotice, match=f"each counts its '{attribute}'"):
            assert same(read_problem(save(text), grid=4), expected)


def test_several_numbers_on_the_edges_are_a_question(save):
    graph = graph_of(NAMES["plain"], "trips", tonnes=2)
    with pytest.raises(InputError, match="'trips' and 'tonnes' could each be"):
        Problem(graph, Grid(4))
    for text in (as_json(graph), "\n".join(nx.generate_edgelist(graph))):
        with pytest.raises(InputError, match=r"--flow-column trips.*--flow-column tonnes"):
            read_problem(save(text), grid=4)
        assert read_problem(save(text), grid=4, flow_column="trips").flow.sum() == 108
        assert read_problem(save(text), grid=4, flow_column="none").flow.sum() == 4


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("names", NAMES)
def test_node_link_json_keeps_the_nodes_in_their_order(save, names, kind):
    graph = kind()
    graph.add_nodes_from([*NAMES[names][::-1], 9])
    graph.update(graph_of(NAMES[names], kind=kind))
    read = read_problem(save(as_json(graph)), grid=5)
    assert read.fingerprint == Problem(graph, Grid(5)).fingerprint
    assert read.items[0] == ("1 > -1" if names == "tuples" else str(NAMES[names][-1]))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_node_link_json_is_a_network_too(save, kind):
    graph = kind()
    graph.add_nodes_from([3, 1, 2, 0])
    graph.update(graph_of(range(4), "length", kind, lanes=2))
    graph.add_edge(3, 0, length=0)
    read = read_problem(save("a,b,1"), network=save(as_json(graph), "g.json"))
    assert read.locations == tuple("3120")
    assert read.distance.tolist() == Problem([[0]], Network(graph)).distance.tolist()


@pytest.mark.parametrize(
    "content",
    [
        {"data": {"n": 3, "matrix": MATRIX}, "title": "plant"},
        {"problem": {"inputs": {"flows": MATRIX, "distances": [[0]]}}},
        {"instance": {"flow_matrix": MATRIX, "rooms": [[1, 2]]}},
        [{"n": 3, "flow": MATRIX}],
        {
            "result": {
                "rows": [
                    {"from": a, "to": b, "amount": n, "about": {"parts": [{"share": 0.5}]}}
                    for a, row in enumerate(MATRIX)
                    for b, n in enumerate(row)
                ]
            }
        },
    ],
)
def test_a_table_is_found_a_few_keys_down(save, content):
    assert read_problem(save(json.dumps(content), "f.json"), grid=3).flow.tolist() == MATRIX


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ({"data": {"day": [[0, 1], [1, 0]], "night": MATRIX}}, ["data.day", "data.night"]),
        ([[[0, 1], [1, 0]], MATRIX], ["0", "1"]),
    ],
)
def test_each_key_that_could_be_meant_is_offered(save, content, keys):
    path = save(json.dumps(content), "f.json")
    with pytest.raises(InputError, match=f"f.json#{keys[0]}.*f.json#{keys[1]}"):
        read_problem(path, grid=3)
    assert read_problem(f"{path}#{keys[1]}", grid=3).flow.tolist() == MATRIX


def test_objects_whose_keys_name_no_items_are_a_question(save):
    path = save('{"Saw": {"area": 4, "staff": 2}, "Weld": {"area": 5, "staff": 1}}')
    with pytest.raises(InputError, match="--flow-format list"):
        read_problem(path, grid=4)


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_any_json_or_edge_list_gives_a_problem_or_a_refusal(save):
    rng = random.Random(0)
    keys = ["a", "b", "nodes", "links", "source", "target", "id", "weight", "flow", "x", "y", "0"]

    def value(depth):
        kind, size = rng.randrange(3 if depth else 1), rng.randrange(4)
        if kind == 0:
            return rng.choice([0, 1, 2.5, None, True, "a", "b", ""])
        parts = [value(depth - 1) for _ in range(size)]
        return parts if kind == 1 else dict(zip(rng.sample(keys, size), parts, strict=True))

    pieces = ["a", "(0, 1)", " ", ", ", "|", "{}", "{'weight': 2}", "{'n': [1]}", "3", "\n", ")"]
    for _ in range(150):
        links = [{"source": value(1), "target": "a", "n": value(1)}]
        graph = {"nodes": value(2), "links": links, "directed": value(0)}
        for text in (json.dumps(value(4)), json.dumps(graph), "".join(rng.choices(pieces, k=7))):
            with suppress(InputError):
                qaprs.read_problem(save(text), grid=9)
            with suppress(InputError):
                qaprs.read_problem(save("a,b,1", "f.csv"), save(text))
