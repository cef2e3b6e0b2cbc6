import itertools
import json
import random
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

from rewrite.formats.qasm import parse_qasm, qasm_text
from rewrite.formats.qiskit_objects import from_qiskit, to_qiskit
from rules.conditions import holds
from rules.errors import InputError
from tests.rewrite.formats.support import HEADER, contents, names, qiskit_loads

START = {2: HEADER[2] + "qreg q[3]; creg c[2]; creg d[2];", 3: HEADER[3] + "qubit[3] q; bit[2] c; bit[2] d;"}
ALL_BITS = [dict(enumerate(bits)) for bits in itertools.product((0, 1), repeat=4)]


def read(body, version=3):
    return parse_qasm(START[version] + body)


def condition(test):
    return read(f"if ({test}) x q[0];").circuit.walls[0].detail


def truth_table(circuit):
    """For each value of the bits, the gates that run."""

    def run(block, bits):
        for op in block:
            if op.name != "if":
                yield op
            elif branch := op.blocks[not holds(op.detail, bits) :]:
                yield from run(branch[0], bits)

    return [list(run(circuit, bits)) for bits in ALL_BITS]


def random_test(rng, depth):
    """A test in OpenQASM 3, and the same as a function of the bits."""
    if depth == 0:
        operand, places = rng.choice(
            [("c", (0, 1)), ("d[1]", (3,)), ("d[{1, 0}]", (3, 2)), ("mix", (3, 0, 2)), ("c[0]", (0,))]
        )
        sign, value = rng.choice(["==", "!=", "<", "<=", ">", ">="]), rng.randint(0, 1 << len(places))

        def passes(bits):
            number = sum(bits[bit] << k for k, bit in enumerate(places))
            return (
                sign
                in (("<", "<=", "!="), ("==", "<=", ">="), (">", ">=", "!="))[
                    (number >= value) + (number > value)
                ]
            )

        return f"{operand} {sign} {value}", passes
    (left, f), (right, g) = random_test(rng, depth - 1), random_test(rng, rng.randrange(depth))
    return rng.choice(
        [
            (f"({left}) && ({right})", lambda bits: f(bits) and g(bits)),
            (f"({left}) || ({right})", lambda bits: f(bits) or g(bits)),
            (f"({left}) ^ ({right})", lambda bits: f(bits) != g(bits)),
            (f"!({left})", lambda bits: not f(bits)),
        ]
    )


def test_random_conditions_keep_their_meaning_through_every_format():
    rng = random.Random(0)
    for _ in range(150):
        test, passes = random_test(rng, rng.randrange(4))
        program = read(f"let mix = d[{{1}}] ++ c[0:0] ++ d[0:0]; if ({test}) x q[0]; else h q[1];")
        table = truth_table(program.circuit)
        assert [gates[0].name == "x" for gates in table] == [passes(bits) for bits in ALL_BITS], test
        assert truth_table(parse_qasm(qasm_text(program)).circuit) == table, test
        assert truth_table(from_qiskit(to_qiskit(program)).circuit) == table, test


def test_one_test_has_one_form_wherever_it_is_read():
    expected = ("equals", (2, 3), 2)
    for test in (
        "d == 2",
        "2 == d",
        'd == "10"',
        "d[1] && !d[0]",
        "!(d != 2)",
        "d[{1,0}] == 1",
        "uint[2](d) == 2",
    ):
        assert condition(test) == expected
    assert read("if(d==2) x q[0];", 2).circuit.walls[0].detail == expected
    template = qiskit_loads(START[3])
    for test in ((template.cregs[1], 2), expr.equal(template.cregs[1], 2)):
        circuit = template.copy()
        with circuit.if_test(test):
            circuit.x(0)
        assert from_qiskit(circuit).circuit.walls[0].detail == expected
    assert json.loads(json.dumps(expected)) == ["equals", [2, 3], 2]


def test_an_if_covers_its_condition_and_both_blocks():
    circuit = parse_qasm(
        "qubit[3] q; bit[4] c; if (c[3]) { if (c[1]) x q[2]; } else { c[0] = measure q[0]; } qubit late;"
    ).circuit
    (wall,) = circuit.walls
    assert (wall.qubits, wall.clbits) == ((0, 2), (0, 1, 3))
    assert wall.blocks[0].num_qubits == wall.blocks[0].walls[0].blocks[0].num_qubits == 4


def test_consecutive_ifs_are_one_block_until_it_writes_the_tested_bits():
    circuit = read(
        "if(c==1) x q[0]; if(c==1) measure q[1] -> d[0]; if(c==1) measure q[0] -> c[1];"
        "if(c==1) h q[0]; if(c==2) s q[0]; t q[1]; if(c==2) y q[0];",
        2,
    ).circuit
    assert names(circuit) == ["if", "if", "if", "t", "if"]
    assert [names(wall.blocks[0]) for wall in circuit.walls] == [
        ["x", "measure", "measure"],
        ["h"],
        ["s"],
        ["y"],
    ]


def test_each_part_of_a_broadcast_measurement_tests_again_as_in_qiskit():
    text = HEADER[2] + "qreg q[2]; creg c[2]; if(c==0) measure q -> c;"
    assert contents(parse_qasm(text).circuit) == contents(from_qiskit(qiskit_loads(text)).circuit)


def test_version_2_gets_the_measurement_into_the_tested_register_last():
    text = qasm_text(replace(read("if (c == 1) { c[0] = measure q[0]; x q[1]; }"), version=2))
    assert text.endswith("if(c==1) x q[1];\nif(c==1) measure q[0] -> c[0];\n")


@pytest.mark.parametrize(
    "body",
    [
        "if (c == 1) { c[0] = measure q[0]; x q[0]; }",
        "if (c == 1) { c[0] = measure q[0]; c[1] = measure q[1]; }",
        "if (c == 1) c[0] = measure q[0]; else x q[1];",
        "if (c[0]) c[1] = measure q[0];",
        "if (c[0]) { if (d[0]) x q[0]; }",
    ],
)
def test_what_version_2_would_change_is_refused(body):
    with pytest.raises(InputError, match="OpenQASM 2 cannot state"):
        qasm_text(replace(read(body), version=2))


def test_version_2_lists_the_values_of_a_register_that_pass():
    program = read("if (c[0]) { h q[0]; if (!c[1]) x q[1]; s q[0]; } else { t q[2]; }")
    text = qasm_text(replace(program, version=2))
    assert truth_table(from_qiskit(qiskit_loads(text)).circuit) == truth_table(program.circuit)


@pytest.mark.parametrize("test", ["c[0]", "!d[1]", "c == 2", "c != 2", "c == 7", "c[1:-1:0] == 1"])
def test_written_conditions_load_in_qiskit(test):
    program = read(f"if ({test}) {{ gphase(0.5); x q[0]; }} if (d == 1) {{ }}")
    loaded = qiskit_loads(qasm_text(program))
    assert isinstance(loaded, QuantumCircuit)
    assert contents(from_qiskit(loaded).circuit) == contents(program.circuit)
