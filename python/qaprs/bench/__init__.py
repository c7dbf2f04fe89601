"""Experiments: run algorithms on instances, keep every result, and report on them."""

from qaprs.bench._reporting.compare import Comparison
from qaprs.bench._reporting.report import Report
from qaprs.bench._reporting.rows import Row
from qaprs.bench._run import run
from qaprs.bench._running.progress import InstanceProgress, Progress

__all__ = ["Comparison", "InstanceProgress", "Progress", "Report", "Row", "run"]
