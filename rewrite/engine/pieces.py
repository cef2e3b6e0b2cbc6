"""Cut a circuit into stretches of gates that can be improved apart, and put them together again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rewrite.engine.labels import label
from rules.circuit import ARGUMENT, NONE, Circuit, Rows
from rules.gates import WALL
from rules.kernels import kernel

Span = tuple[int, int]


def stretches(circuit: Circuit, longest: int, random: np.random.Generator) -> list[Span]:
    """Spans without walls, of about equal length and at most `longest`. The cuts differ from call to call."""
    walls = np.flatnonzero(circuit.kinds == WALL).tolist()
    spans: list[Span] = []
    for start, stop in zip([0, *(wall + 1 for wall in walls)], [*walls, len(circuit)], strict=True):
        if stop - start > 2:
            count = 1 if stop - start <= longest else -(-3 * (stop - start) // (2 * longest))
            cuts = start + (np.arange(1, count) + random.uniform(-0.5, 0.5)) * (stop - start) / count
            ends = [start, *cuts.astype(int).tolist(), stop]
            spans += zip(ends, ends[1:], strict=False)
    return spans


def piece(circuit: Circuit, span: Span) -> Circuit:
    """The gates of a span, with no more of the angle table than they use."""
    rows = circuit.rows[slice(*span)].copy()
    has_angles = rows[:, ARGUMENT] != NONE
    used, rows[has_angles, ARGUMENT] = np.unique(rows[has_angles, ARGUMENT], return_inverse=True)
    return Circuit(circuit.num_qubits, rows, tuple(circuit.angles[index] for index in used.tolist()))


def with_pieces(circuit: Circuit, pieces: Sequence[tuple[Span, Circuit]]) -> Circuit:
    """Each piece in the place of its span. The spans are in order."""
    parts, done, table = [], 0, {angles: index for index, angles in enumerate(circuit.angles)}
    angles = list(circuit.angles)
    for (start, stop), new in pieces:
        for entry in new.angles:
            if table.setdefault(entry, len(angles)) == len(angles):
                angles.append(entry)
        rows = new.rows.copy()
        rows[:, ARGUMENT] = np.array([*map(table.__getitem__, new.angles), NONE])[rows[:, ARGUMENT]]
        parts += [circuit.rows[done:start], rows]
        done = stop
    return replace(circuit, rows=np.concatenate([*parts, circuit.rows[done:]]), angles=tuple(angles))


def reordered(circuit: Circuit, seed: int) -> Circuit:
    """The same gates in a random depth-first order, which keeps those that touch close together."""
    backwards = -1 if seed & 1 else 1
    rows = np.ascontiguousarray(circuit.rows[::backwards])
    return circuit.with_rows(
        np.ascontiguousarray(rows[_depth_first(rows, circuit.num_qubits, seed)][::backwards])
    )


@kernel
def _depth_first(rows: Rows, width: int, seed: int) -> NDArray[np.int64]:
    """For gates on at most two qubits. Nothing passes a wall."""
    order, stack = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    last, following = np.full(width + 1, NONE), np.full((len(rows), 2), NONE)
    blockers = np.zeros(len(rows), np.int64)
    start = done = 0
    while start < len(rows):
        stop, top = start, 0
        while stop < len(rows) and rows[stop, 0] != WALL:
            for port in range(1, 2 if rows[stop, 2] == NONE else 3):
                earlier = last[rows[stop, port]]
                if earlier >= start:
                    following[earlier, np.int64(following[earlier, 0] != NONE)] = stop
                    blockers[stop] += 1
                last[rows[stop, port]] = stop
            if blockers[stop] == 0:
                stack[top], top = stop, top + 1
            stop += 1
        while top:
            gate, top = stack[top - 1], top - 1
            order[done], done = gate, done + 1
            for turn in range(2):
                later = following[gate, turn ^ label(seed + gate) & 1]
                if later != NONE:
                    blockers[later] -= 1
                    if blockers[later] == 0:
                        stack[top], top = later, top + 1
        if stop < len(rows):
            order[done], done = stop, done + 1
        start = stop + 1
    return order
