import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import quadratic_assignment

import qaprs
from bench.campaigns import pieces, random_problem
from qaprs import InputError, bench
from qaprs.bench._running import peer

SCIPY_FAQ = Path(__file__).parents[2] / "benches" / "scipy_faq.py"


@pytest.fixture
def run_peer(tmp_path):
    """Runs Python source as the peer `mine`, on tai10a unless told otherwise."""

    def run(source, arguments="", instances="tai10a", **options):
        script = tmp_path / "my peer.py"
        script.write_text(f"import sys, time\n{source}\n")
        peers = {"mine": f'"{sys.executable}" -S "{script}" {{instance}} {arguments}'}
        return bench.run(instances, peers=peers, time_limit=0.25, out=tmp_path / "out", **options)

    return run


@pytest.mark.parametrize(
    "source",
    [
        "print(*range(9, -1, -1))",
        "print('searching...'); print(list(range(10, 0, -1)))",
        "print('10 1'); print(*range(10, 0, -1), sep='\\n')",
        "print('x' * 3_000_000); print(*range(9, -1, -1))",
    ],
)
def test_the_cost_of_a_peers_permutation_is_recomputed(run_peer, source):
    (row,) = run_peer(source).rows()
    assert (row.algo, row.best_cost) == ("mine", qaprs.load("tai10a").cost(range(9, -1, -1)))


def test_a_peer_gets_its_arguments_as_typed_and_the_instance_exactly(run_peer, tmp_path):
    problem = qaprs.Problem(*np.random.default_rng(0).random((2, 10, 10)))
    seen = tmp_path / "seen"
    source = (
        f"open({str(seen)!r}, 'w').write(open(sys.argv[1]).read())\n"
        "assert sys.argv[2:] == ['0.25', '-s=4', '1', '10', 'none', '$HOME;*'], sys.argv\n"
        "print(*range(10))"
    )
    run_peer(source, "{seconds} -s={seed} {threads} {n} {target} $HOME;*", problem, seed=4)
    assert qaprs.read(seen).fingerprint == problem.fingerprint


@pytest.mark.parametrize(
    ("platforms", "command", "words"),
    [
        ("win32 linux", r"C:\new\qap.exe -o=D:\t\1.txt", [r"C:\new\qap.exe", r"-o=D:\t\1.txt"]),
        ("win32 linux", r'"C:\Program Files\q.exe" ""', [r"C:\Program Files\q.exe", ""]),
        ("win32 linux", r'q --at="C:\my data\x" -f="{n}"', ["q", r"--at=C:\my data\x", "-f={n}"]),
        ("win32", r'C:\"my tools"\q.exe "D:\out\" #1', [r"C:\my tools\q.exe", "D:\\out\\", "#1"]),
        ("win32", r"\\host\O'Neil\q.exe .\x ..\y", [r"\\host\O'Neil\q.exe", r".\x", r"..\y"]),
        ("linux", r"my\ q 'C:\a b' C:\\c \"d", ["my q", r"C:\a b", r"C:\c", '"d']),
    ],
)
def test_commands_are_split_without_harm_to_paths(monkeypatch, platforms, command, words):
    for platform in platforms.split():
        monkeypatch.setattr(peer, "sys", SimpleNamespace(platform=platform))
        assert peer._split(command) == words


def test_a_relabelled_peer_is_scored_on_the_original(run_peer, tmp_path):
    run_peer("print(*range(10))", seeds=3, relabel=True)
    found = pieces(tmp_path / "out")
    assert len({tuple(piece["permutation"]) for piece in found}) == 3
    assert all(qaprs.load("tai10a").cost(p["permutation"]) == p["cost"] for p in found)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("sys.exit('out of licences')", r"exit status 1\. Its last output:\nout of licences"),
        ("print(*[1] * 10)", "permutation of 0..9 or 1..10"),
        ("print(*range(9))", "permutation of 0..9 or 1..10"),
    ],
)
def test_a_failing_peer_is_named_with_its_trial(run_peer, tmp_path, source, cause):
    with pytest.raises(InputError, match=f"peer mine, on tai10a with seed 0, .*{cause}"):
        run_peer(source)
    assert pieces(tmp_path / "out") == []


def test_an_overrunning_peer_is_ended(run_peer, monkeypatch):
    monkeypatch.setattr("qaprs.bench._running.peer._START_UP_SECONDS", 0)
    with pytest.raises(InputError, match=r"overran its time limit and was ended after 0\.375 s"):
        run_peer("time.sleep(600)")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"peers": {"p": "solver"}}, "must contain"),
        ({"peers": {"p": "solver {instance} {time}"}}, "uses {time}"),
        ({"peers": {"p": 'solver "{instance}'}}, "cannot be read"),
        ({"peers": {"Tabu": "solver {instance}"}}, "own algorithms"),
        ({"runs": 5}, "needs a time limit"),
        ({"instances": random_problem(5, maximize=True)}, "cannot be given to a peer"),
        ({}, "could not be started: ./no-such-solver"),
    ],
)
def test_a_peer_that_cannot_work_is_refused(tmp_path, arguments, cause):
    usual = {"instances": "tai10a", "peers": {"p": "./no-such-solver {instance}"}}
    with pytest.raises(InputError, match=cause):
        bench.run(**usual | arguments, out=tmp_path)


def test_a_mistyped_peer_leaves_the_folder_free_for_the_corrected_one(run_peer):
    with pytest.raises(InputError, match="exit status"):
        run_peer("sys.exit(1)", "--wrong")
    assert run_peer("print(*range(10))", "--right").complete


def test_restarted_scipy_faq_is_no_worse_than_one_run(tmp_path, monkeypatch):
    monkeypatch.setattr("qaprs.bench._running.peer._START_UP_SECONDS", 60)
    command = f'"{sys.executable}" "{SCIPY_FAQ}" {{instance}} {{seconds}} {{seed}} {{target}}'
    (row,) = bench.run("tai12a", peers={"scipy": command}, time_limit=0.1, out=tmp_path).rows()
    problem = qaprs.load("tai12a")
    # Without a generator SciPy falls back on NumPy's global one, and warns if that was seeded.
    options = {"rng": np.random.default_rng(0)}
    assert (
        row.best_cost <= quadratic_assignment(problem.flow, problem.distance, options=options).fun
    )
