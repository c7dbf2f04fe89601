"""The files that `qaprs solve` writes."""

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qaprs import _io, _launch
from qaprs._cli.console import note
from qaprs._cli.failures import describe_os_error
from qaprs._errors import InputError
from qaprs._present.summary import Summary

_SOLUTIONS = (".sln", ".csv", ".json", ".part", *_launch.SUFFIXES)
_PLANS = (".html", ".xlsx")


@dataclass
class Outputs:
    """A file that cannot be written stops none of the others."""

    paths: Sequence[Path]
    plot: Path | None
    _failures: list[OSError] = field(default_factory=list)

    def check(self, inputs: Sequence[Path], initial: Sequence[Path]) -> None:
        """Refuse now what would otherwise fail after the search."""
        for path in self.paths:
            suffix = _io.suffix_of(path)
            if suffix not in _SOLUTIONS + _PLANS:
                raise InputError(
                    f"cannot write {path}: the name must end in {', '.join(_SOLUTIONS)} "
                    f"for a solution, or in {' or '.join(_PLANS)} for a plan"
                )
            _io.check_writable(path)
            # A solution may replace the one it started from, but a workbook has other sheets.
            self.check_apart(path, [*inputs, *initial] if suffix in _PLANS else inputs)
            if suffix in _PLANS:
                from qaprs._plan import check_plan

                check_plan(path)
        if self.plot is not None:
            _io.check_picture(self.plot)

    @staticmethod
    def check_apart(path: Path, inputs: Sequence[Path]) -> None:
        if path.exists() and any(map(path.samefile, filter(Path.exists, inputs))):
            raise InputError(f"--output {path} would overwrite one of the problem's own files")

    def check_matching(self, inputs: Sequence[Path]) -> None:
        for path in self.paths:
            _io.check_pairs(path)
        self.check(inputs, [])

    def save_solutions(self, summary: Summary, describe: Callable[[], Mapping[str, Any]]) -> None:
        for path in self._ending_in(_SOLUTIONS):
            with self.trying():
                details = describe() if _io.suffix_of(path) == ".json" else None
                _io.write_solution(path, summary.problem, summary.layout, details)

    def save_plans(self, summary: Summary, should_stop: Callable[[], bool]) -> None:
        if not (paths := self._ending_in(_PLANS)):
            return
        from qaprs._plan import add_budgets, save_plan

        add_budgets(summary, should_stop)
        for path in paths:
            with self.trying(), _seldom_collecting():
                save_plan(path, summary)

    def save_plot(self, summary: Summary) -> None:
        if self.plot is not None:
            from qaprs._present.drawing.figure import DPI, draw

            with self.trying():
                _io.write_picture(self.plot, draw(summary, compare=True), dpi=DPI)

    def _ending_in(self, suffixes: Sequence[str]) -> list[Path]:
        return [path for path in dict.fromkeys(self.paths) if _io.suffix_of(path) in suffixes]

    @contextmanager
    def trying(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failures.append(error)

    def raise_failures(self) -> None:
        for error in self._failures[:-1]:
            note(describe_os_error(error), kind="Error", style="bold red")
        if self._failures:
            raise self._failures[-1]


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A large plan is a million lists and tuples, which the collector would scan many times."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
