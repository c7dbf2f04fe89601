"""Shows a campaign's progress: a live table on a terminal, otherwise a few plain lines."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from qaprs._cli.console import stderr
from qaprs._present.wording import printable
from qaprs.bench import Progress

_ROWS = 12
_SECONDS_BETWEEN_DRAWINGS = 0.45  # Drawing takes CPU from the trials being timed.
_SECONDS_BETWEEN_LINES = 30.0


@contextmanager
def watch(*, quiet: bool) -> Iterator[Callable[[Progress], None]]:
    console = stderr()
    live = None
    if console.is_terminal and not console.is_dumb_terminal and not quiet:
        live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
    try:
        yield _Display(console, live, quiet).show
    finally:
        if live:
            live.stop()


class _Display:
    def __init__(self, console: Console, live: Live | None, quiet: bool) -> None:
        self._console, self._live, self._quiet = console, live, quiet
        self._next: float | None = None
        self._records: set[tuple[str, float]] = set()

    def show(self, progress: Progress) -> None:
        self._announce_records(progress)
        if self._quiet:
            return
        if self._next is None and progress.resumed:
            self._console.print(f"Resuming: {progress.resumed:,} {progress.unit} were done before.")
        if progress.seconds < (self._next or 0) and progress.done < progress.total:
            return
        if self._live:
            self._live.start()
            self._live.update(_view(progress), refresh=True)
            self._next = progress.seconds + _SECONDS_BETWEEN_DRAWINGS
        else:
            self._console.print(_status(progress))
            self._next = progress.seconds + max(_SECONDS_BETWEEN_LINES, progress.seconds / 4)

    def _announce_records(self, progress: Progress) -> None:
        for each in progress.instances:
            if each.beats_best_known and (each.name, each.cost) not in self._records:
                self._records.add((each.name, each.cost))
                message = f"!!! NEW BEST on {each.name}: {each.algo} found {each.cost}."
                self._console.print(Text(printable(message), style="bold red"))


def _view(progress: Progress) -> Group:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("Instance", no_wrap=True, max_width=18)
    for heading in ("Done", "Best cost", "Gap %"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("Found by", no_wrap=True, max_width=22)
    for each in progress.instances[-_ROWS:]:
        cells = (
            each.name,
            f"{100 * each.done // each.total}%",
            f"{each.cost:.10g}" if isinstance(each.cost, float) else str(each.cost),
            "-" if each.gap_percent is None else f"{each.gap_percent:.3f}",
            each.algo,
        )
        style = "bold red" if each.beats_best_known else "dim" if each.done == each.total else None
        table.add_row(*(Text(printable(cell)) for cell in cells), style=style)
    bar = Table.grid()
    bar.add_row(ProgressBar(progress.total, progress.done, width=64))
    return Group(table, bar, Text(_status(progress)))


def _status(progress: Progress) -> str:
    parts = [
        f"{progress.done:,} of {progress.total:,} {progress.unit}",
        f"{progress.jobs} at a time" if progress.jobs else "waiting for workers",
        f"{_clock(progress.seconds)} gone",
    ]
    if progress.seconds_left is not None and progress.done < progress.total:
        parts.append(f"about {_clock(progress.seconds_left)} left")
    return ", ".join(parts)


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
