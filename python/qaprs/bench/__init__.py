"""Experiments: run algorithms on instances, keep every result, and report on them."""

from qaprs.bench._compare import Comparison
from qaprs.bench._progress import InstanceProgress, Progress
from qaprs.bench._report import Report
from qaprs.bench._rows import Row
from qaprs.bench._run import run

__all__ = ["Comparison", "InstanceProgress", "Progress", "Report", "Row", "run"]
