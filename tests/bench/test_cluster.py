"""Against a real scheduler and two worker processes, all on the loopback interface."""

import json
import shutil
import socket
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import qaprs
from bench.campaigns import QAPRS, lines_in, random_problem, run_costs, wait_for
from qaprs import InputError, _cluster, bench

pytestmark = pytest.mark.filterwarnings("ignore:.*no workers yet")

# Without an address of its own, the HTTP server listens everywhere even with no dashboard.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        with (folder / f"{len(processes)}.log").open("w") as log:
            options = {"cwd": folder, "stdout": log, "stderr": log}
            processes.append(subprocess.Popen([*command, "--scheduler-file", "at.json"], **options))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        file = folder / "at.json"
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with _cluster.connect(address) as connection:
            wait_for(lambda: connection.slots == 2)
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("maximize", [False, True])
def test_spread_runs_give_the_local_answer(cluster, maximize):
    problem = random_problem(18, maximize=maximize, items=[f"item {i}" for i in range(18)])
    options = {"runs": 41, "seed": 2, "initial": range(18)}
    spread = qaprs.solve(problem, "vkls", scheduler=cluster.address, **options)
    local = qaprs.solve(problem, "vKLS", **options)
    assert (spread.cost, spread.assignment) == (local.cost, local.assignment)
    assert (spread.runs, spread.stop_reason, spread.history[-1][1]) == (41, "runs", local.cost)
    assert spread.mean_cost == pytest.approx(local.mean_cost)


def test_other_algorithms_search_from_consecutive_seeds(cluster):
    problem = qaprs.load("tai30a")
    spread = qaprs.solve(problem, "tabu", scheduler=cluster.address, runs=4, seed=8)
    alone = [qaprs.solve(problem, "tabu", runs=2, seed=seed, threads=1).cost for seed in (8, 9)]
    assert (spread.cost, spread.runs) == (min(alone), 4)


def test_groups_networks_loads_and_rules_reach_the_workers_and_a_clash_is_named(cluster):
    def store(*rules):
        return qaprs.Problem(
            qaprs.Groups([[10, 20], [20, 30, 40], [40]]),
            qaprs.Network([(7, 5, 2), (5, 3, 1), (3, 1, 4), (1, 7, 1)], directed=True),
            depot=7,
            sizes={"volume": [1, 1, 2, 1], "weight": [3, 1, 1, 1]},
            capacity={"volume": 3, "weight": 4},
            min_load=2,
            location_attributes={"Level": {1: "low", 3: "low", 5: "high"}},
            rules=[(30, "at", "Level=high"), ([10, 20], "same Level"), *rules],
        )

    spread = qaprs.solve(store(), scheduler=cluster.address, runs=2)
    assert spread.cost == qaprs.solve(store()).cost == store().cost(spread.assignment)
    with pytest.raises(qaprs.Infeasible) as caught:
        qaprs.solve(store((10, "at", 1), (20, "at", 5)), scheduler=cluster.address, runs=2)
    assert caught.value.conflict == ["10 and 20 same Level", "10 at 1", "20 at 5"]


def test_ctrl_c_brings_back_the_best_so_far(cluster):
    problem, seen = qaprs.load("tai50a"), []

    def interrupt_once(snapshot):
        if snapshot.cost is not None and not seen:
            seen.append(snapshot.cost)
            raise KeyboardInterrupt

    with pytest.raises(qaprs.Interrupted) as caught:
        qaprs.solve(
            problem, "tabu", scheduler=cluster.address, time_limit=3600, progress=interrupt_once
        )
    assert problem.cost(caught.value.result.permutation) == caught.value.result.cost <= seen[0]


def test_solve_takes_a_scheduler_on_the_command_line(cluster):
    options = ["--target", "best", "--time-limit", "60", "--scheduler", cluster.address, "--json"]
    result = json.loads(subprocess.check_output([*QAPRS, "solve", "tai17a", *options]))
    assert (result["stop_reason"], result["gap_percent"]) == ("target", 0)


def test_each_share_starts_on_a_worker_of_its_own_and_a_client_stays_usable(cluster):
    from distributed import Client

    problem, seen = qaprs.load("tai50a"), []
    with Client(cluster.address, set_as_default=False) as client:

        def stop_once_both_search(now):
            if all(cost is not None for _, cost in now.threads) and not seen:
                seen.append([len(tasks) for tasks in client.processing().values()])
            return bool(seen)

        options = {"scheduler": client, "progress": stop_once_both_search}
        assert qaprs.solve(problem, "tabu", time_limit=60, **options).stop_reason == "callback"
        assert seen == [[1, 1]]
        wait_for(lambda: not client.who_has())
        assert client.submit(abs, -3).result() == 3
    with pytest.raises(InputError, match="must be open"):
        qaprs.solve(problem, scheduler=client)


def test_a_busy_worker_does_not_hold_up_the_answer(cluster):
    from distributed import Client, Event

    with Client(cluster.address, set_as_default=False) as client:
        release, busy = Event(client=client), next(iter(client.nthreads()))
        blocker = client.submit(Event.wait, release, workers=[busy])
        wait_for(lambda: client.processing()[busy])
        try:
            result = qaprs.solve(qaprs.load("tai20a"), "vKLS", time_limit=0.3, scheduler=client)
        finally:
            release.set()
        assert result.stop_reason == "time_limit"
        assert blocker.result()


