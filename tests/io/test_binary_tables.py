"""Workbooks and NumPy arrays. All data is made up."""

import gzip
import io
import lzma
import os
import random
import sys
import zipfile
from contextlib import suppress
from datetime import time, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import number, opendocument, table, text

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


def xlsx(**sheets):
    return packed(workbook(**sheets))


def xls(**sheets):
    """A cell may be a value with its format."""
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                value, style = cell if isinstance(cell, tuple) else (cell, "General")
                if value == "#DIV/0!":
                    sheet.row(at).set_cell_error(column, 7)
                elif value is not None:
                    sheet.write(at, column, value, xlwt.easyxf(num_format_str=style))
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(repeats=1, durations=False, **sheets):
    """A cell may be the text that it shows, with its attributes. The last row is repeated."""
    book = opendocument.OpenDocumentSpreadsheet()
    if durations:
        book.styles.addElement(number.TimeStyle(name="long", truncateonoverflow="false"))
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                facts = {"valuetype": "string"} if isinstance(cell, str) else {}
                if isinstance(cell, int | float):
                    facts = {"valuetype": "float", "value": cell}
                shown, facts = cell if isinstance(cell, tuple) else (cell, facts)
                line.addElement(element := table.TableCell(**facts))
                element.addElement(text.P(text=shown))
        line.setAttribute("numberrowsrepeated", repeats)
    book.save(file := io.BytesIO())
    return file.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def test_sheets_are_picked_by_name_and_never_guessed(save):
    path = save(packed(workbook(Trips=TRIPS, Rooms=ROOMS)), "plant.xlsx")
    problem = qaprs.read_problem(f"{path}#trips", f"{path}#Rooms", fixed={"NA": 101})
    assert (problem.items, problem.locations) == (("007", "NA"), ("101", "102"))
    assert (problem.flow.tolist(), problem.fixed) == ([[0, 1.234], [2, 0]], {1: 0})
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
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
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


LIST = [["from", "to", "amount"], ["a", "b", 5], ["b", "c", 2.5]]
FLOW = [[0, 5, 0], [0, 0, 2.5], [0, 0, 0]]
KINDS = pytest.mark.parametrize("make", [xlsx, xls, ods])


@KINDS
def test_every_kind_of_workbook_has_sheets_and_ranges(save, make):
    shifted = [[9, 9], [], *([None, *row] for row in LIST)]
    path = save(make(About=[["Made up"]], One=TRIPS, Two=shifted), f"book.{make.__name__}")
    problem = qaprs.read_problem(f"{path}#one", grid=3)
    assert (problem.items, problem.flow.tolist()) == (("007", "NA"), [[0, 1.234], [2, 0]])
    assert qaprs.read_problem(f"{path}#Two!B3:D5", grid=3).flow.tolist() == FLOW


@KINDS
@pytest.mark.parametrize("cells", ["", "A1:C3"])
def test_each_sheet_that_works_is_offered_with_the_range_that_was_given(save, make, cells):
    path = save(make(May=LIST, June=LIST), f"book.{make.__name__}")
    offers = ".*".join(f"#{title}{cells and '!'}{cells}'" for title in ("May", "June"))
    with pytest.raises(qaprs.InputError, match=f"sheets 'May' and 'June'.*{offers}"):
        qaprs.read_problem(f"{path}{cells and '#'}{cells}", grid=3)


@pytest.mark.parametrize(
    ("flow", "distance"),
    [("From-To", "Dist matrix"), ("Weekly trips", "From-To distances"), ("Flows", "Trips in km")],
)
def test_a_word_in_its_name_tells_a_sheet(save, flow, distance):
    path = save(xlsx(**{distance: [[0, 1, 2], [1, 0, 1], [2, 1, 0]], flow: LIST}), "book.xlsx")
    with pytest.warns(qaprs.InputNotice, match="took the"):
        assert qaprs.read_problem(path, path).cost([0, 2, 1]) == 12.5


def with_amounts(*amounts):
    return [LIST[0], *([*row[:2], amount] for row, amount in zip(LIST[1:], amounts, strict=True))]


def ods_times(*spans):
    return with_amounts(*(("", {"valuetype": "time", "timevalue": span}) for span in spans))


def xlsx_times(style):
    book = workbook(A=with_amounts(time(0, 45), time(0, 22, 30)))
    for cell in "C2", "C3":
        book["A"][cell].number_format = style
    return packed(book)


@pytest.mark.parametrize(
    ("make", "hours"),
    [
        (lambda: xlsx(A=with_amounts(timedelta(hours=30), timedelta(hours=1.125))), [30, 1.125]),
        (lambda: xlsx_times("[h]:mm"), [0.75, 0.375]),
        (lambda: xlsx_times("mm:ss"), [0.75, 0.375]),
        (lambda: xls(A=with_amounts((1.25, "[h]:mm"), (0.0625, "[h]:mm"))), [30, 1.5]),
        (lambda: ods(A=ods_times("PT30H00M00S", "PT01H30M00S")), [30, 1.5]),
        (lambda: ods(A=ods_times("PT19H00M00S", "PT01H30M00S"), durations=True), [19, 1.5]),
    ],
)
def test_durations_count_in_hours(read_files, make, hours):
    with pytest.warns(qaprs.InputNotice, match="durations count in hours"):
        assert read_files(make(), grid=3).flow.diagonal(1).tolist() == hours


