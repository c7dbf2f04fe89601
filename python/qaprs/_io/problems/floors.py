"""Reads a floor problem: its flows, its rooms' areas, and its hall."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

from qaprs._errors import InputError, keeping_notices, notice
from qaprs._input import headings
from qaprs._input.table import is_instance
from qaprs._input.wording import counted, listing
from qaprs._io.advice import advising
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Memberships
from qaprs._io.formats import json_tables
from qaprs._io.formats.opening import address, open_sheet
from qaprs._io.options import Dialect, Request, Table, offering_other_parts
from qaprs._io.packing import plain_name
from qaprs._io.problems import roles
from qaprs._io.reading import Reading, remember
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists import registers, rules
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column
from qaprs._io.tables.ratings import checked
from qaprs._io.text import decode, file_name, quoted, read_bytes
from qaprs._problem import FloorProblem, rule_kind
from qaprs._problem.graphs import as_graph

_SIZE = re.compile(r"\s*(\d+(?:\.\d*)?)\s*[xX*\xd7]\s*(\d+(?:\.\d*)?)\s*")
# The whole headings of the areas' further columns. Width, Occupancy ratio and Fire wall are none.
_LIMITS = {
    "max_aspect": r"(max |maximum )?(aspect|ratio|aspect ratio)( limit| max)?",
    "min_side": r"(min|minimum|least) (room )?(side|width)( length)?|(side|width) min",
    "at_wall": r"(at |on |needs? )?(an? )?(outside |outer |external |exterior )?"
    r"(wall|daylight|windows?)( needed| required)?",
}
_YES, _NO = {"1", "x", "y", "yes", "true"}, {"0", "n", "no", "false", *numerals.BLANKS}


@keeping_notices
@advising
@offering_other_parts()
def read_floor(
    flow: Table,
    areas: Table | None = None,
    floor: Any = None,
    *,
    lengths: Table | None = None,
    max_aspect: float | None = None,
    min_side: float | None = None,
    metric: str | None = None,
    at_wall: Sequence[Any] = (),
    near: Sequence[Any] = (),
    apart: Sequence[Any] = (),
    rules: Table | None = None,
    flow_format: str | None = None,
    flow_column: str | int | None = None,
    flow_pair: Sequence[str | int] | None = None,
    ratings: str | Mapping[str, float] | None = None,
    exact_names: bool = False,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> FloorProblem:
    """Read a `FloorProblem` from files. The other options are those of `read_problem`.

    Args:
        areas: Rows of a room and its area. Max aspect, min side and at wall may follow.
        floor: A size such as "120x60", an outline, or a JSON file of outline, blocked and fixed.
        lengths: In place of those two, rows of a machine and its length, for a single row.
        max_aspect: For the rooms that have none in `areas`.
        min_side: Likewise.
        rules: Rows of a room, near or apart, another room and a distance.
    """
    on_floor = {
        "areas": areas,
        "floor": floor,
        "max_aspect": max_aspect,
        "min_side": min_side,
        "rules": rules,
    }
    on_floor |= {"at_wall": at_wall or None, "near": near or None, "apart": apart or None}
    for name in (
        name for name, value in on_floor.items() if value is not None and lengths is not None
    ):
        raise InputError(
            f"--{name.replace('_', '-')} does not go with --lengths; it needs --areas and --floor"
        )
    if lengths is None and (areas is None or floor is None):
        raise InputError(
            "a floor plan needs both --areas FILE and --floor, such as 120x60 or hall.json"
        )
    dialect = Dialect(encoding, decimal, labels, bool(exact_names), checked(ratings))
    given = {"flow_format": flow_format, "flow_column": flow_column, "flow_pair": flow_pair}
    chart = roles.read_square(flow, Request.of("flow", given, dialect))
    chart.reading.announce()
    values = (
        chart.values.as_groups(chart.rows)
        if isinstance(chart.values, Memberships)
        else chart.values
    )
    role = "areas" if lengths is None else "lengths"
    sheet = open_sheet(areas if lengths is None else lengths, Request(role, dialect))
    rooms, columns = _rooms(sheet, role[:-1], Names.of("room", chart))
    readings, matrix = [chart.reading, sheet.reading], as_graph(values, chart.source).matrix
    framed = is_instance(flow, "pandas", "DataFrame")
    naming: dict[str, Any] = {
        "name": None if framed else Path(plain_name(file_name(address(flow).file))).stem
    }
    naming["rooms"] = rooms[: chart.size]
    if lengths is not None:
        problem = FloorProblem.row(matrix, columns["length"], **naming)
    else:
        hall = _hall(floor, dialect, readings)
        known = Names("room", len(rooms), rooms)
        fixed = {}
        for key, place in hall.pop("fixed", {}).items():
            room = key if (at := known.get(key)) is None else rooms[at]
            if room in fixed:
                raise InputError(f"{file_name(floor)}: room {room!r} is fixed twice")
            fixed[room] = place
        rooms += [key for key in fixed if key not in rooms]
        known = Names("room", len(rooms), rooms)
        spacings: Any = _spacings({"near": near, "apart": apart}, rules, known, dialect, readings)
        limits: dict[str, Any] = {
            name: dict.fromkeys(rooms, usual) | columns.get(name, {})
            for name, usual in (("max_aspect", max_aspect), ("min_side", min_side))
        }
        at_wall = [at_wall] if isinstance(at_wall, str) else at_wall
        limits["at_wall"] = [
            *columns.get("at_wall", ()),
            *(rooms[known.typed(each, "at_wall")] for each in at_wall),
        ]
        metric = str(metric or "manhattan").lower()
        problem = FloorProblem(
            matrix,
            columns["area"],
            fixed=fixed,
            metric=metric,
            **hall,
            **limits,
            **spacings,
            **naming,
        )
    remember(problem, readings)
    return problem


def _rooms(sheet: Sheet, what: str, known: Names) -> tuple[list[Any], dict[str, dict[Any, Any]]]:
    """The flows' rooms and then the others, and what each column says of them."""
    headed: list[Column] = []
    with suppress(InputError):
        headed = [each for each in records(sheet.afresh()).columns if each.heading]
    # A door or a fixed room needs no area, so its cell may be blank.
    has_blanks = any(
        headings.names_one(each.heading, frozenset({what})) and registers.blanks(each).any()
        for each in headed
    )
    found: dict[str, list[Any]] = {}
    name: Column | None
    if what == "area" and (_limits(headed) or has_blanks):
        register = registers.read(sheet, known)
        name, limits = register.name, _limits(register.table.columns)
        limits[what] = registers.number_column(register.table, [name, *limits.values()], what, ())
        found = {meaning: _entries(column, meaning) for meaning, column in limits.items()}
        register.used |= {meaning.replace("_", " "): column for meaning, column in limits.items()}
        register.report(attributes=False)
    else:
        name, amounts = registers.read_numbers(sheet, what, known, ())
        found[what] = amounts.tolist()
        sheet.reading.announce()
    rooms: list[Any] = known.axis.labelled(range(known.size))
    texts = [] if name is None else name.labels()
    are_numbers = None not in map(numerals.whole, texts) and (known.indices(texts) >= 0).any()
    if name is None or (known.labels is None and not are_numbers):
        if len(found[what]) < known.size or (name is None and len(found[what]) > known.size):
            raise InputError(
                f"{sheet.name} has {counted(len(found[what]), what)} for {known.size} rooms"
            )
        # One of the two has no names, so only the order can tell which room is which.
        own = rooms = texts or rooms
        if known.labels is not None:
            order = listing(list(map(repr, rooms)))
            notice(f"{sheet.name} has no names, so its {what}s were given in turn to {order}")
    else:
        known = known.as_counted(texts)
        rooms, places = known.axis.labelled(range(known.size)), known.indices(texts)
        known.rows(places, None, name.place, "is listed twice")
        own = [
            text if at < 0 else rooms[at] for text, at in zip(texts, places.tolist(), strict=True)
        ]
        rooms += [text for text, at in zip(texts, places, strict=True) if at < 0]
    return rooms, {
        meaning: {room: each for room, each in zip(own, entries, strict=True) if each is not None}
        for meaning, entries in found.items()
    }


