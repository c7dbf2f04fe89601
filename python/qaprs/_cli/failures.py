"""Turns what goes wrong in a command into a message and an exit status."""

import io
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress

import click

from qaprs import _native
from qaprs._cli import console
from qaprs._errors import InputError, InputNotice, MissingExtraError

_BAD_INPUT = 2


def run_guarded(command: Callable[[], object]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks must not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    status = _run(command)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError as error:
            console.discard(stream)
            if stream is sys.stdout and not isinstance(error, BrokenPipeError):
                status = status or _fail(f"cannot write the result: {error.strerror}")
    return status


def _run(command: Callable[[], object]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputNotice)
            warnings.showwarning = lambda message, *_, **__: console.note(str(message))
            command()
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return _BAD_INPUT
    except click.Abort:
        return 128 + signal.SIGINT
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except InputError as error:
        return _fail(error._on_the_command_line or str(error))
    except (MissingExtraError, _native.Refused) as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(describe_os_error(error))
    except MemoryError:
        return _fail("there is not enough memory; a search needs less with fewer --threads")
    return 0


def describe_os_error(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}"


def _fail(message: str) -> int:
    with suppress(OSError):
        console.note(message, kind="Error", style="bold red")
    return _BAD_INPUT
