import io
import json
import os
from pathlib import Path

import numpy as np
import pytest

import qaprs
from qaprs import _io
from qaprs._input.sparse import SparseMatrix

DISTANCE = [[0, 1, 4], [1, 0, 2], [4, 2, 0]]
SQUARE = qaprs.Problem([[0, 5, 0], [0, 0, 3], [1, 0, 0]], DISTANCE)
SHOP = qaprs.Problem([[0, 1], [2, 0]], DISTANCE, items=["Dock", "Office"], locations=list("ABC"))
LABELS = [
    None,
    ["=1+1", "'=1+1", "-5"],
    ["007", "7", "NA"],
    ['a,"b"', "two\nlines", "é;倉"],
    [" ", "a", "A"],
    ["# a", "item", "location"],
    [2, 0, 1],
    [(0, 0), (0, 1), (1, 0)],
]


@pytest.mark.parametrize("suffix", [".sln", ".csv", ".JSON", ".part"])
@pytest.mark.parametrize("labels", LABELS, ids=range(len(LABELS)))
@pytest.mark.parametrize("permutation", [[1, 2, 0], [2, 1], [2], []], ids=len)
def test_what_is_written_reads_back(tmp_path, suffix, labels, permutation):
    m, path = len(permutation), tmp_path / f"best{suffix}"
    flow = SQUARE.flow[:m, :m] / 7
    problem = qaprs.Problem(flow, DISTANCE, items=labels and labels[:m], locations=labels)
    qaprs.write_solution(path, problem, permutation)
    solution = qaprs.read_solution(path, problem)
    assert (solution.permutation.tolist(), solution.notes) == (permutation, ())
    assert os.listdir(tmp_path) == [path.name]  # noqa: PTH208


@pytest.mark.parametrize("suffix", [".sln", ".csv", ".json", ".part", ".graph.part.3"])
@pytest.mark.parametrize("m", [2, 3, 7000])
def test_items_that_share_locations_read_back(tmp_path, suffix, m):
    flow = SparseMatrix.from_entries(m, range(m - 1), range(1, m), range(1, m))
    problem = qaprs.Problem(flow, DISTANCE, capacity=m)
    layout = [1 + item % 3 // 2 for item in range(m)]
    qaprs.write_solution(tmp_path / f"best{suffix}", problem, layout)
    solution = qaprs.read_solution(tmp_path / f"best{suffix}", problem)
    assert (solution.permutation.tolist(), solution.notes) == (layout, ())


def test_a_partition_has_a_location_a_line_from_zero(tmp_path):
    qaprs.write_solution(tmp_path / "best.part", SHOP, {"Office": "A", "Dock": "C"})
    assert (tmp_path / "best.part").read_text() == "2\n0\n"


def test_labels_never_become_formulas(tmp_path):
    problem = qaprs.Problem([[0]], [[0]], items=["=A1"], locations=["@B"])
    qaprs.write_solution(tmp_path / "best.csv", problem, [0])
    assert (tmp_path / "best.csv").read_text().split() == ["item,location", "'=A1,'@B"]


@pytest.mark.parametrize(
    ("text", "inverse", "zero_based"),
    [
        ("3 23\n2 3 1\n", False, False),
        ("3 23 2 3 1", False, False),
        ("3,23\n2,3,1,\n", False, False),
        ("3;23,0;\n2;3;1\n", False, False),
        ("3\n23\n2 3 1", False, False),
        ("3\n2 3 1", False, False),
        ("2 3 1", False, False),
        ("2\n3\n1\n", False, False),
        ("Best so far\r\n\r\n3 23\r\n2 3 1".encode("utf-16"), False, False),
        ("3 23\n1 2 0\n", False, True),
        ("[1, 2, 0]", False, True),
        ("3 23\n3 1 2\n", True, False),
        ("3 23\n2 0 1\n", True, True),
    ],
)
def test_sln_dialects(save, text, inverse, zero_based):
    solution = qaprs.read_solution(save(text, "best.sln"), SQUARE)
    assert (solution.permutation.tolist(), solution.cost) == ([1, 2, 0], 23)
    assert (solution.inverse, solution.zero_based) == (inverse, zero_based)
    assert len(solution.notes) == inverse + zero_based


def test_a_wrong_stated_cost_is_reported(save):
    solution = qaprs.read_solution(save("3 99\n2 3 1", "best.sln"), SQUARE)
    assert (solution.cost, solution.stated_cost) == (23, 99)
    assert "99" in solution.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Dock,C\nOffice,A\n",
        "Today\n\nDepartment;Room\nOffice; a \nDock;C\n",
        "Location,Item,Note\nA,Office,\nB,,spare\nC,Dock,\n",
        "C\tDock\nA\tOffice\n",
    ],
)
def test_tables_as_people_save_them(save, text):
    assert qaprs.read_solution(save(text), SHOP).permutation.tolist() == [2, 0]


