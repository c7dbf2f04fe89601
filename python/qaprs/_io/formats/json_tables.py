"""JSON in the shapes that programs write it, turned into the rows of a table."""

import json
import re
from collections import Counter
from typing import Any

from qaprs._errors import InputError
from qaprs._input.headings import announced_kind
from qaprs._input.wording import listing
from qaprs._io.cells.comments import PRINTED_ARRAY
from qaprs._io.cells.numerals import Stored
from qaprs._io.cells.sheet import Sheet, sheet_of
from qaprs._io.formats import edge_list
from qaprs._io.options import Doubt, Request, pass_over
from qaprs._io.reading import Reading
from qaprs._io.text import clean, quoted

_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[-\d"\[\]{])')
# Comments at the top, and the fences around what was copied from a page.
_WRAPPING = re.compile(r"\A(?:[ \t]*(?:(?://|```).*)?\n){1,99}|```\s*\Z")
_LABEL_KEYS = {"flow": ("item", "department", "facilit"), "distance": ("location", "room", "site")}


def load(text: str, name: str, *, distinct_keys: bool = False) -> Any:
    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: the key {quoted(key)} is used twice in one object")
        return fields

    try:
        return json.loads(text, object_pairs_hook=checked if distinct_keys else None)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} has a number too long or lists too deep to read") from None


def recognise(text: str) -> str | None:
    """The text less its wrapping, if it is meant as JSON."""
    if "//" in text[:99] or "```" in text[:99]:
        text = _WRAPPING.sub(lambda match: "\n" * match[0].count("\n"), text)
    if not _START.match(text) or PRINTED_ARRAY.match(text):
        return None
    # A table may begin with a label such as [1], but does not end as JSON does.
    return text if text.rstrip()[-1] in "]}" or text.lstrip()[0] == "{" else None


def read(text: str, name: str, key: str | None, request: Request) -> tuple[Sheet, str | None]:
    """The table, and its shape if JSON's structure shows it. `key` may be a path, as `a.b` is."""
    content, beside, path = load(text, name, distinct_keys=True), dict[str, Any](), list[str]()
    wanted = [] if key is None else [key] if key in _parts(content) else key.split(".")
    while keys := [wanted.pop(0)] if wanted else _tables_in(content, request.role):
        parts, listed = _parts(content), listing(list(map(repr, keys)))
        if len(keys) > 1:
            remedies = ({request.role: f"{name}#{'.'.join([*path, each])}"} for each in keys)
            raise Doubt(f"{name} has {listed}, and any could hold the {request.role}", *remedies)
        if keys[0] not in parts:
            raise InputError(f"{name} has no {listed}; it has {listing(list(map(repr, parts)))}")
        if key is None and not path:
            others = [each for each in parts if each != keys[0] and _holds_rows(parts[each])]
            pass_over(name, request.role, f"{name}#", others)
        content, beside, path = parts[keys[0]], beside | parts, [*path, keys[0]]
    reading = Reading(request.role, name if key is None else f"{name}#{key}")
    if isinstance(content, dict):
        rows, shape = _from_object(content, reading, request)
    elif isinstance(content, list) and set(map(type, content)) == {dict}:
        rows, shape = _from_records(content, beside, reading, request), None
    else:
        rows, shape = _from_rows(content if isinstance(content, list) else [], beside, request.role)
    cells = ([_cell(value, spaces=shape == "bigrams") for value in row] for row in rows)
    records = ((line, line, row) for line, row in enumerate(cells, 1))
    return sheet_of(records, reading, None, request.dialect.decimal), shape


def _parts(content: Any) -> dict[str, Any]:
    listed = enumerate(content) if isinstance(content, list) else ()
    return content if isinstance(content, dict) else {str(at): each for at, each in listed}


def _tables_in(content: Any, role: str) -> list[str]:
    """The keys to choose from, if the content wraps its tables and is not itself one."""
    if not isinstance(content, dict):
        first = content[0] if isinstance(content, list) and content else None
        several = _holds_rows(first.get(role) if isinstance(first, dict) else first)
        return list(_parts(content)) if several else []
    parts = [key for key, value in content.items() if isinstance(value, list | dict)]
    graph = role == "flow" or (role == "distance" and "nodes" in parts)
    named = [key for key in parts if key.casefold().removesuffix("s") == role.rstrip("s")]
    named = named or [key for key in parts if graph and key in ("links", "edges")]
    if named or all(isinstance(v, dict) and v.keys() <= content.keys() for v in content.values()):
        return named
    nested = [key for key in parts if key != "schema" and _holds_rows(content[key])]
    lone = content[parts[0]] if role == "flow" and len(parts) == 1 else None
    counts = isinstance(lone, dict) and set(map(len, lone)) == {2}
    return [k for k in nested if k.casefold().startswith(role[:4])] or nested or parts * counts


def _holds_rows(value: Any, depth: int = 3) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    deeper = depth > 0 and isinstance(value, dict) and any(_holds_rows(v, depth - 1) for v in inner)
    return deeper or (bool(inner) and all(isinstance(each, list | dict) for each in inner))


def _from_rows(content: Any, beside: dict[str, Any], role: str) -> tuple[Any, str | None]:
    rows = [row if isinstance(row, list) else [row] for row in content]
    if all(type(cell) is bool for row in rows for cell in row):
        rows = [list(map(int, row)) for row in rows]
    if rows and _are_names(columns := beside.get("columns", []), len(rows[0])):
        index = beside.get("index", [])  # As pandas writes a frame, split.
        named = _are_names(index, len(rows)) and not set(index).isdisjoint(columns)
        return _labelled(index, columns, rows) if named else [columns, *rows], None
    others = tuple(stem for other, stems in _LABEL_KEYS.items() if other != role for stem in stems)
    lists = (value for key, value in beside.items() if not key.casefold().startswith(others))
    found = [each for each in lists if _are_names(each, len(rows)) and isinstance(each[0], str)]
    square = all(len(row) == len(rows) and str not in map(type, row) for row in rows)
    if square and len(found) == 1 and role in _LABEL_KEYS:
        return _labelled(found[0], found[0], rows), "matrix"
    return rows, None


