"""`qaprs info`."""

from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from qaprs import _instances, _native, _settings
from qaprs._cli.console import print_json, printable
from qaprs._cli.display import cost_text, print_facts
from qaprs._cli.options import Command, json_option
from qaprs._cli.source import INSTANCE_HELP, Source, with_source
from qaprs._problem import Problem

_LANES = {"i16": "16-bit integers", "i32": "32-bit integers", "i64": "64-bit integers"}
_LANES |= {"i128": "128-bit integers", "f64": "64-bit floats"}


@click.command(cls=Command, epilog=INSTANCE_HELP)
@click.argument("instance", required=False)
@json_option
@with_source
def info(source: Source, instance: str | None, as_json: bool) -> None:
    """Show size, symmetry, density, best known cost and kernel."""
    fields = _describe(source.load(instance))
    if as_json:
        print_json(fields)
        return
    facts = {
        "Instance": printable(fields["instance"] or "-"),
        "Size": f"{fields['m']} items, {fields['n']} locations",
        "Flow": _matrix_text(fields["flow"]),
        "Distance": _matrix_text(fields["distance"]),
    }
    if fields["linear"]:
        facts["Linear"] = _matrix_text(fields["linear"])
    if fields["fixed"] or fields["forbidden"]:
        facts["Constraints"] = f"{fields['fixed']} fixed, {fields['forbidden']} forbidden"
    facts["Goal"] = "highest cost" if fields["maximize"] else "lowest cost"
    facts["Best known"] = "none" if fields["best_known"] is None else str(fields["best_known"])
    facts["Kernel"] = f"{fields['kernel']}, on {_LANES.get(fields['lanes'], fields['lanes'])}"
    facts["Threads"] = str(fields["threads"])
    print_facts(facts)


def _describe(problem: Problem) -> dict[str, Any]:
    return {
        "instance": problem.name,
        "n": problem.n,
        "m": problem.m,
        "flow": _describe_square(problem.flow),
        "distance": _describe_square(problem.distance),
        "linear": None if problem.linear is None else _describe_matrix(problem.linear),
        "fixed": len(problem.fixed),
        "forbidden": 0 if problem.allowed is None else int(np.count_nonzero(~problem.allowed)),
        "maximize": problem.maximize,
        "best_known": _instances.best_known(problem),
        "kernel": _native.kernel(),
        "lanes": problem._model.lanes(),
        "threads": _settings.available_threads(),
        "fingerprint": problem.fingerprint,
    }


def _describe_square(matrix: NDArray[Any]) -> dict[str, Any]:
    return {"symmetric": np.array_equal(matrix, matrix.T), **_describe_matrix(matrix)}


def _describe_matrix(matrix: NDArray[Any]) -> dict[str, Any]:
    if not matrix.size:
        return {"density": 0.0, "min": None, "max": None}
    density = int(np.count_nonzero(matrix)) / matrix.size
    return {"density": density, "min": matrix.min().item(), "max": matrix.max().item()}


def _matrix_text(fields: dict[str, Any]) -> str:
    if fields["min"] is None:
        return "empty"
    symmetry = {True: "symmetric, ", False: "asymmetric, ", None: ""}[fields.get("symmetric")]
    values = f"{cost_text(fields['min'])} to {cost_text(fields['max'])}"
    return f"{symmetry}density {fields['density']:.1%}, values {values}"
