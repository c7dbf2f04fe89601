"""Runs another solver, given as a command template, and reads the permutation it prints."""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from qaprs import _native
from qaprs._errors import InputError
from qaprs._problem import Problem
from qaprs.bench._pieces import Piece

_PLACEHOLDERS = ("instance", "seconds", "seed", "threads", "target", "n")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
# What is quoted or escaped already is matched first, and so passed over.
_DRIVE_PATH = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|\\.|\b([A-Za-z]:\\[^\s"'\\][^\s"']*)""")
_START_UP_SECONDS = 5.0
_TAIL_BYTES = 1 << 20


def check_command(name: str, template: str) -> None:
    try:
        words = _split(template)
    except ValueError as error:
        raise InputError(f"The command of the peer {name} cannot be read: {error}.") from None
    used = {key for word in words for key in _PLACEHOLDER.findall(word)}
    if unknown := sorted(used.difference(_PLACEHOLDERS)):
        known = ", ".join(f"{{{key}}}" for key in _PLACEHOLDERS)
        raise InputError(f"The peer {name} uses {{{unknown[0]}}}; the placeholders are {known}.")
    if "instance" not in used:
        raise InputError(f"The command of the peer {name} must contain {{instance}}.")


def check_problem(name: str, problem: Problem, *, has_initial: bool) -> None:
    kinds = {rule.kind for rule in problem._constraints.stated}
    features = {
        f"over {_native.MAX_SIZE:,} locations": problem.n > _native.MAX_SIZE,
        "a depot": problem.depot is not None,
        "capacities": problem.capacity is not None,
        "near or apart rules": kinds & {"near", "apart"},
        "same or different rules": kinds & {"same", "different"},
        "fewer items than locations": problem.m < problem.n,
        "linear costs": problem.linear is not None or "costs at" in kinds,
        "fixed or forbidden placements": problem.fixed
        or problem._constraints.mask is not None
        or kinds & {"at", "not at"},
        "a cost to maximise": problem.maximize,
        "an initial layout": has_initial,
    }
    if beyond := [feature for feature, present in features.items() if present]:
        raise InputError(
            f"{name} cannot be given to a peer, as it has {', '.join(beyond)}. A peer gets only a "
            ".dat file: two dense square matrices of one size, to minimise over."
        )


def run(problem: Problem, piece: Piece, cancelled: Callable[[], bool]) -> tuple[list[int], float]:
    """The peer's permutation, and the seconds its process took."""
    settings = piece.settings
    assert piece.command is not None
    assert settings.time_limit is not None
    target = settings.target_for(piece.instance)
    with tempfile.TemporaryDirectory(prefix="qaprs-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        values = {
            "instance": _write_instance(folder / "instance.dat", problem),
            "seconds": f"{settings.time_limit:.12g}",
            "seed": piece.seed,
            "threads": settings.threads,
            "target": "none" if target is None else target,
            "n": problem.n,
        }
        command = [
            _PLACEHOLDER.sub(lambda match: str(values[match[1]]), word)
            for word in _split(piece.command)
        ]
        try:
            allowed = 1.5 * settings.time_limit + _START_UP_SECONDS
            seconds = _execute(command, folder, allowed, cancelled)
            return _permutation(_tail(folder / "stdout"), problem.n), seconds
        except InputError as error:
            said = (_tail(folder / "stderr") or _tail(folder / "stdout"))[-400:]
            raise InputError(
                f"The peer {piece.algo}, on {piece.instance.name} with seed {piece.seed}, {error}."
                + (f" Its last output:\n{said}" if said else "")
            ) from None


def _split(template: str) -> list[str]:
    """The words of a command, as this system's shell would find them."""
    if sys.platform != "win32":
        # A path with a drive is meant for Windows, as under WSL, and keeps its backslashes.
        return shlex.split(_DRIVE_PATH.sub(lambda m: f"'{m[1]}'" if m[1] else m[0], template))
    words = shlex.shlex(template, posix=True)
    words.whitespace_split = True
    # Backslashes and apostrophes belong to paths there.
    words.quotes, words.escape, words.commenters = '"', "", ""
    return list(words)


def _write_instance(path: Path, problem: Problem) -> Path:
    with path.open("w", encoding="ascii") as file:
        file.write(f"{problem.n}\n")
        for matrix in (problem.flow, problem.distance):
            file.write("\n")
            file.writelines(" ".join(map(repr, row.tolist())) + "\n" for row in matrix)
    return path


def _execute(
    command: list[str], folder: Path, allowed: float, cancelled: Callable[[], bool]
) -> float:
    start = time.perf_counter()
    # Files, not pipes: a talkative peer can then neither block nor fill the memory.
    with (folder / "stdout").open("wb") as out, (folder / "stderr").open("wb") as err:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"could not be started: {command[0]}: {error.strerror}") from None
    try:
        while process.poll() is None:
            if cancelled():
                raise InputError("was cancelled")
            if time.perf_counter() - start > allowed:
                raise InputError(f"overran its time limit and was ended after {allowed:g} s")
            time.sleep(0.01)
    finally:
        if process.poll() is None:
            _kill(process)
    if process.returncode:
        raise InputError(f"failed with exit status {process.returncode}")
    return time.perf_counter() - start


def _kill(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":  # The peer may be a script with children of its own.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        return file.read().decode(errors="replace").strip()


def _permutation(output: str, n: int) -> list[int]:
    words = re.sub(r"[,;()\[\]]", " ", output).split()
    last = words[max(0, len(words) - n) :]
    numbers = [int(word) for word in last if re.fullmatch(r"[0-9]{1,9}", word)]
    for base in (0, 1):
        if sorted(numbers) == list(range(base, base + n)):
            return [number - base for number in numbers]
    raise InputError(f"did not end its output with a permutation of 0..{n - 1} or 1..{n}")