@pytest.mark.parametrize(
    ("items", "text", "notes"),
    [
        ("abc", ",dept,cell\n0,a,4\n1,b,0\n2,c,3\n", 0),
        ("abc", "No,dept,cell\n1,a,4\n2,b,0\n3,c,3\n", 0),
        ("abc", "dept,staff,location\na,2,4\nb,1,0\nc,3,3\n", 0),
        ("abc", "dept,staff,cell\na,2,4\nb,10,0\nc,30,3\n", 0),
        ("abc", "dept,old,new\na,4,2\nb,0,1\nc,3,3\n", 1),
        (None, ",rank,node\n0,1,0\n1,0,4\n2,2,3\n", 0),
        (None, "location,rank\n0,1\n4,0\n3,2\n", 0),
    ],
)
def test_other_numbers_in_a_table_do_not_pass_for_locations(save, items, text, notes):
    problem = qaprs.Problem(np.ones((3, 3)), qaprs.Grid(5), items=items and list(items))
    solution = qaprs.read_solution(save(text), problem)
    assert (solution.permutation.tolist(), len(solution.notes)) == ([4, 0, 3], notes)


def test_a_mistyped_location_does_not_hand_the_layout_to_another_column(save):
    with pytest.raises(qaprs.InputError, match=r"line 3: .*'Z'"):
        qaprs.read_solution(save("dept,old,new\nDock,A,B\nOffice,Z,C\n"), SHOP)


def test_bare_locations_that_could_count_from_0_or_1_get_a_note(save):
    solution = qaprs.read_solution(save("2\n1\n", "app.map"), SHOP)
    assert solution.permutation.tolist() == [1, 0]
    assert "counting from 1" in solution.notes[0]


def test_a_table_may_count_from_one(save):
    solution = qaprs.read_solution(save("item,location\n1,2\n2,3\n3,1\n"), SQUARE)
    assert solution.permutation.tolist() == [1, 2, 0]
    assert "counts from 1" in solution.notes[0]


def test_version_1_of_the_json_format_opens_even_with_the_items_reordered():
    path = Path(__file__).parent / "samples/solution-v1.json"
    assert qaprs.read_solution(path, SHOP).cost == 12
    flipped = qaprs.Problem(SHOP.flow.T, DISTANCE, items=["Office", "Dock"], locations=list("ABC"))
    assert qaprs.read_solution(path, flipped).permutation.tolist() == [0, 2]


