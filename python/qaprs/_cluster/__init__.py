"""Everything that touches Dask, which is imported only when a scheduler is named."""

from qaprs._cluster.connection import Cluster, connect
from qaprs._cluster.spread import solve

__all__ = ["Cluster", "connect", "solve"]
