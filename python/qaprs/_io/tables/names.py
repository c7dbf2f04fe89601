"""The names in a list: which spellings are one name, and which cells are no name at all."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import takewhile

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.wording import listing
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Indices
from qaprs._io.options import option
from qaprs._io.reading import Reading
from qaprs._io.tables.labels import folded, loosely
from qaprs._io.text import quoted

# What spreadsheets show for a failed formula, in any language: #N/A, #NV, #REF!, #¿NOMBRE?
_ERROR = re.compile(
    r"#(?:[¡¿]?[^\W\d_][\w/. ]*[!?]|\w[/.]\w\.?|NV|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|#+)|Err:\d{3}"
)
# What pivot tables show for a missing name.
_NO_NAME = re.compile(r"\((?:blank|leer|vide|en blanco|vuoto|vazio|leeg|puste|пусто|空白)\)", re.I)
_MOST_COMPARED = 20_000


def check(words: list[str], place: Callable[[int], str]) -> None:
    joined = "".join(words)
    doubtful = not all(words) or any(sign in joined for sign in ("#", "Err:", "(", "="))
    for index, word in enumerate(words if doubtful else ()):
        if isinstance(word, numerals.Formula):
            raise InputError(f"{place(index)}: {numerals.uncomputed(word)}")
        if is_missing(word):
            raise InputError(f"{place(index)}: the name is missing")
        if _ERROR.fullmatch(word):
            raise InputError(
                f"{place(index)}: {quoted(word)} is a failed formula, where a name should be; "
                "mend it, or delete it"
            )


def as_labels(cells: list[str], place: Callable[[int], str]) -> list[str]:
    """For cells that must each name something different."""
    labels = list(map(str, cells))
    if "" in labels:
        raise InputError(f"{place(labels.index(''))}: the label is missing")
    if len(set(labels)) < len(labels):
        first: dict[str, int] = {}
        again = next(at for at, label in enumerate(labels) if first.setdefault(label, at) != at)
        raise InputError(f"{place(again)}: the label {quoted(labels[again])} is used twice")
    return labels


def is_missing(word: str) -> bool:
    return not word or _NO_NAME.fullmatch(word) is not None


def are_letter_pairs(words: list[str]) -> bool:
    """Names such as R1 and R2 are not: the letters of a text come both first and second."""
    if any(len(word) != 2 for word in words):
        return False
    firsts, seconds = ({word[end] for word in words} for end in (0, 1))
    return any(letter.isalpha() for letter in firsts & seconds)


def _merged(words: list[str], uses: Indices, reading: Reading) -> tuple[list[str], Indices]:
    """Spellings that differ only in case or spacing become their commonest."""
    keys = folded(words)
    if len(set(keys)) == len(keys):
        return words, uses
    groups: dict[str, list[int]] = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    counts = np.bincount(uses).tolist()
    becomes = np.empty(len(words), np.intp)
    for index, group in enumerate(groups.values()):
        becomes[group] = index
    spellings = [[quoted(words[i]) for i in group] for group in groups.values() if len(group) > 1]
    others = f", as were the spellings of {len(spellings) - 1:,} more" * (len(spellings) > 1)
    reading.note(
        f"{reading.source}: {listing(spellings[0])} were read as one name{others}; "
        f"{option('exact_names', True)} keeps them apart"
    )
    return [words[max(group, key=counts.__getitem__)] for group in groups.values()], becomes[uses]


def _note_alike(words: list[str], reading: Reading) -> None:
    """007 and 7, or Dept and Dept., may be meant as one."""
    spellings = defaultdict(list)
    for word in words if len(words) <= _MOST_COMPARED else ():
        spellings[
            word if len(word) == 1 and word.isalpha() else loosely(word).rstrip(".") or word
        ].append(word)
    if alike := next((group for group in spellings.values() if len(group) > 1), None):
        alike = list(map(quoted, alike))
        reading.note(f"{reading.source}: {listing(alike)} were read as different names")


def _are_plain_numbers(words: list[str]) -> bool:
    """Such as a program writes, so that each value has one spelling."""
    for some in (words[:9], words):
        joined = " ".join(["", *some, ""])
        plain = joined.isascii() and joined.count(" ") == len(some) + 1
        if not plain or not joined.replace(" ", "").isdigit() or re.search(r" 0\d", joined):
            return False
    return max(map(len, words)) < 19


def settled(
    words: list[str], uses: Indices, reading: Reading, *, exact: bool
) -> tuple[list[str], Indices]:
    """The items, by value if all are whole numbers and otherwise in order of appearance."""
    declared = {node: at for at, node in enumerate(dict.fromkeys(reading.nodes))}
    if declared and declared.keys() >= set(words):
        return list(map(str, declared)), np.array([declared[word] for word in words])[uses]
    if _are_plain_numbers(words):
        values, ranks = np.unique(
            _native.scan_numbers(" ".join(words).encode()), return_inverse=True
        )
        return list(map(str, values.tolist())), ranks[uses]
    if not exact:
        words, uses = _merged(words, uses, reading)
        _note_alike(words, reading)
    numbers = list(takewhile(lambda value: value is not None, map(numerals.whole, words)))
    if len(numbers) == len(words):
        order = np.argsort(np.array(numbers), kind="stable")
        words, uses = [words[at] for at in order], np.argsort(order)[uses]
    return list(map(str, words)), uses
