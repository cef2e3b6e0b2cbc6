"""Cut a long circuit into pieces that are optimized apart, so that no work grows with its length."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rules.circuit import ARGUMENT, Circuit
from rules.gates import RZ

MAX_PIECE = 3_000


def pieces_of(circuit: Circuit) -> list[Circuit]:
    """Runs of rows of equal length. They share the circuit's tables of angles and walls."""
    count = max(1, -(-len(circuit) // MAX_PIECE))
    return [circuit.with_rows(rows) for rows in np.array_split(circuit.rows, count)]


def joined(pieces: Sequence[Circuit]) -> Circuit:
    """The pieces one after another. They must still share a table of walls."""
    angles, offsets, parts = [], {}, []
    for piece in pieces:
        if id(piece.angles) not in offsets:
            offsets[id(piece.angles)] = len(angles)
            angles += piece.angles
        parts.append(piece.rows.copy())
        parts[-1][piece.kinds == RZ, ARGUMENT] += offsets[id(piece.angles)]
    return replace(pieces[0], rows=np.concatenate(parts), angles=tuple(angles))
