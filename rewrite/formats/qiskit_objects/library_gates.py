"""Gates of Qiskit's library whose definitions are missing or only approximate, in exact terms."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from qiskit.quantum_info import SparseObservable, SparsePauliOp

from rewrite.formats.qiskit_objects.angles import AngleReader, Unreadable
from rules.angle import Angle
from rules.circuit import Operation

_INTO_Z = {"X": "h", "Y": "sx"}
_OUT_OF_Z = {"X": "h", "Y": "sxdg"}
_ROWS_AT_ONCE = 512


def permutation(pattern: Sequence[int], qubits: Sequence[int]) -> list[Operation]:
    """Swaps that bring the state of qubit `pattern[k]` to qubit k."""
    holder, swaps = list(range(len(pattern))), []
    for place, wanted in enumerate(pattern):
        other = holder.index(wanted, place)
        if other != place:
            holder[place], holder[other] = holder[other], holder[place]
            swaps.append(Operation("swap", (qubits[place], qubits[other])))
    return swaps


def pauli_evolution(gate: Any, qubits: Sequence[int], read_angle: AngleReader) -> list[Operation | Angle]:
    """Operations and global phases for exp(−i·time·H), which is a product only if the terms commute."""
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    hamiltonian = SparsePauliOp.sum([_as_paulis(part) for part in parts])
    if hamiltonian.coeffs.dtype == object or hamiltonian.coeffs.imag.any() or not _commute(hamiltonian):
        raise Unreadable
    time = read_angle(gate.time)
    items: list[Operation | Angle] = []
    for letters, places, coefficient in hamiltonian.to_sparse_list():
        angle = time * read_angle(coefficient.real).rest
        support = [qubits[place] for place in places]
        if not support:
            items.append(-angle)
            continue
        turned = [(letter, qubit) for letter, qubit in zip(letters, support, strict=True) if letter != "Z"]
        ladder = [Operation("cx", pair) for pair in pairwise(support)]
        items += [Operation(_INTO_Z[letter], (qubit,)) for letter, qubit in turned]
        items += [*ladder, Operation("rz", (support[-1],), (angle * 2,)), *reversed(ladder)]
        items += [Operation(_OUT_OF_Z[letter], (qubit,)) for letter, qubit in turned]
    return items


def _as_paulis(operator: Any) -> SparsePauliOp:
    if not isinstance(operator, SparseObservable):
        return operator
    # Each projector would double the number of terms.
    if any(letters.strip("XYZ") for letters, _, _ in operator.to_sparse_list()):
        raise Unreadable
    return SparsePauliOp.from_sparse_observable(operator)


def _commute(hamiltonian: SparsePauliOp) -> bool:
    x, z = hamiltonian.paulis.x, hamiltonian.paulis.z
    left, right = np.hstack([x, z]).astype(np.float32), np.hstack([z, x]).astype(np.float32).T
    starts = range(0, len(left), _ROWS_AT_ONCE)
    return not any((left[start : start + _ROWS_AT_ONCE] @ right % 2).any() for start in starts)
