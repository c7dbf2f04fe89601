"""Draws quality against time beside the time-to-target curves."""

import math
from collections import defaultdict
from itertools import cycle
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from qaprs._errors import InputError, import_extra
from qaprs._io import check_picture, write_picture
from qaprs.bench._reporting import curves, rows
from qaprs.bench._reporting.formats import printable
from qaprs.bench._reporting.tally import Tally

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
_SHAPES = (("o", "-"), ("s", "--"), ("^", ":"), ("D", "-."))


def draw(tally: Tally, path: Path, target_gap: float | None) -> None:
    check_picture(path)
    matplotlib = import_extra("matplotlib", extra="plot", purpose="Plotting")
    figures = import_extra("matplotlib.figure", extra="plot", purpose="Plotting")
    points = _points(tally)
    if not points:
        raise InputError(f"{tally.path} has no gaps to plot yet.")
    looks = cycle((colour, *shape) for shape in _SHAPES for colour in _COLOURS)
    styles = {
        algo: {"color": colour, "marker": marker, "linestyle": line}
        for algo, (colour, marker, line) in zip(points, looks, strict=False)
    }
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "font.size": 9}):
        figure = figures.Figure(figsize=(11, 4.8 + 0.2 * (len(points) // 6)), layout="constrained")
        left, right = figure.subplots(1, 2)
        handles = _quality(left, tally, points, styles)
        _time_to_target(right, tally, target_gap, styles)
        # Some releases of Matplotlib drop a label that starts with _, so the names go in later.
        labels = [""] * len(points)
        legend = figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)
        front = curves.pareto_front(points)
        for algo, text in zip(points, legend.get_texts(), strict=True):
            text.set_text(printable(algo))
            text.set_fontweight("bold" if algo in front else "normal")
        write_picture(path, figure, dpi=150)


def _points(tally: Tally) -> dict[str, tuple[float, float]]:
    """Each algorithm's seconds and gap for one sample: a run or a trial, as its means are over."""
    samples = defaultdict(list)
    for row in rows.rows(tally, "instance", paper=False):
        if row.mean_gap_percent is not None:
            runs = max(row.runs, 1) if row.mean_over == "runs" else 1
            samples[row.algo].append((row.seconds / runs, row.mean_gap_percent))
    return {
        algo: (fmean(seconds for seconds, _ in pairs), fmean(gap for _, gap in pairs))
        for algo, pairs in samples.items()
    }


def _quality(
    axes: Any, tally: Tally, points: dict[str, tuple[float, float]], styles: dict[str, Any]
) -> list[Any]:
    front = curves.pareto_front(points)
    axes.step(*zip(*map(points.get, front), strict=True), where="post", color="0.75", zorder=1)
    handles = [axes.plot(*point, **styles[algo])[0] for algo, point in points.items()]
    gaps = [gap for _, gap in points.values()]
    free_below, line_height = math.inf, (max(gaps) - min(gaps)) / 22
    for algo in front:  # Below and to the left of a point on the front there is no other.
        if points[algo][1] <= free_below:
            free_below = points[algo][1] - line_height
            beside = {"textcoords": "offset points", "ha": "right", "va": "top"}
            axes.annotate(printable(algo), points[algo], (-5, -3), **beside)
    over_runs = {tally.plan.settings.samples_runs(algo) for algo in points}
    sample = "run or trial" if len(over_runs) > 1 else "run" if True in over_runs else "trial"
    unknown = any(instance.best_known is None for instance in tally.plan.instances)
    times = [max(seconds, 1e-7) for seconds, _ in points.values()]
    _label_times(axes, f"Time per {sample}", min(times) / 3, max(times) * 1.5)
    axes.margins(y=0.1)
    axes.set_ylabel("Mean gap, %" + " (to the best found, where no best is known)" * unknown)
    axes.set_title("Quality against time, with the Pareto front (named in bold)")
    return handles


def _time_to_target(axes: Any, tally: Tally, gap: float | None, styles: dict[str, Any]) -> None:
    targets, description = curves.targets(tally, gap)
    reaching = curves.TimeToTarget(tally, targets)
    seconds = np.geomspace(*reaching.span(), num=600)
    for algo, style in styles.items():
        chance = reaching.chance(algo, seconds)
        axes.plot(seconds, chance, drawstyle="steps-post", **{**style, "marker": ""}, linewidth=1.2)
    _label_times(axes, "Time", seconds[0], seconds[-1])
    axes.set_ylim(-0.02, 1.02)
    axes.set_ylabel("Chance of having reached the target")
    axes.set_title(f"Time to {description}")


def _label_times(axes: Any, label: str, shortest: float, longest: float) -> None:
    axes.set(xscale="log", xlabel=label, xlim=(shortest, longest))
    # The default labels of a log axis are mathtext, which is off so that names stay text.
    axes.xaxis.set_major_formatter(lambda seconds, _: _duration(seconds))
    few_decades = longest / shortest < 100
    axes.xaxis.set_minor_formatter(
        lambda seconds, _: _duration(seconds) if few_decades and f"{seconds:e}"[0] in "25" else ""
    )
    axes.tick_params(axis="x", which="both", pad=3, length=3)
    axes.grid(alpha=0.25)


def _duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if round(seconds / size, 6) >= 1:
            return f"{seconds / size:g} {unit}"
    return f"{seconds * 1e6:g} µs"
