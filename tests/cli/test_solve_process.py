"""The command as a real process: signals, pipes, terminals and full disks."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

import qaprs

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and terminals")

SOLVE = [sys.executable, "-m", "qaprs", "solve"]
QUICK = ["tai12a", "--algo", "vKLS", "--runs", "5"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def run(*arguments, **options):
    return subprocess.run([*SOLVE, *map(str, arguments)], timeout=60, **PIPES | options)


def heed_hangups():
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


def test_closing_the_terminal_still_saves_every_file(tmp_path):
    import fcntl
    import termios

    def take_the_terminal():
        heed_hangups()
        fcntl.ioctl(1, termios.TIOCSCTTY)

    screen, terminal = os.openpty()
    outputs = ["--output", tmp_path / "best.sln", "--output", tmp_path / "plan.html"]
    options = {"stdout": terminal, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    options |= {"start_new_session": True, "preexec_fn": take_the_terminal}
    with subprocess.Popen([*SOLVE, "tai50a", "--time-limit", "50", *outputs], **options) as process:
        os.close(terminal)
        shown = b""
        while b"Runs/s" not in shown:
            shown += os.read(screen, 4096)
        os.close(screen)
    assert process.returncode == 129
    assert sorted(path.name for path in tmp_path.iterdir()) == ["best.sln", "plan.html"]


def test_a_proof_that_is_killed_again_and_again_still_ends(tmp_path):
    file, nodes = tmp_path / "proof.ckpt", []
    command = [*SOLVE, "tai17a", "--algo", "exact", "--json", "--checkpoint", file]
    for threads in "121":
        before = file.exists() and file.read_bytes()
        more = ["--checkpoint-every", "0.02", "--threads", threads]
        with subprocess.Popen([*command, *more], **PIPES) as process:
            while process.poll() is None and before == (file.exists() and file.read_bytes()):
                time.sleep(0.005)
            process.kill()
        nodes.append((json.loads(file.read_text())["proof"] or {"nodes": 0})["nodes"])
    assert nodes == sorted(nodes)
    result = json.loads(subprocess.run(command, **PIPES).stdout)
    assert (result["stop_reason"], result["cost"], result["bound"]) == ("optimal", 491812, 491812)


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_prints_and_saves_the_best_so_far(name, status, tmp_path):
    saved, number = tmp_path / "best.sln", getattr(signal, name)
    command = [*SOLVE, "tai50a", "--time-limit", "50", "--json", "--output", saved]
    with subprocess.Popen(command, preexec_fn=heed_hangups, **PIPES) as process:
        assert process.stderr.readline().startswith("Solving")
        process.send_signal(number)
        process.send_signal(number)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (status, "")
    printed = json.loads(out)
    assert printed["stop_reason"] == "interrupted"
    assert qaprs.read_solution(saved, qaprs.load("tai50a")).cost == printed["cost"]


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_pipe_is_no_error_and_loses_no_work(stream, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(*QUICK, "--output", tmp_path / "best.csv", **{stream: writer})
    os.close(writer)
    assert done.returncode == 0
    assert "Error" not in (done.stderr or "")
    assert (tmp_path / "best.csv").exists()


def test_a_failed_save_still_prints_the_result_and_keeps_the_old_file(tmp_path):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

    saved = tmp_path / "best.json"
    saved.write_text("old")
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = run(*QUICK, "--output", saved, preexec_fn=fill_the_disk, env=environment)
    assert done.returncode == 2
    assert "Permutation" in done.stdout
    assert "best.json" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_instance_can_come_from_standard_input():
    done = run("-", "--json", input="2\n1 2\n3 9\n2 5\n7 8\n")
    assert json.loads(done.stdout)["cost"] == 55


def test_a_label_that_the_terminal_cannot_encode_is_escaped(tmp_path):
    (tmp_path / "flow.csv").write_text("from,to,amount\n倉庫,Dock,2\n", "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = run("--flow", tmp_path / "flow.csv", "--grid", "1x2", env=environment)
    assert done.returncode == 0
    assert "\\u5009" in done.stdout


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_the_live_table_in_colour_unless_asked_not_to(no_color):
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": no_color, "COLUMNS": "80"}
    command = [*SOLVE, "tai20a", "--algo", "vKLS", "--time-limit", "0.4", "--json"]
    with subprocess.Popen(command, env=environment, **PIPES | {"stderr": terminal}) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert json.load(process.stdout)["n"] == 20
    os.close(screen)
    assert all(word in shown for word in (b"Thread", b"Runs/s", b"Mean gap", b"left"))
    assert (b"\x1b[32m" in shown) == (not no_color)
    assert b"\x1b[?25h" in shown, "the cursor must come back"
