import math

import numpy as np
import pytest

from tests.verify.support import circuit
from verify.verdict import NotProved
from verify.windows import compare_windows


def compared(*windows):
    """Each window is a pair of texts."""
    sides = [[window[side] for window in windows] for side in (0, 1)]
    old, new = (circuit(" ".join(side), 6) for side in sides)
    old_sizes, new_sizes = (np.array([len(circuit(text, 6)) for text in side]) for side in sides)
    return compare_windows(old, old_sizes, new, new_sizes)


def test_clifford_t_windows_are_exact_and_so_is_their_phase():
    found = compared(("h q[5]; s q[5];" * 3, ""), ("h q[1]; cx q[4],q[1]; h q[1];", "cz q[1],q[4];"))
    assert found.error == 0
    assert found.phase.wrapped().eighths == 1


def test_float_windows_cost_a_little():
    found = compared(("p(0.1) q[0]; p(0.2) q[0];", "rz(0.3) q[0];"))
    assert 0 < found.error < 1e-13
    assert math.remainder(float(found.phase) - 0.15, math.tau) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(
    "windows",
    [
        [("t q[0];", "tdg q[0];")],
        [("t q[0];", "t q[1];")],
        [("cx q[0],q[1];", "cx q[1],q[0];")],
        [("rz(0.3) q[0];", "rz(0.3000000001) q[0];")],
        [("h q[0];", ""), ("", "h q[0];")],
        [("rz(alpha) q[0];", "rz(alpha) q[0];")],
        [("reset q[0];", "reset q[0];")],
        [("cx q[0],q[1]; cx q[2],q[3]; h q[4];",) * 2],
    ],
    ids=["gate", "qubit", "direction", "angle", "equal only in sum", "symbolic", "wall", "too wide"],
)
def test_refusals(windows):
    with pytest.raises(NotProved):
        compared(*windows)
