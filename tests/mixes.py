"""Seeded problems that mix networks, groups, loads and rules on attributes.

Each is judged by the definitions in the manual, in plain Python and exact fractions, with nothing
taken from the solver. `checks` has each constraint under the solver's words for it: a function of
a mapping from some items to their locations, which says whether the constraint may still hold.
"""

import random
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
from scipy import sparse

import qaprs
from cases import Case, tenths

MOST_LAYOUTS = 1500
# Every group has at most six members and a depot, so each flow is a whole number of these parts.
PARTS = 60


def shortest_paths(nodes, links, directed):
    """Floyd and Warshall's."""
    far = [[0 if a == b else float("inf") for b in range(nodes)] for a in range(nodes)]
    for a, b, length in links:
        for start, end in [(a, b)] if directed else [(a, b), (b, a)]:
            far[start][end] = min(far[start][end], length)
    for via, a, b in product(range(nodes), repeat=3):
        far[a][b] = min(far[a][b], far[a][via] + far[via][b])
    return far


class Mix:
    """Drawn around a planted layout, which most of the constraints admit."""

    def __init__(self, seed, items):
        self.random = rng = random.Random(seed)
        self.m = m = rng.choice(items)
        self.shared, has_groups = self.maybe(0.55), self.maybe(0.6)
        has_depot = has_groups and self.maybe(0.7)
        self.n = n = (
            rng.randint(2, max(5, m // 2)) if self.shared else m + rng.choice([0, 0, 1, 2])
        ) + has_depot
        self.items, self.locations = [f"i{i}" for i in range(m)], [f"x{x}" for x in range(n)]
        self.depot = rng.randrange(n) if has_depot else None
        self.open = [x for x in range(n) if x != self.depot]
        self.planted = rng.choices(self.open, k=m) if self.shared else rng.sample(self.open, m)
        self.arguments = {
            "items": self.items,
            "locations": self.locations,
            "fixed": {},
            "rules": [],
        }
        self.arguments["maximize"] = self.maybe(0.15)
        self.checks, self.linear = {}, [[0] * n for _ in range(m)]
        # Distances and costs are whole here, but may reach the solver as tenths.
        self.scale = 1
        self.draw_distance()
        self.draw_groups() if has_groups else self.draw_flow()
        self.draw_attributes()
        if self.shared:
            self.draw_loads()
        self.draw_tables()
        self.draw_rules()
        self.draw_changes()

    def maybe(self, chance):
        return self.random.random() < chance

    def given(self, number):
        return tenths(number, self.scale) if number else 0

    def draw_distance(self):
        rng, n = self.random, self.n
        if self.maybe(0.25):
            # Its symmetries are ones that the constraints must be seen to break.
            width = rng.choice([width for width in (1, 2, 3) if n % width == 0])
            spots = [divmod(x, width) for x in range(n)]
            self.distance = [[abs(a - c) + abs(b - d) for c, d in spots] for a, b in spots]
            self.arguments["distance"] = qaprs.Grid(n // width, width)
            return
        nodes, directed, longest = rng.randint(2, n + 2), self.maybe(0.4), rng.choice([1, 9])
        links = [(a, (a + 1) % nodes, rng.randint(1, longest)) for a in range(nodes)]
        links += [
            (*rng.choices(range(nodes), k=2), rng.randint(0, 9)) for _ in range(rng.randrange(4))
        ]
        at = rng.sample(range(nodes), n) if nodes >= n else rng.choices(range(nodes), k=n)
        far = shortest_paths(nodes, links, directed)
        self.distance = [[far[a][b] for b in at] for a in at]
        named = dict(rng.sample([*zip(self.locations, at, strict=True)], n))
        self.scale = rng.choice([1, 1, 10])
        links = [(a, b, self.given(length)) for a, b, length in links]
        self.arguments["distance"] = qaprs.Network(links, named, directed)

    def draw_flow(self):
        rng, m, density = self.random, self.m, self.random.choice([0.15, 0.6])
        flow = [[rng.randint(1, 5) * self.maybe(density) for _ in range(m)] for _ in range(m)]
        self.flow = {(i, j): PARTS * flow[i][j] for i in range(m) for j in range(m) if flow[i][j]}
        self.arguments["flow"] = sparse.csr_array(flow) if self.maybe(0.5) else flow

    def draw_groups(self):
        rng, self.flow = self.random, {}
        groups = [
            rng.choices(range(self.m), k=rng.randint(0, 6))
            for _ in range(rng.randint(1, self.m + 2))
        ]
        weights = [rng.choice([1, 1, 2, 5, 0]) for _ in groups]
        for group, weight in zip(groups, weights, strict=True):
            members = {*group, *["depot"] * (self.depot is not None)}
            for a, b in permutations(members, 2):
                share = weight * PARTS // (len(members) - 1)
                if "depot" not in (a, b):
                    self.flow[a, b] = self.flow.get((a, b), 0) + share
                    continue
                for x in range(self.n):
                    walk = (
                        self.distance[self.depot][x]
                        if a == "depot"
                        else self.distance[x][self.depot]
                    )
                    self.linear[b if a == "depot" else a][x] += share * walk
        self.flow = {pair: amount for pair, amount in self.flow.items() if amount}
        named = [[self.items[i] for i in group] for group in groups]
        self.arguments["flow"] = qaprs.Groups(named, weights)
        self.arguments["depot"] = None if self.depot is None else self.locations[self.depot]

    def draw_attributes(self):
        rng = self.random
        self.of_locations = {
            "Floor": [rng.randint(1, 2) for _ in range(self.n)],
            "Rack": [rng.choice("pqrs") for _ in range(self.n)],
        }
        self.of_items = {
            "Class": [rng.choice(["a", "b", "c", None]) for _ in range(self.m)],
            # These follow the planted layout, so that rules on them can often hold.
            "Party": [f"p{x}" if self.maybe(0.6) else None for x in self.planted],
            "Team": [
                self.of_locations["Floor"][x] if self.maybe(0.6) else None for x in self.planted
            ],
        }
        self.arguments["item_attributes"] = self.of_items
        self.arguments["location_attributes"] = self.of_locations

    def draw_loads(self):
        rng, given = self.random, {"sizes": {}, "capacity": {}, "min_load": {}}
        for name in ["volume", "weight", "power"][: rng.choice([1, 1, 2, 3])]:
            low, high = rng.choice([(1, 1), (1, 3), (0, 4)])
            sizes = [rng.randint(low, high) for _ in range(self.m)]
            loads = self.loads(sizes, dict(enumerate(self.planted)))
            capacity = [loads.get(x, 0) + rng.choice([0, 1, 3]) for x in range(self.n)]
            if self.maybe(0.4):
                capacity = [max(loads.values()) + rng.choice([0, 0, 2])] * self.n
            amounts = {"sizes": sizes, "capacity": capacity}
            self.checks[f"the capacities for {name}"] = self.at_most(sizes, capacity)
            if self.maybe(0.5):
                least = [
                    max(0, loads.get(x, 3) + rng.choice([-2, -1, 0, 0])) for x in range(self.n)
                ]
                if self.maybe(0.5):
                    least = [min(loads.values()) + self.maybe(0.3)] * self.n
                amounts["min_load"] = least
                self.checks[f"the least loads for {name}"] = self.at_least(sizes, least)
            scale = rng.choice([1, 3, Fraction(1, 10)])
            for part, values in amounts.items():
                given[part][name] = [value * scale for value in values]
        self.arguments |= {part: columns or None for part, columns in given.items()}

    def loads(self, sizes, at):
        loads = {}
        for item, location in at.items():
            loads[location] = loads.get(location, 0) + sizes[item]
        return loads

    def at_most(self, sizes, most):
        return lambda at: all(load <= most[x] for x, load in self.loads(sizes, at).items())

    def at_least(self, sizes, least):
        def shortfall(at):
            return sum(max(0, least[x] - load) for x, load in self.loads(sizes, at).items())

        def unplaced(at):
            return sum(size for item, size in enumerate(sizes) if item not in at)

        return lambda at: shortfall(at) <= unplaced(at)

    def draw_tables(self):
        cells = [(i, x) for i in range(self.m) for x in range(self.n)]
        if self.maybe(0.2):
            allowed = {(i, x) for i, x in cells if x == self.planted[i] or self.maybe(0.7)}
            self.arguments["allowed"] = self.table(dict.fromkeys(allowed, True))
            self.checks["the allowed places"] = lambda at: allowed.issuperset(at.items())
        if self.maybe(0.2):
            costs = {cell: self.random.randint(-4, 9) for cell in cells if self.maybe(0.3)}
            self.arguments["linear"] = tenths(self.table(costs), self.scale) if costs else None
            for (i, x), cost in costs.items():
                self.linear[i][x] += PARTS * cost

    def table(self, entries):
        places = tuple(zip(*entries, strict=True))
        return sparse.coo_array(([*entries.values()], places), (self.m, self.n))

    def select(self, labels, attributes, *, each=False):
        """A cell, its words, and for each rule that it makes the words and the indices."""
        rng = self.random
        column, values = rng.choice([*attributes.items()])
        present = [*dict.fromkeys(value for value in values if value is not None)]
        if present and self.maybe(0.65):
            chosen = present if each and self.maybe(0.35) else [rng.choice(present)]
            words = f"{column}={'*' if chosen is present else chosen[0]}"
            holders = {
                value: {i for i, own in enumerate(values) if own == value} for value in chosen
            }
            return words, words, {f"{column}={value}": some for value, some in holders.items()}
        indices = rng.sample(range(len(labels)), rng.choice([1, 1, 2, min(3, len(labels))]))
        *most, last = names = [labels[index] for index in indices]
        words = f"{', '.join(most)} and {last}" if most else last
        return names if most else last, words, {words: {*indices}}

    def draw_rules(self):
        planted, wanted, self.placed = (
            dict(enumerate(self.planted)),
            self.random.randint(0, 5),
            set(),
        )
        lenient = self.maybe(0.35)
        for _ in range(40):
            draw = self.random.choice([self.on_places, self.by_distance, self.by_zone])
            row, checks = draw(*self.select(self.items, self.of_items, each=True))
            if (
                len(self.arguments["rules"]) == wanted
                or row is None
                or checks.keys() & self.checks.keys()
            ):
                continue
            if all(check(planted) for check in checks.values()) or (lenient and self.maybe(0.4)):
                self.arguments["rules"].append(row)
                self.checks |= checks
                if row[1] == "costs at":
                    for i, x in self.charged:
                        self.linear[i][x] += PARTS * round(row[3] * self.scale)

    def only_at(self, items, places):
        return lambda at: all(x in places for i, x in at.items() if i in items)

    def on_places(self, cell, words, parts):
        rng, items = self.random, set().union(*parts.values())
        other, other_words, chosen = self.select(self.locations, self.of_locations)
        (places,), everywhere = chosen.values(), range(self.n)
        kind, far = rng.choice(["at", "not at", "costs at", "near", "apart"]), rng.randint(0, 7)
        if kind == "costs at":
            self.charged = [*product(items, places)]
            return (cell, kind, other, self.given(far - 2)), {}
        if kind in ("near", "apart"):
            quantifier = any if kind == "near" else all
            kept = {
                x for x in everywhere if quantifier(self.keeps(kind, far, x, y) for y in places)
            }
            return (cell, kind, other, self.given(far)), {
                f"{words} {kind} {other_words} {self.given(far)}": self.only_at(items, kept)
            }
        if kind == "at":
            # A second row on the same items would be an alternative.
            if frozenset(items) in self.placed:
                return None, {}
            self.placed.add(frozenset(items))
        kept = places if kind == "at" else {*everywhere} - places
        return (cell, kind, other), {f"{words} {kind} {other_words}": self.only_at(items, kept)}

    def keeps(self, kind, far, x, y):
        both = self.distance[x][y], self.distance[y][x]
        return max(both) <= far if kind == "near" else min(both) >= far

    def binding(self, cell, parts, rule, ending, pairs_of, is_kept):
        other, other_words, others = None, "", None
        if self.maybe(0.5):
            other, other_words, chosen = self.select(self.items, self.of_items)
            (others,) = chosen.values()
        if len(set().union(*parts.values(), others or ())) < 2:
            return None, {}

        def check(pairs):
            return lambda at: all(is_kept(at[a], at[b]) for a, b in pairs if a in at and b in at)

        words = " ".join(filter(None, [rule, other_words, *map(str, ending)]))
        checks = {
            f"{name} {words}": check([*pairs_of(items, others)]) for name, items in parts.items()
        }
        return (cell, rule, other, *ending), checks

    def by_distance(self, cell, _, parts):
        kind, far = self.random.choice(["near", "apart"]), self.random.randint(0, 6)

        def pairs_of(items, others):
            return ((a, b) for a in items for b in others or items if a != b)

        return self.binding(
            cell, parts, kind, [self.given(far)], pairs_of, lambda x, y: self.keeps(kind, far, x, y)
        )

    def by_zone(self, cell, _, parts):
        kind, column = (
            self.random.choice(["same", "different"]),
            self.random.choice(["location", *self.of_locations]),
        )
        zones = self.of_locations.get(column, range(self.n))

        def pairs_of(items, others):
            return combinations(items | (others or set()), 2)

        def is_kept(x, y):
            return (zones[x] == zones[y]) == (kind == "same")

        return self.binding(cell, parts, f"{kind} {column}", [], pairs_of, is_kept)

    def draw_changes(self):
        rng = self.random
        self.request = {
            "keep": rng.choice([1, 1, 4]),
            "initial": None,
            "max_moves": None,
            "move_cost": None,
        }
        if self.maybe(0.5):
            initial = [*self.planted]
            for _ in range(rng.randrange(3)):
                a, b = rng.sample(range(self.m), 2)
                initial[a], initial[b] = initial[b], initial[a]
            if self.depot is not None and self.maybe(0.15):
                initial[0] = self.depot
            self.request["initial"] = initial
            self.request["max_moves"] = rng.randint(0, 4) if self.maybe(0.5) else None
            if self.maybe(0.25):
                self.request["move_cost"] = [rng.randint(0, 4) for _ in range(self.m)]

    def is_feasible(self, layout):
        at = dict(enumerate(layout))
        if self.depot in layout or not (self.shared or len({*layout}) == self.m):
            return False
        return all(check(at) for check in self.checks.values())

    def extended(self, layouts, item, checks, max_moves=None):
        initial = self.request["initial"]
        for at, x in product(layouts, self.open):
            if not self.shared and x in at.values():
                continue
            longer = at | {item: x}
            if (
                max_moves is not None
                and sum(initial[i] != y for i, y in longer.items()) > max_moves
            ):
                continue
            if all(check(longer) for check in checks):
                yield longer

    def can_hold(self, names):
        """Whether some layout keeps the constraints of those names."""
        checks = [self.checks[name] for name in names]

        def complete(at):
            return len(at) == self.m or any(map(complete, self.extended([at], len(at), checks)))

        return complete({})

    def case(self):
        """With every feasible layout. An item that would make them too many is fixed."""
        layouts, limit = [{}], self.request["max_moves"]
        for item in self.random.sample(range(self.m), self.m):
            layouts = [*self.extended(layouts, item, [*self.checks.values()], limit)]
            if len(layouts) > MOST_LAYOUTS:
                home = self.planted[item]
                layouts = [at for at in layouts if at[item] == home]
                self.arguments["fixed"][self.items[item]] = self.locations[home]
                self.checks[f"i{item} at x{home}"] = self.only_at({item}, {home})
        return self.costed([[at[i] for i in range(self.m)] for at in layouts])

    def costed(self, layouts):
        p = np.array(layouts, int).reshape(-1, self.m)
        rows, columns = np.array([*self.flow], int).reshape(-1, 2).T
        spans = np.array(self.distance)[p[:, rows], p[:, columns]]
        linear = np.array(self.linear)[np.arange(self.m), p]
        costs = spans @ np.array([*self.flow.values()], int) + linear.sum(axis=1)
        moved = p != (p if self.request["initial"] is None else self.request["initial"])
        move_costs = (
            moved @ np.array(self.request["move_cost"] or [0] * self.m) * PARTS * self.scale
        )
        facts = costs, move_costs, moved.sum(axis=1), np.hstack([spans, linear])
        return Case(self.arguments, self.request, p, *facts, unit=1 / (PARTS * self.scale))

    def padded(self, count):
        """The arguments, with so many more locations at which a sparse mask allows nothing."""
        given, shape = self.arguments, (self.m, self.n + count)
        # Every pair is linked, so the shortest paths are the distances as they were.
        links = [
            (x, y, self.given(self.distance[x][y])) for x, y in product(range(self.n), repeat=2)
        ]

        def widened(table):
            table = sparse.coo_array(table)
            return sparse.coo_array((table.data, (table.row, table.col)), shape)

        def lengthened(columns, filler=None):
            return columns and {name: [*each, *[filler] * count] for name, each in columns.items()}

        return given | {
            "distance": qaprs.Network(links, [*range(self.n), *[0] * count], directed=True),
            "locations": [*self.locations, *(f"spare {x}" for x in range(count))],
            "location_attributes": lengthened(self.of_locations),
            "allowed": widened(given.get("allowed", np.ones((self.m, self.n), bool))),
            "linear": None if given.get("linear") is None else widened(given["linear"]),
            "capacity": lengthened(given.get("capacity"), 9),
            "min_load": lengthened(given.get("min_load"), 0),
        }
