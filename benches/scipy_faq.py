"""SciPy's FAQ as a peer: from the barycentre, then restarted at random, on one thread.

    qaprs bench hard21 --algo auto --time-limit 10 --seeds 3 --out results \
        --peer 'scipy-faq=python benches/scipy_faq.py {instance} {seconds} {seed} {target}'

Its clock starts once SciPy is imported and the instance is read.
"""

import argparse
import os
import time
from pathlib import Path

_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def restart(path: Path, seconds: float, seed: int, target: float) -> list[int]:
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))  # BLAS reads these as it loads.
    import numpy as np
    from scipy.optimize import quadratic_assignment

    numbers = np.fromfile(path, sep=" ")
    flow, distance = numbers[1:].reshape(2, int(numbers[0]), -1)
    options = {"rng": np.random.default_rng(seed), "P0": "randomized"}
    start = time.perf_counter()
    best, runs = quadratic_assignment(flow, distance), 1
    # A run cannot be cut short, so one more starts if at least half of it should fit.
    while best.fun > target and (time.perf_counter() - start) * (1 + 0.5 / runs) < seconds:
        result = quadratic_assignment(flow, distance, options=options)
        best, runs = result if result.fun < best.fun else best, runs + 1
    return [int(location) for location in best.col_ind]


def main() -> None:
    parser = argparse.ArgumentParser(description="Restart SciPy's FAQ; print the best permutation.")
    parser.add_argument("instance", type=Path, help="a plain .dat file")
    parser.add_argument("seconds", type=float)
    parser.add_argument("seed", type=int)
    parser.add_argument("target", nargs="?", default="none", help="a cost to stop at, or none")
    args = parser.parse_args()
    target = float("-inf" if args.target == "none" else args.target)
    print(*restart(args.instance, args.seconds, args.seed, target))


if __name__ == "__main__":
    main()
