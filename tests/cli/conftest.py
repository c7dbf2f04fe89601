import json
import shutil
from pathlib import Path

import pytest

from qaprs._cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds the example workshop's files."""
    shutil.copytree(Path(__file__).parents[2] / "examples/workshop", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        returned = main(list(arguments))
        captured = capsys.readouterr()
        assert returned == status, captured.err
        return json.loads(captured.out) if "--json" in arguments else captured

    return run
