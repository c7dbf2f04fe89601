"""Problems in Lawler's form, in memory and in .dd files."""

import gzip
import itertools
import pickle
import random

import numpy as np
import pytest
from scipy import sparse

import qaprs

DD = """c two points a side
p 2 3 3 2
a 1 1 1 -1.5
a 0 0 0 -1
a 2 0 2 -2e0
e 0 1 -3
e 2 1 0.5
i0 0 1.0 2.0
n1 0 1
"""


def test_points_may_have_labels_and_stay_unmatched():
    candidates = [("eye", "p"), ("eye", "q"), ("nose", "q"), ("ear", "r")]
    problem = qaprs.PairwiseProblem(candidates, [-1, -3, -1, 2], [(0, 2), (2, 0)], -1)
    result = qaprs.solve(pickle.loads(pickle.dumps(problem)))
    assert (result.cost, result.permutation.tolist()) == (-4, [0, 1, -1])
    assert result.assignment == {"eye": "p", "nose": "q"}
    assert (problem.cost({"eye": "q"}), problem.cost([-1, -1, 2])) == (-3, 2)
    whole = qaprs.PairwiseProblem(candidates, [-1, -3, -1, 2], complete=True)
    assert qaprs.solve(whole, initial={"eye": "q"}).cost == 0
    with pytest.raises(qaprs.InputError, match="left point 1 must have a partner"):
        whole.cost([0, -1, 2])


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, lambda k: k[None]])
@pytest.mark.parametrize(("n1", "n2"), [(3, 3), (2, 4), (4, 3)])
def test_an_affinity_matrix_is_maximised_over_whole_matchings(n1, n2, form):
    affinity = np.random.default_rng(n1).normal(-0.3, size=(n1 * n2, n1 * n2))

    def value(partners):
        chosen = [j * n1 + i for i, j in enumerate(partners) if j >= 0]
        return affinity[np.ix_(chosen, chosen)].sum()

    best = max(map(value, itertools.permutations([*range(n2), *[-1] * (n1 - n2)], n1)))
    result = qaprs.solve(qaprs.PairwiseProblem.from_affinity(form(affinity), n1, n2))
    assert (result.cost, value(result.permutation)) == pytest.approx((best, best))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"candidates": [(0, 0), (0, 0)]}, "candidates 0 and 1 are both left point 0 with right"),
        ({"candidates": [(0, 0), (1, -1)]}, r"candidates\[1\]: there is no right point -1"),
        ({"candidates": [(0, 0, 0)]}, "candidates must be rows of two"),
        ({"costs": [1, np.nan]}, r"costs\[1\] is nan"),
        ({"costs": [1]}, "costs must have 2 numbers"),
        ({"pairs": [(0, 2)], "pair_costs": 1}, r"pairs\[0\]: there is no candidate 2"),
        ({"pairs": [(0, 1)]}, "pair_costs must have 1 numbers"),
        ({"complete": True}, "left points 0 and 1 can only have right point 0"),
    ],
)
def test_bad_data_is_refused_with_its_place(given, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.PairwiseProblem(**{"candidates": [(0, 0), (1, 0)], "costs": 1} | given)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.dd", DD.encode()),
        ("a.txt", DD.replace("\n", "\r\n\r\n  ").replace(" ", "\t").encode("utf-8-sig")),
        ("a.dd.gz", gzip.compress(DD.encode())),
    ],
)
def test_a_dd_file_is_read_and_its_solutions_come_back(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    problem = qaprs.read(tmp_path / name)
    result = qaprs.solve(problem)
    assert (problem.name, problem.shape, result.cost) == ("a", (2, 3), -5.5)
    for saved, partners, cost in [
        ("s.csv", [-1, 1], -1.5),
        ("s.json", [2, -1], -2),
        ("s.csv", [-1, -1], 0),
    ]:
        qaprs.write_solution(tmp_path / saved, problem, partners)
        solution = qaprs.read_solution(tmp_path / saved, problem)
        assert (solution.permutation.tolist(), solution.cost) == (partners, cost)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 3 2", "3 1000000000 2", "line 2 has 1,000,000,000 candidates, but the limit"),
        ("3 3 2", "3 4 2", "line 2: this promises 4 a lines, but there are 3"),
        ("3 3 2", "3 3 1", "line 2: this promises 1 e lines, but there are 2"),
        ("3 3 2", "3 3", "line 2: a p line has four counts"),
        ("p 2", "c 2", "has no line `p"),
        ("a 2 0 2", "a 2 0 3", "line 5: there is no right point 3"),
        ("a 2 0 2", "a 1 0 2", "line 5: this candidate has the same number as line 3"),
        ("a 2 0 2", "a 2 0 0", "line 5: this candidate has the same points as line 4"),
        ("e 2 1", "e 3 1", "line 7: there is no candidate 3"),
        ("e 2 1", "e 1.5 1", "line 7: there is no candidate 1.5"),
        ("e 2 1", "e 2", "line 7: there are 2 numbers, but an e line has 3"),
        ("0.5", "nan", "line 7: 'nan'"),
        ("n1 0 1", "gm 0 1", "line 9: 'gm 0 1' begins with none of"),
    ],
)
def test_a_damaged_dd_file_is_refused_with_its_line(tmp_path, old, new, message):
    (tmp_path / "a.dd").write_text(DD.replace(old, new))
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read(tmp_path / "a.dd")


def test_any_damage_gives_a_problem_or_an_input_error(tmp_path):
    draw, outcomes = random.Random(0), set()
    for _ in range(600):
        at, path = draw.randrange(len(DD)), tmp_path / "a.dd"
        junk = draw.choice(["", "\n", " ", "-", "e", "p ", "9" * 25, "\0", "é", "#", ".", "\x0c"])
        path.write_text(DD[:at] + junk + DD[at + draw.choice([0, 1, 3, 99]) :], "utf-8")
        try:
            outcomes.add(type(qaprs.solve(qaprs.read(path), runs=1, threads=1)))
        except qaprs.InputError as error:
            outcomes.add(type(error))
    assert outcomes == {qaprs.Result, qaprs.InputError}


def test_tuples_may_be_labels():
    pairs = {(0, 0): (1, 1), (0, 1): "x"}
    assert qaprs.solve(qaprs.PairwiseProblem(pairs.items(), -1)).assignment == pairs
