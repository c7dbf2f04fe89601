"""Reads and writes a solution in the format that its file's name asks for."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qaprs import _launch
from qaprs._errors import InputError
from qaprs._io.advice import advising
from qaprs._io.cells import delimited
from qaprs._io.formats.opening import address, open_sheet
from qaprs._io.options import Dialect, FilePath, Request
from qaprs._io.output import write_atomically
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading
from qaprs._io.solutions import as_json, as_part, as_ranks, as_sln, as_table
from qaprs._io.solutions.solution import Solution
from qaprs._io.tables.labels import Names
from qaprs._io.text import decode, file_name, read_bytes
from qaprs._problem import Problem, check_problem

_RENDERERS = {".sln": as_sln.render, ".csv": as_table.render, ".part": as_part.render}
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_TABLE_HEADER = re.compile(r"\W*item\W+location\b", re.IGNORECASE)


@advising
def read_solution(path: FilePath, problem: Problem, *, encoding: str | None = None) -> Solution:
    """Read a layout of `problem` from any file that `write_solution` writes, or .tsv or .xlsx.

    Raises:
        InputError: If the file is damaged, or is not a layout of this problem.
    """
    name, dialect = file_name(path), Dialect(encoding)
    check_problem(problem)
    suffix = _suffix(plain_name(address(path).file))
    if suffix in _TABLES:
        return as_table.parse(
            open_sheet(path, Request("solution", dialect), verbatim=True), problem
        )
    data = read_bytes(path)
    if suffix == ".part":
        return as_part.parse(data, name, problem)
    text = decode(data, name, dialect.encoding, has_labels=suffix == ".json")
    if suffix in _launch.SUFFIXES:
        return as_ranks.parse(text, name, problem)
    if suffix == ".json" or text.lstrip().startswith("{"):
        return as_json.parse(text, name, problem)
    if _TABLE_HEADER.match(text):  # Standard input has no name to show its format.
        text = decode(data, name, dialect.encoding)
        sheet = delimited.split(text, Reading("solution", name), None, verbatim=True)
        return as_table.parse(sheet, problem)
    return as_sln.parse(text, name, problem)


def read_placements(
    path: FilePath, items: Names, locations: Names, encoding: str | None
) -> tuple[list[str], list[str]] | None:
    """The items that a layout names and their locations, whether or not they are those given.

    None for a file that has no names, and for standard input, which can be read only once.
    """
    suffix = _suffix(plain_name(address(path).file))
    if suffix in _TABLES:
        sheet = open_sheet(path, Request("solution", Dialect(encoding)), verbatim=True)
        return as_table.placements(sheet, items, locations)[1:]
    if suffix != ".json":
        return None
    return as_json.placements(decode(read_bytes(path), file_name(path), encoding), file_name(path))


def write_solution(
    path: FilePath, problem: Problem, permutation: Any, details: Mapping[str, Any] | None = None
) -> None:
    """Save a layout, atomically, as .sln, .csv, .json or .part; or ranks as .rankfile or .hosts.

    `details`, such as `Result.to_dict()`, are further fields for a .json file.
    """
    suffix = _output_suffix(path)
    check_problem(problem)
    if not isinstance(details, Mapping | None):
        kind = type(details).__name__
        raise InputError(f"details must be a mapping, such as Result.to_dict(), not {kind}")
    indices = problem._indices(permutation, "permutation")
    if suffix == ".json":
        text = as_json.render(problem, indices, details or {})
    elif suffix in _launch.SUFFIXES:
        text = _launch.render(suffix, problem, indices)
    else:
        text = _RENDERERS[suffix](problem, indices)
    write_atomically(path, text.encode(errors="backslashreplace"))


def _output_suffix(path: FilePath) -> str:
    suffix = _suffix(file_name(path))
    if suffix not in (*_RENDERERS, ".json", *_launch.SUFFIXES):
        raise InputError(
            f"cannot write {path}: a solution's name must end in .sln, .csv, .json or .part, "
            "or for ranks in .rankfile or .hosts"
        )
    return suffix


def _suffix(name: str) -> str:
    """METIS ends a partition's name with the number of its parts, as in app.graph.part.8."""
    return Path(re.sub(r"(?<=\.part)\.\d+$", "", name.lower())).suffix
