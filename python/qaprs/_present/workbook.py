"""A plan as a workbook: a sheet for each table, with a filter, and one value in each cell."""

import datetime
import io
from collections.abc import Sequence
from typing import Any

from qaprs._errors import import_extra
from qaprs._io import workbook_names
from qaprs._present import headlines, lists, tables
from qaprs._present.summary import Summary
from qaprs._present.table import Cell, Percent, Table
from qaprs._present.wording import printable

_MOST_ROWS = 200_000
_LONGEST_CELL = 32_767
_WIDEST_COLUMN = 70
_TEXT, _WHOLE, _DECIMAL, _PERCENT, _GENERAL = "@", "#,##0", "#,##0.00", "0.0%", "General"


def import_openpyxl() -> Any:
    return import_extra("openpyxl", extra="excel", purpose="Writing a workbook")


def render_workbook(summary: Summary) -> bytes:
    names = workbook_names(summary.problem, printable)
    every = [
        *tables.findings(summary, _MOST_ROWS, plain=True),
        # Users' scripts read this sheet by its headings, so they stay as they were released.
        lists.by_item(summary, _MOST_ROWS, today="Before", status="Note", names=names),
        lists.by_location(summary, summary.layout, _MOST_ROWS, None),
        tables.budget_moves(summary, _MOST_ROWS),
        tables.alternative_layouts(summary, _MOST_ROWS),
        tables.readings(summary, _MOST_ROWS),
    ]
    every = [table for table in every if table.rows]
    return render(summary.title, _overview(summary, every), every)


def render(title: str, facts: Sequence[tuple[str, Any]], sheets: Sequence[Table]) -> bytes:
    book = import_openpyxl().Workbook(write_only=True)
    book.properties.title, book.properties.creator = title, "qaprs"
    _fill_overview(book.create_sheet("Summary"), facts)
    for table in sheets:
        _fill(book.create_sheet(table.title), table)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _overview(summary: Summary, sheets: Sequence[Table]) -> list[tuple[str, Any]]:
    """It holds the other sheets' notes too, which would get in the way of their filters."""
    problem, result = summary.problem, summary.result
    facts: list[tuple[str, Any]] = [("Title", summary.title), ("Date", datetime.date.today())]
    facts += [("Warning", warning) for warning in headlines.warnings(summary)]
    facts += [("Problem", printable(problem.name or "")), ("Items", problem.m)]
    facts += [("Locations", problem.n - (problem.depot is not None)), ("Unit", summary.unit)]
    for tile in (tile for row in headlines.tiles(summary) for tile in row):
        unit = f" ({tile.unit})" if tile.unit not in ("", summary.unit) else ""
        facts.append((tile.label.removesuffix(" in this plan") + unit, tile.value))
    if summary.start is not None:
        percent = summary.saving(result.cost)[1]
        facts.append(
            (f"{summary.saving_name}, share", None if percent is None else Percent(percent))
        )
        for resource in summary.sized:
            moved = resource.sizes[summary.moving].sum().item()
            facts.append((f"{lists.size_heading(resource)} moved", moved))
    facts += [("Limit", limit) for limit in headlines.limits(summary)]
    facts += [("Today", headlines.remark(summary)), ("How good it is", headlines.verdict(summary))]
    facts += [("Best conceivable", result.bound if summary.quality else None)]
    facts += [("What is measured", headlines.explanation(summary))]
    facts += [("Search", summary.search), ("Stopped", summary.stopped)]
    for table in sheets:
        cut = f"Only the first {_MOST_ROWS:,} rows are here. A .csv file holds the whole layout."
        facts += [
            (f"On the sheet {table.title}", one) for one in (table.note, cut * table.left_out)
        ]
    return [(name, value) for name, value in facts if value not in (None, "")]


def _fill_overview(sheet: Any, facts: Sequence[tuple[str, Any]]) -> None:
    from openpyxl.styles import Alignment, Font

    _begin(sheet, ["Fact", "Value"], [max(len(name) for name, _ in facts), 100], len(facts))
    for name, value in facts:
        form = "d mmmm yyyy" if isinstance(value, datetime.date) else _format([value])
        cells = [_Column(sheet, _TEXT).holding(name), _Column(sheet, form).holding(value)]
        for cell in cells:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
            if name in ("Title", "Warning"):
                cell.font = Font(bold=True, color="A4400B" if name == "Warning" else None)
        sheet.append(cells)


def _fill(sheet: Any, table: Table) -> None:
    _begin(sheet, table.headings, table.widths, len(table.rows))
    columns = [
        _Column(sheet, _GENERAL if heading in table.verbatim else _format(cells))
        for heading, cells in zip(table.headings, zip(*table.rows, strict=True), strict=True)
    ]
    for row in table.rows:
        sheet.append(list(map(_Column.plainly, columns, row)))


def _begin(sheet: Any, headings: Sequence[str], widths: Sequence[int], rows: int) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    for number, width in enumerate(widths, 1):
        # The margin leaves room for the filter's button.
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 5, _WIDEST_COLUMN)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{rows + 1}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    cells = [_Column(sheet, _TEXT).holding(heading) for heading in headings]
    for cell in cells:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE2E8")
    sheet.append(cells)


def _format(cells: Sequence[Cell]) -> str:
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    if any(isinstance(number, Percent) for number in numbers):
        return _PERCENT
    fractions = [abs(number) for number in numbers if number % 1]
    if min(fractions, default=1000) >= 1000:
        return _WHOLE
    return _DECIMAL if min(fractions) >= 0.1 else _GENERAL


class _Column:
    """Styling a cell is slow, and a row is written at once, so two cells serve every row."""

    def __init__(self, sheet: Any, number_format: str) -> None:
        from openpyxl.cell import WriteOnlyCell

        self._text, self._number = WriteOnlyCell(sheet), WriteOnlyCell(sheet)
        self._text.number_format, self._number.number_format = _TEXT, number_format

    def plainly(self, value: Cell) -> Any:
        """Most values need no cell of ours, and are written much faster without."""
        if type(value) is str and value[:1].isalnum() and len(value) < _LONGEST_CELL:
            return value
        return self.holding(value)

    def holding(self, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, str) or (isinstance(value, int) and abs(value) >= 10**15):
            # Left alone, =1+1 would be a formula, #N/A an error, and a long number be rounded.
            self._text.value = str(value)[:_LONGEST_CELL]
            self._text.data_type = "s"
            return self._text
        self._number.value = value / 100 if isinstance(value, Percent) else value
        return self._number
