"""Runs the manual: each page's `python` and `sh` blocks, in order, in a folder of its own."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [
    *(
        ROOT / name
        for name in ("README.md", "CHANGELOG.md", "examples/README.md", "python/README.md")
    ),
    *sorted(ROOT.glob("docs/**/*.md")),
]
GUIDES = ["floors", "warehouse", "offices", "ranks", "matching", "research"]
BLOCK = re.compile(r"^(<!-- not run -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# One interpreter runs a whole page, so that later blocks see what earlier ones defined, and
# begin in the folder that they ended in.
PRELUDE = """\
import os, subprocess
scope = {"__name__": "__main__"}
def python(code, page): exec(compile(code, page, "exec"), scope)
def sh(code, page):
    done = subprocess.run(["sh", "-ec", code + "echo; pwd"], check=True, stdout=subprocess.PIPE)
    os.chdir(done.stdout.splitlines()[-1])
"""


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def runnable_blocks(text):
    """Each block's language and code, padded so that errors give the page's line numbers."""
    return [
        (block[2], "\n" * text.count("\n", 0, block.start(3)) + block[3])
        for block in BLOCK.finditer(text)
        if block[2] in ("python", "sh") and not block[1]
    ]


def test_only_unmarked_code_blocks_are_run():
    page = "```sh\na\n```\n<!-- not run -->\n```sh\nb\n```\n```text\nc\n```\n```python\nd\n```\n"
    found = [(language, code.strip()) for language, code in runnable_blocks(page)]
    assert found == [("sh", "a"), ("python", "d")]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if runnable_blocks(page.read_text("utf-8"))],
    ids=name_of,
)
def test_the_examples_on_a_page_run(page, tmp_path):
    blocks = runnable_blocks(page.read_text("utf-8"))
    if any(language == "sh" for language, _ in blocks) and not shutil.which("sh"):
        pytest.skip("needs a POSIX shell")
    for folder in ("examples", "benches"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    script = PRELUDE + "".join(f"{kind}({code!r}, {str(page)!r})\n" for kind, code in blocks)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", "import sys; exec(sys.stdin.buffer.read())"],
        input=script,
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings_that_exist(page):
    def exists(file, anchor):
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    links = re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)", re.sub(r"`[^`]*`", "", prose(page)))
    assert [link for link in links if not exists(*link)] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"^\| \[.*?\]\((docs/.*?)\)", prose(ROOT / "README.md"), re.MULTILINE))
    assert listed == {name_of(page) for page in ROOT.glob("docs/*.md")}


@pytest.mark.parametrize("guide", GUIDES)
def test_a_guide_quotes_its_files_truly_and_ends_in_a_picture(guide):
    text = (ROOT / "docs" / f"{guide}.md").read_text("utf-8")
    assert re.fullmatch(r"!\[.+\]\(.+\.png\)", text.splitlines()[-1])
    for name, quoted in re.findall(
        r"^\*\*`(\S+)`\*\*(?:(?!```).)*```text\n(.*?)```", text, re.MULTILINE | re.DOTALL
    ):
        files = [file.read_text("utf-8").splitlines() for file in ROOT.glob(f"examples/*/{name}")]
        assert any(set(quoted.splitlines()) <= set(lines) for lines in files), name
