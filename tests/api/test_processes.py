"""Solving among threads, in other processes, short of memory and without optional packages."""

import multiprocessing
import subprocess
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import qaprs
from enumeration import random_problem

PROBLEM = random_problem(25)
SOLVE = partial(qaprs.solve, algo="vKLS", runs=20, threads=2)

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")

CAP_MEMORY = """
import resource, numpy as np, qaprs
from qaprs import Problem, solve
def allow(megabytes):
    pages = int(open("/proc/self/statm").read().split()[0])
    limit = pages * resource.getpagesize() + megabytes * 2**20
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
"""


def run_python(code, prelude=""):
    command = [sys.executable, "-c", prelude + textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_threads_can_solve_one_problem_at_once():
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: SOLVE(PROBLEM, seed=seed).assignment, range(8)))
    assert together == [SOLVE(PROBLEM, seed=seed).assignment for seed in range(8)]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_child_process_gives_its_parents_answer(method):
    expected = SOLVE(PROBLEM)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(SOLVE, PROBLEM).result(timeout=60).assignment == expected.assignment


def test_solving_imports_nothing_optional_and_bench_comes_on_demand():
    loaded = run_python("""
        import sys, qaprs, qaprs._cli.app
        qaprs.solve(qaprs.load("tai10a"), runs=1)
        print(*sys.modules)
        assert callable(qaprs.bench.run)
    """)
    heavy = {"scipy", "pandas", "networkx", "matplotlib", "openpyxl", "dask", "qaprs.bench"}
    assert heavy.isdisjoint(loaded.split())


@linux_only
def test_oversize_input_is_refused_before_it_is_allocated():
    code = """
        from scipy import sparse
        oversize = [sparse.eye_array(5001), np.broadcast_to(1.0, (5001, 5001)), [[0] * 5001] * 5001]
        allow(20)
        for matrix in oversize:
            try:
                qaprs.Problem([[1]], matrix)
            except qaprs.InputError as error:
                print(error)
    """
    assert run_python(code, CAP_MEMORY).count("the limit is n = 5,000") == 3


@linux_only
def test_the_largest_problem_takes_two_copies_of_its_matrices_and_no_more():
    code = """
        ones = np.broadcast_to(np.int8(1), (5000, 5000))
        allow(900)
        print(qaprs.Problem(ones, ones).cost(range(5000)))
    """
    assert int(run_python(code, CAP_MEMORY)) == 5000**2


@linux_only
def test_a_sparse_problem_is_never_written_out_unasked():
    code = """
        from scipy import sparse
        import pickle
        allow(100)
        for side in (70, 400):
            flow = sparse.eye_array(side**2, k=1, dtype=int)
            problem = pickle.loads(pickle.dumps(Problem(flow, qaprs.Grid(side, side))))
            print(problem.cost(range(side**2)) - 2 * side * (side - 1), len(problem.fingerprint))
    """
    assert run_python(code, CAP_MEMORY).split() == ["0", "64"] * 2


@linux_only
def test_running_out_of_memory_is_an_exception_and_not_a_crash():
    code = """
        ones = np.broadcast_to(np.int8(1), (2000, 2000))
        problem = qaprs.Problem(ones, ones)
        allow(80)
        attempts = [lambda: qaprs.Problem(ones, ones), lambda: qaprs.solve(problem, threads=64)]
        for attempt in attempts:
            try:
                attempt()
            except (MemoryError, qaprs.InputError):
                print("refused")
    """
    assert run_python(code, CAP_MEMORY).split() == ["refused"] * 2


@linux_only
def test_a_thousand_items_are_solved_in_150_megabytes():
    code = """
        import numpy as np, qaprs
        flow, distance = np.random.default_rng(0).integers(0, 100, (2, 1000, 1000), np.int8)
        qaprs.solve(qaprs.Problem(flow, distance), time_limit=0.5, threads=2)
        print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    """
    assert int(run_python(code)) < 150_000
