from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import CouplingMap

import rewrite


@pytest.fixture(scope="module")
def circuit():
    circuit = QuantumCircuit(4)
    circuit.h(0)
    for pair in [(0, 1), (0, 2), (0, 3), (1, 3)]:
        circuit.cx(*pair)
        circuit.t(pair[1])
    return circuit


@pytest.fixture(scope="module")
def placed(circuit):
    return rewrite.optimize(circuit, device="line:4", effort="fast").circuit


def spoiled(circuit):
    circuit = circuit.copy()
    circuit.t(0)
    return circuit


def test_the_placed_circuit_may_come_first(circuit, placed):
    verdict = rewrite.verify(placed, circuit)
    assert verdict.status == "proved" and verdict.final_layout is not None
    assert rewrite.verify(placed, spoiled(circuit)).status == "refuted"


def test_a_placed_circuit_equals_its_copy_without_layouts(placed):
    verdict = rewrite.verify(placed, QuantumCircuit(4).compose(placed))
    assert (verdict.status, verdict.final_layout) == ("proved", None)


@pytest.mark.parametrize("width", [4, 5])
def test_qiskits_layouts_speak_of_its_own_input(placed, width):
    line = CouplingMap.from_line(width)
    again = transpile(placed, coupling_map=line, initial_layout=[3, 1, 2, 0], optimization_level=0)
    assert rewrite.verify(placed, again).initial_layout == (3, 1, 2, 0)
    assert [rewrite.verify(placed, one).status for one in (again, spoiled(again))] == ["proved", "refuted"]


def test_a_certificate_replays_when_the_input_has_idle_qubits(command, circuit):
    qasm2.dump(circuit, Path("a.qasm"))
    assert command("optimize a.qasm -o b.qasm --device line:6 --effort fast")[0] == 0
    assert command("optimize b.qasm -o c.qasm --device xtree:8 --effort fast --certificate c.json")[0] == 0
    assert command("verify b.qasm c.qasm --certificate c.json")[0] == 0
    status, _, said = command("verify b.qasm c.qasm")
    assert status == 2 and "the report or the certificate" in said
    # The certificate cannot choose other layouts than the circuits carry.
    head, _, rest = Path("c.qasm").read_text().partition("// final_layout: ")
    final, _, body = rest.partition("\n")
    Path("c.qasm").write_text(f"{head}// final_layout: [{', '.join(final[1:-1].split(', ')[::-1])}]\n{body}")
    assert command("verify b.qasm c.qasm --certificate c.json")[0] == 2