@pytest.mark.parametrize("problem", [SQUARE, SHOP], ids=["plain", "labelled"])
def test_a_printed_result_reads_back(save, problem):
    result = qaprs.solve(problem, "BI2LS", runs=1, threads=1)
    solution = qaprs.read_solution(save(json.dumps(result.to_dict()), "out"), problem)
    assert (solution.permutation.tolist(), solution.notes) == (result.permutation.tolist(), ())


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.sln", "", "is empty"),
        ("a.sln", "4 9\n1 2 3 4", "line 1: the solution's size is 4"),
        ("a.sln", "3 2\n3 1", "line 2: the file has 2 locations"),
        ("a.sln", "3 2\n1", "line 2: the file has 1 locations"),
        ("a.sln", "3 9\n1 2\n2", "line 3: location 2 is used twice"),
        ("a.sln", "3 9\n1 2 4", "line 2: there is no location 4"),
        ("a.sln", "3 9\n0 1 3", "both a location 0 and a location 3"),
        ("a.sln", "3 9\n1 2 x", "line 2: 'x'"),
        ("a.csv", "item,location\n0,1\n1,1\n2,0", "line 3.*cannot both"),
        ("a.csv", "item,location\n0,1\n0,2", "line 3.*second time"),
        ("a.csv", "item,location\n0,1\n1,2", "no location for item 2"),
        ("a.csv", "item,location\n0,7", "line 2: there is no location 7"),
        ("a.part", "0\n1\n", "line 2: the file has 2 locations"),
        ("a.part", "0\n\n3\n1\n", "line 3: there is no location 3"),
        ("a.part", "0\n1\n1\n", "line 3: location 1 is used twice.*--capacity"),
        ("a.part", "0 1\n2\n", "line 1: there are 2 numbers"),
        ("a.json", '{\n"permutation": [1,', "line 2"),
        ("a.json", '{"version": 2, "permutation": [0, 1, 2]}', "version 2"),
        ("a.json", '{"cost": 1}', "neither"),
        ("a.json", '{"permutation": [0, 1, [2]]}', "no location"),
        ("a.json", "[" * 100_000, "too deep"),
    ],
    ids=lambda value: value[:20].encode("unicode_escape").decode(),
)
def test_damage_is_named(save, name, text, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_solution(save(text, name), SQUARE)


@pytest.mark.parametrize(("name", "message"), [("no/a.sln", "no folder"), ("dir.sln", "a folder")])
def test_an_unusable_output_is_refused_beforehand(tmp_path, name, message):
    (tmp_path / "dir.sln").mkdir()
    with pytest.raises(qaprs.InputError, match=message):
        _io.check_writable(tmp_path / name)


def test_an_unknown_format_is_not_written(tmp_path):
    with pytest.raises(qaprs.InputError, match=r"must end in \.sln"):
        qaprs.write_solution(tmp_path / "a.txt", SQUARE, [0, 1, 2])


def test_a_failed_write_keeps_the_old_file(save, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = save("old", "best.sln")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"best\.sln"):
        qaprs.write_solution(path, SQUARE, [0, 1, 2])
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_every_published_solution_is_understood(data_dir):
    found = {
        path.stem: qaprs.read_solution(path, qaprs.read(path.with_suffix(".dat")))
        for path in data_dir.glob("qaplib/*.sln")
    }
    inverse = {"esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"}
    assert len(found) == 128
    assert {name for name, each in found.items() if each.inverse} == inverse
    assert {name for name, each in found.items() if each.zero_based} == {"tai40a"}
    assert {n: s.cost for n, s in found.items() if s.cost != s.stated_cost} == {"kra32": 88700}
    nug30 = qaprs.read(data_dir / "qaplib/nug30.dat")
    assert qaprs.read_solution(data_dir / "as-found/nug30.sln", nug30).cost == 6124


@pytest.mark.parametrize("suffix", [".sln", ".csv", ".json"])
def test_every_format_is_read_from_standard_input(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"best{suffix}"
    qaprs.write_solution(path, SHOP, [2, 0])
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    assert qaprs.read_solution("-", SHOP).permutation.tolist() == [2, 0]


def test_details_may_hold_numpy_values(tmp_path):
    path = tmp_path / "best.json"
    qaprs.write_solution(path, SHOP, [2, 0], {"tries": np.int64(3), 7: np.arange(2)})
    fields = json.loads(path.read_text())
    assert (fields["tries"], fields["7"]) == (3, [0, 1])


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (qaprs.read_solution, ["tai12a"], "must be a Problem"),
        (qaprs.write_solution, ["tai12a", [2, 0]], "must be a Problem"),
        (qaprs.write_solution, [SHOP, [2, 0], ["runs"]], "must be a mapping"),
        (qaprs.write_solution, [SHOP, [2, 0], {"seen": {1}}], "cannot hold a set"),
    ],
)
def test_arguments_of_the_wrong_kind_are_named(tmp_path, function, arguments, cause):
    with pytest.raises(qaprs.InputError, match=cause):
        function(tmp_path / "best.json", *arguments)
