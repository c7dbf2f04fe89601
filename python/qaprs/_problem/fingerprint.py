"""A digest of a problem's content. Campaign files store it, so it must never change."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._input.sparse import SparseMatrix
from qaprs._problem.constraints import Constraints
from qaprs._problem.costs import Costs
from qaprs._problem.groups import Groups
from qaprs._problem.rules import Rule, StatedRule
from qaprs._problem.spaces import Space


def fingerprint(costs: Costs, constraints: Constraints, maximize: bool) -> str:
    sense = "max" if maximize else "min"
    digest = hashlib.sha256(f"qaprs 1 {costs.items.size} {costs.locations.size} {sense}".encode())
    for parts in (_flow(costs), _distance(costs), _linear(costs), _constraints(constraints)):
        for part in parts:
            digest.update(part)
    return digest.hexdigest()


def _flow(costs: Costs) -> Iterator[bytes]:
    if isinstance(flow := costs.flow, Groups):
        yield from _array("group starts", flow._starts)
        yield from _array("group members", flow._members)
        yield from _array("group weights", flow._weights)
        yield f" depot {costs.depot}".encode()
    elif costs.is_small:
        yield from _numbers("flow", partial(costs.blocks, flow))
    else:
        yield from _sparse("flow", costs.sparse_flow())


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
    if costs.is_small:
        if costs.public_linear is not None and costs.public_linear.any():
            yield from _numbers("linear", partial(costs.blocks, costs.public_linear))
        return
    if isinstance(costs.linear, SparseMatrix) and costs.linear.nnz:
        yield from _sparse("linear", costs.linear)
    yield from sorted(_entry(f"charge {float(cost)}", *sets) for *sets, cost in costs.charges)


def _constraints(constraints: Constraints) -> Iterator[bytes]:
    yield f" fixed {sorted(constraints.fixed.items())}".encode()
    if constraints.allowed is not None and not constraints.allowed.all():
        yield b" allowed " + np.packbits(constraints.allowed).tobytes()
    if isinstance(constraints.mask, SparseMatrix):
        yield from _sparse("allowed", constraints.mask)
    if not constraints.costs.is_small:
        yield from _restrictions(constraints.restrictions)
    if packing := constraints.packing:
        for resource in packing.resources:
            is_plain = len(packing.resources) == 1 and packing.has_room_for_one_each
            if not is_plain or resource.min_load_units is not None:
                yield from _array("capacity", resource.capacity)
                yield from _array("sizes", resource.sizes)
            if resource.min_load is not None and resource.min_load_units is not None:
                yield from _array("min load", resource.min_load)
    yield from _rules(constraints.rules)


def _restrictions(rules: list[StatedRule]) -> Iterator[bytes]:
    # Thousands of rules may share one selection of a million locations.
    selections = {id(rule.locations): rule.locations for rule in rules}
    digests = {key: _entry("locations", each).hex() for key, each in selections.items()}
    names = (f"inside {rule.kind != 'not at'} {digests[id(rule.locations)]}" for rule in rules)
    yield from sorted(set(map(_entry, names, (rule.items for rule in rules))))


def _rules(rules: list[Rule]) -> Iterator[bytes]:
    pairs = {(rule.kind, *sorted(rule.pair), float(rule.distance)) for rule in rules if rule.pair}
    if pairs:
        yield f" rules {sorted(pairs)}".encode()
    zonings = {rule.zoning for rule in rules if rule.zoning}
    digests = {zoning: _entry("zones", _by_first_use(zoning.zones)).hex() for zoning in zonings}
    on_sets = set()
    for rule in (rule for rule in rules if not rule.pair):
        argument = digests[rule.zoning] if rule.zoning else float(rule.distance)
        sides = (np.ravel(side) for side in (rule.first, rule.second) if side is not None)
        on_sets.add(_entry(f"{rule.kind} {argument}", *sorted(sides, key=np.ndarray.tolist)))
    yield from sorted(on_sets)


def _by_first_use(zones: NDArray[Any]) -> NDArray[Any]:
    """Each zone as its first location, so that only the division counts."""
    _, firsts, which = np.unique(zones, return_index=True, return_inverse=True)
    return firsts[which]


def _entry(name: str, *arrays: Any) -> bytes:
    """A digest of its own, for one of several things whose order does not count."""
    digest = hashlib.sha256(name.encode())
    for array in arrays:
        for part in _array(str(len(array)), array):
            digest.update(part)
    return digest.digest()


def _sparse(name: str, matrix: SparseMatrix) -> Iterator[bytes]:
    yield from _array(f"{name} starts", matrix.indptr)
    yield from _array(f"{name} columns", matrix.indices)
    yield from _array(f"{name} values", matrix.data)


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
