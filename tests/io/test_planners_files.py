"""Each kind of file that planners keep is read rightly, or asked about, in any language.

Set QAPRS_PLANTS to a number of plants for each language for a longer search.
"""

import os
import random
import re

import pytest

import qaprs
from plants import LANGUAGES, Plant, as_csv, as_workbook, pairs_of

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")

FLOW_KINDS, DISTANCE_KINDS = [], []
RATINGS = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0, "X": -1}


def flow_kind(make):
    FLOW_KINDS.append(make)
    return make


def distance_kind(make):
    DISTANCE_KINDS.append(make)
    return make


def plants():
    """Two unless more are asked for, one of them in a language that the readers do not know."""
    if seeds := int(os.environ.get("QAPRS_PLANTS", "0")):
        return [Plant(language, seed) for seed in range(seeds) for language in LANGUAGES]
    pick = random.Random(os.environ["PYTEST_CURRENT_TEST"].rpartition("::")[2])
    return [Plant(pick.choice(some), 0) for some in (LANGUAGES[:3], LANGUAGES[3:])]


def added(rows, heading, cell, at=None):
    """With one more column, whose cells come from the row's number."""
    at = len(rows[0]) if at is None else at
    cells = [heading, *map(cell, range(len(rows) - 1))]
    return [[*row[:at], new, *row[at:]] for row, new in zip(rows, cells, strict=True)]


def totalled(rows, down, across, corner=True):
    def sum_of(cells):
        return sum(cell for cell in cells if cell != "")

    rows = added(rows, across, lambda i: sum_of(rows[i + 1][1:])) if across is not None else rows
    sums = [sum_of(column) for column in zip(*(row[1:] for row in rows[1:]), strict=True)]
    return [*rows, [down, *sums[: len(sums) - (not corner)]]] if down is not None else rows


def by_source(plant, closing):
    """The list, with the rows that `closing` gives after each source's."""
    rows = plant.listed()[:1]
    for name in plant.names:
        own = [row for row in plant.listed()[1:] if row[0] == name]
        rows += [*own, *closing(name, sum(row[2] for row in own))]
    return rows


def logged(plant):
    plant.flows = {pair: 1 + amount % 4 for pair, amount in plant.flows.items()}
    moves = [list(pair) for pair, count in plant.flows.items() for _ in range(count)]
    plant.random.shuffle(moves)
    return [[plant.say.start, plant.say.end], *moves]


@flow_kind
def serial_beside_the_amount(p):
    return added(p.listed(), p.say.order, lambda i: i + 1, p.random.choice([0, 2, 3]))


@flow_kind
def order_numbers_with_gaps(p):
    return added(p.listed(), p.say.order, lambda i: 450120 + 7 * i + i % 3, 0)


@flow_kind
def log_of_order_numbers(p):
    return added(logged(p), p.say.order, lambda i: 70100 + i, p.random.choice([0, 2]))


@flow_kind
def log_of_times(p):
    return added(logged(p), p.say.date, lambda i: f"2026-03-01 {8 + i // 60}:{i % 60:02}", 0)


@flow_kind
def log_of_pairs_alone(p):
    return logged(p)


@flow_kind
def dated(p):
    form = p.random.choice(["2026-03-{:02}", "{}.03.2026", "3/{}/26", "202603{:02}", "{} Mar 2026"])
    return added(p.listed(), p.say.date, lambda i: form.format(1 + i % 28), 0)


@flow_kind
def titled_list_with_remarks(p):
    rows = added(p.listed(), p.say.remarks, lambda i: "" if i % 3 else f"{p.say.remarks} {i}")
    return [[p.say.trips, 2026], [], *rows, [], [f"{p.say.remarks}: 2026"]]


@flow_kind
def list_that_names_the_part_first(p):
    return added(p.listed(), p.say.part, lambda i: f"P-{i % 7}", 0)


@flow_kind
def names_retyped(p):
    rows = p.listed()
    for row in rows[1::4]:
        row[0] = row[0].lower().replace(" ", "  ") + " "
    for row in rows[2::7]:
        row[1] = row[1].upper()
    return [*rows, *([name, name, 0] for name in p.names for _ in range(9))]


