"""A result as a page or a workbook, for the people who will carry it out."""

import os
from collections.abc import Callable
from pathlib import Path

from qaprs import _io
from qaprs._errors import InputError, notice
from qaprs._io.text import file_name
from qaprs._present.budgets import search_budgets
from qaprs._present.page import render_page
from qaprs._present.summary import Style, Summary
from qaprs._present.workbook import import_openpyxl, render_workbook
from qaprs._problem import Problem
from qaprs._result import Result

_RENDERERS = {".html": render_page, ".xlsx": render_workbook}


def write_plan(
    path: str | os.PathLike[str],
    problem: Problem,
    result: Result,
    title: str | None = None,
    unit: str | None = None,
    colour_by: str | None = None,
) -> None:
    """Save a plan, atomically, as a page (.html) or a workbook (.xlsx).

    If the search began from `initial`, the plan compares the result with that, and spends up to 4 s
    on finding what other numbers of moves would save.

    Args:
        title: The plan's heading.
        unit: The unit of the cost, such as "m a week".
        colour_by: A column of the items or of the locations, by which to colour the map.
    """
    check_plan(path)
    summary = Summary.of(problem, result, Style(title, unit, colour_by))
    add_budgets(summary, lambda: False)
    save_plan(path, summary)


def check_plan(path: str | os.PathLike[str]) -> None:
    """Refuse now what would otherwise fail after the work has been done."""
    suffix = Path(file_name(path)).suffix.lower()
    if suffix not in _RENDERERS:
        raise InputError(f"cannot write {path}: a plan's name must end in .html or .xlsx")
    _io.check_writable(path)
    if suffix == ".xlsx":
        import_openpyxl()


def add_budgets(summary: Summary, should_stop: Callable[[], bool]) -> None:
    try:
        summary.budgets.extend(search_budgets(summary, should_stop))
    except InputError as error:
        notice(f"the plan leaves out what fewer moves would save: {error}")


def save_plan(path: str | os.PathLike[str], summary: Summary) -> None:
    _io.write_atomically(path, _RENDERERS[Path(path).suffix.lower()](summary))
