"""One proof, whose open nodes are dealt out to the workers.

It begins on one worker. Whenever another is idle, a share is recalled, and the nodes that it has
left are dealt out again. A share's nodes count as open until it hands in, so a lost worker costs
only time. Ctrl-C or a lost scheduler can cut in anywhere, so a node is always put in its new place
before it is taken from its old one.
"""

import math
from dataclasses import replace

from qaprs import _search
from qaprs._checkpoint import Checkpoint, OpenNode, Proof
from qaprs._cluster.connection import Cluster
from qaprs._cluster.searches import SECONDS_OF_SILENCE, STAND_IN, Searches
from qaprs._cluster.share import HandedIn
from qaprs._problem import Problem
from qaprs._result import Snapshot
from qaprs._search import Found
from qaprs._settings import SearchSettings

# The most work that a lost worker takes with it. A node that is dealt again is slower to bound.
_LONGEST_TURN = 120.0
_SECONDS_BETWEEN_LOOKS = 0.25
# After so much time in earlier searches, it looks for no better first layout.
_ENOUGH_SEARCH = 10.0
_WHOLE: OpenNode = (-math.inf, 1.0, b"")


class SharedProof(Searches):
    def __init__(self, cluster: Cluster, problem: Problem, settings: SearchSettings) -> None:
        super().__init__(cluster, problem, settings)
        # Its open nodes are those that no share holds. It is None until the first search is over.
        self._proof = self._earlier.proof
        if self._proof is None and self._layouts and self._earlier.seconds >= _ENOUGH_SEARCH:
            self._proof = Proof([_WHOLE], 0, None)
        self._held: dict[int, list[OpenNode]] = {}
        self._dealt_at: dict[int, float] = {}
        self._recalled: set[int] = set()
        self._best = self._layouts[0][1] if self._layouts else None

    def _tend(self) -> None:
        seats = self._cluster.free_seats()
        for index in self._awaited - self._held.keys():
            self._recall(index)
        # A share with no layout in its nodes would take that as proof that there is none at all.
        if self._proof is None or self._proof.is_semidefinite is None or not self.layouts():
            if not self._held:
                self._deal(self._proof.open if self._proof else [_WHOLE], next(iter(seats), None))
            elif seats:
                self._recall(next(iter(self._held)))
            return
        for index in [index for index in self._held if seats and self._is_silent(index)]:
            self._proof.open.extend(self._held[index])
            del self._held[index]
            self._awaited.discard(index)
            self._recall(index)
        if (waiting := sorted(self._proof.open)) and (seats or not self._held):
            workers: list[str | None] = [*seats[: len(waiting)]] or [None]
            for number, worker in enumerate(workers):
                self._deal(waiting[number :: len(workers)], worker)
        elif seats and self._held and self._recalled.isdisjoint(self._held):
            self._recall(max(self._held, key=lambda index: self._state(index).seconds_left or 0))
        best = self.layouts()[0][1]
        if best != self._best:
            self._best = best
            for index in (at for at in self._held if self._state(at).cost not in (None, best)):
                self._recall(index)

    def _deal(self, nodes: list[OpenNode], worker: str | None) -> None:
        proof = self._proof and Proof(nodes, 0, self._proof.is_semidefinite)
        resume = self.checkpoint(is_cut_off=False)._replace(proof=proof)
        settings = replace(self._settings, resume=resume, checkpoint_every=_SECONDS_BETWEEN_LOOKS)
        turn = min(self._settings.checkpoint_every or math.inf, _LONGEST_TURN)
        index = self._start(settings, worker, turn)
        self._held[index], self._dealt_at[index] = nodes, self._seconds()
        if self._proof:
            self._proof = self._proof._replace(open=sorted({*self._proof.open} - {*nodes}))

    def _is_silent(self, index: int) -> bool:
        last = self._heard_at.get(index, self._dealt_at[index])
        return self._seconds() - last > 2 * SECONDS_OF_SILENCE

    def _recall(self, index: int) -> None:
        if index not in self._recalled:
            self._recalled.add(index)
            self._cluster.signal(self._shares[index].recall)

    def _take(self, handed_in: HandedIn) -> None:
        index, found, checkpoint = handed_in
        left = checkpoint and checkpoint.proof
        if self._proof is None and not left:
            self._held.pop(index, None)
            return super()._take(handed_in)
        if isinstance(found, Found):
            # That a share is finished proves nothing of the whole.
            reason = "callback" if found.stop_reason == "optimal" else found.stop_reason
            handed_in = handed_in._replace(found=replace(found, stop_reason=reason, bound=None))
        super()._take(handed_in)
        if left and index == STAND_IN:
            # It had every node, and has come further than a worker that has only just begun.
            self._proof, self._held = left, {}
        elif left and index in self._held:
            earlier = self._proof or Proof([], 0, None)
            nodes = earlier.nodes + left.nodes
            self._proof = Proof(earlier.open + left.open, nodes, left.is_semidefinite)
            del self._held[index]
        if self._proof and not self._proof.open and not self._held:
            self._stop("optimal")
        return None

    def _whole_proof(self) -> Proof | None:
        held = [node for nodes in self._held.values() for node in nodes]
        return self._proof and self._proof._replace(open=self._proof.open + held)

    def checkpoint(self, *, is_cut_off: bool) -> Checkpoint:
        checkpoint = super().checkpoint(is_cut_off=is_cut_off)
        return checkpoint._replace(next_run=0, proof=self._whole_proof())

    def snapshot(self) -> Snapshot:
        now = super().snapshot()
        if self._proof is None or now.cost is None:
            return now
        states, sign = {index: self._state(index) for index in self._held}, self._sign
        scores = [node[0] for node in self._proof.open]
        for index, nodes in self._held.items():
            heard = states[index].bound
            scores.append(max(min(nodes)[0], -math.inf if heard is None else sign * heard))
        bound = sign * min([*scores, sign * now.cost])
        times = [state.seconds_left for state in states.values() if state.seconds_left is not None]
        shares = sum(node[1] for node in self._proof.open)
        shares += sum(
            1 - done if (done := states[index].share_done) else sum(node[1] for node in nodes)
            for index, nodes in self._held.items()
        )
        has_bound = math.isfinite(bound) and self._settings.move_cost is None
        return replace(
            now,
            threads=[(state.runs, state.cost) for state in states.values()],
            stage="branch and bound",
            bound=type(now.cost)(bound) if has_bound else None,
            nodes=self._proof.nodes + sum(state.nodes or 0 for state in states.values()),
            share_done=min(max(1 - shares, 0.0), 1.0),
            seconds_left=sum(times) / len(times) if times else None,
        )

    def conclude(self, found: Found) -> Found:
        """With no node open the answer is optimal. Otherwise the core says what is proved."""
        if self._proof is None:
            return found
        resume = self.checkpoint(is_cut_off=False)
        if resume.proof and resume.proof.open:
            settings = replace(self._settings, resume=resume, time_limit=1e-6, target=None)
            proved = Found.of(_search.run(self._problem, settings))
        else:
            proved = replace(found, bound=found.layouts[0][1], stop_reason="optimal")
        is_made = proved.stop_reason == "optimal" and found.stop_reason != "interrupted"
        reason = "optimal" if is_made else found.stop_reason
        return replace(found, layouts=proved.layouts, bound=proved.bound, stop_reason=reason)
