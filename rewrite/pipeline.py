"""From a circuit to a smaller one that is proved equal: lower, optimize, translate, check."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from rewrite.advice import cannot_express, tolerance_hint
from rewrite.contest import Contest
from rewrite.counts import Counts, count
from rewrite.engine.cost import Cost
from rewrite.engine.directed import simplify
from rewrite.engine.grouping import walls_last
from rewrite.engine.search import Found, Search
from rewrite.options import Options
from rewrite.targets.gate_set import GateSet
from rewrite.targets.resynthesis import resynthesize_blocks
from rewrite.targets.translate import spell_out, translate
from rules.circuit import Circuit
from rules.lowering import CORE_GATES, lower, map_blocks
from rules.snapping import snap_rotations
from verify.derivation import Inside, Step
from verify.equality import Terms
from verify.verdict import NotProved

# Smaller blocks of an if get the directed passes alone, since a program may have thousands of them.
_BLOCK_WORTH_A_SEARCH = 30
_MAX_RESYNTHESES = 4


@dataclass(frozen=True)
class Watcher:
    """`progress` hears each stage's name and the share of it that is done."""

    progress: Callable[[str, float], None] = lambda stage, share: None
    is_interrupted: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class Outcome:
    """`steps` lead the checker from the input to `circuit`, which is within `error` of it."""

    circuit: Circuit
    steps: Sequence[Step]
    error: float
    before: Counts
    after: Counts
    gate_set: GateSet
    stages: list[dict[str, Any]]
    stopped: str
    refusals: list[str]
    hints: list[str]


def optimize_circuit(
    circuit: Circuit, options: Options, *, keeps_phase: bool, watcher: Watcher | None = None
) -> Outcome:
    """Raises InputError if the gate set cannot express the circuit, and NotProved if not even lowering checks."""
    options = replace(options, gates=options.gates or GateSet.like(circuit.gate_names()))
    deadline = time.monotonic() + (options.time_limit or float("inf"))
    return _Run(
        circuit, options, Terms(options.tolerance, keeps_phase), watcher or Watcher(), deadline
    ).outcome()


