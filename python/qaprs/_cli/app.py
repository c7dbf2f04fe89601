"""The commands, each imported only when it is needed."""

import click

from qaprs import _native
from qaprs._cli.startup import import_quickly

# Each command's module, which holds a function of the same name.
_MODULES = {
    "solve": "solve",
    "match": "match",
    "eval": "evaluate",
    "bound": "bound",
    "info": "info",
    "algos": "algos",
    "fetch": "fetch",
    "bench": "bench",
    "report": "report",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            ctx.fail(f"No such command {cmd_name!r}. The commands are {', '.join(_MODULES)}.")
        name = _MODULES[cmd_name]
        command: click.Command = getattr(import_quickly(f"qaprs._cli.commands.{name}"), name)
        return command


@click.group(
    cls=_Commands,
    context_settings={
        "help_option_names": ["-h", "--help"],
        "max_content_width": 100,
        "show_default": True,
    },
)
@click.version_option(_native.VERSION, message="qaprs %(version)s", help="Show the version.")
def app() -> None:
    """Solve Quadratic Assignment Problems. Try: qaprs solve tai50a"""
