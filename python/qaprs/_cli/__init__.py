"""The command line. Nothing else in the package prints."""

import signal
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        from qaprs._cli.app import app
        from qaprs._cli.failures import run_guarded

        return run_guarded(lambda: app(args=arguments, prog_name="qaprs"))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
