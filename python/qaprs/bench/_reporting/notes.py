"""The sentences that a report's tables need beside them to be read correctly."""

from collections import Counter
from collections.abc import Iterator

from qaprs.bench import _paper
from qaprs.bench._reporting.compare import LEVEL, Comparison, is_disputed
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


def shortfalls(tally: Tally) -> Iterator[str]:
    """Lines on the trials whose figures are missing, or come from next to no search."""
    cells = [(name, algo) for name in tally.instances for algo in tally.plan.algorithms]
    unsolved = [each for cell in cells for each in tally.unsolved(*cell).values()]
    if unsolved:
        yield (
            f"No layout that keeps every constraint was found in {_trials(len(unsolved))} "
            f"({', '.join(dict.fromkeys(each.instance for each in unsolved))}). Gaps and means are "
            "of the other trials alone. `qaprs solve` names the constraints at fault."
        )
    if hopeless := dict.fromkeys(each.instance for each in unsolved if each.proved):
        yield f"It is proved that there is no such layout for {', '.join(hopeless)}."
    cut_off = [
        algo
        for name, algo in cells
        for trial in tally.trials(name, algo).values()
        if not trial.runs and trial.stop_reason == "time_limit"
    ]
    if cut_off:
        yield (
            f"The time limit came before the end of the first run in {_trials(len(cut_off))} "
            f"({', '.join(dict.fromkeys(cut_off))})."
        )


def on_comparisons(comparisons: list[Comparison]) -> Iterator[str]:
    last = comparisons[-1]
    pairs = "runs from one start" if last.paired_by == "run" else "trials with one seed"
    yield (
        f"Pairs are {pairs}. Wins are those of {last.first}, and negative figures favour it. "
        "Differences of gap are ranked by size; the rank balance is the losses' share of the ranks "
        "less the wins'. p tests that balance (Wilcoxon, two-sided), and Holm p allows for testing "
        f"each instance. One is named better where Holm p is below {LEVEL} and the mean agrees."
    )
    if last.mean_difference_percent is None:
        yield "A trial with no layout loses to any with one, by more than a mean can hold."
    if disputed := [each.group for each in comparisons if is_disputed(each)]:
        yield (
            "Neither is named where one wins by rank, but loses by so much when it loses that its "
            f"mean is no better ({', '.join(disputed)})."
        )


def on_protocol(tally: Tally) -> Iterator[str]:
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
        + (", on the instance relabelled at random." if settings.relabel else ".")
    )
    if any(instance.initial for instance in tally.plan.instances):
        most = "" if settings.max_moves is None else f", with max_moves {settings.max_moves}"
        priced = any(instance.move_cost for instance in tally.plan.instances)
        yield (
            f"Each starts from the given layout{most}."
            + " Move costs steer the search, and are no part of the costs here." * priced
        )


def on_columns(printed: list[Row]) -> Iterator[str]:
    if not printed:
        return
    yield "Seconds and runs are per trial. Hits are the trials that reached the best known cost."
    if any(row.optimal for row in printed):
        yield "Proofs are the trials that showed their layout to be optimal."
    kinds = {row.mean_over for row in printed}
    if len(kinds) > 1:
        yield (
            "Means are over single runs for the paper's algorithms, but over each trial's best "
            "cost for the others. A campaign with --seeds treats them all alike."
        )
    else:
        over = "single runs" if "runs" in kinds else "each trial's best cost"
        yield f"Means and their standard errors (SE) are over {over}."


def on_gaps(tally: Tally, by_instance: list[Row], *, marked: bool) -> Iterator[str]:
    if found := _names(row for row in by_instance if row.gap_to == "best_found"):
        mark = "* " * marked
        yield f"{mark}No best known cost: gaps are to the best found in this campaign ({found})."
    older = {row.group: row.reference_cost for row in by_instance if row.gap_to == "literature"}
    for name, cost in older.items():
        yield (
            f"The gaps of {name} are to {cost}, as in the literature. Reaching its best known "
            f"cost means {tally.instances[name].best_known}."
        )
    if undefined := _names(
        row for row in by_instance if row.mean_gap_percent is None and row.best_cost is not None
    ):
        yield f"There is no gap to a cost of zero, so averages leave those out ({undefined})."


def on_paper(tally: Tally, printed: list[Row]) -> Iterator[str]:
    """What the paper's figures among the printed rows are, or why there are none."""
    settings = tally.plan.settings
    counts = Counter(i.type for i in tally.plan.instances if i.type in _paper.TYPES)
    if not counts or not any(map(settings.samples_runs, tally.plan.algorithms)):
        yield (
            "The paper has no figures for this campaign. They are for its own algorithms and "
            "instances, without --seeds or --target."
        )
        return
    if all(row.paper_mean_gap_percent is None for row in printed):
        yield (
            "None of the paper's figures is shown. It has them for each type (--by type), and "
            "overall for a campaign of its four types and nothing else."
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


def on_machines(tally: Tally) -> Iterator[str]:
    for version, cpu, kernel in sorted(tally.machines):
        yield f"Measured with qaprs {version}, {kernel} kernel, on {cpu}."


def _trials(count: int) -> str:
    return f"{count} trial{'s' * (count != 1)}"


def _names(rows: Iterator[Row]) -> str:
    return ", ".join(dict.fromkeys(row.group for row in rows))
