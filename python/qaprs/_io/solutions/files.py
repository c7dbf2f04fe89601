"""Reads and writes a solution in the format that its file's name asks for."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qaprs._errors import InputError
from qaprs._io.cells import delimited
from qaprs._io.formats.opening import address, open_sheet
from qaprs._io.options import Dialect, FilePath, Request
from qaprs._io.output import write_atomically
from qaprs._io.reading import Reading
from qaprs._io.solutions import as_json, as_part, as_sln, as_table
from qaprs._io.solutions.solution import Solution
from qaprs._io.text import decode, file_name, read_bytes
from qaprs._problem import Problem, check_problem

_RENDERERS = {".sln": as_sln.render, ".csv": as_table.render, ".part": as_part.render}
_TABLE_HEADER = re.compile(r"\W*item\W+location\b", re.IGNORECASE)


def read_solution(path: FilePath, problem: Problem, *, encoding: str | None = None) -> Solution:
    """Read a layout of `problem` from a .sln, .json, .part, .csv, .tsv or .xlsx file.

    Raises:
        InputError: If the file is damaged, or is not a layout of this problem.
    """
    name, dialect = file_name(path), Dialect(encoding)
    check_problem(problem)
    suffix = _suffix(address(path).file)
    if suffix in (".csv", ".tsv", ".xlsx", ".xlsm"):
        return as_table.parse(
            open_sheet(path, Request("solution", dialect), verbatim=True), problem
        )
    data = read_bytes(path)
    if suffix == ".part":
        return as_part.parse(data, name, problem)
    text = decode(data, name, dialect.encoding, has_labels=suffix == ".json")
    if suffix == ".json" or text.lstrip().startswith("{"):
        return as_json.parse(text, name, problem)
    if _TABLE_HEADER.match(text):  # Standard input has no name to show its format.
        text = decode(data, name, dialect.encoding)
        sheet = delimited.split(text, Reading("solution", name), None, verbatim=True)
        return as_table.parse(sheet, problem)
    return as_sln.parse(text, name, problem)


def write_solution(
    path: FilePath, problem: Problem, permutation: Any, details: Mapping[str, Any] | None = None
) -> None:
    """Save a layout, atomically, as .sln, .csv, .json or .part.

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
    else:
        text = _RENDERERS[suffix](problem, indices)
    write_atomically(path, text.encode(errors="backslashreplace"))


def _output_suffix(path: FilePath) -> str:
    suffix = _suffix(file_name(path))
    if suffix not in (*_RENDERERS, ".json"):
        raise InputError(
            f"cannot write {path}: a solution's name must end in .sln, .csv, .json or .part"
        )
    return suffix


def _suffix(name: str) -> str:
    """METIS ends a partition's name with the number of its parts, as in app.graph.part.8."""
    return Path(re.sub(r"(?<=\.part)\.\d+$", "", name.lower())).suffix
