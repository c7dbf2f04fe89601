"""Open MPI itself takes the rankfile: on this host alone, over loopback."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import qaprs
from qaprs import _launch

# With the `isolated` launcher, mpirun cannot start anything on another host.
LOOPBACK = {
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_btl": "self",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "PMIX_MCA_ptl_tcp_if_include": "lo",
}
REPORT = "echo $OMPI_COMM_WORLD_RANK $(grep Cpus_allowed_list /proc/self/status | cut -f2)"


def cores():
    """The hardware threads of each core of the first socket that this process may use."""
    folders = [
        Path(f"/sys/devices/system/cpu/cpu{cpu}/topology") for cpu in os.sched_getaffinity(0)
    ]
    first = [f for f in folders if (f / "physical_package_id").read_text().strip() == "0"]
    return {(folder / "thread_siblings_list").read_text().strip() for folder in first}


@pytest.fixture
def launch():
    """Runs the printed command, and returns the CPUs that each rank was bound to."""
    if sys.platform != "linux" or not (shutil.which("mpirun") and shutil.which("ompi_info")):
        pytest.skip("needs Open MPI on Linux")

    def run(problem, layout):
        # mpirun is not meant for root, and other users cannot enter pytest's own folders.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "my ranks.rankfile")
            qaprs.write_solution(path, problem, layout)
            user = None if os.geteuid() else "nobody"
            if user:
                shutil.chown(folder, user)
                shutil.chown(path, user)
            *command, _ = shlex.split(*_launch.commands([path], problem))
            done = subprocess.run(
                [*command, "sh", "-c", REPORT],
                env={"PATH": os.environ["PATH"], "HOME": folder, "TMPDIR": folder} | LOOPBACK,
                cwd=folder,
                user=user,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=60,
            )
        assert done.returncode == 0, done.stderr
        return dict(map(str.split, done.stdout.splitlines()))

    return run


def problem_of(tmp_path, ranks, **options):
    (tmp_path / "traffic.csv").write_text(f"from,to,bytes\n0,{ranks - 1},5\n")
    return qaprs.read_problem(tmp_path / "traffic.csv", hosts="localhost", **options)


@pytest.mark.parametrize("sockets", [1, 2])
def test_each_rank_is_bound_to_a_core_of_its_own(launch, tmp_path, sockets):
    """With two sockets the rankfile names one, and both ranks are on the first."""
    ranks = min(len(cores()), 2)
    bound = launch(problem_of(tmp_path, ranks, cores=(sockets, ranks)), [0] * ranks)
    assert set(bound) == set(map(str, range(ranks)))
    assert len(set(bound.values()) & cores()) == ranks


def test_a_rank_is_bound_to_all_its_cores(launch, tmp_path):
    if len(cores()) < 2:
        pytest.skip("needs two cores")
    bound = launch(problem_of(tmp_path, 1, cores="2x2", cores_per_rank=2), [0])
    assert bound["0"] not in cores()
