import csv
import io
import os
import subprocess
import sys

import pytest
from rich.console import Console

from bench.campaigns import QAPRS
from qaprs import bench
from qaprs._cli.showing import bench_live


def qaprs(*arguments):
    environment = os.environ | {"COLUMNS": "60"}
    return subprocess.run(
        [*QAPRS, *arguments], capture_output=True, encoding="utf-8", env=environment
    )


def test_bench_then_report(tmp_path):
    ran = qaprs("bench", "tai12a", "--algo", "paper", "--runs", "5", "--out", tmp_path)
    assert ran.returncode == 0
    assert "overwriteDOFI2LS+vKLS" in ran.stdout
    assert "…" not in ran.stdout
    assert "110 of 110 runs" in ran.stderr
    reported = qaprs("report", tmp_path, "--format", "csv", "--plot", tmp_path / "plot.png")
    rows = list(csv.DictReader(io.StringIO(reported.stdout)))
    assert [(row["instance"], row["runs"]) for row in rows] == 22 * [("tai12a", "5")]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_report_compares(series):
    reported = qaprs("report", series, "--compare", "FI2LS", "vKLS")
    assert "FI2LS against vKLS" in reported.stdout
    assert reported.stdout.count("tai25a") == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["report"], "no campaign"), (["bench", "--peer", "solver", "--out"], "NAME=COMMAND")],
)
def test_bad_input_gives_status_2_and_a_message(tmp_path, arguments, cause):
    refused = qaprs(*arguments, tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert cause in refused.stderr


def test_a_bad_plot_name_is_refused_before_the_report_is_printed(series, tmp_path):
    refused = qaprs("report", series, "--plot", tmp_path / "plot.gif")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert ".png" in refused.stderr


def test_a_local_campaign_needs_no_extras(tmp_path):
    code = (
        "import sys; sys.modules.update(dask=None, distributed=None, scipy=None, matplotlib=None)\n"
        "from qaprs import bench\n"
        "report = bench.run('tai10a', ['FI2LS', 'vKLS'], runs=9, out=sys.argv[1])\n"
        "print(report.compare('FI2LS', 'vKLS')[-1].pairs)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True) == "9\n"


def test_the_live_table_shows_time_left_and_announces_a_record_once(monkeypatch):
    screen = io.StringIO()
    console = Console(file=screen, force_terminal=True, width=80, _environ={"TERM": "xterm"})
    monkeypatch.setattr(bench_live, "stderr", lambda: console)
    instance = bench.InstanceProgress("[red]x", 1, 4, 99, -1.0, "auto", beats_best_known=True)
    with bench_live.watch(quiet=False) as show:
        for seconds in (1.0, 2.0):
            show(bench.Progress(1, 4, "trials", 0, 2, seconds, 3725.0, (instance,)))
    assert "about 1:02:05 left" in screen.getvalue()
    assert screen.getvalue().count("NEW BEST on [red]x") == 1
