"""Workbooks and NumPy arrays. All data is made up."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

import qaprs

TRIPS = [["Trips"], [], [None, "007", "NA"], ["007", "-", 1.234], ["NA", 2, None]]
ROOMS = [["name", "x", "y"], [101, 0, 0], [102, 3.0, 4]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def packed(book, old=b"", new=b""):
    saved, edited = io.BytesIO(), io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as to:
        for name in source.namelist():
            data = source.read(name)
            to.writestr(name, data.replace(old, new) if name.endswith("sheet1.xml") else data)
    return edited.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def test_sheets_are_picked_by_name_and_never_guessed(save):
    path = save(packed(workbook(Trips=TRIPS, Rooms=ROOMS)), "plant.xlsx")
    problem = qaprs.read_problem(f"{path}#trips", f"{path}#Rooms", fixed={"NA": 101})
    assert (problem.items, problem.locations) == (("007", "NA"), ("101", "102"))
    assert (problem.flow.tolist(), problem.fixed) == ([[0, 1.234], [2, 0]], {1: 0})
    with pytest.raises(qaprs.InputError, match=r"'Trips' and 'Rooms'.*plant\.xlsx#Trips"):
        qaprs.read_problem(path, grid="2x2")
    with pytest.raises(qaprs.InputError, match="no sheet 'Flows'"):
        qaprs.read_problem(f"{path}#Flows", grid="2x2")


def test_a_cover_sheet_is_passed_over_and_padded_numbers_keep_their_zeros(save):
    book = workbook(About=[["Made up"]], Data=[["from", "to", "amount"], [7, 12, 3]])
    book["Data"]["A2"].number_format = "000"
    assert qaprs.read_problem(save(packed(book), "f.xlsx"), grid="2x2").items == ("007", "12")


def test_a_sheet_of_letters_is_a_table_too(save):
    ratings = [["from", "to", "rating"], *([a, b, "A"] for a in "pq" for b in "rst")]
    with pytest.raises(qaprs.InputError, match="'Needs' and 'Rooms'"):
        qaprs.read_problem(save(packed(workbook(Needs=ratings, Rooms=ROOMS)), "f.xlsx"), grid=9)


def test_a_false_stated_size_is_ignored(save):
    data = packed(workbook(Trips=TRIPS), b'ref="A1:C5"', b'ref="A1:XFD1048576"')
    assert qaprs.read_problem(save(data, "f.xlsx"), grid="2x2").m == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: packed(workbook(A=[[0, "=1+1"], [1, 0]])), "B1: the formula has no saved value"),
        (
            lambda: packed(workbook(A=[[0, 1, 2], [1, 0, True], [2, 3, 0]])),
            "'True' is not a number",
        ),
        (lambda: packed(workbook(A=TRIPS))[:900], "damaged"),
        (lambda: packed(workbook(A=TRIPS), b"</row>", b"</rw>"), "damaged"),
        (lambda: packed(workbook(A=TRIPS), b'<row r="5"', b'<row r="999999999999"'), "larger"),
        (lambda: packed(workbook(A=TRIPS), b"<sheetData>", b" " * (17 << 20)), "would unpack"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1", "workbook"),
        (lambda: npy(np.eye(3))[:-1], "cut short"),
        (
            lambda: npy(np.eye(3)).replace(b"(3, 3), }      ", b"(3, 99999999), }"),
            "cut short|header",
        ),
        (lambda: npy(np.eye(3))[:20], "damaged"),
        (lambda: npy(np.zeros(3)), "must be a matrix"),
        (lambda: npy(np.zeros((4, 5))), "must be square"),
        (lambda: npy(np.zeros((1, 5001), np.int8)), "limit"),
        (lambda: npy(np.array([[None]])), "real numbers"),
        (lambda: npy(np.array([[np.nan]])), "finite"),
    ],
)
def test_damage_and_false_promises_are_refused(save, make, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_problem(save(make(), "table"), grid="3x3")


@pytest.mark.parametrize("dtype", ["<i8", ">i2", "u1", "f4"])
@pytest.mark.parametrize("order", "CF")
def test_arrays_of_any_type_and_order(save, dtype, order):
    flow, costs = np.array([[0, 1], [2, 0]], dtype, order=order), np.arange(6).reshape(2, 3)
    points = np.array([[0, 0], [3, 4], [0, 1]], dtype, order=order)
    files = [save(npy(array), f"{i}.npy") for i, array in enumerate([flow, points, costs])]
    problem = qaprs.read_problem(*files[:2], linear=files[2])
    assert problem.cost([1, 0]) == 3 * 5 + 1 + 3
