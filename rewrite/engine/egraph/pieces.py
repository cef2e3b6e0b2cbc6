"""Cut a long circuit into pieces that are optimized apart, so that no work grows with its length."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rules.angle import Angle
from rules.circuit import ARGUMENT, Circuit
from rules.gates import RZ, WALL

MAX_PIECE = 3_000


def pieces_of(circuit: Circuit) -> list[Circuit]:
    """Runs of rows of about equal size, where a wall counts once for each qubit. They share the tables."""
    sizes = np.ones(len(circuit), np.int64)
    sizes[circuit.kinds == WALL] = [max(1, len(wall.qubits)) for wall in circuit.walls_in_order()]
    total = int(sizes.sum())
    count = -(-total // MAX_PIECE)
    cuts = np.searchsorted(np.cumsum(sizes), np.arange(1, count) * total // max(1, count), side="right")
    return [circuit.with_rows(rows) for rows in np.split(circuit.rows, np.unique(cuts[cuts > 0]))]


def joined(pieces: Sequence[Circuit]) -> Circuit:
    """The pieces one after another. They must still share a table of walls."""
    angles: list[tuple[Angle, ...]] = []
    offsets, parts = {}, []
    for piece in pieces:
        if id(piece.angles) not in offsets:
            offsets[id(piece.angles)] = len(angles)
            angles += piece.angles
        parts.append(piece.rows.copy())
        parts[-1][piece.kinds == RZ, ARGUMENT] += offsets[id(piece.angles)]
    return replace(pieces[0], rows=np.concatenate(parts), angles=tuple(angles))
