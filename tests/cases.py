"""Seeded problems and requests, each with every layout that meets it.

The numbers are whole here, and reach the solver as tenths where a case has decimals. So what is
equal on paper is equal here, and the solver must see that through its rounding.
"""

from dataclasses import dataclass, field, replace

import numpy as np

import qaprs

MOST_LAYOUTS, MOST_PARTIAL_LAYOUTS = 6000, 40_000


@dataclass
class Case:
    arguments: dict
    request: dict
    layouts: np.ndarray
    costs: np.ndarray
    move_costs: np.ndarray
    moves: np.ndarray
    signatures: np.ndarray = field(repr=False)
    unit: float

    @property
    def sign(self):
        return -1 if self.arguments["maximize"] else 1

    @property
    def objectives(self):
        return self.sign * self.costs + self.move_costs

    def problem(self):
        return qaprs.Problem(**self.arguments)

    def priced(self):
        """The same, with a price that never pays on each placement that was ruled out.

        The best layouts stay as they are, but the solver has far too many to enumerate.
        """
        problem = self.problem()
        barred = np.zeros((problem.m, problem.n), bool)
        if problem.allowed is not None:
            barred |= ~problem.allowed
        for item, location in problem.fixed.items():
            barred[item] = np.arange(problem.n) != location
        linear = self.sign * 10**7 * barred + (0 if problem.linear is None else problem.linear)
        arguments = self.arguments | {"allowed": None, "fixed": None, "linear": linear}
        return replace(self, arguments=arguments, request=self.request | {"keep": len(self.best())})

    def find(self, result):
        """The row of a result's layout, which must be feasible."""
        (row,) = np.flatnonzero((self.layouts == result.permutation).all(axis=1))
        return row

    def ranks(self, rows):
        return [*zip(self.objectives[rows].tolist(), self.moves[rows].tolist(), strict=True)]

    def best(self):
        """The objective and the moves of the best `keep` layouts that differ."""
        firsts = {}
        for row in np.lexsort((self.moves, self.objectives)):
            firsts.setdefault(self.signatures[row].tobytes(), row)
            if len(firsts) == self.request["keep"]:
                break
        return self.ranks([*firsts.values()])


def manhattan(points):
    return np.abs(points[:, None] - points).sum(axis=2)


def cells(*shape):
    return np.indices(shape).reshape(len(shape), -1).T


