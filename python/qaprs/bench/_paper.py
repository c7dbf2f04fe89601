"""What the paper ran on and what it found (Okano, Kanahara and Katayama, 2018)."""

import json
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from qaprs._settings import PAPER_ALGORITHMS

OVERALL = "all"

# The paper does not list its instances. Types 1, 2 and 4 are inferred from its means; no natural
# list matches its type 3, so that one is a stand-in.
TYPES = {
    "1 random": tuple(f"tai{n}a" for n in (20, 25, 30, 35, 40, 50, 60, 80, 100)),
    "2 grid": (
        *(f"sko{n}" for n in (42, 49, 56, 64, 72, 81, 90)),
        *(f"sko100{letter}" for letter in "abcdef"),
        "tho150",
        "wil100",
    ),
    "3 real life": (
        *(f"esc32{letter}" for letter in "abcdegh"),
        *("esc64a", "esc128", "kra30a", "kra30b", "ste36a", "ste36b", "ste36c"),
    ),
    "4 real-life-like": tuple(f"tai{n}b" for n in (20, 25, 30, 35, 40, 50, 60, 80, 100, 150)),
}
INSTANCES = tuple(name for names in TYPES.values() for name in names)


class Figures(NamedTuple):
    best_gap_percent: float
    mean_gap_percent: float
    effort: float  # Table 1: seconds for 1000 runs. Table 2: runs in 60 seconds.


def figures(table: int, algo: str, group: str) -> Figures | None:
    """The paper's figures for a type, or for OVERALL, if it has any."""
    groups = [*TYPES, OVERALL]
    if algo not in PAPER_ALGORITHMS or group not in groups:
        return None
    return Figures(*(values[groups.index(group)] for values in _tables()[str(table)][algo]))


def literature_cost(n: int, best_known: float | None) -> int | None:
    """The older cost that published gaps refer to, where it differs: tai100a's alone."""
    return 21052466 if (n, best_known) == (100, 21044752) else None


@cache
def _tables() -> Any:
    return json.loads(resources.files(__package__).joinpath("paper.json").read_bytes())
