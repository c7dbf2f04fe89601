"""Ranks on hosts. Each host or socket is a location that holds several ranks.

All that a launcher needs is in the problem's own attributes, so it goes wherever the problem does.
"""

from qaprs._launch.cores import Cores, Sockets, is_host_name
from qaprs._launch.launchers import NO_SOCKETS, SUFFIXES, commands, render
from qaprs._launch.traffic import Traffic, facts, fields, traffic

__all__ = [
    "NO_SOCKETS",
    "SUFFIXES",
    "Cores",
    "Sockets",
    "Traffic",
    "commands",
    "facts",
    "fields",
    "is_host_name",
    "render",
    "traffic",
]
