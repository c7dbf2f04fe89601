"""A problem's constraints in words, each with a way to say how a layout stands to it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qaprs._input.wording import counted, listing
from qaprs._present.flows import Indices, distance
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text


def rules_of(summary: Summary) -> Iterator[tuple[str, Callable[[Indices], str]]]:
    problem, item = summary.problem, summary.item
    if summary.shared:
        yield "No location holds more than its capacity", partial(_capacity, summary)
    for number, rule in enumerate(problem._constraints.rules):
        how = f"{'at most' if rule.kind == 'near' else 'at least'} {number_text(rule.distance)}"
        text = f"{item(rule.first)} and {item(rule.second)} are {how} apart"
        yield text, partial(_pair, summary, number)
    for index, location in problem.fixed.items():
        state = partial(_fixed, summary, index, location)
        yield f"{item(index)} is fixed at {summary.location(location)}", state
    if problem.allowed is not None:
        for index in np.flatnonzero(~problem.allowed.all(axis=1)).tolist():
            allowed = problem.allowed[index]
            few = 2 * allowed.sum() <= problem.n
            places = listing([summary.location(x) for x in np.flatnonzero(allowed == few).tolist()])
            text = f"{item(index)} {'may be only at' if few else 'is barred from'} {places}"
            yield text, partial(_among, summary, index, allowed)


def _verdict(kept: bool, detail: str) -> str:
    return f"{'kept' if kept else 'broken'}: {detail}"


def _capacity(summary: Summary, layout: Indices) -> str:
    over = len(summary.problem._breaches(layout).locations)
    return _verdict(False, f"{counted(over, 'location')} overfull") if over else "kept"


def _pair(summary: Summary, number: int, layout: Indices) -> str:
    problem = summary.problem
    rule = problem._constraints.rules[number]
    ends = layout[rule.first], layout[rule.second]
    both = distance(problem, *ends), distance(problem, *ends[::-1])
    apart = max(both) if rule.kind == "near" else min(both)
    return _verdict(problem._model.keeps(number, *ends), f"{number_text(apart)} apart")


def _fixed(summary: Summary, item: int, location: int, layout: Indices) -> str:
    return _verdict(layout[item] == location, f"at {summary.location(layout[item])}")


def _among(summary: Summary, item: int, allowed: NDArray[np.bool_], layout: Indices) -> str:
    return _verdict(allowed[layout[item]], f"at {summary.location(layout[item])}")
