"""The command line. Nothing else in the package prints."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence

_BLAS_THREADS = "OPENBLAS_NUM_THREADS"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        if "numpy" not in sys.modules:
            _import_quickly()
        from qaprs._cli.app import app
        from qaprs._cli.failures import run_guarded

        return run_guarded(lambda: app(args=arguments, prog_name="qaprs"))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


def _import_quickly() -> None:
    """No command uses NumPy's BLAS threads, and imports leave no garbage worth looking for."""
    chosen = _BLAS_THREADS in os.environ
    os.environ.setdefault(_BLAS_THREADS, "1")
    gc.disable()
    try:
        importlib.import_module("qaprs._cli.app")
    finally:
        gc.freeze()
        gc.enable()
        # The peers that `bench` starts must not inherit the limit.
        if not chosen:
            del os.environ[_BLAS_THREADS]
