"""The cache stays where every release has kept it. Each system is imitated on this one."""

import os
import sys
from pathlib import Path

import platformdirs
import pytest
from platformdirs import macos, unix, windows

import qaprs
from qaprs._instances import folders

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="imitates from a POSIX system")


@pytest.mark.parametrize(
    ("platform", "system", "xdg", "expected"),
    [
        ("linux", unix.Unix, None, "/home/me/.cache"),
        ("linux", unix.Unix, "", "/home/me/.cache"),
        ("linux", unix.Unix, "/scratch", "/scratch"),
        ("darwin", macos.MacOS, None, "/home/me/Library/Caches"),
        ("darwin", macos.MacOS, "/scratch", "/home/me/Library/Caches"),
        ("win32", windows.Windows, "/scratch", "/me/AppData/Local"),
    ],
)
def test_each_system_keeps_its_cache_folder(monkeypatch, platform, system, xdg, expected):
    environment = {"HOME": "/home/me"} | ({} if xdg is None else {"XDG_CACHE_HOME": xdg})
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", environment)
        patch.setattr(windows, "get_win_folder", {"CSIDL_LOCAL_APPDATA": "/me/AppData/Local"}.get)
        patch.setattr(platformdirs, "PlatformDirs", system)
        patch.setattr(sys, "platform", platform)
        folder = folders.cache_folder()
    assert folder == Path(expected, "qaprs", "qaplib")


def test_without_a_home_folder_names_are_still_found(tmp_path, monkeypatch):
    def homeless(*_, **__):
        raise RuntimeError("could not determine the home directory")

    monkeypatch.setattr(platformdirs, "user_cache_path", homeless)
    monkeypatch.delenv("QAPRS_CACHE")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("QAPRS_DATA", str(tmp_path))
    (tmp_path / "one.dat").write_text("1\n2\n3\n")
    assert qaprs.load("one").cost([0]) == 6
    with pytest.raises(OSError, match="set QAPRS_CACHE"):
        qaprs.fetch(tmp_path)
