"""A digest of a problem's content. Campaign files store it, so it must never change."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_ROWS_AT_ONCE = 64


def fingerprint(
    flow: NDArray[Any],
    distance: NDArray[Any],
    linear: NDArray[Any] | None,
    fixed: Mapping[int, int],
    allowed: NDArray[np.bool_] | None,
    maximize: bool,
) -> str:
    sense = "max" if maximize else "min"
    digest = hashlib.sha256(f"qaprs 1 {len(flow)} {len(distance)} {sense}".encode())
    matrices = {"flow": flow, "distance": distance}
    if linear is not None and linear.any():
        matrices["linear"] = linear
    for name, matrix in matrices.items():
        whole = matrix.dtype.kind == "i" or all(map(_is_whole, _blocks(matrix)))
        digest.update(f" {name} {'integers' if whole else 'floats'} ".encode())
        for block in _blocks(matrix):
            # Adding zero turns -0.0 into 0.0.
            digest.update((block + 0).astype("<i8" if whole else "<f8", copy=False).tobytes())
    digest.update(f" fixed {sorted(fixed.items())}".encode())
    if allowed is not None and not allowed.all():
        digest.update(b" allowed " + np.packbits(allowed).tobytes())
    return digest.hexdigest()


def _blocks(matrix: NDArray[Any]) -> Iterator[NDArray[Any]]:
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        yield matrix[first : first + _ROWS_AT_ONCE]


def _is_whole(block: NDArray[Any]) -> bool:
    return bool(((block == np.rint(block)) & (np.abs(block) < 2.0**63)).all())
