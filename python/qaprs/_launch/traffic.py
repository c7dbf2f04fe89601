"""How much traffic leaves its host, beside what would if the ranks filled the slots in order."""

from typing import Any, NamedTuple

import numpy as np

from qaprs._launch.cores import Sockets
from qaprs._problem import Problem


class Traffic(NamedTuple):
    """Each way counts, as in the cost. Between sockets means within a host."""

    total: float
    between_hosts: float
    default_between_hosts: float
    between_sockets: float | None
    default_between_sockets: float | None


def traffic(problem: Problem, layout: Any, *, hosts_only: bool = False) -> Traffic | None:
    """None unless the locations are hosts. `hosts_only` if the layout's sockets are a guess."""
    sockets = Sockets.of(problem)
    if sockets is None or problem._groups is not None:
        return None
    senders, receivers, amounts = problem._entries()
    hosts = np.unique(sockets.hosts, return_inverse=True)[1]

    def total(which: Any) -> Any:
        added = float(amounts[which].sum(dtype=np.float64))
        return int(added) if amounts.dtype.kind == "i" else added

    def crossing(places: Any) -> tuple[Any, Any]:
        starts, ends = places[senders], places[receivers]
        far = hosts[starts] != hosts[ends]
        unknown = hosts_only or sockets.numbers is None
        return total(far), None if unknown else total((starts != ends) & ~far)

    in_order = np.searchsorted(np.cumsum(sockets.room), np.arange(problem.m), "right")
    ours, default = crossing(np.asarray(layout)), crossing(in_order)
    return Traffic(total(senders != receivers), ours[0], default[0], ours[1], default[1])


def fields(problem: Problem, layout: Any, *, hosts_only: bool = False) -> dict[str, Any]:
    """For `--json`."""
    found = traffic(problem, layout, hosts_only=hosts_only)
    return {} if found is None else {"traffic": found._asdict()}


def facts(problem: Problem, layout: Any, *, hosts_only: bool = False) -> dict[str, str]:
    """A line for each level, under its heading."""
    found = traffic(problem, layout, hosts_only=hosts_only)
    if found is None:
        return {}
    lines = {"Between hosts": _compared(found.between_hosts, found.default_between_hosts)}
    if found.between_sockets is not None and found.default_between_sockets is not None:
        lines["Between sockets"] = _compared(found.between_sockets, found.default_between_sockets)
        lines["Between sockets"] += ", by rankfile only"
    return lines


def _compared(ours: float, default: float) -> str:
    first, second = (f"{n:,}" if isinstance(n, int) else f"{n:,.12g}" for n in (ours, default))
    if ours == default:
        return f"{first}, as in the default order"
    share = (
        f" ({abs(ours / default - 1):.1%} {'less' if ours < default else 'more'})"
        if default
        else ""
    )
    return f"{first}, against {second} in the default order{share}"
