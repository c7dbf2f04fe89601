"""Floor plans and rows, relabelled, on one thread: each one's gap to its best known cost, in %.

    python benches/floors.py full | spare | halls | rows [NAME ...]
    python benches/floors.py planted   # made-up halls with columns, against their planted layouts
    python benches/floors.py large     # 200 rooms: cost by time, and memory

`--records FOLDER` saves each layout that beats the best known cost.
"""

import argparse
import csv
import json
import resource
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import qaprs

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# Each is its rectangles, which the outline goes round.
HALLS = [
    (
        [(0, 0, 90, 30), (0, 30, 30, 40), (60, 30, 30, 40)],
        [(0, 0), (90, 0), (90, 70), (60, 70), (60, 30), (30, 30), (30, 70), (0, 70)],
    ),
    (
        [(0, 40, 100, 30), (35, 0, 30, 40)],
        [(35, 0), (65, 0), (65, 40), (100, 40), (100, 70), (0, 70), (0, 40), (35, 40)],
    ),
    (
        [(0, 0, 110, 35), (0, 35, 45, 45)],
        [(0, 0), (110, 0), (110, 35), (45, 35), (45, 80), (0, 80)],
    ),
]


def floor(fields: dict[str, Any], order: Any) -> qaprs.FloorProblem:
    """Room k is room `order[k]` of the file."""
    count = len(fields["areas"])
    flow = np.zeros((count, count))
    for first, second, amount in fields["flows"]:
        flow[first, second] += amount
    limits = {
        name: np.broadcast_to(fields[name], count)[order]
        for name in ("max_aspect", "min_side")
        if name in fields
    }
    return qaprs.FloorProblem(
        flow[np.ix_(order, order)],
        np.array(fields["areas"])[order],
        fields.get("outline") or (fields["width"], fields["height"]),
        fields.get("blocked", ()),
        {
            int(np.argsort(order)[int(room)]): place
            for room, place in fields.get("fixed", {}).items()
        },
        limits.get("max_aspect"),
        limits.get("min_side"),
        fields["metric"],
    )


def row(path: Path, random: np.random.Generator) -> qaprs.FloorProblem:
    numbers = np.array(path.read_text().replace(",", " ").split(), float)
    count = int(numbers[0])
    order, flow = random.permutation(count), np.triu(numbers[count + 1 :].reshape(count, count))
    return qaprs.FloorProblem.row(flow[np.ix_(order, order)], numbers[1 : count + 1][order])


def planted(
    count: int, spare: float, random: np.random.Generator
) -> tuple[qaprs.FloorProblem, float]:
    """A hall cut into rooms, whose neighbours have heavy flows. One is fixed; two need a wall."""
    parts, outline = HALLS[random.integers(len(HALLS))]
    cells = [np.array(part, float) for part in parts]
    while len(cells) < count:
        cell = cells.pop(
            int(np.argmax([each[2] * each[3] * random.uniform(0.3, 1) for each in cells]))
        )
        axis, other = int(cell[3] > cell[2]), cell.copy()
        cell[2 + axis] *= random.uniform(0.35, 0.65)
        other[axis], other[2 + axis] = cell[axis] + cell[2 + axis], other[2 + axis] - cell[2 + axis]
        cells += [cell, other]
    layout = np.array(cells)
    layout[:, 2:] *= np.sqrt(1 - spare)
    columns = np.array([(x, y, 0.5, 0.5) for x in range(10, 110, 12) for y in range(10, 80, 12)])
    low, high = layout[:, None, :2], layout[:, None, :2] + layout[:, None, 2:]
    covered = (np.minimum(high, columns[:, :2] + 0.5) - np.maximum(low, columns[:, :2])).clip(0)
    areas, centres = layout[:, 2:].prod(1) - covered.prod(2).sum(1), (low + high)[:, 0] / 2
    apart = np.abs(centres[:, None] - centres).sum(2)
    near = apart < np.sort(apart)[:, 4, None]
    flow = random.integers(20, 60, apart.shape) * near * (random.random(apart.shape) < 0.6)
    flow += random.integers(1, 8, apart.shape) * (random.random(apart.shape) < 2 / count)
    walled = np.flatnonzero(layout[:, 0] == 0)[:2].tolist()
    fixed = {int(room): layout[room] for room in random.choice(count, 1)}
    problem = qaprs.FloorProblem(flow, areas, outline, columns, fixed, 4, at_wall=walled)
    if broken := problem.violations(layout):
        raise SystemExit(f"the planted layout is not valid: {broken}")
    return problem, problem.cost(layout)


def cases(
    suite: str, random: np.random.Generator
) -> Iterator[tuple[str, qaprs.FloorProblem, float, Any]]:
    """Each one's name, problem, best known cost, and the order of its rooms."""
    if suite == "planted":
        for count, spare in ((14, 0.06), (20, 0.03), (24, 0.15), (30, 0.06), (40, 0.06), (40, 0.1)):
            yield f"{count} rooms, {spare:.0%} spare", *planted(count, spare, random), None
        return
    folder = DATA / ("rows" if suite == "rows" else "floors")
    for entry in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        name, best = entry["name"], float(entry["best_known"])
        if suite == "rows":
            yield name, row(folder / f"{name}.txt", random), best, None
            continue
        fields = json.loads((folder / f"{name}.json").read_text())
        if suite == (
            "halls" if "outline" in fields else "spare" if float(entry["spare_floor"]) else "full"
        ):
            order = random.permutation(len(fields["areas"]))
            yield name, floor(fields, order), best, order


def large(random: np.random.Generator) -> None:
    flow = random.integers(1, 50, (200, 200)) * (random.random((200, 200)) < 0.02)
    areas = random.lognormal(0, 0.7, 200)
    for what, outline, area in (("full", (100, 60), 6000), ("L, 8% spare", HALLS[2][1], 5400)):
        problem = qaprs.FloorProblem(flow, areas * area / areas.sum(), outline)
        for seconds in (1, 3, 10):
            result = qaprs.solve(problem, time_limit=seconds, threads=1)
            print(f"{what}, {seconds} s: {result.cost:.0f}; valid at {result.history[0][0]:.2f} s")
    print(f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main() -> None:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("suite", choices=["full", "spare", "halls", "rows", "planted", "large"])
    parser.add_argument("names", nargs="*")
    parser.add_argument(
        "--seconds", type=float, help="by default 2 for rows and 10 for floors; 0 is no limit"
    )
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--records", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    random, gaps = np.random.default_rng(args.seed), []
    if args.suite == "large":
        large(random)
        return
    seconds = (2 if args.suite == "rows" else 10) if args.seconds is None else args.seconds or None
    for name, problem, best, order in cases(args.suite, random):
        if args.names and name not in args.names:
            continue
        target = best if args.suite == "rows" else None
        result: Any = qaprs.solve(
            problem, time_limit=seconds, target=target, seed=args.seed, threads=1
        )
        gaps.append(100 * (result.cost / best - 1))
        print(
            f"{name:22}{gaps[-1]:8.3f} at {result.seconds_to_best:.2f} s of {result.seconds:.2f}",
            flush=True,
        )
        if args.records and order is not None and gaps[-1] < -0.005:
            rectangles = result.rectangles[np.argsort(order)].tolist()
            (args.records / f"{name}-{result.cost:.2f}.json").write_text(json.dumps(rectangles))
    reached = sum(gap < 0.005 for gap in gaps)
    print(f"mean {mean(gaps):.3f}; {reached} of {len(gaps)} reach the best known")


if __name__ == "__main__":
    main()
