"""The outline of a room that is made of several rectangles."""

from itertools import product

import numpy as np

from qaprs._present.flows import Floats


def corners(rectangle: Floats) -> Floats:
    x, y, width, height = rectangle
    return np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]])


def outline(pieces: Floats) -> Floats:
    """The outer corners, anticlockwise. Columns that stand free inside the room are left out."""
    if len(pieces) < 2:
        return corners(pieces[0]) if len(pieces) else np.zeros((0, 2))
    ends = np.stack([pieces[:, :2], pieces[:, :2] + pieces[:, 2:]], axis=1)
    # Sides that differ only by rounding are one line.
    lines = [np.sort(ends[:, :, axis], axis=None) for axis in (0, 1)]
    near = 1e-9 * max(np.abs(ends).max(), 1e-300)
    lines = [own[np.append(True, np.diff(own) > near)] for own in lines]
    columns, rows = (
        np.searchsorted(own, ends[:, :, axis] - near).tolist() for axis, own in enumerate(lines)
    )
    cells = {
        cell
        for across, up in zip(columns, rows, strict=True)
        for cell in product(range(*across), range(*up))
    }
    start = x, y = min(cells)
    found, dx, dy = [start], 1, 0
    # Walk with the room on the left hand.
    while (x := x + dx, y := y + dy) != start:
        left = x + (dx - dy - 1) // 2, y + (dy + dx - 1) // 2
        right = x + (dx + dy - 1) // 2, y + (dy - dx - 1) // 2
        if left not in cells or right in cells:
            dx, dy = (-dy, dx) if left not in cells else (dy, -dx)
            found.append((x, y))
    return np.array([[lines[0][column], lines[1][row]] for column, row in found])
