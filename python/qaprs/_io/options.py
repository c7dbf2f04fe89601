"""The options that settle what a file leaves open.

Messages name each by its keyword and by its flag: --encoding, --decimal, --labels/--no-labels,
--no-mirror, --flow-format, --distance-format, --metric, --grid, --fix and --forbid.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from qaprs._errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

FLOW_FORMATS = ("matrix", "list")
DISTANCE_FORMATS = ("matrix", "list", "coordinates")
METRICS = ("euclidean", "manhattan", "chebyshev", "squared", "haversine")


@dataclass(frozen=True)
class Dialect:
    """How the user's files are written. None leaves a matter to be worked out from each file."""

    encoding: str | None = None
    decimal: str | None = None
    labels: bool | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "0".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"there is no encoding {self.encoding!r}; usual ones are cp1252, cp1250, "
                    "cp1251, cp932, gbk and mac-roman"
                ) from None


def choice(keyword: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and str(value).lower() not in choices:
        raise InputError(f"{keyword} must be one of {', '.join(choices)}, not {value!r}")
    return value and value.lower()


def option(keyword: str, value: str | bool) -> str:
    """For messages, which reach users of both the command line and Python."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({keyword}={value})"
    return f"--{flag} {value} ({keyword}={value!r})"