def test_a_time_of_day_is_no_amount(read_files):
    stored = [("", {"valuetype": "time", "timevalue": f"PT09H{at}0M00S"}) for at in (1, 2)]
    for make, times in (xlsx, [time(9, 10), time(9, 20)]), (ods, stored):
        rows = [[*row, left] for row, left in zip(LIST, ["Left", *times], strict=True)]
        assert read_files(make(A=rows), grid=3).flow.tolist() == FLOW


def far_ods(gap):
    empty, filled = [("", {"numbercolumnsrepeated": gap})], [1]
    data, file = ods(A=[filled, empty, empty + filled]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as to:
        for name in source.namelist():
            head, *rows = source.read(name).split(b"<table:table-row>")
            starts = [
                b"<table:table-row%s>" % n for n in (b"", b' table:number-rows-repeated="1048574"')
            ]
            to.writestr(name, head + b"".join(map(bytes.__add__, starts, rows)))
    return file.getvalue()


def chart(entry):
    return [[None, *"abc"], ["a", 0, 1, 2], ["b", 3, 0, entry], ["c", 4, 5, 0]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: xls(Notes=[["Made up"]], A=chart("#DIV/0!")), "row 3, column 4: '#DIV/0!'"),
        (lambda: xls(A=chart(xlwt.Formula("1+1"))), "R3C4: the formula has no saved value"),
        (lambda: ods(A=chart(("#REF!", {"valuetype": "string", "stringvalue": ""}))), "'#REF!'"),
        (lambda: ods(A=chart(("Err:502", {"valuetype": "float", "value": 0}))), "'Err:502'"),
        (lambda: ods(A=LIST, repeats=60_000_000), "copies of one row"),
        (lambda: far_ods(1), "reaches row 1,048,576"),
        (lambda: far_ods(90), "too large"),
        (lambda: far_ods(16_383), "too large"),
        (
            lambda: ods(
                A=[[(1, {"valuetype": "float", "value": 1, "numbercolumnsrepeated": 999})]],
                repeats=99_999,
            ),
            "too large",
        ),
        (lambda: xls(A=LIST)[:1000], "damaged"),
        (lambda: packed(workbook(A=LIST), b"<sheetData>", b"<row/>" * (2 << 20)), "would unpack"),
        (lambda: packed(workbook(A=LIST), b"</row>", b"<c/>" * (1 << 20)), "would unpack"),
        (lambda: packed(workbook(A=LIST), b"<sheetData>", b"<si/>" * (1 << 20)), "would unpack"),
    ],
)
def test_errors_in_cells_and_vast_sheets_are_refused(read_files, make, message):
    with pytest.raises(qaprs.InputError, match=message):
        read_files(make(), grid=3)


def test_a_formula_that_a_spreadsheet_program_found_empty_is_a_blank(read_files):
    data = xls(A=chart(xlwt.Formula('""'))).replace(b"None ", b"Calc ")
    assert read_files(data, grid=3).flow[1].tolist() == [3, 0, 0]


def test_padded_numbers_keep_their_zeros_in_ods(read_files):
    rows = [LIST[0], [("007", {"valuetype": "float", "value": 7}), 12, 3]]
    assert read_files(ods(A=rows), grid=2).items == ("007", "12")


def test_only_xls_and_ods_need_calamine(read_files, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert read_files(xlsx(A=LIST), grid=3).flow.tolist() == FLOW
    with pytest.raises(ImportError, match=r"pip install python_calamine"):
        read_files(xls(A=LIST), grid=3)


def mangled(data, rng):
    data = bytearray(data)
    filled = [at for at, byte in enumerate(data) if byte not in (0, 255)]
    for at in rng.sample(filled, rng.randint(1, 3)):
        data[at] = rng.choice([0, 255, rng.choice(b'019"<'), rng.randrange(256)])
    return bytes(data[: rng.choice([None, None, None, rng.randrange(len(data))])])


def mangled_within(data, rng):
    """Damage to the zip itself would be caught by its checksums."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w") as to,
    ):
        for name in source.namelist():
            part = source.read(name)
            to.writestr(name, mangled(part, rng) if name == "content.xml" else part)
    return file.getvalue()


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
@pytest.mark.parametrize(
    ("make", "damage"),
    [
        (lambda: xls(A=chart(6)), mangled),
        (lambda: ods(A=chart(6), repeats=2), mangled_within),
        (lambda: gzip.compress(b"a,b,1\nb,c,2\n", mtime=0), mangled),
        (lambda: lzma.compress(b"a,b,1\nb,c,2\n", preset=0), mangled),
    ],
    ids=["xls", "ods", "gzip", "xz"],
)
def test_a_damaged_file_is_read_or_refused(read_files, make, damage):
    data, rng = make(), random.Random(1)
    for _ in range(int(os.environ.get("QAPRS_FUZZ", "25"))):
        with suppress(qaprs.InputError):
            assert read_files(damage(data, rng), grid=9).m <= 9
