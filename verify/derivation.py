"""The steps by which one circuit becomes another. The checker makes each next circuit itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rules.angle import ZERO, Angle
from rules.circuit import ARGUMENT, Circuit
from rules.gates import WALL
from verify.equality import Terms, prove_equal
from verify.verdict import NotProved
from verify.windows import compare_windows

# Rounding may add up over many steps, but never to this much.
MAX_ROUNDING_ERROR = 1e-6


@dataclass(frozen=True)
class Rewrite:
    """The whole circuit becomes `circuit`, whose wall rows index the wall table as it stands."""

    circuit: Circuit


@dataclass(frozen=True)
class Windows:
    """The rows from `spans[k, 0]` up to `spans[k, 1]` become the next `sizes[k]` rows of `replacements`."""

    spans: NDArray[np.int64]
    replacements: Circuit
    sizes: NDArray[np.int64]

    def cut_from(self, circuit: Circuit) -> NDArray[np.bool_]:
        ends = np.concatenate([[0], self.spans.ravel(), [len(circuit)]])
        if (np.diff(ends) < 0).any() or (self.sizes < 0).any() or self.sizes.sum() != len(self.replacements):
            raise NotProved("the windows overlap, or do not fit the circuit")
        return np.repeat(np.arange(len(ends) - 1) % 2 == 1, np.diff(ends))

    def applied_to(self, circuit: Circuit) -> Circuit:
        """The result, unchecked."""
        joined = circuit.then(replace(self.replacements, phase=ZERO))
        places = np.concatenate(
            [2 * np.arange(len(circuit)) + 1, np.repeat(2 * self.spans[:, 0], self.sizes)]
        )
        kept = np.flatnonzero(
            np.concatenate([~self.cut_from(circuit), np.ones(len(self.replacements), np.bool_)])
        )
        return joined.with_rows(joined.rows[kept[np.argsort(places[kept], kind="stable")]])


@dataclass(frozen=True)
class Inside:
    """For each (wall, branch, steps): the steps apply to that block of that entry of the wall table."""

    blocks: Sequence[tuple[int, int, Sequence[Step]]]


Step: TypeAlias = Rewrite | Windows | Inside


def replay(circuit: Circuit, steps: Sequence[Step], terms: Terms) -> tuple[Circuit, float]:
    """The circuit that the steps lead to, and a bound on how far it is from `circuit`. Raises NotProved."""
    error, tolerance = 0.0, terms.tolerance
    for step in steps:
        if isinstance(step, Inside):
            walls = list(circuit.walls)
            for index, branch, inner in step.blocks:
                if not (0 <= index < len(walls) and 0 <= branch < len(walls[index].blocks)):
                    raise NotProved("a step names a block that the circuit does not have")
                blocks = list(walls[index].blocks)
                blocks[branch], cost = replay(blocks[branch], inner, replace(terms, tolerance=tolerance))
                if not _qubits_of(blocks[branch]) <= set(walls[index].qubits):
                    raise NotProved("a block reaches past the qubits of its if")
                walls[index] = replace(walls[index], blocks=tuple(blocks))
                error += cost
            circuit = replace(circuit, walls=tuple(walls))
            continue
        if isinstance(step, Rewrite):
            result = replace(step.circuit, num_qubits=circuit.num_qubits, walls=circuit.walls, phase=ZERO)
            _require_fit(result)
            found = prove_equal(circuit, result, replace(terms, tolerance=tolerance))
            # The tolerance is spent once. Were it not, small steps could carry an angle anywhere.
            tolerance = 0.0
        else:
            _require_fit(replace(step.replacements, num_qubits=circuit.num_qubits, walls=()))
            old = circuit.with_rows(circuit.rows[step.cut_from(circuit)])
            found = compare_windows(
                old, np.diff(step.spans).ravel(), replace(step.replacements, phase=ZERO), step.sizes
            )
            result = replace(step.applied_to(circuit), num_qubits=circuit.num_qubits)
        circuit, error = replace(result, phase=_within_a_turn(found.phase)), error + found.error
    if not terms.tolerance and error > MAX_ROUNDING_ERROR:
        raise NotProved(f"the steps add up to an error of {error:.1e}, which is more than rounding")
    return circuit, error


def _require_fit(circuit: Circuit) -> None:
    walls = circuit.rows[circuit.kinds == WALL, ARGUMENT]
    if circuit.qubits.max(initial=-1) >= circuit.num_qubits or walls.max(initial=-1) >= len(circuit.walls):
        raise NotProved("a step names a qubit or a wall that the circuit does not have")


def _qubits_of(circuit: Circuit) -> set[int]:
    return {qubit for operation in circuit for qubit in operation.qubits}


def _within_a_turn(phase: Angle) -> Angle:
    return replace(phase, pi=1 - (1 - phase.pi) % 2)