def _limits(columns: Sequence[Column]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column, (meaning, pattern) in product(columns, _LIMITS.items()):
        is_so = re.fullmatch(pattern, " ".join(headings.heading(column.heading)))
        if is_so and (first := found.setdefault(meaning, column)) is not column:
            raise InputError(
                f"{column.sheet.name}: {quoted(first.heading)} and {quoted(column.heading)} "
                f"could each be the {meaning.replace('_', ' ')}; rename one"
            )
    return found


def _entries(column: Column, meaning: str) -> list[Any]:
    """None for a blank, and for a room that needs no wall."""
    if meaning != "at_wall":
        numbers = column.numbers(numerals.BLANKS).tolist()
        return [
            None if blank else each
            for each, blank in zip(numbers, registers.blanks(column), strict=True)
        ]
    cells = [cell.casefold() for cell in column.cells()]
    for row in (row for row, cell in enumerate(cells) if cell not in _YES | _NO):
        raise InputError(f"{column.place(row)}: {quoted(cells[row])} is neither yes nor no")
    return [cell in _YES or None for cell in cells]


def _hall(floor: Any, dialect: Dialect, readings: list[Reading]) -> dict[str, Any]:
    if not isinstance(floor, str | os.PathLike):
        return {"outline": floor}
    if isinstance(floor, str) and (size := _SIZE.fullmatch(floor)):
        return {"outline": (float(size[1]), float(size[2]))}
    name = file_name(floor)
    if "." not in Path(name).name and not os.path.exists(name):  # noqa: PTH110
        raise InputError(f"--floor takes a size such as 120x60, or a JSON file, not {name!r}")
    fields = json_tables.load(
        decode(read_bytes(floor), name, dialect.encoding), name, distinct_keys=True
    )
    fields = (
        {key.casefold(): value for key, value in fields.items()}
        if isinstance(fields, dict)
        else {"outline": fields}
    )
    if "outline" not in fields and {"width", "height"} <= fields.keys():
        fields["outline"] = fields.pop("width"), fields.pop("height")
    if "outline" not in fields or not isinstance(fields.get("fixed", {}), dict):
        raise InputError(
            f"{name} must be like "
            '{"outline": [120, 60], "blocked": [], "fixed": {"Dock": [0, 0, 10, 8]}}'
        )
    reading = Reading("floor", name, "floor", "the outline")
    reading.details += [
        f"{len(fields[key])} {key}"
        for key in ("blocked", "fixed")
        if isinstance(fields.get(key), list | dict)
    ]
    if unused := [key for key in fields if key not in ("outline", "blocked", "fixed")]:
        reading.remark(
            f"only outline, blocked and fixed are read, and not {listing(list(map(repr, unused)))}"
        )
    reading.announce()
    readings.append(reading)
    return {key: value for key, value in fields.items() if key not in unused}


def _spacings(
    typed: dict[str, Sequence[Any]],
    path: Table | None,
    known: Names,
    dialect: Dialect,
    readings: list[Reading],
) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {kind: [] for kind in typed}
    for kind, row in ((kind, row) for kind, rows in typed.items() for row in rows):
        distance = math.nan
        with suppress(TypeError, ValueError):
            _, _, given = row
            distance = float(given)
        if not distance >= 0:
            raise InputError(f"{kind} takes two rooms and a distance of 0 or more, not {row!r}")
        found[kind].append(
            (*(known.axis.label(known.typed(room, kind)) for room in row[:2]), distance)
        )
    if path is not None:
        sheet = open_sheet(path, Request("rules", dialect))
        for first, rule, second, span, where in rules.read(
            sheet, known, Names("location", 0, None)
        ):
            kind = rule_kind(rule, where)[0]
            if kind not in found or span is None or second is None:
                raise InputError(
                    f"{where}: on a floor a rule is near or apart, with two rooms and a distance"
                )
            ends = (
                end if isinstance(end, int) else known.find(str(end), where)
                for end in (first, second)
            )
            found[kind].append((*map(known.axis.label, ends), span))
        sheet.reading.announce()
        readings.append(sheet.reading)
    return found
