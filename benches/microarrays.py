"""Made-up microarray layouts, after the two models of de Carvalho and Rahmann (2006)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import qaprs

BASES, LENGTH = 4, 25


def embeddings(probes: NDArray[np.int64]) -> NDArray[np.int64]:
    """The steps at which each probe grows, if the bases are offered in rotation."""
    waits = (np.diff(probes, prepend=-1) - 1) % BASES + 1
    steps = np.zeros((len(probes), BASES * LENGTH), dtype=np.int64)
    np.put_along_axis(steps, waits.cumsum(axis=1) - 1, 1, axis=1)
    return steps


def hamming(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.asarray((rows[:, None] != rows[None]).sum(axis=2))


def conflicts(steps: NDArray[np.int64]) -> NDArray[np.int64]:
    """Stray light harms a resting probe most when that probe is half grown."""
    grown = steps.cumsum(axis=1)
    harm = (1 - steps) * np.exp(0.2 * (1 + np.minimum(grown, LENGTH - grown)))
    return np.asarray((harm @ steps.T).round(), dtype=np.int64)


def microarrays() -> Iterator[tuple[str, qaprs.Problem]]:
    """For each side of chip: plain Hamming distances, border length and conflict index."""
    random = np.random.default_rng(2006)
    for side in (10, 12):
        cells = np.indices((side, side)).reshape(2, -1)
        offsets = abs(cells[:, :, None] - cells[:, None])
        squares = (offsets**2).sum(axis=0)
        adjacent = (squares == 1).astype(np.int64)
        lit = (squares > 0) & (offsets.max(axis=0) <= 3)
        light = lit * 100 // np.maximum(squares, 1)
        probes = random.integers(BASES, size=(side * side, LENGTH))
        steps = embeddings(probes)
        yield f"hamming{side * side}", qaprs.Problem(hamming(probes), adjacent)
        # The grid may as well be the first matrix.
        yield f"border{side * side}", qaprs.Problem(adjacent, hamming(steps))
        yield f"conflict{side * side}", qaprs.Problem(conflicts(steps), light)
