"""Clusters whose workers come, go or are busy, all in this process and on loopback."""

import json
from base64 import b64decode
from contextlib import contextmanager

import numpy as np
import pytest

import qaprs
from bench.campaigns import wait_for
from qaprs._checkpoint import Checkpoint, CheckpointFile
from qaprs._cluster.connection import Cluster
from qaprs._settings import SearchSettings

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore:.*no workers yet")


@contextmanager
def cluster_of(workers, folder):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    options |= {"scheduler_kwargs": {"dashboard": False}, "local_directory": str(folder)}
    options |= {"threads_per_worker": 1, "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=workers, processes=False, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield cluster, client


def searching(now):
    return sum(cost is not None for _, cost in now.threads)


def test_an_adaptive_cluster_with_no_workers_is_given_work(tmp_path):
    problem = qaprs.load("tai20a")
    with cluster_of(0, tmp_path) as (cluster, client):
        cluster.adapt(minimum=0, maximum=1, interval="100ms")
        result = qaprs.solve(problem, "vKLS", runs=40, scheduler=client)
    assert (result.runs, result.cost) == (40, qaprs.solve(problem, "vKLS", runs=40).cost)


def test_a_worker_that_joins_gets_a_share_and_one_that_leaves_loses_nothing(tmp_path):
    steps, costs = [], []

    def grow_then_shrink(now):
        if searching(now) == len(steps) + 1:
            steps.append(now.seconds)
            costs.append(now.cost)
            cluster.scale(2 if len(steps) == 1 else 0)
        return len(steps) == 2 and not client.nthreads()

    with cluster_of(1, tmp_path) as (cluster, client):
        options = {"scheduler": client, "progress": grow_then_shrink}
        result = qaprs.solve(qaprs.load("tai50a"), "tabu", time_limit=100, **options)
    assert (result.stop_reason, len(steps)) == ("callback", 2)
    assert result.cost <= costs[-1]


@pytest.mark.parametrize("algo", ["tabu", "exact"])
def test_a_limit_brings_an_answer_while_the_only_worker_is_busy(tmp_path, algo):
    with cluster_of(1, tmp_path) as (_, client):
        release = distributed.Event(client=client)
        blocker = client.submit(distributed.Event.wait, release)
        wait_for(lambda: any(client.processing().values()))
        try:
            with pytest.warns(qaprs.InputNotice, match="no worker began"):
                result = qaprs.solve(qaprs.load("tai30a"), algo, time_limit=0.5, scheduler=client)
            assert (result.stop_reason, blocker.done()) == ("time_limit", False)
        finally:
            release.set()


def test_a_proof_is_shared_outlives_a_worker_and_goes_on_from_its_checkpoint(tmp_path):
    problem, file, seen = qaprs.load("tai20a"), tmp_path / "proof.ckpt", []
    problem = qaprs.Problem(problem.flow[:19, :19], problem.distance[:19, :19])

    def stop_once_shared(now):
        seen.append(now.bound)
        return searching(now) == 2

    def lose_a_worker(now):
        seen.append(now.bound)
        if searching(now) == 2:
            cluster.scale(1)

    with cluster_of(2, tmp_path) as (cluster, client):
        options = {"scheduler": client, "checkpoint": file}
        first = qaprs.solve(problem, "exact", progress=stop_once_shared, **options)
        assert json.loads(file.read_text())["proof"]["open"]
        result = qaprs.solve(problem, "exact", progress=lose_a_worker, **options)
        assert len(client.nthreads()) == 1
    assert (first.stop_reason, result.stop_reason) == ("callback", "optimal")
    assert first.bound < result.bound == result.cost == qaprs.solve(problem, time_limit=0.5).cost
    assert max(filter(None, seen)) <= result.cost
    assert json.loads(file.read_text())["proof"]["open"] == []


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with cluster_of(2, tmp_path_factory.mktemp("dask")) as (_, client):
        yield client


def open_nodes(file):
    return json.loads(file.read_text())["proof"]["open"]


@pytest.mark.parametrize("error", [KeyboardInterrupt, ConnectionError])
@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_no_node_is_lost_if_dealing_is_cut_short(pair, tmp_path, monkeypatch, error):
    problem, file = qaprs.load("tai20a"), tmp_path / "proof.ckpt"
    qaprs.solve(problem, "exact", runs=30, checkpoint=file)
    submit, submitted = Cluster.submit, []

    def fail_later(*arguments):
        submitted.append(arguments)
        if len(submitted) > 2:
            raise error
        submit(*arguments)

    monkeypatch.setattr(Cluster, "submit", fail_later)
    with pytest.raises(qaprs.Interrupted) as caught:
        qaprs.solve(problem, "exact", checkpoint=file, checkpoint_every=0.01, scheduler=pair)
    nodes = submitted[-1][3].settings.resume.proof.open
    assert {node[2] for node in nodes} <= {b64decode(node[2]) for node in open_nodes(file)}
    assert caught.value.result.bound <= min(nodes)[0]


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_a_share_without_a_layout_does_not_prove_that_there_is_none(pair, tmp_path):
    problem, file = qaprs.load("tai20a"), tmp_path / "proof.ckpt"
    problem = qaprs.Problem(problem.flow, problem.distance, near=[(0, 1, 5), (2, 3, 5)])
    qaprs.solve(problem, "exact", runs=30, checkpoint=file)
    saved = CheckpointFile(file, problem, SearchSettings.checked(problem, "exact"))
    proof = saved.earlier.proof
    bound, share, data = proof.open[0]
    # The same node with every placement closed, so that it has no layout.
    barren = bound, share, data[: 11 + 4 * data[9]].ljust(len(data), b"\0")
    saved.write(Checkpoint([], proof=proof._replace(open=[barren, (bound + 1, 1.0, b"")])))
    options = {"checkpoint": file, "progress": lambda now: (now.nodes or 0) > 500}
    assert qaprs.solve(problem, "exact", scheduler=pair, **options).stop_reason == "callback"


def test_a_saved_layout_that_moves_too_much_is_not_an_answer(pair, tmp_path):
    problem, file = qaprs.load("tai12a"), tmp_path / "search.ckpt"
    qaprs.solve(problem, runs=20, checkpoint=file)
    asked = {"initial": range(12), "max_moves": 3}
    result = qaprs.solve(problem, checkpoint=file, scheduler=pair, **asked)
    assert (result.cost, len(result.moves)) == (qaprs.solve(problem, "exact", **asked).cost, 3)


def test_runs_limit_each_piece_of_a_proof_as_on_one_machine(pair, tmp_path):
    problem, here, there = qaprs.load("tai15a"), tmp_path / "here", tmp_path / "there"
    for _ in range(2):
        qaprs.solve(problem, "exact", runs=20, threads=1, checkpoint=here)
        result = qaprs.solve(problem, "exact", runs=20, checkpoint=there, scheduler=pair)
        assert (result.stop_reason, open_nodes(there)) == ("runs", open_nodes(here))


def test_a_perfect_fit_is_optimal_even_if_too_large_to_branch_on(pair):
    problem = qaprs.Problem(np.eye(1100, k=1, dtype=int), qaprs.Grid(1, 1100))
    result = qaprs.solve(problem, "exact", initial=range(1100), time_limit=60, scheduler=pair)
    assert (result.stop_reason, result.cost, result.bound) == ("optimal", 1099, 1099)


def test_the_proof_made_here_for_want_of_workers_is_kept(tmp_path):
    problem, file = qaprs.load("tai20a"), tmp_path / "proof.ckpt"
    qaprs.solve(problem, "exact", runs=5, checkpoint=file)
    before = json.loads(file.read_text())["proof"]["nodes"]

    def has_saved_more(_):
        return json.loads(file.read_text())["proof"]["nodes"] > before

    options = {"checkpoint": file, "checkpoint_every": 0.01, "progress": has_saved_more}
    with cluster_of(0, tmp_path) as (_, client), pytest.warns(qaprs.InputNotice):
        result = qaprs.solve(problem, "exact", time_limit=4, scheduler=client, **options)
    assert result.stop_reason == "callback"
    assert has_saved_more(None)
