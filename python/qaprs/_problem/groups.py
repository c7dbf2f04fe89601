"""Flows that come from groups of items, which are kept as groups: their pairs may be billions."""

from collections.abc import Hashable, Mapping, Sequence, Set
from copy import copy
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import amounts, headings, labelled, numbers, sparse, table
from qaprs._input.axis import Axis, Labels, distinct_labels, is_blank, numbered
from qaprs._input.placements import Indices

_PAIRS_AT_ONCE = 2**20


class Groups:
    """Items that belong together, such as the goods of an order, a party of guests or a net.

    Each ordered pair of a group's k members has a flow of weight / (k - 1), so a group costs what a
    round trip in random order does. A member that is listed twice counts once.

    The items are the members in the order in which they first come, or sorted if all are whole
    numbers. `items` in `Problem` sets another order, and may add items that are in no group.

    Args:
        groups: A list of members for each group, a mapping from names to such lists, or a DataFrame
            with the two columns group and member, known by their headings or else in that order.
        weights: How much each group counts, in order or by name; 1 by default.
    """

    __module__ = "qaprs"

    def __init__(self, groups: Any, weights: Any = None) -> None:
        is_frame = table.is_instance(groups, "pandas", "DataFrame")
        names, group_codes, members = _from_frame(groups) if is_frame else _from_lists(groups)
        items, member_codes = numbered(members, "groups")
        for item in (item for item, label in enumerate(items) if is_blank(label)):
            group = names[group_codes[np.argmax(member_codes == item)]]
            raise InputError(f"groups: a member of group {group!r} is {items[item]!r}")
        self._fill(group_codes, member_codes, items, names, weights)

    @classmethod
    def _from_codes(
        cls,
        group_codes: Any,
        member_codes: Any,
        items: Sequence[Hashable],
        names: Sequence[Hashable],
        weights: Any = None,
    ) -> "Groups":
        """From a row for each member of each group, as indices into `names` and `items`."""
        groups = cls.__new__(cls)
        groups._fill(group_codes, member_codes, items, names, weights)
        return groups

    def _fill(
        self,
        group_codes: Any,
        member_codes: Any,
        items: Sequence[Hashable],
        names: Sequence[Hashable],
        weights: Any,
    ) -> None:
        sparse.check_limits(len(items), len(member_codes))
        self._items, self._names = items, names
        width = max(len(items), 1)
        cells = np.sort(
            np.asarray(group_codes, np.int64) * width + np.asarray(member_codes, np.int64)
        )
        owners, members = np.divmod(cells[np.diff(cells, prepend=-1) != 0], width)
        self._members: Indices = numbers.frozen(members, np.int64)
        starts = np.searchsorted(owners, np.arange(len(names) + 1))
        self._starts: Indices = numbers.frozen(starts, np.int64)
        each = np.ones(len(names))
        if weights is not None:
            axis = Axis("group", len(names), None if isinstance(names, range) else names)
            each = amounts.for_each(weights, axis, "weights", default=1).astype(np.float64)
        self._weights: NDArray[np.float64] = numbers.frozen(each, np.float64)

    def __len__(self) -> int:
        return len(self._names)

    def _owners(self) -> Indices:
        """The group of each entry of `_members`."""
        return np.repeat(np.arange(len(self)), np.diff(self._starts))

    def _picks(self) -> NDArray[Any]:
        """For each item, the weight of the groups that it is in."""
        return np.bincount(self._members, self._weights[self._owners()], len(self._items))

    def _over(self, labels: Any) -> tuple["Groups", Axis]:
        """The same groups of the items `labels`, which by default are the members."""
        if labels is None:
            counted = tuple(self._items) == tuple(range(len(self._items)))
            items = Axis("item", len(self._items), None if counted else self._items)
            items.is_keyed = True
            return self, items
        items = Axis("item", len(distinct_labels(labels, "items")), labels)
        labels = items.labels
        if labels == self._items:
            return self, items
        new = labelled.find_all(
            list(self._items), items, "`items` must list every member of the groups"
        )
        return self._renumbered(np.array(new, np.int64), labels), items

    def _renumbered(self, new_item: Indices, items: Sequence[Hashable]) -> "Groups":
        members = new_item[self._members]
        return Groups._from_codes(self._owners(), members, items, self._names, self._weights)

    def _labelled(self, items: Labels | None, *, named: bool) -> "Groups":
        """The same indices under other labels, or none."""
        groups = copy(self)
        groups._items = range(len(self._items)) if items is None else items
        groups._names = self._names if named else range(len(self))
        return groups

    def _pair_matrix(self, *, with_depot: bool) -> NDArray[np.float64]:
        """The flows between items. A depot has none here, but is one of each group's members."""
        side, sizes = len(self._items), np.diff(self._starts)
        flows = np.zeros(side * side)
        for size in np.unique(sizes[sizes > 1]).tolist():
            alike, step = np.flatnonzero(sizes == size), max(1, _PAIRS_AT_ONCE // size**2)
            for chosen in np.split(alike, range(step, len(alike), step)):
                members = self._members[self._starts[chosen, None] + np.arange(size)]
                cells = members[:, :, None] * side + members[:, None, :]
                shares = self._weights[chosen] / (size - 1 + with_depot)
                np.add.at(flows, cells.ravel(), np.repeat(shares, size**2))
        flows[:: side + 1] = 0
        flows.flags.writeable = False
        return flows.reshape(side, side)

    def _description(self) -> tuple[Any, ...]:
        """As the core takes it."""
        return "groups", len(self._items), self._starts, self._members, self._weights

    def __repr__(self) -> str:
        counts = f"{len(self):,} groups of {len(self._items):,} items"
        return f"<Groups: {counts}, {len(self._members):,} members in all>"


def _from_frame(frame: Any) -> tuple[Sequence[Hashable], Indices, list[Any]]:
    if frame.shape[1] != 2:
        raise InputError(
            f"groups must have two columns, the group and its member, but has {list(frame.columns)}"
        )
    groups, members = headings.groups_and_members(list(map(str, frame.columns)))
    if groups == [1] or members == [0]:
        frame = frame.iloc[:, ::-1]
    codes, names = frame.iloc[:, 0].factorize()
    for row in np.flatnonzero(codes < 0)[:1].tolist():
        raise InputError(f"groups: row {frame.index.tolist()[row]!r} names no group")
    return tuple(names.tolist()), codes, frame.iloc[:, 1].tolist()


def _from_lists(groups: Any) -> tuple[Sequence[Hashable], Indices, list[Any]]:
    names: Sequence[Hashable]
    if isinstance(groups, Mapping) or table.is_instance(groups, "pandas", "Series"):
        names, lists = (
            distinct_labels(groups.keys(), "groups"),
            [each for _, each in groups.items()],
        )
    elif table.is_list(groups):
        lists = list(groups)
        names = range(len(lists))
    else:
        raise InputError(f"groups must be lists of members, not {type(groups).__name__}")
    for index, members in enumerate(lists):
        if isinstance(members, list | tuple):
            continue
        if not table.is_list(members):
            raise InputError(
                f"groups: group {names[index]!r} must be a list of members, not {members!r:.60}"
            )
        # A set's order differs from run to run, and would give the items theirs.
        lists[index] = sorted(members, key=str) if isinstance(members, Set) else list(members)
    codes = np.repeat(np.arange(len(lists)), np.fromiter(map(len, lists), np.int64, len(lists)))
    return names, codes, list(chain.from_iterable(lists))
