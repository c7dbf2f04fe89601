"""Fits names into boxes, with widths that are generous for any common sans-serif font."""

import unicodedata

FONT_SIZE, SMALL_SIZE, LINE_HEIGHT = 12, 10, 14

_NARROW, _WIDE = frozenset("fijlrtIJ!'()[],./:;|- "), frozenset("mwMW@%&#")


def text_width(text: str, size: float = FONT_SIZE) -> float:
    return size * sum(map(_ems, text))


def shortened(text: str, width: float, size: float = FONT_SIZE) -> str:
    """Cut in the middle, as names that begin alike tend to differ at the end."""
    if text_width(text, size) <= width:
        return text
    last = text.rpartition(" ")[2]
    for kept in range(min(len(text), int(width / size * 3)), 0, -1):
        tail = len(last) if len(last) <= kept / 2 else kept // 3
        short = f"{text[: kept - tail].rstrip()}…{text[len(text) - tail :].lstrip()}"
        if text_width(short, size) <= width:
            return short
    return "…"


def wrapped(text: str, width: float) -> list[str]:
    """One line or two."""
    if text_width(text) <= width:
        return [text]
    fits = [end for end in range(1, min(len(text), 60)) if text_width(text[:end].rstrip()) <= width]
    end = max([end for end in fits if text[end - 1] in " -_/"] or fits)
    return [text[:end].rstrip(), shortened(text[end:].lstrip(), width)]


def _ems(character: str) -> float:
    if character in _NARROW:
        return 0.4
    if character in _WIDE or unicodedata.east_asian_width(character) in "WF" or character == "…":
        return 1.0
    if unicodedata.combining(character):
        return 0.0
    return (0.76 if character.isupper() else 0.64) * (1 if character.isascii() else 1.12)
