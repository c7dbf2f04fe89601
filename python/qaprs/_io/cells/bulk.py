"""Splits long text into cells with NumPy, so that only the distinct ones become Python objects.

It gives what `delimited` gives row by row, and leaves to that whatever is out of the ordinary.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._io.cells.sheet import Cells, merged
from qaprs._io.text import clean

_LONGEST_CELL = 256
# What is worked on at once should fit the cache.
_BATCH = 1 << 15
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_QUOTED = re.compile(r' *"((?:[^"]|"")*)"')
_OTHER_SPACE = re.compile(r"[^\S \t\n]")
_COMMENT_MARKS = ("# ", "% ", "// ")


def split(text: str, separator: str) -> Cells | None:
    spaced = separator == " "
    marked = any(mark[0] in text for mark in _COMMENT_MARKS)
    if marked:
        rest = (
            ".*\\S.*" if spaced else f'[^\n"{re.escape(separator)}]*[^\\s"{re.escape(separator)}]'
        )
        text = re.sub(f"^(?:#|//{'|%' * spaced}) {rest}$", "", text, flags=re.MULTILINE)
    if not separator.isascii() or len(text) >= 2**29 or (spaced and _is_unusual(text)):
        return None
    # The padding lets eight bytes be read from wherever a cell starts.
    data = np.frombuffer(f"{text}\n{'':8}".encode(errors="surrogatepass"), np.uint8)
    bounds = _bounds(data[:-8], separator, '"' in text)
    if bounds is None:
        return None
    starts, sizes, lengths = bounds
    copies = _first_copies(data, starts, sizes) if sizes.max(initial=0) <= _LONGEST_CELL else None
    if copies is None:
        return None
    originals = (copies == np.arange(len(copies), dtype=np.int32)) & (sizes > 0)
    words = ["", *_texts(data, starts[originals], sizes[originals])]
    codes = np.cumsum(originals, dtype=np.int32)[copies]
    codes[sizes == 0] = 0
    if '"' in text or (data[starts] == ord(" ")).any():
        words = [word.lstrip(" ") for word in words]
        if not _unquote(words):
            return None
        words, codes = merged(words, codes)
    if marked and _may_have_comments(words):
        return None
    kept = lengths > 0
    if not spaced:
        ends = np.cumsum(lengths) - 1
        empty = [row for row in np.flatnonzero(lengths == 1) if not clean(words[codes[ends[row]]])]
        kept[empty], codes = False, np.delete(codes, ends[empty])
    lines = np.flatnonzero(kept).astype(np.int32) + np.int32(1)
    return Cells(words, codes, lengths[kept], lines, lines)


def _is_unusual(text: str) -> bool:
    """Between spaces, quotation marks follow other rules, and so do other kinds of space."""
    if text.isascii():
        return any(sign in text for sign in '"\x0b\x0c\x1c\x1d\x1e\x1f')
    return '"' in text or _OTHER_SPACE.search(text) is not None


def _bounds(data: NDArray[np.uint8], separator: str, quoted: bool) -> tuple[Any, Any, Any] | None:
    """Where each cell starts and how long it is, and how many cells each line has."""
    stops = data == ord(separator)
    if separator == " ":
        stops |= data == ord("\t")
    breaks = data == ord("\n")
    if quoted:
        inside = np.logical_xor.accumulate(data == ord('"'))
        if inside[breaks].any():
            return None
        stops &= ~inside
    ends: NDArray[Any] = np.flatnonzero(np.logical_or(stops, breaks, out=stops)).astype(np.int32)
    sizes = np.diff(ends, prepend=np.int32(-1)) - np.int32(1)
    last: NDArray[Any] = np.flatnonzero(breaks[ends])
    if separator == " ":
        last = np.cumsum(sizes > 0, dtype=np.int32)[last] - 1
        ends, sizes = ends[sizes > 0], sizes[sizes > 0]
    return ends - sizes, sizes, np.diff(last, prepend=-1).astype(np.int32)


def _first_copies(data: NDArray[np.uint8], starts: Any, sizes: Any) -> NDArray[np.int32] | None:
    """For each cell, the first that has the same text. None if two texts should share a hash."""
    windows = np.ndarray(len(data) - 7, "<u8", data, strides=1)

    def eight_bytes(cells: Any, offset: int) -> Any:
        """Zeros stand for what lies past the cell's end. Text has none of its own."""
        at = np.minimum(starts[cells] + offset, len(windows) - 1, dtype=np.intp)
        return windows[at] & _FIRST_BYTES.take(sizes[cells] - offset, mode="clip")

    hashes, seconds = np.zeros(len(starts), np.uint64), np.zeros(len(starts), np.uint64)
    for first in range(0, len(starts), _BATCH):
        batch = slice(first, first + _BATCH)
        for offset in range(0, sizes[batch].max(), 8):
            mixed = eight_bytes(batch, offset)
            if offset == 8:
                seconds[batch] = mixed
            mixed *= _MIXER + np.uint64(offset)
            mixed ^= mixed >> np.uint64(29)
            hashes[batch] += mixed * _MIXER
    copies = _first_equals(hashes)
    # Each term of the hash is one to one, so if all else agrees, the first eight bytes do.
    long = sizes > 16
    if not np.array_equal(seconds[copies], seconds) or (
        long.any() and (long[copies] != long).any()
    ):
        return None
    cells = np.flatnonzero(long)
    for first in range(0, len(cells), _BATCH):
        own = cells[first : first + _BATCH]
        for offset in range(16, sizes[own].max() + 1, 8):
            if not np.array_equal(eight_bytes(own, offset), eight_bytes(copies[own], offset)):
                return None
    return copies


def _first_equals(hashes: NDArray[np.uint64]) -> NDArray[np.int32]:
    """A hash table that is filled all at once. Those whose slot another took try again."""
    equals, left = np.empty(len(hashes), np.int32), np.arange(len(hashes), dtype=np.int32)
    while len(left):
        bits = len(left).bit_length()
        hashes *= _MIXER
        table, lost = np.empty(1 << bits, np.int32), np.empty(len(left), np.bool_)
        slots = (hashes >> np.uint64(64 - bits)).astype(np.int32)
        table[slots[::-1]] = np.arange(len(left), dtype=np.int32)[::-1]
        for first in range(0, len(left), _BATCH):
            batch = slice(first, first + _BATCH)
            winners = table[slots[batch]]
            equals[left[batch]], lost[batch] = left[winners], hashes[winners] != hashes[batch]
        left, hashes = left[lost], hashes[lost]
    return equals


def _texts(data: NDArray[np.uint8], starts: Any, sizes: Any) -> list[str]:
    """Each is taken with the byte after it, which becomes a line break."""
    ends = np.cumsum(sizes + 1, dtype=np.int32)
    shifts = np.repeat(starts - (ends - sizes - 1), sizes + 1)
    taken = data[shifts + np.arange(len(shifts), dtype=np.int32)]
    taken[ends - 1] = ord("\n")
    return str(taken.tobytes().decode(errors="surrogatepass")).split("\n")[:-1]


def _unquote(words: list[str]) -> bool:
    for index, word in enumerate(words):
        if '"' in word:
            match = _QUOTED.fullmatch(word)
            if match is None:
                return False
            words[index] = match[1].replace('""', '"')
    return True


def _may_have_comments(words: list[str]) -> bool:
    marked = (clean(word) for word in words if "#" in word or "%" in word or "//" in word)
    return any(f"{word} ".startswith(_COMMENT_MARKS) for word in marked)
