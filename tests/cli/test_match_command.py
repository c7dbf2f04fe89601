"""`qaprs match`, and the other commands on .dd files."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import qaprs

EXAMPLE = Path(__file__).parents[2] / "examples/matching"
FIRST, SECOND = "x y 1\ny z 2\nz w 3\nx z 5\n", "from,to,n\n=Z,W,3\nY,=Z,2\nX,Y,1\n=Z,X,5\n"


@pytest.fixture
def match(cli):
    Path("a.edges").write_text(FIRST)
    Path("b.csv").write_text(SECOND)
    return lambda *more, **options: cli("match", "a.edges", "b.csv", "--quiet", *more, **options)


def test_edges_run_both_ways_unless_they_are_directed(match):
    found = match("--json")
    assert found["assignment"] == {"x": "X", "y": "Y", "z": "=Z", "w": "W"}
    assert (found["score"], found["stop_reason"], len(found["confidence"])) == (22, "optimal", 4)
    assert match("--json", "--directed")["score"] == 7
    assert match("--json", "--layer", "a.edges", "b.csv", "--score", "product")["score"] == 156
    assert qaprs.match("a.edges", Path("b.csv")).pairs == found["assignment"]


def test_an_edge_that_is_listed_both_ways_counts_once(match):
    Path("a.edges").write_text(FIRST + "y x 1\n")
    assert match("--json")["bound"] == 22
    assert "use --directed" in match().err


@pytest.mark.parametrize("name", ["pairs.csv", "pairs.json"])
def test_saved_pairs_come_back_as_a_start_or_as_seeds(match, name):
    Path("seeds.csv").write_text("first,second,seed\nx,W,1\ny,Y,0\n")
    score = match("--json", "--seeds", "seeds.csv", "--output", name)["score"]
    assert score < 22
    assert match("--json", "--initial", name)["initial_score"] == score
    assert match("--json", "--seeds", name)["score"] == score
    if name.endswith("csv"):
        header, *rows = csv.reader(Path(name).read_text().splitlines())
        assert (header, rows[0]) == (["a", "b", "confidence"], ["x", "W", "1.0"])
        assert "'=Z" in {row[1] for row in rows}


@pytest.mark.parametrize(
    "text",
    [
        "x W 90\nw X 1.5\n",
        "a,b,s\nx,W,90\nw,X,1.5\n",
        ",X,W\nw,1.5,0\nx,0,90\n",
        ",a,b,s\n0,x,W,90\n1,w,X,1.5\n",
    ],
)
def test_similarities_are_a_list_or_a_labelled_matrix(match, text):
    Path("s.txt").write_text(text)
    assert match("--json", "--similarity", "s.txt")["score"] == 90 + 1.5 + 16


def test_a_bare_matrix_of_similarities_needs_numbered_nodes(cli, match):
    np.save("s.npy", np.eye(4)[::-1] * 50)
    assert "has no names, but the nodes do" in match("--similarity", "s.npy", status=2).err
    Path("c.edges").write_text("0 1\n1 2\n2 3\n")
    found = cli("match", "c.edges", "c.edges", "--similarity", "s.npy", "--json")
    assert found["permutation"] == [3, 2, 1, 0]


@pytest.mark.parametrize(
    ("seeds", "message"),
    [
        ("x,X\ny,X\n", "seeds.csv, line 2: node 'X' cannot have both nodes 'x' and 'y'"),
        ("x,X\nq,Y\n", "seeds.csv, line 2, in a.edges: there is no node 'q'"),
        ("x,Q\ny,Y\n", "seeds.csv, line 1, in b.csv: there is no node 'Q'"),
        ("=Z,z\n", "seeds.csv, line 1, in a.edges: there is no node '=Z'"),
    ],
)
def test_bad_seeds_are_refused_with_their_line(match, seeds, message):
    Path("seeds.csv").write_text(seeds)
    assert message in match("--seeds", "seeds.csv", status=2).err


@pytest.mark.parametrize(
    "text",
    [
        ",x,y\n0,0,3\n1,1,2\n",
        ",0,1\n0,0,3\n",
        ",0\n0,3\n",
        ",b,confidence\n0,3,1\n",
        "x,y\n0,3\n1,\n",
    ],
)
def test_seeds_may_have_an_index_or_gaps(cli, text):
    Path("c.edges").write_text("0 1\n1 2\n2 3\n")
    Path("s.csv").write_text(text)
    found = cli("match", "c.edges", "c.edges", "--seeds", "s.csv", "--json")
    assert found["permutation"] == [3, 2, 1, 0]


@pytest.mark.parametrize("first", ["0,1,NaN", "0,1,", "9,1,2"])
def test_a_bad_first_similarity_is_no_header(cli, first):
    Path("c.edges").write_text("0 1\n1 2\n2 3\n")
    Path("s.csv").write_text(f"{first}\n2,3,5\n")
    refused = cli("match", "c.edges", "c.edges", "--similarity", "s.csv", status=2)
    assert "s.csv, line 1" in refused.err


def test_a_graph_file_is_taken_at_its_word(match):
    rows = "1 2 1 1082040961\n2 3 2 1082155839\n3 4 3 1082414391\n1 3 5 1082439619\n"
    Path("a.edges").write_text("% sym positive\n% 4 4 4\n" + rows)
    assert match("--json")["score"] == 22
    for header in ("% asym unweighted", "# Directed graph: a.txt"):
        Path("a.edges").write_text(header + "\n1 2\n2 3\n3 4\n")
        assert "calls itself directed" in match().err
    for text, cause in (("% bip unweighted\n1 1\n", "bipartite"), ("graph [\n]\n", "NetworkX")):
        Path("a.edges").write_text(text)
        assert cause in match(status=2).err


def test_an_output_is_checked_before_the_search(match):
    assert "must end in .csv or .json" in match("--output", "pairs.sln", status=2).err
    assert "would overwrite" in match("--output", "b.csv", status=2).err


def test_the_example_is_matched_and_drawn(cli):
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True)
    shown = cli(
        "match", "meetings.csv", "badges.csv", "--seeds", "known.csv", "--plot", "p.svg"
    ).out
    assert "Score    402, of at most 464" in shown
    assert "<svg" in Path("p.svg").read_text()


def test_a_dd_file_is_solved_costed_and_described(cli):
    Path("a.dd").write_text("p 2 2 3 1\na 0 0 0 -1\na 1 1 1 2\na 2 1 0 -2\ne 0 1 -4\n")
    found = cli("solve", "a.dd", "--json", "--output", "s.json")
    assert (found["cost"], found["permutation"]) == (-3, [0, 1])
    assert cli("eval", "a.dd", "s.json", "--json")["cost"] == -3
    assert cli("solve", "a.dd", "--json", "--maximize")["permutation"] == [-1, 1]
    assert cli("info", "a.dd", "--json")["candidates"] == 3
    assert "--fix does not go with" in cli("solve", "a.dd", "--fix", "0=0", status=2).err
    for command in (["bound"], ["bench", "--out", "runs"]):
        assert "Lawler's form" in cli(*command, "a.dd", status=2).err
