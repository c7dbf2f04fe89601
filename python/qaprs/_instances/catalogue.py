"""Best known costs, looked up by content. They are for reports: no search sees them."""

from pathlib import Path
from typing import NamedTuple

from qaprs._problem import Problem

TABLE = Path(__file__).with_name("best_known.csv")
DIGITS = 24


class Entry(NamedTuple):
    """`exchanged` is for the two matrices in the other order, which has the same optimum."""

    name: str
    collection: str
    n: int
    cost: int
    fingerprint: str
    exchanged: str


def _entries() -> list[Entry]:
    lines = [line for line in TABLE.read_text("utf-8").splitlines() if not line.startswith("#")]
    rows = (line.split(",") for line in lines[1:])
    return [Entry(name, group, int(n), int(cost), a, b) for name, group, n, cost, a, b in rows]


ENTRIES = _entries()
QAPLIB = tuple(entry.name for entry in ENTRIES if entry.collection == "qaplib")

_SIZES = {entry.n for entry in ENTRIES}
_COSTS = {key: entry.cost for entry in ENTRIES for key in (entry.fingerprint, entry.exchanged)}


def best_known(problem: Problem) -> int | None:
    # The size alone rules out large problems, whose fingerprints take time.
    may_be_known = problem.m == problem.n and problem.n in _SIZES
    return _COSTS.get(problem.fingerprint[:DIGITS]) if may_be_known else None
