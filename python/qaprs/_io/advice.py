"""Turns a refusal into options that work: each is tried on the whole job before it is named."""

import inspect
import time
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from qaprs._errors import InputError, silencing_notices
from qaprs._io.options import Doubt, Remedy, flags, keywords
from qaprs._io.reading import Reading, collecting_readings
from qaprs._io.text import keeping_streams

_Arguments = ParamSpec("_Arguments")
_Read = TypeVar("_Read")
_MOST_TRIALS, _MOST_OFFERS, _MOST_OPTIONS = 40, 8, 5
# A large file is not read again and again: the search ends at the first offer after this.
_SECONDS = 8


def advising(read: Callable[_Arguments, _Read]) -> Callable[_Arguments, _Read]:
    """For a function whose keywords are the options. No `Doubt` gets past it."""

    @wraps(read)
    def advised(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Read:
        with keeping_streams():
            try:
                return read(*arguments, **options)
            except Doubt as raised:
                doubt = raised.with_traceback(None)  # Its frames hold the file's cells.
            given = dict(zip(inspect.signature(read).parameters, arguments, strict=False))
            raise _refusal(doubt, read, given | options)

    return advised


def _refusal(doubt: Doubt, read: Callable[..., Any], given: dict[str, Any]) -> InputError:
    offers: dict[str, tuple[Remedy, str]] = {}
    obstacle, deadline = "", time.monotonic() + _SECONDS
    for remedy, readings, error in _trials(doubt, read, given):
        own = [each for each in readings if each.source.partition("#")[0] in str(doubt)]
        gives = "; ".join(each.sentence(brief=True) for each in own)
        if error is None:
            offers[flags(remedy)] = remedy, gives
        elif own and not obstacle and not isinstance(error, Doubt):
            obstacle = f". It could be read as {gives}, but then {error}"
        if len(offers) == _MOST_OFFERS or ((offers or obstacle) and time.monotonic() > deadline):
            break
    if not offers:
        return InputError(f"{doubt}{obstacle}")
    sentences, lines = [], [f"{doubt}. {'This works' if len(offers) == 1 else 'These work'}:"]
    for typed, (remedy, gives) in offers.items():
        effects = [f"in place of --{key}" for key in remedy if remedy[key] is None]
        effects += [f"gives {gives}"] * bool(gives)
        sentences.append(" ".join([typed, f"({keywords(remedy)})", *effects]))
        lines += [f"  {typed}", *[f"      {' '.join(effects)}"] * bool(effects)]
    refusal = InputError(f"{lines[0]} {'; or '.join(sentences)}")
    refusal._on_the_command_line = "\n".join(lines)
    return refusal


def _trials(
    doubt: Doubt, read: Callable[..., Any], given: dict[str, Any]
) -> Iterator[tuple[Remedy, list[Reading], InputError | None]]:
    """A remedy that meets another doubt is tried again with each remedy for that one."""
    known = inspect.signature(read).parameters
    # Each remedy's likeliest sequel comes before any one's second.
    waiting = [(0, at, _fitted(remedy, given)) for at, remedy in enumerate(doubt.remedies)]
    tried: list[Remedy] = []
    while waiting and len(tried) < _MOST_TRIALS:
        waiting.sort(key=lambda each: each[:2])
        rank, origin, remedy = waiting.pop(0)
        usable = all(key in known or key in given for key in remedy)
        if remedy in tried or not usable or len(remedy) > _MOST_OPTIONS:
            continue
        tried.append(remedy)
        failure = None
        with silencing_notices(), collecting_readings() as readings:
            try:
                read(**given | remedy)
            except InputError as error:
                failure = error.with_traceback(None)
        if isinstance(failure, Doubt):
            for at, each in enumerate(failure.remedies):
                waiting.append((rank + at, origin, remedy | _fitted(each, given | remedy)))
        if all(each.sound for each in readings):
            yield remedy, readings, failure


def _fitted(remedy: Remedy, given: dict[str, Any]) -> Remedy:
    """A reader names its file by the file's role, which is not always the keyword that gave it."""
    renamed = {"distance": "network"} if given.get("network") is not None else {}
    if "path" in given:
        renamed = dict.fromkeys(("solution", "instance", "move cost", "flow"), "path")
    return {renamed.get(key, key.replace(" ", "_")): value for key, value in remedy.items()}