@flow_kind
def months_and_their_sum(p):
    rows = added(p.listed(), "I", lambda i: list(p.flows.values())[i] // 3, 2)
    return added(rows, "II", lambda i: rows[i + 1][3] - rows[i + 1][2], 3)


@flow_kind
def amounts_with_a_unit(p):
    header, *rows = p.listed()
    return [header, *([a, b, f"{amount} {p.say.trips}"] for a, b, amount in rows)]


@flow_kind
def subtotals(p):
    return by_source(p, lambda name, amount: [[name, p.say.subtotal, amount]])


@flow_kind
def subtotals_label_first(p):
    return by_source(p, lambda name, amount: [[p.say.subtotal, name, amount], []])


@flow_kind
def subtotals_that_repeat_the_name_and_a_total(p):
    rows = by_source(p, lambda name, amount: [[f"{name} {p.say.total}", "", amount]])
    return [*rows, [p.say.total, "", sum(p.flows.values())]]


@flow_kind
def subtotals_beside_the_name_and_a_total(p):
    rows = by_source(p, lambda name, amount: [[name, f"{p.say.total} {name}", amount]])
    return [*rows, [p.say.total, p.say.total, sum(p.flows.values())]]


@flow_kind
def subtotals_with_no_label(p):
    return by_source(p, lambda name, amount: [["", "", amount]])


@flow_kind
def subtotals_with_only_the_name(p):
    return by_source(p, lambda name, amount: [[name, "", amount]])


@flow_kind
def list_with_a_total(p):
    total = [p.say.total, "", sum(p.flows.values())]
    return p.random.choice([[*p.listed(), total], [p.listed()[0], total, *p.listed()[1:]]])


@flow_kind
def list_with_margins(p):
    rows = by_source(p, lambda name, amount: [[name, p.say.total, amount]])
    ends = [*p.names, p.say.total]
    return rows + [[p.say.total, b, sum(r[2] for r in rows[1:] if r[1] == b)] for b in ends]


@flow_kind
def pivot_in_tabular_form(p):
    rows = by_source(p, lambda name, amount: [[f"{name} {p.say.total}", "", amount]])
    above = [None, *(row[0] for row in rows)]
    return [
        ["" if row[0] == last else row[0], *row[1:]] for row, last in zip(rows, above, strict=False)
    ]


@flow_kind
def list_in_sections(p):
    return by_source(p, lambda name, _: [[], [f"{p.say.area} {p.names.index(name)}"]])


@flow_kind
def totals(p):
    return totalled(p.chart(p.random.choice([0, ""])), p.say.total, p.say.total)


@flow_kind
def totals_with_an_empty_corner(p):
    return totalled(p.chart(), p.say.total, p.say.total, corner=False)


@flow_kind
def totals_with_two_names(p):
    return totalled(p.chart(), f"{p.say.total} ↓", f"{p.say.total} →", corner=False)


@flow_kind
def totals_on_one_side(p):
    return totalled(p.chart(), *p.random.sample([p.say.total, None], 2))


@flow_kind
def totals_with_no_name(p):
    return totalled(p.chart(), "", "")


@flow_kind
def totals_first(p):
    rows = [[row[0], row[-1], *row[1:-1]] for row in totalled(p.chart(), p.say.total, p.say.total)]
    return [rows[0], rows[-1], *rows[1:-1]]


@flow_kind
def totals_of_rounded_numbers(p):
    exact = {pair: amount + 20 + p.random.random() for pair, amount in p.flows.items()}
    p.flows = exact
    rows = totalled(p.chart(), p.say.total, p.say.total)
    p.flows = {pair: round(amount, 1) for pair, amount in exact.items()}
    return [[cell if isinstance(cell, str) else round(cell, 1) for cell in row] for row in rows]


@flow_kind
def totals_and_shares(p):
    rows = totalled(p.chart(), p.say.total, f"{p.say.total} →")
    return added(rows, "%", lambda i: round(100 * rows[i + 1][-1] / rows[-1][-1], 1))


@flow_kind
def chart_with_subtotals(p):
    header, *body = p.chart()
    halves = [totalled([header, *half], p.say.subtotal, None)[1:] for half in (body[:2], body[2:])]
    return [header, *halves[0], *halves[1], totalled(p.chart(), p.say.total, None)[-1]]


@flow_kind
def remarks(p):
    at = p.random.choice([1, None])
    return added(p.chart(), p.say.remarks, lambda i: p.say.remarks.lower() * (i % 3 == 1), at)


@flow_kind
def remarks_and_totals(p):
    rows = totalled(p.chart(), p.say.total, p.say.total)
    rows = added(rows, "", lambda i: f"{p.say.remarks} {i}" * (i % 2))
    return [*rows, [], [f"{p.say.remarks}:", p.say.date]]


@flow_kind
def numbered_rows(p):
    return added(p.chart(), "#", lambda i: i + 1, 0)


@flow_kind
def banners(p):
    repeated = p.random.random() < 0.5
    rows = added(p.chart(), "", lambda i: p.say.start * (repeated or i == 0), 0)
    return [["", "", *[p.say.end] * (len(p.names) if repeated else 1)], *rows]


@flow_kind
def columns_by_number(p):
    return [["", *range(1, len(p.names) + 1)], *p.chart("")[1:]]


def one_way(p):
    """The rows and columns that are left when one item only sends and one only receives."""
    source, sink = p.names[0], p.names[-1]
    p.flows = {(a, b): n for (a, b), n in p.flows.items() if b != source and a != sink}
    p.flows.pop((source, sink), None)
    return p.names[:-1], p.names[1:]


@flow_kind
def pivot(p):
    rows = totalled(p.chart("", *map(sorted, one_way(p))), p.say.total, p.say.total)
    return [[], [p.say.trips, p.say.end], [p.say.start, *rows[0][1:]], *rows[1:]]


@flow_kind
def chart_without_its_empty_row_and_column(p):
    return p.chart("", *one_way(p))


@flow_kind
def routes_by_column(p):
    header = [p.say.part, p.say.trips, *(f"{p.say.step} {step}" for step in range(1, 6))]
    return [header, *([f"P{i}", n, *stops] for i, (stops, n) in enumerate(p.routes()))]


@flow_kind
def routes_under_one_heading(p):
    body = [[4711 + 13 * i, n, *stops] for i, (stops, n) in enumerate(p.routes())]
    return [[p.say.part, p.say.trips, p.say.step], *body]


@flow_kind
def routes_with_the_volume_last(p):
    body = [[*stops, *[""] * (5 - len(stops)), n] for stops, n in p.routes()]
    return [[*"VWXYZ", p.say.trips], *body]


@flow_kind
def routes_in_one_cell(p):
    joint = p.random.choice([" > ", "->", " → ", "-", " - ", ", ", "/", "; "])
    body = [[f"P {i}", joint.join(stops), n] for i, (stops, n) in enumerate(p.routes())]
    return [
        [p.say.part, p.say.step, p.say.trips],
        *body,
        [p.say.total, "", sum(r[2] for r in body)],
    ]


@flow_kind
def routes_a_row_for_each_step(p):
    body = [
        [f"P{i}", 10 * step, stop, volume]
        for i, (stops, volume) in enumerate(p.routes())
        for step, stop in enumerate(stops, 1)
    ]
    return [[p.say.part, p.say.step, p.say.area, p.say.trips], *body]


def rated(p):
    pairs = [(a, b) for i, a in enumerate(p.names) for b in p.names[i + 1 :]]
    letters = dict(zip(pairs, [*"AEIO", *p.random.choices("AEIOUUX", k=len(pairs))], strict=False))
    p.flows = letters
    chart, listed = p.chart(""), p.listed()
    p.flows = {pair: RATINGS[letter] for pair, letter in letters.items() if letter != "U"}
    return chart, listed


@flow_kind
def relationship_chart_with_a_legend(p):
    chart, _ = rated(p)
    for index, row in enumerate(chart[1:], 1):
        row[index] = p.random.choice("-X")
        row[-1] += "/2" * (index % 2 and index < len(p.names))
    return [*chart, [], *([letter, p.say.remarks, value] for letter, value in RATINGS.items())]


@flow_kind
def relationship_list(p):
    return added(rated(p)[1], p.say.remarks, lambda i: 1 + i * 7 % 6)


@flow_kind
def list_beside_a_table_of_rooms(p):
    rooms = [["", p.say.area, "x", "y"], *(["", room, i, i % 2] for i, room in enumerate(p.rooms))]
    return [[*row, *(rooms[i] if i < len(rooms) else [])] for i, row in enumerate(p.listed())]


@flow_kind
def chart_above_a_list_of_areas(p):
    return [*p.chart(), [], ["", p.say.area], *([name, 20 + i] for i, name in enumerate(p.names))]


@distance_kind
def stray_zero(p):
    return p.distance_chart(lambda i, j, far: far if j <= i else 0 if (i, j) == (0, 3) else "")


@distance_kind
def touching_rooms(p):
    del p.distances["R1", "R2"], p.distances["R2", "R1"]
    return p.distance_chart(lambda i, j, far: far * (j > i))


@distance_kind
def unit_in_every_cell(p):
    space = p.random.choice(["", " "])
    return p.distance_chart(lambda i, j, far: f"{far}{space}{p.say.m}")


@distance_kind
def units_in_a_triangle(p):
    return p.distance_chart(lambda i, j, far: f"{far} {p.say.m}" if j < i else "-" * (i == j))


@distance_kind
def distances_with_totals(p):
    return totalled(p.distance_chart(lambda i, j, far: far), p.say.total, p.say.total)


@distance_kind
def distance_list_with_one_unit(p):
    body = [[a, b, far, p.say.m] for (a, b), far in p.distances.items() if a > b]
    return [[p.say.start, p.say.end, p.say.area, p.say.unit], *body]


@distance_kind
def numbered_distance_list(p):
    rows = [
        [p.say.start, p.say.end, p.say.area],
        *([*pair, far] for pair, far in p.distances.items()),
    ]
    return added(rows, p.say.order, lambda i: i + 1, 0)


def saved(plant, rows, save):
    """As a workbook, or as text with one of the usual separators."""
    separator = plant.random.choice([",", ",", ";", "\t", None])
    if separator is None:
        return save(as_workbook(rows), "plant.xlsx")
    return save(as_csv(rows, separator))


def distances_from(path, save, **options):
    problem = qaprs.read_problem(save("a,b,1", "flow.csv"), path, **options)
    return pairs_of(problem.distance, problem.locations)


def flows_from(path, **options):
    problem = qaprs.read_problem(path, grid="4x4", **options)
    return pairs_of(problem.flow, problem.items), problem.items


@pytest.mark.parametrize("make", FLOW_KINDS)
def test_flows_are_read_rightly(save, make):
    for plant in plants():
        rows = make(plant)
        flows, items = flows_from(saved(plant, rows, save))
        assert flows == plant.flows, as_csv(rows)
        assert set(items) <= set(plant.names), as_csv(rows)


@pytest.mark.parametrize("make", DISTANCE_KINDS)
def test_distances_are_read_rightly(save, make):
    for plant in plants():
        rows = make(plant)
        assert distances_from(saved(plant, rows, save), save) == plant.distances, as_csv(rows)


def refusal(read, *arguments):
    with pytest.raises(qaprs.InputError) as caught:
        read(*arguments)
    return str(caught.value)


def test_two_amounts_are_a_question_that_the_column_settles(save):
    for plant in plants():
        rows = added(plant.listed(), plant.say.weight, lambda i: 11 + i * 397 % 880, 2)
        path = saved(plant, rows, save)
        message = refusal(flows_from, path)
        assert all(word in message for word in (plant.say.weight, plant.say.trips, "--flow-column"))
        assert flows_from(path, flow_column=plant.say.trips)[0] == plant.flows
        path = saved(plant, rows[1:], save)
        assert "--flow-column 4" in refusal(flows_from, path)
        assert flows_from(path, flow_column=4)[0] == plant.flows


def test_numbers_that_may_be_references_are_a_question(save):
    for plant in plants():
        numbers = plant.random.sample(range(100_000, 1_000_000), 999)
        path = saved(plant, added(logged(plant), plant.say.area, numbers.__getitem__, 0), save)
        assert re.search(f"{plant.say.area}.*--flow-column none", refusal(flows_from, path))
        assert flows_from(path, flow_column="none")[0] == plant.flows


@pytest.mark.parametrize("make", [Plant.chart, Plant.listed])
@pytest.mark.parametrize("arrangement", ["titled", "apart", "side by side"])
def test_two_tables_are_a_question_that_its_range_settles(save, make, arrangement):
    for plant in plants():
        first, flows = make(plant), plant.flows
        plant.flows = {pair: 2 * amount + 1 for pair, amount in flows.items()}
        rows = {
            "titled": [["2026"], *first, ["2025"], *make(plant)],
            "apart": [*first, [], *make(plant)],
            "side by side": [[*a, "", *b] for a, b in zip(first, make(plant), strict=True)],
        }[arrangement]
        message = refusal(flows_from, saved(plant, rows, save))
        assert re.search("2 tables.*(lines|rows)", message), as_csv(rows)
        assert flows_from(re.search(r"--flow (\S+)", message)[1])[0] == flows


@pytest.mark.parametrize("error", ["#N/A", "#NV", "#REF!", "#¿NOMBRE?", "#PUUTTUU!", "#YOK"])
def test_a_failed_look_up_is_no_name(save, error):
    plant = Plant("finnish", 0)
    message = refusal(flows_from, save(as_csv([*plant.listed(), [plant.names[0], error, 9]])))
    assert f"line {len(plant.flows) + 2}, column 2: {error!r}" in message


def test_mixed_units_are_refused_by_name(save):
    for plant in plants():
        say = plant.say
        chart = plant.distance_chart(
            lambda i, j, far, say=say: f"{far} {say.ft if i == 2 else say.m}"
        )
        listed = distance_list_with_one_unit(plant)
        for row in listed[3::4]:
            row[3] = say.ft
        for rows in (chart, listed):
            message = refusal(distances_from, saved(plant, rows, save), save)
            assert repr(say.m) in message
            assert repr(say.ft) in message


def test_areas_and_rents_are_not_coordinates_until_the_user_says_so(save):
    for plant in plants():
        pick = plant.random.randint
        body = [[room, pick(20, 90), pick(8, 40)] for room in plant.rooms]
        path = saved(plant, [[plant.say.part, plant.say.area, plant.say.rent], *body], save)
        message = refusal(distances_from, path, save)
        assert re.search(f"{plant.say.area}.*{plant.say.rent}.*--distance-format coord", message)
        found = distances_from(path, save, distance_format="coordinates", metric="manhattan")
        far = abs(body[0][1] - body[1][1]) + abs(body[0][2] - body[1][2])
        assert found.get(("R1", "R2"), 0) == far
