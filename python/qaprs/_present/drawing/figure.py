"""A result as a Matplotlib figure: the layout, and beneath it how the search converged."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from qaprs._errors import import_extra
from qaprs._present.drawing import scene as look
from qaprs._present.drawing.lettering import text_width
from qaprs._present.drawing.maps import draw_map
from qaprs._present.drawing.scene import Drawing, Lines, Picture, Rectangle, Scene, Swatch
from qaprs._present.drawing.sites import sites_of
from qaprs._present.summary import Summary
from qaprs._present.wording import printable
from qaprs._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DPI = 130

# Lengths are in a scene's pixels.
_PER_INCH = 96
_MARGIN, _HEADING, _KEY_ROW, _CURVE = 20, 70, 20, 180
_NARROWEST, _WIDEST, _LONGEST = 760, 1900, 6000
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def draw(summary: Summary, *, compare: bool) -> "Figure":
    """The curve is the figure's first axes. `compare` draws the initial layout as well."""
    figures = import_extra("matplotlib.figure", extra="plot", purpose="Plotting")
    problem, result = summary.problem, summary.result
    figure: Figure = figures.Figure((7, 4.5))
    curve = figure.add_subplot()
    _draw_convergence(curve, result)
    cost = f"{result.cost:,}" if isinstance(result.cost, int) else f"{result.cost:,.12g}"
    name = f"{printable(problem.name)}: " if problem.name else ""
    name = f"{summary.title}: " if summary.style.title else name
    cost = f"{cost} {summary.unit}".rstrip()
    title = figure.suptitle(f"{name}cost {cost} by {result.algo}", parse_math=False)
    sites = sites_of(problem) if problem.m else None
    # Bare numbers in an arrangement that means little would tell nothing.
    if sites is None or not (sites.faithful or summary.labelled or summary.shared):
        curve.set_title("Convergence")
        figure.set_layout_engine("constrained")
        return figure
    _draw_scenes(figure, draw_map(summary, sites, compare=compare), _CURVE)
    width, height = figure.get_size_inches() * _PER_INCH
    title.set_y(1 - 14 / height)
    left = 100 + (width - min(width, 1100)) / 2
    curve.set_position(
        (left / width, 48 / height, 1 - (2 * left - 70) / width, (_CURVE - 72) / height)
    )
    return figure


def draw_alone(drawing: Drawing, title: str) -> "Figure":
    figure: Figure = import_extra("matplotlib.figure", extra="plot", purpose="Plotting").Figure()
    _draw_scenes(figure, drawing, _MARGIN // 2)
    figure.suptitle(title, y=1 - 14 / _PER_INCH / figure.get_figheight(), parse_math=False)
    return figure


def _draw_convergence(axes: "Axes", result: Result) -> None:
    steps = [*result.history, (result.seconds, result.cost)]
    # Improvements crowd into the first moments, so time is logarithmic and cannot start at 0.
    seconds = [max(at, 1e-6) for at, _ in steps]
    costs = [float(cost) for _, cost in steps]
    axes.step(seconds, costs, where="post", color=look.POSITIVE, label="best so far")
    if len(steps) <= 500:
        axes.plot(seconds[:-1], costs[:-1], "o", color=look.POSITIVE, markersize=3)
    if result.best_known is not None:
        axes.axhline(result.best_known, color=look.MUTED, linestyle="--", label="best known")
        axes.legend(frameon=False)
    axes.set(xscale="log", xlabel="seconds", ylabel="cost")
    axes.set_xlim(min(seconds[0] / 1.5, seconds[-1] / 20), seconds[-1] * 1.5)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(labelsize=9)
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 8))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_scenes(figure: "Figure", drawing: Drawing, beneath: int) -> None:
    """Side by side if they fit, else one above another. It sizes the figure, with room beneath."""
    count, (width, height) = len(drawing.scenes), drawing.bounds[2:]
    zoom = min(max(1, min(1.5, 600 / width, 560 / height)), _LONGEST / max(width, height))
    width, height = width * zoom, height * zoom
    columns = count if count * width <= _WIDEST else 1
    across, down = width + _MARGIN, height + 2 * _MARGIN
    full_width = max(_NARROWEST, columns * across + _MARGIN)
    rows = _key_rows(drawing, full_width - 2 * _MARGIN)
    for note in textwrap.wrap(" ".join(drawing.notes), int(full_width / 6.8)):
        rows.append([(note, None)])
    below = beneath + _KEY_ROW * len(rows)
    full_height = _HEADING + count // columns * down - 2 * _MARGIN + below
    figure.set_size_inches(full_width / _PER_INCH, full_height / _PER_INCH)
    for number, row in enumerate(rows, 1):
        _draw_key_row(figure, row, below - number * _KEY_ROW + 4)
    for index, scene in enumerate(drawing.scenes):
        row_number, column = divmod(index, columns)
        left = (full_width - columns * across + _MARGIN) / 2 + column * across
        bottom = full_height - _HEADING - row_number * down - height
        place = (left / full_width, bottom / full_height, width / full_width, height / full_height)
        axes = figure.add_axes(place)
        axes.set_axis_off()
        axes.set_title(scene.title, size=11, weight="bold", pad=4, parse_math=False)
        _draw_scene(axes, drawing, scene, zoom * 72 / _PER_INCH)


