"""Shuffles a problem's numbering, so that no solver profits from the order of a file."""

from collections.abc import Sequence

import numpy as np

from qaprs._problem import Problem


class Relabelled:
    """The same problem with items and locations renumbered at random; every cost carries over."""

    def __init__(self, original: Problem, seed: int) -> None:
        # Unlike Generator's, RandomState's stream is the same in every release of NumPy.
        random = np.random.RandomState([seed >> 32, seed & 0xFFFFFFFF])
        self._items = items = random.permutation(original.m)
        self._locations = locations = random.permutation(original.n)
        new_item, new_location = np.argsort(items).tolist(), np.argsort(locations).tolist()
        placements = np.ix_(items, locations)
        self.problem = Problem(
            original.flow[np.ix_(items, items)],
            original.distance[np.ix_(locations, locations)],
            linear=None if original.linear is None else original.linear[placements],
            allowed=None if original.allowed is None else original.allowed[placements],
            fixed={new_item[i]: new_location[x] for i, x in (original.fixed or {}).items()},
            maximize=original.maximize,
        )

    def restore(self, permutation: Sequence[int]) -> list[int]:
        """A solution of the relabelled problem, in the original's numbering."""
        restored = np.empty_like(self._items)
        restored[self._items] = self._locations[list(permutation)]
        return [int(location) for location in restored]
