"""Turns files, folders, names, suites and problems into a campaign's list of instances."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from qaprs import _instances, _io
from qaprs._errors import InputError
from qaprs._problem import Problem, check_problem
from qaprs.bench import _paper
from qaprs.bench._plan import Instance

Source: TypeAlias = str | os.PathLike[str] | Problem

DEFAULT_SUITE = "builtin"
SUITES = {
    DEFAULT_SUITE: _paper.TYPES["1 random"],
    "paper": _paper.INSTANCES,
    "hard21": (
        *(f"tai{n}a" for n in (40, 50, 60, 80, 100)),
        *(f"tai{n}b" for n in (50, 60, 80, 100, 150)),
        *(f"sko{n}" for n in (72, 81, 90)),
        *(f"sko100{letter}" for letter in "abcdef"),
        "wil100",
        "tho150",
    ),
    "qaplib": _instances.QAPLIB,
}


def gather(sources: Source | Iterable[Source]) -> dict[Instance, Problem]:
    """Read every instance now, so that a bad one is refused before any time is spent."""
    if isinstance(sources, str) or not isinstance(sources, Iterable):
        sources = [sources]
    problems: dict[str, Problem] = {}
    in_hard21: set[str] = set()
    for source in sources:
        if _suite(source) == "hard21":
            in_hard21.update(SUITES["hard21"])
        for problem in _expand(source):
            name = problem.name or f"problem-{problem.fingerprint[:8]}"
            if problems.setdefault(name, problem).fingerprint != problem.fingerprint:
                raise InputError(f"Two different instances are named {name}. Rename one of them.")
    if not problems:
        raise InputError("A campaign needs at least one instance.")
    return {_describe(name, p, name in in_hard21): p for name, p in problems.items()}


def members(sources: Iterable[str]) -> Iterator[str]:
    """Each single name or file, with suites and folders opened out."""
    for source in sources:
        suite = _suite(source)
        yield from SUITES[suite] if suite else [*map(str, _files(source))] or [source]


def family(name: str) -> str:
    """The name less its size and serial: sko for sko100a, but tai*b for tai100b."""
    if taillard := re.fullmatch(r"(tai|lipa)\d+([a-z])\d*", name):
        return "*".join(taillard.groups())
    numbered = re.fullmatch(r"(.*?[^\W\d_])[-_ ]?\d+[a-z]?", name)
    return numbered[1] if numbered else "other"


def _describe(name: str, problem: Problem, in_hard21: bool) -> Instance:
    best_known = _instances.best_known(problem)
    # A file of one's own that happens to be called tai20a has no place among the paper's types.
    types = [label for label, names in _paper.TYPES.items() if name in names and best_known]
    return Instance(
        name=name,
        fingerprint=problem.fingerprint,
        n=problem.n,
        maximize=problem.maximize,
        best_known=best_known,
        literature_cost=_paper.literature_cost(problem.n, best_known) if in_hard21 else None,
        type=types[0] if types else family(name),
        family=family(name),
    )


def _suite(source: Source) -> str | None:
    """A suite wins over a folder of its name, which `./qaplib` still reaches."""
    return source.lower() if isinstance(source, str) and source.lower() in SUITES else None


def _expand(source: Source) -> Iterator[Problem]:
    if isinstance(source, Problem):
        yield source
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"An instance is a name, a path or a Problem, not {source!r}.")
    elif suite := _suite(source):
        yield from _load_suite(suite)
    elif files := _files(source):
        yield from (check_problem(_io.read(file)) for file in files)
    else:
        yield check_problem(_instances.resolve(os.fspath(source)))


def _files(source: str | os.PathLike[str]) -> list[Path]:
    """The instances in a folder; none if it is no folder."""
    if not os.fspath(source) or not Path(source).is_dir():
        return []
    files = [path for path in Path(source).iterdir() if _is_instance_file(path)]
    if not files:
        raise InputError(f"The folder {source} holds no .dat or .qap files.")
    return sorted(files, key=_natural_order)


def _load_suite(suite: str) -> Iterator[Problem]:
    for name in SUITES[suite]:
        try:
            yield _instances.load(name)
        except InputError as error:
            raise InputError(
                f"In the suite {suite}, {error}. The suite {DEFAULT_SUITE} needs no files."
            ) from error


def _is_instance_file(path: Path) -> bool:
    return path.suffix.lower() in (".dat", ".qap") and path.name[0] != "." and path.is_file()


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.name)
