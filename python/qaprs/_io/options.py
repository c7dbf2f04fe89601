"""The options that settle what a file leaves open. Messages name each by flag and by keyword."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from qaprs._errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]
# A file, or a pandas DataFrame.
Table: TypeAlias = FilePath | Any

FLOW_FORMATS = ("matrix", "pivot", "list", "routes", "groups", "bigrams", "metis", "mtx")
DISTANCE_FORMATS = ("matrix", "list", "coordinates", "mtx")
METRICS = ("euclidean", "manhattan", "chebyshev", "squared", "haversine")


@dataclass(frozen=True)
class Dialect:
    """How the user's files are written. None leaves a matter to be worked out from each file.

    `ratings` has each rating of a relationship chart, in upper case, with its number as text.
    """

    encoding: str | None = None
    decimal: str | None = None
    labels: bool | None = None
    exact_names: bool = False
    ratings: Mapping[str, str] | None = None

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


@dataclass(frozen=True)
class Request:
    """What one file is wanted for, and what the user has said about it."""

    role: str
    dialect: Dialect = field(default_factory=Dialect)
    form: str | None = None
    column: str | int | None = None
    metric: str | None = None
    pair: Sequence[str | int] | None = None

    def __post_init__(self) -> None:
        if self.pair is not None and (
            not isinstance(self.pair, tuple | list) or len(self.pair) != 2
        ):
            raise InputError(f"{self.role}_pair takes two columns, not {self.pair!r}")

    def heads(self, cells: Sequence[str]) -> bool:
        """Whether a row has the headings that the user gave for the pair."""
        wanted = {str(title).strip().casefold() for title in self.pair or ()}
        wanted = {title for title in wanted if not title.isdigit()}
        return bool(wanted) and wanted <= {cell.casefold() for cell in cells}


def choice(keyword: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and str(value).lower() not in choices:
        raise InputError(f"{keyword} must be one of {', '.join(choices)}, not {value!r}")
    return value and value.lower()


def option(keyword: str, value: str | float | bool | tuple[str | int, ...]) -> str:
    """For messages, which reach users of both the command line and Python."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({keyword}={value})"
    parts = value if isinstance(value, tuple) else [value]
    typed = " ".join(f'"{p}"' if re.search(r"[^\w.,=-]", str(p)) else str(p) for p in parts)
    return f"--{flag} {typed} ({keyword}={str(value) if isinstance(value, str) else value!r})"
