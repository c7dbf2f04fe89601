import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

import qaprs
from qaprs import _instances

TINY = "1\n{}\n1\n"


def test_the_generator_gives_qaplibs_files(data_dir):
    assert len(_instances.BUILT_IN) == 13
    for name in _instances.BUILT_IN:
        published = qaprs.read(data_dir / "qaplib" / f"{name}.dat")
        assert qaprs.load(name).fingerprint == published.fingerprint


def test_every_best_known_cost_is_found_by_content(data_dir):
    with (data_dir / "best-known.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        folder = "qaplib" if row["set"] == "qaplib" else "hard"
        problem = qaprs.read(data_dir / folder / f"{row['name']}.dat")
        assert _instances.best_known(problem) == int(row["best_known"])
    assert (len(rows), len(_instances.QAPLIB)) == (175, 136)


def test_other_dialects_of_an_instance_are_recognised(data_dir):
    costs = {"Inst20.dat": 81536, "dre110.dat": 2264, "tai25a.dat": 1167256, "tai35a.qap": 2422002}
    for name, cost in costs.items():
        assert _instances.best_known(qaprs.read(data_dir / "as-found" / name)) == cost


def test_content_counts_and_names_do_not():
    known = qaprs.load("TAI12A")
    flow, distance = known.flow, known.distance
    assert _instances.best_known(qaprs.Problem(flow * 1.0, distance, name="mine")) == 224416
    assert _instances.best_known(qaprs.Problem(distance, flow)) == 224416
    assert _instances.best_known(qaprs.Problem(flow + 1, distance, name="tai12a")) is None
    assert _instances.best_known(qaprs.Problem(flow, distance, fixed={0: 0})) is None


def test_names_are_sought_built_in_then_in_the_data_folder_then_in_the_cache(tmp_path, monkeypatch):
    cache = Path(os.environ["QAPRS_CACHE"]) / "qaplib"
    cache.mkdir()
    for path, cost in [(cache / "a.dat", 1), (cache / "b.dat", 2), (tmp_path / "B.dat", 3)]:
        path.write_text(TINY.format(cost))
    (tmp_path / "tai10a.dat").write_text(TINY.format(4))
    monkeypatch.setenv("QAPRS_DATA", str(tmp_path))
    assert [qaprs.load(name).cost([0]) for name in "ab"] == [1, 3]
    assert qaprs.load("tai10a").n == 10


def test_a_bare_file_name_falls_back_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(qaprs.InputNotice, match="built-in"):
        assert _instances.resolve("tai10a.dat").n == 10
    with pytest.raises(qaprs.InputError, match="cannot read"):
        _instances.resolve("./tai10a.dat")
    Path("tai10a.dat").write_text(TINY.format(1))
    assert _instances.resolve("tai10a.dat").n == 1


@pytest.mark.parametrize(
    ("name", "advice"),
    [("nug30", "qaprs fetch"), ("dre15", "QAPRS_DATA"), ("tia50a", "tai50a"), ("", "no instance")],
)
def test_a_missing_instance_comes_with_advice(name, advice):
    with pytest.raises(qaprs.InputError, match=advice):
        qaprs.load(name)


def test_solving_does_not_wait_for_the_readers_to_be_imported():
    code = "import sys, qaprs; qaprs.solve(qaprs.load('tai10a'), runs=1); print(*sys.modules)"
    assert (
        "qaprs._io" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )
