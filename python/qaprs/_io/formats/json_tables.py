"""JSON in the shapes that programs write it, turned into the rows of a table."""

import json
import re
from collections import Counter
from typing import Any

from qaprs._errors import InputError
from qaprs._input.headings import announced_kind
from qaprs._io.cells.numerals import Stored
from qaprs._io.cells.sheet import Sheet, sheet_of_rows
from qaprs._io.formats import edge_list
from qaprs._io.options import Request
from qaprs._io.reading import Reading
from qaprs._io.text import chosen_key, clean, quoted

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


def unwrapped(text: str) -> str:
    if "//" not in text[:99] and "```" not in text[:99]:
        return text
    return _WRAPPING.sub(lambda match: "\n" * match[0].count("\n"), text)


def is_one(text: str) -> bool:
    """A table may begin with a label such as [1], but does not end as JSON does."""
    return bool(_START.match(text)) and (text.rstrip()[-1] in "]}" or text.lstrip()[0] == "{")


def read(text: str, name: str, key: str | None, request: Request) -> tuple[Sheet, str | None]:
    """The table, and its shape if JSON's structure shows it."""
    content, beside = load(text, name, distinct_keys=True), {}
    if isinstance(content, dict) and (keys := _tables_in(content, key, request.role)):
        key = chosen_key(keys, key, request.role, name)
        content, beside, name = content[key], content, f"{name}#{key}" if keys[1:] else name
    elif key is not None:
        raise InputError(f"{name} has no {key!r}")
    reading = Reading(request.role, name)
    if isinstance(content, dict):
        rows, shape = _from_object(content, request.role)
    else:
        rows, shape = _from_list(content, beside, reading)
    cells = ([_cell(value, name, line) for value in row] for line, row in enumerate(rows, 1))
    return sheet_of_rows(cells, reading, request.dialect.decimal), shape


def _tables_in(content: dict[str, Any], wanted: str | None, role: str) -> list[str]:
    """The keys to choose from, if the object wraps its tables and is not itself one."""
    if wanted is not None:
        return list(content)
    parts = {key: value for key, value in content.items() if isinstance(value, list | dict)}
    if edges := [key for key in ("links", "edges") if key in parts and role == "flow"]:
        return list(edges)
    if named := [key for key in parts if key.casefold().removesuffix("s") == role.rstrip("s")]:
        return named
    nested = [key for key, value in parts.items() if _is_nested(value)]
    return nested or (list(parts) if len(parts) == 1 and role == "flow" and _counts(parts) else [])


def _counts(parts: dict[str, Any]) -> bool:
    (value,) = parts.values()
    return isinstance(value, dict) and all(len(key) == 2 for key in value)


def _is_nested(value: Any) -> bool:
    inner = value.values() if isinstance(value, dict) else value
    return bool(value) and all(isinstance(each, list | dict) for each in inner)


def _from_list(content: Any, beside: dict[str, Any], reading: Reading) -> tuple[Any, Any]:
    if not isinstance(content, list):
        raise InputError(f"{reading.source}: this JSON holds no table")
    if content and all(isinstance(record, dict) for record in content):
        keys = list(dict.fromkeys(key for record in content for key in record))
        rows = [keys, *([_flat(record.get(key)) for key in keys] for record in content)]
        return _with_graph(rows, beside, reading), None
    rows = [list(map(_flat, row)) if isinstance(row, list) else [row] for row in content]
    if all(type(cell) is bool for row in rows for cell in row):
        rows = [list(map(int, row)) for row in rows]
    if _are_names(beside.get("columns"), len(rows[0]) if rows else 0):
        rows = [beside["columns"], *rows]  # As pandas writes a frame, split.
        index: Any = beside.get("index")
        if _are_names(index, len(rows) - 1) and not set(index).isdisjoint(rows[0]):
            rows = [[label, *row] for label, row in zip(["name", *index], rows, strict=True)]
        return rows, None
    square = all(len(row) == len(rows) and str not in map(type, row) for row in rows)
    if square and (labels := _labels(beside, len(rows), reading.role)):
        body = ([label, *row] for label, row in zip(labels, rows, strict=True))
        return [["name", *labels], *body], "matrix"
    return rows, None


def _with_graph(rows: list[list[Any]], beside: dict[str, Any], reading: Reading) -> list[list[Any]]:
    """NetworkX's node-link form is read as `Problem` reads the graph itself."""
    header, *edges = rows
    if not {"source", "target"} <= set(header) or not isinstance(beside.get("nodes"), list):
        return rows
    tail, head = header.index("source"), header.index("target")
    amount = next((key for key in ("weight", "value") if key in header), None)
    weights = [edge[header.index(amount)] if amount else None for edge in edges]
    bare = [edge for edge, weight in zip(edges, weights, strict=True) if weight is None]
    for at, key in enumerate(header):
        if key not in ("source", "target", "key") and any(edge[at] is not None for edge in bare):
            edge_list.note_unweighted(reading, key)
            break
    pairs = [
        [edge[tail], edge[head], 1 if weight is None else weight]
        for edge, weight in zip(edges, weights, strict=True)
    ]
    if beside.get("directed") is False:
        pairs += [[b, a, weight] for a, b, weight in pairs if a != b]
    joined = {str(end) for pair in pairs for end in pair[:2]}
    nodes = [_flat(node.get("id")) for node in beside["nodes"] if isinstance(node, dict)]
    if joined <= set(map(str, nodes)):
        pairs += [[node, node, 0] for node in nodes if str(node) not in joined]
    return [["from", "to", "amount"], *pairs]


