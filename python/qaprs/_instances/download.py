"""Brings QAPLIB into the user's cache."""

import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

from qaprs._errors import InputError, notice
from qaprs._instances.folders import cache_folder

Progress: TypeAlias = Callable[[str, int, int | None], object]


class Archive(NamedTuple):
    name: str
    sha256: str
    mirrors: tuple[str, ...]


_LEHIGH = "https://coral.ise.lehigh.edu/wp-content/uploads/2014/07/"
INSTANCES = Archive(
    "qapdata.tar.gz",
    "c6bf0e277156d097df21124f53ca5a5d0fa5344481ee401e13acb67694e190b3",
    (_LEHIGH, "https://qaplib.mgi.polymtl.ca/data.d/"),
)
SOLUTIONS = Archive(
    "qapsoln.tar.gz",
    "002243dea9452000ec7ee5e43bd0aa651a639eb61039c4f35679531e67d71744",
    (_LEHIGH, "https://qaplib.mgi.polymtl.ca/soln.d/"),
)

_ADVICE = (
    "Without a network, copy qapdata.tar.gz from another computer and run "
    "`qaprs fetch qapdata.tar.gz`, or set QAPRS_DATA to a folder of .dat files. "
    "The tai*a instances are built in and need no download."
)


def fetch(
    *sources: str | os.PathLike[str], sha256: str | None = None, progress: Progress | None = None
) -> Path:
    """Download QAPLIB's instances and solutions, check them, and return the folder they are in.

    Args:
        sources: In place of QAPLIB's mirrors, addresses or local paths to try in turn. Each is an
            archive, or a folder that holds qapdata.tar.gz and qapsoln.tar.gz.
        sha256: A further checksum to accept, for an archive that was packed anew.
        progress: Called with an archive's name, the bytes so far, and their total if it is known.

    Raises:
        OSError: If no source gives a sound archive, with what went wrong at each.
    """
    # These bring in urllib and tarfile, which every other command can do without.
    from qaprs._instances.transfer import retrieve
    from qaprs._instances.unpack import unpack

    if sha256 is not None and not re.fullmatch("[0-9a-fA-F]{64}", sha256):
        raise InputError(f"a SHA-256 has 64 hexadecimal digits, and {sha256!r} does not")
    folder = cache_folder()
    folder.mkdir(parents=True, exist_ok=True)
    accepted = {INSTANCES.sha256: INSTANCES, SOLUTIONS.sha256: SOLUTIONS}
    done: set[Archive] = set()
    for archive in (INSTANCES, SOLUTIONS):
        failures = []
        for address in _addresses(archive, [str(source) for source in sources]):
            if archive in done:
                break
            try:
                data = retrieve(address, progress)
                digest = hashlib.sha256(data).hexdigest()
                if digest not in accepted and digest != (sha256 or "").lower():
                    raise OSError(f"its SHA-256 checksum is {digest}, not {archive.sha256}")
            except OSError as error:
                failures.append(f"  {address}: {error.strerror or error}")
                continue
            unpack(data, address, folder)
            done.add(accepted.get(digest, archive))
        report = "\n".join([f"could not get {archive.name}:", *failures])
        if failures and not done:
            raise OSError(f"{report}\n{_ADVICE}")
        if failures and archive not in done:
            notice(report)
    return folder


def _addresses(archive: Archive, sources: list[str]) -> list[str]:
    """A source that is one archive is tried once: as the solutions if so named, else first."""
    addresses = []
    for source in sources or archive.mirrors:
        remote = "://" in source
        single = re.search(r"\.(gz|tgz|tar)(\?|$)", source) if remote else not Path(source).is_dir()
        if not single:
            addresses.append(f"{source.rstrip('/')}/{archive.name}")
        elif source.endswith(SOLUTIONS.name) == (archive == SOLUTIONS):
            addresses.append(source)
    return addresses
