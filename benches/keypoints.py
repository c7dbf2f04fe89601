"""Made-up sets of keypoints, and their affinity matrix, as in Cho, Lee and Lee (2010)."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist


def keypoints(
    seed: int, inliers: int = 25, outliers: int = 15, noise: float = 0.03, width: float = 0.15
) -> tuple[Any, Any]:
    """The affinities, and each left point's true partner or -1."""
    random, size = np.random.default_rng(seed), inliers + outliers
    left, right = random.normal(size=(2, size, 2))
    right[:inliers] = left[:inliers] + noise * random.normal(size=(inliers, 2))
    left_order, right_order = random.permutation(size), random.permutation(size)
    a, b = (cdist(points, points) for points in (left[left_order], right[right_order]))
    affinity = np.exp(-((a[None, :, None, :] - b[:, None, :, None]) ** 2) / width)
    apart = ~np.eye(size, dtype=bool)
    affinity *= apart[None, :, None, :] & apart[:, None, :, None]
    truth = np.where(left_order < inliers, np.argsort(right_order)[left_order], -1)
    return affinity.reshape(size**2, size**2), truth