def test_labels_stay_at_home(cluster):
    class Room(str):
        """It cannot be pickled, so no worker could have it."""

    rooms = [Room(name) for name in "abcdef"]
    problem = random_problem(6, locations=rooms, fixed={0: "c"})
    result = qaprs.solve(problem, "vKLS", runs=4, scheduler=cluster.address)
    assert result.assignment[0] is rooms[2]


def test_a_replanned_layout_and_its_alternatives_are_the_local_ones(cluster):
    flow = np.random.default_rng(0).integers(0, 99, (6, 6))
    options = {"capacity": 2, "apart": [(0, 1, 2)], "items": [*"abcdef"]}
    problem = qaprs.Problem(sparse.csr_array(flow), qaprs.Grid(2, 2), **options)
    options = {"initial": [0, 3, 1, 1, 2, 2], "max_moves": 3, "move_cost": 2.5, "keep": 3}
    spread = qaprs.solve(problem, scheduler=cluster.address, **options)
    local = qaprs.solve(problem, threads=1, **options)
    summaries = [[(r.cost, len(r.moves)) for r in each.alternatives] for each in (spread, local)]
    assert summaries[0] == summaries[1]
    assert len(summaries[0]) == 3


def test_a_proof_and_a_conflict_come_back_from_the_workers(cluster):
    proved = qaprs.solve(random_problem(8), "exact", scheduler=cluster.address)
    assert (proved.stop_reason, proved.bound) == ("optimal", proved.cost)
    problem = qaprs.Problem(np.ones((3, 3)), qaprs.Grid(3), apart=[("a", "c", 5)], items=[*"abc"])
    with pytest.raises(qaprs.Infeasible) as caught:
        qaprs.solve(problem, time_limit=1, scheduler=cluster.address)
    assert caught.value.rules == ["a apart c 5"]


def test_a_stopped_campaign_frees_the_workers(cluster, tmp_path):
    options = {"scheduler": cluster.address, "out": tmp_path / "stopped", "time_limit": 3600}
    bench.run("tai50a", "tabu", seeds=2, **options, progress=lambda p: p.seconds > 0.4)
    options = {"scheduler": cluster.address, "out": tmp_path / "next", "runs": 3}
    assert bench.run("tai10a", "vKLS", **options, progress=lambda p: p.seconds > 30).complete


@pytest.mark.usefixtures("small_pieces")
def test_a_campaign_outlives_a_killed_worker_with_the_local_costs(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("qaprs.bench._running.schedule._SECONDS_BETWEEN_SNAPSHOTS", 0.01)
    campaign = {"instances": ["tai35a", random_problem(30)], "algos": "vKLS", "runs": 300}
    done_at_kill = []

    def kill_a_worker(progress):
        if progress.done and not done_at_kill:
            cluster.workers[0].kill()
            done_at_kill.append(progress.done)

    bench.run(**campaign, out=tmp_path / "far", scheduler=cluster.address, progress=kill_a_worker)
    bench.run(**campaign, out=tmp_path / "near")
    assert 0 < done_at_kill[0] < 600
    assert run_costs(tmp_path / "far") == run_costs(tmp_path / "near")


def test_losing_the_scheduler_is_an_error_that_keeps_the_results(cluster, tmp_path):
    """Last, as it ends the cluster."""

    def kill_the_scheduler(progress):
        if progress.done:
            cluster.scheduler.kill()

    options = {"scheduler": cluster.address, "progress": kill_the_scheduler}
    with pytest.raises(ConnectionError, match="Lost the Dask scheduler"):
        bench.run("tai50a", "vKLS", runs=10**9, out=tmp_path, **options)
    assert lines_in(tmp_path) > 1


def test_an_address_where_no_scheduler_answers_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("qaprs._cluster.connection._CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"No Dask scheduler answered at {address}"):
            bench.run("tai10a", runs=1, out=tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "127.0.0.1", "foo://127.0.0.1:1", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(tmp_path, address):
    with pytest.raises(InputError, match="looks like"):
        bench.run("tai10a", runs=1, out=tmp_path, scheduler=address)


def test_a_scheduler_is_an_address_or_a_client():
    with pytest.raises(InputError, match="or a Dask Client, not int"):
        qaprs.solve(qaprs.load("tai10a"), scheduler=8786)


def test_tls_takes_its_certificates_from_dasks_configuration(tmp_path):
    import dask
    from distributed import LocalCluster, Security

    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make a certificate")

    def certificate(name):
        path = str(tmp_path / name)
        request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/CN={name}"]
        subprocess.run(["openssl", *request, "-keyout", path, "-out", path], check=True)
        return path

    def trusting(path):
        keys = ["ca-file", "client.cert", "scheduler.cert", "worker.cert"]
        return dask.config.set({f"distributed.comm.tls.{key}": path for key in keys})

    ours, other = certificate("ours"), certificate("other")
    with trusting(ours):
        security = Security(require_encryption=True)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tls"}
    options |= {"scheduler_kwargs": {"dashboard": False}, "local_directory": str(tmp_path)}
    options |= {"n_workers": 1, "threads_per_worker": 1, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(processes=False, security=security, **options) as at:
        solve = partial(qaprs.solve, qaprs.load("tai10a"), runs=2, scheduler=at.scheduler_address)
        with pytest.raises(InputError, match="needs certificates, and none are set"):
            solve()
        with trusting(str(tmp_path / "absent")), pytest.raises(InputError, match="are unusable"):
            solve()
        with trusting(other), pytest.raises(ConnectionError, match="TLS failed"):
            solve()
        with trusting(ours):
            assert solve("vKLS").runs == 2
