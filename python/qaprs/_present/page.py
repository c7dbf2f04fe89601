"""A plan as one page that needs no other file, no network and no script."""

import base64
import struct
import zlib
from importlib.resources import files
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._input.wording import counted
from qaprs._present import tables
from qaprs._present.drawing import scene
from qaprs._present.drawing.heat import HeatMap, heat_maps
from qaprs._present.drawing.sites import MOST_BOXES, sites_of
from qaprs._present.flows import Floats
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text, printable

_MOST_ROWS = 1000


def render_page(summary: Summary) -> bytes:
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
        cell=tables.cell_text, number=number_text, count=counted, points=_points, png=_png
    )
    environment.tests["percent"] = lambda cell: isinstance(cell, tables.Percent)
    environment.tests["long"] = lambda table: len(table.rows) > 30
    page = environment.get_template("plan.html").render(
        summary=summary,
        name=printable(summary.problem.name or ""),
        tables=tables.plan_tables(summary, _MOST_ROWS),
        colours=scene,
        version=_native.VERSION,
        **_pictures(summary),
    )
    return page.encode()


def _pictures(summary: Summary) -> dict[str, Any]:
    pictures: dict[str, Any] = {"scenes": {}, "maps": [], "kinds": [], "notes": []}
    if not summary.problem.m:
        return pictures
    sites = sites_of(summary.problem)
    if summary.problem.n > MOST_BOXES:
        return pictures | {"maps": heat_maps(summary, sites), "notes": [sites.note]}
    layouts = summary.compared_layouts
    drawn = scene.scenes(summary, sites, list(layouts.values()))
    kinds, notes = scene.key(drawn)
    return pictures | {
        "scenes": dict(zip(layouts, drawn, strict=True)),
        "kinds": kinds,
        "notes": notes,
    }


def _points(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())


def _png(heat: HeatMap) -> str:
    """As a data URL. Pillow would do, but only the `plot` extra brings it."""
    pixels = heat.pixels()
    height, width, _ = pixels.shape
    # Each row begins with the number of its filter, here none.
    rows = np.insert(pixels.reshape(height, -1), 0, 0, axis=1)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    data = b"\x89PNG\r\n\x1a\n"
    for chunk in (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND"):
        data += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return f"data:image/png;base64,{base64.b64encode(data).decode()}"
