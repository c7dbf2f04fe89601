"""From cells to one reading of them, or to a question. `shapes` is the way in."""
