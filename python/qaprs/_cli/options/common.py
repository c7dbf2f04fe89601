"""The headings that `--help` lists options under, and the options of most commands."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import click

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

# Whoever opens a file explains what is wrong with it.
PATH = click.Path(path_type=Path, readable=False)
_OTHERS = "Options"


class _Option(click.Option):
    def __init__(self, *arguments: Any, heading: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.heading = heading


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "heading", _OTHERS), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def under(heading: str) -> Callable[..., Decorator]:
    """`click.option`, for one heading."""
    return partial(click.option, cls=_Option, heading=heading)


def with_options(command: Callable[..., None], options: Sequence[Decorator]) -> Callable[..., None]:
    for option in reversed(options):
        command = option(command)
    return command


output_option = under("Output")
json_option = output_option("--json", "as_json", is_flag=True, help="Print one JSON object.")
quiet_option = output_option("--quiet", is_flag=True, help="Show no progress.")
