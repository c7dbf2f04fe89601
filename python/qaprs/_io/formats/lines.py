"""Millions of lines of plain numbers, taken apart without a Python object for each."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._io.text import decode, quoted

_COMMENT = re.compile(rb"(?:(^[ \t]*)|[ \t])[%#][^\n]*", re.MULTILINE)
_WORD = re.compile(rb"\S*")
_LONG_LINE = 1000


@dataclass(frozen=True)
class Lines:
    """All the numbers in order; and for each line but comments, its number and how many it has."""

    name: str
    values: NDArray[Any]
    numbers: NDArray[np.intp]
    counts: NDArray[np.intp]

    def refusal(self, index: Any, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.numbers[index]}: {cause}")

    def part(self, chosen: Any) -> "Lines":
        """Less some of the empty lines."""
        return replace(self, numbers=self.numbers[chosen], counts=self.counts[chosen])

    def entries(self, width: int) -> "Lines":
        """The lines that are not empty. Each must have `width` numbers."""
        lines = self.part(self.counts > 0)
        for at in np.flatnonzero(lines.counts != width)[:1]:
            cause = f"there are {lines.counts[at]} numbers, but an entry has {width}"
            raise lines.refusal(at, cause)
        return lines

    def indices(
        self, values: NDArray[Any], noun: str, size: int, base: int = 1, lines: Any = None
    ) -> NDArray[np.int64]:
        """The values counted from 0. There is one to a line, unless `lines` has each one's."""
        wrong = (values < base) | (values >= size + base)
        if values.dtype.kind == "f":
            wrong |= values != np.floor(values)
        for at in np.flatnonzero(wrong)[:1]:
            span = f"they count from {base} to {size + base - 1:,}"
            cause = f"there is no {noun} {shown(values[at])}; {span}"
            raise self.refusal(at if lines is None else lines[at], cause)
        return values.astype(np.int64) - base


def plain_bytes(data: bytes, name: str, encoding: str | None = None) -> bytes:
    """With lines that end in LF, whatever an editor has saved them as."""
    if data.isascii() and b"\r" not in data and b"\0" not in data and b"\x1a" not in data:
        return data
    text = decode(data, name, encoding, has_labels=False)
    return text.replace("\xa0", " ").encode(errors="replace")


def scan(data: bytes, name: str, first_line: int = 1) -> Lines:
    comments: Any = []
    if b"%" in data or b"#" in data:
        starts = [found.start() for found in _COMMENT.finditer(data) if found[1] is not None]
        comments, data = np.searchsorted(_breaks(data), starts), _COMMENT.sub(b" ", data)
    try:
        values = _native.scan_numbers(data)
    except _native.BadToken as bad:
        offset, cause = bad.args
        word = (_WORD.match(data, offset) or [b""])[0].decode(errors="replace")
        line = first_line + data.count(b"\n", 0, offset)
        raise InputError(f"{name}, line {line}: {quoted(word)} {cause}") from None
    counts = word_counts(data)
    kept = np.delete(np.arange(len(counts)), comments)
    return Lines(name, values, kept + first_line, counts[kept])


def word_counts(data: bytes) -> NDArray[np.intp]:
    """How many words each line has."""
    ends = _breaks(data)
    if data and not data.endswith(b"\n"):
        ends = np.append(ends, len(data))
    signs = np.frombuffer(data, np.uint8)
    if len(data) > _LONG_LINE * len(ends):  # The places of all the words would fill the memory.
        return np.array([np.count_nonzero(_starts(line)) for line in np.split(signs, ends)[:-1]])
    return np.diff(np.searchsorted(np.flatnonzero(_starts(signs)), ends), prepend=0)


def shown(value: Any) -> str:
    """One decimal in a file makes floats of all its numbers."""
    return str(value).removesuffix(".0")


def _starts(signs: NDArray[np.uint8]) -> NDArray[np.bool_]:
    filled = signs > ord(" ")
    filled[1:] &= ~filled[:-1]
    return filled


def _breaks(data: bytes) -> NDArray[np.intp]:
    return np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
