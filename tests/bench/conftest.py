import pytest

from qaprs import bench


@pytest.fixture(scope="session")
def series(tmp_path_factory):
    """A finished campaign of the paper's Table 1 kind. Tests must not change its folder."""
    folder = tmp_path_factory.mktemp("series")
    bench.run(["tai12a", "tai20a", "tai25a"], ["FI2LS", "vKLS"], runs=60, seed=3, out=folder)
    return folder


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr("qaprs.bench._pieces._MOST_RUNS_IN_A_PIECE", 7)
