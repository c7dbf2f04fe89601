"""Two matched graphs as a figure: one on top of the other, and how sure the pairs are."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from qaprs._errors import import_extra
from qaprs._present.drawing.embedding import embed
from qaprs._present.flows import Floats, Indices
from qaprs._present.wording import printable
from qaprs._problem.graphs import Graph, GraphPair

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With more pairs a drawing of nodes and links is a blot, and the two matrices are shown instead.
_MOST_DRAWN, _MOST_NAMED, _MOST_DOTS = 150, 45, 30_000
_COLOURS = ("#4d4d4d", "#e08214", "#2b83ba")
_SCALE = "viridis_r"


def draw(pair: GraphPair, partners: Indices, confidence: Floats, score: float) -> "Figure":
    figures = import_extra("matplotlib.figure", extra="plot", purpose="Plotting")
    figure: Figure = figures.Figure((12, 7), layout="constrained")
    both, ranking = figure.subplots(1, 2, width_ratios=(2.2, 1))
    matched = np.flatnonzero(partners >= 0)
    matched = matched[np.argsort(-confidence[matched], kind="stable")]
    first, second = _cells(pair.a, matched), _cells(pair.b, partners[matched])
    kinds = np.intersect1d(first, second), np.setdiff1d(first, second), np.setdiff1d(second, first)
    names = [printable(Path(graph[0].name).name) for graph in (pair.a, pair.b)]
    titles = ("in both", f"only in {names[0]}", f"only in {names[1]}")
    edges = [np.column_stack(np.divmod(cells, len(matched))) for cells in kinds]
    if len(matched) <= _MOST_DRAWN:
        points = _draw_links(both, edges, confidence[matched])
        for node, point in zip(matched.tolist(), points, strict=True):
            if len(matched) <= _MOST_NAMED:
                labels = pair.sides.left.label(node), pair.sides.right.label(int(partners[node]))
                text = "\n".join(printable(label)[:16] for label in labels)
                both.annotate(
                    text,
                    point,
                    (7, 0),
                    textcoords="offset points",
                    va="center",
                    size=7,
                    parse_math=False,
                )
    else:
        _draw_matrix(both, edges, len(matched))
    handles = [both.plot([], [], color=colour)[0] for colour in _COLOURS]
    legend = figure.legend(
        handles,
        [f"Edge {title}" for title in titles],
        loc="outside lower left",
        ncols=3,
        frameon=False,
    )
    for entry in legend.get_texts():
        entry.set_parse_math(False)
    ranks = np.unique(np.linspace(0, len(matched) - 1, 2000).astype(np.intp))
    sure = confidence[matched[ranks]]
    ranking.scatter(ranks + 1, sure, 14, sure, cmap=_SCALE, vmin=0, vmax=1)
    ranking.set(xlabel="Pairs, the surest first", ylabel="Confidence", ylim=(-0.02, 1.02))
    ranking.spines[["top", "right"]].set_visible(False)
    figure.suptitle(
        f"{names[0]} and {names[1]}: {len(matched):,} pairs, score {score:,.12g}", parse_math=False
    )
    return figure


def _cells(layers: list[Graph], nodes: Indices) -> Indices:
    """The entries among some nodes in any layer, as flat indices in the order of those nodes."""
    rank = np.full(layers[0].nodes.size, -1)
    rank[nodes] = np.arange(len(nodes))
    ends = np.hstack([rank[np.array(layer.matrix.entries()[:2])] for layer in layers])
    tails, heads = ends[:, (ends >= 0).all(axis=0)]
    return np.unique(tails * len(nodes) + heads)


def _draw_links(axes: "Axes", edges: list[Any], confidence: Floats) -> Floats:
    size = len(confidence)
    hops = np.where(np.eye(size), 0.0, np.inf)
    for tails, heads in (each[each[:, 0] != each[:, 1]].T for each in edges):
        hops[tails, heads] = hops[heads, tails] = 1
    for via in range(size):
        hops = np.minimum(hops, hops[:, via, None] + hops[via])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    points = embed(size, hops.__getitem__)[0] if size > 2 else np.eye(size, 2)
    for each, colour in zip(edges, _COLOURS, strict=True):
        ends = points[np.unique(np.sort(each), axis=0)]
        broken = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        axes.plot(*broken.T, color=colour, linewidth=min(1.2, 40 / size), alpha=0.7, zorder=1)
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=70,
        c=confidence,
        cmap=_SCALE,
        vmin=0,
        vmax=1,
        edgecolors="k",
        linewidths=0.5,
        zorder=2,
    )
    axes.set_axis_off()
    return points


def _draw_matrix(axes: "Axes", edges: list[Any], size: int) -> None:
    step = sum(map(len, edges)) // _MOST_DOTS + 1
    random = np.random.default_rng(0)
    shown = [each[random.random(len(each)) * step < 1] for each in edges]
    colours = np.repeat(_COLOURS, list(map(len, shown)))
    # In a random order, so that no colour hides the others.
    order = random.permutation(len(colours))
    tails, heads = np.concatenate(shown)[order].T
    axes.scatter(
        heads,
        tails,
        max(1.5, 1500 / size),
        colours[order],
        marker="s",
        linewidths=0,
        rasterized=True,
    )
    axes.set(xlim=(-1, size), ylim=(size, -1), aspect="equal", xlabel="To", ylabel="From")
    axes.set_title(
        "Edges between pairs, the surest first" + f"; one in {step} is shown" * (step > 1), size=10
    )
