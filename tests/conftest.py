from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public instances beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the public instances in ../shared/data")
    return SHARED / "data"


@pytest.fixture(autouse=True)
def isolated_user_folders(tmp_path_factory, monkeypatch):
    monkeypatch.delenv("QAPRS_DATA", raising=False)
    monkeypatch.setenv("QAPRS_CACHE", str(tmp_path_factory.mktemp("cache")))
