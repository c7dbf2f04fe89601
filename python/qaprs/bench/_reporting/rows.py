"""A report's figures: one row for each algorithm on an instance, or on a group of instances."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

from qaprs._pooling import Moments
from qaprs.bench import _paper
from qaprs.bench._plan import Cost, Instance
from qaprs.bench._reporting.tally import Tally

GROUPINGS = ("instance", "type", "family", "overall")


@dataclass(frozen=True)
class Row:
    """Figures for one algorithm. docs/experiments.md defines each; a group averages instances."""

    group: str  # An instance's name, a type, a family or "all".
    algo: str
    instances: int
    best_gap_percent: float | None
    mean_gap_percent: float | None
    standard_error_percent: float | None
    mean_over: str  # "runs" or "trials"
    seconds: float
    runs: float
    trials: int
    reached: int | None
    gap_to: str  # "best_known", "literature" or "best_found"
    beats_best_known: bool
    complete: bool
    best_cost: Cost | None = None
    mean_cost: float | None = None
    reference_cost: Cost | None = None
    paper_best_gap_percent: float | None = None
    paper_mean_gap_percent: float | None = None
    paper_seconds_per_1000_runs: float | None = None
    paper_runs_in_60_seconds: float | None = None
    infeasible: int = 0  # Trials that found no layout. Gaps and costs are those of the others.
    optimal: int = 0  # Trials that ended with a proof.
    bound: Cost | None = None


def rows(tally: Tally, by: str, *, paper: bool) -> list[Row]:
    if by == "instance":
        return list(_instance_rows(tally, paper))
    groups: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in _instance_rows(tally, paper):
        groups[_group(tally.instances[row.group], by)][row.algo].append(row)
    averages = [
        _average(tally, by, group, groups[group][algo])
        for group in sorted(groups)
        for algo in tally.plan.algorithms
        if algo in groups[group]
    ]
    return [_beside_paper(tally, row) for row in averages] if paper else averages


def _group(instance: Instance, by: str) -> str:
    return {"type": instance.type, "family": instance.family, "overall": _paper.OVERALL}[by]


def _instance_rows(tally: Tally, paper: bool) -> Iterator[Row]:
    for instance in tally.plan.instances:
        for algo in tally.plan.algorithms:
            if tally.trials(instance.name, algo) or tally.unsolved(instance.name, algo):
                yield _instance_row(tally, instance, algo, paper)


def _instance_row(tally: Tally, instance: Instance, algo: str, paper: bool) -> Row:
    trials = list(tally.trials(instance.name, algo).values())
    unsolved = list(tally.unsolved(instance.name, algo).values())
    over_runs = tally.plan.settings.samples_runs(algo)
    known, count = instance.best_known, len(trials) + len(unsolved)
    counted = Row(
        group=instance.name,
        algo=algo,
        instances=1,
        best_gap_percent=None,
        mean_gap_percent=None,
        standard_error_percent=None,
        mean_over="runs" if over_runs else "trials",
        seconds=fmean([trial.seconds for trial in trials] + [each.seconds for each in unsolved]),
        runs=sum(trial.runs for trial in trials) / count,
        trials=count,
        reached=None
        if known is None
        else sum(not instance.is_better(known, trial.cost) for trial in trials),
        gap_to="best_found" if known is None else "best_known",
        beats_best_known=False,
        complete=tally.is_complete(instance.name, algo),
        infeasible=len(unsolved),
        optimal=sum(trial.stop_reason == "optimal" for trial in trials),
    )
    if not trials:
        return counted
    # A time limit too short for one whole descent still leaves a cost to report.
    if over_runs and trials[0].runs:
        sample = trials[0].costs
    else:
        sample = Moments()
        for trial in trials:
            sample.add(1, trial.cost)
    reference, gap_to = tally.reference(instance, paper=paper)
    best = instance.best_of(*(trial.cost for trial in trials))
    error = sample.deviation / math.sqrt(sample.count)
    has_error = sample.count > 1 and (reference or not error)
    bounds = [trial.bound for trial in trials if trial.bound is not None]
    return replace(
        counted,
        best_gap_percent=instance.gap_percent(best, reference),
        mean_gap_percent=instance.gap_percent(sample.mean, reference),
        standard_error_percent=100 * error / abs(reference or 1) if has_error else None,
        gap_to=gap_to,
        beats_best_known=instance.beats_best_known(best),
        best_cost=best,
        mean_cost=sample.mean,
        reference_cost=reference,
        bound=instance.worst_of(*bounds) if bounds else None,
    )


def _average(tally: Tally, by: str, group: str, members: list[Row]) -> Row:
    def mean(values: list[float | None]) -> float | None:
        return fmean(known) if (known := [v for v in values if v is not None]) else None

    errors = [row.standard_error_percent for row in members if row.mean_gap_percent is not None]
    reached = [row.reached for row in members if row.reached is not None]
    planned = sum(_group(instance, by) == group for instance in tally.plan.instances)
    kinds = {row.gap_to for row in members}
    return Row(
        group=group,
        algo=members[0].algo,
        instances=len(members),
        best_gap_percent=mean([row.best_gap_percent for row in members]),
        mean_gap_percent=mean([row.mean_gap_percent for row in members]),
        # The instances are given, not sampled, so only the error within each one counts.
        standard_error_percent=math.hypot(*(error or 0 for error in errors)) / len(errors)
        if errors and None not in errors
        else None,
        mean_over=members[0].mean_over,
        seconds=fmean(row.seconds for row in members),
        runs=fmean(row.runs for row in members),
        trials=sum(row.trials for row in members),
        reached=sum(reached) if len(reached) == len(members) else None,
        gap_to=next(kind for kind in ("best_found", "literature", "best_known") if kind in kinds),
        beats_best_known=any(row.beats_best_known for row in members),
        complete=len(members) == planned and all(row.complete for row in members),
        infeasible=sum(row.infeasible for row in members),
        optimal=sum(row.optimal for row in members),
    )


def _beside_paper(tally: Tally, row: Row) -> Row:
    settings = tally.plan.settings
    figures = _paper.figures(1 if settings.runs else 2, row.algo, row.group)
    types = {instance.type for instance in tally.plan.instances}
    unlike = row.group == _paper.OVERALL and types != set(_paper.TYPES)
    if not figures or row.mean_over != "runs" or unlike:
        return row
    return replace(
        row,
        paper_best_gap_percent=figures.best_gap_percent,
        paper_mean_gap_percent=figures.mean_gap_percent,
        paper_seconds_per_1000_runs=figures.effort if settings.runs else None,
        paper_runs_in_60_seconds=None if settings.runs else figures.effort,
    )
