"""Our verdicts and times beside MQT QCEC's, on what other optimizers make of a folder of circuits.

    python benchmarks/verdicts.py CORPUS --cache FOLDER

CORPUS holds a folder `nam` of OpenQASM files. Needs the `peers` extra.
"""

from pathlib import Path

from qiskit import QuantumCircuit, qasm2, transpile

BASIS = ["h", "x", "rz", "cx"]


def by_qiskit(circuit: QuantumCircuit) -> str:
    result = transpile(circuit, basis_gates=BASIS, optimization_level=3, seed_transpiler=0)
    # Level 3 turns swaps into a layout, which OpenQASM cannot carry. They are put back as gates.
    ends = result.layout.final_index_layout() if result.layout else []
    for logical in range(len(ends)):
        if (place := ends[logical]) != logical:
            result.swap(logical, place)
            ends[ends.index(logical)], ends[logical] = place, logical
    return qasm2.dumps(result)


def by_tket(circuit: QuantumCircuit) -> str:
    from pytket import OpType, passes, qasm

    result = qasm.circuit_from_qasm_str(qasm2.dumps(circuit))
    passes.FullPeepholeOptimise().apply(result)
    result.replace_implicit_wire_swaps()
    passes.AutoRebase({OpType.CX, OpType.U3}).apply(result)
    return qasm.circuit_to_qasm_str(result)


def by_pyzx(circuit: QuantumCircuit) -> str:
    import pyzx

    graph = pyzx.Circuit.from_qasm(qasm2.dumps(circuit)).to_graph()
    pyzx.full_reduce(graph)
    return pyzx.basic_optimization(pyzx.extract_circuit(graph).to_basic_gates()).to_qasm()


def by_tzap(circuit: QuantumCircuit) -> str:
    import tzap

    return tzap.optimize_qasm(qasm2.dumps(circuit), level="O3").qasm


PEERS = {"tzap": by_tzap, "Qiskit": by_qiskit, "TKET": by_tket, "PyZX": by_pyzx}


def load(path: Path) -> QuantumCircuit:
    """In Clifford+T where the file has Toffolis, since not every peer reads `ccz`."""
    from qiskit.circuit.library import CCZGate

    known = [*qasm2.LEGACY_CUSTOM_INSTRUCTIONS, qasm2.CustomInstruction("ccz", 0, 3, CCZGate, builtin=True)]
    circuit = qasm2.load(path, custom_instructions=known)
    return circuit.decompose("ccz").decompose("ccx")


def output_of(peer: str, source: Path, cache: Path) -> Path:
    path = cache / f"{source.stem}.{peer.lower()}.qasm"
    if not path.exists():
        path.write_text(PEERS[peer](load(source)))
    return path
