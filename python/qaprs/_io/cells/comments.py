"""Blanks out what programmers put around a table: comments, brackets and names of variables.

Each function keeps the words that it removes in `titles`, by line, since they may name a table.
"""

import re
from collections.abc import Callable

QUOTED = r'(?<![^,;\t| \n])"[^"]*"'
# After a number, the marks begin a comment unless the row goes on to another number.
_REMARKS = re.compile(
    rf"{QUOTED}|^[ \t]*(?://(?![,;\t]).*|/\*(?s:.{{0,9999}}?)\*/)"
    r"|(?<=[\d,;\]}])(?: {0,99}//|[ \t]{1,99}[#%] )(?!.{0,200}[,;\t] *-?[\d.]+ *$).*",
    re.MULTILINE,
)
_MARKED = re.compile(rf"{QUOTED}|^ *[#%](?![\d,;\t|]).*", re.MULTILINE)
_OPENS_LITERAL = re.compile(
    r"(?:^|=) {0,99}(?:[\w.]{1,20}\()?[\[{][\[{(\s]{0,99}-?[\d.]+[, \t]", re.M
)
# NumPy prints no commas, and carries a long row on to the next line.
PRINTED_ARRAY = re.compile(r"\s*\[\[ *-?\d[-+\d.e]* +-?\d")
_PRINTED_ROW = re.compile(r"\[[^\[\]]*\]+")
_LITERAL_ROW = re.compile(r"\s*(?:[A-Za-z][\w.]*\()?([-+\d.eE,;\s\[\]{}()]*)")
_NO_BRACKETS = str.maketrans("", "", "[]{}()")


def without_remarks(text: str, titles: dict[int, str]) -> str:
    return _blanked(text, _REMARKS, ("//", "*/", "# ", "% "), titles, lambda _: True)


def without_marked_lines(
    text: str, separator: str, sample: list[str], titles: dict[int, str]
) -> str:
    """A line such as `# of trips,From,To` is a row, as it has as many cells as the others."""
    parting = None if separator == " " else separator
    usual = max((len(line.split(parting)) for line in sample[-3:]), default=0)

    def is_comment(line: str) -> bool:
        cells = line.split(parting)
        if line.lstrip()[1:2] not in ("", " "):
            return parting is None and len(cells) != usual
        return parting is None or len(cells) != usual or not any(map(str.strip, cells[1:]))

    return _blanked(text, _MARKED, ("#", "%"), titles, is_comment)


def without_brackets(text: str, titles: dict[int, str]) -> str:
    """A matrix as Python, NumPy, C or MATLAB spell it, such as `flow = [[0, 1],` and `[1, 0]]`."""
    if PRINTED_ARRAY.match(text):
        text = _PRINTED_ROW.sub(lambda r: r[0].replace("\n", " ") + "\n" * r[0].count("\n"), text)
    elif not _OPENS_LITERAL.search(text, 0, 10_000):
        return text
    lines: list[str] = []
    for line in text.split("\n"):
        name, _, value = line.rpartition("=")
        if (row := _LITERAL_ROW.fullmatch(value)) is None:
            lines.append(line)
            continue
        titles[len(lines) + 1] = name
        parts = re.split(r"[\]});],? *(?=[\[{(\d-])", row[1])
        lines += [part.translate(_NO_BRACKETS).strip(" \t,;") for part in parts]
    return "\n".join(lines)


def _blanked(
    text: str,
    pattern: re.Pattern[str],
    marks: tuple[str, ...],
    titles: dict[int, str],
    is_comment: Callable[[str], bool],
) -> str:
    """A long list has its comments at the top, so the text is searched only to the last mark."""
    last = max(map(text.rfind, marks))
    end = text.find("\n", last) % (len(text) + 1) if last >= 0 else 0
    end = len(text) if '"' in text[:end] else end
    line, seen = 1, 0

    def blank(match: re.Match[str]) -> str:
        nonlocal line, seen
        if match[0].startswith('"') or not is_comment(match[0]):
            return match[0]
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        titles[line] = match[0]
        return "\n" * match[0].count("\n")

    return pattern.sub(blank, text[:end]) + text[end:] if end else text
