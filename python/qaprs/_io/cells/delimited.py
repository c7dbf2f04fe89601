"""Finds what parts the cells of a text, and has the core split it there."""

import re
from dataclasses import replace
from itertools import product

from qaprs import _native
from qaprs._errors import InputError
from qaprs._io.cells import comments
from qaprs._io.cells.numerals import is_number
from qaprs._io.cells.sheet import Sheet, sheet_of_cells
from qaprs._io.reading import Reading

_HINT = re.compile(r'"?sep=(.)"?[,;\t]*$', re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')
_LINES_SAMPLED = 40
_SIGNS_SAMPLED = 1 << 20
_UNUSED_SIGN = "\x1f"


def split(
    text: str,
    reading: Reading,
    decimal: str | None,
    *,
    verbatim: bool = False,
    wanted: slice | None = None,
) -> Sheet:
    """`verbatim` is for text that we wrote. The `wanted` lines of a range show the separator."""
    name, hint, titles = reading.source, _HINT.match(text), dict[int, str]()
    text = text[hint.end() :] if hint else text
    if not verbatim:
        text = comments.without_brackets(comments.without_remarks(text, titles), titles)
    ranged = wanted is not None and '"' not in text
    sample = _last_lines("\n".join(text.split("\n")[wanted]) if wanted and ranged else text)
    separator = parting = hint[1] if hint else _separator(sample, name)
    text = comments.without_marked_lines(text, separator, sample, titles)
    if separator == " " and _is_aligned([line.strip() for line in sample]) and '"' not in text:
        parting = _UNUSED_SIGN
        text = "\n".join(re.sub(r"\s{2,}", parting, line.strip()) for line in text.split("\n"))
    elif not separator.isascii():
        text, parting = text.replace(separator, _UNUSED_SIGN), _UNUSED_SIGN
    try:
        cells = _native.split_cells(text, parting)
    except _native.BadToken as bad:
        raise InputError(f"{name}, line {bad.args[0]}: a quotation mark is never closed") from None
    sheet = sheet_of_cells(cells, reading, separator, decimal, verbatim)
    return replace(sheet, row_numbers=sheet.row_numbers - bool(hint), titles=titles)


def _last_lines(text: str) -> list[str]:
    """They show how the cells are parted, as titles do not."""
    # A cell in quotes may span lines, so the sample must start outside them.
    start = text.rfind("\n", 0, max(len(text) - _SIGNS_SAMPLED, 0)) + 1
    text = _QUOTED.sub("q", '"' * (text.count('"', 0, start) % 2) + text[start:]).rstrip("\n")
    lines = text.rsplit("\n", 9 * _LINES_SAMPLED)[-9 * _LINES_SAMPLED :]
    rows = [line[:2000] for line in lines if line.strip() and not line.startswith(("# ", "% "))]
    return rows[-_LINES_SAMPLED:]


def _separator(sample: list[str], name: str) -> str:
    """The first separator that most lines have."""
    if outer := _outer_separator(sample):
        return outer
    for separator in "," if _has_lists_in_cells(sample) else "\t;|,":
        having = sum(separator in (line.strip() if " " in line else line) for line in sample)
        if having and 2 * having >= len(sample) - (separator == ","):
            spaced = separator == "," and ".csv" not in name.lower() and _has_decimal_commas(sample)
            return " " if spaced or (separator == "\t" and _is_padded(sample)) else separator
    return " "


def _outer_separator(sample: list[str]) -> str | None:
    """The one that parts a header and all its rows alike, if semicolons part only some cells."""
    lines, inner = [line.strip() for line in sample], [line.count(";") for line in sample]
    start = next((at for at, count in enumerate(inner) if count), 0) - 1
    for top, outer in product((start, start - 1) if start >= 0 else (), "|, "):
        counts = {len(line.split(outer.strip() or None)) for line in lines[max(top, 0) :]}
        titles = lines[max(top, 0)].split(outer.strip() or None)
        headed = len(titles) > 1 and all(re.fullmatch(r"[^\W\d]+", title) for title in titles)
        triangle = inner[start:] == list(range(len(inner) - start))
        # In one column, such as that of the labels, every cell may be of two words.
        varied = outer != " " or len(set(inner[start + 1 :])) > 1
        if headed and len(counts) == 1 and varied and not triangle and "\t" not in lines[-1]:
            return outer
    return None


def _has_lists_in_cells(sample: list[str]) -> bool:
    """Whether commas part every line alike, while semicolons or bars come in any number."""
    commas, others = ({len(re.findall(sign, line)) for line in sample} for sign in (",", "[;|]"))
    apart = all("\t" not in line and re.search(r"(?<!\d),\S|,[^\s\d]", line) for line in sample)
    return apart and len(commas) == 1 and len(others) > 1 and len(sample) > 2


def _has_decimal_commas(sample: list[str]) -> bool:
    rows = [line.split() for line in sample[-2:]]
    marked = [word for row in rows for word in row if "," in word]
    return min(map(len, rows)) > 1 and all(is_number(word) and word[-1] != "," for word in marked)


def _is_padded(sample: list[str]) -> bool:
    """Whether tabs and spaces, in any number, only line up rows that have equally many numbers."""
    rows = [line for line in sample[1:-1] if len(line) < 2000]
    tabs, words = {line.count("\t") for line in rows}, {len(line.split()) for line in rows}
    return len(tabs) > 1 == len(words) and all(map(is_number, rows[-1].split()[1:]))


def _is_aligned(lines: list[str]) -> bool:
    """In aligned columns, labels may hold single spaces."""
    wide = len(lines) > 1 and all("  " in line for line in lines[len(lines) // 2 :])
    if not wide or any(re.search(r"\d [-\d]", line) for line in lines[-2:]):
        return False
    return any(re.match(r"[^\s\d]+ \S.*  ", line) for line in lines[1:])
