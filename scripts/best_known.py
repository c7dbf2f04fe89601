"""Rebuild the table by which qaprs recognises published instances.

    python scripts/best_known.py DATA

DATA holds best-known.csv, with the columns name, set and best_known, and the instances as
qaplib/NAME.dat or hard/NAME.dat.
"""

import csv
import sys
from pathlib import Path

import qaprs
from qaprs._instances.catalogue import DIGITS, TABLE, Entry

CREDIT = """\
# Best known costs, version 1. Made by scripts/best_known.py.
# qaplib: QAPLIB, by R. E. Burkard, E. Cela, S. E. Karisch and F. Rendl, later maintained by P. Hahn
# and M. Anjos (doi:10.7488/ds/3428, CC BY 4.0). tai100a's cost is Shylo's (2017).
# drezner, palubeckis, taillard-e: instances by Z. Drezner, G. Palubeckis and E. Taillard. The costs
# of taillard-e are second-hand, and from n = 125 may have been bettered.
"""


def describe(row: dict[str, str], data: Path) -> Entry:
    folder = "qaplib" if row["set"] == "qaplib" else "hard"
    problem = qaprs.read(data / folder / f"{row['name']}.dat")
    exchanged = qaprs.Problem(problem.distance, problem.flow)
    keys = problem.fingerprint[:DIGITS], exchanged.fingerprint[:DIGITS]
    return Entry(row["name"], row["set"], problem.n, int(row["best_known"]), *keys)


def main(data: Path) -> None:
    with (data / "best-known.csv").open(encoding="utf-8", newline="") as file:
        entries = [describe(row, data) for row in csv.DictReader(file)]
    lines = [",".join(map(str, fields)) + "\n" for fields in [Entry._fields, *entries]]
    TABLE.write_bytes((CREDIT + "".join(lines)).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
