from collections import Counter

import pytest

from bench.campaigns import random_problem
from qaprs import InputError
from qaprs.bench._running import suites


@pytest.fixture
def qaplib(data_dir, monkeypatch):
    monkeypatch.setenv("QAPRS_DATA", str(data_dir / "qaplib"))


@pytest.mark.usefixtures("qaplib")
def test_the_paper_suite_has_types_of_the_papers_sizes():
    sizes = Counter(instance.type[0] for instance in suites.gather(["paper"]))
    assert sizes == {"1": 9, "2": 15, "3": 14, "4": 10}


@pytest.mark.usefixtures("qaplib")
def test_only_hard21_takes_tai100a_against_the_literature():
    hard = suites.gather(["hard21"])
    assert len(hard) == 21
    assert [(i.name, i.literature_cost, i.best_known) for i in hard if i.literature_cost] == [
        ("tai100a", 21052466, 21044752)
    ]
    assert [instance.literature_cost for instance in suites.gather(["tai100a"])] == [None]


def test_a_folder_gives_its_instances_in_natural_order(tmp_path):
    for name in ("x10.dat", "x9.DAT", "x9.sln", "._x9.dat"):
        (tmp_path / name).write_text("2\n0 1\n1 0\n0 2\n2 0\n")
    assert [instance.name for instance in suites.gather([tmp_path])] == ["x9", "x10"]


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"holds no \.dat"):
        suites.gather([tmp_path])


def test_a_namesake_is_not_one_of_the_papers_instances():
    (instance,) = suites.gather([random_problem(20, name="tai20a")])
    assert (instance.type, instance.best_known) == ("tai*a", None)


def test_families_come_from_names():
    families = {
        "tai100b": "tai*b",
        "tai75e01": "tai*e",
        "lipa90a": "lipa*a",
        "sko100f": "sko",
        "dre56": "dre",
        "Inst200": "Inst",
        "ward-3": "ward",
        "office": "other",
    }
    assert {name: suites.family(name) for name in families} == families
