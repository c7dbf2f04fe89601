import json
import pickle
import re
import signal
import threading

import numpy as np
import pytest

import qaprs
from enumeration import random_problem

PROBLEM = random_problem(30)


def test_a_result_describes_its_own_search():
    problem = qaprs.load("tai20a")
    result = qaprs.solve(problem, "dofi2ls+VKLS", runs=30, seed=4)
    assert (result.algo, result.seed, result.runs) == ("DOFI2LS+vKLS", 4, 30)
    assert result.stop_reason == "runs"
    assert result.best_known == 703482 <= result.cost < result.mean_cost
    assert result.gap_percent == pytest.approx(100 * (result.cost / 703482 - 1))
    times, costs = zip(*result.history, strict=True)
    assert list(times) == sorted(times)
    assert list(costs) == sorted(set(costs), reverse=True)
    assert costs[-1] == result.cost == problem.cost(result.permutation)
    assert times[-1] == result.seconds_to_best <= result.seconds
    assert str(result.cost) in repr(result)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict() == json.loads(json.dumps(result.to_dict()))


def test_an_unknown_problem_has_no_gap():
    result = qaprs.solve(PROBLEM, "FI2LS")
    assert (result.best_known, result.gap_percent, result.runs) == (None, None, 1000)


def test_the_papers_answers_do_not_depend_on_the_thread_count():
    one, three = (qaprs.solve(PROBLEM, "vKLS", runs=25, threads=count) for count in (1, 3))
    assert (one.assignment, one.mean_cost) == (three.assignment, three.mean_cost)


def test_a_generator_gives_a_seed_that_repeats_the_search():
    rng = np.random.default_rng(1)
    first, second = (qaprs.solve(PROBLEM, "vKLS", runs=2, seed=rng) for _ in range(2))
    assert first.seed != second.seed
    assert qaprs.solve(PROBLEM, "vKLS", runs=2, seed=first.seed).assignment == first.assignment


def test_the_first_limit_reached_ends_the_search():
    def reason(problem=PROBLEM, **limits):
        return qaprs.solve(problem, "vKLS", **limits).stop_reason

    assert reason(time_limit=0.02, runs=10**12) == "time_limit"
    assert reason(time_limit=1e300, runs=2) == "runs"
    assert reason(time_limit=60, target=10**30) == "target"
    assert reason(qaprs.load("tai10a"), time_limit=60, target="best") == "target"


def test_local_search_is_one_descent_from_the_given_start():
    start = np.arange(30)
    result = qaprs.local_search(PROBLEM, start, "BI2LS")
    assert result.runs == 1
    assert result.cost < PROBLEM.cost(start)
    assert start.tolist() == list(range(30))
    assert qaprs.local_search(PROBLEM, result.permutation, "BI2LS").assignment == result.assignment


def test_a_start_that_breaks_a_constraint_is_repaired_with_a_notice():
    labels = {"items": [*"abc"], "locations": [*"xyz"]}
    problem = random_problem(3, fixed={"a": "y"}, allowed=1 - np.eye(3), **labels)
    only_layout = {"a": "y", "b": "z", "c": "x"}
    with pytest.warns(qaprs.InputNotice, match=r"'a' is at location 'z', but is fixed at .*'y'"):
        assert qaprs.solve(problem, initial=[2, 0, 1]).assignment == only_layout
    with pytest.warns(qaprs.InputNotice, match="'c' is at location 'z', where it is not") as seen:
        assert qaprs.local_search(problem, ["y", "x", "z"]).assignment == only_layout
    assert seen[0].filename == __file__


def test_progress_runs_on_the_calling_thread_and_only_true_stops_it():
    seen = []

    def progress(snapshot):
        seen.append((threading.get_ident(), snapshot))
        return len(seen) == 2 or 17

    result = qaprs.solve(PROBLEM, "vKLS", time_limit=60, threads=2, progress=progress)
    assert result.stop_reason == "callback"
    assert [thread for thread, _ in seen] == [threading.get_ident()] * 2
    assert len(seen[-1][1].threads) == 2
    assert seen[-1][1].runs <= result.runs


def test_an_exception_from_progress_propagates():
    with pytest.raises(ZeroDivisionError):
        qaprs.solve(PROBLEM, time_limit=60, progress=lambda _: 1 / 0)


def test_ctrl_c_carries_the_best_so_far():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(qaprs.Interrupted) as caught:
            qaprs.solve(
                PROBLEM, time_limit=60, progress=lambda _: signal.raise_signal(signal.SIGINT)
            )
    finally:
        signal.signal(signal.SIGINT, previous)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert isinstance(caught.value, KeyboardInterrupt)
    assert (result.stop_reason, result.cost) == ("interrupted", PROBLEM.cost(result.permutation))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("problem", "tai50a", "qaprs.load(name)"),
        ("algo", "taboo", "Did you mean tabu"),
        ("algo", "memetic:vkl", "Did you mean memetic:vKLS"),
        ("algo", None, "name of an algorithm"),
        *[("time_limit", bad, "time_limit") for bad in (0, -1, np.nan, np.inf, "5", 10**400)],
        *[("runs", bad, "runs") for bad in (0, 1.5, True, 2**64)],
        *[("threads", bad, "threads") for bad in (0, -1, 10**6)],
        *[("seed", bad, "seed") for bad in (-1, 2**64, 0.5, "7")],
        *[("target", bad, "target") for bad in (np.nan, "good")],
        ("target", "best", "no best known cost"),
        ("progress", True, "must be a function"),
        ("initial", [0, 1], "initial has 2 entries"),
        ("max_moves", 3, "max_moves needs initial"),
        ("move_cost", 0, "move_cost needs initial"),
        *[("keep", bad, "keep") for bad in (0, 1.5, None, 10**6)],
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_argument_is_refused_by_name(name, value, message):
    with pytest.raises(qaprs.InputError, match=re.escape(message)):
        qaprs.solve(**{"problem": PROBLEM, name: value})


def test_the_lists_of_algorithms():
    assert len(set(qaprs.PAPER_ALGORITHMS)) == 22
    others = set(qaprs.ALGORITHMS) - set(qaprs.PAPER_ALGORITHMS)
    large_or_constrained = {"multilevel", "packing", "exact"}
    assert others == {"auto", "tabu", "anneal", "faq", "ils", "memetic"} | large_or_constrained
