"""Clusters whose workers come, go or are busy, all in this process and on loopback."""

import json
from contextlib import contextmanager

import pytest

import qaprs
from bench.campaigns import wait_for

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
