"""Reads a campaign's JSON Lines file. docs/experiments.md describes the format."""

import json
import math
import warnings
from collections.abc import Iterator
from pathlib import Path

from qaprs._errors import InputError, InputNotice
from qaprs.bench._pieces import INFEASIBLE, Coverage, Finished, Record, Unsolved
from qaprs.bench._plan import Plan, build

FILE_NAME = "results.jsonl"
FORMAT = "qaprs-bench"
FORMAT_VERSION = 1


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


def read_pieces(path: Path, plan: Plan, done: Coverage | None = None) -> Iterator[Record]:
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


def _parse(line: bytes) -> Record | None:
    piece: Record
    try:
        record = json.loads(line)
        if record["stop_reason"] == INFEASIBLE:
            piece = build(Unsolved, record)
            numbers, sound = [], isinstance(piece.proved, bool)
        else:
            piece = build(Finished, record)
            numbers = [piece.cost, piece.mean_cost, piece.cost_deviation, piece.bound or 0]
            numbers += piece.costs
            numbers += [value for seconds, cost in piece.history for value in (seconds, cost)]
            sound = isinstance(piece.permutation, list)
        texts = (piece.instance, piece.algo, piece.version, piece.cpu, piece.kernel)
        sound = (
            sound
            and all(isinstance(text, str) for text in texts)
            and all(type(count) is int for count in (piece.seed, piece.first_run, piece.runs))
            and all(map(math.isfinite, [piece.seconds, *numbers]))
        )
    except (ValueError, KeyError, TypeError, OverflowError):
        return None
    return piece if sound else None


def _belongs(piece: Record, plan: Plan) -> bool:
    length = plan.settings.series_length(piece.algo)
    return (
        piece.algo in plan.algorithms
        and piece.seed in plan.settings.trial_seeds
        and piece.runs >= 0
        and (length is None or 0 <= piece.first_run < piece.first_run + piece.runs <= length)
    )
