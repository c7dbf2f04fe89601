"""Time and peak memory of reading a large .dat, beside a plain reader. Linux and macOS only.

    python benches/loading.py [N]

The instance is made up: two N x N matrices of random numbers below 100. Each reader runs in a
process of its own, and ends with a checked `Problem`.
"""

import resource
import subprocess
import sys
import tempfile
import time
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


READERS = {"qaprs.read": qaprs.read, "numpy.loadtxt": read_with_numpy, "plain": read_plainly}


def write_instance(path: Path, n: int) -> None:
    words = np.array([b"%3d" % value for value in range(100)])
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        file.write(b"%d\n" % n)
        for _ in range(2 * n):
            file.write(random.choice(words, n).tobytes() + b"\n")


def measure(reader: str, path: Path) -> None:
    start, cpu_start = time.perf_counter(), time.process_time()
    problem = READERS[reader](path)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    print(f"{reader:14} {seconds:7.2f} {cpu:7.2f} {peak:8.0f}  {problem.fingerprint[:12]}")


def main(n: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.dat")
        write_instance(path, n)
        print(f"n = {n}, {path.stat().st_size / 1e6:.0f} MB")
        print(f"{'reader':14} {'wall s':>7} {'CPU s':>7} {'peak MB':>8}  fingerprint", flush=True)
        for reader in READERS:
            subprocess.run([sys.executable, __file__, reader, path], check=True)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(sys.argv[1], Path(sys.argv[2]))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 5000)
