"""The sweep alone: nothing that it leaves over is multiplied out."""

import random

import pytest
from hypothesis import given

from rewrite.formats.qiskit_objects import from_qiskit
from rewrite.testing import circuits
from rules.angle import Angle
from rules.circuit import Operation, circuit_of
from tests.verify.support import circuit, error_of, examples


def swept(first, second, **terms):
    return error_of(first, second, multiplies_out=False, **terms)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("t q[0]; cx q[0],q[1]; t q[0];", "cx q[0],q[1]; s q[0];"),
        ("x q[0]; rz(0.3) q[0];", "rz(-0.3) q[0]; x q[0];"),
        ("rz(0.1) q[0]; rz(0.2) q[0];", "rz(0.3) q[0];"),
        ("rz(alpha) q[0]; cz q[0],q[1]; rz(beta) q[0];", "cz q[1],q[0]; rz(beta+alpha) q[0];"),
        ("rz(sin(alpha)) q[0]; rz(sin(alpha)) q[0];", "rz(2*sin(alpha)) q[0];"),
        ("h q[0]; t q[0]; t q[0]; h q[0]; t q[0];", "sx q[0]; t q[0];"),
        ("ccx q[0],q[1],q[2]; ccx q[1],q[0],q[2];", ""),
        ("rz(2*pi) q[0];", ""),
    ],
)
def test_equal_circuits_are_proved_exactly(first, second):
    assert swept(first, second) == swept(second, first) == 0


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("t q[1]; cx q[0],q[1]; t q[1];", "cx q[0],q[1]; s q[1];"),
        ("t q[0]; rx(0.3) q[0]; tdg q[0];", "rx(0.3) q[0];"),
        ("x q[0]; rz(0.3) q[0];", "rz(pi-0.3) q[0]; x q[0];"),
        ("rz(alpha) q[0];", "rz(beta) q[0];"),
        ("rz(1e-30) q[0];", ""),
        ("crz(2*pi) q[0],q[1];", ""),
        ("z q[2];", ""),
        ("cx q[0],q[1];", "cx q[1],q[0];"),
    ],
)
def test_different_circuits_are_refused(first, second):
    assert swept(first, second) is None


def test_a_rounded_angle_needs_the_tolerance_and_costs_half_its_offset():
    assert swept("rz(0.785398) q[0];", "t q[0];") is None
    assert swept("rz(0.785398) q[0];", "t q[0];", tolerance=1e-6) == pytest.approx(1.634e-7 / 2, rel=1e-3)


@pytest.mark.parametrize("place", [0, 15, 16, 255, 256, 299])
def test_one_clash_among_hundreds_of_rotations_stops_a_merge(place):
    def between(name):
        gates = [Operation("rx", (1 + k % 99,), (Angle.parameter(f"p{k}"),)) for k in range(300)]
        gates[place] = Operation(name, (100,), (Angle.parameter("other"),))
        # Each of the others gets an axis of its own.
        return [step for k, gate in enumerate(gates) for step in (gate, Operation("h", (1 + k % 99,)))]

    t, tdg = Operation("t", (100,)), Operation("tdg", (100,))
    for name, expected in (("rz", 0), ("rx", None)):
        assert swept(circuit_of(101, [t, *between(name), tdg]), circuit_of(101, between(name))) == expected


def test_a_parity_over_three_words_is_the_same_in_any_order():
    def rotation(qubits):
        ladder = [Operation("cx", (qubit, qubits[0])) for qubit in qubits[1:]]
        return circuit_of(150, [*ladder, Operation("t", (qubits[0],)), *ladder])

    shuffled = random.Random(0).sample(range(150), 150)
    assert swept(rotation(range(150)), rotation(shuffled)) == 0
    assert swept(rotation(range(150)), rotation(shuffled[1:])) is None


@examples(25)
@given(circuits(angles=["clifford+t", "float"], parameters=2))
def test_a_circuit_and_its_inverse_cancel(drawn):
    both = from_qiskit(drawn.compose(drawn.inverse())).circuit
    assert swept(both, circuit("", drawn.num_qubits)) < 1e-12
