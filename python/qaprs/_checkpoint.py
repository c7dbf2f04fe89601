"""Where a search stands, and the file that keeps that for another to go on from."""

import base64
import hashlib
import json
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qaprs._errors import InputError, notice
from qaprs._problem import Problem
from qaprs._settings import SearchSettings

FORMAT, VERSION = "qaprs-checkpoint", 1
_OPENING = f'{{"format": "{FORMAT}"'.encode()

# A bound on its score, its share of the whole proof, and what the core knows it by.
OpenNode = tuple[float, float, bytes]


class Proof(NamedTuple):
    open: list[OpenNode]
    nodes: int
    is_semidefinite: bool | None  # Until this is decided, the proof cannot be shared out.


class Checkpoint(NamedTuple):
    """As the core gives and takes it. `runs` and `seconds` count against the limits."""

    layouts: list[list[int]]
    next_run: int = 0
    runs: int = 0
    seconds: float = 0.0
    proof: Proof | None = None

    @classmethod
    def of(cls, parts: Sequence[Any]) -> "Checkpoint":
        layouts, next_run, runs, seconds, proof = parts
        return cls(layouts, next_run, runs, seconds, proof and Proof(*proof))


class CheckpointFile:
    """Refuses at once a file that it could not write, or that holds something else."""

    def __init__(self, path: Any, problem: Problem, settings: SearchSettings) -> None:
        from qaprs._io import check_writable

        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be the name of a file, not {path!r}")
        self._path, self._has_failed = os.fsdecode(path), False
        self._subject = {"problem": problem.fingerprint, "question": _question(settings)}
        check_writable(self._path)
        self.earlier = self._read(settings) if os.path.lexists(self._path) else None

    def _read(self, settings: SearchSettings) -> Checkpoint:
        def refusal(cause: str) -> InputError:
            return InputError(
                f"{self._path} {cause}. It is left as it is; name another checkpoint, or delete it"
            )

        if not os.path.isfile(self._path):  # noqa: PTH113
            raise refusal("is not a file")
        with open(self._path, "rb") as file:  # noqa: PTH123
            if file.read(len(_OPENING)) != _OPENING:
                raise refusal("is not a checkpoint of qaprs")
            content = _OPENING + file.read()
        try:
            fields = json.loads(content)
            version, digest = fields["version"], fields.pop("sha256", None)
        except (ValueError, KeyError, RecursionError):
            raise refusal("is damaged") from None
        if version != VERSION:
            raise refusal(f"is a checkpoint of version {version!r:.20}, which needs a later qaprs")
        if digest != _digest(fields):
            raise refusal("is damaged")
        if fields["problem"] != self._subject["problem"]:
            raise refusal("was made for another problem")
        if proof := fields["proof"]:
            if settings.algo != "exact":
                raise refusal("holds a proof, which only exact can go on with")
            if fields["question"] != self._subject["question"]:
                raise refusal("holds a proof for another keep, initial, max_moves or move_cost")
            nodes = [
                (float(bound), share, base64.b64decode(d)) for bound, share, d in proof["open"]
            ]
            proof = Proof(**proof | {"open": nodes})
        if (most := settings.max_moves) is not None:
            # A heuristic's layouts may have been found with another `initial`, or none.
            layouts = fields["layouts"]
            fields["layouts"] = [it for it in layouts if np.sum(settings.initial != it) <= most]
        return Checkpoint(**{name: fields[name] for name in Checkpoint._fields} | {"proof": proof})

    def write(self, checkpoint: Checkpoint) -> None:
        """A full disk must not end a search that may yet finish."""
        from qaprs._io import write_atomically

        fields = {"format": FORMAT, "version": VERSION, **self._subject, **checkpoint._asdict()}
        if proof := checkpoint.proof:
            # A bound is text, since JSON has no infinity.
            nodes = [[repr(b), share, base64.b64encode(d).decode()] for b, share, d in proof.open]
            fields["proof"] = proof._asdict() | {"open": nodes}
        try:
            write_atomically(self._path, json.dumps(fields | {"sha256": _digest(fields)}).encode())
            self._has_failed = False
        except OSError as error:
            if not self._has_failed:
                notice(f"cannot write the checkpoint {self._path}: {error.strerror}")
            self._has_failed = True


def _question(settings: SearchSettings) -> str:
    """What a proof's open nodes depend on, besides the problem."""
    initial, costs = settings.initial, settings.move_cost
    return _digest(
        [
            settings.keep,
            settings.max_moves,
            None if initial is None else initial.tolist(),
            None if costs is None else costs.astype(float).tolist(),
        ]
    )


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
