"""Counts and lists, as messages give them."""

from collections.abc import Sequence

MOST_LISTED = 12


def listing(names: Sequence[str], total: int = 0, *, last: str = "and") -> str:
    """`a, b and c`, cut short if long. `total` counts them all, if `names` are only the first."""
    if (total := total or len(names)) > MOST_LISTED:
        names = [*names[:MOST_LISTED], f"{total - MOST_LISTED} more"]
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
