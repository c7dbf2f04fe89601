"""The command line. Nothing else in the package prints."""

import signal
from collections.abc import Sequence

from qaprs._cli.startup import import_quickly


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        import_quickly("qaprs._cli.failures")
        from qaprs._cli.app import app
        from qaprs._cli.failures import run_guarded

        return run_guarded(lambda: app.main(arguments, "qaprs", standalone_mode=False))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
