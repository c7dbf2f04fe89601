"""What is written in each location's box."""

from dataclasses import dataclass

import numpy as np

from qaprs._input.wording import counted
from qaprs._present.drawing import scene as look
from qaprs._present.drawing.lettering import fitted, text_width, wrapped
from qaprs._present.flows import Indices
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text, printable

_MOST_NAMES = 16
_MOST_LINES_OF_NUMBERS = 5
_MOST_LOADS = 3


@dataclass(frozen=True)
class Line:
    """`item` is the one whose name it begins."""

    text: str
    size: int = look.FONT_SIZE
    colour: str = look.INK
    item: int | None = None

    @property
    def width(self) -> float:
        return text_width(self.text, self.size)


@dataclass(frozen=True)
class Content:
    """`kind` is stays, moves, fixed, empty, depot or landmark. `heading` names the location."""

    kind: str
    heading: list[Line]
    lines: list[Line]
    items: list[int]


def contents(
    summary: Summary, layout: Indices, classes: Indices | None, numbered: bool
) -> list[Content]:
    """Items are listed by any `classes`. `numbered` shows the index of an unlabelled location."""
    problem, fixed = summary.problem, summary.problem.fixed
    occupants = list(summary.occupants(layout))
    if classes is not None:
        occupants = [sorted(held, key=classes.__getitem__) for held in occupants]
    crowded = max(map(len, occupants)) > 1
    width = 140 if crowded else 92 if problem.n <= 100 else 68
    # Beside a load, a bare number needs its noun, which the user's file gives: "Table 1".
    noun = "".join(f"{one} " for one in summary.headings("locations", "names")[:1])
    noun = printable(noun) * (summary.shared and noun.strip().isalpha())
    titles = [noun * one.isdecimal() + one for one in map(summary.location, range(problem.n))]
    places = fitted(titles, width, look.SMALL_SIZE)
    names = fitted((summary.item(one) for held in occupants for one in held[:_MOST_NAMES]), width)
    loads = _loads(summary, layout)
    shows_place = numbered or summary.shared or problem.locations is not None

    def named(items: list[int]) -> list[Line]:
        if problem.items is None and classes is None and len(items) > 1:
            lines = wrapped(_ranges(items), width)
            lines = lines if len(lines) <= _MOST_LINES_OF_NUMBERS else [counted(len(items), "item")]
            return list(map(Line, lines))
        shown = items if len(items) <= _MOST_NAMES else items[: _MOST_NAMES - 1]
        return [
            Line(
                text,
                colour=look.MOVE if crowded and summary.moving[item] else look.INK,
                item=None if row else item,
            )
            for item in shown
            for row, text in enumerate(names[summary.item(item)])
        ] + [_small(f"and {len(items) - len(shown):,} more")] * (len(shown) < len(items))

    every = []
    for location, items in enumerate(occupants):
        place = places[titles[location]]
        if location == problem.depot:
            every.append(Content("depot", [], [Line(one, colour="#ffffff") for one in place], []))
            continue
        heading = [*place * shows_place, *loads[location]]
        if len(heading) == 2 and text_width(" · ".join(heading), look.SMALL_SIZE) <= width:
            heading = [" · ".join(heading)]
        kind = "stays" if items else "empty"
        if summary.shared and not (items or loads[location]) and len(place) == 1:
            kind = "landmark"  # It can hold nothing, as a lift cannot.
        if items and summary.moving[items].all():
            kind = "moves"
        elif items and all(item in fixed for item in items):
            kind = "fixed"
        every.append(Content(kind, list(map(_small, heading)), named(items), items))
    return every


def _small(text: str) -> Line:
    return Line(text, look.SMALL_SIZE, look.MUTED)


def _loads(summary: Summary, layout: Indices) -> list[list[str]]:
    texts: list[list[str]] = [[] for _ in range(summary.problem.n)]
    for resource in summary.resources[:_MOST_LOADS]:
        name = f"{printable(resource.name)} " * (len(summary.resources) > 1)
        amounts = summary.loads(layout, resource).tolist(), resource.capacity.tolist()
        for lines, load, capacity in zip(texts, *amounts, strict=True):
            if load or capacity:
                lines.append(f"{name}{number_text(load)}/{number_text(capacity)}")
    return texts


def _ranges(ascending: list[int]) -> str:
    """Such as 0-3, 8, 9, with dashes."""
    runs = np.split(np.array(ascending), np.flatnonzero(np.diff(ascending) > 1) + 1)
    return ", ".join(
        f"{run[0]}\N{EN DASH}{run[-1]}" if len(run) > 2 else ", ".join(map(str, run))
        for run in runs
    )
