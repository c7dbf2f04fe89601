"""`./run`, in a clone whose installers and whose qaprs only say how they were called."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.skipif(not shutil.which("bash") or os.name != "posix", reason="needs bash")


@pytest.fixture
def clone(tmp_path):
    for folder in ("scripts", "src", "python/qaprs", ".venv/bin"):
        (tmp_path / folder).mkdir(parents=True)
    for name in ("run", "scripts/set-up.sh", "pyproject.toml", "Cargo.toml", "Cargo.lock"):
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "python/qaprs/_native.abi3.so").touch()
    tools = tmp_path / ".venv/bin"
    (tools / "activate").write_text(f'PATH="{tools}:$PATH"\n')
    for tool in ("python", "maturin", "qaprs"):
        (tools / tool).write_text(f'#!/bin/sh\necho "{tool} $* in ${{PWD##*/}}"\n')
        (tools / tool).chmod(0o755)
    return tmp_path


def run(clone):
    """What was called to set up, and what reached standard output."""
    # An sdist keeps no run bits.
    command = ["bash", clone / "run", "solve", "tai50a"]
    done = subprocess.run(command, cwd=clone / "src", capture_output=True, text=True, check=True)
    return done.stderr, done.stdout


def test_the_readmes_first_command_is_this_one():
    assert (ROOT / "README.md").read_text("utf-8").split("```")[1] == "sh\n./run solve tai50a\n"


def test_it_builds_without_the_development_tools_and_runs_in_the_callers_folder(clone):
    set_up, output = run(clone)
    installs = [line for line in set_up.splitlines() if "--group" in line]
    assert [line.split()[0] for line in installs] == ["python", "maturin"]
    assert all("--group build" in line for line in installs)
    assert output == "qaprs solve tai50a in src\n"


def test_it_builds_again_only_after_a_change(clone):
    run(clone)
    assert run(clone)[0] == ""
    later = (clone / ".venv/built").stat().st_mtime + 5
    os.utime(clone / "src", (later, later))
    set_up, _ = run(clone)
    assert "maturin develop" in set_up
    assert "pip" not in set_up
