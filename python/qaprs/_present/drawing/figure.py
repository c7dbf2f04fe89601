"""A result as a Matplotlib figure: the layout, and beneath it how the search converged."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from qaprs._errors import import_extra
from qaprs._present.drawing import scene as look
from qaprs._present.drawing.heat import HeatMap, heat_maps
from qaprs._present.drawing.scene import Scene
from qaprs._present.drawing.sites import MOST_BOXES, Sites, sites_of
from qaprs._present.summary import Summary
from qaprs._present.wording import printable
from qaprs._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DPI = 130

# Lengths are in a scene's pixels.
_PER_INCH = 96
_MARGIN, _HEADING, _KEY, _CURVE = 20, 70, 50, 170
_NARROWEST, _WIDEST, _LONGEST = 760, 1900, 6000
_HEAT_SIDE = 440
_KINDS = {"moves": "Amber: moves.", "fixed": "Grey: fixed.", "unused": "Dashed: unused."}


def draw(summary: Summary, *, compare: bool) -> "Figure":
    """The curve is the figure's first axes. `compare` draws the initial layout as well."""
    figures = import_extra("matplotlib.figure", extra="plot", purpose="Plotting")
    problem, result = summary.problem, summary.result
    figure: Figure = figures.Figure((7, 4.5))
    curve = figure.add_subplot()
    _draw_convergence(curve, result)
    cost = f"{result.cost:,}" if isinstance(result.cost, int) else f"{result.cost:,.12g}"
    name = f"{printable(problem.name)}: " if problem.name else ""
    title = figure.suptitle(f"{name}cost {cost} by {result.algo}", parse_math=False)
    sites = sites_of(problem) if problem.m else None
    # Bare numbers in an arrangement that means little would tell nothing.
    if sites is None or not (sites.faithful or summary.labelled or summary.shared):
        curve.set_title("Convergence")
        figure.set_layout_engine("constrained")
        return figure
    if problem.n > MOST_BOXES:
        _draw_heat_maps(figure, heat_maps(summary, sites), sites)
    else:
        _draw_scenes(figure, summary, sites, compare)
    width, height = figure.get_size_inches() * _PER_INCH
    title.set_y(1 - 14 / height)
    left = 100 + (width - min(width, 1100)) / 2
    curve.set_position(
        (left / width, 48 / height, 1 - (2 * left - 70) / width, (_CURVE - 62) / height)
    )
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


def _panels(figure: "Figure", count: int, width: float, height: float, key: str) -> list["Axes"]:
    """Sizes the figure for so many drawings: side by side if they fit, else one above another."""
    columns = count if count * width <= _WIDEST else 1
    across, down = width + _MARGIN, height + 2 * _MARGIN
    full_width = max(_NARROWEST, columns * across + _MARGIN)
    full_height = _HEADING + count // columns * down - 2 * _MARGIN + _KEY + _CURVE
    figure.set_size_inches(full_width / _PER_INCH, full_height / _PER_INCH)
    lines = textwrap.fill(key, int(full_width / 6.8))
    at = (_CURVE + _KEY - 8) / full_height
    figure.text(0.5, at, lines, ha="center", va="top", size=8.5, color=look.MUTED)
    panels = []
    for row, column in (divmod(index, columns) for index in range(count)):
        left = (full_width - columns * across + _MARGIN) / 2 + column * across
        bottom = full_height - _HEADING - row * down - height
        place = (left / full_width, bottom / full_height, width / full_width, height / full_height)
        panels.append(figure.add_axes(place))
        panels[-1].set_axis_off()
    return panels


