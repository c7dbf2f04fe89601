"""Figures and names as text."""

import math
import re
from collections.abc import Sequence

_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))}
# XML, and so a workbook or an SVG file, cannot hold these.
_ESCAPES |= {code: f"\\u{code:04x}" for code in (*range(0xD800, 0xE000), 0xFFFE, 0xFFFF)}
# Further from the cost than this, a bound says more about itself than about the layout.
_TELLING_PERCENT = 25
_DIGITS = re.compile(r"\d+")


def printable(text: object) -> str:
    """Users' text, with nothing in it that a terminal would obey or a file could not hold."""
    plain = str(text)
    return plain if plain.isprintable() else plain.translate(_ESCAPES)


def natural_order(names: Sequence[str]) -> list[int]:
    """The indices, as people sort the names: A2 before A10, in any letter case."""
    keys = [_DIGITS.sub(lambda run: run[0].zfill(20), name.casefold()) for name in names]
    return sorted(range(len(names)), key=keys.__getitem__)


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
    margin = proof_margin(cost, bound, however_far=however_far)
    return margin and f"at most {margin} from the optimum"


def proof_margin(cost: float, bound: float | None, *, however_far: bool = False) -> str | None:
    if bound is None or bound == cost:
        return None
    # Across zero the optimum may be as near to zero as it likes, so no percentage holds.
    percent = percent_of(abs(cost - bound), bound) if cost * bound >= 0 else None
    if percent is None:
        return number_text(abs(cost - bound)) if however_far else None
    if percent > _TELLING_PERCENT and not however_far:
        return None
    digits = 2 if percent < 1 else 1
    return f"{math.ceil(percent * 10**digits) / 10**digits:.{digits}f}%"
