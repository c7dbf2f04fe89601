"""A digest of a problem's content. Campaign files store it, so it must never change."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._problem.constraints import Constraints
from qaprs._problem.costs import Costs
from qaprs._problem.spaces import Space


def fingerprint(costs: Costs, constraints: Constraints, maximize: bool) -> str:
    sense = "max" if maximize else "min"
    digest = hashlib.sha256(f"qaprs 1 {costs.items.size} {costs.locations.size} {sense}".encode())
    for parts in (_flow(costs), _distance(costs), _linear(costs), _constraints(constraints)):
        for part in parts:
            digest.update(part)
    return digest.hexdigest()


def _flow(costs: Costs) -> Iterator[bytes]:
    if costs.is_small:
        yield from _numbers("flow", partial(costs.blocks, costs.flow))
    else:
        flow = costs.sparse_flow()
        yield from _array("flow starts", flow.indptr)
        yield from _array("flow columns", flow.indices)
        yield from _array("flow values", flow.data)


def _distance(costs: Costs) -> Iterator[bytes]:
    if isinstance(costs.distance, Space) and costs.locations.size > _native.MAX_SIZE:
        for part in costs.distance._description(costs.dtype):
            if isinstance(part, np.ndarray):
                yield from _array(str(part.shape), part)
            else:
                yield f" {part}".encode()
    else:
        yield from _numbers("distance", partial(costs.blocks, costs.distance))


def _linear(costs: Costs) -> Iterator[bytes]:
    if costs.linear is not None and costs.linear.any():
        yield from _numbers("linear", partial(costs.blocks, costs.linear))


def _constraints(constraints: Constraints) -> Iterator[bytes]:
    yield f" fixed {sorted(constraints.fixed.items())}".encode()
    if constraints.allowed is not None and not constraints.allowed.all():
        yield b" allowed " + np.packbits(constraints.allowed).tobytes()
    if constraints.packing and not constraints.packing.has_room_for_one_each:
        yield from _array("capacity", constraints.packing.capacity)
        yield from _array("sizes", constraints.packing.sizes)
    if constraints.rules:
        rules = {(rule.kind, *rule.pair, float(rule.distance)) for rule in constraints.rules}
        yield f" rules {sorted(rules)}".encode()


def _array(name: str, array: NDArray[Any]) -> Iterator[bytes]:
    return _numbers(name, lambda: np.array_split(array, 1 + array.size // 2**20))


def _numbers(name: str, blocks: Callable[[], Iterable[NDArray[Any]]]) -> Iterator[bytes]:
    whole = True
    for block in blocks():
        if block.dtype.kind == "i" or not (whole := _is_whole(block)):
            break
    yield f" {name} {'integers' if whole else 'floats'} ".encode()
    for block in blocks():
        # Adding zero turns -0.0 into 0.0.
        yield (block + 0).astype("<i8" if whole else "<f8", copy=False).tobytes()


def _is_whole(block: NDArray[Any]) -> bool:
    return bool(((block == np.rint(block)) & (np.abs(block) < 2.0**63)).all())
