"""Points in the plane that lie about as far apart as a problem's locations do."""

import numpy as np

from qaprs._present.flows import Floats
from qaprs._problem import Problem

_MOST_MAJORISED, _LANDMARKS = 400, 60
_ROUNDS = 60


def embed(problem: Problem) -> tuple[Floats, float]:
    """The points, and the relative error of their distances.

    Classical scaling of some landmarks places the rest (de Silva and Tenenbaum). Where every
    location is a landmark, stress majorisation (de Leeuw) then improves the points.
    """
    n = problem.n
    landmarks = (
        np.linspace(0, n - 1, n if n <= _MOST_MAJORISED else _LANDMARKS).round().astype(np.int64)
    )
    everywhere = np.arange(n)
    apart = np.empty((len(landmarks), n))
    for row, landmark in zip(apart, landmarks, strict=True):
        here = np.full(n, landmark)
        row[:] = problem._between(here, everywhere) / 2 + problem._between(everywhere, here) / 2
    apart -= min(0.0, apart.min())
    apart /= apart.max() or 1.0
    apart[np.arange(len(landmarks)), landmarks] = 0
    points = _classical(apart**2, apart[:, landmarks] ** 2)
    wanted = apart[:, landmarks]
    if n == len(landmarks):
        points = _majorised(points, wanted)
    drawn = _distances(points[landmarks])
    error = np.linalg.norm(drawn - wanted) / (np.linalg.norm(wanted) or 1.0)
    return _squared_up(points), float(error)


def _classical(squares: Floats, among_landmarks: Floats) -> Floats:
    means = among_landmarks.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh((means + means.T - among_landmarks - means.mean()) / 2)
    points = np.zeros((squares.shape[1], 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=True)):
        if value > 1e-9:
            points[:, axis] = vector @ (means - squares) / (2 * np.sqrt(value))
    return points


def _majorised(points: Floats, wanted: Floats) -> Floats:
    if np.allclose(_distances(points), wanted, atol=1e-6):
        return points
    # Points that coincide would never part.
    points = points + np.random.default_rng(0).normal(0, 1e-3, points.shape)
    for _ in range(_ROUNDS):
        pull = wanted / np.maximum(_distances(points), 1e-9)
        points = (pull.sum(axis=1, keepdims=True) * points - pull @ points) / len(points)
    return points


def _squared_up(points: Floats) -> Floats:
    """Turned to fit the smallest upright rectangle, which makes corridors run straight."""
    plane = points @ np.array([1, 1j])
    turns = (plane * np.exp(1j * angle) for angle in np.radians(np.arange(90)))
    best = min(
        turns, key=lambda turned: (np.ptp(turned.real) + 0.01) * (np.ptp(turned.imag) + 0.01)
    )
    return np.column_stack([best.real, best.imag]).round(6)


def _distances(points: Floats) -> Floats:
    plane = points @ np.array([1, 1j])
    lengths: Floats = np.abs(plane[:, None] - plane)
    return lengths
