"""Seeded files of flows and distances whose meaning is known, for `misreads.py`.

The files follow what people and programs write, and not what the readers accept. A comment that
begins "Left out" marks each case that is avoided because its bytes have a far likelier meaning.
"""

import csv
import gzip
import io
import itertools
import math
import random
import zlib
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

Pairs = dict[tuple[str, str], float]
Rows = list[list[Any]]

WORDS = "Saw Lathe Weld Paint Pack Drill Stores Dock Office Lab Säge Café Press Wash"
NAMES = [
    WORDS.split(),
    [f"{a} {b}" for a in ("Old", "North", "Main", "Süd") for b in ("hall", "gate", "store 2")],
    [f"{a}{b}" for a in ("M", "R0", "WC-") for b in range(1, 6)],
    list("ABCDEFGHIJKLMN"),
]
KNOWN = ["from,to", "From,To", "source,target", "Origin,Destination", "Von,Nach", "src,dst"]
TWINS = ["node1,node2", "i,j", "u,v", "Dept A,Dept B", "person1_id,person2_id"]
UNKNOWN = ["Mistä,Mihin", "Giver,Taker", "Kutoka,Kwenda", "Collected,Delivered"]
HEADERS = {"known": KNOWN, "twins": TWINS, "unknown": UNKNOWN, "none": KNOWN}
TITLES = ["Survey of the north hall", "Plant 2, as of March 2025", "Table 3: figures for week 12"]
PROSE = """Notes on the new layout|The saw feeds the lathe, and the lathe feeds the press.|Thanks
|We moved 40 pallets in 3 days.|Ask Ida, Oren or Pia|See the plan - page 2 - for more|Next steps"""
CODE = """import numpy as np|n = 12|for i in range(n):|    cost += f[i, j] * d[p[i], p[j]]|}
|int rows = 2, cols = 3;|return best|minimize cost: sum {i in N} x[i];|print(a, b)|x <- c(1, 2)"""

# Each kind is a method of `Maker` and its arguments, joined by dashes.
MENU = """
matrix-flow-both matrix-flow-one matrix-flow-none matrix-flow-triangle matrix-distance-both
matrix-distance-one matrix-distance-none matrix-distance-triangle size_line pivot-plain pivot-totals
entrance pairs-known pairs-twins pairs-unknown pairs-none pairs-extras pairs-lone pairs-apart
pairs-short routing-columns routing-joined routing-rows routing-steps groups-lines groups-baskets
coded-flow coded-distance letters-flow letters-distance points-named points-bare distance_list links
sections written-pandas written-numpy written-networkx no_table-prose no_table-code
no_table-attributes no_table-flattened"""
KINDS = MENU.split()


@dataclass
class Case:
    """`truth` is None if there is no table. A flow that it lacks is 0, and a distance is open."""

    role: str
    content: Rows | str
    truth: Pairs | None
    labelled: bool = True
    options: dict[str, Any] = field(default_factory=dict)
    key: str = ""
    name: str = "table.txt"
    text: str = ""
    data: bytes = b""


