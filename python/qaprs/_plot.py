"""Pictures of a result: how the search converged, and the layout it found."""

import os
import textwrap
from typing import TYPE_CHECKING

import numpy as np

from qaprs import _io
from qaprs._errors import InputError, import_extra
from qaprs._problem import Problem, check_problem
from qaprs._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FLOWS_DRAWN = 25
_MOST_NAMED = 64
_BLUE, _RED, _GREY = "#1f5fa8", "#c8442f", "#777777"


def plot(problem: Problem, result: Result, path: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw the convergence curve and, if there are coordinates, the layout and its heaviest flows.

    Returns the Matplotlib figure, and saves it to `path` (.png, .svg or .pdf) if one is given.
    """
    check_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result, not {type(result).__name__}")
    if path is not None:
        _io.check_picture(path)
    figures = import_extra("matplotlib.figure", extra="plot", purpose="Plotting")
    has_layout = problem.coordinates is not None and problem.n > 0
    figure: Figure = figures.Figure((13, 5.5) if has_layout else (7, 4.5), layout="constrained")
    if has_layout:
        curve, layout = figure.subplots(1, 2, width_ratios=(2, 3))
        _draw_layout(layout, problem, problem._indices(result.permutation, "the result"))
    else:
        curve = figure.subplots()
    _draw_convergence(curve, result)
    title = f"{problem.name}: " if problem.name else ""
    cost = f"{result.cost:,}" if isinstance(result.cost, int) else f"{result.cost:,.12g}"
    figure.suptitle(f"{title}cost {cost} by {result.algo}", parse_math=False)
    if path is not None:
        _io.write_picture(path, figure, dpi=130)
    return figure


def _draw_convergence(axes: "Axes", result: Result) -> None:
    steps = [*result.history, (result.seconds, result.cost)]
    # Improvements crowd into the first moments, so time is logarithmic and cannot start at 0.
    seconds = [max(at, 1e-6) for at, _ in steps]
    costs = [float(cost) for _, cost in steps]
    axes.step(seconds, costs, where="post", color=_BLUE, label="best so far")
    axes.plot(seconds[:-1], costs[:-1], "o", color=_BLUE, markersize=3)
    if result.best_known is not None:
        axes.axhline(result.best_known, color=_GREY, linestyle="--", label="best known")
        axes.legend(frameon=False)
    axes.set(xscale="log", xlabel="seconds", ylabel="cost", title="Convergence")
    axes.set_xlim(min(seconds[0] / 1.5, seconds[-1] / 20), seconds[-1] * 1.5)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 10))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def heaviest_flows(problem: Problem) -> list[tuple[int, int, float]]:
    """Pairs of items with their flow in both directions together, heaviest first."""
    candidates = []
    for item in range(problem.m - 1):
        both = problem.flow[item, item + 1 :].astype(float) + problem.flow[item + 1 :, item]
        for offset in np.argsort(-np.abs(both), kind="stable")[:_FLOWS_DRAWN].tolist():
            if both[offset]:
                candidates.append((item, item + 1 + offset, float(both[offset])))
    return sorted(candidates, key=lambda flow: -abs(flow[2]))[:_FLOWS_DRAWN]


def _draw_layout(axes: "Axes", problem: Problem, permutation: list[int]) -> None:
    assert problem.coordinates is not None
    points = problem.coordinates[permutation]
    flows = heaviest_flows(problem)
    for one, other, amount in reversed(flows):
        share = abs(amount / flows[0][2])
        # Arcs keep apart the flows that run along one row of locations.
        arc = {
            "arrowstyle": "-",
            "connectionstyle": "arc3,rad=0.25",
            "linewidth": 0.6 + 6 * share,
            "alpha": 0.3 + 0.45 * share,
            "color": _BLUE if amount > 0 else _RED,
        }
        axes.annotate("", tuple(points[one]), tuple(points[other]), arrowprops=arc, zorder=1)
    spare = sorted(set(range(problem.n)) - set(permutation))
    axes.scatter(*problem.coordinates[spare].T, marker="s", facecolor="none", edgecolor=_GREY)
    axes.scatter(points[:, 0], points[:, 1], s=12, color="black", zorder=2)
    if problem.m <= _MOST_NAMED:
        _name_items(axes, problem, permutation)
    if problem.locations is not None and problem.n <= _MOST_NAMED:
        for location in spare:
            x, y = problem.coordinates[location]
            name = f"\n({str(problem.locations[location])[:14]})"
            axes.text(x, y, name, ha="center", va="top", size=7, color=_GREY, parse_math=False)
    key = [f"lines: the {len(flows)} heaviest flows"] * bool(flows)
    key += ["red: negative"] * any(amount < 0 for _, _, amount in flows)
    key += ["grey: fixed"] * bool(problem.fixed and problem.m <= _MOST_NAMED)
    key += ["squares: unused"] * bool(spare)
    axes.set(title="Layout", xlabel="; ".join(key), xticks=[], yticks=[])
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.12)
    axes.spines[:].set_color("#dddddd")


def _name_items(axes: "Axes", problem: Problem, permutation: list[int]) -> None:
    assert problem.coordinates is not None
    fixed = problem.fixed
    for index, (item, location) in enumerate(problem._assignment(permutation).items()):
        lines = textwrap.wrap(str(item), 14, max_lines=2, placeholder="...")
        lines += [f"({str(location)[:14]})"] * (problem.locations is not None)
        face = "#dddddd" if index in fixed else "white"
        x, y = problem.coordinates[permutation[index]]
        axes.text(
            x,
            y,
            "\n".join(lines),
            ha="center",
            va="center",
            fontsize=9 if problem.n <= 20 else 7,
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.3", "facecolor": face, "edgecolor": _GREY},
        )
