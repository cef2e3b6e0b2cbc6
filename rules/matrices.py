"""The SymPy matrix of each gate, written apart from its definition so that each checks the other.

A gate's first qubit is the lowest bit of an index, as in Qiskit. Importing this module imports SymPy,
which takes a third of a second: reach it through `Gate.matrix`, or import it late.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray
from sympy import Add, Expr, I, Matrix, Mul, Rational, Symbol, cos, exp, eye, kronecker_product, pi, sin, sqrt

from rules.angle import PI, ZERO, Angle
from rules.gates import GATES, KIND
from rules.steps import GLOBAL_PHASE, Step

_I, _X, _Y, _Z = eye(2), Matrix([[0, 1], [1, 0]]), Matrix([[0, -I], [I, 0]]), Matrix([[1, 0], [0, -1]])
_H = (_X + _Z) / sqrt(2)
_SX = ((1 + I) * _I + (1 - I) * _X) / 2
_SWAP = Matrix([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


def _pair(first: Matrix, second: Matrix) -> Matrix:
    return kronecker_product(second, first)


def _rotation(axis: Matrix, angle: Expr) -> Matrix:
    return cos(angle / 2) * eye(axis.rows) - I * sin(angle / 2) * axis


def _phase(angle: Expr) -> Matrix:
    return Matrix([[1, 0], [0, exp(I * angle)]])


def _u(t: Expr, f: Expr, lam: Expr) -> Matrix:
    return _phase(f) * _rotation(_Y, t) * _phase(lam)


def _selected(controls: int, choices: dict[int, Matrix]) -> Matrix:
    """`choices[n]` on the last qubits when the first ones hold the number n, else the identity."""
    count, size = 1 << controls, next(iter(choices.values())).rows
    whole = eye(count * size)
    for held, choice in choices.items():
        for row in range(size):
            for column in range(size):
                whole[row * count + held, column * count + held] = choice[row, column]
    return whole


def _controlled(target: Matrix, controls: int = 1) -> Matrix:
    return _selected(controls, {(1 << controls) - 1: target})


MATRICES: dict[str, Callable[..., Matrix]] = {
    "h": lambda: _H,
    "x": lambda: _X,
    "rz": lambda t: _rotation(_Z, t),
    "cx": lambda: _controlled(_X),
    "ccz": lambda: _controlled(_Z, 2),
    "id": lambda: _I,
    "p": _phase,
    "u1": _phase,
    "z": lambda: _Z,
    "s": lambda: _phase(pi / 2),
    "sdg": lambda: _phase(-pi / 2),
    "t": lambda: _phase(pi / 4),
    "tdg": lambda: _phase(-pi / 4),
    "y": lambda: _Y,
    "sx": lambda: _SX,
    "sxdg": lambda: _SX.H,
    "rx": lambda t: _rotation(_X, t),
    "ry": lambda t: _rotation(_Y, t),
    "r": lambda t, f: _rotation(cos(f) * _X + sin(f) * _Y, t),
    "u": _u,
    "u3": _u,
    "u2": lambda f, lam: _u(pi / 2, f, lam),
    "cz": lambda: _controlled(_Z),
    "cy": lambda: _controlled(_Y),
    "ch": lambda: _controlled(_H),
    "swap": lambda: _SWAP,
    "dcx": lambda: Matrix([[1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]]),
    "iswap": lambda: Matrix([[1, 0, 0, 0], [0, 0, I, 0], [0, I, 0, 0], [0, 0, 0, 1]]),
    "ecr": lambda: (_pair(_X, _I) - _pair(_Y, _X)) / sqrt(2),
    "crz": lambda t: _controlled(_rotation(_Z, t)),
    "crx": lambda t: _controlled(_rotation(_X, t)),
    "cry": lambda t: _controlled(_rotation(_Y, t)),
    "cp": lambda t: _controlled(_phase(t)),
    "cu1": lambda t: _controlled(_phase(t)),
    "cs": lambda: _controlled(_phase(pi / 2)),
    "csdg": lambda: _controlled(_phase(-pi / 2)),
    "csx": lambda: _controlled(_SX),
    "cu3": lambda t, f, lam: _controlled(_u(t, f, lam)),
    "cu": lambda t, f, lam, g: _controlled(exp(I * g) * _u(t, f, lam)),
    "rzz": lambda t: _rotation(_pair(_Z, _Z), t),
    "rxx": lambda t: _rotation(_pair(_X, _X), t),
    "ryy": lambda t: _rotation(_pair(_Y, _Y), t),
    "rzx": lambda t: _rotation(_pair(_Z, _X), t),
    "ccx": lambda: _controlled(_X, 2),
    "cswap": lambda: _controlled(_SWAP),
    "rccx": lambda: _selected(2, {0b01: _Z, 0b11: _Y}),
    "rc3x": lambda: _selected(3, {0b011: I * _Z, 0b111: I * _Y}),
    "c3x": lambda: _controlled(_X, 3),
    "c3sqrtx": lambda: _controlled(_SX, 3),
    "c4x": lambda: _controlled(_X, 4),
}

# Σ weight·exp(i·angle), as (weight, angle) pairs.
Phasors = list[tuple[Fraction, Angle]]


def phasor_matrix(name: str, angles: tuple[Angle, ...]) -> dict[tuple[int, int], Phasors]:
    """The entries of a gate's matrix that are not zero, by row and column, in a form free of SymPy."""
    if name == GLOBAL_PHASE:
        return {(0, 0): [(Fraction(1), angles[0])]}
    values = {f"t{place}": angle for place, angle in enumerate(angles)}
    return {
        place: [(weight, angle.substitute(values)) for weight, angle in entry]
        for place, entry in _formal_phasor_matrix(name).items()
    }


