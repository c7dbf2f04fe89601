"""Reads and writes a solution in the format that its file's name asks for."""

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qaprs import _launch
from qaprs._errors import InputError
from qaprs._io.advice import advising
from qaprs._io.cells import delimited
from qaprs._io.cells.sheet import Sheet
from qaprs._io.formats.opening import address, open_sheet
from qaprs._io.options import Dialect, FilePath, Request
from qaprs._io.output import write_atomically
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading
from qaprs._io.solutions import as_json, as_numbers, as_pairs, as_ranks, as_rectangles, as_table
from qaprs._io.solutions.solution import Placements, Solution, evaluated
from qaprs._io.tables.labels import Names
from qaprs._io.text import decode, file_name, read_bytes
from qaprs._problem import FloorProblem, PairwiseProblem, Problem, check_problem
from qaprs._result import json_assignment

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_TABLE_HEADER = re.compile(r"\W*item\W+location\b", re.IGNORECASE)


@advising
def read_solution(
    path: FilePath,
    problem: Problem | PairwiseProblem | FloorProblem,
    *,
    encoding: str | None = None,
) -> Solution:
    """Read a layout of `problem` from any file that `write_solution` writes, or a spreadsheet.

    Raises:
        InputError: If the file is damaged, or is not a layout of this problem.
    """
    if isinstance(problem, FloorProblem):
        layout = as_rectangles.read(path, problem, Dialect(encoding))
        return Solution(problem._order(layout), problem.cost(layout), rectangles=layout)
    if isinstance(problem, PairwiseProblem):
        partners = as_pairs.read(path, problem._sides, Dialect(encoding))
        try:
            return Solution(partners, problem.cost(partners))
        except InputError as error:
            raise InputError(f"{file_name(path)}: {error}") from None
    check_problem(problem)
    return read_with(path, problem, encoding, lambda found: found.layout(problem, partial=False))


def read_with(
    path: FilePath, problem: Problem, encoding: str | None, laid_out: Callable[[Placements], Any]
) -> Solution:
    """`laid_out` gives the layout, where a file names its items."""
    name, (suffix, content) = file_name(path), _open(path, encoding)
    if isinstance(content, Sheet):
        layout = laid_out(as_table.placements(content, *Names.both(problem)))
        return evaluated(problem, layout, None, content.reading.notes)
    if suffix == ".part":
        return as_numbers.parse_part(content, name, problem)
    if suffix == ".json":
        return as_json.parse(content, name, problem, laid_out)
    if suffix in _launch.SUFFIXES:
        return as_ranks.parse(content, name, problem)
    return as_numbers.parse_sln(content, name, problem)


def read_placements(
    path: FilePath, items: Names, locations: Names, encoding: str | None
) -> Placements | None:
    """None for a file that has no names, and for a pipe, which can be read only once."""
    if not os.path.isfile(address(path).file):  # noqa: PTH113
        return None
    name, (suffix, content) = file_name(path), _open(path, encoding)
    if isinstance(content, Sheet):
        return as_table.placements(content, items, locations)
    fields = as_json.read_fields(content, name) if suffix == ".json" else {}
    return as_json.placements(fields, name)


def _open(path: FilePath, encoding: str | None) -> tuple[str, Any]:
    """The format's suffix, and a sheet, a partition's bytes or else text."""
    name, suffix = file_name(path), suffix_of(plain_name(address(path).file))
    if suffix in _TABLES:
        return suffix, open_sheet(path, Request("solution", Dialect(encoding)), verbatim=True)
    data = read_bytes(path)
    if suffix == ".part":
        return suffix, data
    text = decode(data, name, Dialect(encoding).encoding, has_labels=suffix == ".json")
    if _TABLE_HEADER.match(text):  # Standard input has no name to show its format.
        text = decode(data, name, encoding)
        return ".csv", delimited.split(text, Reading("solution", name), None, verbatim=True)
    return ".json" if text.lstrip().startswith("{") else suffix, text


def write_solution(
    path: FilePath,
    problem: Problem | PairwiseProblem | FloorProblem,
    permutation: Any,
    details: Mapping[str, Any] | None = None,
) -> None:
    """Save a layout, atomically, as .sln, .csv, .json or .part; or ranks as .rankfile or .hosts.

    `details`, such as `Result.to_dict()`, are further fields for a .json file. The matching of a
    `PairwiseProblem` is saved as .csv or .json, and so are the rectangles of a `FloorProblem`.
    """
    if isinstance(problem, FloorProblem):
        as_rectangles.write(
            path, problem, problem._layout(permutation, "rectangles"), details or {}
        )
        return
    if isinstance(problem, PairwiseProblem):
        partners = problem._sides.given(permutation, "permutation")
        pairs, cost = problem._sides.pairs(partners), problem.cost(partners)
        own = {"cost": cost, "permutation": partners.tolist(), "assignment": json_assignment(pairs)}
        as_pairs.write(path, ("left", "right"), pairs.items(), {**(details or {}), **own})
        return
    suffix = suffix_of(file_name(path))
    renderers: dict[str, Callable[[Problem, list[int]], str]] = {
        ".sln": as_numbers.render_sln,
        ".part": as_numbers.render_part,
        ".csv": as_table.render,
        ".json": partial(as_json.render, details={} if details is None else details),
        **{each: partial(_launch.render, each) for each in _launch.SUFFIXES},
    }
    if suffix not in renderers:
        raise InputError(
            f"cannot write {path}: a solution's name must end in .sln, .csv, .json or .part, "
            "or for ranks in .rankfile or .hosts"
        )
    check_problem(problem)
    if not isinstance(details, Mapping | None):
        kind = type(details).__name__
        raise InputError(f"details must be a mapping, such as Result.to_dict(), not {kind}")
    text = renderers[suffix](problem, problem._indices(permutation, "permutation"))
    write_atomically(path, text.encode(errors="backslashreplace"))


def suffix_of(path: FilePath) -> str:
    """METIS ends a partition's name with the number of its parts, as in app.graph.part.8."""
    return Path(re.sub(r"(?<=\.part)\.\d+$", "", str(path).lower())).suffix