class Draw:
    """Draws a case around a planted layout, which most of its constraints admit."""

    def __init__(self, seed, items, locations=None):
        self.random = random = np.random.default_rng(seed)
        self.m = m = int(random.choice(items))
        self.sharing = "none" if locations else random.choice(["none", "none", "some", "all"])
        few, spare = random.integers(2, 6), random.choice([0, 0, 0, 1, 2])
        self.n = locations or int(few if self.sharing == "all" else m + spare)
        self.planted = random.permutation(max(m, self.n))[:m] % self.n
        if self.sharing == "some":
            self.planted[random.integers(m, size=2)] = random.choice(self.planted, 2)
        self.flow_scale, self.distance_scale = (10 if self.maybe(0.25) else 1 for _ in range(2))
        self.flow = self.draw_flow()
        self.distance, self.space = self.draw_groups() if locations else self.draw_distance()
        self.linear = random.integers(-3, 9, (m, self.n)) * self.maybe(0 if locations else 0.2)
        self.sizes, self.capacity = self.draw_room()
        self.near, self.apart = self.draw_rules("near"), self.draw_rules("apart")
        self.allowed = np.ones((m, self.n), bool) if locations else self.draw_mask()
        self.fixed, self.narrows_by_mask = {}, not locations and self.maybe(0.35)
        self.initial, self.max_moves, self.move_cost = self.draw_changes()
        self.maximize, self.keep = self.maybe(0.2), int(random.choice([1, 1, 3, 8]))
        self.room_scale = random.choice([1, 10])

    def maybe(self, chance):
        return self.random.random() < chance

    def matrix(self, size):
        values = self.random.integers(-4 if self.maybe(0.2) else 0, 8, (size, size))
        values *= self.random.random((size, size)) < self.random.choice([0.3, 1])
        return values + values.T if self.maybe(0.5) else values

    def raised(self, matrix):
        return matrix + self.random.choice([1, 50]) * (1 - np.eye(len(matrix), dtype=int))

    def draw_flow(self):
        m, random = self.m, self.random
        kinds = random.integers(4, size=m)
        shapes = {
            "path": np.eye(m, k=1, dtype=int),
            "ring": np.roll(np.eye(m, dtype=int), 1, axis=1),
            "mesh": 1 * (manhattan(cells(m, random.integers(2, 5))[:m]) == 1),
            "star": np.outer(np.arange(m) == 0, np.arange(m) > 0).astype(int),
            "twins": self.matrix(4)[kinds][:, kinds],
            "some idle": self.matrix(m) * np.outer(kinds > 0, kinds > 0),
            "random": self.matrix(m),
        }
        flow = shapes[random.choice([*shapes])]
        return self.raised(flow) if self.maybe(0.2) else flow

    def draw_distance(self):
        """The matrix, and the space that it may be given as."""
        n, random, scale = self.n, self.random, self.distance_scale
        width = random.choice([width for width in range(1, 5) if n % width == 0])
        kind = random.choice(["grid", "grid", "groups", "points", "twins", "random"])
        if kind == "grid":
            matrix = manhattan(cells(n // width, width))
            space = qaprs.Grid(n // width, width) if scale == 1 else None
        elif kind == "groups":
            matrix, space = self.hierarchy(width, random.integers(2))
        elif kind == "points":
            points = random.integers(1, 5, (n, 2))
            matrix, space = manhattan(points), qaprs.Points(tenths(points, scale), "manhattan")
        else:
            kinds = random.integers(4, size=n) if kind == "twins" else np.arange(n)
            matrix, space = self.matrix(max(n, 4))[kinds][:, kinds], None
        if self.maybe(0.2):
            return self.raised(matrix), None
        return matrix, space if self.maybe(0.6) else None

    def draw_groups(self):
        return self.hierarchy(self.random.choice([2, 4]), 0)

    def hierarchy(self, width, inner):
        groups = np.arange(self.n) // width
        matrix = np.where(groups[:, None] == groups, inner, 3) * (1 - np.eye(self.n, dtype=int))
        levels = tenths(np.array([inner, 3]), self.distance_scale)
        return matrix, qaprs.Hierarchy([width, self.n // width], levels)

    def draw_room(self):
        m, n, random = self.m, self.n, self.random
        sizes = np.ones(m, int)
        if self.sharing == "none":
            return sizes, np.ones(n, int)
        if self.maybe(0.5):
            sizes = random.integers(*[(0, 6), (1, 4), (10, 12)][random.integers(3)], m)
        # With nothing to spare, a location that the planted layout leaves empty is closed.
        capacity = np.bincount(self.planted, sizes, n).astype(int)
        spare = random.integers(3, size=n) * (random.random(n) < random.choice([0, 0.2, 1]))
        if self.maybe(0.1):
            return sizes, random.permutation(capacity)
        return sizes, capacity + spare

    def draw_rules(self, kind):
        random, rules = self.random, []
        for _ in range(random.integers(1, 4) * self.maybe(0.4)):
            a, b = random.choice(self.m, 2, replace=False).tolist()
            mates = np.flatnonzero((self.planted == self.planted[a]) & (np.arange(self.m) != a))
            if kind == "near" and len(mates) and self.maybe(0.6):
                b = int(random.choice(mates))
            ends = self.planted[[a, b]] if self.maybe(0.85) else random.integers(self.n, size=2)
            both = self.distance[ends, ends[::-1]]
            rules.append((a, b, max(0, int(both.max() if kind == "near" else both.min()))))
        return rules

    def draw_mask(self):
        allowed = self.random.random((self.m, self.n)) < self.random.choice([0.3, 0.8, 1, 1, 1])
        if self.maybe(0.3):
            allowed[:, np.setdiff1d(np.arange(self.n), self.planted)] = False
        if self.maybe(0.95):
            allowed[np.arange(self.m), self.planted] = True
        return allowed

    def draw_changes(self):
        random, no_costs = self.random, np.zeros(self.m, int)
        if self.maybe(0.4):
            return None, None, no_costs
        initial = self.planted.copy()
        stirred = random.permutation(self.m)[: random.choice([0, 2, 3, self.m])]
        initial[stirred] = initial[random.permutation(stirred)]
        if self.maybe(0.2):
            # Any location will do where there are capacities, however full that leaves it.
            initial = random.choice(self.n, self.m, replace=self.sharing != "none")
        max_moves = int(random.integers(6)) if self.maybe(0.35) else None
        return initial, max_moves, random.integers(5, size=self.m) if self.maybe(0.3) else no_costs

    def extend(self, layouts, placed, item):
        """Every feasible way to add `item` to the partial layouts, in which -1 is unplaced."""
        is_open = np.tile(self.allowed[item], (len(layouts), 1))
        is_open &= np.arange(self.n) == self.fixed[item] if item in self.fixed else True
        loads = np.zeros(is_open.shape, int)
        for other in placed:
            loads[np.arange(len(layouts)), layouts[:, other]] += self.sizes[other]
        rows, places = np.nonzero(is_open & (loads + self.sizes[item] <= self.capacity))
        layouts = layouts[rows]
        layouts[:, item] = places
        placed = [*placed, item]
        for sign, rules in ((1, self.near), (-1, self.apart)):
            for a, b, limit in rules:
                if item in (a, b) and a in placed and b in placed:
                    worse = np.maximum(sign * self.distance, sign * self.distance.T)
                    layouts = layouts[worse[layouts[:, a], layouts[:, b]] <= sign * limit]
        if self.max_moves is None:
            return layouts
        return layouts[(layouts[:, placed] != self.initial[placed]).sum(axis=1) <= self.max_moves]

    def narrow(self, item):
        if self.narrows_by_mask and self.allowed[item].sum() > 2:
            self.allowed[item] = False
            self.allowed[item, [self.planted[item], self.random.integers(self.n)]] = True
        else:
            self.fixed[item] = int(self.planted[item])

    def enumerate(self):
        """Every feasible layout. An item that would make them too many is given less choice."""
        layouts, order = np.full((1, self.m), -1), self.random.permutation(self.m).tolist()
        for count, item in enumerate(order):
            while len(longer := self.extend(layouts, order[:count], item)) > MOST_LAYOUTS:
                self.narrow(item)
            layouts = longer
        return layouts

    def case(self, p):
        """The problem and the request, with the facts of the layouts `p`."""
        rows, columns = np.nonzero(self.flow)
        spans, linear = self.distance[p[:, rows], p[:, columns]], self.linear[np.arange(self.m), p]
        costs = spans @ self.flow[rows, columns] + linear.sum(axis=1)
        moved = p != (p if self.initial is None else self.initial)
        scale = self.flow_scale * self.distance_scale
        arguments = {
            "flow": tenths(self.flow, self.flow_scale),
            "distance": self.space or tenths(self.distance, self.distance_scale),
            "linear": tenths(self.linear, scale) if self.linear.any() else None,
            "allowed": None if self.allowed.all() else self.allowed,
            "fixed": self.fixed,
            "maximize": self.maximize,
        }
        for kind, rules in (("near", self.near), ("apart", self.apart)):
            arguments[kind] = [(a, b, tenths(far, self.distance_scale)) for a, b, far in rules]
        if self.sharing != "none":
            arguments["sizes"] = tenths(self.sizes, self.room_scale)
            arguments["capacity"] = tenths(self.capacity, self.room_scale)
        request = {
            "keep": self.keep,
            "initial": self.initial,
            "max_moves": self.max_moves,
            "move_cost": tenths(self.move_cost, scale) if self.move_cost.any() else None,
        }
        facts = costs, moved @ self.move_cost, moved.sum(axis=1), np.hstack([spans, linear])
        return Case(arguments, request, p, *facts, unit=1 / scale)


class SparseDraw(Draw):
    """Few flows and no negative cost, so the good layouts can be listed though no item is fixed."""

    def __init__(self, seed, items):
        super().__init__(seed, items)
        self.maximize, self.linear = False, np.abs(self.linear)

    def matrix(self, size):
        return np.abs(super().matrix(size))

    def draw_flow(self):
        m, random = self.m, self.random
        flow = np.eye(m, k=1, dtype=int)
        kind = random.choice(["path", "ring", "mesh", "tree"])
        if kind == "ring":
            flow[-1, 0] = 1
        elif kind == "mesh":
            flow = 1 * (manhattan(cells(m, random.integers(2, 5))[:m]) == 1)
        elif kind == "tree":
            flow = 1 * (np.arange(m)[:, None] == (np.arange(m) - 1) // 2)
        return flow * random.integers(1, 4, (m, m)) if self.maybe(0.3) else flow

    def enumerate_up_to(self, ceiling):
        """Every feasible layout whose objective is no higher, or None if that is too much work."""
        apart = self.distance[~np.eye(self.n, dtype=bool)]
        shortest = (apart if self.sharing == "none" else self.distance).min()
        layouts = np.full((1, self.m), -1)
        for item in range(self.m):
            layouts = self.extend(layouts, range(item), item)
            p, inner = layouts[:, : item + 1], self.flow[: item + 1, : item + 1]
            rows, columns = np.nonzero(inner)
            least = self.distance[p[:, rows], p[:, columns]] @ inner[rows, columns]
            least += shortest * (self.flow.sum() - inner.sum())
            least += self.linear[np.arange(item + 1), p].sum(axis=1)
            if self.initial is not None:
                least += (p != self.initial[: item + 1]) @ self.move_cost[: item + 1]
            layouts = layouts[least <= ceiling]
            if len(layouts) > MOST_PARTIAL_LAYOUTS:
                return None
        return layouts


def tenths(numbers, scale):
    return numbers if scale == 1 else numbers / scale
