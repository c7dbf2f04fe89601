"""Everything that touches Dask, which is imported only when a scheduler is named."""

from qaprs._cluster.connection import Cluster, connect
from qaprs._cluster.spread import run

__all__ = ["Cluster", "connect", "run"]
