"""What least loads, several resources and rules on classes cost, over a problem without them.

    python benches/rules.py [WORD...] [--seconds 5] [--seed 0] [--algo auto]

The words pick problems by name. Each search has one thread. A ratio above 1 is partly the price of
the rules themselves, which bind in every case.
"""

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

import qaprs
from qaprs import Grid, Groups, Hierarchy, Network, Problem

Case = tuple[str, dict[str, Any], dict[str, Any]]


def mesh(side: int) -> csr_array:
    """With its nodes in a random order."""
    nodes = np.random.default_rng(side).permutation(side * side).reshape(side, side)
    tails = np.r_[nodes[1:].ravel(), nodes[:, 1:].ravel()]
    heads = np.r_[nodes[:-1].ravel(), nodes[:, :-1].ravel()]
    one_way = coo_array((np.ones(len(tails), np.int64), (tails, heads)), (side * side,) * 2)
    return csr_array(one_way + one_way.T)


def wedding() -> Iterator[Case]:
    random = np.random.default_rng(0)
    parties = np.repeat(np.arange(120), random.choice([1, 2, 2, 3, 4], 120))
    guests = len(parties)
    circles = [(first + random.integers(0, 40, 8)) % guests for first in range(0, guests, 3)]
    plain = {
        "flow": Groups(circles),
        "distance": Grid(6, 6),
        "capacity": 10,
        "items": range(guests),
    }
    attributes = {"Party": parties, "Feud": np.where(parties % 30 == 0, parties, -1)}
    rules = [("Party=*", "same location"), ("Feud=0", "apart", "Feud=30", 3)]
    yield "wedding", plain, {"item_attributes": attributes, "rules": rules, "min_load": 8}


def ranks(side: int, hosts: int) -> Iterator[Case]:
    random, count = np.random.default_rng(1), side * side
    slots = int(1.1 * count / hosts)
    plain = {"flow": mesh(side), "distance": Hierarchy([8, hosts // 8], [1, 10]), "capacity": slots}
    name = f"{count:,} ranks"
    yield f"{name}, least load", plain, {"min_load": int(0.95 * count / hosts)}
    sizes = np.c_[np.ones(count, np.int64), random.choice([1, 1, 1, 2, 8], count)]
    capacity = np.tile([slots, int(1.1 * sizes[:, 1].sum() / hosts)], (hosts, 1))
    yield f"{name}, memory", plain, {"sizes": sizes, "capacity": capacity}
    sets = [number // 3 if number < count // 20 else None for number in range(count)]
    where = {
        "item_attributes": {"Set": sets},
        "location_attributes": {"Rack": np.arange(hosts) // 8},
    }
    yield f"{name}, replicas", plain, where | {"rules": [("Set=*", "different Rack")]}


def desks(side: int) -> Iterator[Case]:
    """The classes are patches of the mesh, as departments are of an office's flows."""
    count, wide = side * side, side + 4
    rows, columns = np.divmod(np.argsort(np.random.default_rng(side).permutation(count)), side)
    patches = 3 * rows // side * 3 + 3 * columns // side
    plain = {"flow": mesh(side), "distance": Grid(wide, wide)}
    where = {
        "item_attributes": {"Team": patches},
        "location_attributes": {"Wing": np.arange(wide * wide) * 2 // (wide * wide)},
    }
    name = f"{count:,} desks"
    yield f"{name}, confined", plain, where | {"rules": [("Team=0", "at", "Wing=1")]}
    yield f"{name}, one wing", plain, where | {"rules": [("Team=4", "same Wing")]}
    yield f"{name}, apart", plain, where | {"rules": [("Team=0", "apart", "Team=1", 4)]}


def streets(side: int) -> Iterator[Case]:
    """More locations than a matrix can have, and sizes that keep them from being merged."""
    count, blocks = side * side, Network(mesh(40), np.arange(8000) // 5)
    sizes = np.random.default_rng(2).choice([2, 3], count)
    plain = {"flow": mesh(side), "distance": blocks, "capacity": 2}
    yield f"{count:,} shops, sizes", plain, {"sizes": sizes, "capacity": 6}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--algo", default="auto")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    limits = {"time_limit": options.seconds, "seed": options.seed, "threads": 1}
    kinds = wedding(), ranks(32, 64), ranks(140, 128), desks(30), desks(96), streets(110)
    free: dict[int, float] = {}
    for name, plain, added in [case for kind in kinds for case in kind]:
        if options.words and not any(word in name for word in options.words):
            continue
        if id(plain) not in free:
            free[id(plain)] = qaprs.solve(Problem(**plain), **limits).cost
        try:
            result = qaprs.solve(Problem(**plain | added), options.algo, **limits)
            found = f"{result.cost / free[id(plain)]:.3f} in {result.seconds:.1f} s"
        except qaprs.Infeasible:
            found = "no layout found"
        print(f"{name:28} {found}", flush=True)


if __name__ == "__main__":
    main()
