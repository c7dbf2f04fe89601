"""Reads and writes a solution in the format that its file's name asks for."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qaprs._errors import InputError
from qaprs._io import delimited, sln, solution_json, solution_table
from qaprs._io.options import Dialect, FilePath
from qaprs._io.output import check_writable, write_atomically
from qaprs._io.solution import Solution
from qaprs._io.tables import read_sheet, split_sheet_name
from qaprs._io.text import decode, file_name, read_bytes
from qaprs._problem import Problem, check_problem

_TABLE_HEADER = re.compile(r"\W*item\W+location\b", re.IGNORECASE)


def read_solution(path: FilePath, problem: Problem, *, encoding: str | None = None) -> Solution:
    """Read a layout of `problem` from a .sln, .json, .csv, .tsv or .xlsx file, and cost it.

    Raises:
        InputError: If the file is damaged, or is not a layout of this problem.
    """
    name, dialect = file_name(path), Dialect(encoding)
    check_problem(problem)
    suffix = Path(split_sheet_name(name)[0]).suffix.lower()
    if suffix in (".csv", ".tsv", ".xlsx", ".xlsm"):
        return solution_table.parse(read_sheet(path, "solution", dialect, verbatim=True), problem)
    data = read_bytes(path)
    text = decode(data, name, dialect.encoding, has_labels=suffix == ".json")
    if suffix == ".json" or text.lstrip().startswith("{"):
        return solution_json.parse(text, name, problem)
    if _TABLE_HEADER.match(text):  # Standard input has no name to show its format.
        sheet = delimited.split(decode(data, name, dialect.encoding), name, None, verbatim=True)
        return solution_table.parse(sheet, problem)
    return sln.parse(text, name, problem)


def write_solution(
    path: FilePath, problem: Problem, permutation: Any, details: Mapping[str, Any] | None = None
) -> None:
    """Save a layout, atomically, as .sln, .csv or .json.

    `details`, such as `Result.to_dict()`, are further fields for a .json file.
    """
    suffix = _output_suffix(path)
    check_problem(problem)
    if not isinstance(details, Mapping | None):
        kind = type(details).__name__
        raise InputError(f"details must be a mapping, such as Result.to_dict(), not {kind}")
    indices = problem._indices(permutation, "permutation")
    if suffix == ".json":
        text = solution_json.render(problem, indices, details or {})
    else:
        text = (sln.render if suffix == ".sln" else solution_table.render)(problem, indices)
    write_atomically(path, text.encode(errors="backslashreplace"))


def check_output(path: FilePath) -> None:
    _output_suffix(path)
    check_writable(path)


def _output_suffix(path: FilePath) -> str:
    suffix = Path(file_name(path)).suffix.lower()
    if suffix not in (".sln", ".csv", ".json"):
        raise InputError(f"cannot write {path}: a solution's name must end in .sln, .csv or .json")
    return suffix
