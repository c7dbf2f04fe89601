"""Keeps the wait before a command short."""

import gc
import importlib
import os
import sys
from types import ModuleType

_BLAS_THREADS = "OPENBLAS_NUM_THREADS"


def import_quickly(name: str) -> ModuleType:
    """No command uses NumPy's BLAS threads, and imports leave no garbage worth looking for."""
    if "numpy" in sys.modules:
        return importlib.import_module(name)
    chosen = _BLAS_THREADS in os.environ
    os.environ.setdefault(_BLAS_THREADS, "1")
    gc.disable()
    try:
        return importlib.import_module(name)
    finally:
        gc.freeze()
        gc.enable()
        # The peers that `bench` starts must not inherit the limit.
        if not chosen:
            del os.environ[_BLAS_THREADS]
