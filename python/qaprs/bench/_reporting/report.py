"""The results of a campaign, read from its folder."""

import io
import math
import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path

from qaprs._errors import InputError
from qaprs.bench._reporting import formats, notes, plots, rows
from qaprs.bench._reporting.compare import Comparison, compare_pairs
from qaprs.bench._reporting.document import (
    Document,
    comparison_table,
    figures_table,
)
from qaprs.bench._reporting.rows import GROUPINGS, Row
from qaprs.bench._reporting.tally import Tally

FORMATS = ("table", "markdown", "csv", "latex")

# Scripts may take a CSV's columns by position, so those that few campaigns fill come last.
_LAST_COLUMNS = ("infeasible", "optimal", "bound")


class Report:
    """A campaign's results as they stood when read. The campaign may be unfinished, or running."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._tally = Tally(Path(folder))

    @property
    def complete(self) -> bool:
        """Whether every planned trial has finished."""
        return not any(notes.unfinished(self._tally))

    def rows(self, by: str = "instance", *, paper: bool = False) -> list[Row]:
        """Figures by `instance`, `type`, `family` or `overall`; `paper` adds the paper's."""
        if by not in GROUPINGS:
            raise InputError(f"Reports are by {', '.join(GROUPINGS)}; not by {by!r}.")
        return rows.rows(self._tally, by, paper=paper)

    def compare(self, first: str, second: str) -> list[Comparison]:
        """A paired comparison on each instance, and last on all of them together."""
        return compare_pairs(self._tally, first, second)

    def render(
        self,
        format: str = "table",
        *,
        by: str | Sequence[str] | None = None,
        paper: bool = False,
        compare: tuple[str, str] | None = None,
    ) -> str:
        """The report as `table`, `markdown`, `csv` or `latex`; with `compare`, that comparison."""
        if format not in FORMATS:
            raise InputError(f"The formats are {', '.join(FORMATS)}; not {format!r}.")
        groupings = [by] if isinstance(by, str) else list(by or ())
        if format == "csv":
            return self._csv(groupings, paper, compare)
        document = self._document(groupings, paper, compare)
        if format == "table":
            return _plain_text(document)
        return formats.markdown(document) if format == "markdown" else formats.latex(document)

    def plot(self, path: str | os.PathLike[str], *, target_gap: float | None = None) -> None:
        """Draw quality against time, and the time to come within `target_gap` percent."""
        if target_gap is not None and not math.isfinite(target_gap):
            raise InputError(f"The target gap must be a percentage, not {target_gap}.")
        plots.draw(self._tally, Path(path), target_gap)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Report({str(self._tally.path.parent)!r})"

    def _document(
        self, groupings: list[str], paper: bool, compare: tuple[str, str] | None
    ) -> Document:
        if not groupings and not compare:
            groupings = ["instance", "type", "overall"]
        figures = [(by, self.rows(by, paper=paper)) for by in groupings]
        tables = [figures_table(*each) for each in figures]
        printed = [row for _, group in figures for row in group]
        remarks: list[str] = []
        if compare:
            comparisons = self.compare(*compare)
            tables.append(comparison_table(comparisons))
            remarks += notes.on_comparisons(comparisons)
        remarks += notes.on_protocol(self._tally)
        remarks += notes.on_columns(printed)
        by_instance = self.rows(paper=paper and bool(printed))
        remarks += notes.on_gaps(self._tally, by_instance, marked=bool(printed))
        if paper:
            remarks += notes.on_paper(self._tally, printed)
        remarks += notes.on_machines(self._tally)
        return Document(self._alerts(), tables, remarks)

    def _alerts(self) -> list[str]:
        kinds = (notes.unfinished, notes.shortfalls, notes.records)
        return [line for kind in kinds for line in kind(self._tally)]

    def _csv(self, groupings: list[str], paper: bool, compare: tuple[str, str] | None) -> str:
        if len(groupings) + bool(compare) > 1:
            raise InputError("A CSV file holds one table. Ask for one grouping or one comparison.")
        # The paper has figures for types, and none for single instances.
        by = groupings[0] if groupings else "type" if paper and not compare else "instance"
        entries = self.compare(*compare) if compare else self.rows(by, paper=paper)
        names = [field.name for field in fields(Comparison if compare else Row)]
        columns = [by, *(name for name in names[1:] if paper or not name.startswith("paper_"))]
        records = [{by: entry.group, **asdict(entry)} for entry in entries]
        if by == "instance" and not compare:
            about = ["n", "type", "family", "best_known"]
            columns += about
            for record in records:
                instance = self._tally.instances[record["instance"]]
                record.update({name: getattr(instance, name) for name in about})
        columns.sort(key=_LAST_COLUMNS.__contains__)
        return formats.comma_separated(columns, records)


def _plain_text(document: Document) -> str:
    from rich.console import Console

    from qaprs.bench._reporting.terminal import Rendering

    text = io.StringIO()
    console = Console(file=text, width=100, color_system=None, force_jupyter=False)
    console.print(Rendering(document), crop=False)
    return text.getvalue()
