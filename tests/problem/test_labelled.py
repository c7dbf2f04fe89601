"""What has labels is matched by them or refused, whichever argument it is."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx

import qaprs
from qaprs import Grid, Groups, InputError, InputNotice, Network, Points, Problem, solve

FLOW = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
AMOUNTS, LAYOUT = [3, 4, 5], [1, 2, 0]


def problem(labels, **options):
    return Problem(FLOW, Grid(3), items=labels, locations=labels, **options)


def each(amounts, labels):
    """What each argument that takes a number for each item or location makes of it."""
    return {
        "sizes": lambda: problem(labels, sizes=amounts, capacity=20).sizes,
        "capacity": lambda: problem(labels, capacity=amounts).capacity,
        "min_load": lambda: problem(labels, capacity=20, sizes=5, min_load=amounts).min_load,
        "attribute": lambda: problem(labels, item_attributes={"n": amounts}).item_attributes["n"],
        "move_cost": lambda: (
            solve(problem(labels), initial=LAYOUT, move_cost=amounts, runs=1)._terms.move_cost
        ),
    }


ARGUMENTS = list(each(None, None))
BACKWARDS = pd.Series(AMOUNTS, [*"abc"])[::-1]
FRAME = pd.DataFrame({"name": [*"cab"], "n": [5, 3, 4]}).sort_values("name")
MATCHED = {
    "labels": (BACKWARDS, [*"abc"]),
    "nullable": (BACKWARDS.astype("Int64"), [*"abc"]),
    "categories": (BACKWARDS.set_axis(pd.CategoricalIndex([*"cba"])).astype("category"), [*"abc"]),
    "one level": (BACKWARDS.set_axis(pd.MultiIndex.from_arrays([[*"cba"]])), [*"abc"]),
    "two levels": (pd.Series({(1, 1): 5, (0, 0): 3, (0, 1): 4}), [(0, 0), (0, 1), (1, 1)]),
    "numbers for text": (pd.Series({3: 5, 1: 3, 2: 4}), [*"123"]),
    "text for numbers": (pd.Series({"3": 5, "1": 3, "2": 4}), [1, 2, 3]),
    "a dict of numbers for text": ({3: 5, 1: 3, 2: 4}, [*"123"]),
    "a dict of indices": ({2: 5, 0: 3, 1: 4}, [*"123"]),
    "a count": (pd.Series(AMOUNTS), [*"abc"]),
    "a count beside numbers": (pd.Series(AMOUNTS), [1, 2, 3]),
    "a count that is the labels": (pd.Series([4, 5, 3]), [2, 0, 1]),
    "indices": (pd.Series({2: 5, 0: 3, 1: 4}), None),
    "columns of one frame": (FRAME["n"], FRAME["name"]),
    "one frame, sorted again": (FRAME["n"][::-1], FRAME["name"]),
}
REFUSED = {
    "sorted": (FRAME["n"], [*"abc"], "sorted or filtered"),
    "sorted, beside arrays": (FRAME["n"], None, "sorted or filtered"),
    "filtered": (FRAME["n"][1:], [*"abc"], "sorted or filtered"),
    "mistyped": (BACKWARDS.rename({"b": "bb"}), [*"abc"], "'bb'"),
    "repeated": (BACKWARDS.rename({"b": "a"}), [*"abc"], "'a' is repeated"),
    "ids from 0": (pd.Series(AMOUNTS).rename_axis("id"), [1, 2, 3], "no .* 0"),
    "label or index": ({1: 3, 2: 4}, [*"123"], "or their indices"),
}


@pytest.mark.parametrize("argument", ARGUMENTS)
@pytest.mark.parametrize("kind", MATCHED)
def test_amounts_are_matched(argument, kind):
    assert list(each(*MATCHED[kind])[argument]()) == AMOUNTS


@pytest.mark.parametrize("argument", ARGUMENTS)
@pytest.mark.parametrize("kind", REFUSED)
def test_amounts_whose_labels_do_not_fit_are_refused(argument, kind):
    *given, message = REFUSED[kind]
    with pytest.raises(InputError, match=message):
        each(*given)[argument]()


def test_two_series_that_only_count_are_one_resource():
    built = problem([*"abc"], sizes=pd.Series([1, 2, 3]), capacity=pd.Series(AMOUNTS))
    assert (built.sizes.tolist(), built.capacity.tolist()) == ([1, 2, 3], AMOUNTS)


def test_a_sorted_column_is_matched_with_a_graph_s_numbered_nodes():
    sizes = pd.DataFrame({"n": AMOUNTS})["n"][::-1]
    assert Problem(nx.path_graph(3), Grid(3), sizes=sizes, capacity=9).sizes.tolist() == AMOUNTS


def test_weights_and_coordinates_and_fixed_items_follow_the_rule():
    with pytest.raises(InputError, match="sorted or filtered"):
        Groups([[0, 1], [1, 2], [0, 2]], FRAME["n"])
    with pytest.raises(InputError, match="sorted or filtered"):
        problem([*"abc"], fixed=FRAME["name"][:1])
    with pytest.raises(InputError, match="sorted or filtered"):
        problem(None, coordinates=FRAME[["n"]].assign(m=1))
    drawn = problem([*"abc"], coordinates=pd.DataFrame({"y": 0, "x": BACKWARDS}))
    assert drawn.coordinates.tolist() == [[3, 0], [4, 0], [5, 0]]


@pytest.mark.parametrize(
    ("layout", "labels"),
    [
        (pd.Series(LAYOUT)[::-1], None),
        (pd.Series(LAYOUT), [*"abc"]),
        (pd.Series(LAYOUT), [1, 2, 3]),
        (pd.Series([*"bca"], dtype="category"), [*"abc"]),
        (pd.Series([20, 30, 10]), [10, 20, 30]),
        (pd.Series({3: 1, 1: 2, 2: 3}, dtype="Int64"), [*"123"]),
    ],
)
def test_a_series_as_a_layout_goes_by_its_index(layout, labels, tmp_path):
    built = problem(labels)
    assert built.cost(layout) == built.cost(LAYOUT)
    assert solve(built, initial=layout, max_moves=0).permutation.tolist() == LAYOUT
    qaprs.write_solution(tmp_path / "s.sln", built, layout)
    assert list(qaprs.read_solution(tmp_path / "s.sln", built).permutation) == LAYOUT


@pytest.mark.parametrize(
    ("layout", "labels", "message"),
    [
        (pd.Series({"c": "a", "a": "b", "bb": "c"}), [*"abc"], "no item 'bb'; did you mean 'b'"),
        (FRAME["name"], [*"abc"], "sorted or filtered"),
        (pd.Series({"x": 0, "y": 1, "z": 2}), None, "no item 'x'"),
    ],
)
def test_a_layout_whose_labels_do_not_fit_is_refused(layout, labels, message):
    with pytest.raises(InputError, match=message):
        solve(problem(labels), initial=layout)


def test_a_side_that_only_counts_goes_with_the_other():
    for frame in (pd.DataFrame(FLOW, columns=[*"abc"]), pd.DataFrame(FLOW, index=[*"abc"])):
        assert Problem(frame, Grid(3), items=[*"cba"]).flow.tolist() == np.flip(FLOW).tolist()


def records(seed, names):
    rng = np.random.default_rng(seed)
    ends = np.array([rng.permutation(len(names))[:2] for _ in range(rng.integers(6, 25))])
    frame = pd.DataFrame({"f": np.array(names)[ends[:, 0]], "t": np.array(names)[ends[:, 1]]})
    return frame.assign(n=rng.integers(1, 50, len(frame)))


def pairs(built):
    labels = list(map(str, built.items or range(built.m)))
    return {(labels[a], labels[b]): built.flow[a, b] for a, b in np.argwhere(built.flow)}


def pivot(frame, how, **options):
    return frame.pivot_table("n", "f", "t", aggfunc=how, **options)


MARGINS = {
    "nullable": lambda t, **o: pivot(t.astype({"n": "Int64"}), "sum", **o),
    "categories": lambda t, **o: pivot(t.astype({"f": "category", "t": "category"}), "sum", **o),
    "means": lambda t, **o: pivot(t, "mean", **o),
    "filled means": lambda t, **o: pivot(t, "mean", fill_value=0, **o),
    "largest": lambda t, **o: pivot(t, "max", **o),
    "counts": lambda t, **o: pd.crosstab(t.f, t.t, **o),
    "two levels": lambda t, **o: t.pivot_table(["n"], "f", "t", aggfunc="sum", **o),
    "sorted": lambda t, **o: pivot(t, "sum", **o).iloc[::-1, ::-1],
    "a row": lambda t, **o: pivot(t, "sum", **o).drop(columns=o.get("margins_name", [])),
    "a column": lambda t, **o: pivot(t, "sum", **o).drop(index=o.get("margins_name", [])),
    "shares": lambda t, **o: pd.crosstab(t.f, t.t, normalize="index", **o),
}


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
@pytest.mark.parametrize("names", [[*"abcde"], range(5)], ids=str)
@pytest.mark.parametrize("title", ["All", "Insieme"])
@pytest.mark.parametrize("kind", MARGINS)
def test_margins_are_left_out(kind, title, names):
    for seed in range(2):
        trips = records(seed, names)
        plain = MARGINS[kind](trips)
        framed = MARGINS[kind](trips, margins=True, margins_name=title)
        stacked = plain.droplevel(0, axis=1).stack() if kind == "two levels" else plain.stack()
        expected = {(str(a), str(b)): n for (a, b), n in stacked.dropna().items() if n}
        if (kind, title, names[0]) == ("shares", "Insieme", "a"):
            continue  # Nothing tells it from an item that only sends.
        assert pairs(Problem(framed, Grid(9))) == expected
        assert pairs(qaprs.read_problem(framed, grid=9)) == pytest.approx(expected)


def test_an_item_may_be_called_all():
    frame = pd.DataFrame(FLOW, ["a", "b", "All"], ["a", "b", "All"])
    assert Problem(frame, Grid(3)).items == ("a", "b", "All")
    with pytest.raises(InputError, match="'All' could be a margin"):
        Problem(frame + 1, Grid(3))
    assert Problem(frame + 1, Grid(3), items=frame.index).m == 3


def test_the_margins_of_distances_are_left_out():
    walks = pd.DataFrame(FLOW, [*"abc"], [*"abc"]).stack().rename_axis(["f", "t"])
    with pytest.warns(InputNotice, match="'All' holds totals or means"):
        built = Problem(FLOW, pivot(walks.reset_index(name="n"), "mean", margins=True))
    assert built.distance.tolist() == FLOW


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
@pytest.mark.parametrize("names", [[None, None], ["from", "to"]])
@pytest.mark.parametrize("filling", [None, 0])
@pytest.mark.parametrize(
    "flows",
    [
        {(0, 1): 5, (1, 2): 3, (2, 3): 4},
        {(0, 2): 5, (1, 3): 3},
        {(1, 0): 5, (2, 1): 3, (3, 2): 4, (4, 3): 7},
        {(1, 2): 5, (2, 3): 3, (3, 4): 4},
    ],
)
def test_unstacked_numbers_keep_their_flows(flows, filling, names):
    frame = pd.Series(flows).rename_axis(names).unstack(fill_value=filling)
    expected = {(str(a), str(b)): n for (a, b), n in flows.items()}
    assert pairs(Problem(frame, Grid(9))) == expected
    assert pairs(qaprs.read_problem(frame, grid=9)) == expected


def test_the_empty_diagonal_tells_whether_a_range_is_of_items():
    frame = pd.DataFrame(np.diag([5, 3, 4]), pd.RangeIndex(3), pd.RangeIndex(1, 4))
    with pytest.warns(InputNotice, match="no row for 3"):
        assert pairs(Problem(frame, Grid(4))) == {("0", "1"): 5, ("1", "2"): 3, ("2", "3"): 4}


@pytest.mark.parametrize("ends", [{}, {"source": "u", "target": "v"}])
def test_a_frame_of_three_edges_is_no_matrix(ends):
    graph = nx.DiGraph((a, a + 1, {"weight": 5}) for a in range(3))
    edges = nx.to_pandas_edgelist(graph, **ends)
    for arguments in ((edges, Grid(4)), (FLOW, edges)):
        with pytest.raises(InputError, match="is a list of pairs"):
            Problem(*arguments)


def test_points_go_by_their_headings_and_their_index():
    cities = pd.DataFrame({"Latitude": [51.5, 48.9], "Longitude": [-0.1, 2.3]})
    assert Points(cities, "haversine") == Points([[-0.1, 51.5], [2.3, 48.9]], "haversine")
    assert Problem(FLOW, Points(BACKWARDS), locations=[*"acb"]).distance[0].tolist() == [0, 2, 1]
    with pytest.raises(InputError, match="'id' is no coordinate"):
        Points(pd.DataFrame({"id": [7, 9], "x": 0, "y": 1}))


def test_links_go_by_their_headings_and_nodes_by_any_spelling():
    links = pd.DataFrame({"Destination": [2, 3, 1], "Origin": [1, 2, 3], "km": [1, 2, 4]})
    network = Network(links, at=pd.Series({"p": "1", "q": "2"}), directed=True)
    assert Problem([[0]], network).distance.tolist() == [[0, 1], [6, 0]]


def test_what_a_rustworkx_graph_holds_is_read_as_in_networkx():
    graph = nx.Graph([("b", "a", {"metres": 7, "id": 1})])
    with pytest.warns(InputNotice, match="each counts its 'metres'"):
        built = Problem([[0]], Network(rx.networkx_converter(graph, keep_attributes=True)))
    assert (built.locations, built.distance[0, 1]) == (("b", "a"), 7)
