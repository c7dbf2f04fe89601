"""Shows a search as it runs: a live table on a terminal, a few plain lines anywhere else."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from rich import box
from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Column, Table
from rich.text import Text

from qaprs._cli.console import stderr
from qaprs._cli.showing.display import cost_text, gap_text
from qaprs._input.wording import counted
from qaprs._result import Snapshot, gap_percent
from qaprs._settings import DEFAULT_PAPER_RUNS, DEFAULT_SECONDS, PAPER_ALGORITHMS

_Show: TypeAlias = Callable[[Snapshot], None]

_LINES_BESIDE_THREADS = 11
_MOST_THREAD_ROWS = 16


@dataclass(frozen=True)
class Watched:
    """What stays the same through a search."""

    title: str
    algo: str
    time_limit: float | None
    runs: int | None
    best_known: int | None
    maximize: bool
    has_target: bool = False

    def gap(self, cost: float | None) -> str:
        return gap_text(None if cost is None else gap_percent(cost, self.best_known, self.maximize))

    @property
    def may_end_early(self) -> bool:
        unbounded = self.time_limit is None and self.runs is None
        return unbounded and (self.has_target or self.algo not in PAPER_ALGORITHMS)

    def seconds_left(self, now: Snapshot) -> float | None:
        """Until the nearest limit; None while there is nothing to estimate it from."""
        seconds, runs = self.time_limit, self.runs
        if seconds is None and runs is None and self.algo != "exact":
            seconds, runs = DEFAULT_SECONDS, None if self.may_end_early else DEFAULT_PAPER_RUNS
        estimates = [] if seconds is None else [seconds - now.seconds]
        if runs and now.runs:
            estimates.append(now.seconds * (runs - now.runs) / now.runs)
        if now.seconds_left is not None:
            estimates.append(now.seconds_left)
        return max(0.0, min(estimates)) if estimates else None


def showing_progress(watched: Watched | None) -> AbstractContextManager[_Show]:
    if watched is None:
        return nullcontext(lambda _: None)
    return _showing(watched.title, partial(_search_line, watched), partial(render, watched))


def showing_bound(title: str | None) -> AbstractContextManager[_Show]:
    if title is None:
        return nullcontext(lambda _: None)

    def line(now: Snapshot) -> str:
        stage = f" ({now.stage})" if now.stage else ""
        return f"{_duration(now.seconds)}: bound {cost_text(now.bound)}{stage}"

    return _showing(title, line, lambda now, *_: Group(Text(title, "bold"), line(now)))


@contextmanager
def _showing(
    title: str,
    line: Callable[[Snapshot], str],
    table: Callable[[Snapshot, int, int], RenderableType],
) -> Iterator[_Show]:
    console = stderr()
    if not console.is_terminal or console.is_dumb_terminal:
        yield _PlainLines(title, line).update
        return
    # The search's callback does the drawing, so Rich needs no thread of its own.
    with Live(Text(title), console=console, auto_refresh=False, transient=True) as live:
        yield lambda now: live.update(table(now, *console.size), refresh=True)


class _PlainLines:
    def __init__(self, title: str, line: Callable[[Snapshot], str]) -> None:
        self._line = line
        self._due = 1.0
        self._say(title)

    def update(self, now: Snapshot) -> None:
        if now.seconds >= self._due:
            self._due = 2 * math.floor(now.seconds)
            self._say(self._line(now))

    @staticmethod
    def _say(line: str) -> None:
        # A full log file is no reason to abandon the search.
        with suppress(OSError):
            stderr().out(line)


def _search_line(watched: Watched, now: Snapshot) -> str:
    gap = f", gap {watched.gap(now.cost)}" * (watched.best_known is not None)
    line = f"{_duration(now.seconds)}: {counted(now.runs, 'run')}, best {cost_text(now.cost)}"
    return "; ".join([line + gap, *_stage_lines(now)])


def _stage_lines(now: Snapshot) -> list[str]:
    """What the search is doing, and how far a proof has come."""
    proof = [] if now.bound is None else [f"bound {cost_text(now.bound)}"]
    if now.nodes is not None:
        proof.append(counted(now.nodes, "node"))
        if now.cost and now.bound is not None:
            proof.insert(1, f"{abs(1 - now.bound / now.cost):.2%} from the best")
    if now.seconds_left is not None:
        proof.append(f"proved in roughly {_duration(now.seconds_left)}")
    return [line for line in (now.stage, ", ".join(proof)) if line]


def render(watched: Watched, now: Snapshot, width: int, height: int) -> RenderableType:
    left = watched.seconds_left(now)
    total = None if left is None else now.seconds + left
    clock = Table.grid(padding=(0, 2))
    roughly = "about " if watched.algo == "exact" else "up to " * watched.may_end_early
    remaining = "" if left is None else f", {roughly}{_duration(left)} left"
    bar = ProgressBar(total, now.seconds, width=min(30, width // 3))
    clock.add_row(bar, f"{_duration(now.seconds)} gone{remaining}")
    stage = [
        Text(line[0].upper() + line[1:], no_wrap=True, overflow="ellipsis")
        for line in _stage_lines(now)
    ]
    threads = _threads(watched, now, width, height - len(stage))
    title = Text(watched.title, "bold")
    return Group(title, "", threads, "", _overall(watched, now), "", *stage, clock)


def _table(*headings: str) -> Table:
    columns = (Column(heading, justify="right", overflow="fold") for heading in headings)
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def _overall(watched: Watched, now: Snapshot) -> Table:
    rate = now.runs / now.seconds if now.seconds else 0.0
    figures = {"Runs": f"{now.runs:,}", "Runs/s": f"{rate:,.{0 if rate >= 100 else 1}f}"}
    figures["Best"] = cost_text(now.cost)
    if watched.best_known:
        figures |= {"Best gap": watched.gap(now.cost), "Mean gap": watched.gap(now.mean_cost)}
    else:
        figures["Mean"] = "-" if now.mean_cost is None else f"{now.mean_cost:.8g}"
    table = _table(*figures)
    table.add_row(*figures.values(), style="bold")
    return table


def _threads(watched: Watched, now: Snapshot, width: int, height: int) -> RenderableType:
    """Threads that overflow a column go on beside it, as far as the terminal allows."""
    headings = ["Thread", "Runs", "Best"] + ["Gap"] * bool(watched.best_known)
    cells = [
        [str(number), f"{runs:,}", cost_text(cost), watched.gap(cost)][: len(headings)]
        for number, (runs, cost) in enumerate(now.threads, 1)
    ]
    block_width = sum(max(map(len, column)) + 3 for column in zip(headings, *cells, strict=True))
    tallest = max(1, height - _LINES_BESIDE_THREADS)
    wanted = math.ceil(len(cells) / min(tallest, _MOST_THREAD_ROWS))
    blocks = max(1, min(wanted, (width + 3) // block_width))
    rows = min(tallest, math.ceil(len(cells) / blocks))
    table = _table(*headings * blocks)
    for row in range(rows):
        line: list[Text] = []
        for thread in range(row, min(len(cells), rows * blocks), rows):
            leads = now.cost is not None and now.threads[thread][1] == now.cost
            line += (Text(cell, "green" if leads else "") for cell in cells[thread])
        table.add_row(*line)
    hidden = len(cells) - rows * blocks
    return Group(table, Text(f"and {hidden} more", "dim")) if hidden > 0 else table


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    if seconds >= 100 * 86400:
        return f"{seconds / 86400:.3g} days"
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes} min {rest:02} s" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"
    )
