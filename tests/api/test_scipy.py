import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

from qaprs import InputError, InputNotice, Problem, quadratic_assignment, solve

# With diagonals, the relaxation that `faq` descends is not quite SciPy's.
A, B = np.random.default_rng(3).random((2, 12, 12)) * (1 - np.eye(12))
METHODS = ["auto", "FAQ", "2opt", "vKLS"]


def score(p):
    placement = np.eye(len(p))[p]
    return np.trace(A.T @ placement @ B @ placement.T)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("maximize", [False, True])
def test_the_convention_and_the_fields_are_scipys(method, maximize):
    options = {
        "maximize": maximize,
        "partial_match": [[7, 1], [2, 9]],
        "rng": 1,
        "time_limit": 0.05,
    }
    result = quadratic_assignment(A, B, method, options)
    assert result.fun == result["fun"] == pytest.approx(score(result.col_ind))
    assert result.col_ind[[7, 2]].tolist() == [1, 9]
    assert (result.fun > A.mean() * B.sum()) == maximize
    assert result.nit > 0
    assert pickle.loads(pickle.dumps(result)).fun == result.fun


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"maximize": True},
        {"maxiter": 2},
        {"tol": 0.2},
        {"partial_match": np.array([[2, 9], [7, 1]])},
        {"P0": (np.eye(12) + np.roll(np.eye(12), 1, axis=1)) / 2},
    ],
    ids=lambda options: next(iter(options), "defaults"),
)
def test_faq_gives_scipys_answer_where_there_are_no_ties(options):
    ours = quadratic_assignment(A, B, "faq", options)
    rng = np.random.default_rng(0)
    theirs = scipy.optimize.quadratic_assignment(A, B, "faq", options | {"rng": rng})
    assert (ours.col_ind.tolist(), ours.nit) == (theirs.col_ind.tolist(), theirs.nit)


CONSTANTS = {
    "both": lambda a, b, c: (a + c, b + c),
    "flow": lambda a, b, c: (a + c, b),
    "distance": lambda a, b, c: (a, b + c),
    "symmetric": lambda a, b, c: (a + a.T + c, b + b.T + c),
    "floats": lambda a, b, c: (a / 4 + c, b / 4 + c),
    "off the diagonal": lambda a, b, c: ((m + c) * (1 - np.eye(len(a), dtype=int)) for m in (a, b)),
}


@pytest.mark.parametrize("constant", [200, 10**4, -(10**4), 10**6])
@pytest.mark.parametrize("where", CONSTANTS)
def test_a_constant_in_the_matrices_does_not_change_faqs_answer(where, constant):
    a, b = np.random.default_rng(0).integers(0, 100, (2, 40, 40))
    if constant < 0:
        a, b = -a, -b
    plain = Problem(*CONSTANTS[where](a, b, 0))
    shifted = Problem(*CONSTANTS[where](a, b, constant))
    searches = [
        lambda p: quadratic_assignment(p.flow, p.distance, "faq").col_ind,
        lambda p: (
            quadratic_assignment(p.flow, p.distance, "faq", {"P0": "randomized", "rng": 0}).col_ind
        ),
        lambda p: solve(p, "faq", runs=3, threads=1).permutation,
    ]
    for search in searches:
        assert plain.cost(search(shifted)) == pytest.approx(plain.cost(search(plain)), rel=0.01)


def test_shuffling_changes_nothing_but_ties():
    options = {"partial_match": [[3, 5]], "P0": (np.eye(11) + 1 / 11) / 2}
    shuffled = quadratic_assignment(A, B, "faq", options | {"shuffle_input": True, "rng": 0})
    assert shuffled.fun == quadratic_assignment(A, B, "faq", options).fun
    flat = np.ones((6, 6))
    tied = [
        quadratic_assignment(flat, flat, "faq", {"shuffle_input": True, "rng": s}) for s in (0, 1)
    ]
    assert tied[0].col_ind.tolist() != tied[1].col_ind.tolist()


@pytest.mark.parametrize("make_rng", [int, np.random.default_rng, np.random.RandomState])
def test_random_starts_follow_the_generator(make_rng):
    def run(seed):
        return quadratic_assignment(A, B, "faq", {"P0": "randomized", "rng": make_rng(seed)}).fun

    assert run(0) == run(0)
    assert len({run(seed) for seed in range(6)}) > 1


def test_2opt_ends_where_no_swap_helps_and_starts_from_the_guess():
    result = quadratic_assignment(A, B, "2opt", {"rng": 0})
    for i, j in combinations(range(12), 2):
        swapped = result.col_ind.copy()
        swapped[[i, j]] = swapped[[j, i]]
        assert score(swapped) > result.fun
    guess = list(enumerate(result.col_ind))[::-1]
    again = quadratic_assignment(A, B, "2opt", {"partial_guess": guess, "rng": 1})
    assert (again.fun, again.nit) == (result.fun, 1)


def test_a_match_overrides_a_guess():
    options = {"partial_match": [0, 1], "partial_guess": [[0, 2], [5, 1], [6, 6]], "rng": 0}
    assert quadratic_assignment(A, B, "2opt", options).col_ind[0] == 1


@pytest.mark.parametrize("method", METHODS)
def test_nothing_to_decide_takes_no_iterations(method):
    empty = quadratic_assignment(np.empty((0, 0)), np.empty((0, 0)), method)
    assert (empty.col_ind.size, empty.fun, empty.nit) == (0, 0, 0)
    options = {"partial_match": [[1, 0], [0, 1]]}
    matched = quadratic_assignment([[1, 2], [3, 4]], [[5, 6], [7, 8]], method, options)
    assert (matched.col_ind.tolist(), matched.fun, matched.nit) == ([1, 0], 60, 0)
    assert quadratic_assignment(3, 4, method).fun == 12


def test_frames_go_by_position_as_in_scipy():
    frame = pd.DataFrame(A, columns=range(11, -1, -1))
    assert quadratic_assignment(frame, B, "faq").fun == quadratic_assignment(A, B, "faq").fun


def test_an_unknown_option_is_a_warning():
    with pytest.warns(InputNotice, match="Unknown solver options: maximise"):
        quadratic_assignment(A, B, "faq", {"maximise": True})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": A[:3]}, "A must be square"),
        ({"A": A[:3, :3]}, "equal size"),
        ({"method": "3opt"}, "unknown algorithm"),
        ({"options": {"partial_match": [[0, 1, 2]]}}, "two columns"),
        ({"options": {"partial_match": [[0, 12]]}}, "no B node 12"),
        ({"options": {"partial_match": [[0, 1], [2, 1]]}}, "cannot both"),
        ({"options": {"P0": "centre"}}, "P0 must be 'barycenter'"),
        ({"options": {"P0": np.eye(3)}}, "P0 must be 12 x 12"),
        ({"options": {"P0": A}}, "doubly stochastic"),
        ({"options": {"maxiter": 0}}, "maxiter"),
        ({"options": {"tol": -1}}, "tol"),
        ({"options": {"rng": "seed"}}, "rng"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        quadratic_assignment(**{"A": A, "B": B, "method": "faq"} | arguments)
