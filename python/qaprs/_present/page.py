"""A plan as one page that needs no other file and no network. Its script only adds the search."""

import datetime
from importlib.resources import files
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._present import headlines, lists, tables
from qaprs._present.drawing import scene, svg
from qaprs._present.drawing.maps import draw_map
from qaprs._present.drawing.scene import Drawing
from qaprs._present.drawing.sites import sites_of
from qaprs._present.summary import Summary
from qaprs._present.table import Percent, Table
from qaprs._present.wording import number_text, printable

# A longer table is not printed, and the script shows it a part at a time.
_MOST_PRINTED, _ROWS_AT_ONCE = 600, 100
_MOST_SEARCHED = 150_000
_NAMES_LISTED = 64
# On paper, in CSS pixels.
_ROW_HEIGHT, _FIRST_SHEET_FULL = 20, 680


def render(template: str, **content: Any) -> bytes:
    import jinja2

    folder = files(__package__) / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number_text,
        printable=printable,
        px=lambda value: f"{value:.1f}".removesuffix(".0"),
        path_data=svg.path_data,
        data_url=svg.data_url,
        type_name=lambda value: type(value).__name__,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.tests["percent"] = lambda cell: isinstance(cell, Percent)
    content |= {"most_printed": _MOST_PRINTED, "rows_at_once": _ROWS_AT_ONCE}
    page = environment.get_template(template).render(content, look=scene, version=_native.VERSION)
    return page.encode()


def render_page(summary: Summary) -> bytes:
    problem = summary.problem
    drawing = draw_map(summary, sites_of(problem)) if problem.m else None
    searchable = 0 < problem.m <= _MOST_SEARCHED and problem.n <= _MOST_SEARCHED
    most = _MOST_SEARCHED if searchable else _ROWS_AT_ONCE
    findings = tables.findings(summary, most)
    both = (
        lists.by_item(summary, most),
        lists.by_location(summary, summary.layout, most, _NAMES_LISTED),
    )
    taken, short = _height_of_headlines(summary), list[Table]()
    for table in findings:
        filled = taken + sum(_ROW_HEIGHT * (len(one.rows) + 4) for one in short)
        if table.title != "Moves" and len(table.rows) <= 30 and filled < _FIRST_SHEET_FULL:
            short.append(table)
    printing = drawing and svg.printing(drawing, taken, has_tables=bool(short))
    return render(
        "plan.html",
        summary=summary,
        headlines=headlines,
        date=headlines.date_text(datetime.date.today()),
        drawing=drawing,
        printing=printing,
        printed_first=short if printing and printing.is_tall else [],
        findings=findings,
        lists=dict(zip(("By item", "By location"), both, strict=True)),
        data=_data(summary, drawing, findings, *both) if searchable and drawing else None,
    )


def _height_of_headlines(summary: Summary) -> int:
    """On paper, roughly."""
    said = [*headlines.warnings(summary), *filter(None, [headlines.remark(summary)])]
    lines = 5 + 4 * len(headlines.tiles(summary)) + sum(2 + len(one) // 100 for one in said)
    return _ROW_HEIGHT * lines


def _data(
    summary: Summary, drawing: Drawing, findings: list[Table], items: Table, locations: Table
) -> dict[str, Any]:
    """For the script, in which items and locations go by their rows in the lists."""
    searched = [one for one in findings if one.title == "Moves" or len(one.rows) > _MOST_PRINTED]
    rows = np.argsort(summary.location_order)
    spots = drawing.spots[summary.location_order] - drawing.bounds[:2]
    layouts = {id(one.layout): one.layout for one in drawing.scenes}
    return {
        "tables": {table.title: table.texts for table in (*searched, items, locations)},
        "itemHeadings": items.headings,
        "locationHeadings": locations.headings,
        "ownLocationHeadings": list(locations.verbatim),
        "spots": spots.round(1).ravel().tolist(),
        "spotSize": drawing.spot_size.round(2).tolist(),
        "layouts": [rows[layout[summary.item_order]].tolist() for layout in layouts.values()],
        "sceneLayouts": [list(layouts).index(id(one.layout)) for one in drawing.scenes],
        "rowsAtOnce": _ROWS_AT_ONCE,
        "mostPrinted": _MOST_PRINTED,
    }