def _from_object(content: dict[str, Any], role: str) -> tuple[Any, str | None]:
    kinds = set(map(type, content.values()))
    if kinds == {dict}:
        return _from_objects(content, role)
    if kinds == {list}:
        return _from_lists(content, role)
    if role == "flow" and all(len(key) == 2 for key in content):
        return [[_Verbatim(pair), count] for pair, count in content.items()], "bigrams"
    return list(content.items()), None


def _from_objects(content: dict[str, dict[str, Any]], role: str) -> tuple[Any, str | None]:
    """Each is a column, as pandas writes them; a source's amounts; or a record."""
    keys = list(dict.fromkeys(key for value in content.values() for key in value))
    apart, numbered = content.keys().isdisjoint(keys), all(map(str.isdigit, keys))
    if apart and all(len(value) == len(keys) > 0 for value in content.values()):
        kind = _announced(content, role)
        records = ([column[key] for column in content.values()] for key in keys)
        if kind == "list" and numbered:
            return [list(content), *records], None
        if kind == "coordinates" and not announced_kind(keys):
            named = ([key, *record] for key, record in zip(keys, records, strict=True))
            return [["" if numbered else "name", *content], *named], None
    if role == "flow" or (role == "distance" and not apart):
        pairs = [[a, b, amount] for a, row in content.items() for b, amount in row.items()]
        return _listed(pairs, content, role)
    body = ([label, *map(row.get, keys)] for label, row in content.items())
    return [["name", *keys], *body], None


def _from_lists(content: dict[str, list[Any]], role: str) -> tuple[Any, str | None]:
    """Each is a node's neighbours, a column under its heading, or a row after its label."""
    values = list(content.values())
    lengths = set(map(len, values))
    square = lengths == {len(content)}
    named = {end for value in values for end in value if isinstance(end, str)}
    if role == "flow" and any(values):
        numbered = not square and all(str(end) in content for value in values for end in value)
        if numbered or not content.keys().isdisjoint(named):
            return _listed([[a, b, 1] for a, ends in content.items() for b in ends], content, role)
    # Start and End, or North and East, may also name the rows of a matrix, or points.
    hollow = square and not any(value[at] for at, value in enumerate(values))
    points = role == "distance" and lengths == {2}
    headed = _announced(content, role) and not hollow and not points
    if (named or headed or {"x", "y"} <= content.keys()) and len(lengths) == 1:
        return [list(content), *zip(*values, strict=True)], None
    return [[label, *row] for label, row in content.items()], None


def _announced(content: dict[str, Any], role: str) -> str | None:
    """The kind of table that the keys would head, if it is one that this role takes."""
    kind = announced_kind(list(content))
    return kind if role == "distance" or (role, kind) == ("flow", "list") else None


def _listed(pairs: list[list[Any]], sources: dict[str, Any], role: str) -> tuple[Any, str]:
    """With a row for each source that is in no pair."""
    reached = {str(pair[1]) for pair in pairs}
    alone = [[a, a, 0] for a, ends in sources.items() if not ends and a not in reached]
    return [["from", "to", role], *pairs, *alone], "list"


def _labels(beside: dict[str, Any], size: int, role: str) -> list[str] | None:
    """The list of names that stands beside a matrix, less any that belong to the other role."""
    others = tuple(stem for other, stems in _LABEL_KEYS.items() if other != role for stem in stems)
    found = [
        value
        for key, value in beside.items()
        if _are_names(value, size) and isinstance(value[0], str)
        if not key.casefold().startswith(others)
    ]
    return found[0] if len(found) == 1 and role in _LABEL_KEYS else None


def _are_names(value: Any, size: int) -> Any:
    listed = isinstance(value, list) and len(value) == size > 0
    return listed and all(isinstance(label, str | int) for label in value)


def _flat(value: Any) -> Any:
    """A list inside a record is a route."""
    return " > ".join(map(str, value)) if isinstance(value, list) else value


class _Verbatim(str):
    """Text whose spaces count."""


def _cell(value: Any, name: str, line: int) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"{name}, row {line}: this JSON is nested too deeply to be a table")
    if type(value) in (int, float):
        return Stored(value)
    return (
        str(value) if isinstance(value, _Verbatim) else clean("" if value is None else str(value))
    )
