"""Ranks as the items, and hosts or their sockets as the locations."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.axis import whole_number
from qaprs._input.links import Links
from qaprs._input.wording import counted, listing
from qaprs._io.chart import Chart, Memberships, check_size
from qaprs._io.formats import hostfile
from qaprs._io.options import Request, option
from qaprs._io.problems import places, roles
from qaprs._io.problems.networks import Ways
from qaprs._io.problems.sides import Side
from qaprs._io.reading import Reading
from qaprs._io.text import decode, file_name, quoted, read_bytes
from qaprs._launch import Cores, Sockets
from qaprs._problem import Hierarchy

# What a byte costs between the sockets of a host, and between hosts. Within a socket it is free.
_DISTANCES = (1, 10)
_RANK = re.compile(r"([^\d-]*(?<=[^\W\d])-|[^\d-]*)(\d{1,9})", re.ASCII)


def read(given: Any, request: Request, ways: Ways | None) -> tuple[Side, Side, Sequence[int]]:
    """The ranks, their locations, and the room at each."""
    reading, sockets = _read_hosts(given)
    distances = _distances(reading, sockets, ways)
    reading.announce()
    if ways:
        ways.reading.announce()
    flows = _numbered(roles.read_square(given.flow, request), given.ranks)
    if flows.size > (room := sum(sockets.room)):
        each = f" at {sockets.per_rank} slots each" * (sockets.per_rank > 1)
        raise InputError(
            f"{flows.source} has {counted(flows.size, 'rank')}, but the "
            f"{counted(len(set(sockets.hosts)), 'host')} of {reading.source} have slots for only "
            f"{room:,}{each}; add hosts or slots"
        )
    return Side("item", flows), Side("location", distances), sockets.room


def _read_hosts(options: Any) -> tuple[Reading, Sockets]:
    given, encoding = options.hosts, options.encoding
    build = _cores(options.cores, options.cores_per_rank)
    text = ",".join(map(str, given)) if isinstance(given, list | tuple) else None
    if isinstance(given, str) and not os.path.exists(given):  # noqa: PTH110
        # A lone word is more likely a file that is missing.
        text = given if re.fullmatch(r"localhost|[^/\\]*[\[,:=][^/\\]*", given) else None
    name = file_name(given) if text is None else "--hosts"
    content = decode(read_bytes(given), name, encoding, has_labels=False) if text is None else text
    stated, reading = hostfile.read(content, name, typed=text is not None), Reading("hosts", name)
    check_size(len(stated) * build.sockets, "sockets", name, _native.MAX_SPARSE_SIZE)
    most = build.per_host
    if most is None and (bare := [quoted(host) for host, count in stated.items() if count is None]):
        reading.note(
            f"{name} gives no slots for {listing(bare)}, so each has 1; "
            f"if they have more, give them, or use {option('cores', '2x8')}"
        )
    if over := [quoted(host) for host, count in stated.items() if most and (count or 0) > most]:
        reading.note(f"{name} gives {listing(over)} more slots than --cores has, so {most} count")
    slots = {host: (most or 1) if n is None else min(n, most or n) for host, n in stated.items()}
    sockets = Sockets.dealt(slots, build)
    summary = f"{counted(len(slots), 'host')} with {counted(sum(slots.values()), 'slot')}"
    reading.found("hosts", summary)
    if build.per_rank > 1:
        reading.details.append(f"room for {sum(sockets.room):,} ranks of {build.per_rank} cores")
    return reading, sockets


def _cores(cores: Any, per_rank: Any) -> Cores:
    each = 1 if per_rank is None else whole_number(per_rank)
    if each is None or each < 1:
        raise InputError(f"--cores-per-rank must be a whole number, at least 1, not {per_rank!r}")
    if cores is None:
        return Cores(per_rank=each)
    counts = places.shape(cores)
    if counts is None or len(counts) > 2 or max(counts) > 10**6:
        raise InputError(f"--cores is sockets x cores, such as 2x8, or just cores, not {cores!r}")
    return Cores(counts[0] if len(counts) > 1 else 1, counts[-1], each)


def _distances(reading: Reading, sockets: Sockets, ways: Ways | None) -> Chart:
    hosts, labels = list(dict.fromkeys(sockets.hosts)), sockets.labels
    each, (near, far) = len(labels) // len(hosts), _DISTANCES
    if ways is None:
        space = (
            Hierarchy([each, len(hosts)], _DISTANCES) if each > 1 else Hierarchy([len(hosts)], [1])
        )
        reading.details += [f"sockets {near} apart and hosts {far}"] * (each > 1)
        return Chart(reading, space, labels, attributes=sockets.attributes)
    where = f"{reading.source}: a host is at no node of {ways.reading.source}"
    at, links = ways.find(list(sockets.hosts), lambda _: where), ways.links
    if each > 1 and len(labels) <= _native.MAX_SIZE and set(labels).isdisjoint(links.nodes):
        # Each socket hangs from its host by a link so short that the network always weighs more.
        apart = min(links.lengths[links.lengths > 0].tolist(), default=far) * near / far
        own = np.arange(len(labels)) + len(links.nodes)
        tails, heads = np.r_[links.tails, at, own], np.r_[links.heads, own, at]
        lengths = np.append(links.lengths, np.full(2 * len(own), apart / 2))
        links = Links((*links.nodes, *labels), tails, heads, lengths, links.directed)
        ways, at = replace(ways, links=links), own
        reading.details.append(f"sockets {apart:g} apart")
    return replace(ways.chart(labels, at), reading=reading, attributes=sockets.attributes)


def _numbered(flows: Chart, count: Any) -> Chart:
    """Item k is rank k, though a list may omit silent ranks and give the rest in any order."""
    if isinstance(flows.values, Memberships):
        raise InputError("--hosts needs traffic between pairs; for groups, give --locations")
    ranks = np.arange(flows.size)
    if flows.rows is not None:
        matches = [_RANK.fullmatch(label) for label in flows.rows]
        for label, match in zip(flows.rows, matches, strict=True):
            if not (match and matches[0] and match[1] == matches[0][1]):
                raise InputError(
                    f"{flows.source}: {quoted(label)} is no rank's number; to place named items "
                    "on hosts, list those in --locations with a capacity"
                )
        ranks = np.array([int(match[2]) for match in matches if match])
    needed = int(ranks.max(initial=-1)) + 1
    size = needed if count is None else whole_number(count)
    if size is None or size < needed:
        raise InputError(f"--ranks is {count!r}, but {flows.source} has rank {needed - 1}")
    check_size(size, "ranks", flows.source, _native.MAX_SPARSE_SIZE)
    if (silent := size - len(np.unique(ranks))) > 0:
        flows.reading.details.append(counted(silent, "silent rank"))
    if size and 0 not in ranks:
        flows.reading.note(
            f"{flows.source} has no traffic for rank 0, which was added; "
            "if it counts ranks from 1, renumber them from 0"
        )
    return (
        flows if flows.rows is None and not silent else roles.renumbered(flows, ranks, size, None)
    )
