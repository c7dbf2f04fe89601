"""Runs a search with its progress on show. A signal ends it, but does not lose its result."""

import signal
from collections.abc import Callable
from typing import TypeVar, cast

from qaprs._cli.showing.progress import Watched, showing_progress
from qaprs._cli.signals import StopRequest
from qaprs._result import Interrupted, Result, Snapshot

_Found = TypeVar("_Found", bound=Result)


def run(search: Callable[..., _Found], watched: Watched | None, stop: StopRequest) -> _Found:
    with showing_progress(watched) as show:

        def progress(now: Snapshot) -> None:
            stop.check()
            show(now)

        try:
            return search(progress=progress)
        except Interrupted as interrupted:
            return cast(_Found, interrupted.result)
        finally:
            stop.raise_once = False


def exit_if_stopped(result: Result, stop: StopRequest) -> None:
    if stop.signal_number or result.stop_reason == "interrupted":
        raise SystemExit(128 + (stop.signal_number or signal.SIGINT))
