"""What `read_problem` offers when a part cannot be read, and what it says of itself."""

import io
import json

import openpyxl
import pytest

import qaprs
from qaprs import _io

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

TRIPS = [["from", "to", "trips"], ["Lab", "Ward", 5], ["Ward", "Dock", 2]]
DAMAGED = [*TRIPS, ["Dock", "Lab", "many"]]
DISTANCES = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]


@pytest.fixture(params=["plant.xlsx", "plant.json"])
def save_parts(request, save):
    def write(**parts):
        if request.param.endswith("json"):
            return save(json.dumps(parts), request.param)
        book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
        for title, rows in parts.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(file)
        return save(file.getvalue(), request.param)

    return write


def test_other_parts_are_offered_if_the_one_named_for_the_role_cannot_be_read(save_parts):
    path = save_parts(flow=DAMAGED, distance=DISTANCES, March=TRIPS)
    with pytest.raises(qaprs.InputError, match=r"'many'.*This works: --flow \S*#March") as refusal:
        qaprs.read_problem(path, path)
    assert "#distance" not in str(refusal.value)
    assert qaprs.read_problem(f"{path}#March", path).m == 3


def test_other_parts_are_offered_for_sizes_too(save_parts, read_files):
    sizes = [["Lab", 1], ["Ward", 2], ["X-ray", 3]]
    path = save_parts(sizes=sizes[:2], March=sizes)
    with pytest.raises(qaprs.InputError, match=r"This works: --sizes \S*#March"):
        read_files(grid=3, capacity=3, sizes=path)


def test_no_other_part_is_offered_for_one_that_was_asked_for(save_parts):
    path = save_parts(flow=DAMAGED, March=TRIPS)
    with pytest.raises(qaprs.InputError, match="'many'") as refusal:
        qaprs.read_problem(f"{path}#flow", grid=3)
    assert "March" not in str(refusal.value)


def test_the_docstring_names_every_format():
    general, rest = qaprs.read_problem.__doc__.split("flow_format:")
    flow, distance = rest.split("flow_column:")[0].split("distance_format:")
    assert all(kind in general for kind in (".xls,", ".ods", "gzip", "xz", "bzip2", " zip"))
    assert all(form in flow for form in _io.FLOW_FORMATS)
    assert all(form in distance for form in _io.DISTANCE_FORMATS)
    assert "Groups are known by headings" in flow
