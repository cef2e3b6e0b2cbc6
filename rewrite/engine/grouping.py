"""Gather the gates of a circuit into runs on one qubit or blocks on two, and replace those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rules.circuit import ARGUMENT, NONE, Circuit, CircuitBuilder, Operation
from rules.gates import GATES, KIND, WALL
from verify.derivation import Windows

# Takes a group with its qubits numbered from 0, and gives what is to stand in its place, or None.
Replacer: TypeAlias = Callable[[list[Operation]], Sequence[Operation] | None]


@dataclass(frozen=True)
class Groups:
    """`circuit` is reordered so that the rows of each group, `spans[k]`, follow one another."""

    circuit: Circuit
    spans: NDArray[np.int64]

    def replaced(self, replacer: Replacer) -> Windows:
        """Ask `replacer` once for each distinct group."""
        rows, builder = self.circuit.rows.tolist(), CircuitBuilder()
        answers: dict[tuple[tuple[int, ...], ...], list[tuple[int, ...]] | None] = {}
        spans, sizes = [], []
        for start, stop in self.spans.tolist():
            qubits = [*rows[start][1:3], NONE]
            local = {qubits[0]: 0, qubits[1]: 1, NONE: NONE}
            key = tuple((kind, local[a], local[b], angles) for kind, a, b, _, angles in rows[start:stop])
            if key not in answers:
                answer = replacer([self._operation(*row) for row in key])
                answers[key] = None if answer is None else [_row(builder, operation) for operation in answer]
            if (new := answers[key]) is not None:
                spans.append((start, stop))
                sizes.append(len(new))
                for kind, a, b, angles in new:
                    builder.cells.extend((kind, qubits[a], qubits[b], NONE, angles))
        replacements = builder.build(self.circuit.num_qubits)
        return Windows(np.array(spans, np.int64).reshape(-1, 2), replacements, np.array(sizes, np.int64))

    def _operation(self, kind: int, first: int, second: int, argument: int) -> Operation:
        angles = self.circuit.angles[argument] if argument != NONE else ()
        return Operation(GATES[kind].name, (first,) if second == NONE else (first, second), angles)


def _row(builder: CircuitBuilder, operation: Operation) -> tuple[int, ...]:
    return KIND[operation.name], *(*operation.qubits, NONE)[:2], builder.argument(operation.angles)


def group(circuit: Circuit, width: int, left_out: NDArray[np.bool_] | None = None) -> Groups:
    """The longest groups that open with a gate on `width` qubits, 1 or 2, and stay on its qubits.

    `left_out` marks the entries of the angle table whose gates must be in no group.
    """
    is_barred = (circuit.kinds == WALL) | (circuit.qubits[:, width] != NONE)
    if left_out is not None:
        is_barred |= np.append(left_out, False)[np.where(is_barred, NONE, circuit.rows[:, ARGUMENT])]
    open_on = [NONE] * (circuit.num_qubits + 1)
    leaders = []
    for index, ((kind, a, b, c, argument), barred) in enumerate(
        zip(circuit.rows.tolist(), is_barred.tolist(), strict=True)
    ):
        if barred:
            for qubit in circuit.walls[argument].qubits if kind == WALL else (a, b, c):
                open_on[qubit] = NONE
            leaders.append(NONE)
            continue
        if b != NONE and (open_on[a] != open_on[b] or open_on[a] == NONE):
            open_on[a] = open_on[b] = index
        elif width == 1 and open_on[a] == NONE:
            open_on[a] = index
        leaders.append(open_on[a])
    leader = np.array(leaders, np.int64)
    order = np.argsort(np.where(leader == NONE, np.arange(len(leader)), leader), kind="stable")
    starts = np.flatnonzero(leader[order] == order)
    sizes = np.bincount(leader[leader != NONE], minlength=len(leader))[order[starts]]
    return Groups(circuit.with_rows(circuit.rows[order]), np.stack([starts, starts + sizes], axis=1))


def walls_last(circuit: Circuit) -> Circuit:
    """Move each gate ahead of the walls that it need not follow, so that final measurements stay final."""
    places = np.flatnonzero(circuit.kinds == WALL)
    if not len(places):
        return circuit
    behind = [0] * (circuit.num_qubits + 1)
    keys = [0] * int(places[0])
    for kind, a, b, c, argument in circuit.rows[places[0] :].tolist():
        if kind == WALL:
            keys.append(2 * len(keys) + 1)
            for qubit in circuit.walls[argument].qubits:
                behind[qubit] = keys[-1] + 1
        else:
            keys.append(max(behind[a], behind[b], behind[c]))
            behind[a] = behind[b] = behind[c] = keys[-1]
            behind[NONE] = 0
    return circuit.with_rows(circuit.rows[np.argsort(keys, kind="stable")])
