"""Imports run one way, in Rust and in Python."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# Each may use only those before it. `testing` and the files of tests stand outside the order.
RUST_ORDER = ["support", "kernel", "model", "presolve", "search", "polish", "solve"]
RUST_ORDER += ["internals", "python"]

COMMENT = re.compile(r"//.*")
TEST_ONLY = re.compile(r"#\[cfg\(test\)\]\s*(?:use [^;]*;|mod \w+ \{.*?^\})", re.S | re.M)
INLINE_MODULE = re.compile(r"^(?:pub )?mod (\w+) \{.*?^\}", re.S | re.M)
RUST_PATH = re.compile(r"(?<!::)\b(?:crate|super)::")
RUST_TOKEN = re.compile(r"\w+|::|\S")


def sources(folder, suffix):
    """Each file's text, by the parts of its path."""
    paths = sorted(folder.rglob(f"*{suffix}"))
    return {p.relative_to(folder).with_suffix("").parts: p.read_text("utf-8") for p in paths}


def expand(tokens):
    """The paths in a tree such as `a::{b, c::d}`, and the token that follows it."""
    token = next(tokens, "")
    if token == "{":
        paths = []
        while token not in ("}", ""):
            more, token = expand(tokens)
            paths += more
            while token not in (",", "}", ""):
                token = next(tokens, "")
        return paths, next(tokens, "")
    if token == "}":
        return [], token
    if (after := next(tokens, "")) != "::":
        return [(token,)], after
    rests, after = expand(tokens)
    return [(token, *rest) for rest in rests], after


def rust_paths(file, text):
    """Every path that begins with `crate` or `super`, as seen from the crate's root."""
    text = TEST_ONLY.sub("", COMMENT.sub("", text))
    inline = [*INLINE_MODULE.finditer(text)]
    for start in RUST_PATH.finditer(text):
        module = [part for part in file if part != "mod"]
        module += [inner[1] for inner in inline if inner.start() < start.start() < inner.end()]
        tokens = (token[0] for token in RUST_TOKEN.finditer(text, start.start()))
        for path in expand(tokens)[0]:
            ups = path.count("super")
            yield path[1:] if path[0] == "crate" else (*module[: len(module) - ups], *path[ups:])


def rust_faults(files):
    # What the crate exports belongs to the module that it comes from.
    exports = re.findall(r"pub use (\w+)::([^;]*);", files["lib",])
    homes = {name: home for home, names in exports for name in re.findall(r"\w+", names)}
    faults = set()
    for file, text in files.items():
        if file == ("lib",) or any(re.fullmatch(r"testing|(\w+_)?tests", part) for part in file):
            continue
        if file[0] not in RUST_ORDER:
            faults.add(f"{file[0]} has no place in the order")
            continue
        for path in rust_paths(file, text):
            used = homes.get(path[0], path[0])
            is_upward = used not in RUST_ORDER[: RUST_ORDER.index(file[0]) + 1]
            is_sideways = file[0] == used == "search" and path[1:2] != file[1:2]
            if is_upward or is_sideways:
                faults.add(f"{'/'.join(file)}.rs uses {'::'.join(path)}")
    return sorted(faults)


def python_imports(file, text, modules):
    """The modules of qaprs that a file imports, wherever in it that happens."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["qaprs", *file][: -node.level] if node.level else []
            base += node.module.split(".") if node.module else []
            paths = [[*base, alias.name] for alias in node.names]
        else:
            continue
        for path in (tuple(path[1:]) for path in paths if path[0] == "qaprs"):
            # A name that is no module comes from the module or the package before it.
            candidates = (path, (*path, "__init__"), path[:-1], (*path[:-1], "__init__"))
            yield next(candidate for candidate in candidates if candidate in modules)


def python_circle(files):
    """A circle among the modules and subpackages of any one package, if there is one."""
    modules, graph = {*files, ("_native",)}, TopologicalSorter()
    for file, text in files.items():
        for used in python_imports(file, text, modules):
            for depth in range(1, min(len(file), len(used)) + 1):
                if file[:depth] != used[:depth]:
                    graph.add(".".join(file[:depth]), ".".join(used[:depth]))
                    break
    try:
        graph.prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return None


def test_rust_modules_use_only_those_before_them_and_no_engine_uses_another():
    files = sources(ROOT / "src", ".rs")
    assert {file[0] for file in files} >= set(RUST_ORDER)
    assert rust_faults(files) == []


def test_python_modules_import_in_no_circle():
    files = sources(ROOT / "python/qaprs", ".py")
    assert ("_problem", "problem") in files
    assert python_circle(files) is None


@pytest.mark.parametrize(
    ("file", "text", "used"),
    [
        ("model/cost", "use crate::solve::Options;", "solve::Options"),
        ("model/cost", "fn f() { crate::solve::run(1) }", "solve::run"),
        ("model/cost", "use crate::{kernel::{A, B as C,}, solve::D};", "solve::D"),
        ("model/cost", "use crate::{Cost, Options};", "Options"),
        ("model/mod", "use super::polish::*;", "polish::*"),
        ("search/exact/tree", "use crate::search::{exact::A, dense::B};", "search::dense::B"),
        ("search/exact/tree", "use super::super::packing;", "search::packing"),
    ],
)
def test_a_rust_import_the_wrong_way_is_found(file, text, used):
    lib = {("lib",): "pub use model::Cost;\npub use solve::{Options, solve};"}
    assert rust_faults(lib | {tuple(file.split("/")): text}) == [f"{file}.rs uses {used}"]
    assert rust_faults(lib | {tuple(file.split("/")): f"// {text}"}) == []


def test_a_new_rust_module_must_be_given_a_place():
    assert rust_faults({("lib",): "", ("new", "mod"): ""}) == ["new has no place in the order"]


@pytest.mark.parametrize(
    "back",
    [
        "import qaprs.a",
        "from qaprs import a",
        "from .. import a",
        "def f():\n    from qaprs.a import name",
        "from qaprs import exported",
    ],
)
def test_a_python_circle_is_found(back):
    files = {
        ("__init__",): "from qaprs.a import exported",
        ("a",): "from qaprs.b.first import name",
        ("b", "__init__"): "",
        ("b", "first"): "",
    }
    assert python_circle(files) is None
    assert {"a", "b"} <= set(python_circle(files | {("b", "second"): back}))
