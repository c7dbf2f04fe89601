"""A plan as a workbook, with a sheet for each table."""

import io
from typing import Any

from qaprs._errors import import_extra
from qaprs._present import tables
from qaprs._present.summary import Summary
from qaprs._present.tables import Cell, Percent, Table

_MOST_ROWS = 100_000
_LONGEST_CELL = 32_767


def import_openpyxl() -> Any:
    return import_extra("openpyxl", extra="excel", purpose="Writing a workbook")


def render_workbook(summary: Summary) -> bytes:
    book = import_openpyxl().Workbook(write_only=True)
    others = tables.alternative_layouts(summary, _MOST_ROWS)
    for table in [tables.overview(summary), *tables.plan_tables(summary, _MOST_ROWS), others]:
        if table.rows:
            _fill(book.create_sheet(table.title), table)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    for number, longest in enumerate(table.widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, 100)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    headings = [_cell(sheet, heading) for heading in table.headings]
    for heading in headings:
        heading.font, heading.fill = Font(bold=True), PatternFill("solid", fgColor="DDE2E8")
    sheet.append(headings)
    for row in table.rows:
        sheet.append([_cell(sheet, value) for value in row])
    cut = f"Only the first {_MOST_ROWS:,} rows are here. A .csv file holds the whole layout."
    for remark in filter(None, [table.note, cut * table.left_out]):
        sheet.append([])
        sheet.append([remark])


def _cell(sheet: Any, value: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, Percent):
        cell = WriteOnlyCell(sheet, value / 100)
        cell.number_format = "0.0%"
    elif isinstance(value, str) or (isinstance(value, int) and abs(value) >= 10**15):
        # Left alone, =1+1 would be a formula and #N/A an error, and a long number would be rounded.
        cell = WriteOnlyCell(sheet, str(value)[:_LONGEST_CELL])
        cell.data_type, cell.number_format = "s", "@"
    else:
        return value
    return cell
