"""What is worth trying on a table that shows no shape. The user is offered whatever then works."""

from itertools import pairwise, permutations

import numpy as np

from qaprs._input import headings
from qaprs._io.cells.numerals import is_word
from qaprs._io.cells.sheet import Sheet
from qaprs._io.options import Remedy, Request
from qaprs._io.tables.lists.records import Column, Records

_MOST_COLUMNS = 12


def for_table(table: Records, request: Request) -> list[Remedy]:
    """The likeliest first. Many columns of bare numbers suggest nothing."""
    role, naming = request.role, _naming(table)
    found: list[Remedy] = []
    packed = table.is_ragged() and all(column.may_name for column in table.columns[2:])
    if role == "flow" and packed and len(table.columns) > 2:
        volumes = [c for c in table.columns[:2] if c.kind == "number" and c.distinct > 1]
        found += [{"flow_format": form} for form in ("groups", "routes")]
        found += [{"flow_format": "routes", "flow_column": table.title_of(c)} for c in volumes]
    if table.header is None and len(table.of_kind("number")) > 5:
        return found
    if role == "flow" and (route := table.named(headings.STOP)) and route.distinct == len(table):
        found.append({"flow_format": "routes"})
    if any(
        all(len(cell) == 2 and cell.isalpha() for cell in column.sample)
        for column in table.of_kind("text")
    ):
        found += [{f"{role}_format": "bigrams"}] * (len(table.of_kind("text")) == 1)
    for owner, member in owners_and_members(table)[:2] if role == "flow" else ():
        stops = headings.fit(member.heading, headings.STOP)
        pair = {"flow_pair": (table.title_of(owner), table.title_of(member))}
        forms = ("routes", "groups") if stops else ("groups", "routes")
        found += [{"flow_format": form} | pair for form in forms]
    texts = [column for column in naming if column.kind == "text"]
    likely = texts if len(texts) > 1 else [c for c in naming if c.heading or not table.header]
    for tail, head in list(pairwise(likely))[:2]:
        keyed = tail.distinct == len(table) and tail.kind != head.kind
        found += [{f"{role}_pair": (table.title_of(tail), table.title_of(head))}] * (not keyed)
    if role == "distance" and len(table.of_kind("number")) > 1:
        found.insert(0, {"distance_format": "coordinates"})
    return found


def may_list_names(sheet: Sheet) -> bool:
    """Whether the last rows are uneven, and each lists different words."""
    rows = [row.filled for row in sheet.part(slice(-50, None)).rows if row.width]
    listing = (len(set(filter(is_word, row))) == len(row) for row in rows)
    return len(set(map(len, rows))) > 1 and all(listing)


def owners_and_members(table: Records) -> list[tuple[Column, Column]]:
    """Pairs in which one column's rows belong together, and list different names of the other."""

    def promise(owner: Column, member: Column) -> tuple[int, float, bool]:
        pairs = len(np.unique(owner.codes.astype(np.int64) << 32 | member.codes))
        runs = 1 + owner.runs[-1]
        fits = 1 < owner.distinct < pairs and member.distinct > 1 and 2 * pairs > len(table)
        headed = headings.names_one(owner.heading, headings.GROUP | headings.ITEM) + any(
            headings.names_one(member.heading, words) for words in (headings.MEMBER, headings.STOP)
        )
        score = owner.distinct / runs + pairs / len(table) + (member.distinct < pairs) / 2
        score -= 2 * member.counts_within(owner) + (owner.kind == "number") / 10
        return fits * (1 + headed), round(score, 1), owner.index < member.index

    scored = [(promise(*two), two) for two in permutations(_naming(table), 2)]
    return [two for score, two in sorted(scored, key=lambda s: s[0], reverse=True) if score[0]]


def _naming(table: Records) -> list[Column]:
    full = [column for column in table.columns if 10 * column.filled >= 9 * len(table)]
    return [column for column in full[:_MOST_COLUMNS] if column.may_name]
