"""What a release publishes, and what may hold it up."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WORKFLOW = ROOT / ".github" / "workflows" / "wheels.yml"
LINTING = re.compile(r"\.ci/run\b|clippy|cargo fmt|ruff|mypy")


@pytest.fixture
def jobs():
    if not WORKFLOW.parent.is_dir():
        pytest.skip("needs .github, which the sdist leaves out")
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


def setting(file, key):
    text = (ROOT / file).read_text("utf-8")
    return re.search(rf'^{key}(?: =|:) "?([^"\n]+)', text, re.MULTILINE)[1]


def test_the_description_for_pypi_has_no_relative_links():
    description = (ROOT / setting("pyproject.toml", "readme")).read_text("utf-8")
    assert re.findall(r"""(?:\]\(|\]: +|(?:src|href)=["'])(?!https://)\S+""", description) == []


def test_the_citation_and_the_changelog_have_this_version():
    version = setting("Cargo.toml", "version")
    assert setting("CITATION.cff", "version") == version
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
