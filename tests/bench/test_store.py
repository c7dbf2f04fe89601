import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qaprs
from bench.campaigns import QAPRS, edit_header, lines_in, random_problem, run_costs, wait_for
from qaprs import InputError, InputNotice, _native, bench
from qaprs.bench._pieces import Coverage
from qaprs.bench._plan import Plan, Settings

SMALL = {"instances": ["tai12a", "tai10a"], "algos": ["FI2LS", "vKLS"], "runs": 20}
LONG = ["bench", "tai60a", "--algo", "vKLS", "--runs", "1000", "--jobs", "1", "--out"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def finished(tmp_path, small_pieces):
    bench.run(**SMALL, out=tmp_path)
    return tmp_path / "results.jsonl"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    bench.run("tai60a", "vKLS", runs=1000, out=folder)
    return run_costs(folder)


def test_the_file_records_what_ran_and_where(finished):
    header, piece = map(json.loads, finished.read_text().splitlines()[:2])
    assert header["instances"][0]["fingerprint"] == qaprs.load("tai12a").fingerprint
    assert (header["format_version"], header["settings"]["seed"], piece["seed"]) == (1, 0, 0)
    for record in (header, piece):
        assert (record["version"], record["kernel"]) == (qaprs.__version__, _native.kernel())
        assert record["cpu"]


def test_a_file_cut_off_anywhere_resumes_to_the_same_costs(finished):
    whole, costs = finished.read_bytes(), run_costs(finished.parent)
    header = whole.index(b"\n")
    for length in (0, 5, 99, header, header + 1, header + 9, len(whole) // 2, len(whole) - 1):
        finished.write_bytes(whole[:length])
        assert bench.run(**SMALL, out=finished.parent).complete
        assert run_costs(finished.parent) == costs


def test_resuming_does_not_depend_on_how_the_runs_were_cut(finished, monkeypatch):
    costs = run_costs(finished.parent)
    finished.write_bytes(b"".join(finished.read_bytes().splitlines(keepends=True)[::2]))
    monkeypatch.setattr("qaprs.bench._pieces._MOST_RUNS_IN_A_PIECE", 4)
    bench.run(**SMALL, out=finished.parent)
    assert run_costs(finished.parent) == costs


def test_a_finished_campaign_is_left_alone_whatever_the_order_of_its_lists(finished):
    before = finished.read_bytes()
    bench.run(["tai10a", "tai12a"], ["vkls", "fi2ls"], runs=20, jobs=1, out=finished.parent)
    assert finished.read_bytes() == before


@pytest.mark.parametrize("damage", [b"\0\0\0\xff", b"[]", b'{"instance": "tai12a"}'])
def test_a_damaged_line_is_redone_and_a_repeated_one_ignored(finished, damage):
    def figures(report):
        return [(row.runs, row.best_cost, row.mean_cost) for row in report.rows()]

    expected = figures(bench.Report(finished.parent))
    lines = finished.read_bytes().splitlines()
    finished.write_bytes(b"\n".join([*lines[:2], damage, *lines[3:], lines[1], b""]))
    with pytest.warns(InputNotice, match="line 3: damaged"):
        assert figures(bench.run(**SMALL, out=finished.parent)) == expected


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"runs": 21}, "runs: 20 there, 21 now"),
        ({"seed": 1}, "seed: 0 there, 1 now"),
        ({"relabel": True}, "relabel: not set there, set now"),
        ({"algos": ["FI2LS"]}, "algorithms only there: vKLS"),
        ({"instances": ["tai12a", random_problem(10, name="tai10a")]}, "other contents: tai10a"),
    ],
)
def test_different_settings_are_refused_and_change_nothing(finished, change, cause):
    before = finished.read_bytes()
    with pytest.raises(InputError, match=cause):
        bench.run(**SMALL | change, out=finished.parent)
    assert finished.read_bytes() == before


@pytest.mark.parametrize("text", ["my notes", '{"a": 1}\n'])
def test_someone_elses_file_is_not_overwritten(tmp_path, text):
    (tmp_path / "results.jsonl").write_text(text)
    with pytest.raises(InputError, match="not the start of a qaprs campaign"):
        bench.run(**SMALL, out=tmp_path)
    assert (tmp_path / "results.jsonl").read_text() == text


def test_a_later_format_is_refused(finished):
    edit_header(finished.parent, lambda header: header.update(format_version=2))
    with pytest.raises(InputError, match="version 2 of the format"):
        bench.Report(finished.parent)


def test_version_1_of_the_format_still_opens_and_resumes(tmp_path):
    shutil.copy(Path(__file__).with_name("version-1.jsonl"), tmp_path / "results.jsonl")
    rows = bench.Report(tmp_path).rows()
    assert [(row.group, row.algo, row.runs) for row in rows] == [("tai10a", "FI2LS", 5)]
    assert bench.run("tai10a", ["FI2LS", "vKLS"], runs=5, out=tmp_path).complete


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_second_writer_is_refused_and_an_ended_one_resumes(tmp_path, undisturbed, name, status):
    with subprocess.Popen([*QAPRS, *LONG, tmp_path], stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: lines_in(tmp_path) >= 2 or process.poll() is not None)
        process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(InputError, match="Another campaign is running"):
                bench.run("tai60a", "vKLS", runs=1000, out=tmp_path)
            assert not bench.Report(tmp_path).complete
        finally:
            process.send_signal(getattr(signal, name))
            process.send_signal(signal.SIGCONT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    bench.run("tai60a", "vKLS", runs=1000, out=tmp_path)
    assert run_costs(tmp_path) == undisturbed


@posix_only
def test_running_out_of_room_is_explained_and_resumes(tmp_path, undisturbed):
    limited = (
        "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); "
        "runpy.run_module('qaprs', run_name='__main__')"
    )
    command = [sys.executable, "-B", "-c", limited, *LONG, tmp_path]
    process = subprocess.run(command, capture_output=True, text=True)
    assert process.returncode == 2
    assert "the same command resumes" in " ".join(process.stderr.split())
    assert (tmp_path / "results.jsonl").stat().st_size == 3000
    bench.run("tai60a", "vKLS", runs=1000, out=tmp_path)
    assert run_costs(tmp_path) == undisturbed


@given(st.lists(st.tuples(st.integers(0, 24), st.integers(1, 6))))
def test_coverage_agrees_with_a_plain_set_and_stays_merged(spans):
    coverage = Coverage(Plan(Settings(30, None, 0, None, None, 1, False), ("vKLS",), {}, ()))
    done = set()
    for first, runs in spans:
        piece = SimpleNamespace(instance="x", algo="vKLS", seed=0, first_run=first, runs=runs)
        is_new = done.isdisjoint(range(first, first + runs))
        assert coverage.add(piece) == is_new
        done.update(range(first, first + runs) if is_new else ())
    missing = coverage.missing("x", "vKLS", 0)
    assert [run for gap in missing for run in gap] == sorted(set(range(30)) - done)
    assert len(coverage._edges["x", "vKLS", 0]) == 2 * sum(run - 1 not in done for run in done)
