"""A result as a page or a workbook, for the people who will carry it out."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import cast

from qaprs import _io
from qaprs._errors import InputError, notice
from qaprs._floors import FloorResult
from qaprs._io.text import file_name
from qaprs._present.budgets import search_budgets
from qaprs._present.drawing.figure import DPI
from qaprs._present.floor import files as floor_files
from qaprs._present.floor.report import Report
from qaprs._present.page import render_page
from qaprs._present.summary import Style, Summary
from qaprs._present.workbook import import_openpyxl, render_workbook
from qaprs._problem import FloorProblem, Problem
from qaprs._result import Result

_RENDERERS = {".html": render_page, ".xlsx": render_workbook}
_FLOOR_RENDERERS = {
    ".html": floor_files.render_page,
    ".xlsx": floor_files.render_workbook,
    ".dxf": floor_files.render_dxf,
}


def write_plan(
    path: str | os.PathLike[str],
    problem: Problem | FloorProblem,
    result: Result,
    title: str | None = None,
    unit: str | None = None,
    colour_by: str | None = None,
) -> None:
    """Save a plan, atomically, as a page (.html) or a workbook (.xlsx).

    If the search began from `initial`, the plan compares the result with that, and spends up to 4 s
    on finding what other numbers of moves would save. A floor plan may also be saved as its
    drawing alone (.svg, .png or .pdf), or for a CAD program (.dxf).

    Args:
        title: The plan's heading.
        unit: The unit of the cost, such as "m a week".
        colour_by: A column of the items or of the locations, by which to colour the map.
    """
    if isinstance(problem, FloorProblem):
        check_floor_plan(path)
        save_floor_plan(
            path, Report(problem, cast(FloorResult, result), Style(title, unit, colour_by))
        )
        return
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


def check_floor_plan(path: str | os.PathLike[str]) -> None:
    suffix = Path(file_name(path)).suffix.lower()
    if suffix in (".svg", ".png", ".pdf"):
        _io.check_picture(path)
    elif suffix == ".dxf":
        _io.check_writable(path)
        floor_files.import_ezdxf()
    elif suffix in _RENDERERS:
        check_plan(path)
    else:
        raise InputError(
            f"cannot write {path}: a floor plan's name must end in .html, .xlsx, .svg, .png, .pdf "
            "or .dxf, and that of its layout in .csv or .json"
        )


def save_floor_plan(path: str | os.PathLike[str], report: Report) -> None:
    if render := _FLOOR_RENDERERS.get(Path(path).suffix.lower()):
        _io.write_atomically(path, render(report))
    else:
        _io.write_picture(path, floor_files.draw(report), dpi=DPI)
