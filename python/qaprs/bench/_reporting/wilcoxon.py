"""The Wilcoxon signed-rank test, and Holm's correction for making several tests."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

_MOST_PAIRS_FOR_EXACT_TEST = 50


def signed_rank_test(differences: ArrayLike) -> tuple[float, float]:
    """The two-sided p-value, and the positive less the negative share of the ranks.

    The second is the matched-pairs rank-biserial correlation. Zeros drop out of both.
    """
    values = np.asarray(differences, dtype=np.float64)
    values = values[values != 0]
    if not values.size:
        return 1.0, 0.0
    _, group, ties = np.unique(np.abs(values), return_inverse=True, return_counts=True)
    ranks = (2 * np.cumsum(ties) - ties + 1)[group]  # Doubled, so that mid-ranks are whole.
    positive, total = int(ranks[values > 0].sum()), int(ranks.sum())
    lean = 2 * positive - total
    if values.size > _MOST_PAIRS_FOR_EXACT_TEST:
        p_value = math.erfc(abs(lean) / math.sqrt(2 * np.square(ranks, dtype=np.float64).sum()))
    else:
        ways = np.zeros(total + 1)  # How many choices of signs give each sum of positive ranks.
        ways[0] = 1
        for rank in ranks:
            ways[rank:] = ways[rank:] + ways[:-rank]
        p_value = 2 * ways[: min(positive, total - positive) + 1].sum() / 2**values.size
    return min(1.0, float(p_value)), lean / total


def holm(p_values: Sequence[float]) -> list[float]:
    """P-values adjusted so that the chance of any false finding among them stays at the level."""
    adjusted = list(p_values)
    highest = 0.0
    for smaller, index in enumerate(np.argsort(p_values)):
        highest = max(highest, (len(p_values) - smaller) * p_values[index])
        adjusted[index] = min(1.0, highest)
    return adjusted
