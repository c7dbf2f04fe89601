"""A new release of a linter must not be able to hold up one of qaprs."""

import re
from pathlib import Path

import pytest

WORKFLOW = Path(__file__).parents[1] / ".github" / "workflows" / "wheels.yml"
LINTING = re.compile(r"\.ci/run\b|clippy|cargo fmt|ruff|mypy")


@pytest.fixture
def jobs():
    return pytest.importorskip("yaml").safe_load(WORKFLOW.read_text("utf-8"))["jobs"]


def commands(job):
    return "\n".join(step.get("run", "") for step in job["steps"])


def test_publishing_waits_for_the_tests_and_for_no_linter(jobs):
    needed = "\n".join(commands(jobs[name]) for name in jobs["publish"]["needs"])
    assert "cargo test" in needed
    assert "pytest" in needed
    assert not LINTING.search(needed)


def test_clippy_comes_from_one_release_of_rust(jobs):
    (linting,) = [job for job in jobs.values() if LINTING.search(commands(job))]
    assert re.fullmatch(r"\d+\.\d+\.\d+", linting["env"]["RUSTUP_TOOLCHAIN"])
