"""Slotting from orders: a real retailer's, and made-up ones of up to 50,000 goods.

    python benches/warehouse.py [WORD...] [--seconds S] [--seed 0] [--threads 1]

The words pick problems by name. Costs are over that of putting the most picked goods nearest (ABC).
Tours are improved by 2-opt, and are those of orders that the search has not seen.
"""

import argparse
import csv
import gzip
import resource
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import qaprs
from qaprs import Groups, Network, Points, Problem


@dataclass
class Warehouse:
    orders: list[list[Any]]
    unseen: list[list[Any]]
    network: Network | Points
    goods: list[Any]
    levels: list[str]
    rules: tuple[tuple[str, ...], ...] = ()
    room: dict[str, Any] = field(default_factory=dict)

    def problem(self, orders: list[list[Any]]) -> Problem:
        classes = ["Heavy", "Fragile", *["Plain"] * 4] * len(self.goods)
        return Problem(
            Groups(orders),
            self.network,
            depot="Gate",
            items=self.goods,
            item_attributes={"Class": classes[: len(self.goods)]},
            location_attributes={"Level": self.levels},
            rules=self.rules,
            **self.room,
        )


def read_orders(path: Path) -> list[list[str]]:
    orders = defaultdict(list)
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file):
            orders[row["Order"]].append(row["SKU"])
    return list(orders.values())


def retailer(folder: Path, rules: tuple[tuple[str, ...], ...] = ()) -> Warehouse:
    orders = read_orders(folder / "orders.csv.gz")
    goods = sorted({good for order in orders for good in order})
    np.random.default_rng(0).shuffle(goods)
    known = set(goods)
    unseen = [list(known.intersection(one)) for one in read_orders(folder / "other-days.csv.gz")]
    with (folder / "aisles.csv").open() as file:
        links = [(start, end, int(metres)) for start, end, metres in list(csv.reader(file))[1:]]
    with (folder / "bins.csv").open() as file:
        bins = list(csv.DictReader(file))
    network = Network(links, {row["Bin"]: row["Node"] for row in bins})
    levels = [row["Level"] or "0" for row in bins]
    return Warehouse(orders, [one for one in unseen if one], network, goods, levels, rules)


def made_up(goods: int, lines: int, shape: tuple[int, int, int], basket: float) -> Warehouse:
    """Popularity follows Zipf's law, and two lines in three come from an order's own family."""
    random = np.random.default_rng(goods)
    popularity = random.permutation(1 / (np.arange(goods) + 20.0))
    ends = np.r_[0, np.cumsum(popularity)]

    def draw_orders(count: int) -> list[list[int]]:
        sizes = np.ceil(random.lognormal(np.log(basket) - 0.5, 1, int(count / (basket + 0.5))))
        order = np.repeat(np.arange(len(sizes)), sizes.astype(int))
        anchors = np.searchsorted(ends, ends[-1] * random.random(len(sizes))) - 1
        first = (anchors // 100 * 100)[order]
        is_own = random.random(len(order)) < 2 / 3
        low = np.where(is_own, ends[first], 0)
        high = np.where(is_own, ends[np.minimum(first + 100, goods)], ends[-1])
        drawn = np.searchsorted(ends, random.uniform(low, high)) - 1
        return [part.tolist() for part in np.split(drawn, np.cumsum(sizes[:-1]).astype(int))]

    aisles, bays, bins = shape
    links = [
        ((aisle, bay), (aisle, bay + 1), 2) for aisle in range(aisles) for bay in range(bays + 1)
    ]
    links += [((x, y), (x + 1, y), 4) for x in range(aisles - 1) for y in (0, bays + 1)]
    at = {"Gate": (0, 0)} | {
        f"{aisle}-{bay}-{bin_}": (aisle, bay + 1) for aisle, bay, bin_ in np.ndindex(shape)
    }
    levels = ["0"] + [str(1 + number % bins % 4) for number in range(len(at) - 1)]
    shuffled = random.permutation(goods).tolist()
    return Warehouse(
        draw_orders(lines), draw_orders(lines // 10), Network(links, at), shuffled, levels
    )


def with_sizes(goods: int, lines: int, shape: tuple[int, int, int], basket: float) -> Warehouse:
    """Goods of sizes 1 to 5, which fill nine tenths of the bins."""
    warehouse = made_up(goods, lines, shape, basket)
    sizes = np.random.default_rng(0).integers(1, 6, goods)
    warehouse.room = {"sizes": sizes, "capacity": int(sizes.sum() / 0.9 / np.prod(shape)) + 1}
    return warehouse


def on_points(goods: int, lines: int, shape: tuple[int, int, int], basket: float) -> Warehouse:
    """The bins have coordinates, and there is no network."""
    bins = np.array([(0, -1, 0), *np.ndindex(shape)]) * [4, 2, 0.1]
    room = {"locations": ["Gate", *range(1, len(bins))]}
    return replace(
        made_up(goods, lines, shape, basket), network=Points(bins, "manhattan"), room=room
    )


def cases(folder: Path) -> Iterator[tuple[str, Callable[[], Warehouse], float, int | None]]:
    """Each with its seconds, and any limit on the moves from a random slotting."""
    yield "retailer", partial(retailer, folder), 20, None
    yield "200 moves", partial(retailer, folder), 20, 200
    yield "heavy low", partial(retailer, folder, (("Class=Heavy", "at", "Level=1"),)), 20, None
    yield "2,000 goods", partial(made_up, 2000, 100_000, (16, 24, 6), 8), 20, None
    yield "sized goods", partial(with_sizes, 2000, 100_000, (16, 24, 1), 8), 20, None
    rules = (("Class=Heavy", "apart", "Class=Fragile", "4"),)
    yield (
        "kept apart",
        lambda: replace(made_up(2000, 100_000, (16, 24, 6), 8), rules=rules),
        20,
        None,
    )
    yield "10,000 goods", partial(made_up, 10_000, 300_000, (36, 30, 10), 8), 20, None
    yield "small orders", partial(made_up, 10_000, 60_000, (36, 30, 10), 1.5), 20, None
    yield "on points", partial(on_points, 10_000, 300_000, (36, 30, 10), 8), 20, None
    large = partial(made_up, 50_000, 1_000_000, (80, 55, 12), 15)
    yield "50,000 goods", large, 60, None
    yield "500 of 50,000", large, 60, 500


def measure(warehouse: Warehouse, moves: int | None, **limits: Any) -> str:
    began = time.monotonic()
    problem = warehouse.problem(warehouse.orders)
    setting_up = time.monotonic() - began
    before = problem._most_picked_nearest()
    if moves is not None:
        before = 1 + np.random.default_rng(1).permutation(problem.n - 1)[: problem.m]
        limits |= {"initial": before, "max_moves": moves}
    assert before is not None
    result = qaprs.solve(problem, **limits)
    judge = warehouse.problem(warehouse.unseen)
    tours = [judge._tours(layout).mean() for layout in (before, result.permutation)]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    return (
        f"{result.cost / problem.cost(before):.4f} of {'ABC' if moves is None else 'the start'}; "
        f"tours {tours[0]:.1f} to {tours[1]:.1f}; set-up {setting_up:.1f} s, "
        f"search {result.seconds:.1f} s; {megabytes:,} MB so far"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name, make, seconds, moves in cases(options.data / "warehouse"):
        if not options.words or any(name.startswith(word) for word in options.words):
            limits = {"seed": options.seed, "threads": options.threads}
            found = measure(make(), moves, time_limit=options.seconds or seconds, **limits)
            print(f"{name:14} {found}", flush=True)


if __name__ == "__main__":
    main()
