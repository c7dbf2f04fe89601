"""Orders, loads and rules on classes, at sizes where no pair and no matrix may be written out."""

import numpy as np
import pytest
from scipy.sparse import coo_array

import qaprs
from qaprs import Grid, Groups, Network, Points, Problem

GOODS, FAMILY = 5200, 20


def orders(goods):
    """Each is most of one family, whose goods are equally popular and far apart in number."""
    random = np.random.default_rng(0)
    families = random.permutation(goods).reshape(-1, FAMILY)
    return Groups([random.choice(family, 14, replace=False) for family in families.repeat(8, 0)])


def aisles(count, bays, bins):
    links = [((x, y), (x, y + 1), 2) for x in range(count) for y in range(bays)]
    links += [((x, 0), (x + 1, 0), 4) for x in range(count - 1)]
    return Network(links, [(0, 0)] + [(x, y + 1) for x, y, _ in np.ndindex(count, bays, bins)])


def ring(count):
    nodes = np.arange(count)
    return coo_array((np.ones(count, np.int64), (nodes, (nodes + 1) % count)))


@pytest.mark.parametrize(
    ("goods", "places"),
    [
        (600, aisles(8, 10, 8)),
        (GOODS, aisles(24, 28, 8)),
        (GOODS, Points(list(np.ndindex(74, 74)), "manhattan")),
    ],
    ids=["pairs listed", "groups kept", "no table of distances"],
)
def test_goods_that_are_ordered_together_end_well_below_abc(goods, places):
    problem = Problem(orders(goods), places, depot=0)
    result = qaprs.solve(problem, "packing", runs=5, threads=1)
    assert result.cost == problem.cost(result.permutation)
    assert not problem._violations(result.permutation)
    assert result.cost < 0.7 * problem.cost(problem._most_picked_nearest())


def test_a_seed_fixes_the_answer_of_a_search_in_a_field():
    problem = Problem(orders(600), aisles(8, 10, 8), depot=0)
    first, second = (qaprs.solve(problem, runs=4, threads=2, seed=3) for _ in range(2))
    assert first.permutation.tolist() == second.permutation.tolist()


def test_a_few_moves_in_a_large_warehouse_keep_their_limit_and_save():
    problem, today = Problem(orders(GOODS), aisles(24, 28, 8), depot=0), np.arange(GOODS) + 1
    result = qaprs.solve(problem, initial=today, max_moves=50, runs=2, threads=1)
    assert 0 < len(result.moves) <= 50
    assert result.cost < problem.cost(today)


def test_moves_that_repairs_use_up_still_go_to_good_places():
    today = np.arange(600) + 1
    problem = Problem(
        orders(600),
        aisles(8, 10, 10),
        depot=0,
        item_attributes={"Class": ["Heavy"] * 60 + ["Light"] * 540},
        location_attributes={"Part": ["old"] * 601 + ["new"] * 200},
        rules=[("Class=Heavy", "at", "Part=new")],
    )
    with pytest.warns(qaprs.InputNotice):
        result = qaprs.solve(problem, initial=today, max_moves=60, runs=3, threads=1)
    in_order = np.r_[601:661, today[60:]]
    assert len(result.moves) == 60
    assert result.cost < 0.99 * problem.cost(in_order)


def test_multilevel_refuses_groups_that_are_kept_and_names_what_takes_them():
    with pytest.raises(qaprs.InputError, match="use auto or packing"):
        qaprs.solve(Problem(orders(GOODS), aisles(24, 28, 8), depot=0), "multilevel")


@pytest.mark.parametrize("algo", ["auto", "multilevel"])
@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        (("Team=0", "same Wing"), lambda ours, _: len(set(ours // 2000)) == 1),
        (("Team=0", "different Row"), lambda ours, _: len(set(ours // 4)) == 1000),
        (("Team=0", "at", "Wing=3"), lambda ours, _: (ours // 2000 == 3).all()),
        (
            ("Team=0", "apart", "Team=1", 3),
            lambda ours, theirs: (
                np.abs(np.subtract(np.divmod(ours[:, None], 80), np.divmod(theirs[None], 80)))
                .sum(axis=0)
                .min()
                >= 3
            ),
        ),
    ],
    ids=["same", "different", "at", "apart"],
)
def test_a_rule_on_a_class_of_a_thousand_is_kept(rule, holds, algo):
    desks = np.arange(8000)
    problem = Problem(
        ring(6000),
        Grid(100, 80),
        item_attributes={"Team": np.arange(6000) // 1000},
        location_attributes={"Wing": desks // 2000, "Row": desks // 4},
        rules=[rule],
    )
    layout = qaprs.solve(problem, algo, runs=2, threads=1).permutation
    assert holds(layout[:1000], layout[1000:2000])


@pytest.mark.parametrize(
    ("stated", "asked"),
    [
        ({}, {"initial": np.arange(300), "move_cost": 1}),
        ({"capacity": 4, "sizes": 1 + np.arange(300) % 3}, {}),
        ({"capacity": 4, "min_load": 2}, {}),
        ({"capacity": 2, "rules": [([0, 1, 2], "different location")]}, {}),
    ],
    ids=["move costs", "sizes", "least loads", "zones"],
)
@pytest.mark.parametrize("algo", ["auto", "multilevel"])
def test_a_network_of_many_locations_is_never_written_out(stated, asked, algo):
    street = Network([(node, node + 1) for node in range(99)], np.arange(90_000) % 100)
    problem = Problem(ring(300), street, **stated)
    result = qaprs.solve(problem, algo, runs=2, threads=1, **asked)
    assert result.runs <= 2
    assert not problem._violations(result.permutation)
    assert result.cost < problem.cost(np.arange(300))


def test_a_rule_on_a_class_keeps_sparse_masks_and_costs_sparse():
    goods, bins = np.arange(30_000), np.arange(90_000)
    own_bins = coo_array((np.ones(90_000), (bins // 3, bins)))
    problem = Problem(
        ring(30_000),
        Grid(300, 300),
        allowed=own_bins,
        linear=own_bins,
        item_attributes={"Class": np.full(len(goods), "Heavy")},
        location_attributes={"Level": bins % 3},
        rules=[("Class=Heavy", "at", "Level=1"), ("Class=Heavy", "costs at", "Level=1", 2)],
    )
    result = qaprs.solve(problem, runs=1, threads=1)
    assert (result.permutation == 3 * goods + 1).all()
    assert result.cost == Problem(ring(30_000), Grid(300, 300)).cost(3 * goods + 1) + 3 * 30_000