def _from_records(records: Any, beside: dict[str, Any], reading: Reading, request: Request) -> Any:
    """NetworkX's node-link form is read as `Problem` reads the graph itself."""
    if request.pair or not {"source", "target"} <= records[0].keys() or "nodes" not in beside:
        records = [row for record in records for row in _flattened(record, request.role)]
        keys = list(dict.fromkeys(key for record in records for key in record))
        return [keys, *(map(record.get, keys) for record in records)]
    pairs = [(r.pop("source", ""), r.pop("target", ""), r) for r in records]
    if beside.get("directed") is False:
        pairs += [(b, a, record) for a, b, record in pairs if a != b]
    nodes = _parts(beside["nodes"]).items()
    reading.nodes = [_cell(n.get("id", at) if isinstance(n, dict) else n) for at, n in nodes]
    reading.directed = beside.get("directed") is True
    return edge_list.rows(pairs, reading, request)


def _flattened(record: dict[str, Any], role: str) -> list[dict[str, Any]]:
    """Inner objects and a place's list of numbers become columns, and a list of objects rows."""
    if list not in (kinds := set(map(type, record.values()))) and dict not in kinds:
        return [record]
    rows, spread = [dict[str, Any]()], False
    for key, value in record.items():
        kinds = set(map(type, value)) if isinstance(value, list) else set()
        if kinds and kinds <= {int, float} and role != "flow" and len(value) < 4:
            value = {f"{key} {at}": number for at, number in enumerate(value, 1)}
        inner = [value] if isinstance(value, dict) else [{key: value}]
        if kinds == {dict} and not spread:
            inner, spread = value, True
        renamed = [
            {
                f"{key} {k}" if k != key and (k in record or k in rows[0]) else k: each[k]
                for k in each
            }
            for each in inner
        ]
        rows = [row | each for row in rows for each in renamed]
    return rows


def _from_object(content: dict[str, Any], reading: Reading, request: Request) -> tuple[Any, Any]:
    """Each value is a column, as pandas writes them; a labelled row; or a source's neighbours."""
    role, values, kind = request.role, list(content.values()), announced_kind(list(content))
    kind = kind if role == "distance" or (role, kind) == ("flow", "list") else None
    if set(map(type, values)) == {list}:
        lengths, ends = set(map(len, values)), [end for value in values for end in value]
        square, named = lengths == {len(content)}, {end for end in ends if isinstance(end, str)}
        numbered = ends and not square and all(str(end) in content for end in ends)
        if role == "flow" and (numbered or not named.isdisjoint(content)):
            return _listed([(a, b, 1) for a in content for b in content[a]], content, role)
        # Start and End, or North and East, may also name the rows of a matrix, or points.
        hollow = square and not any(value[at] for at, value in enumerate(values))
        headed = kind and not hollow and (role, lengths) != ("distance", {2})
        if (named or headed or {"x", "y"} <= content.keys()) and len(lengths) == 1:
            return [list(content), *zip(*values, strict=True)], None
        return [[label, *row] for label, row in content.items()], None
    if set(map(type, values)) != {dict}:
        letters = role == "flow" and set(map(len, content)) == {2}
        return list(content.items()), "bigrams" if letters else None
    keys = list(dict.fromkeys(key for value in values for key in value))
    apart, counted = content.keys().isdisjoint(keys), all(map(str.isdigit, keys))
    even, inner = apart and all(len(v) == len(keys) > 0 for v in values), announced_kind(keys)
    if even and ((kind == "list" and counted) or (kind == "coordinates" and not inner)):
        rows = _labelled(keys, content, ([v[key] for v in values] for key in keys), not counted)
        return [row[kind == "list" :] for row in rows], None
    if (role != "flow" or (even and inner == "list")) and (role != "distance" or apart):
        return _labelled(content, keys, (map(row.get, keys) for row in values)), None
    if even and min(len(keys), len(values)) > 1 and request.form is None:
        cause = f"{reading.source}: the inner keys are not among the outer ones, as items would be"
        raise Doubt(cause, {"flow_format": "list"})
    pairs = [(a, *pair) for a in content for pair in content[a].items()]
    if any(isinstance(pair[2], dict) for pair in pairs):
        reading.nodes = list(content)
        return edge_list.rows(pairs, reading, request), "list"
    return _listed(pairs, content, role)


def _listed(pairs: list[Any], sources: dict[str, Any], role: str) -> tuple[Any, str]:
    """With a row for each source that is in no pair."""
    reached = {str(pair[1]) for pair in pairs}
    alone = [[a, a, 0] for a, ends in sources.items() if not ends and a not in reached]
    return [["from", "to", role], *pairs, *alone], "list"


def _labelled(down: Any, across: Any, rows: Any, named: bool = True) -> list[list[Any]]:
    return [["name" * named, *across], *([a, *row] for a, row in zip(down, rows, strict=True))]


def _are_names(value: Any, size: int) -> bool:
    listed = isinstance(value, list) and len(value) == size > 0
    return listed and all(isinstance(label, str | int) for label in value)


def _cell(value: Any, *, spaces: bool = False) -> str:
    """A list is a route. An object is only text, which a table may have no use for."""
    value = " > ".join(map(str, value)) if isinstance(value, list) else value
    text = "" if value is None else str(value)
    return Stored(value) if type(value) in (int, float) else text if spaces else clean(text)
