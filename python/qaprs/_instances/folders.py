"""Where instance files are kept."""

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    """Where `fetch` puts QAPLIB. An OSError if the user has no home folder, as in a container."""
    if chosen := os.environ.get("QAPRS_CACHE"):
        return Path(chosen).expanduser() / "qaplib"
    from platformdirs import user_cache_path

    try:
        # Some releases of platformdirs follow this variable on macOS, and would move the cache.
        if sys.platform == "darwin" and "XDG_CACHE_HOME" in os.environ:
            return Path.home() / "Library" / "Caches" / "qaprs" / "qaplib"
        return user_cache_path("qaprs", appauthor=False, opinion=False) / "qaplib"
    except RuntimeError:
        raise OSError("there is no home folder for the cache; set QAPRS_CACHE to one") from None


def instance_folders() -> list[Path]:
    """Where a name is sought, in order."""
    try:
        return [*data_folders(), cache_folder()]
    except OSError:
        return data_folders()


def data_folders() -> list[Path]:
    """QAPRS_DATA, which like PATH may list several folders."""
    names = os.environ.get("QAPRS_DATA", "").split(os.pathsep)
    return [Path(name).expanduser() for name in names if name]
