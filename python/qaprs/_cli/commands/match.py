"""`qaprs match`."""

from pathlib import Path
from time import monotonic
from typing import Any

import click
import numpy as np

from qaprs import _io, _match, _native, _runs
from qaprs._cli import searching
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.common import PATH, Command, json_option, output_option, quiet_option, under
from qaprs._cli.options.target import parse_target
from qaprs._cli.outputs import Outputs
from qaprs._cli.showing import display
from qaprs._cli.showing.progress import Watched
from qaprs._cli.signals import stop_requests
from qaprs._input.wording import counted
from qaprs._present.summary import search_text, stopped_text
from qaprs._present.table import Table
from qaprs._present.wording import printable
from qaprs._problem.graphs import SCORES, GraphPair

_MOST_LISTED, _SURE = 60, 0.5
_READING = ("directed", "flow_format", "flow_pair", "flow_column", "labels", "encoding", "decimal")

_graphs, _search, _settle = under("The graphs"), under("Search"), under("When a file is ambiguous")


@click.command(
    cls=Command, epilog="A and B are any files that can hold flows, such as lists of edges."
)
@click.argument("a")
@click.argument("b")
@_graphs("--directed", is_flag=True, help="The edges that a file lists run one way.")
@_graphs("--seeds", metavar="FILE", help="Known pairs: rows of a node of A and a node of B.")
@_graphs("--similarity", metavar="FILE", help="Rows of node,node,score, or a matrix.")
@_graphs("--layer", metavar="A B", nargs=2, multiple=True, help="Another layer. May be repeated.")
@_graphs("--score", type=click.Choice(SCORES), default="overlap", help="Of two edges' weights.")
@_search("--time-limit", metavar="S", type=float, help="Stop after this many seconds.")
@_search("--runs", metavar="N", type=int, help="Stop after N runs.")
@_search("--target", metavar="SCORE", help="Stop at this score.")
@_search("--seed", metavar="N", default=0, help="The same seed repeats a search.")
@_search("--threads", metavar="N", type=int, help="By default, all CPUs.")
@_search("--keep", metavar="N", default=1, help="Give up to N matchings in the JSON.")
@_search("--initial", metavar="FILE", help="Start from these pairs, and show their score.")
@_settle("--flow-format", metavar="NAME", help="matrix, list, metis, mtx or another shape.")
@_settle("--flow-column", metavar="COLUMN", help="The weights: a heading, a number or none.")
@_settle("--flow-pair", metavar="A B", nargs=2, help="The columns of an edge's two ends.")
@_settle("--labels/--no-labels", default=None, help="Whether a matrix has labels.")
@_settle("--encoding", metavar="NAME", help="A code page, like cp1252.")
@_settle("--decimal", metavar="MARK", help="The decimal mark: . or ,")
@output_option("--output", metavar="FILE", type=PATH, multiple=True, help="Save as .csv or .json.")
@output_option("--plot", metavar="FILE", type=PATH, help="Draw as .png, .svg or .pdf.")
@quiet_option
@json_option
def match(
    a: str,
    b: str,
    layer: tuple[tuple[str, str], ...],
    score: str,
    output: tuple[Path, ...],
    plot: Path | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Pair the nodes of two graphs. With no limit given, it searches for 10 s at most."""
    reading = {name: given.pop(name) for name in _READING}
    seeds, similarity, initial = (given.pop(name) for name in ("seeds", "similarity", "initial"))
    given["target"] = given["target"] and parse_target(given["target"])
    limits = _runs.checked_limits("auto", progress=None, **given)
    files, outputs = [(a, b), *layer], Outputs(output, plot)
    inputs = [*(name for two in files for name in two), seeds, similarity]
    outputs.check_matching([Path(_io.address(name).file) for name in inputs if name])
    first, second = ([_io.read_graph(two[at], **reading) for two in files] for at in (0, 1))
    readings = [each for graph in (*first, *second) for each in _io.readings(graph)]
    if not as_json:
        stdout().print(
            *(printable(each.sentence()) for each in readings), "", sep="\n", soft_wrap=True
        )
    pair, dialect = (
        GraphPair(first, second, score),
        _io.Dialect(reading["encoding"], reading["decimal"]),
    )
    seeds = seeds and pair.sides.pairs(_io.read_pairs(seeds, pair.sides, dialect, seeds=True))
    initial = initial and _io.read_pairs(initial, pair.sides, dialect)
    similarity = similarity and _io.read_similarity(similarity, pair.sides, dialect)
    title = f"Matching {printable(a)} with {printable(b)} on {counted(limits['threads'], 'thread')}"
    watched = Watched(title, "auto", limits["time_limit"], limits["runs"], None, True)

    def search(progress: Any) -> _match.Match:
        watching = _runs.checked_limits("auto", progress=progress, **given)
        return _match.search(pair, seeds, similarity, initial, watching, monotonic())

    with stop_requests() as stop:
        found = searching.run(search, None if quiet else watched, stop)
        sure = found.confidence[found.permutation >= 0].round(3).tolist()
        rows = [(*two, each) for two, each in zip(found.pairs.items(), sure, strict=True)]
        setting = {"threads": limits["threads"], "kernel": _native.kernel()}
        setting |= {"read": [each.to_dict() for each in readings]}
        setting |= {"initial_score": vars(found)["_initial_score"]} if initial is not None else {}
        for path in output:
            with outputs.trying():
                fields = setting | found.to_dict() if path.suffix.lower() == ".json" else {}
                _io.write_pairs(path, ("a", "b", "confidence"), rows, fields)
        with outputs.trying():
            if as_json:
                print_json(setting | found.to_dict())
            else:
                _print(found, rows, len(seeds or ()))
    if plot is not None:
        with outputs.trying():
            found.plot(plot)
    outputs.raise_failures()
    searching.exit_if_stopped(found, stop)


def _print(found: _match.Match, rows: list[tuple[Any, ...]], seeds: int) -> None:
    sure = int(np.count_nonzero(found.confidence > _SURE))
    facts = {"Pairs": f"{len(rows):,}, of which {sure:,} have a confidence above {_SURE}"}
    if len(rows) <= _MOST_LISTED:
        named = [(str(a), str(b), each) for a, b, each in rows]
        display.print_table(
            Table.of("", ["A", "B", "Confidence"], named, _MOST_LISTED), titled=False
        )
    else:
        facts["Pairs"] += "; --output saves them"
    facts |= {"Seeds": f"{seeds:,}"} if seeds else {}
    facts["Score"] = (
        f"{display.cost_text(found.score)}, of at most {display.cost_text(found.bound)}"
    )
    if (before := vars(found)["_initial_score"]) is not None:
        facts["Initial score"] = display.cost_text(before)
    facts["Search"] = search_text(found)
    facts["Stopped"] = f"{stopped_text(found)} (best found at {found.seconds_to_best:.2f} s)"
    display.print_facts(facts)