def _draw_scenes(figure: "Figure", summary: Summary, sites: Sites, compare: bool) -> None:
    layouts = summary.compared_layouts if compare else {"Layout": summary.layout}
    drawn = look.scenes(summary, sites, list(layouts.values()), numbered=compare)
    kinds, notes = look.key(drawn)
    width, height = drawn[0].bounds[2:]
    zoom = min(max(1, min(1.5, 720 / width, 560 / height)), _LONGEST / max(width, height))
    key = " ".join([*map(_KINDS.__getitem__, kinds), *notes])
    panels = _panels(figure, len(drawn), width * zoom, height * zoom, key)
    for axes, title, scene in zip(panels, layouts, drawn, strict=True):
        axes.set_title(title, size=11, weight="bold", pad=4)
        _draw_scene(axes, scene, zoom * 72 / _PER_INCH)


def _draw_scene(axes: "Axes", scene: Scene, points: float) -> None:
    """The axes keep the problem's own coordinates. `points` is the size of a pixel."""
    from matplotlib.colors import to_rgba
    from matplotlib.patches import FancyBboxPatch, Polygon
    from matplotlib.transforms import Affine2D

    (left, top), (right, bottom) = np.cumsum(scene.bounds.reshape(2, 2), axis=0) / scene.scale
    axes.set(xlim=(left, right), ylim=(bottom, top))
    pixels = Affine2D().scale(*(1 / scene.scale)) + axes.transData

    def rectangle(corner: Any, size: Any, **style: Any) -> None:
        shape = "round,pad=0,rounding_size=4"
        axes.add_artist(
            FancyBboxPatch(corner, size[0], size[1], boxstyle=shape, transform=pixels, **style)
        )

    def text(x: float, y: float, words: str, size: float, **style: Any) -> None:
        x, y = np.array([x, y]) / scene.scale
        axes.text(x, y, words, size=size * points, va="center", parse_math=False, zorder=4, **style)

    for title, frame in scene.panels:
        rectangle(frame[:2], frame[2:], facecolor=look.PANEL, edgecolor="#dde2e8", zorder=0)
        if title:
            text(frame[0] + 10, frame[1] + 13, title, 11, color=look.MUTED, weight="bold")
    for arrow in scene.arrows:
        colour = look.NEGATIVE if arrow.amount < 0 else look.POSITIVE
        ink: dict[str, Any] = {"color": colour, "alpha": arrow.opacity, "transform": pixels}
        axes.plot(*arrow.line.T, linewidth=arrow.width * points, solid_capstyle="butt", **ink)
        for head in arrow.heads:
            axes.add_artist(Polygon(head, linewidth=0, zorder=2, **ink))
    for box in scene.boxes:
        fill, outline = look.BOX_COLOURS[box.kind]
        face = to_rgba(fill, look.BOX_OPACITY)
        dashes = "--" if box.kind == "unused" else "-"
        corner = box.centre - scene.box_size / 2
        rectangle(corner, scene.box_size, facecolor=face, edgecolor=outline, ls=dashes, zorder=3)
        for y, line in box.placed_lines(scene.box_size[1]):
            text(box.centre[0], y, line.text, line.size, color=line.colour, ha="center")


def _draw_heat_maps(figure: "Figure", maps: list[HeatMap], sites: Sites) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    rows, columns = maps[0].values.shape
    height = _HEAT_SIDE * float(np.clip(rows / columns, 0.25, 1.4))
    panels = _panels(figure, len(maps), _HEAT_SIDE, height + 60, sites.note)
    for axes, heat in zip(panels, maps, strict=True):
        axes.set_title(heat.title, size=11, weight="bold", pad=4)
        picture = axes.inset_axes((0, 60 / (height + 60), 1, height / (height + 60)))
        picture.set_axis_off()
        colours = LinearSegmentedColormap.from_list(heat.title, heat.colours)
        image = picture.imshow(heat.values, colours, vmin=heat.low, vmax=heat.high)
        ramp = axes.inset_axes((0.1, 40 / (height + 60), 0.8, 9 / (height + 60)))
        figure.colorbar(image, ramp, orientation="horizontal", label=heat.meaning)
        ramp.tick_params(labelsize=9)
