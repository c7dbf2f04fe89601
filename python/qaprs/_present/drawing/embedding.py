"""Points in the plane for places of which only the distances are known."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import TypeAlias

import numpy as np

from qaprs._present.flows import Floats

# From one place to all of them.
Distances: TypeAlias = Callable[[int], Floats]

_MOST_MAJORISED, _LANDMARKS, _CORNERS = 400, 60, 8
_ROUNDS, _RESTARTS = 120, 8
_MOST_SQUARED_OFF = 200_000


def embed(count: int, distances: Distances) -> tuple[Floats, float]:
    """The points, and the relative error of their distances.

    Classical scaling of some landmarks places the rest (de Silva and Tenenbaum). Where every
    place is a landmark, stress majorisation (de Leeuw) then improves the points.
    """
    distances = cache(distances)
    spread = np.linspace(0, count - 1, count if count <= _MOST_MAJORISED else _LANDMARKS)
    landmarks = spread.round().astype(np.int64)
    apart = np.array([distances(landmark) for landmark in landmarks.tolist()])
    apart -= min(0.0, apart.min())
    farthest = apart.max() or 1.0
    apart /= farthest
    apart[np.arange(len(landmarks)), landmarks] = 0
    wanted = apart[:, landmarks]
    points = _classical(apart**2, wanted**2)
    if _error(points[landmarks], wanted) > 1e-6:
        tested = landmarks[:: len(landmarks) // _LANDMARKS + 1].tolist()
        if (squared_off := _rectilinear(count, distances, tested)) is not None:
            return squared_off, 0.0
        if count == len(landmarks):
            points = _majorised(points, wanted)
    return _squared_up(points) * farthest, _error(points[landmarks], wanted)


def _error(points: Floats, wanted: Floats) -> float:
    return float(np.linalg.norm(_distances(points) - wanted) / (np.linalg.norm(wanted) or 1.0))


def _rectilinear(count: int, distances: Distances, tested: list[int]) -> Floats | None:
    """The plan of aisles or corridors at right angles, if that is what the distances come from.

    Scaling would fan aisles out, as their middles are a long walk apart. But the walks from the two
    corners of one wall are x + y and width - x + y, which give x and y exactly.
    """
    if not 8 <= count <= _MOST_SQUARED_OFF:
        return None
    # The corners are far from the middle, and from each other.
    outward = distances(int(np.sum([distances(place) for place in tested], axis=0).argmin()))
    corners = [int(outward.argmax())]
    while len(corners) < _CORNERS:
        apart = np.min([distances(corner) for corner in corners], axis=0)
        corners.append(int(np.where(apart > 0, outward + apart / 2, 0).argmax()))
    best, least = None, (len(tested) // 20 + 1, 0, 0.0)
    for first, second in combinations(map(distances, corners), 2):
        faults = 0
        for place in tested:
            true = distances(place)
            step = true[true > 0].min(initial=np.inf)
            drawn = np.maximum(np.abs(first - first[place]), np.abs(second - second[place]))
            # No place may land on another, nor be a longer walk away on paper than it is.
            faults += bool((((drawn < 0.75 * step) & (true > 0)) | (drawn > 1.05 * true)).any())
            if faults > least[0]:
                break
        points = np.column_stack([first - second, first + second]) / 2
        # With the right corners, the places lie on few lines and no aisle is bent short.
        lines = sum(len(np.unique(axis.round(6))) for axis in points.T)
        if (badness := (faults, lines, -float(np.ptp(points[:, 1])))) < least:
            best, least = points, badness
    return None if best is None else best - best.min(axis=0)


def _classical(squares: Floats, among_landmarks: Floats) -> Floats:
    means = among_landmarks.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh((means + means.T - among_landmarks - means.mean()) / 2)
    points = np.zeros((squares.shape[1], 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=True)):
        if value > 1e-9:
            points[:, axis] = vector @ (means - squares) / (2 * np.sqrt(value))
    return points


def _majorised(points: Floats, wanted: Floats) -> Floats:
    """Short distances weigh more, which keeps neighbours apart and links from crossing."""
    weights = (1 - np.eye(len(points))) / np.maximum(wanted, 0.03) ** 2
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    rng = np.random.default_rng(0)

    def improved(points: Floats) -> Floats:
        # Points that coincide would never part.
        points = points + rng.normal(0, 1e-3, points.shape)
        for _ in range(_ROUNDS):
            pull = weights * wanted / np.maximum(_distances(points), 1e-9)
            points = solver @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
        return points

    # Scaling bends a corridor into a horseshoe, so some starts keep only its first axis.
    starts = [points, *[points * (1, 0)] * min(_RESTARTS, 300 // len(points))]
    return min(
        map(improved, starts), key=lambda one: (weights * (_distances(one) - wanted) ** 2).sum()
    )


def _squared_up(points: Floats) -> Floats:
    """Turned to fit the smallest upright rectangle, which makes corridors run straight."""
    plane = points @ np.array([1, 1j])
    turns = (plane * np.exp(1j * angle) for angle in np.radians(np.arange(90)))
    best = min(
        turns, key=lambda turned: (np.ptp(turned.real) + 0.01) * (np.ptp(turned.imag) + 0.01)
    )
    points = np.column_stack([best.real, best.imag])
    return np.asarray(points - points.min(axis=0)).round(6)


def _distances(points: Floats) -> Floats:
    plane = points @ np.array([1, 1j])
    lengths: Floats = np.abs(plane[:, None] - plane)
    return lengths
