"""A floor plan as a page, a workbook, a picture or a CAD file."""

import datetime
import io
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from qaprs._errors import import_extra
from qaprs._present import headlines, page, workbook
from qaprs._present.drawing import figure, svg
from qaprs._present.drawing.lettering import text_width
from qaprs._present.floor.drawing import draw_floor
from qaprs._present.floor.outlines import corners, outline
from qaprs._present.floor.report import Layout, Report
from qaprs._present.summary import search_text, stopped_text
from qaprs._present.table import Percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLOWS_ON_THE_PAGE, _FLOWS_IN_THE_WORKBOOK, _MOST_ALTERNATIVES = 12, 5000, 10
# A cell can hold tabs and line breaks, but no other control characters.
_ILLEGAL = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]")
_LAYERS = {"OUTLINE": 7, "BLOCKED": 8, "ROOMS": 5, "FIXED": 4, "DOORS": 3, "NAMES": 7}


def _compared(report: Report) -> list[Layout]:
    return [*filter(None, [report.before]), report.after]


def render_page(report: Report) -> bytes:
    others = report.alternatives[:_MOST_ALTERNATIVES]
    drawings = [draw_floor(report, layouts) for layouts in (_compared(report), others) if layouts]
    tables = [
        report.flow_table(_FLOWS_ON_THE_PAGE),
        report.rule_table(),
        report.alternative_table(),
        report.room_table(),
    ]
    return page.render(
        "floor.html",
        report=report,
        date=headlines.date_text(datetime.date.today()),
        drawings=[(each, svg.printing(each, 200, has_tables=False)) for each in drawings],
        tables=[table for table in tables if table.rows],
        search=search_text(report.result),
        stopped=stopped_text(report.result),
    )


def render_workbook(report: Report) -> bytes:
    problem, (saving, percent) = report.problem, report.saving
    facts: list[tuple[str, Any]] = [("Title", report.title), ("Date", datetime.date.today())]
    facts += [("Warning", _ILLEGAL.sub("?", warning)) for warning in report.warnings]
    facts += [
        ("Rooms", len(report.names)),
        ("Unit", report.unit or None),
        ("Cost", report.after.cost),
    ]
    if report.before:
        facts += [
            ("Cost today", report.before.cost),
            ("Saving", saving),
            ("Saving, share", Percent(percent or 0)),
        ]
    if not problem._is_row:
        facts += [("Floor", problem.floor_area), ("Spare floor", report.spare)]
    facts += [("Distances", f"{problem._metric}, between the rooms' centres")]
    facts += [("Search", search_text(report.result)), ("Stopped", stopped_text(report.result))]
    names = [_ILLEGAL.sub("?", str(room)) for room in problem.rooms]
    layouts = [
        report.after,
        *filter(None, [report.before]),
        *report.alternatives[:_MOST_ALTERNATIVES],
    ]
    tables = [report.room_table(layout, names) for layout in layouts]
    tables[1:1] = (
        report.flow_table(_FLOWS_IN_THE_WORKBOOK),
        report.rule_table(),
        report.alternative_table(),
    )
    return workbook.render(
        report.title,
        [fact for fact in facts if fact[1] is not None],
        [each for each in tables if each.rows],
    )


def draw(report: Report) -> "Figure":
    return figure.draw_alone(draw_floor(report, _compared(report)), report.title)


def import_ezdxf() -> Any:
    return import_extra("ezdxf", extra="dxf", purpose="Writing a .dxf file")


def render_dxf(report: Report) -> bytes:
    """In the problem's own units, which the file leaves unnamed."""
    problem, layout, document = report.problem, report.after, import_ezdxf().new(units=0)
    from ezdxf.enums import TextEntityAlignment

    for name, colour in _LAYERS.items():
        document.layers.add(name, color=colour)
    space, walls = document.modelspace(), problem._outline
    polygons = [("BLOCKED", corners(each)) for each in problem._blocked]
    polygons += (
        []
        if walls is None
        else [("OUTLINE", walls[: -1 if (walls[0] == walls[-1]).all() else None])]
    )
    usual = float(np.sqrt(layout.areas.mean())) / 10
    for at, name in enumerate(report.names):
        width, height = layout.rectangles[at, 2:]
        if layout.areas[at]:
            polygons.append(
                ("FIXED" if at in problem._fixed else "ROOMS", outline(layout.pieces[at]))
            )
        elif width or height:
            space.add_line(*corners(layout.rectangles[at])[::2], dxfattribs={"layer": "DOORS"})
        else:
            space.add_circle(layout.centres[at], usual, dxfattribs={"layer": "DOORS"})
        turned, length = height > 1.5 * width, text_width(name, 1.4) or 1
        size = (
            min(usual, 0.9 * (height if turned else width) / length, 0.6 * min(width, height))
            or usual
        )
        # Two percent signs would begin a control code.
        text = space.add_text(
            name.replace("%%", "%%%%%%"),
            height=size,
            rotation=90 * turned,
            dxfattribs={"layer": "NAMES"},
        )
        text.set_placement(layout.centres[at], align=TextEntityAlignment.MIDDLE_CENTER)
    for layer, points in polygons:
        space.add_lwpolyline(points.tolist(), close=True, dxfattribs={"layer": layer})
    ends = np.concatenate([points for _, points in polygons])
    document.set_modelspace_vport(
        1.2 * float(np.ptp(ends, axis=0).max()), (ends.min(axis=0) + ends.max(axis=0)) / 2
    )
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode()
