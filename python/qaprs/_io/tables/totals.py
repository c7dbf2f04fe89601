"""Totals, known by being the sum of other lines where that cannot be chance."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._input.headings import mentions_total
from qaprs._io.cells.sheet import Indices

Mask = NDArray[np.bool_]


def rounding(values: NDArray[Any]) -> float:
    """How far each number may be from the one that was added up, going by its decimals."""
    sample = values.ravel()[:: 1 + values.size // 10_000]
    with np.errstate(over="ignore", invalid="ignore"):
        places = next((p for p in range(7) if (np.round(sample, p) == sample).all()), 7)
    return 0.5 / float(10**places)


def agree(stated: Any, added: Any, terms: Any, error: float) -> Mask:
    """Rounding is allowed for only where it is slight, so that small numbers must be exact."""
    with np.errstate(over="ignore", invalid="ignore"):
        slack = np.minimum(error * terms * (terms > 1), 0.01 * np.abs(added))
        return np.asarray(np.abs(stated - added) <= slack + 1e-9 * np.abs(added))


def in_chart(values: NDArray[Any], own: list[int | None]) -> tuple[list[int], list[int]]:
    """The rows and the columns that are sums. `own` has the column with each row's label, if any.

    A label that has both a row and a column is a total only if both are sums.
    """
    row_of = {column: row for row, column in enumerate(own) if column is not None}
    back = [row_of.get(column) for column in range(values.shape[1])]
    rows = _summing_rows(values, own, back)
    columns = _summing_rows(values.T, back, own) if rows or None in back else []
    return (
        [row for row in rows if own[row] is None or own[row] in columns],
        [column for column in columns if back[column] is None or back[column] in rows],
    )


def _summing_rows(values: NDArray[Any], own: list[int | None], back: list[int | None]) -> list[int]:
    """A total may stand above or below its rows, and a group may have a single row."""
    # Where two totals cross, the cell may be empty.
    judged = np.array([row is not None for row in back]) | (set(back) == {None})
    error, forwards = rounding(values), range(len(values))
    for singles in (True, False) if None in own else (False,):
        for order in (forwards, forwards[::-1]):
            group, whole = _Run(len(back)), _Run(len(back))
            found: dict[int, int] = {}
            for index in order:
                row = values[index].astype(np.float64)
                fewest = 1 if singles and own[index] is None else 2
                runs = (run for run in (whole, group) if run.rows >= fewest)
                run = next((r for r in runs if r.gives(row, judged, own[index], error)), None)
                if index == forwards[-1] == order[-1] and whole.nearly_gives(row, error):
                    run = whole
                if run:
                    found[index], group = run.rows, _Run(len(back))
                else:
                    group.add(row)
                    whole.add(row)
            if max(found.values(), default=0) > 1:
                return sorted(found)
    return []


class _Run:
    def __init__(self, width: Any) -> None:
        self.sums, self.terms, self.rows = np.zeros(width), np.zeros(width, np.int32), 0

    def add(self, row: NDArray[np.float64]) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            self.sums += row
        self.terms += row != 0
        self.rows += bool(row.any())

    def gives(self, row: NDArray[np.float64], judged: Mask, own: int | None, error: float) -> bool:
        fits = agree(row, self.sums, self.terms, error)
        if own is None:
            return bool(fits[judged].all() and row.any())
        # A row that has a column too is far more often an item, so it takes more to tell.
        crosses, fits[own] = fits[own] and row[own] != 0, True
        several = np.count_nonzero(self.terms > 1) - int(self.terms[own] > 1)
        return bool(
            fits[judged].all() and (crosses or (several > 2 and _beyond_chance(row, error)))
        )

    def nearly_gives(self, row: NDArray[np.float64], error: float) -> bool:
        """Totals that were typed in go stale where an entry is changed later."""
        fits = agree(row, self.sums, self.terms, error) & (row != 0)
        telling = fits & (self.terms > 1)
        most = 2 * np.count_nonzero(fits) > np.count_nonzero(row)
        return bool(most and telling.sum() > 2 and _beyond_chance(row[telling], error))


def in_list(words: list[str], tails: Indices, heads: Indices, amounts: NDArray[Any]) -> Mask:
    """The rows of a list that are subtotals or its total. Their ends are indices in `words`."""
    values, error = amounts.astype(np.float64), rounding(amounts)
    nameless = (tails == 0) | (heads == 0)
    found = _closing(tails, heads, values, nameless, error)
    for groups, labels in ((tails, heads), (heads, tails)):
        kept = np.flatnonzero(~found)
        found[kept] = _subtotals(words, groups[kept], labels[kept], values[kept], error)
    kept = np.flatnonzero(~found)
    found[kept] = _closing(tails[kept], heads[kept], values[kept], nameless[kept], error)
    return found


def _closing(
    tails: Indices, heads: Indices, values: NDArray[Any], bare: Mask, error: float
) -> Mask:
    """A first or last row that adds up all the others, and whose names are found nowhere else."""
    found = np.zeros(len(values), np.bool_)
    for row in (len(values) - 1, 0) if len(values) > 2 else ():
        others = np.delete(values, row)
        # Beside subtotals, the others hold every amount twice.
        sums = np.array([1, 0.5][: 1 + int(bare[row])]) * others.sum()
        if values[row] and agree(values[row], sums, len(others), error).any():
            names = np.delete(np.stack([tails, heads]), row, axis=1)
            new = not np.isin([tails[row], heads[row]], names).any() and len(others) > 3
            found[row] = not found.any() and (bare[row] or new)
    return found


def _subtotals(
    words: list[str], groups: Indices, labels: Indices, values: NDArray[Any], error: float
) -> Mask:
    """Rows such as `Saw,Subtotal,130`, whose label is no item since all its rows are sums."""
    found = np.zeros(len(values), np.bool_)
    sizes = np.bincount(groups, minlength=len(words))
    # An item is found on both sides. So is the label of margins, but they have a corner.
    eligible = sizes == 0
    eligible[labels[labels == groups]] = True
    maybe = np.flatnonzero(eligible[labels])
    terms = sizes[groups[maybe]] - 1
    with np.errstate(over="ignore", invalid="ignore"):
        others = np.bincount(groups, values, len(words))[groups[maybe]] - values[maybe]
    failures = ~agree(values[maybe], others, terms, error) | (terms < 1)
    sums = maybe[np.bincount(labels[maybe], failures, len(words))[labels[maybe]] == 0]

    def kind(row: int) -> str:
        """Saw total and Weld total are one kind of row."""
        label, group = words[int(labels[row])], words[int(groups[row])]
        return label if label == group else label.replace(group, "")

    # A group that has one row beside its subtotal tells nothing.
    telling = sums[(sizes[groups[sums]] > 2) & (values[sums] != 0)]
    for usual, count in Counter(map(kind, telling.tolist())).most_common(1):
        rows = [row for row in sums.tolist() if kind(row) == usual]
        most = count > 1 and 2 * count > np.count_nonzero(sizes > 2)
        if (most and _beyond_chance(values[rows], error)) or mentions_total(usual):
            found[rows] = True
            return found
    return _running(labels, values, eligible, error)


def _beyond_chance(sums: NDArray[Any], error: float) -> bool:
    """A number is the sum of others by chance about once in as many times as it is large."""
    return bool(np.log2(1 + np.abs(sums) / (2 * error)).sum() > 10)


def _running(labels: Indices, values: NDArray[Any], eligible: Mask, error: float) -> Mask:
    """The rows of a label, if each adds up those since the one before, whatever groups them."""
    found = np.zeros(len(values), np.bool_)
    with np.errstate(over="ignore", invalid="ignore"):
        before = np.cumsum(values) - values
    # The first of them adds up all that precedes it, which hardly any other row does.
    maybe = np.flatnonzero(eligible[labels] & (values != 0))
    starts = maybe[agree(values[maybe], before[maybe], maybe, error)]
    for label in dict.fromkeys(labels[starts[:10]].tolist()):
        rows = np.flatnonzero(labels == label)
        terms = np.diff(rows, prepend=-1) - 1
        since = before[rows] - np.append(0, (before + values)[rows[:-1]])
        telling = np.count_nonzero(terms > 1) > 1 and _beyond_chance(values[rows], error)
        if telling and agree(values[rows], since, terms, error).all():
            found[rows] = True
    return found
