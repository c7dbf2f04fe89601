"""Solutions as JSON: our versioned format, and what `qaprs solve --json` prints."""

import json
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._io.formats import json_tables
from qaprs._io.reading import Reading
from qaprs._io.solutions.solution import Placements, Solution, evaluated
from qaprs._problem import Problem
from qaprs._result import json_assignment

FORMAT = "qaprs-solution"
VERSION = 1


def render(problem: Problem, permutation: Sequence[int], details: Mapping[str, Any]) -> str:
    fields = {"format": FORMAT, "version": VERSION, "instance": problem.name, "n": problem.n}
    fields |= {key: value for key, value in details.items() if key not in ("format", "version")}
    fields |= {
        "fingerprint": problem.fingerprint,
        "cost": problem.cost(permutation),
        "permutation": list(permutation),
        "assignment": json_assignment(problem._assignment(permutation)),
    }
    # A field a line: `indent` would give every number of the permutation a line of its own.
    lines = [
        f"  {json.dumps(str(key))}: {json.dumps(value, ensure_ascii=False, default=_plain)}"
        for key, value in fields.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _plain(value: object) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise InputError(f"details: JSON cannot hold a {type(value).__name__}")
    return value.tolist()


def parse(
    text: str, name: str, problem: Problem, laid_out: Callable[[Placements], Any]
) -> Solution:
    fields, notes = read_fields(text, name), []
    listed, placed = fields.get("permutation"), placements(fields, name)
    if placed and _prefers_assignment(fields["assignment"], listed, problem):
        permutation = laid_out(placed).tolist()
        notes += placed.reading.notes
        if isinstance(listed, list) and len(listed) == problem.m and listed != permutation:
            notes.append('"permutation" and "assignment" differ; the assignment was used')
    elif isinstance(listed, list):
        permutation = problem._indices(listed, f"{name}: permutation")
    else:
        raise InputError(f'{name} has neither a "permutation" list nor an "assignment" object')
    stated = fields.get("cost")
    usable = isinstance(stated, int | float) and abs(stated) <= sys.float_info.max
    return evaluated(problem, permutation, stated if usable else None, notes)


def placements(fields: dict[str, Any], name: str) -> Placements | None:
    if not isinstance(found := fields.get("assignment"), dict):
        return None
    places = ["" if place is None else str(place) for place in found.values()]
    return Placements([*found], places, lambda _: f"{name}, assignment", Reading("solution", name))


def _prefers_assignment(assignment: dict[str, Any], listed: Any, problem: Problem) -> bool:
    """Labels still hold after the rows of the problem's files have been sorted; indices do not."""
    if not isinstance(listed, list) or len(listed) < problem.m:
        return True
    labelled = problem.items is not None or problem.locations is not None
    only_indices = labelled and assignment == {
        str(item): place for item, place in enumerate(listed)
    }
    # Labels such as 1 and "1" share a key in JSON, so that one of them is lost.
    return labelled and not only_indices and len(assignment) == len(listed)


def read_fields(text: str, name: str) -> dict[str, Any]:
    fields = json_tables.load(text, name)
    if not isinstance(fields, dict):
        return {"permutation": fields}
    if fields.get("format", FORMAT) != FORMAT:
        raise InputError(f"{name} is not a solution: its format is {fields['format']!r}")
    if fields.get("version", VERSION) not in (VERSION, str(VERSION)):
        raise InputError(
            f"{name} has version {fields['version']!r} of the solution format, "
            f"but this qaprs reads version {VERSION}; a newer qaprs may read it"
        )
    return fields
