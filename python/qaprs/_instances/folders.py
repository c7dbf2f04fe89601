"""Where instance files are kept."""

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    """Where `fetch` puts QAPLIB."""
    if chosen := os.environ.get("QAPRS_CACHE"):
        return Path(chosen).expanduser() / "qaplib"
    if sys.platform == "win32":
        caches = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        caches = "~/Library/Caches"
    else:
        caches = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    # `Path.expanduser` raises where there is no home folder, as in some containers.
    return Path(os.path.expanduser(caches), "qaprs", "qaplib")  # noqa: PTH111


def data_folders() -> list[Path]:
    """QAPRS_DATA, which like PATH may list several folders."""
    names = os.environ.get("QAPRS_DATA", "").split(os.pathsep)
    return [Path(name).expanduser() for name in names if name]
