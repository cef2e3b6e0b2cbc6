"""Write circuits of families that the search was not tuned on, from Qiskit's library, into a folder."""

import sys
from pathlib import Path
from random import Random

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import library
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import adder_qft_d00, multiplier_cumulative_h18, synth_mcx_n_dirty_i15, synth_qft_full

GATES = ["h", "x", "rz", "cx", "ccx"]


def evolution(terms: list[tuple[str, list[int], float]], width: int, steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    for _ in range(steps):
        circuit.append(
            library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, width), 0.1), range(width)
        )
    return circuit


def clifford_t(width: int, layers: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    for layer in range(layers):
        circuit.compose(random_clifford_circuit(width, 8, ["h", "s", "cx", "cz"], seed=layer), inplace=True)
        circuit.t(layer % width)
    return circuit


def families() -> dict[str, QuantumCircuit]:
    random = np.random.default_rng(0)
    edges = [random.choice(12, 2, replace=False).tolist() for _ in range(24)]
    cut = SparsePauliOp.from_sparse_list([("ZZ", edge, 1.0) for edge in edges], 12)
    chain = [(2 * letter, [k, k + 1], random.random()) for k in range(9) for letter in "XYZ"]
    strings = [
        ("".join(random.choice(list("XYZ"), 4)), random.choice(8, 4, replace=False).tolist(), random.random())
        for _ in range(40)
    ]
    oracle = QuantumCircuit(6)
    oracle.append(library.ZGate().control(5, annotated=False), range(6))
    circuits = {
        "qft_16": synth_qft_full(16),
        "qft_adder_6": adder_qft_d00(6),
        "multiplier_3": multiplier_cumulative_h18(3),
        "dirty_mcx_8": synth_mcx_n_dirty_i15(8),
        "grover_6": library.grover_operator(oracle),
        "qaoa_12": library.qaoa_ansatz(cut, reps=2),
        "su2_8": library.efficient_su2(8, entanglement="full"),
        "heisenberg_10": evolution(chain, 10, 3),
        "pauli_strings_8": evolution(strings, 8, 1),
        "clifford_t_8": clifford_t(8, 50),
    }
    return {
        name: c.assign_parameters(random.uniform(0.1, 3, c.num_parameters)) for name, c in circuits.items()
    }


def wide_layers() -> str:
    """Fifty small circuits side by side, listed layer by layer, so that gates that touch are far apart."""
    random, lines = Random(0), ['OPENQASM 2.0;include "qelib1.inc";qreg q[200];']
    for start in [*range(0, 200, 4)] * 24:
        a, b = random.sample(range(start, start + 4), 2)
        after = f"t q[{b}];" if random.random() < 0.3 else f"h q[{a}];" if random.random() < 0.1 else ""
        lines.append(f"cx q[{a}],q[{b}];{after}")
    return "\n".join(lines)


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(f"{__doc__}\nusage: python -m benchmarks.families FOLDER")
    Path(sys.argv[1], "wide").mkdir(parents=True, exist_ok=True)
    Path(sys.argv[1], "wide", "layers.qasm").write_text(wide_layers())
    for name, circuit in families().items():
        flat = QuantumCircuit(circuit.num_qubits).compose(
            transpile(circuit, basis_gates=GATES, optimization_level=0)
        )
        qasm2.dump(flat, Path(sys.argv[1], f"{name}.qasm"))
