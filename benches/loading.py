"""Time and peak memory of reading large files. Linux and macOS only.

    python benches/loading.py dat [N]       # two N x N matrices, beside two plainer readers
    python benches/loading.py lists [ROWS]  # lists and graphs of ROWS rows, and of a tenth as many

The files are made up. Each is read in a process of its own, which ends with a checked `Problem`.
The time leaves out the start of Python; the memory is that of the whole process.
"""

import math
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import qaprs


def read_plainly(path: Path) -> qaprs.Problem:
    with path.open() as file:
        n = int(file.readline())
        numbers = np.array([[int(word) for word in line.split()] for line in file])
    return qaprs.Problem(numbers[:n], numbers[n:])


def read_with_numpy(path: Path) -> qaprs.Problem:
    return qaprs.Problem(*np.split(np.loadtxt(path, np.int64, skiprows=1), 2))


DAT_READERS = {"qaprs.read": qaprs.read, "numpy.loadtxt": read_with_numpy, "plain": read_plainly}
READERS: dict[str, Callable[[Path], qaprs.Problem]] = {
    **DAT_READERS,
    "flows": lambda path: qaprs.read_problem(path, grid="1000x2000"),
}


def dat(n: int) -> Iterator[str]:
    random = np.random.default_rng(0)
    yield str(n)
    for _ in range(2 * n):
        yield " ".join(map(str, random.integers(100, size=n).tolist()))


def pairs(rows: int, names: int) -> Iterator[tuple[int, int, int]]:
    random = np.random.default_rng(0)
    for first in range(0, rows, 10_000):
        drawn = random.integers([names, names, 999], size=(min(10_000, rows - first), 3))
        yield from ((a, b, amount + 1) for a, b, amount in drawn.tolist())


def few_names(rows: int) -> Iterator[str]:
    yield "from,to,trips"
    yield from (f"Dept {a},Dept {b},{amount}" for a, b, amount in pairs(rows, 2000))


def many_names(rows: int) -> Iterator[str]:
    yield "from,to,trips"
    yield from (f"Node {a},Node {b},{amount}" for a, b, amount in pairs(rows, rows // 2))


def numbered(rows: int) -> Iterator[str]:
    yield from (f"{a} {b} {amount / 8}" for a, b, amount in pairs(rows, rows // 2))


def log(rows: int) -> Iterator[str]:
    yield "Auftrag;Datum;Von;Nach;Menge"
    for row, (a, b, amount) in enumerate(pairs(rows, 2000)):
        yield f"{7_000_000 + row};2026-03-{1 + row % 28:02};Platz {a};Platz {b};{amount},5"


def matrix_market(rows: int) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate integer general\n{rows // 2} {rows // 2} {rows}"
    yield from (f"{a + 1} {b + 1} {amount}" for a, b, amount in pairs(rows, rows // 2))


def metis(rows: int) -> Iterator[str]:
    """A square mesh, its vertices numbered at random."""
    side = math.isqrt(rows)
    names = np.random.default_rng(0).permutation(side * side)
    framed = np.pad(names.reshape(side, side) + 1, 1)
    around = [framed[:-2, 1:-1], framed[2:, 1:-1], framed[1:-1, :-2], framed[1:-1, 2:]]
    yield f"{side * side} {2 * side * (side - 1)}"
    for neighbours in np.stack(around, 2).reshape(-1, 4)[np.argsort(names)]:
        yield " ".join(str(vertex) for vertex in neighbours.tolist() if vertex)


LISTS = {
    "list, 2,000 names": few_names,
    "list, a name per 2 rows": many_names,
    "list of numbers": numbered,
    "log, 5 columns": log,
    "Matrix Market": matrix_market,
    "METIS": metis,
}


def read_once(reader: str, path: Path) -> None:
    warnings.simplefilter("ignore", qaprs.InputNotice)
    start = time.process_time()
    problem = READERS[reader](path)
    seconds = time.process_time() - start
    unit = 1 if sys.platform == "darwin" else 1024
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6, problem.m)


def measure(reader: str, path: Path) -> list[float]:
    """CPU seconds, peak megabytes and items."""
    command = [sys.executable, __file__, "once", reader, str(path)]
    return list(map(float, subprocess.check_output(command).split()))


def write(path: Path, lines: Iterator[str]) -> Path:
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


def compare_readers(folder: Path, n: int = 5000) -> None:
    path = write(folder / "large.dat", dat(n))
    print(f"n = {n}, {path.stat().st_size / 1e6:.0f} MB\n{'reader':14} {'CPU s':>7} {'peak MB':>8}")
    for reader in DAT_READERS:
        seconds, peak, _ = measure(reader, path)
        print(f"{reader:14} {seconds:7.2f} {peak:8.0f}", flush=True)


def compare_sizes(folder: Path, rows: int = 1_000_000) -> None:
    print(f"{rows:,} rows, and their cost over that of {rows // 10:,}")
    print(
        f"{'file':24} {'MB':>4} {'items':>9} {'CPU s':>6} {'ratio':>6} {'peak MB':>8} {'ratio':>6}"
    )
    for name, lines in LISTS.items():
        path = folder / "flows.txt"
        small, large = (measure("flows", write(path, lines(size))) for size in (rows // 10, rows))
        print(
            f"{name:24} {path.stat().st_size / 1e6:4.0f} {large[2]:9,.0f} {large[0]:6.2f} "
            f"{large[0] / small[0]:6.1f} {large[1]:8.0f} {large[1] / small[1]:6.1f}",
            flush=True,
        )


if __name__ == "__main__":
    task, *arguments = sys.argv[1:] or ["lists"]
    if task == "once":
        read_once(arguments[0], Path(arguments[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            compare = {"dat": compare_readers, "lists": compare_sizes}[task]
            compare(Path(scratch), *map(int, arguments))
