"""From a circuit to a smaller one that is proved equal: lower, optimize, translate, check."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rewrite.advice import cannot_express, tolerance_hint
from rewrite.contest import Contest
from rewrite.counts import Counts, count
from rewrite.engine.grouping import walls_last
from rewrite.options import Options
from rewrite.stages import Setting, Stages
from rewrite.targets.gate_set import GateSet
from rewrite.targets.translate import spell_out
from rules.circuit import Circuit
from rules.lowering import CORE_GATES, lower, map_blocks
from rules.snapping import snap_rotations
from verify.derivation import Inside, Step, replay
from verify.equality import Terms
from verify.verdict import NotProved

# Smaller blocks of an if get the directed passes alone, since a program may have thousands of them.
_BLOCK_WORTH_A_SEARCH = 30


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


def optimize_circuit(circuit: Circuit, options: Options, setting: Setting | None = None) -> Outcome:
    """Raises InputError if the gate set cannot express the circuit, and NotProved if no result checks."""
    setting, gate_set = setting or Setting(), _gate_set_for(circuit, options)
    options = replace(options, gates=gate_set)
    contest = Contest(circuit, gate_set, options.objective, Terms(options.tolerance, options.keeps_phase))
    stages = Stages(contest, options, setting)
    with stages.stage("lower"):
        inside, inner_error = _optimize_blocks(contest, options, setting)
        lowered = _lowered(circuit, gate_set, options.tolerance)
        before = contest.enter("lower", lowered)
        core = snap_rotations(lower(walls_last(contest.source), CORE_GATES), options.tolerance)[0]
    stages.run(core)
    if contest.leader is None:
        raise cannot_express(circuit, gate_set, options.tolerance)
    with stages.stage("proof"):
        winner = contest.proved_winner()
    if winner is None or winner.error is None:
        raise NotProved("; ".join(contest.refusals))
    return Outcome(
        circuit=winner.circuit,
        steps=[*inside, *winner.steps],
        error=inner_error + winner.error,
        before=count(lowered) if inside else before,
        after=winner.counts,
        gate_set=gate_set,
        stages=list(stages.records.values()),
        stopped=stages.stopped,
        refusals=contest.refusals,
        hints=list(filter(None, [tolerance_hint(core)])),
    )


def rechecked(circuit: Circuit, options: Options, outcome: Outcome) -> Outcome:
    """An outcome from elsewhere, with its circuit, error and counts worked out here. Raises NotProved."""
    result, error = replay(circuit, outcome.steps, Terms(options.tolerance, options.keeps_phase))
    gate_set = _gate_set_for(circuit, options)
    before, after = count(_lowered(circuit, gate_set, options.tolerance)), count(result)
    if not result.gate_names() <= set(gate_set.names):
        raise NotProved("the result does not keep to the gate set")
    return replace(outcome, circuit=result, error=error, before=before, after=after, gate_set=gate_set)


def _gate_set_for(circuit: Circuit, options: Options) -> GateSet:
    return options.gates or GateSet.like(circuit.gate_names())


def _lowered(circuit: Circuit, gate_set: GateSet, tolerance: float) -> Circuit:
    """The input in the gates of the set, with nothing merged: what the result must not be worse than."""
    spelled = spell_out(circuit, gate_set)
    if gate_set.basis != "named" or "rz" not in spelled.gate_names():
        return spelled
    spelled = map_blocks(spelled, lambda block: _lowered(block, gate_set, tolerance))
    return spell_out(snap_rotations(spelled, tolerance)[0], gate_set)


def _optimize_blocks(contest: Contest, options: Options, setting: Setting) -> tuple[list[Step], float]:
    """Put proved results in the blocks of the contest's source. Returns the step for that, and its error."""
    walls, steps, error = list(contest.source.walls), {}, 0.0
    for index, wall in enumerate(walls):
        blocks = []
        for branch, block in enumerate(wall.blocks):
            # No block may search for as long as the whole is allowed to.
            is_brief = len(block) < _BLOCK_WORTH_A_SEARCH or options.effort == "fast"
            inner = optimize_circuit(
                block, replace(options, effort="fast" if is_brief else "normal"), setting
            )
            blocks.append(inner.circuit)
            steps[index, branch] = inner.steps
            error += inner.error
            contest.refusals += inner.refusals
        walls[index] = replace(wall, blocks=tuple(blocks)) if blocks else wall
    contest.source = replace(contest.source, walls=tuple(walls))
    return [Inside(steps)] if steps else [], error
