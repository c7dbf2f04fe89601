"""Whatever qaprs writes, it reads. All names are made up."""

import gzip
import random

import numpy as np
import pytest

import qaprs

PIECES = [
    *("a", "A", "Lab", "item", "location", "Total", "é", "e\u0301", "倉", "\U0001f3ed"),
    *(" ", "  ", "\t", "\n", "\r", "\r\n", "\xa0", "\u200b", "\ufeff", "\u2028", "\x85"),
    *("\0", "\x01", "\x1a", "\x1b[0m", "\x7f", "\ud800", "\uffff", "\\x09", "\\", "_x000D_"),
    *("=1+1", "=", "'", "+", "-", "@", "#N/A", "# ", "// ", '"', ",", ";", "|", "sep=;"),
    *("7", "007", "7.0", "1e3", "1,5", "12 m", "2026-01-05", "TRUE", "nan", "0", "1"),
]


def names(rng, count):
    """A few pieces for each problem, so that its names are nearly alike."""
    found, pieces = {}, rng.sample(PIECES, 4)
    while len(found) < count:
        found["".join(rng.choices(pieces, k=rng.randint(1, 3)))] = None
    return list(found)


@pytest.mark.parametrize(("suffix", "seeds"), [(".csv", 300), (".json", 100), (".xlsx", 40)])
def test_any_names_read_back(tmp_path, suffix, seeds):
    path = tmp_path / f"plan{suffix}"
    for seed in range(seeds):
        rng = random.Random(seed)
        items, locations = names(rng, 5), names(rng, 6)
        problem = qaprs.Problem(np.eye(5, k=1), qaprs.Grid(6), items=items, locations=locations)
        layout = rng.sample(range(6), 5)
        if suffix == ".xlsx":
            result = qaprs.solve(problem, initial=layout, max_moves=0, runs=1, threads=1)
            qaprs.write_plan(path, problem, result)
        else:
            qaprs.write_solution(path, problem, layout)
        solution = qaprs.read_solution(f"{path}{'#Layout' * (suffix == '.xlsx')}", problem)
        assert (solution.permutation.tolist(), solution.notes) == (layout, ()), (items, locations)


def test_a_name_that_only_looks_escaped_is_found(save):
    problem = qaprs.Problem(np.eye(2), qaprs.Grid(2), items=["C:\\x20", "a\tb"])
    path = save("item,location\nC:\\x20,1\na\\x09b,0\n")
    assert qaprs.read_solution(path, problem).permutation.tolist() == [1, 0]


@pytest.mark.parametrize("suffix", [".csv", ".json", ".sln", ".part.3"])
def test_a_packed_solution_goes_by_its_inner_suffix(tmp_path, save, suffix):
    problem = qaprs.Problem(np.eye(2), qaprs.Grid(3), items=["Dock", "Office"])
    qaprs.write_solution(tmp_path / f"best{suffix}", problem, [2, 1])
    packed = save(gzip.compress((tmp_path / f"best{suffix}").read_bytes()), f"best{suffix}.gz")
    assert qaprs.read_solution(packed, problem).permutation.tolist() == [2, 1]
