"""The sentences that a report's tables need beside them to be read correctly."""

from collections import Counter
from collections.abc import Iterator

from qaprs.bench import _paper
from qaprs.bench._reporting.rows import Row
from qaprs.bench._reporting.tally import Tally


def records(tally: Tally) -> Iterator[str]:
    """A line for each instance whose best known cost was beaten, with the proof."""
    for name, best in tally.best.items():
        instance = tally.instances[name]
        if instance.beats_best_known(best.cost):
            yield (
                f"!!! NEW BEST on {name}: {best.algo}, seed {best.seed}, found {best.cost}, which "
                f"beats the best known {instance.best_known}. Permutation, from 0: "
                + " ".join(map(str, best.permutation))
            )


def unfinished(tally: Tally) -> Iterator[str]:
    cells = [(name, algo) for name in tally.instances for algo in tally.plan.algorithms]
    if (complete := sum(tally.is_complete(*cell) for cell in cells)) < len(cells):
        yield (
            f"Unfinished: {complete} of {len(cells)} pairs of instance and algorithm are complete. "
            "Rows marked ~ lack results. The same `qaprs bench` command resumes the campaign."
        )


def on_figures(tally: Tally, rows: list[Row], *, paper: bool) -> Iterator[str]:
    """`rows` are those by instance."""
    yield from _protocol(tally, rows)
    if found := _names(row for row in rows if row.gap_to == "best_found"):
        yield f"* No best known cost: gaps are to the best found in this campaign ({found})."
    for name, cost in {r.group: r.reference_cost for r in rows if r.gap_to == "literature"}.items():
        yield (
            f"The gaps of {name} are to {cost}, as in the literature. Reaching its best known "
            f"cost means {tally.instances[name].best_known}."
        )
    if undefined := _names(row for row in rows if row.mean_gap_percent is None):
        yield f"There is no gap to a cost of zero, so averages leave those out ({undefined})."
    if paper:
        yield from _on_paper(tally)
    for version, cpu, kernel in sorted(tally.machines):
        yield f"Measured with qaprs {version}, {kernel} kernel, on {cpu}."


def _protocol(tally: Tally, rows: list[Row]) -> Iterator[str]:
    settings = tally.plan.settings
    seeds = settings.trial_seeds
    runs = f"{settings.runs} run{'s' * (settings.runs != 1)}"
    limit = runs if settings.runs else f"{settings.time_limit:g} s"
    limit += f" on {settings.threads} thread{'s' * (settings.threads > 1)}"
    if settings.target is not None:
        target = "the best known cost" if settings.target == "best" else settings.target
        limit += f", or until {target}"
    yield (
        f"A trial is {limit}, with "
        + (f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}")
        + (", on the instance relabelled at random. " if settings.relabel else ". ")
        + "Seconds and runs are per trial. Hits are the trials that reached the best known cost."
    )
    kinds = {row.mean_over for row in rows}
    if len(kinds) > 1:
        yield (
            "Means are over single runs for the paper's algorithms, but over each trial's best "
            "cost for the others. A campaign with --seeds treats them all alike."
        )
    elif kinds:
        over = "single runs" if "runs" in kinds else "each trial's best cost"
        yield f"Means and their standard errors (SE) are over {over}."


def _on_paper(tally: Tally) -> Iterator[str]:
    settings = tally.plan.settings
    counts = Counter(i.type for i in tally.plan.instances if i.type in _paper.TYPES)
    if not counts or not any(map(settings.samples_runs, tally.plan.algorithms)):
        yield (
            "The paper has no figures for this campaign. They are for its own algorithms and "
            "instances, without --seeds or --target."
        )
        return
    table = "Table 1 (1000 runs)" if settings.runs else "Table 2 (60 s)"
    yield (
        f"The paper's figures are from {table} of Okano, Kanahara and Katayama (2018), on their "
        "machine. It does not list its instances, so the types are inferred."
    )
    if "3 real life" in counts:
        yield "Type 3 is a stand-in: compare only its ranking of the algorithms."
    for label, count in sorted(counts.items()):
        if count < (size := len(_paper.TYPES[label])):
            yield f"Type {label} has {count} of its {size} instances here: not like for like."


def _names(rows: Iterator[Row]) -> str:
    return ", ".join(dict.fromkeys(row.group for row in rows))
