"""Settles how each instance is searched, and finds every refusal before any time is spent."""

import hashlib
from dataclasses import replace
from typing import Any

from qaprs import _search
from qaprs._errors import Infeasible, InputError
from qaprs._problem import Problem
from qaprs._settings import PAPER_ALGORITHMS, SearchSettings
from qaprs.bench._plan import Instance, Settings

_NO_TIME = 1e-9


def settle(
    instance: Instance,
    problem: Problem,
    settings: Settings,
    algorithms: list[str],
    *,
    initial: object,
    move_cost: object,
) -> tuple[Instance, SearchSettings]:
    """The instance with its start noted, and the settings that all searches of it share."""
    try:
        search = SearchSettings.checked(
            problem,
            "auto",
            time_limit=settings.time_limit,
            runs=settings.runs,
            target=settings.target_for(instance),
            threads=settings.threads,
            initial=initial,
            max_moves=settings.max_moves,
            move_cost=move_cost,
        )
        problem._check_rules()
        _try_each(problem, search, algorithms)
    except InputError as error:
        error.args = (f"On {instance.name}, {error}",)
        raise
    noted = replace(instance, initial=_digest(search.initial), move_cost=_digest(search.move_cost))
    return noted, search


def _try_each(problem: Problem, search: SearchSettings, algorithms: list[str]) -> None:
    """Only the core knows what an algorithm takes, so start each one with no time to search."""
    others = [algo for algo in algorithms if algo not in PAPER_ALGORITHMS]
    one_of_the_papers = [algo for algo in algorithms if algo in PAPER_ALGORITHMS][:1]
    for algo in one_of_the_papers + others:
        try:
            trial = replace(search, algo=algo, threads=1, time_limit=_NO_TIME)
            if _search.run(problem, trial).stop_reason == "interrupted":
                raise KeyboardInterrupt
        except Infeasible:
            continue


def _digest(numbers: Any) -> str | None:
    return None if numbers is None else hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()
