"""What a plan says first, in words for someone who has never heard of the QAP."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qaprs._input.wording import counted
from qaprs._present import tours
from qaprs._present.occupancy import classes, values_named
from qaprs._present.summary import MOST_ORDERED, Summary
from qaprs._present.wording import amount_text, number_text, percent_of, printable, proof_margin

_FLOORS_COMPARED, _LOCATIONS_COMPARED = 20, 200


class Tile(NamedTuple):
    """A headline figure. `kind` is "lead" for the chief one, and "worse" if that is bad news."""

    label: str
    value: int | float
    unit: str = ""
    remark: str = ""
    kind: str = ""


def date_text(day: datetime.date) -> str:
    return f"{day.day} {day:%B %Y}"


def scope(summary: Summary) -> str:
    problem = summary.problem
    places = counted(problem.n - (problem.depot is not None), "location")
    if summary.between_hosts:
        hosts = len(set(values_named(problem.location_attributes, "host") or ()))
        return f"{counted(problem.m, 'rank')} on {counted(hosts, 'host')}."
    said = f"{counted(problem.m, 'item')} in {places}"
    if problem._groups is not None:
        noun = "group" if problem.depot is None else "order"
        said += f", placed to suit {counted(len(problem._groups), noun)}"
    return f"{said}."


def tiles(summary: Summary) -> list[list[Tile]]:
    """In rows. Walks and traffic come before the cost, as they mean more to the reader."""
    first, costs = [*_walks(summary), *_between_hosts(summary)], list(_costs(summary))
    if not first:
        return [costs]
    costs = [tile._replace(kind=tile.kind.replace("lead", "")) for tile in costs]
    return [first + costs[:1]] if summary.start is None else [first, costs]


def _change(now: float, before: float, than: str) -> str:
    percent = percent_of(now - before, before)
    if percent is None or now == before:
        return f"the same as {than}" * (now == before)
    return f"{abs(percent):.1f}% {'less' if percent < 0 else 'more'} than {than}"


def _walks(summary: Summary) -> Iterator[Tile]:
    if (walks := summary.tours) is None:
        return
    others = [(walks.today, "today"), (walks.abc, "ABC")]
    changes = [_change(walks.plan, tour, name) for tour, name in others if tour is not None]
    unit, remark = summary.length_unit, ", ".join(filter(None, changes))
    yield Tile("Walk per order, this plan", tours.rounded(walks.plan), unit, remark, "lead")
    if walks.today is not None:
        yield Tile("Walk per order, today", tours.rounded(walks.today), unit)
    if walks.abc is not None:
        remark = f"with the most picked goods nearest{walks.abc_caveat}"
        yield Tile("Walk per order, ABC", tours.rounded(walks.abc), unit, remark)


def _between_hosts(summary: Summary) -> Iterator[Tile]:
    if (traffic := summary.between_hosts) is None:
        return
    for level, planned, default in (
        ("hosts", traffic.between_hosts, traffic.default_between_hosts),
        ("sockets", traffic.between_sockets, traffic.default_between_sockets),
    ):
        if planned is not None and default is not None:
            label, kind = f"Traffic between {level}", "lead" * (level == "hosts")
            remark = _change(planned, default, "the default order")
            yield Tile(f"{label}, this plan", planned, summary.unit, remark, kind)
            yield Tile(f"{label}, default order", default, summary.unit)


def _costs(summary: Summary) -> Iterator[Tile]:
    problem, result, unit, name = summary.problem, summary.result, summary.unit, summary.cost_name
    if summary.start is None:
        every = [Tile(name, result.cost, unit), *_fit(summary)]
        # Where nobody travels, how many groups stay together means more than the cost.
        lead, *others = every[::-1] if summary.equally_far and problem._groups else every
        yield from (lead._replace(kind="lead"), *others)
    else:
        amount, percent = summary.saving(result.cost)
        share = "" if percent is None else f"{abs(percent):.1f}% of today's {name.lower()}"
        if amount < 0:
            yield Tile("Loss" if problem.maximize else "Added cost", -amount, unit, share, "worse")
        else:
            yield Tile(summary.saving_name, amount, unit, share, "lead")
        moves = int(summary.moving.sum())
        yield Tile("Moves", moves, remark=f"of {counted(problem.m, 'item')}")
        yield Tile(f"{name} today", summary.initial_cost, unit)
        yield Tile(f"{name} in this plan", result.cost, unit)
    if result.best_known is not None:
        yield Tile("Best known", result.best_known, remark="the best published for this problem")


def _fit(summary: Summary) -> Iterator[Tile]:
    """With no layout of today's to compare with, a cost alone says little."""
    problem, groups = summary.problem, summary.problem._groups
    if summary.shared:
        used, places = len(np.unique(summary.layout)), problem.n - (problem.depot is not None)
        yield Tile("Locations in use", used, remark=f"of {places:,}")
    if summary.shared and groups is not None and problem.depot is None:
        visits = np.unique(groups._owners() * problem.n + summary.layout[groups._members])
        together = int((np.bincount(visits // problem.n) == 1).sum())
        yield Tile("Groups at one location", together, remark=f"of {len(groups):,}")


def verdict(summary: Summary) -> str:
    """How good the plan is known to be."""
    result = summary.result
    if result.stop_reason == "optimal":
        within = " within the limits on moves" * summary.restricted
        return f"It is proved that no other layout does better{within}."
    margin = proof_margin(result.cost, result.bound, however_far=result.algo == "exact")
    if margin:
        return f"A better layout may exist, but this one is proved to be within {margin} of it."
    return "This is the best layout that the search found; a longer one may find a better."


def explanation(summary: Summary) -> str:
    """What the figures measure."""
    problem = summary.problem
    if summary.tours:
        return tours.EXPLANATION
    measure = "each flow between two items times the distance between them"
    if problem._groups is not None:
        measure = "a round trip through the members of each group"
        if summary.equally_far:
            measure = "how much each group is split, which is 0 for a group at one location"
    charged = problem._costs.linear is not None or bool(problem._costs.charges)
    return (
        f"The {summary.cost_name.lower()} adds up {measure}"
        f"{', and what each item costs where it is' * charged}. "
        f"{'Higher' if problem.maximize else 'Lower'} is better."
    )


def remark(summary: Summary) -> str:
    """What the plan does about today's layout, where the figures do not tell."""
    if summary.start is None:
        return ""
    if broken := summary.rules_broken_today:
        return f"Today's layout breaks {counted(broken, 'rule')}. This plan keeps them all."
    return "" if summary.moving.any() else "Nothing needs to move."


def limits(summary: Summary) -> list[str]:
    """Those that the user set."""
    terms, said = summary.result._terms, []
    if terms.max_moves is not None:
        said.append(f"at most {counted(terms.max_moves, 'move')}")
    if terms.move_cost is not None and len(terms.move_cost):
        low, high = terms.move_cost.min().item(), terms.move_cost.max().item()
        least = f"its item's move cost, which is {number_text(low)} to " * (low != high)
        said.append(f"each move must be worth at least {least}{amount_text(high, summary.unit)}")
    if terms.time_limit is not None:
        plural = "s" * (terms.time_limit != 1)
        said.append(f"up to {number_text(terms.time_limit)} second{plural} of search")
    if terms.runs is not None:
        said.append(f"up to {counted(terms.runs, 'run')} of the search")
    if terms.target is not None:
        said.append(f"stop at a {summary.cost_name.lower()} of {number_text(terms.target)}")
    return said


def warnings(summary: Summary) -> list[str]:
    """All that qualifies the result."""
    result = summary.result
    said = [printable(notice) for notice in summary.notices]
    # `remark` and the table of rules say this better, and a search that was cut off follows.
    said = [one for one in said if not one.startswith(("the initial layout br", "the search was"))]
    if not any("floor" in one.lower() for one in said):
        said += _floors_that_touch(summary)
    if result.stop_reason in ("interrupted", "callback"):
        said.append("The search was cut short by hand, so a better layout may well exist.")
    elif result.stop_reason == "time_limit" and not result.runs:
        said.append(
            "The search was cut short by its time limit before it had finished even once, so a "
            "much better layout may exist. Give it more time."
        )
    if summary.moving.sum() > MOST_ORDERED:
        said.append("There are too many moves to put in order.")
    return [_as_sentence(one) for one in dict.fromkeys(said)]


def _as_sentence(text: str) -> str:
    first = text.partition(" ")[0]
    text = text[0].upper() + text[1:] if first.isalpha() else text
    return text if text.endswith(".") else f"{text}."


def _floors_that_touch(summary: Summary) -> list[str]:
    problem = summary.problem
    values = values_named(problem.location_attributes, "floor")
    if values is None and problem._heights is None:
        return []
    floors = problem._heights if values is None else classes(values)[1]
    assert floors is not None
    on = [np.flatnonzero(floors == floor) for floor in np.unique(floors)[:_FLOORS_COMPARED]]
    for lower, upper in zip(on, on[1:], strict=False):  # noqa: RUF007
        lower, upper = lower[:_LOCATIONS_COMPARED], upper[:_LOCATIONS_COMPARED]
        for here, there in np.argwhere(problem._between(lower[:, None], upper) == 0)[:1]:
            return [
                f"{summary.location(lower[here])} and {summary.location(upper[there])} are on "
                "different floors but 0 apart, so this plan takes changing floors to cost nothing."
            ]
    return []
