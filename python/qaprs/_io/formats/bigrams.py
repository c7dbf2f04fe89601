"""Counts of letter pairs, a line each. A pair may hold a space, a comma or a quotation mark."""

import re
import unicodedata

from qaprs._io.cells.sheet import Record, Sheet, sheet_of
from qaprs._io.reading import Reading
from qaprs._io.tables.names import are_letter_pairs

_PAIR = r"""(?:"(?P<quoted>(?:""|[^"]){2})"|(?P<pair>(?:\\[nt\\]|.|\n){2}))"""
# After a comma, more commas would part the entries of a matrix.
_COUNT = r"(?P<count>(?<!,)[1-9]\d{0,2}(?:,\d{3})+(?!,)|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
_ORDERS = (
    re.compile(rf"{_PAIR}[ \t,;:][ \t]*{_COUNT}[ \t]*"),
    re.compile(rf"[ \t]*{_COUNT}(?:[ \t,;:]|[ \t]+){_PAIR}[ \t]*"),
)
_ESCAPED = {"n": "\n", "t": "\t", "\\": "\\"}
_MOST_TITLES = 3
_LINES_SAMPLED = 20


def recognise(text: str, reading: Reading, decimal: str | None, *, told: bool) -> Sheet | None:
    """A sheet of pairs and counts, if every line under the titles is one."""
    sample = [line for line in text[:2000].split("\n")[:_LINES_SAMPLED] if line.strip()]
    for order in _ORDERS:
        if sum(order.fullmatch(line) is None for line in sample) > min(
            _MOST_TITLES, len(sample) / 2
        ):
            continue
        records = _records(unicodedata.normalize("NFC", text), order)
        if records and (told or are_letter_pairs([cells[0] for _, _, cells in records])):
            return sheet_of(records, reading, ",", decimal, verbatim=True)
    return None


def _records(text: str, order: re.Pattern[str]) -> list[Record]:
    """A pair that holds a line break takes two lines."""
    records, before = list[Record](), ""
    for number, line in enumerate(text.split("\n"), 1):
        open_ended = bool(records and before.strip())
        joined = records and before and order.fullmatch(before + line)
        if match := joined or (not open_ended and order.fullmatch(line)):
            pair = match["pair"] or match["quoted"].replace('""', '"')
            if len(pair) > 2:
                pair = re.sub(r"\\([nt\\])", lambda escape: _ESCAPED[escape[1]], pair)
            records.append((number, number, [pair, match["count"]]))
        elif open_ended:
            return []
        before = "" if match else line + "\n"
    return [] if before.strip() else records
