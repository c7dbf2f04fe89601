import io
import sys
import tracemalloc

import numpy as np
import pytest

import qaprs

CLEAN = "3\n\n0 1 2\n3 0 4\n5 6 0\n\n0 7 8\n7 0 9\n8 9 0\n"
MATRICES = ([[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 8], [7, 0, 9], [8, 9, 0]])

DIALECTS = {
    "clean": CLEAN,
    "best": "3 120" + CLEAN[1:],
    "bound and best": "3 -1.5 120" + CLEAN[1:],
    "closing cost": CLEAN + "\n120.5\n",
    "one line": " ".join(CLEAN.split()),
    "one number a line": "\n".join(CLEAN.split()),
    "crlf": "\r\n" + CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": ("3 120" + CLEAN[1:]).replace("\n", "\r"),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "title": ("Werkstatt Süd, 2024\n" + CLEAN).encode("cp1252"),
    "title with a number": "2024 layout\n" + CLEAN,
    "comments": "# made up\n" + CLEAN.replace("\n\n0 7", "\n% distances\n0 7"),
    "commas": CLEAN.replace(" ", ","),
    "spreadsheet": CLEAN.replace(" ", ";").replace("3\n\n", "3;;\n;;\n"),
    "dash diagonal": CLEAN.replace("0", "-"),
    "blank diagonal": CLEAN.replace(" ", ";").replace("0", ""),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_integers(save, dialect):
    problem = qaprs.read(save(DIALECTS[dialect], "shop.dat"))
    assert (problem.flow.tolist(), problem.distance.tolist()) == MATRICES
    assert (problem.name, problem.flow.dtype) == ("shop", np.int64)


@pytest.mark.parametrize("separator", [" ", ";"])
def test_decimal_commas_are_not_separators(save, separator):
    text = CLEAN.replace(" ", separator).replace("4", "4,5")
    assert qaprs.read(save(text)).flow[1].tolist() == [3, 0, 4.5]


def test_an_ambiguous_number_needs_the_option(save):
    path = save(CLEAN.replace("4", "4,500"))
    with pytest.raises(qaprs.InputError, match=r"line 4.*--decimal"):
        qaprs.read(path)
    assert [qaprs.read(path, decimal=mark).flow[1, 2] for mark in ".,"] == [4500, 4.5]


@pytest.mark.parametrize(("text", "n"), [("0", 0), ("0\n", 0), ("1 5 3\n", 1), ("1 15\n5\n3\n", 1)])
def test_the_smallest_sizes(save, text, n):
    assert qaprs.read(save(text)).cost(range(n)) == 15 * n


def test_a_third_matrix_is_linear_costs(save):
    with pytest.warns(qaprs.InputNotice, match="linear"):
        assert qaprs.read(save("1\n2 3 4\n")).cost([0]) == 10


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    assert qaprs.read("-").flow.tolist() == MATRICES[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\nc,d\n", "no line that gives its size"),
        ("-3\n1 2", "line 1: '-3' cannot be the size"),
        ("2.5\n1 2", "line 1: '2.5' cannot be the size"),
        ("3\n", "line 1: the file ends"),
        (CLEAN[:-8], "line 8: the file ends early, at row 2 of the second"),
        (CLEAN.replace("3 0 4", "3 0"), "line 4: this row has 2 numbers"),
        (CLEAN.replace("3 0 4", "3 0 4 4"), "line 4: this row has 4 numbers"),
        ("3 120" + CLEAN[1:].replace("3 0 4", "3 0"), "line 4: this row has 2 numbers"),
        (CLEAN.replace("3 0 4", "3 0") + "120\n", "line 4: this row has 2 numbers"),
        (CLEAN.replace("3 0 4", "3 0").replace("7 0 9", "7 0 9 9"), "line 4: this row has 2"),
        (CLEAN + "1 2\n", "line 10: there are more numbers"),
        ("4" + CLEAN[1:], "line 1: the matrices are 3 x 3"),
        (CLEAN.replace("4", "4x"), "line 4, entry 3: '4x' is not a number"),
        (CLEAN.replace("4", "-"), "line 4, entry 3: '-' is not a number"),
        (CLEAN.replace("4", "nan"), "line 4.*not a finite number"),
        (CLEAN.replace("4", "9" * 20), "line 4.*does not fit 64 bits"),
        (CLEAN.replace("4", "\0"), "line 4: a zero byte"),
        (b"\x1f\x8b\x08\x00", "damaged"),
        ("\n5001\n1 2", "line 2: the size is 5001, but the limit"),
        ("9" * 5000, "the limit"),
    ],
    ids=lambda value: str(value)[:30].encode("unicode_escape").decode(),
)
def test_damage_is_named_with_its_line(save, text, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read(save(text))


def test_a_missing_file_and_a_folder_are_bad_input(tmp_path):
    with pytest.raises(qaprs.InputError, match=r"nowhere\.dat"):
        qaprs.read(tmp_path / "nowhere.dat")
    with pytest.raises(qaprs.InputError, match="folder"):
        qaprs.read(tmp_path)


def test_a_promise_of_more_than_the_file_holds_allocates_nothing(save):
    path = save("5000\n1 2 3\n")
    tracemalloc.start()
    with pytest.raises(qaprs.InputError, match="50,000,000 numbers"):
        qaprs.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 20


def test_long_lines_are_counted_as_short_ones_are(save):
    rows = [" 10\t200 " * 150] * 600
    assert qaprs.read(save("\n".join(["300", *rows]))).n == 300
    rows[7], rows[9] = rows[7] + "1", rows[9][4:]
    with pytest.raises(qaprs.InputError, match="line 9: this row has 301"):
        qaprs.read(save("\n".join(["300", *rows])))


def test_the_matrices_are_not_copied(save):
    problem = qaprs.read(save(CLEAN))
    assert problem.flow.base is problem.distance.base


def test_every_published_file_matches_a_plain_reading(data_dir):
    paths = [*data_dir.glob("*/*.dat"), *data_dir.glob("*/*.qap")]
    assert len(paths) > 180
    for path in paths:
        header, _, body = path.read_text().strip().partition("\n")
        n = int(header.split()[0])
        plain = np.array(body.split()[: 2 * n * n], np.int64).reshape(2, n, n)
        problem = qaprs.read(path)
        assert np.array_equal([problem.flow, problem.distance], plain), path.name
