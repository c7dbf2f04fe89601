"""Each example in the manual's table of shapes means what is written here, however it is saved."""

import gzip
import lzma
import re
from pathlib import Path

import pytest

import qaprs
from plants import pairs_of

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

MANUAL = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
ROWS = [line.split(" | ") for line in MANUAL.splitlines() if "<br>" in line]
SHAPES = {
    name[2:]: (roles.split(", "), re.findall("`(.*?)`", example), form.strip("`| "))
    for name, roles, example, _, form in ROWS
}
ROUTED = "saw weld 400, weld pack 400, saw pack 120"
MEANINGS = {
    "Labelled matrix": "saw weld 5, weld saw 2",
    "Bare matrix": "0 1 5, 0 2 9, 1 0 2, 1 2 4, 2 0 7, 2 1 3",
    "Triangle": "saw weld 12, weld saw 12, saw pack 10, pack saw 10, weld pack 22, pack weld 22",
    "Pivot table": "dock saw 4, saw weld 5, saw yard 2",
    "Relationship chart": "saw weld 4, weld pack 3",
    "List of pairs": "saw weld 5, weld saw 2",
    "NetworkX edge list": "a b 3, b c 1, c a 2",
    "Routes, a column for each stop": ROUTED,
    "Routes in a cell": ROUTED,
    "Routes, a row for each step": "saw weld 400",
    "Routes as step numbers": "saw weld 1, weld pack 1, drill saw 1, saw pack 1",
    "Groups, a row for each member": "bolt nut 1, nut bolt 1",
    "Groups, a row for each": "bolt nut .5, nut bolt .5, bolt pin .5, pin bolt .5, nut pin .5, "
    "pin nut .5, nut washer 1, washer nut 1",
    "Letter pairs": "t h 3882, h e 3681, i n 2284",
    "Coordinates": "a1 a2 13, a2 a1 13",
    "METIS graph": "0 1 1, 1 0 1",
    "Matrix Market": "0 1 7, 1 0 7",
}
PACKED = {
    "as it is": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
}
RETYPED = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "upper case": str.upper,
    "lower case": str.lower,
    "a title": lambda text: f"Survey of the north plant\n\n{text}",
    "a comment": lambda text: f"// Exported on Monday, by the planning office\n{text}",
    "a margin": lambda text: re.sub(r"(?m)^(?=.)", ",", text),
}


def meant(shape):
    entries = map(str.split, MEANINGS[shape].split(", "))
    return {(tail, head): float(amount) for tail, head, amount in entries}


@pytest.fixture
def read(save):
    def read(content, role, form=None):
        path, options = save(content, "table.txt"), {f"{role}_format": form}
        if role == "flow":
            problem = qaprs.read_problem(path, grid="3x3", **options)
            values, names = problem.flow, problem.items
        else:
            problem = qaprs.read_problem(save("0,1\n1,0\n", "two.csv"), path, **options)
            values, names = problem.distance, problem.locations
        return pairs_of(values, [str(name).lower() for name in names or range(len(values))])

    return read


def test_every_shape_has_a_meaning_and_three_lines():
    assert list(SHAPES) == list(MEANINGS)
    assert {len(lines) for _, lines, _ in SHAPES.values()} == {3}


@pytest.mark.parametrize("shape", MEANINGS)
def test_a_shape_is_recognised_and_can_be_forced(read, shape):
    roles, lines, form = SHAPES[shape]
    for way, packed in PACKED.items():
        for role in roles:
            content = packed("\n".join(lines) + "\n")
            assert read(content, role) == read(content, role, form) == meant(shape), (way, role)


@pytest.mark.parametrize("way", RETYPED)
@pytest.mark.parametrize("shape", [name for name in SHAPES if "," in SHAPES[name][1][-1]])
def test_a_table_saved_another_way_means_the_same(read, shape, way):
    roles, lines, _ = SHAPES[shape]
    for role in roles:
        assert read(RETYPED[way]("\n".join(lines) + "\n"), role) == meant(shape)
