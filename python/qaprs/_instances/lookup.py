"""Finds an instance by its name."""

import difflib
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from qaprs._errors import InputError, notice
from qaprs._instances import catalogue, taillard
from qaprs._instances.folders import data_folders, instance_folders
from qaprs._problem import Problem

_SUFFIX = re.compile(r"\.(dat|qap)$", re.IGNORECASE)


def load(name: str) -> Problem:
    """A known instance, such as `tai50a`: built in, in the folder QAPRS_DATA, or in the cache.

    Raises:
        InputError: If it is in none of them. Nothing is downloaded; `fetch` does that.
    """
    if not isinstance(name, str):
        raise InputError(f"an instance's name is text, not {type(name).__name__}")
    found = _find(name)
    if found is None:
        raise InputError(_advice(name, f"there is no instance {name!r}"))
    return found[0]


def resolve(text: str, *, encoding: str | None = None, decimal: str | None = None) -> Problem | Any:
    """A path, `-` for standard input, or a known name."""
    bare = Path(text).name == text
    # Unlike `Path.exists`, these do not raise for text that cannot be a path.
    is_file = os.path.exists(text) and not os.path.isdir(text)  # noqa: PTH110, PTH112
    if text == "-" or is_file or not bare:
        return _read(text, encoding=encoding, decimal=decimal)
    found = _find(text)
    if found is None:
        if os.path.isdir(text):  # noqa: PTH112
            raise InputError(f"{text} is a folder, not an instance")
        raise InputError(_advice(text, f"there is no file or known instance {text!r}"))
    problem, origin = found
    if _SUFFIX.search(text):
        notice(f"there is no file {text} here; using {origin}")
    return problem


def _find(name: str) -> tuple[Problem, str] | None:
    """The instance, and where it came from."""
    key = _key(name)
    if key in taillard.BUILT_IN:
        return taillard.generate(key), f"the built-in instance {key}"
    path = _files().get(key)
    return None if path is None else (_read(path), str(path))


def _read(path: str | Path, *, encoding: str | None = None, decimal: str | None = None) -> Problem:
    # The readers are slow to import, and `solve` comes here only for best known costs.
    from qaprs import _io

    return _io.read(path, encoding=encoding, decimal=decimal)


def _key(name: str) -> str:
    return _SUFFIX.sub("", name).lower()


def _files() -> dict[str, Path]:
    found: dict[str, Path] = {}
    for folder in instance_folders():
        with suppress(OSError):
            for path in sorted(folder.iterdir()):
                if _SUFFIX.search(path.name):
                    found.setdefault(_key(path.name), path)
    return found


def _advice(name: str, otherwise: str) -> str:
    key = _key(name)
    known = {entry.name.lower(): entry.name for entry in catalogue.ENTRIES}
    if key in catalogue.QAPLIB:
        message = (
            f"{key} is a QAPLIB instance, but is not on this computer. "
            "Run `qaprs fetch`, or set QAPRS_DATA to a folder that holds it"
        )
    elif key in known:
        message = f"{known[key]} is not part of QAPLIB. Set QAPRS_DATA to a folder that holds it"
    else:
        known |= {other: path.stem for other, path in _files().items()}
        near = [known[other] for other in difflib.get_close_matches(key, known, cutoff=0.7)]
        message = otherwise + (f"; the nearest names are {', '.join(near)}" if near else "")
    for folder in data_folders():
        if not folder.is_dir():
            message += f" (QAPRS_DATA names {folder}, which is not a folder)"
    return message
