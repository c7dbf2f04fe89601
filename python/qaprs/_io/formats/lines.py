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


def plain_bytes(data: bytes, name: str) -> bytes:
    """With lines that end in LF, whatever an editor has saved them as."""
    if data.isascii() and b"\r" not in data and b"\0" not in data and b"\x1a" not in data:
        return data
    return decode(data, name, None, has_labels=False).replace("\xa0", " ").encode(errors="replace")


def scan(data: bytes, name: str, first_line: int = 1) -> Lines:
    comments: list[int] = []
    if b"%" in data or b"#" in data:
        comments = [found.start() for found in _COMMENT.finditer(data) if found[1] is not None]
        data = _COMMENT.sub(lambda match: b" " * len(match[0]), data)
    try:
        values = _native.scan_numbers(data)
    except _native.BadToken as bad:
        offset, cause = bad.args
        word = (_WORD.match(data, offset) or [b""])[0].decode(errors="replace")
        line = first_line + data.count(b"\n", 0, offset)
        raise InputError(f"{name}, line {line}: {quoted(word)} {cause}") from None
    signs = np.frombuffer(data, np.uint8)
    breaks = np.flatnonzero(signs == ord("\n"))
    filled = signs > ord(" ")
    filled[1:] &= ~filled[:-1]
    before = np.searchsorted(np.flatnonzero(filled), breaks)
    counts = np.diff(before, prepend=0, append=len(values))
    if data.endswith(b"\n") or not data:
        counts = counts[:-1]
    kept = np.delete(np.arange(len(counts)), np.searchsorted(breaks, comments))
    return Lines(name, values, kept + first_line, counts[kept])


def shown(value: Any) -> str:
    """One decimal in a file makes floats of all its numbers."""
    return str(value).removesuffix(".0")
