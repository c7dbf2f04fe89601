"""The `--target` of `solve` and `bench`."""

from contextlib import suppress


def parse_target(text: str) -> int | float | str:
    """A cost, exact if it is whole. Anything else, such as `best`, is left as text."""
    for parse in (int, float):
        with suppress(ValueError):
            return parse(text)
    return text
