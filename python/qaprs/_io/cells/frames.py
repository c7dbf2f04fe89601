"""A pandas DataFrame as the sheet that it would be saved as."""

from numbers import Real
from typing import Any

import numpy as np

from qaprs._io.cells.numerals import Stored
from qaprs._io.cells.sheet import Cells, Sheet, merged, sheet_of
from qaprs._io.reading import Reading
from qaprs._io.text import clean


def read(frame: Any, reading: Reading, decimal: str | None) -> Sheet:
    """An index of unnamed integers only numbers the rows, unless the columns have the same."""
    index, titles = frame.index, list(frame.columns)
    headed = titles != list(range(len(titles)))
    columns = [(title, frame.iloc[:, at]) for at, title in enumerate(titles)]
    if any(index.names) or index.dtype.kind not in "iu" or (headed and set(index) == set(titles)):
        columns[:0] = [(name, index.get_level_values(at)) for at, name in enumerate(index.names)]
    words, grid = [""], np.zeros((len(frame) + 1, len(columns)), np.int32)
    for at, (title, cells) in enumerate(columns):
        codes, values = cells.factorize()
        grid[0, at], grid[1:, at] = len(words), np.where(codes < 0, 0, codes + len(words) + 1)
        words += map(_text, [title, *values.tolist()])
    grid = grid[int(not headed) :]
    lines = np.arange(1, len(grid) + 1, dtype=np.int32)
    lengths = np.full_like(lines, len(columns))
    return sheet_of(
        Cells(*merged(words, grid.ravel()), lengths, lines, lines), reading, None, decimal
    )


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None else clean(str(value))
