"""Reads made-up files of known meaning, and counts the outcomes for each kind of file.

    right    read as it was meant, or refused if it holds no table
    asked    refused, and one of the remedies in the message gives the meaning
    stuck    refused, and none of them does
    misread  read with another meaning; `silent` counts those that had no note either
    crash    any exception but an InputError

`bad-offer` counts the files whose refusal offers a remedy that raises when it is used.
"""

import argparse
import ast
import contextlib
import itertools
import json
import math
import re
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from made_up import KINDS, Case, cases

import qaprs

COLUMNS = ["right", "asked", "stuck", "misread", "silent", "crash", "bad-offer"]


@dataclass
class Verdict:
    """`marks` has the outcome, and then any other column in which the file counts."""

    case: Case
    marks: list[str]
    message: str

    def __str__(self) -> str:
        case, lines = self.case, self.case.text.splitlines()
        head = f"{case.key}: {case.name} as {case.role} {case.options or ''}"
        body = [f"    {line}" for line in lines[:16] + ["..."] * (len(lines) > 16)]
        return "\n".join([head, *body, f"  {', '.join(self.marks)}: {self.message}"])


def offers(message: str) -> list[dict[str, Any]]:
    """The keywords of each `(keyword=value, ...)` in a message."""
    found = []
    for start in re.finditer(r"\(\w+=", message):
        rest = message[start.start() :]
        for end in re.finditer(r"\)", rest):
            with contextlib.suppress(SyntaxError, ValueError):
                call: Any = ast.parse(f"f{rest[: end.end()]}", mode="eval").body
                found.append({word.arg: ast.literal_eval(word.value) for word in call.keywords})
                break
    return found


def plain(label: object) -> str:
    """A label without its letter case, or the notation that `numpy.savetxt` gives to numbers."""
    text = str(label).casefold()
    return f"{float(text):g}" if re.fullmatch(r"\d\.\d{18}e\+\d\d", text) else text


def fault(case: Case, problem: qaprs.Problem) -> str:
    """How the problem differs from the case's meaning, if it does."""
    flows = case.role == "flow"
    labels, size = (problem.items, problem.m) if flows else (problem.locations, problem.n)
    read = [plain(label) for label in labels or range(size)]
    if case.truth is None:
        return f"read as {read}"
    names = list(dict.fromkeys(itertools.chain(*case.truth)))
    if size != len(names) or (case.labelled and set(read) != set(map(plain, names))):
        return f"read as {read}, not {names}"
    at = {a: read.index(plain(a)) if case.labelled else i for i, a in enumerate(names)}
    matrix: Any = problem.flow if flows else problem.distance
    for a, b in itertools.product(names, names) if flows else case.truth:
        found, meant = matrix[at[a], at[b]], case.truth.get((a, b), 0)
        if not math.isclose(found, meant, rel_tol=1e-5):
            return f"{a} to {b} is {found}, not {meant}"
    return ""


def judge(case: Case, folder: Path) -> Verdict:
    path = folder / case.name
    path.write_bytes(case.data)
    job: dict[str, Any] = {"grid": "12x12"}
    if case.role != "flow":
        # Few items fit any reading, so that a wrong size is not refused by luck.
        job = {"flow": folder / "two.csv"}
        job["flow"].write_text("from,to,trips\nOne,Other,5\nOther,One,2\n")
    job |= {case.role: str(path), **case.options}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            wrong = fault(case, qaprs.read_problem(**job))
        except qaprs.InputError as error:
            marks, message = follow(case, job, str(error))
        except Exception as error:
            marks, message = ["crash"], repr(error)
        else:
            notes = [str(note.message) for note in caught if note.category is qaprs.InputNotice]
            marks = ["misread"] + ["silent"] * (not notes) if wrong else ["right"]
            message = "\n  note: ".join([wrong, *notes])
    return Verdict(case, marks, message.replace(str(path), case.name))


def follow(case: Case, job: dict[str, Any], message: str) -> tuple[list[str], str]:
    """Tries each remedy that a refusal offers."""
    outcome, failures = "right" if case.truth is None else "stuck", []
    for offer in offers(message):
        again: dict[str, Any] = job | offer | ({"distance": None} if "network" in offer else {})
        try:
            if not fault(case, qaprs.read_problem(**again)) and outcome == "stuck":
                outcome = "asked"
        except Exception as error:
            failures.append(f"with {offer}: {error!r}")
            outcome = outcome if isinstance(error, qaprs.InputError) else "crash"
    return [outcome] + ["bad-offer"] * bool(failures), "\n  ".join([message, *failures])


def main() -> None:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("count", nargs="?", type=int, default=2500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kind", action="append", choices=KINDS, metavar="K")
    parser.add_argument("--show", action="append", choices=COLUMNS, help="print the smallest files")
    parser.add_argument("--save", type=Path, metavar="FILE", help="write the outcomes")
    parser.add_argument("--against", type=Path, metavar="FILE", help="list what was right then")
    args = parser.parse_args()
    chosen = args.kind or KINDS
    with tempfile.TemporaryDirectory() as folder:
        verdicts = [judge(case, Path(folder)) for case in cases(args.count, args.seed, chosen)]
    verdicts.sort(key=lambda verdict: len(verdict.case.text))
    kinds = {kind: [v for v in verdicts if v.case.key.startswith(f"{kind}/")] for kind in chosen}
    for some in kinds.values():
        for verdict in [v for v in some if set(args.show or ()) & set(v.marks)][:5]:
            print(verdict, end="\n\n")
    print(f"{'kind':25}" + "".join(f"{column:>10}" for column in COLUMNS))
    for kind, some in (kinds | {"all": verdicts}).items():
        counts = [sum(column in verdict.marks for verdict in some) for column in COLUMNS]
        print(f"{kind:25}" + "".join(f"{count or '.':>10}" for count in counts))
    if args.against:
        saved = json.loads(args.against.read_text())
        shared = [v for v in verdicts if v.case.key in saved]
        lost = [v for v in shared if saved[v.case.key] == "right" != v.marks[0]]
        summary = f"Of {len(shared)} files in both runs, {len(lost)} are no longer right."
        print("", *lost, summary, sep="\n\n")
    if args.save:
        args.save.write_text(json.dumps({v.case.key: v.marks[0] for v in verdicts}, indent=0))


if __name__ == "__main__":
    main()
