"""Grids and hierarchies as they are typed: 8x8x16, and 4:16:38@1:10:100."""

import re
from contextlib import suppress
from typing import Any

from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.chart import Chart
from qaprs._io.reading import Reading
from qaprs._problem import Grid, Hierarchy


def grid(shape: Any, wrap: bool, metric: str | None) -> Chart:
    text = "x".join(map(str, shape)) if isinstance(shape, tuple | list) else str(shape)
    lengths = _counts(re.split(r"[xX\xd7*]", text))
    if lengths is None:
        raise InputError(f"a grid is the length of each axis, such as 4x5 or 8x8x16, not {shape!r}")
    if metric == "haversine":
        raise InputError("the haversine metric needs latitudes and longitudes, not a grid")
    space = Grid(*lengths, wrap=wrap, metric=metric or "manhattan")
    name = f"the {'x'.join(map(str, lengths))} {'torus' if wrap else 'grid'}"
    summary = f"{counted(len(space), 'location')}, {space.metric} distances"
    return Chart(Reading("distance", name, "grid", summary), space)


def hierarchy(levels: Any) -> Chart:
    if isinstance(levels, tuple | list) and len(levels) == 2:
        space = Hierarchy(*levels)
    else:
        sizes, _, spans = str(levels).partition("@")
        counts, distances = _counts(sizes.split(":")), None
        with suppress(InputError):
            distances = numerals.parse([span.strip() for span in spans.split(":")], ".", str)
        if counts is None or distances is None:
            raise InputError(
                "a hierarchy is its levels' counts and then their distances, innermost first, "
                f"such as 4:16:38@1:10:100, not {levels!r}"
            )
        space = Hierarchy(counts, distances.tolist())
    name = "@".join(":".join(map(str, part)) for part in (space.counts, space.distances))
    summary = f"{counted(len(space), 'location')} on {counted(len(space.counts), 'level')}"
    return Chart(Reading("distance", f"the hierarchy {name}", "hierarchy", summary), space)


def _counts(texts: list[str]) -> list[int] | None:
    if not all(re.fullmatch(r"\s*0{0,9}[1-9]\d{0,29}\s*", text, re.ASCII) for text in texts):
        return None
    return list(map(int, texts))
