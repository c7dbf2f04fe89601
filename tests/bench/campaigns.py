"""What the tests of campaigns share. The problems are made up."""

import json
import sys
import time

import numpy as np

import qaprs

QAPRS = [sys.executable, "-m", "qaprs"]


def random_problem(n, seed=0, name="made-up", **options):
    flow, distance = np.random.default_rng(seed).integers(0, 20, (2, n, n))
    return qaprs.Problem(flow, distance, name=name, **options)


def pieces(folder):
    lines = (folder / "results.jsonl").read_bytes().splitlines()
    return [json.loads(line) for line in lines[1:]]


def run_costs(folder):
    """Every run's cost, checking that no run is stored twice."""
    costs = [
        ((piece["instance"], piece["algo"], run), cost)
        for piece in pieces(folder)
        for run, cost in enumerate(piece["costs"], piece["first_run"])
    ]
    assert len(dict(costs)) == len(costs) > 0
    return dict(costs)


def edit_header(folder, change):
    path = folder / "results.jsonl"
    first, _, rest = path.read_text().partition("\n")
    header = json.loads(first)
    change(header)
    path.write_text(f"{json.dumps(header)}\n{rest}")


def edit_pieces(folder, change):
    path = folder / "results.jsonl"
    header, found = path.read_text().partition("\n")[0], pieces(folder)
    for piece in found:
        change(piece)
    path.write_text("\n".join([header, *map(json.dumps, found), ""]))


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def lines_in(folder):
    path = folder / "results.jsonl"
    return path.read_bytes().count(b"\n") if path.exists() else 0
