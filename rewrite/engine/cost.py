"""What the engine minimises, on circuits over h, x, rz and cx."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from rewrite.choices import Objective
from rewrite.engine.tape import Tape
from rules.circuit import ARGUMENT, Rows
from rules.gates import CX, RZ, WALL


@dataclass(frozen=True)
class Cost:
    """With `named_phases` the output is Clifford+T, where a rotation by ±3π/4 is two gates."""

    objective: Objective = "two-qubit"
    named_phases: bool = False

    @property
    def phase_costs(self) -> NDArray[np.int64]:
        """The gates that a rotation by k·π/4 takes, for k from 0 to 7."""
        three_eighths = 2 if self.named_phases else 1
        return np.array([0, 1, 1, three_eighths, 1, three_eighths, 1, 1])

    def of_counts(self, total: int, two_qubit: int) -> tuple[int, int]:
        return (total, two_qubit) if self.objective == "gates" else (two_qubit, total)

    def of_tape(self, tape: Tape) -> tuple[int, int]:
        return self.of_counts(*_count(tape.rows, self.phase_costs))


@njit(cache=True, nogil=True)
def _count(rows: Rows, phase_costs: NDArray[np.int64]) -> tuple[int, int]:
    total = two_qubit = 0
    for index in range(len(rows)):
        kind, code = rows[index, 0], rows[index, ARGUMENT]
        total += phase_costs[code] if kind == RZ and code < 8 else kind != WALL
        two_qubit += kind == CX
    return total, two_qubit
