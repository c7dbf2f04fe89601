"""Pools the means and deviations of batches of runs."""

import math
from fractions import Fraction


class Moments:
    """The sums are exact, so the order in which batches finish cannot change a figure."""

    def __init__(self) -> None:
        self.count = 0
        self._sum = Fraction()
        self._squares = Fraction()

    def add(self, count: int, mean: float, deviation: float = 0.0) -> None:
        """Take in `count` values of this mean and sample standard deviation."""
        self.count += count
        self._sum += count * Fraction(mean)
        self._squares += count * Fraction(mean) ** 2 + max(count - 1, 0) * Fraction(deviation) ** 2

    @property
    def mean(self) -> float:
        return float(self._sum / self.count)

    @property
    def deviation(self) -> float:
        if self.count < 2:
            return 0.0
        variance = (self._squares - self._sum**2 / self.count) / (self.count - 1)
        # The variance of very large or very small costs is beyond a float, though its root is not.
        exponent = (variance.numerator.bit_length() - variance.denominator.bit_length()) // 2
        return math.ldexp(math.sqrt(variance / Fraction(4) ** exponent), exponent)
