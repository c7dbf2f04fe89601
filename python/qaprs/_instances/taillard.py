"""Taillard's uniform random instances (tai*a), made by his generator, so that they need no file."""

import numpy as np

from qaprs._problem import Problem

_SIZES = {f"tai{n}a": n for n in (10, 12, 15, 17, 20, 25, 30, 35, 40, 50, 60, 80, 100)}
_SEED, _MULTIPLIER, _MODULUS = 123456789, 16807, 2**31 - 1

BUILT_IN = tuple(_SIZES)


def generate(name: str) -> Problem:
    n = _SIZES[name]
    state, draws = _SEED, []
    for _ in range(n * (n - 1)):
        state = state * _MULTIPLIER % _MODULUS
        draws.append(100 * state // _MODULUS)
    upper = np.zeros((2, n, n), np.int64)
    rows, columns = np.triu_indices(n, 1)
    upper[:, rows, columns] = np.reshape(draws, (2, -1))
    first, second = upper + upper.transpose(0, 2, 1)
    # QAPLIB's files have the matrices in the generator's order for two sizes only.
    return (
        Problem(first, second, name=name) if n in (50, 100) else Problem(second, first, name=name)
    )
