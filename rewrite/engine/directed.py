"""The directed passes in order, to a fixed point."""

from collections.abc import Callable

from rewrite.engine.cost import Cost
from rewrite.engine.passes.cancel import cancel_gates
from rewrite.engine.passes.floating import cancel_floating
from rewrite.engine.passes.hadamards import reduce_hadamards
from rewrite.engine.passes.merge import merge_rotations
from rewrite.engine.passes.nots import propagate_nots
from rewrite.engine.passes.toffolis import lower_toffolis
from rewrite.engine.tape import Tape
from rules.circuit import Circuit

_MAX_ROUNDS = 50


def simplify(circuit: Circuit, cost: Cost) -> Circuit:
    """Optimize a circuit of core gates into one over h, x, rz and cx, equal up to a global phase."""
    return simplify_tape(lower_toffolis(cancel_gates(Tape.of(circuit)), cost.phase_costs), cost).circuit()


def simplify_tape(tape: Tape, cost: Cost) -> Tape:
    """Rounds of all five passes, left to right and then right to left, until neither way gains."""
    best, lowest, idle, is_mirrored = tape, cost.of_tape(tape), 0, False
    for turn in range(_MAX_ROUNDS):
        tape = _round(tape, cost, through_phases=turn % 3 == 2)
        if (price := cost.of_tape(tape)) < lowest:
            best, lowest, idle = tape.mirrored() if is_mirrored else tape, price, 0
        elif (idle := idle + 1) == 2:
            break
        tape, is_mirrored = tape.mirrored(), not is_mirrored
    return best


def _round(tape: Tape, cost: Cost, *, through_phases: bool) -> Tape:
    def unless_worse(change: Callable[[Tape], Tape], tape: Tape) -> Tape:
        return min(change(tape), tape, key=cost.of_tape)

    tape = merge_rotations(cancel_gates(reduce_hadamards(tape)), through_phases=through_phases)
    tape = cancel_gates(cancel_floating(tape))
    return unless_worse(lambda t: cancel_gates(propagate_nots(t, named_phases=cost.named_phases)), tape)