def _entry_width(label: str, swatch: Swatch | None) -> float:
    return text_width(label, 11) + 12 + 24 * (swatch is not None)


def _key_rows(drawing: Drawing, width: float) -> list[list[tuple[str, Swatch | None]]]:
    rows: list[list[tuple[str, Swatch | None]]] = []
    for heading, swatches in drawing.key.items():
        rows.append([(f"{heading}:", None)] * bool(heading))
        for swatch in swatches:
            entry = swatch.label, swatch
            if sum(_entry_width(*one) for one in [*rows[-1], entry]) > width:
                rows.append([])
            rows[-1].append(entry)
    return [row for row in rows if row]


def _draw_key_row(figure: "Figure", row: Sequence[tuple[str, Swatch | None]], y: float) -> None:
    from matplotlib import lines, patches, transforms

    pixels = transforms.Affine2D().scale(1 / _PER_INCH) + figure.dpi_scale_trans
    x = (figure.get_figwidth() * _PER_INCH - sum(_entry_width(*entry) for entry in row)) / 2
    for label, swatch in row:
        if swatch:
            style: dict[str, Any] = {"transform": pixels}
            style["ls"] = "--" if swatch.shape in ("dashed", "move") else "-"
            if swatch.shape in ("flow", "move"):
                figure.add_artist(lines.Line2D([x, x + 19], [y, y], color=swatch.colour, **style))
            else:
                style |= {"facecolor": swatch.colour, "edgecolor": swatch.outline}
                figure.add_artist(patches.Rectangle((x, y - 5), 19, 11, **style))
        style = {"size": 8.5, "color": look.MUTED, "va": "center", "parse_math": False}
        figure.text(x + 24 * (swatch is not None), y, label, transform=pixels, **style)
        x += _entry_width(label, swatch)


def _draw_scene(axes: "Axes", drawing: Drawing, scene: Scene, points: float) -> None:
    """The axes keep the problem's own coordinates. `points` is the size of a pixel."""
    from matplotlib import collections, colors, patches, text, transforms

    scale = drawing.scale
    pixels = transforms.Affine2D().scale(*(1 / scale)) + axes.transData
    shapes = ((figure.kind, shape) for figure in scene.figures for shape in figure.shapes)
    for depth, (kind, shape) in enumerate(shapes):
        style: dict[str, Any] = {"zorder": depth}
        if isinstance(shape, Rectangle | Lines):
            style |= {"transform": pixels, "linewidth": shape.width * points}
            style["linestyle"] = "--" if shape.dashed else "-"
        if isinstance(shape, Rectangle):
            style |= {"facecolor": colors.to_rgba(shape.fill, shape.opacity), "ec": shape.outline}
            style["boxstyle"] = (
                f"round,pad=0,rounding_size={min(shape.radius, *shape.frame[2:] / 2)}"
            )
            x, y, width, height = shape.frame
            axes.add_artist(patches.FancyBboxPatch((x, y), width, height, **style))
        elif isinstance(shape, Lines):
            kind_of = collections.LineCollection if shape.width else collections.PolyCollection
            style |= {"color": shape.colour, "alpha": shape.opacity}
            axes.add_collection(kind_of(list(shape.lines), **style), autolim=False)
        elif isinstance(shape, Picture):
            palette = np.vstack([np.zeros(4), colors.to_rgba_array(list(shape.colours))])
            (left, top), (right, bottom) = np.cumsum(shape.frame.reshape(2, 2), axis=0) / scale
            image = (255 * palette).astype(np.uint8)[shape.pixels]
            axes.imshow(image, extent=(left, right, bottom, top), aspect="auto", **style)
        else:
            style |= {"size": shape.size * points, "color": shape.colour, "parse_math": False}
            style |= {
                "ha": _ALIGNMENTS[shape.anchor],
                "va": "center",
                "rotation": 90 * shape.turned,
            }
            style |= {"weight": "bold" if shape.bold else "normal", "transform": axes.transData}
            # The axes' own texts are those of the boxes.
            owner = axes if kind.startswith("box") else axes.figure
            owner.add_artist(text.Text(shape.x / scale[0], shape.y / scale[1], shape.text, **style))
    (left, top), (right, bottom) = np.cumsum(drawing.bounds.reshape(2, 2), axis=0) / scale
    axes.set(xlim=(left, right), ylim=(bottom, top))
