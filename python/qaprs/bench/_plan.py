"""What a campaign runs. Everything here is stored, and must match for a campaign to resume."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, TypeAlias, TypeVar

from qaprs._result import gap_percent
from qaprs._settings import PAPER_ALGORITHMS

Cost: TypeAlias = int | float
_Stored = TypeVar("_Stored")


@dataclass(frozen=True)
class Instance:
    name: str
    fingerprint: str
    n: int
    maximize: bool
    best_known: int | None
    literature_cost: int | None  # What gaps refer to, if not the best known cost.
    type: str
    family: str
    initial: str | None = None  # A digest, as is the next.
    move_cost: str | None = None

    def is_better(self, cost: Cost, than: Cost) -> bool:
        return cost > than if self.maximize else cost < than

    def best_of(self, *costs: Cost) -> Cost:
        return max(costs) if self.maximize else min(costs)

    def worst_of(self, *costs: Cost) -> Cost:
        return min(costs) if self.maximize else max(costs)

    def beats_best_known(self, cost: Cost) -> bool:
        return self.best_known is not None and self.is_better(cost, self.best_known)

    def gap_percent(self, cost: Cost, reference: Cost) -> float | None:
        return gap_percent(cost, reference, self.maximize)


@dataclass(frozen=True)
class Settings:
    runs: int | None
    time_limit: float | None
    seed: int
    seeds: int | None
    target: Cost | Literal["best"] | None
    threads: int
    relabel: bool
    max_moves: int | None = None

    @property
    def trial_seeds(self) -> range:
        return range(self.seed, self.seed + (self.seeds or 1))

    def samples_runs(self, algo: str) -> bool:
        """Whether means are over single descents, as in the paper, rather than over trials."""
        return algo in PAPER_ALGORITHMS and self.seeds is None and self.target is None

    def series_length(self, algo: str) -> int | None:
        """The runs in a trial that can be cut into pieces; None if it must run whole."""
        return self.runs if algo in PAPER_ALGORITHMS and self.target is None else None

    def target_for(self, instance: Instance) -> Cost | None:
        return instance.best_known if self.target == "best" else self.target


@dataclass(frozen=True)
class Plan:
    settings: Settings
    algorithms: tuple[str, ...]  # The peers' names included.
    peers: dict[str, str]
    instances: tuple[Instance, ...]

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Plan":
        return cls(
            build(Settings, record["settings"]),
            tuple(record["algorithms"]),
            dict(record["peers"]),
            tuple(build(Instance, each) for each in record["instances"]),
        )

    def to_record(self) -> dict[str, Any]:
        parts = {"settings": flatten(self.settings), "instances": [*map(flatten, self.instances)]}
        return asdict(self) | parts

    def differences(self, new: "Plan") -> Iterator[str]:
        """How `new` departs from this stored plan. The order of the lists does not count."""
        for key, value in asdict(self.settings).items():
            if value != (asked := getattr(new.settings, key)):
                yield f"{key.replace('_', ' ')}: {_show(value)} there, {_show(asked)} now"
        yield from _compare(
            "algorithms",
            "with another command",
            *({name: plan.peers.get(name) for name in plan.algorithms} for plan in (self, new)),
        )
        yield from _compare(
            "instances",
            "with other contents",
            *({each.name: each.fingerprint for each in plan.instances} for plan in (self, new)),
        )
        there = {each.name: (each.initial, each.move_cost) for each in self.instances}
        for each in new.instances:
            if there.get(each.name) not in (None, (each.initial, each.move_cost)):
                yield f"{each.name} has another initial layout, or other move costs"


def build(kind: type[_Stored], record: Mapping[str, Any]) -> _Stored:
    """A dataclass from a stored object, which may have keys that a later release added."""
    names = kind.__dataclass_fields__  # type: ignore[attr-defined]
    return kind(**{name: record[name] for name in names if name in record})


def flatten(stored: Any) -> dict[str, Any]:
    """A dataclass as it is stored. Optional fields that are unset are left out."""
    unset = {field.name for field in fields(stored) if field.default is None}
    return {
        key: value for key, value in vars(stored).items() if value is not None or key not in unset
    }


def _show(value: object) -> str:
    return "not set" if value is None or value is False else "set" if value is True else str(value)


def _compare(kind: str, changed: str, *sides: Mapping[str, str | None]) -> Iterator[str]:
    old, new = sides
    for how, names in {
        "only there": [name for name in old if name not in new],
        "only now": [name for name in new if name not in old],
        changed: [name for name in old if new.get(name, old[name]) != old[name]],
    }.items():
        if names:
            more = f" and {len(names) - 5} more" if len(names) > 5 else ""
            yield f"{kind} {how}: {', '.join(names[:5])}{more}"