def numeric_unitary(
    steps: Sequence[Step], qubits: Sequence[str], values: Mapping[str, Angle]
) -> NDArray[np.complex128]:
    """The unitary of the steps, in doubles, with `values` for their variables."""
    indices = np.arange(1 << len(qubits))
    whole = np.eye(len(indices), dtype=np.complex128)
    for step in steps:
        gate = np.zeros((1 << len(step.qubits),) * 2, dtype=np.complex128)
        for place, entry in phasor_matrix(
            step.gate, tuple(a.substitute(values) for a in step.angles)
        ).items():
            # Whole turns come off exactly, so that a large angle is as accurate as a small one.
            gate[place] = sum(
                float(w) * np.exp(1j * float((a.pi * PI + a.rest) % (2 * PI))) for w, a in entry
            )
        inside, outside = np.zeros_like(indices), indices.copy()
        for bit, position in enumerate(map(qubits.index, step.qubits)):
            inside |= (indices >> position & 1) << bit
            outside &= ~(1 << position)
        whole = (gate[np.ix_(inside, inside)] * np.equal.outer(outside, outside)) @ whole
    return whole


@cache
def _formal_phasor_matrix(name: str) -> dict[tuple[int, int], Phasors]:
    gate = GATES[KIND[name]]
    matrix = gate.matrix(*(Symbol(f"t{place}", real=True) for place in range(gate.num_angles)))
    return {(int(row), int(column)): _phasors(entry) for (row, column), entry in matrix.todok().items()}


def _phasors(entry: Expr) -> Phasors:
    half, quarter_turn = Fraction(1, 2), Angle.of_pi(1, 2)
    if isinstance(entry, Rational):
        return [(Fraction(entry.p, entry.q), ZERO)]
    if isinstance(entry, Add):
        return [phasor for term in entry.args for phasor in _phasors(term)]
    if isinstance(entry, Mul):
        first, others = map(_phasors, entry.as_two_terms())
        return [(v * w, a + b) for v, a in first for w, b in others]
    if isinstance(entry, cos | sin):
        angle = _angle(entry.args[0]) - (quarter_turn if isinstance(entry, sin) else ZERO)
        return [(half, angle), (half, -angle)]
    if isinstance(entry, exp):
        return [(Fraction(1), _angle(entry.args[0] / I))]
    if entry == I:
        return [(Fraction(1), quarter_turn)]
    if entry == sqrt(2):
        return [(Fraction(1), Angle.of_pi(sign, 4)) for sign in (1, -1)]
    raise ValueError(f"{entry} is not a sum of phases with rational weights")


def _angle(linear: Expr) -> Angle:
    return Angle.total(
        (Angle.of_pi(1) if unit == pi else Angle.parameter(unit.name)) * Fraction(weight.p, weight.q)
        for unit, weight in linear.expand().as_coefficients_dict().items()
    )
