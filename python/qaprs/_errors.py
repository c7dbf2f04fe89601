"""Errors and notices shared by every layer."""

import importlib
import sys
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from types import ModuleType
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Built = TypeVar("_Built")
_COLLECTORS: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())
_SILENT = ContextVar("silent", default=False)


class InputError(ValueError):
    """Bad input. The message names the cause and the place."""

    __module__ = "qaprs"
    # The same without Python's keywords, and with a line for each set of flags to paste.
    _on_the_command_line = ""


class Infeasible(InputError):
    """No layout was found that keeps every constraint.

    Attributes:
        proved: Whether it is certain that there is none.
        rules: The rules that the nearest layout breaks, such as "Lab near X-ray 15".
        locations: The locations that it overfills, or leaves below their least load.
        items: The items that it has no proper place for.
        conflict: A few constraints that are proved unable to hold together, if such were found.
    """

    __module__ = "qaprs"

    def __init__(
        self,
        message: str,
        *,
        proved: bool = False,
        rules: Sequence[str] = (),
        locations: Sequence[Hashable] = (),
        items: Sequence[Hashable] = (),
        conflict: Sequence[str] = (),
    ) -> None:
        super().__init__(message)
        self.proved = proved
        self.rules, self.locations, self.items = list(rules), list(locations), list(items)
        self.conflict = list(conflict)


class InputNotice(UserWarning):
    """Input was read in a way that its author should know about."""

    __module__ = "qaprs"


class MissingExtraError(ImportError):
    """A feature needs an optional dependency. The message names the command that installs it."""

    __module__ = "qaprs"


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Lists the notices given meanwhile, whatever the warning filters do, for a plan to repeat."""
    found: list[str] = []
    token = _COLLECTORS.set((*_COLLECTORS.get(), found))
    try:
        yield found
    finally:
        _COLLECTORS.reset(token)


@contextmanager
def silencing_notices() -> Iterator[None]:
    """For a reading that is only tried, or that will be made again."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)


def keeping_notices(build: Callable[_Arguments, _Built]) -> Callable[_Arguments, _Built]:
    """For an `__init__`, or a function that returns an object. Sets the object's `_notices`."""

    @wraps(build)
    def keeping(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Built:
        with collecting_notices() as found:
            built = build(*arguments, **keywords)
        vars(arguments[0] if built is None else built)["_notices"] = tuple(found)
        return built

    return keeping


def notice(message: str) -> None:
    """Warn with an `InputNotice`, at the line outside qaprs that led to it."""
    if _SILENT.get():
        return
    for found in _COLLECTORS.get():
        found.append(message)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "qaprs":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputNotice, stacklevel=level)


def import_extra(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}. Install it with `pip install {package}`, "
            f'or with `pip install ".[{extra}]"` in a clone of qaprs.'
        ) from error
