"""The public way to match two graphs."""

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import NDArray

from qaprs import _matchings, _runs
from qaprs._input.placements import Indices
from qaprs._problem import graphs
from qaprs._problem.graphs import Graph, GraphPair
from qaprs._result import Deferred, Result, Snapshot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Match(Result):
    """The best matching that a search found. `cost` is its score, and `bound` a ceiling on that.

    Attributes:
        permutation: For each node of a, the index of its partner in b, or -1.
        confidence: For each node of a, how sure its pair is, from 0 to 1. It ranks the pairs, but
            is no probability. It is worked out when it is first read.
    """

    __module__ = "qaprs"

    confidence: Deferred[NDArray[np.float64]] = Deferred(partial(np.zeros, 0))  # noqa: RUF009

    @property
    def score(self) -> int | float:
        return self.cost

    @property
    def pairs(self) -> dict[Hashable, Hashable]:
        """Each node of a that has a partner, and that partner, by label."""
        return cast("dict[Hashable, Hashable]", self.assignment)

    def to_dict(self) -> dict[str, Any]:
        """The fields, as JSON can hold them."""
        return super().to_dict() | {"score": self.cost, "confidence": self.confidence.tolist()}

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the two graphs on top of each other, and how sure the pairs are.

        Returns the Matplotlib figure, and saves it to `path` (.png, .svg or .pdf) if one is given.
        """
        from qaprs import _io
        from qaprs._present.drawing import figure, overlay

        if path is not None:
            _io.check_picture(path)
        drawn = overlay.draw(vars(self)["_pair"], self.permutation, self.confidence, self.cost)
        if path is not None:
            _io.write_picture(path, drawn, dpi=figure.DPI)
        return drawn

    def __getstate__(self) -> dict[str, Any]:
        # The core's copy of the graphs cannot be pickled, so what needs it is worked out now.
        return vars(self) | {"confidence": self.confidence}

    def __repr__(self) -> str:
        return super().__repr__().replace("Result\n  cost ", "Match\n  score", 1)


def match(
    a: Any,
    b: Any,
    seeds: Any = None,
    similarity: Any = None,
    score: Literal["overlap", "product"] = "overlap",
    time_limit: float | None = None,
    *,
    directed: bool = False,
    runs: int | None = None,
    target: float | None = None,
    seed: "int | np.random.Generator | None" = 0,
    threads: int | None = None,
    initial: Any = None,
    keep: int = 1,
    progress: Callable[[Snapshot], object] | None = None,
    algo: str = "auto",
    max_moves: None = None,
    move_cost: None = None,
    scheduler: None = None,
) -> Match:
    """Pair the nodes of two graphs so that as much as possible of their edges agrees.

    Every node of the smaller graph gets a partner. With no limit, the search stops on converging,
    or after 10 s.

    Args:
        a: A matrix, dense or sparse; a DataFrame; a NetworkX, rustworkx or igraph graph; or a file.
            A list of these is the layers of one graph, whose scores add up.
        b: Likewise, with as many layers. Either graph may be the larger.
        seeds: Pairs that are known: a mapping from nodes of a to nodes of b, rows of two or a file.
        similarity: What each pair adds to the score: a matrix of a's nodes by b's, dense or
            sparse; a mapping from pairs of nodes; rows of two nodes and a number; or a file.
        score: "overlap" sums the lesser weight of each two edges that meet, and "product" their
            product. An undirected edge counts twice.
        time_limit: Seconds, not counting the reading of files.
        directed: Whether the edges that a file or a frame lists run one way.
        initial: A matching to start from: as `seeds`, or a `permutation`.
        keep: The most matchings to return in `alternatives`, from among those that runs ended in.
        runs, target, seed, threads, progress: As for `solve`.
        algo, max_moves, move_cost, scheduler: These of `solve` are not offered.

    Raises:
        InputError: If an argument is bad.
        Interrupted: On Ctrl-C, with the best so far.
    """
    limits = _runs.checked_limits(
        algo,
        time_limit=time_limit,
        runs=runs,
        target=target,
        seed=seed,
        threads=threads,
        keep=keep,
        progress=progress,
        max_moves=max_moves,
        move_cost=move_cost,
        scheduler=scheduler,
    )
    read = [_layers(graph, name, directed) for graph, name in ((a, "a"), (b, "b"))]
    began = monotonic()
    first, second = ([graphs.as_graph(*layer) for layer in layers] for layers in read)
    return search(GraphPair(first, second, score), seeds, similarity, initial, limits, began)


def search(
    pair: GraphPair, seeds: Any, similarity: Any, initial: Any, limits: dict[str, Any], began: float
) -> Match:
    sides = pair.sides
    if any(map(_is_file, (seeds, similarity, initial))):
        from qaprs import _io

        reading_began = monotonic()
        if _is_file(seeds):
            seeds = sides.pairs(_io.read_pairs(seeds, sides, seeds=True))
        initial = _io.read_pairs(initial, sides) if _is_file(initial) else initial
        similarity = _io.read_similarity(similarity, sides) if _is_file(similarity) else similarity
        began += monotonic() - reading_began
    known = sides.given(() if seeds is None else seeds, "seeds", by_position=False)
    model = pair.model(known, None if similarity is None else pair.similarity_of(similarity))
    start = None if initial is None else sides.given(initial, "initial")

    def make(permutation: Indices, **fields: Any) -> Match:
        confidence = partial(model.confidence, permutation.copy(), limits["threads"])
        found = Match(permutation=permutation, confidence=confidence, **fields)
        vars(found).update(_pair=pair, _initial_score=None if start is None else model.score(start))
        return found

    return _matchings.search(model, sides, limits, start, began, make)


def _is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _layers(value: Any, name: str, directed: bool) -> list[tuple[Graph | Any, str]]:
    """Each with its name, and read if it is a file or a frame of edges."""
    layers = (
        [(each, f"{name}[{at}]") for at, each in enumerate(value)]
        if graphs.are_layers(value)
        else [(value, name)]
    )
    for at, (layer, own) in enumerate(layers):
        if _is_file(layer) or graphs.is_edge_list(layer):
            from qaprs._io import read_graph

            graph = read_graph(layer, directed=directed)
            layers[at] = graph if _is_file(layer) else replace(graph, name=own), own
    return layers
