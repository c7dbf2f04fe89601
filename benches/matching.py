"""Races graph matching against graspologic, pygmtools and pylibmgm, on one thread each.

    python benches/matching.py networks [NAME ...]  # real and made-up pairs of graphs
    python benches/matching.py pairwise             # 30 problems in Lawler's form
    python benches/matching.py keypoints            # affinity matrices with outliers
    python benches/matching.py scaling              # time and memory, by the number of edges

Install the peers with pip; any that is missing is left out. Each gets its default settings, and a
process of its own that is ended after `--patience` seconds. Linux and macOS only.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import csv
import multiprocessing
import resource
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from statistics import mean, median
from typing import Any

import graph_pairs
import numpy as np
from graph_pairs import DATA, Pair
from keypoints import keypoints
from scipy import sparse
from scipy.stats import mannwhitneyu

import qaprs

REAL = ("larva620", "larva", "worm-herm", "worm-male", "acm-dblp", "douban")
# Each with its seconds.
NETWORKS: dict[str, tuple[Callable[[int], Pair], float]] = {
    **{name: (partial(graph_pairs.real, name), 10) for name in REAL},
    "dense": (partial(graph_pairs.dense, 400), 10),
    "rewired": (partial(graph_pairs.rewired, 1200), 10),
    "heavy-seeded": (partial(graph_pairs.heavy_tailed, 60_000, seeds=0.02), 30),
    "heavy": (partial(graph_pairs.heavy_tailed, 20_000), 60),
}
# Above these, a peer's dense matrices or its list of pair costs would take gigabytes.
MOST_DENSE, MOST_FOR_AFFINITY, MOST_PAIR_COSTS = 12_000, 150, 3_000_000


def apart(work: Callable[[], Any], patience: float) -> Any:
    """The result of `work` in another process, or None if it takes too long or fails."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(False)
    process = context.Process(target=lambda: sender.send(work()))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(patience) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def timed(solve: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return solve(), time.perf_counter() - began


def by_graspologic(pair: Pair) -> tuple[Any, float]:
    from graspologic.match import graph_match

    a, b = (graph.toarray().astype(float) for graph in (pair.a, pair.b))
    seeds = pair.seeds if len(pair.seeds) else None
    found, seconds = timed(lambda: graph_match(a, b, partial_match=seeds, rng=0))
    partners = np.full(len(a), -1)
    partners[found.indices_A] = found.indices_B
    return partners, seconds


def by_pygmtools(affinity: Any, n1: int, n2: int, solver: str) -> tuple[Any, float]:
    import pygmtools

    dense = affinity.astype(np.float32)
    dense = dense.toarray() if sparse.issparse(dense) else dense
    solve = partial(getattr(pygmtools, solver), dense, n1, n2)
    chosen, seconds = timed(lambda: pygmtools.hungarian(solve()))
    return np.where(chosen.any(axis=1), chosen.argmax(axis=1), -1), seconds


def by_pylibmgm(problem: qaprs.PairwiseProblem) -> tuple[Any, float]:
    import pylibmgm

    sign, (lefts, rights, costs) = -1 if problem.maximize else 1, problem._candidates
    first, second, together = problem._pairs
    costs = costs + np.bincount(first, together * (first == second), len(costs))
    agree = (lefts[first] != lefts[second]) & (rights[first] != rights[second])
    ends = np.minimum(first, second)[agree], np.maximum(first, second)[agree]
    pairs = sparse.csr_array((sign * together[agree], ends)).tocoo()
    model = pylibmgm.GmModel(*(pylibmgm.Graph(*side) for side in enumerate(problem.shape)))
    for candidate in zip(lefts.tolist(), rights.tolist(), (sign * costs).tolist(), strict=True):
        model.add_assignment(*candidate)
    for edge in zip(pairs.row.tolist(), pairs.col.tolist(), pairs.data.tolist(), strict=True):
        model.add_edge(*edge)
    solution, seconds = timed(lambda: pylibmgm.solver.solve_gm(model))
    return np.array(solution.labeling()), seconds


def overlap_affinity(pair: Pair) -> Any:
    a, b, size = pair.a.tocoo(), pair.b.tocoo(), pair.a.shape[0]
    ends = (
        (theirs[:, None] * size + ours).ravel() for ours, theirs in ((a.row, b.row), (a.col, b.col))
    )
    shape = (size * pair.b.shape[0],) * 2
    return sparse.csr_array((np.minimum.outer(b.data, a.data).ravel(), tuple(ends)), shape)


def peers_for(pair: Pair) -> dict[str, Callable[[], tuple[Any, float]]]:
    sizes = pair.a.shape[0], pair.b.shape[0]
    problem = qaprs.PairwiseProblem.from_affinity
    fitting = {
        "graspologic": (max(sizes) <= MOST_DENSE, lambda: by_graspologic(pair)),
        "pygmtools": (
            max(sizes) <= MOST_FOR_AFFINITY,
            lambda: by_pygmtools(overlap_affinity(pair), *sizes, "rrwm"),
        ),
        "pylibmgm": (
            pair.a.nnz * pair.b.nnz <= MOST_PAIR_COSTS,
            lambda: by_pylibmgm(problem(overlap_affinity(pair), *sizes)),
        ),
    }
    return {name: solve for name, (fits, solve) in fitting.items() if fits and find_spec(name)}


def networks(args: argparse.Namespace) -> None:
    for name in args.names or NETWORKS:
        (make, seconds), shares, times, areas = NETWORKS[name], [], [], []
        for seed in range(args.first_seed, args.first_seed + args.seeds):
            pair = make(seed)
            limit = None if args.no_limit else seconds
            found = qaprs.match(pair.a, pair.b, pair.seeds, time_limit=limit, seed=seed, threads=1)
            shares.append(100 * pair.share_right(found.permutation))
            times.append(found.seconds)
            right = found.permutation[pair.truth[:, 0]] == pair.truth[:, 1]
            if name in REAL:
                sure = found.confidence[pair.truth[:, 0]]
                wins = mannwhitneyu(sure[right], sure[~right]).statistic
                areas.append(
                    (
                        wins / right.sum() / (~right).sum(),
                        np.mean(sure > 0.5),
                        right[sure > 0.5].mean(),
                    )
                )
        line = f"{name:13} qaprs {mean(shares):.1f}% ({min(shares):.1f} to {max(shares):.1f})"
        line += f" in {median(times):.2f} s"
        if areas:
            line += "; AUC {:.2f}, {:.0%} above 0.5, of which {:.1%} right".format(
                *np.mean(areas, axis=0)
            )
        for peer, solve in peers_for(pair).items() if args.patience else ():
            answer = apart(solve, args.patience)
            line += f" | {peer} " + (
                f"{pair.share_right(answer[0]):.1%} in {answer[1]:.1f} s" if answer else "no answer"
            )
        print(line, flush=True)


def relabelled(problem: Any, seed: int) -> qaprs.PairwiseProblem:
    random, (*points, costs) = np.random.default_rng(seed), problem._candidates
    points = [
        random.permutation(size)[own] for size, own in zip(problem.shape, points, strict=True)
    ]
    order = random.permutation(len(costs))
    pairs = np.argsort(order)[np.column_stack(problem._pairs[:2])]
    candidates = np.column_stack(points)[order]
    return qaprs.PairwiseProblem(
        candidates, costs[order], pairs, problem._pairs[2], shape=problem.shape
    )


def pairwise(args: argparse.Namespace) -> None:
    with (DATA / "pairwise" / "best.csv").open() as file:
        best = {row["name"]: float(row["best_published"]) for row in csv.DictReader(file)}
    for seed in range(args.first_seed, args.first_seed + args.seeds):
        missed, theirs, ratios = [], 0, []
        for name, published in best.items():
            problem = relabelled(qaprs.read(DATA / "pairwise" / f"{name}.dd.xz"), seed)
            solve = partial(qaprs.solve, problem, time_limit=0.5, seed=seed, threads=1)
            enough = published + 1e-6 * abs(published)
            missed += [name] * (solve(target=enough).cost > enough)
            if find_spec("pylibmgm"):
                partners, seconds = apart(partial(by_pylibmgm, problem), args.patience)
                cost = problem.cost(partners)
                theirs += cost <= enough
                ratios.append(timed(partial(solve, target=cost + 1e-6 * abs(cost)))[1] / seconds)
        line = f"qaprs reaches {len(best) - len(missed)} of {len(best)} and misses {missed}"
        if ratios:
            line += f" | pylibmgm reaches {theirs}; qaprs has its cost in "
            line += f"{median(ratios):.3f} of its time, at worst {max(ratios):.2f}"
        print(line, flush=True)


def points(args: argparse.Namespace) -> None:
    results: dict[str, list[tuple[float, float, float]]] = {}
    for seed in range(args.first_seed, args.first_seed + 4 * args.seeds):
        affinity, truth = keypoints(seed)
        problem = qaprs.PairwiseProblem.from_affinity(affinity, len(truth), len(truth))
        found = qaprs.solve(problem, time_limit=0.5, seed=seed, threads=1)
        answers = {"qaprs": (found.permutation, found.seconds_to_best)}
        for solver in ("rrwm", "ipfp", "sm") if find_spec("pygmtools") else ():
            answers[f"pygmtools {solver}"] = by_pygmtools(affinity, len(truth), len(truth), solver)
        if find_spec("pylibmgm") and args.patience:
            answers["pylibmgm"] = apart(partial(by_pylibmgm, problem), args.patience)
        for name, (partners, seconds) in answers.items():
            chosen = (partners * len(truth) + np.arange(len(truth)))[partners >= 0]
            share = np.mean((partners == truth)[truth >= 0])
            score = affinity[np.ix_(chosen, chosen)].sum() / found.cost
            results.setdefault(name, []).append((share, score, seconds))
    for name, rows in results.items():
        print(
            "{:16}{:.1%} right, {:.3f} of qaprs's score, {:.2f} s".format(
                name, *np.mean(rows, axis=0)
            )
        )


def scaling(args: argparse.Namespace) -> None:
    def measure(pair: Pair) -> tuple[float, float, float]:
        found, seconds = timed(lambda: qaprs.match(pair.a, pair.b, pair.seeds, runs=1, threads=1))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        return pair.share_right(found.permutation), seconds, peak

    for size in map(int, args.names or (60_000, 200_000, 600_000)):
        # Made in a process of its own, so that the peak is that of holding and matching the graphs.
        pair = apart(partial(graph_pairs.heavy_tailed, size, args.first_seed, seeds=0.02), 3600)
        figures = apart(partial(measure, pair), 3600)
        print(
            "{:>9,} nodes: {:.2%} right in {:.1f} s and {:,.0f} MB".format(size, *figures),
            flush=True,
        )


def main() -> None:
    suites = {"networks": networks, "pairwise": pairwise, "keypoints": points, "scaling": scaling}
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("suite", choices=suites)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--patience", type=float, default=60, help="0 leaves the peers out")
    parser.add_argument("--no-limit", action="store_true", help="stop on converging")
    args = parser.parse_args()
    suites[args.suite](args)


if __name__ == "__main__":
    main()
