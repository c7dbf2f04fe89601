"""Computed distances as a matrix, which is what `Problem.distance` shows and fingerprints hash.

Stored fingerprints pin the last bit of each entry to NumPy's roots and sines. The core's can differ
in that bit, so these two metrics are finished here. Nothing is costed or judged by them.
"""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._problem.spaces import Grid, Points, Space, measure


def row_blocks(space: Space, rows: int) -> Iterator[NDArray[Any]]:
    """The matrix in the space's own dtype, so many rows at a time."""
    geometry, everywhere = space._geometry(space._dtype()), np.arange(len(space))
    for first in range(0, len(space), rows):
        starts = everywhere[first : first + rows, None]
        if isinstance(space, Grid | Points) and space.metric == "euclidean":
            yield reduce(np.hypot, _gaps(space, starts, everywhere))
        elif isinstance(space, Points) and space.metric == "haversine":
            yield _haversine(space, starts, everywhere)
        else:
            yield measure(geometry, starts, everywhere)


def _gaps(space: Grid | Points, xs: NDArray[Any], ys: NDArray[Any]) -> list[NDArray[Any]]:
    """Along each axis, in the order in which they are joined."""
    if isinstance(space, Points):
        return [np.abs(axis[xs] - axis[ys]) for axis in space.coordinates.T.astype(np.float64)]
    lines = (Grid(length, wrap=space.wrap)._geometry(np.float64) for length in space.shape)
    cells = (np.unravel_index(each, space.shape) for each in (xs, ys))
    return list(map(measure, lines, *cells))[::-1]


def _haversine(points: Points, xs: NDArray[Any], ys: NDArray[Any]) -> NDArray[Any]:
    across, up = (np.sin(np.radians(gap) / 2) ** 2 for gap in _gaps(points, xs, ys))
    widths = np.cos(np.radians(points.coordinates[:, 1]))
    arc = np.arcsin(np.sqrt(np.minimum(up + widths[ys] * widths[xs] * across, 1)))
    return np.asarray(_native.EARTH_DIAMETER_KM * arc)
