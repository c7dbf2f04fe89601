"""The two streams. Results go to standard output; progress, notes and errors to standard error."""

import errno
import json
import os
from collections.abc import Mapping
from functools import cache
from typing import IO, Any

from rich.console import Console
from rich.text import Text

from qaprs._present.wording import printable


class _Stream(Console):
    def __init__(self, *, stderr: bool = False) -> None:
        # Rich before 14 takes even an empty NO_COLOR as a request.
        plain = bool(os.environ.get("NO_COLOR"))
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False, no_color=plain)

    def _check_buffer(self) -> None:
        try:
            super()._check_buffer()
        except OSError as error:
            # A terminal that has been closed must not cost the user the files still to save.
            if error.errno != errno.EIO:
                raise
            discard(self.file)

    def on_broken_pipe(self) -> None:
        # Rich would exit here, but a reader that has left must not cost the user a search.
        discard(self.file)


def stdout() -> Console:
    return _Stream()


@cache
def stderr() -> Console:
    """Always the same console, so that notes appear above a live table and not across it."""
    return _Stream(stderr=True)


def discard(stream: IO[str]) -> None:
    """Send the rest of a stream nowhere, so that flushing it at exit cannot fail again."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


def note(text: str, *, kind: str = "Note", style: str = "yellow") -> None:
    lines = "\n".join(map(printable, text.split("\n")))
    stderr().print(Text.assemble((f"{kind}: ", style), lines), soft_wrap=True)


def print_json(fields: Mapping[str, Any]) -> None:
    stdout().out(json.dumps(fields))
