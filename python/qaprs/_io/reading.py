"""What an input was taken to be: a value that commands print and that JSON carries."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from qaprs._errors import notice
from qaprs._input.wording import listing
from qaprs._io.text import shortened

_PROBLEMS: "WeakKeyDictionary[object, list[Reading]]" = WeakKeyDictionary()
_ANNOUNCED: "ContextVar[list[Reading] | None]" = ContextVar("announced", default=None)

TOTAL = "a total"
UNUSED = "not needed"


@dataclass(frozen=True)
class Omission:
    """A row or column, counted from 1 as a spreadsheet does, with the text that it begins with."""

    axis: str
    number: int
    text: str
    why: str


@dataclass
class Reading:
    """Filled in while a file is read. Nothing is said until `announce`, so one can be dropped.

    Attributes:
        role: What it was wanted for, such as flow, distance, items, capacity or rules.
        kind: The shape or format, such as matrix, list, routes or metis.
        rows: The first and last row of the table's body.
        columns: The heading, or else the number, of the column or columns used for each purpose.
        notes: What had to be decided.
        dropped: How many lines of groups were left out, for naming items that a layout lacks.
        sound: Whether it is worth offering, as one with no flow at all is not.
        nodes, directed: What a graph's file declares beside its edges.
    """

    role: str
    source: str
    kind: str = ""
    summary: str = ""
    details: list[str] = field(default_factory=list)
    rows: tuple[int, int] | None = None
    columns: dict[str, Any] = field(default_factory=dict)
    left_out: list[Omission] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    dropped: int = 0
    sound: bool = True
    nodes: list[str] = field(default_factory=list)
    directed: bool = False

    def found(self, kind: str, summary: str) -> None:
        self.kind, self.summary = kind, summary

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def remark(self, message: str) -> None:
        """A note on the file as a whole."""
        self.note(f"{self.source}: {message}")

    def sentence(self, *, brief: bool = False) -> str:
        used = [f"{use} {_column_text(column)}" for use, column in self.columns.items()]
        if list(self.columns)[:2] == ["from", "to"]:
            used[:2] = [f"{used[0]} and {_column_text(self.columns['to'])}"]
        omitted = f"; left out: {_omitted_text(self.left_out)}" if self.left_out else ""
        found = ", ".join([self.summary, *used, *self.details])
        return found if brief else f"{self.source}: {found}{omitted}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "role": self.role,
            "source": self.source,
            "kind": self.kind,
            "rows": self.rows and list(self.rows),
            "columns": dict(self.columns),
            "left_out": [{o.axis: o.number, "text": o.text, "why": o.why} for o in self.left_out],
            "notes": list(self.notes),
            "sentence": self.sentence(),
        }

    def announce(self) -> None:
        """Warn of whatever was decided. Having no use for a column is no decision."""
        if (announced := _ANNOUNCED.get()) is not None:
            announced.append(self)
        if decided := [omission for omission in self.left_out if omission.why != UNUSED]:
            notice(f"{self.source}: left out {_omitted_text(decided, quoting=True)}")
        for message in self.notes:
            notice(message)


@contextmanager
def collecting_readings() -> Iterator[list[Reading]]:
    found: list[Reading] = []
    token = _ANNOUNCED.set(found)
    try:
        yield found
    finally:
        _ANNOUNCED.reset(token)


def readings(problem: object) -> list[Reading]:
    """A reading for each file that `problem` came from."""
    return list(_PROBLEMS.get(problem, ()))


def remember(problem: object, found: list[Reading]) -> None:
    _PROBLEMS[problem] = found


def _column_text(column: Any) -> str:
    if isinstance(column, list):
        texts = list(map(_column_text, column))
        return listing(texts) if len(texts) < 4 else f"{texts[0]} to {texts[-1]}"
    return f"column {column}" if isinstance(column, int) else f'"{shortened(column)}"'


def _omitted_text(omissions: list[Omission], *, quoting: bool = False) -> str:
    groups: dict[tuple[str, str], list[str]] = {}
    for omission in sorted(omissions, key=lambda each: (each.axis != "row", each.number)):
        name, text = str(omission.number), f'"{shortened(omission.text)}"'
        if omission.text and omission.axis == "column":
            name = text
        elif omission.text and quoting:
            name += f" {text}"
        groups.setdefault((omission.axis, omission.why), []).append(name)
    parts = []
    for (axis, why), names in groups.items():
        if len(names) > 1:
            axis, why = f"{axis}s", f"{why[2:]}s" if why.startswith("a ") else why
        parts.append(f"{axis} {listing(names)} ({why})")
    return ", ".join(parts)
