"""Published instances: by name, by content, and by download."""

from qaprs._instances.catalogue import QAPLIB, best_known
from qaprs._instances.download import fetch
from qaprs._instances.lookup import load, resolve
from qaprs._instances.taillard import BUILT_IN

__all__ = ["BUILT_IN", "QAPLIB", "best_known", "fetch", "load", "resolve"]
