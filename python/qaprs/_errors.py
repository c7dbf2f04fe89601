"""Errors and notices shared by every layer."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the cause and the place."""

    __module__ = "qaprs"


class InputNotice(UserWarning):
    """Input was read in a way that its author should know about."""

    __module__ = "qaprs"


class MissingExtraError(ImportError):
    """A feature needs an optional dependency. The message names the command that installs it."""

    __module__ = "qaprs"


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