class Maker(random.Random):
    """The chance behind one file, and a method for each kind of content."""

    def maybe(self, chance: float = 0.5) -> bool:
        return self.random() < chance

    def pick(self, *choices: Any) -> Any:
        return self.choice(choices)

    def names(self, least: int = 2, numbers: float = 0.55) -> list[str]:
        n = max(least, self.randint(2, 4) if self.maybe() else self.randint(5, 12))
        if not self.maybe(numbers):
            pool = self.choice(NAMES)
            return pool[:n] if self.maybe() else self.sample(pool, n)
        gapped = sorted(self.sample(range(1, 3 * n), n))
        rooms = [100 * (1 + i // 4) + 1 + i % 4 for i in range(n)]
        padded = [f"{i + 1:03}" for i in range(n)]
        styles = [range(n), range(1, n + 1)] * 2 + [gapped, rooms, padded]
        return [str(name) for name in self.pick(*styles)]

    def amounts(self, pairs: list[tuple[str, str]]) -> Pairs:
        most, scale = self.pick(9, 60, 900), self.pick(1, 1, 1, 4)
        drawn = {pair: self.randint(1, most) for pair in pairs}
        return {pair: k / scale if scale > 1 else k for pair, k in drawn.items()}

    def flows(self, names: list[str]) -> Pairs:
        chain, density = set(itertools.pairwise(self.sample(names, len(names)))), self.random()
        pairs = itertools.permutations(names, 2)
        return self.amounts([pair for pair in pairs if pair in chain or self.maybe(density)])

    def symmetric(self, names: list[str]) -> Pairs:
        half = self.amounts(list(itertools.combinations(names, 2)))
        return {(a, b): half.get((a, b), half.get((b, a), 0)) for a in names for b in names}

    def matrix(self, role: str, form: str) -> Case:
        names, triangle = self.names(), form == "triangle"
        even = role == "distance" or triangle or self.maybe(0.3)
        truth = self.symmetric(names) if even else self.flows(names)
        if role == "distance" and not triangle and self.maybe(0.2):
            truth = {pair: k and k + self.randint(0, 3) for pair, k in truth.items()}
        forms = {"one": "top left", "triangle": "both both top left none"}
        sides = self.choice(forms.get(form, form).split())
        # Left out: blanks that empty a whole row without a label, which is then no row at all.
        blank = self.pick(0, "") if sides == "both" else 0
        diagonal = self.pick(0, 0, 0, blank if triangle else "", "-", "x", "inf")
        if role == "flow" and not triangle and self.maybe(0.15):
            diagonal = None
            truth |= self.amounts([(a, a) for a in names])
        cells: dict[tuple[str, str], Any] = dict(truth)
        if triangle:
            blank, order = self.pick(0, "", ""), self.pick(names, names[::-1])
            for pair in itertools.combinations(order, 2):
                del cells[pair]
            truth = dict(cells) if role == "flow" else truth
        cells |= {(a, a): diagonal for a in names if diagonal is not None}
        rows = [[cells.get((a, b), blank) for b in names] for a in names]
        if sides in ("both", "left"):
            rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
        if sides in ("both", "top"):
            corner = self.pick([""], [""], ["From/To"], ["Dept"], []) if sides == "both" else []
            rows.insert(0, [*corner, *names])
        truth = {(a, b): truth.get((a, b), 0) for a in names for b in names}
        return Case(role, rows, truth, sides != "none")

    def size_line(self) -> Case:
        case = self.matrix(self.pick("flow", "distance"), "none")
        n = len(case.content)
        case.content = [self.pick([n], [n], [n, n], [n, 1, n]), *map(list, case.content)]
        return case

    def pivot(self, form: str) -> Case:
        names, totals = self.names(3), form == "totals"
        flows = self.flows(names)
        if not totals:
            flows = {(a, b): k for (a, b), k in flows.items() if a != names[-1] and b != names[0]}
            flows |= self.amounts([(names[0], names[1]), (names[1], names[-1])])
        down, across = ([a for a in names if any(p[i] == a for p in flows)] for i in (0, 1))
        down, across = (names, names) if totals and self.maybe(0.7) else (down, across)
        rows: Rows = [[flows.get((a, b), 0) for b in across] for a in down]
        word = self.pick("Total", "Grand Total", "All", "Sum", "Yhteensä")
        sides = self.pick("row", "column", "row column", "row column") if totals else ""
        if "column" in sides:
            across, rows = [*across, word], [[*row, sum(row)] for row in rows]
        if "row" in sides:
            down, rows = [*down, word], [*rows, [sum(column) for column in zip(*rows, strict=True)]]
        blank = self.pick(0, "")
        rows = [[a, *(k or blank for k in row)] for a, row in zip(down, rows, strict=True)]
        return Case("flow", [[self.pick("", "from", "Row Labels"), *across], *rows], flows)

    def entrance(self) -> Case:
        names, (way_in, way_out) = self.names(), self.pick(("In", "Out"), ("Entrance", "Exit"))
        down, across = [way_in, *names], [*names, way_out]
        every = self.symmetric([*down, way_out])
        rows = [[self.pick("", "Metres"), *across]]
        rows += [[a, *(every[a, b] for b in across)] for a in down]
        return Case("distance", rows, {(a, b): every[a, b] for a in down for b in across})

    def listed(self, role: str, pairs: Pairs, header: str = "", extras: bool = False) -> Case:
        if self.maybe(0.3):
            pairs = dict(self.sample(list(pairs.items()), len(pairs)))
        header, count = header if header in HEADERS else self.choice(list(HEADERS)), len(pairs)
        heads = self.choice(HEADERS[header]).split(",")
        columns: Rows = [[heads[i], *(pair[i] for pair in pairs)] for i in (0, 1)]
        # Left out: unknown headings above bare pairs of words, which are one more pair.
        needed = header == "unknown" and any(a[1:].islower() for a, _ in pairs)
        counted = role == "flow" and not needed and self.maybe(0.25)
        if counted:
            pairs = dict.fromkeys(pairs, 1)
        else:
            words = "trips weight Flow count" if role == "flow" else "distance Metres length"
            word = "Määrä" if header == "unknown" else self.choice(words.split())
            columns.append([word, *pairs.values()])
        more: Rows = [
            ["Remark", *self.choices(["by hand", "forklift", "night shift", "cart"], k=count)],
            ["Date", *(f"2025-03-{1 + i // 5:02}" for i in range(count))],
        ]
        # Left out: an unheaded serial number beside a bare pair, which is a list with amounts.
        if header != "none" or not counted:
            start = self.pick(1, 70100)
            more += [["", *range(count)], [self.pick("id", "No"), *range(start, start + count)]]
        if role == "flow" and not counted and count > 2:
            more.append(["Cumulative", *itertools.accumulate(pairs.values())])
        for column in self.sample(more, self.pick(1, 1, 2) if extras else 0):
            first = column[0] in ("", "id", "No", "Date")
            columns.insert(int(columns[0][0] == "") if first else len(columns), column)
        rows = [list(row) for row in zip(*columns, strict=True)]
        return Case(role, rows[header == "none" :], dict(pairs))

    def pairs(self, twist: str) -> Case:
        names = self.names(3 if twist in ("lone", "apart") else 2)
        pairs = self.flows(names[:-1] if twist == "lone" else names)
        if twist == "short":
            pairs = dict(self.sample(list(pairs.items()), min(len(pairs), self.randint(1, 3))))
        if twist == "apart":
            cut = self.randint(1, len(names) - 1)
            every = list(itertools.product(names[:cut], names[cut:]))
            pairs = self.amounts(self.sample(every, self.randint(2, len(every))))
        case = self.listed("flow", pairs, twist, twist == "extras")
        if twist == "lone" and isinstance(case.content, list) and case.truth:
            # Left out: a lone name on the first line, which is a title.
            case.content.insert(self.randint(2, max(2, len(case.content))), [names[-1]])
            case.truth[names[-1], names[-1]] = 0
        return case

    def distance_list(self) -> Case:
        names = self.names()
        truth = self.symmetric(names)
        ways = self.pick(itertools.combinations, itertools.permutations, None)
        pairs = {pair: truth[pair] for pair in ways(names, 2)} if ways else truth
        case = self.listed("distance", pairs, extras=self.maybe(0.25))
        return Case("distance", case.content, truth)

    def links(self) -> Case:
        # Left out: a link between every two nodes, which is a list of distances.
        names = self.names(3)
        pairs = [(self.choice(names[:i][-2:]), b) for i, b in enumerate(names) if i]
        links = self.amounts(pairs + [(names[0], names[-1])] * (len(names) > 3 and self.maybe()))
        graph = nx.Graph([(a, b, {"weight": k}) for (a, b), k in links.items()])
        truth = {(a, b): k for a, row in nx.floyd_warshall(graph).items() for b, k in row.items()}
        rows = self.listed("distance", links).content
        return Case(self.pick("distance", "distance", "network"), rows, truth)

    def tours(self, known: bool, prefix: str, least: int) -> dict[str, list[str]]:
        names = self.names(3)
        # Left out: unexplained numbers that are also the items' names, which make a list of pairs.
        start = self.pick(prefix, prefix, "88041", "" if known else prefix)
        sizes = [self.randint(least if i else 3, min(6, len(names))) for i in range(len(names))]
        # Left out: baskets that are all of one size, which are the columns of order lines.
        sizes[1] = 2 if least == 1 else sizes[1]
        return {f"{start}{i + 1}": self.sample(names, k) for i, k in enumerate(sizes)}

    def joined(self, tours: dict[str, list[str]], joints: list[str]) -> Rows:
        used = "".join(itertools.chain(*tours.values()))
        joint = self.choice([joint for joint in joints if joint not in used])
        return [[name, joint.join(stops)] for name, stops in tours.items()]

    def routing(self, form: str) -> Case:
        known, weighed = self.maybe(0.7), form != "steps" and self.maybe(0.7)
        words = "Part Volume Op Route Machine" if known else "Osa Määrä Vaihe Reitti Kone"
        part, volume, step, route, machine = words.split()
        tours = self.tours(known and form != "steps", "P", 2)
        volumes = {name: 10 * self.randint(2, 90) if weighed else 1 for name in tours}
        truth: Pairs = {}
        for name, stops in tours.items():
            for leg in itertools.pairwise(stops):
                truth[leg] = truth.get(leg, 0) + volumes[name]
        if form == "columns":
            most = max(map(len, tours.values()))
            rows: Rows = [[part, *(f"{step} {i + 1}" for i in range(most))]]
            rows += [[name, *stops, *[""] * (most - len(stops))] for name, stops in tours.items()]
        elif form == "joined":
            rows = [[part, route], *self.joined(tours, [" > ", "->", "-", " - ", ", ", "/", " "])]
        elif form == "steps":
            used = sorted(set(itertools.chain(*tours.values())), key=lambda a: (len(a), a))
            rows = [[self.pick("", part), *used]]
            steps = {p: {a: i for i, a in enumerate(stops, 1)} for p, stops in tours.items()}
            rows += [[p, *(steps[p].get(a, "") for a in used)] for p in tours]
        else:
            by, rows = self.pick(0, 1, 10), [[part, step, machine]]
            rows += [[p, by * i, a] for p, s in tours.items() for i, a in enumerate(s, 1)]
            rows = rows if by else [row[::2] for row in rows]
        if weighed:
            at = 1 if form == "columns" else self.pick(1, len(rows[0]))
            rows = [[*row[:at], volumes.get(row[0], volume), *row[at:]] for row in rows]
        return Case("flow", rows[not known and form != "steps" and self.maybe(0.3) :], truth)

    def groups(self, form: str) -> Case:
        known = self.maybe(0.7)
        heads = self.pick("order_id sku quantity", "Invoice Item Qty", "OrderNo Article Units")
        order, item, quantity = (heads if known else "Tilaus Tuote Kpl").split()
        tours = self.tours(known, "SO", 1)
        truth: Pairs = {(a, a): 0 for members in tours.values() for a in members}
        for members in tours.values():
            for pair in itertools.permutations(members, 2):
                truth[pair] = truth.get(pair, 0) + 1 / (len(members) - 1)
        rows: Rows = [[order, item, quantity]]
        rows += [[name, a, self.randint(1, 5)] for name, members in tours.items() for a in members]
        rows = [row[:2] for row in rows] if self.maybe(0.3) else rows
        if form == "baskets":
            joined = [[order, f"{item}s"], *self.joined(tours, [", ", ";", " "])]
            rows = self.pick(joined, list(tours.values()))
        elif self.maybe(0.3):
            rows[0][:0] = ["", "Day"]
            rows[1:] = [[i, "03/02/2025", *row] for i, row in enumerate(rows[1:])]
        return Case("flow", rows, truth, options=self.pick({}, {}, {"flow_format": "groups"}))

    def coded(self, role: str) -> Case:
        names, scale = self.names(3), dict(zip("AEIOUX", range(4, -2, -1), strict=True))
        own = role == "distance" or self.maybe(0.3)
        if own:
            scale = self.pick({"NV4": 1, "PIX": 3, "SYS": 9}, {"low": 1, "mid": 2, "high": 5})
        options = {"ratings": ",".join(f"{code}={k}" for code, k in scale.items())} if own else {}
        codes = {pair: self.choice(list(scale)) for pair in itertools.combinations(names, 2)}
        codes[names[0], names[1]] = next(iter(scale))
        if role == "distance" or self.maybe(0.3):
            codes |= {(b, a): code for (a, b), code in codes.items()}
        truth: Pairs = {pair: scale[code] for pair, code in codes.items()}
        if not options and self.maybe(0.2):
            codes = {pair: f"{code}/{self.randint(1, 5)}" for pair, code in codes.items()}
        mark = self.pick("-", "", "X" if options else "-")
        rows = [["", *names]]
        rows += [[a, *(mark if a == b else codes.get((a, b), "") for b in names)] for a in names]
        if self.maybe(0.3):
            rows = [[*self.choice(KNOWN + TWINS).split(","), "Rating"]]
            rows += [[*pair, code] for pair, code in codes.items()]
        return Case(role, rows, truth, options=options)

    def letters(self, role: str) -> Case:
        names = self.sample("etaoinshrdlu", len(self.names()))
        truth = self.flows(names) if role == "flow" else self.symmetric(names)
        truth |= self.amounts([(a, a) for a in names if self.maybe(0.3)])
        rows: Rows = [[a + b, k] for (a, b), k in truth.items()]
        heads = ["keys", "cost"]
        if role == "flow":
            rows.sort(key=lambda row: -row[1])
            heads = self.pick(["bigram", "count"], ["letters", "score"])
        rows = [heads, *rows] if self.maybe() else rows
        if role == "flow" and self.maybe(0.3):
            rows = [row[::-1] for row in rows]
        elif role == "flow" and len(rows) > max(3, len(truth)) and self.maybe():
            sums = ["running sum", *itertools.accumulate(row[1] for row in rows[1:])]
            rows = [[*row, k] for row, k in zip(rows, sums, strict=True)]
        return Case(role, rows, truth)

    def points(self, form: str) -> Case:
        names, labelled = self.names(), form == "named"
        axes, step = self.pick(2, 2, 3), self.pick(1, 5, 2.5)
        lattice = list(itertools.product(range(self.pick(4, 30)), repeat=axes))
        points = [[step * k for k in point] for point in self.sample(lattice, len(names))]
        heads = self.pick("x y z", "X Y Z", "x_m y_m z_m", "Itä Pohjoinen Korkeus", "", "").split()
        far: Any = math.dist
        if self.maybe(0.2):
            # Left out: degrees without headings, which are x and y.
            points = [[round(self.uniform(k, k + 9), 4) for k in (44, -3)] for _ in names]
            heads, far = self.pick("lat lon", "Latitude Longitude").split(), great_circle
        at = dict(zip(names, points, strict=True))
        truth = {(a, b): far(at[a], at[b]) for a in names for b in names}
        way = self.pick(1, -1) if far is great_circle else 1
        rows = [[name] * labelled + at[name][::way] for name in names]
        header = [self.pick("name", "id", "Room", "")] * labelled + heads[:axes][::way]
        return Case("distance", [header, *rows] if heads else rows, truth, labelled)

    def sections(self) -> Case:
        matrix = self.matrix("flow", self.pick("both", "none"))
        case = self.choice([matrix, self.pairs(self.pick("known", "none"))])
        names = list(dict.fromkeys(itertools.chain(*case.truth or {})))
        style, gap = self.pick("[{}]", "//{}", "# {}", "{}:"), self.pick([], [[]])
        areas = [[name] * case.labelled + [10 * self.randint(2, 40)] for name in names]
        floor = [["width", 30], ["depth", 18]]
        parts = [("flows", case.content), ("areas", areas), ("floor", floor)]
        self.shuffle(parts)
        case.content = [row for a, rows in parts for row in [[style.format(a)], *rows, *gap]]
        return case

    def written(self, writer: str) -> Case:
        names, out = self.names(numbers=1 if writer == "numpy" else 0.55), io.BytesIO()
        role = "flow" if writer == "networkx" else self.pick("flow", "flow", "distance")
        truth = self.flows(names) if role == "flow" else self.symmetric(names)
        square = [[truth.get((a, b), 0) for b in names] for a in names]
        edges, labelled, header = [[a, b, k] for (a, b), k in truth.items()], True, True
        if writer == "networkx":
            graph = nx.DiGraph([(a, b, {"weight": k}) for a, b, k in edges])
            data = self.pick(True, False, ["weight"])
            gaps = ["\t", ",", ", ", ";", "|"] + [" "] * 5 * (" " not in names[0])
            nx.write_edgelist(graph, out, delimiter=self.choice(gaps), data=data)
            truth = truth if data else dict.fromkeys(truth, 1)
        elif writer == "numpy":
            labelled = not names[0].startswith("00") and self.maybe(0.3)
            numbers = np.array(edges if labelled else square, float)
            style, gap = self.pick("%.18e", "%g"), self.pick(" ", ",")
            np.savetxt(out, numbers, style, gap, header=self.pick("", "", TITLES[0]))
        else:
            frame, index = pd.DataFrame(edges, columns=["source", "target", "weight"]), self.maybe()
            if self.maybe():
                frame, header = pd.DataFrame(square, names, names), self.maybe(0.7)
                labelled = index or header
            elif self.maybe():
                margins, index = role == "flow" and self.maybe(), True
                frame = frame.pivot_table("weight", "source", "target", "sum", margins=margins)
            frame.to_csv(out, sep=self.pick(",", ",", "\t"), index=index, header=header)
        if not labelled:
            truth = {(a, b): truth.get((a, b), 0) for a in names for b in names}
        return Case(role, out.getvalue().decode(), truth, labelled)

    def no_table(self, form: str) -> Case:
        role = self.pick("flow", "flow", "distance")
        if form == "attributes":
            heads = self.pick(["Room", "Area", "Rent"], ["Dept", "Staff"], ["Name", "Age", "Pay"])
            content = [heads + self.pick([], ["Type"])]
            for name in self.names():
                row = [name, *self.sample(range(9, 99), len(heads) - 1), self.pick("wet", "dry")]
                content.append(row[: len(content[0])])
        elif form == "flattened":
            n, rows = self.randint(3, 5), range(self.randint(1, 7))
            content = [[i % (n + 1) and self.randrange(25) for i in range(n * n)] for _ in rows]
        else:
            lines = {"prose": PROSE, "code": CODE}[form].replace("\n", "").split("|")
            # Left out: a line or two of a word or two, which are a list of pairs.
            return Case(role, "\n".join(self.sample(lines, self.randint(3, 7))) + "\n", None)
        return Case(role, content, None)

    def save(self, case: Case) -> tuple[str, str, bytes]:
        """The file's name, its text, and its bytes."""
        if isinstance(case.content, str):
            return "table.txt", case.content, case.content.encode()
        recase = self.pick(*[str] * 8, str.upper, str.lower)
        if "ratings" in case.options:
            case.options["ratings"] = recase(case.options["ratings"])
        rows = [[recase(c) if isinstance(c, str) else c for c in row] for row in case.content]
        gap = self.pick(",", ",", ",", ";", "\t", "|", " ", " ")
        body = [rows[0][case.labelled :], *rows[1:]]
        if gap == " " and any("" in trimmed(row) for row in body):
            gap = "\t"  # Spaces cannot show a blank cell.
        title, above = self.choice(TITLES), []
        # Left out: a title with a word above each column, which is a header.
        if self.maybe(0.15) and (gap != " " or len(title.split()) != max(map(len, rows))):
            above = [[title], *self.pick([], [[]])]
        elif self.maybe(0.15):
            above = [[f"{self.pick('#', '//')} {title}"]]
        dot, out = "," if gap == ";" else ".", io.StringIO()
        cells = [[f"{c:.9g}".replace(".", dot) if type(c) is float else c for c in r] for r in rows]
        if gap == " " or self.maybe(0.15):
            cells = [trimmed(row) for row in cells]
        out.writelines("".join(row) + "\n" for row in above)
        if gap == " " and self.maybe() and not any(" " in str(c) for row in cells for c in row):
            out.writelines("".join(f"{c:>7} " for c in row).rstrip() + "\n" for row in cells)
        else:
            cells[0] = cells[0][gap == " " and cells[0][0] == "" :]
            csv.writer(out, delimiter=gap, lineterminator="\n").writerows(cells)
        text = out.getvalue()
        if self.maybe(0.04):
            book, table = (
                io.BytesIO(),
                pd.DataFrame(map(dict, map(enumerate, above + rows)), dtype=object),
            )
            table = table.map(lambda c: int(c) if str(c).isdigit() and str(int(c)) == c else c)
            table.to_excel(book, header=False, index=False)
            return "table.xlsx", text, book.getvalue()
        encoding = self.pick(*["utf-8"] * 5, "utf-8-sig", "utf-16", "cp1252")
        data = text.replace("\n", self.pick("\n", "\n", "\r\n")).encode(encoding)
        name = "table.csv" if gap in ",;" else "table.txt"
        return (f"{name}.gz", text, gzip.compress(data)) if self.maybe(0.04) else (name, text, data)


def trimmed(row: list[Any]) -> list[Any]:
    return trimmed(row[:-1]) if row and row[-1] == "" else row


def great_circle(a: list[float], b: list[float]) -> float:
    p, q, turn = math.radians(a[0]), math.radians(b[0]), math.radians(a[1] - b[1])
    half = math.sin((p - q) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin(turn / 2) ** 2
    return 2 * 6371 * math.asin(math.sqrt(half))


def hollow_square(case: Case) -> bool:
    """Left out: a list or coordinates that happen to be a square with zeros down its diagonal."""
    rows = case.content
    if isinstance(rows, str):
        rows = [line.translate(str.maketrans(",;|", "   ")).split() for line in rows.splitlines()]
    elif rows[0][0] in ("Itä", *(heads.split(",")[0] for heads in UNKNOWN)):
        rows = rows[1:]
    return all(len(row) == len(rows) and row[i] in (0, "0") for i, row in enumerate(rows))


def make(kind: str, seed: int, turn: int) -> Case:
    maker, (method, *arguments) = Maker(key := f"{kind}/{seed}/{turn}"), kind.split("-")
    case: Case = getattr(maker, method)(*arguments)
    while (method in ("pairs", "points") or kind == "written-networkx") and hollow_square(case):
        case = getattr(maker, method)(*arguments)
    case.name, case.text, case.data = maker.save(case)
    case.key = f"{key}/{zlib.crc32(case.text.encode()):08x}"  # Changes if the generator does.
    return case


def cases(count: int, seed: int = 0, kinds: list[str] = KINDS) -> list[Case]:
    """The kinds take turns, so that a longer run holds the files of a shorter one."""
    return [make(kinds[i % len(kinds)], seed, i // len(kinds)) for i in range(count)]
