"""Lays a report out as tables of plain text, ready for any format."""

from dataclasses import dataclass

from qaprs.bench._reporting.compare import Comparison
from qaprs.bench._reporting.rows import Row


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    cells: list[list[str]]
    text_columns: int  # The columns after these are numbers.


@dataclass(frozen=True)
class Document:
    alerts: list[str]
    tables: list[Table]
    notes: list[str]


def figures_table(by: str, rows: list[Row]) -> Table:
    # A gap to the best found, or a bound, says little without the cost itself.
    shows_costs = any(row.gap_to == "best_found" or row.bound is not None for row in rows)
    columns = {
        "Group" if by == "overall" else by.capitalize(): [_marked(row) for row in rows],
        "Algorithm": [row.algo for row in rows],
        "Best gap %": [_fixed(row.best_gap_percent) for row in rows],
        "Paper best %": [_fixed(row.paper_best_gap_percent) for row in rows],
        "Mean gap %": [_fixed(row.mean_gap_percent) for row in rows],
        "SE": [_fixed(row.standard_error_percent) for row in rows],
        "Paper mean %": [_fixed(row.paper_mean_gap_percent) for row in rows],
        "Time s": [_seconds(row.seconds) for row in rows],
        "Paper s": [_seconds(row.paper_seconds_per_1000_runs) for row in rows],
        "Runs": [_fixed(row.runs, 0) for row in rows],
        "Paper runs": [_fixed(row.paper_runs_in_60_seconds, 0) for row in rows],
        "Hits": ["-" if row.reached is None else f"{row.reached}/{row.trials}" for row in rows],
    }
    rare = {
        "Proofs": [_share(row.optimal, row) for row in rows],
        "Best cost": [_cost(row.best_cost if shows_costs else None) for row in rows],
        "Bound": [_cost(row.bound) for row in rows],
        "No layout": [_share(row.infeasible, row) for row in rows],
    }
    kept = {
        heading: cells
        for heading, cells in (columns | rare).items()
        if not (heading.startswith("Paper") or heading in rare) or set(cells) - {"-"}
    }
    title = "Overall" if by == "overall" else f"By {by}"
    return Table(title, list(kept), [list(line) for line in zip(*kept.values(), strict=True)], 2)


def comparison_table(comparisons: list[Comparison]) -> Table:
    return Table(
        f"{comparisons[0].first} against {comparisons[0].second}",
        [
            "Instance",
            "Better",
            "Wins",
            "Ties",
            "Losses",
            "Mean diff. %",
            "Rank balance",
            "p",
            "Holm p",
        ],
        [
            [
                each.group,
                each.better or "-",
                *map(str, (each.wins, each.ties, each.losses)),
                _fixed(each.mean_difference_percent, sign="+"),
                f"{each.rank_balance:+.2f}",
                *map(_probability, (each.p_value, each.adjusted_p_value)),
            ]
            for each in comparisons
        ],
        2,
    )


def _marked(row: Row) -> str:
    marks = "*" * (row.gap_to == "best_found") + "~" * (not row.complete)
    return f"{row.group} {marks}{'!!!' * row.beats_best_known}".rstrip()


def _fixed(value: float | None, decimals: int = 3, sign: str = "") -> str:
    return "-" if value is None else f"{value:{sign}.{decimals}f}"


def _share(trials: int, row: Row) -> str:
    return f"{trials}/{row.trials}" if trials else "-"


def _cost(value: float | None) -> str:
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _seconds(value: float | None) -> str:
    return _fixed(value, 4 if value is None or value < 1 else 2 if value < 100 else 0)


def _probability(value: float) -> str:
    return "<1e-15" if value < 1e-15 else f"{value:.2g}"
