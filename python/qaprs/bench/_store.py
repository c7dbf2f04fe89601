"""Reads a campaign's JSON Lines file. docs/experiments.md describes the format."""

import json
import math
import warnings
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path

from qaprs._errors import InputError, InputNotice
from qaprs.bench._pieces import Coverage, Finished
from qaprs.bench._plan import Plan

FILE_NAME = "results.jsonl"
FORMAT = "qaprs-bench"
FORMAT_VERSION = 1

_FIELDS = tuple(field.name for field in fields(Finished))


def read_plan(path: Path) -> Plan:
    with path.open("rb") as file:
        line = file.readline()
    try:
        record = json.loads(line)
        if record["format"] != FORMAT:
            raise KeyError("format")
        if (version := record["format_version"]) == FORMAT_VERSION:
            return Plan.from_record(record)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}, line 1: this is not the start of a qaprs campaign.") from None
    raise InputError(
        f"{path} is in version {version} of the format, and this qaprs reads version "
        f"{FORMAT_VERSION}. Upgrade qaprs."
    )


def read_pieces(path: Path, plan: Plan, done: Coverage | None = None) -> Iterator[Finished]:
    """Each finished piece once, marked in `done`. One line is held in memory at a time."""
    done = done or Coverage(plan)
    names = {instance.name for instance in plan.instances}
    damaged = []
    with path.open("rb") as file:
        file.readline()
        for number, line in enumerate(file, start=2):
            # A line without its end is being written just now, or was when its writer died.
            if not line.endswith(b"\n") or line.isspace():
                continue
            piece = _parse(line)
            if piece is None or piece.instance not in names or not _belongs(piece, plan):
                damaged.append(number)
            elif done.add(piece):
                yield piece
    if damaged:
        more = f" and {len(damaged) - 1} more" if len(damaged) > 1 else ""
        message = f"{path}, line {damaged[0]}{more}: damaged, and left out of the results."
        warnings.warn(message, InputNotice, stacklevel=2)


def _parse(line: bytes) -> Finished | None:
    try:
        record = json.loads(line)
        piece = Finished(*(record[name] for name in _FIELDS))
        texts = (piece.instance, piece.algo, piece.version, piece.cpu, piece.kernel)
        numbers = [piece.cost, piece.mean_cost, piece.cost_deviation, piece.seconds, *piece.costs]
        numbers += [value for seconds, cost in piece.history for value in (seconds, cost)]
        sound = (
            all(isinstance(text, str) for text in texts)
            and all(type(count) is int for count in (piece.seed, piece.first_run, piece.runs))
            and isinstance(piece.permutation, list)
            and all(map(math.isfinite, numbers))
        )
    except (ValueError, KeyError, TypeError, OverflowError):
        return None
    return piece if sound else None


def _belongs(piece: Finished, plan: Plan) -> bool:
    length = plan.settings.series_length(piece.algo)
    return (
        piece.algo in plan.algorithms
        and piece.seed in plan.settings.trial_seeds
        and piece.runs >= 0
        and (length is None or 0 <= piece.first_run < piece.first_run + piece.runs <= length)
    )
