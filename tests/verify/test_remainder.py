"""What the sweep leaves over, multiplied out."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import random_unitary

from rewrite.formats.qiskit_objects import from_qiskit
from rules.circuit import Operation, circuit_of
from tests.verify.support import circuit, distance, error_of


def t_on_parities(masks):
    gates = []
    for mask in masks:
        target, *others = [qubit for qubit in range(4) if mask >> qubit & 1]
        ladder = [Operation("cx", (qubit, target)) for qubit in others]
        gates += [*ladder, Operation("t", (target,)), *ladder]
    return circuit_of(4, gates)


def test_t_on_all_fifteen_parities_is_exactly_nothing():
    nothing = circuit_of(4, [])
    assert error_of(t_on_parities(range(1, 16)), nothing, multiplies_out=False) is None
    assert error_of(t_on_parities(range(1, 16)), nothing) == 0
    assert error_of(t_on_parities(range(1, 15)), nothing) is None


@pytest.mark.parametrize("seed", range(4))
def test_two_decompositions_of_a_matrix_are_within_the_bound(seed):
    whole = QuantumCircuit(2)
    whole.unitary(random_unitary(4, seed), [0, 1])
    first = transpile(whole, basis_gates=["u", "cx"], optimization_level=0)
    second = transpile(whole.inverse(), basis_gates=["u", "cx"], optimization_level=0).inverse()
    bound = error_of(from_qiskit(first).circuit, from_qiskit(second).circuit)
    assert distance(first, second) <= bound < 1e-11
    second.rx(1e-9, 0)
    assert error_of(from_qiskit(first).circuit, from_qiskit(second).circuit) is None
    assert 5e-10 <= error_of(from_qiskit(first).circuit, from_qiskit(second).circuit, tolerance=1e-8) < 1e-7


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("", "cx q[2],q[0];"),
        ("", "t q[2];"),
        ("cp(pi/2) q[0],q[1];", "ccx q[0],q[1],q[2]; s q[2]; ccx q[0],q[1],q[2];"),
        ("cp(0.3) q[0],q[1];", "ccx q[0],q[1],q[2]; p(0.3) q[2]; ccx q[0],q[1],q[2];"),
        ("rz(0.3) q[0];", "cx q[0],q[2]; rz(0.3) q[2]; cx q[0],q[2];"),
    ],
)
def test_an_ancilla_may_be_relied_on_only_when_declared(first, second):
    assert error_of(first, second, ancillas=[2]) < 1e-12
    assert error_of(first, second) is None


@pytest.mark.parametrize("dirt", ["x q[2];", "cx q[0],q[2];", "ccx q[0],q[1],q[2];", "rx(1e-6) q[2];"])
def test_an_ancilla_must_come_back_clean(dirt):
    assert error_of("", dirt, ancillas=[2]) is None


def test_a_symbolic_or_wide_remainder_is_refused():
    assert error_of("rz(alpha) q[0]; rx(0.2) q[0];", "rx(0.2) q[0]; rz(alpha) q[0];") is None
    assert error_of(circuit("t q;", 30), circuit("", 30)) is None