class _Run:
    def __init__(
        self, circuit: Circuit, options: Options, terms: Terms, watcher: Watcher, deadline: float
    ) -> None:
        assert options.gates is not None
        self.input, self.options, self.gate_set = circuit, options, options.gates
        self.watcher, self.deadline = watcher, deadline
        self.cost = Cost(options.objective, self.gate_set.basis == "named")
        self.contest = Contest(circuit, self.gate_set, options.objective, terms)
        self.stages: list[dict[str, Any]] = []
        self.stopped = "the passes reached a fixed point"
        # The circuit of core gates that the stages work on, and the steps that the checker needs to get there.
        self.core, self.steps = circuit, list[Step]()

    def outcome(self) -> Outcome:
        tolerance = self.options.tolerance
        with self._stage("lower"):
            lowered = self._lowered(self.input)
            inside, inner_error = self._optimize_blocks()
            before = self.contest.enter("lower", lowered)
            before = count(lowered) if self.input.walls else before
            self.core = snap_rotations(lower(walls_last(self.contest.source), CORE_GATES), tolerance)[0]
            hint = tolerance_hint(self.core)
        self._improve()
        if self.contest.leader is None:
            raise cannot_express(self.input, self.gate_set, tolerance)
        with self._stage("proof"):
            winner = self.contest.proved_winner()
        if winner is None or winner.error is None:
            raise NotProved("; ".join(self.contest.refusals))
        return Outcome(
            circuit=winner.circuit,
            steps=[*inside, *winner.steps],
            error=inner_error + winner.error,
            before=before,
            after=winner.counts,
            gate_set=self.gate_set,
            stages=self.stages,
            stopped=self.stopped,
            refusals=self.contest.refusals,
            hints=[hint] if hint else [],
        )

    def _lowered(self, circuit: Circuit) -> Circuit:
        """The input in the gates of the set, with nothing merged: what the result must not be worse than."""
        spelled = spell_out(circuit, self.gate_set)
        if self.gate_set.basis != "named" or "rz" not in spelled.gate_names():
            return spelled
        return spell_out(
            snap_rotations(map_blocks(spelled, self._lowered), self.options.tolerance)[0], self.gate_set
        )

    def _optimize_blocks(self) -> tuple[list[Step], float]:
        walls, steps, error = list(self.input.walls), {}, 0.0
        for index, wall in enumerate(walls):
            blocks = []
            for branch, block in enumerate(wall.blocks):
                is_small = len(block) < _BLOCK_WORTH_A_SEARCH and not self.options.user_rules
                options = replace(self.options, effort="fast") if is_small else self.options
                inner = _Run(block, options, self.contest.terms, self.watcher, self.deadline).outcome()
                blocks.append(inner.circuit)
                steps[index, branch] = inner.steps
                error += inner.error
                self.contest.refusals += inner.refusals
            walls[index] = replace(wall, blocks=tuple(blocks)) if blocks else wall
        self.contest.source = replace(self.input, walls=tuple(walls))
        return [Inside(steps)] if steps else [], error

    def _improve(self) -> None:
        is_fast = self.options.effort == "fast"
        with self._stage("passes"):
            if self.gate_set.entangler == "rxx":
                # The passes count cx gates, and may take apart a block that is a single rxx.
                self._advance("passes", Found(lower(self.core), ""), keeps=False)
            self._advance("passes", Found(simplify(self.core, self.cost), ""))
        resynthesizes = self.gate_set.basis != "named" and not (is_fast and self.gate_set.basis == "h")
        if resynthesizes:
            self._resynthesize()
        if is_fast and not self.options.user_rules:
            return
        if self.options.time_limit:
            # A first proof shows how much of the time the last one will need.
            started = time.monotonic()
            self.contest.proved_winner()
            self.deadline -= 2 * (time.monotonic() - started) + sum(
                stage["seconds"] for stage in self.stages[1:]
            )
        from rewrite.engine.egraph import saturate

        with self._stage("egraph"):
            found = saturate(self.core, self._search("egraph"))
            self._advance("egraph", found)
            self.stopped = found.stopped

    def _resynthesize(self) -> None:
        only_if_shorter = self.gate_set.basis == "h" and self.options.objective == "gates"
        with self._stage("resynthesis"):
            for _ in range(_MAX_RESYNTHESES):
                found = resynthesize_blocks(self.core, only_if_shorter=only_if_shorter)
                if not found.steps or self._must_stop():
                    break
                self._advance("resynthesis", replace(found, circuit=simplify(found.circuit, self.cost)))

    def _advance(self, stage: str, found: Found, *, keeps: bool = True) -> None:
        """Enter what a stage found, in the gates of the set, and carry on from it."""
        steps = [*self.steps, *found.steps]
        written = translate(found.circuit, self.gate_set, fuses_h_basis=self.options.effort != "fast")
        self.contest.enter(stage, written.circuit, [*steps, *written.steps])
        if keeps:
            self.core, self.steps = found.circuit, steps

    def _search(self, stage: str) -> Search:
        return Search(
            self.cost,
            self.options.seed,
            self.gate_set.edges,
            self.options.user_rules,
            self._must_stop,
            lambda share: self.watcher.progress(stage, share),
        )

    def _must_stop(self) -> bool:
        return self.watcher.is_interrupted() or time.monotonic() > self.deadline

    @contextmanager
    def _stage(self, name: str) -> Iterator[None]:
        self.watcher.progress(name, 0.0)
        started = time.perf_counter()
        yield
        leader = self.contest.leader
        counts = leader.counts if leader else count(self.core)
        self.stages.append(
            {"name": name, "seconds": round(time.perf_counter() - started, 6), **counts._asdict()}
        )
