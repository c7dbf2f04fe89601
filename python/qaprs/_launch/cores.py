"""How the slots of hosts become locations, and how ranks are dealt their cores."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qaprs._errors import InputError
from qaprs._problem import Problem

_HOST, _SOCKET, _PER_RANK = "Host", "Socket", "Cores per rank"
_NAME = re.compile(r"\w[\w.-]{0,252}", re.ASCII)
# Open MPI takes these for its own words wherever they stand.
_KEYWORDS = ("rank", "slot", "slots", "username", "user-name", "user_name")


def is_host_name(text: str) -> bool:
    """Whether every launcher reads it as one name, and as nothing more."""
    return bool(_NAME.fullmatch(text)) and not text.isdigit() and text not in _KEYWORDS


@dataclass(frozen=True)
class Cores:
    """The build of every host. `per_socket` is None if it is not known."""

    sockets: int = 1
    per_socket: int | None = None
    per_rank: int = 1

    @property
    def per_host(self) -> int | None:
        return self.per_socket and self.sockets * self.per_socket


@dataclass(frozen=True)
class Sockets:
    """For each location its host, its socket unless it is a whole host, and its room for ranks."""

    hosts: Sequence[str]
    numbers: Sequence[int] | None
    room: Sequence[int]
    per_rank: int

    @classmethod
    def dealt(cls, slots: Mapping[str, int], cores: Cores) -> "Sockets":
        """A host's slots fill its sockets in turn. A rank spans sockets only if it must."""
        ranks = [count // cores.per_rank for count in slots.values()]
        each = (cores.per_socket or 0) // cores.per_rank
        if cores.sockets == 1 or not each:
            return cls(list(slots), None, ranks, cores.per_rank)
        numbers = range(cores.sockets)
        room = [min(max(count - at * each, 0), each) for count in ranks for at in numbers]
        hosts = [host for host in slots for _ in numbers]
        return cls(hosts, [*numbers] * len(slots), room, cores.per_rank)

    @classmethod
    def of(cls, problem: Problem) -> "Sockets | None":
        """None unless the problem's locations were read from hosts."""
        columns = problem.location_attributes
        room = problem.capacity
        if _HOST not in columns or _PER_RANK not in columns or room is None or room.ndim > 1:
            return None
        return cls(columns[_HOST], columns.get(_SOCKET), room.tolist(), columns[_PER_RANK][0])

    @property
    def labels(self) -> list[str]:
        if self.numbers is None:
            return list(self.hosts)
        return [f"{host}:{at}" for host, at in zip(self.hosts, self.numbers, strict=True)]

    @property
    def attributes(self) -> dict[str, list[Any]]:
        sockets = {} if self.numbers is None else {_SOCKET: list(self.numbers)}
        return {_HOST: list(self.hosts), **sockets, _PER_RANK: [self.per_rank] * len(self.hosts)}

    def slots(self, layout: Sequence[int]) -> Iterator[tuple[str, str]]:
        """Each rank's host, and its cores as a rankfile gives them."""
        taken = Counter[int]()
        for at in layout:
            host, first = self.hosts[at], taken[at] * self.per_rank
            taken[at] += 1
            if not is_host_name(str(host)):
                raise InputError(f"{host!r} cannot be written as a host's name")
            if taken[at] > self.room[at]:
                raise InputError(f"{self.labels[at]} has slots for only {self.room[at]:,} ranks")
            cores = f"{first}" if self.per_rank == 1 else f"{first}-{first + self.per_rank - 1}"
            yield host, cores if self.numbers is None else f"{self.numbers[at]}:{cores}"
