"""Figures and names as text."""

import math

_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))}
# XML, and so a workbook or an SVG file, cannot hold these.
_ESCAPES |= {code: f"\\u{code:04x}" for code in (*range(0xD800, 0xE000), 0xFFFE, 0xFFFF)}
# Further from the cost than this, a bound says more about itself than about the layout.
_TELLING_PERCENT = 25


def printable(text: object) -> str:
    """Users' text, with nothing in it that a terminal would obey or a file could not hold."""
    return str(text).translate(_ESCAPES)


def number_text(number: float) -> str:
    """For reading, not for copying: separators, and fractions to about five digits."""
    if isinstance(number, int):
        return f"{number:,}"
    if 10_000 <= abs(number) < 1e15:
        return f"{number:,.0f}"
    return f"{number + 0.0:,.5g}"


def amount_text(number: float, unit: str) -> str:
    return f"{number_text(number)} {unit}".rstrip()


def percent_of(part: float, whole: float) -> float | None:
    return 100 * part / abs(whole) if whole else None


def proof_text(cost: float, bound: float | None, *, however_far: bool = False) -> str | None:
    """How far from the optimum a cost can be, if the bound is close enough to mean something."""
    if bound is None or bound == cost:
        return None
    # Across zero the optimum may be as near to zero as it likes, so no percentage holds.
    percent = percent_of(abs(cost - bound), bound) if cost * bound >= 0 else None
    if percent is None:
        return f"at most {number_text(abs(cost - bound))} from the optimum" if however_far else None
    if percent > _TELLING_PERCENT and not however_far:
        return None
    digits = 2 if percent < 1 else 1
    return f"at most {math.ceil(percent * 10**digits) / 10**digits:.{digits}f}% from the optimum"
