"""A pandas DataFrame as the sheet that it would be saved as."""

from typing import Any

import numpy as np

from qaprs._input import frames
from qaprs._io.cells.numerals import as_cell
from qaprs._io.cells.sheet import Sheet, merged, sheet_of_grid
from qaprs._io.options import Request
from qaprs._io.reading import Reading


def read(frame: Any, reading: Reading, request: Request) -> Sheet:
    """An index of unnamed integers only numbers the rows, unless the columns have the same."""
    role, named = request.role, any(name is not None for name in frame.columns.names)
    if role in ("flow", "distance") and request.form in (None, "matrix", "pivot"):
        frame = frames.without_margins(frame, role) if named and frame.size else frame
        numbered = {side.inferred_type for side in frame.axes} == {"integer"}
        # Read without a header, a list has the columns 0, 1 and 2.
        pivot = named or frame.columns.tolist() not in ([0, 1], [0, 1, 2])
        if role == "flow" and numbered and pivot and frames.lists_differ(frame):
            labels = frame.index.union(frame.columns, sort=False)
            frame = frame.reindex(labels, columns=labels).fillna(0).rename(index=str, columns=str)
    index, titles = frame.index, list(frame.columns)
    headed = titles != list(range(len(titles))) or named
    columns = [(title, frame.iloc[:, at]) for at, title in enumerate(titles)]
    if any(index.names) or index.dtype.kind not in "iu" or (headed and set(index) == set(titles)):
        columns[:0] = [(name, index.get_level_values(at)) for at, name in enumerate(index.names)]
    words, grid = [""], np.zeros((len(frame) + 1, len(columns)), np.int32)
    for at, (title, cells) in enumerate(columns):
        codes, values = cells.factorize()
        grid[0, at], grid[1:, at] = len(words), np.where(codes < 0, 0, codes + len(words) + 1)
        words += map(as_cell, [title, *values.tolist()])
    return sheet_of_grid(*merged(words, grid[int(not headed) :]), reading, request.dialect.decimal)
