import io
from dataclasses import replace

import pytest
from rich.console import Console

from qaprs import Snapshot
from qaprs._cli.showing.progress import Watched, render


def watched(algo="vKLS", time_limit=None, runs=None):
    return Watched("Solving", algo, time_limit, runs, best_known=1_000_000_000, maximize=False)


def snapshot(threads):
    each = [(1234, 1_020_000_000 + thread) for thread in range(threads)]
    return Snapshot(2.0, 500, 1_020_000_000, 1_035_000_000.0, each)


def lines(now, width=80, height=24):
    console = Console(file=io.StringIO(), width=width)
    console.print(render(watched(time_limit=5), now, width, height))
    return console.file.getvalue().splitlines()


@pytest.mark.parametrize("threads", [1, 2, 13, 14, 64, 1024])
@pytest.mark.parametrize(("width", "height"), [(80, 24), (60, 15), (200, 50)])
def test_the_table_fits_the_terminal_and_accounts_for_every_thread(threads, width, height):
    shown = lines(snapshot(threads), width, height)
    assert len(shown) <= height
    hidden = sum(int(line.split()[1]) for line in shown if line.startswith("and "))
    assert "".join(shown).count("1,234") + hidden == threads
    assert ["500", "250", "1020000000", "2.000%", "3.500%"] in map(str.split, shown)
    assert "3.0 s left" in shown[-1]


def test_a_search_with_nothing_to_report_yet_is_shown():
    assert ["1", "0", "-", "-"] in map(str.split, lines(Snapshot(0.0, 0, None, None, [(0, None)])))


@pytest.mark.parametrize(
    ("limits", "left"),
    [({}, 2), ({"algo": "auto"}, 8), ({"runs": 5000}, 18), ({"runs": 5000, "time_limit": 3}, 1)],
)
def test_time_left_is_to_the_nearest_limit(limits, left):
    assert watched(**limits).seconds_left(snapshot(2)) == left


def test_the_stage_and_a_proofs_progress_are_shown_and_still_fit():
    now = replace(snapshot(64), stage="level 3 of 7", cost=1000, bound=990, nodes=12345)
    shown = lines(replace(now, seconds_left=200))
    assert len(shown) <= 24
    proof = "Bound 990, 1.00% from the best, 12,345 nodes, proved in roughly 3 min 20 s"
    assert shown[-3:-1] == ["Level 3 of 7", proof]


def test_a_proof_has_no_default_limit_and_is_timed_by_its_forecast():
    assert watched("exact").seconds_left(snapshot(2)) is None
    assert watched("exact").seconds_left(replace(snapshot(2), seconds_left=6)) == 6
