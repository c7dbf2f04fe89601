"""Appends to a campaign's file, as its only writer."""

import errno
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from io import FileIO
from pathlib import Path
from typing import Any

from qaprs._errors import InputError
from qaprs.bench import _store
from qaprs.bench._pieces import Record
from qaprs.bench._plan import Plan, flatten
from qaprs.bench._running import machine

_SECONDS_BETWEEN_SYNCS = 5.0
_FILE_START = f'{{"format":"{_store.FORMAT}"'.encode()


class Writer:
    def __init__(self, path: Path, file: FileIO, plan: Plan) -> None:
        self.path = path
        self._file = file
        self._synced = time.monotonic()
        with path.open("rb") as reader:
            first_line, has_results = reader.readline(), bool(reader.read(1))
        # With no results to lose, a corrected command may take the folder over.
        if not has_results and _FILE_START.startswith(first_line[: len(_FILE_START)]):
            self.plan = plan
            self._start()
        else:
            self.plan = _store.read_plan(path)
            self._refuse_if_different(plan)
            self._drop_unfinished_line()

    def append(self, piece: Record) -> None:
        self._write(flatten(piece))

    def _start(self) -> None:
        self._file.truncate(0)
        self._write(
            {
                "format": _store.FORMAT,
                "format_version": _store.FORMAT_VERSION,
                "started": datetime.now(timezone.utc).isoformat(timespec="seconds"),
                **machine.describe(),
                **self.plan.to_record(),
            }
        )

    def _refuse_if_different(self, plan: Plan) -> None:
        if differences := list(self.plan.differences(plan)):
            raise InputError(
                f"{self.path.parent} holds a campaign with different settings:\n"
                + "".join(f"  {difference}\n" for difference in differences)
                + "Repeat its settings to resume it, or choose another folder."
            )

    def _drop_unfinished_line(self) -> None:
        end = self._file.seek(0, os.SEEK_END)
        while end:
            start = self._file.seek(max(0, end - 65536))
            if (newline := self._file.read(end - start).rfind(b"\n")) >= 0:
                self._file.truncate(start + newline + 1)
                return
            end = start
        raise InputError(f"{self.path}, line 1: this is not the start of a qaprs campaign.")

    def _write(self, record: dict[str, Any]) -> None:
        rest = (json.dumps(record, separators=(",", ":")) + "\n").encode()
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            # A killed process loses nothing it has written. This bounds what a power cut loses.
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            advice = "The results so far are kept; put that right and the same command resumes"
            raise OSError(error.errno, f"{error.strerror}. {advice}", str(self.path)) from error


@contextmanager
def open_writer(folder: Path, plan: Plan) -> Iterator[Writer]:
    """Start a campaign in `folder`, or resume the one there if it has the same plan."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. A campaign needs a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / _store.FILE_NAME
    # The lock has a file to itself because on Windows it would keep readers out too.
    with FileIO(folder / ".lock", "a+") as lock:
        _take(lock, folder)
        with FileIO(path, "a+") as file:
            yield Writer(path, file, plan)
            os.fsync(file.fileno())


def _take(lock: FileIO, folder: Path) -> None:
    """The system frees this lock when its process ends, however it ends: it is never stale."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise InputError(
                f"Another campaign is running in {folder}. Wait for it, or choose another folder."
            ) from None
        raise InputError(
            f"{folder} cannot be locked against a second writer ({error.strerror}). "
            "Choose a folder on a file system that has locks."
        ) from None
