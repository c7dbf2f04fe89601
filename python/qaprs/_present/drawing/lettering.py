"""Fits names into boxes, with widths that are generous for any common sans-serif font."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from qaprs._present.drawing.scene import FONT_SIZE

_NARROW, _WIDE = frozenset("fijlrtIJ!'()[],./:;|- "), frozenset("mwMW@%&#")
_WORD = re.compile(r"[^ _/-]*[ _/-]*")
_MOST_LINES = 3
# Up to this much wider than was asked, a long word is left whole.
_LEEWAY = 1.5


def text_width(text: str, size: float = FONT_SIZE) -> float:
    return size * sum(map(_ems, text))


def fitted(names: Iterable[str], width: float, size: float = FONT_SIZE) -> dict[str, list[str]]:
    """Each name's lines. A very long one loses its middle, unless it would then read as another."""
    whole = {name: wrapped(name, width, size) for name in names}
    short = {
        name: [*lines[: _MOST_LINES - 1], f"… {lines[-1]}"] if len(lines) > _MOST_LINES else lines
        for name, lines in whole.items()
    }
    alike = Counter(map(tuple, short.values()))
    return {
        name: lines if alike[tuple(lines)] == 1 else whole[name] for name, lines in short.items()
    }


def wrapped(text: str, width: float, size: float = FONT_SIZE) -> list[str]:
    lines = [""]
    for word in filter(None, _WORD.findall(text)):
        for piece in [word] if text_width(word, size) <= _LEEWAY * width else word:
            if lines[-1] and text_width((lines[-1] + piece).rstrip(), size) > width:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def _ems(character: str) -> float:
    if character in _NARROW:
        return 0.4
    if character in _WIDE or unicodedata.east_asian_width(character) in "WF" or character == "…":
        return 1.0
    if unicodedata.combining(character):
        return 0.0
    return (0.76 if character.isupper() else 0.64) * (1 if character.isascii() else 1.12)
