"""The facts that the equivalence checker rests on. R_P(t) is cos(t/2)·I − i·sin(t/2)·P.

The lemmas on rotations are identities in arbitrary 2×2 matrices, each with a right side that vanishes
in the case that the checker uses. docs/rules.md carries them to any number of qubits.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import product

from rules.angle import Angle
from rules.rule import parse_rules
from rules.steps import parse_steps
from verify.prover.obligation import Matrix, Script, adjoint, diagonal, identity, on_qubits

# C; P; C† is the matrix C†·P·C.
GATE_LEMMAS = parse_rules(
    "lemma",
    "exact lemma_h_on_x: h a; x a; h a => z a",
    "exact lemma_h_on_z: h a; z a; h a => x a",
    "exact lemma_x_on_x: x a; x a; x a => x a",
    "exact lemma_x_on_z: x a; z a; x a => z a; gphase(pi)",
    "exact lemma_s_on_x: s a; x a; sdg a => z a; x a; gphase(3*pi/2)",
    "exact lemma_s_on_z: s a; z a; sdg a => z a",
    "exact lemma_cx_on_control_x: cx a,b; x a; cx a,b => x a; x b",
    "exact lemma_cx_on_control_z: cx a,b; z a; cx a,b => z a",
    "exact lemma_cx_on_target_x: cx a,b; x b; cx a,b => x b",
    "exact lemma_cx_on_target_z: cx a,b; z b; cx a,b => z a; z b",
    "exact lemma_rz_of_zero: rz(0) a =>",
    "exact lemma_rz_quarter_turn: rz(t) a; s a; gphase(-pi/4) => rz(t+pi/2) a",
)

Equations = list[tuple[Matrix, Matrix]]
_A, _B, _HALF, _ALL = (
    Angle.parameter("a"),
    Angle.parameter("b"),
    Fraction(1, 2),
    [(0, 0), (0, 1), (1, 0), (1, 1)],
)


def _gates(s: Script, text: str) -> Matrix:
    return s.circuit(parse_steps(text), "a")


def _cos(s: Script, angle: Angle, sign: int = 1) -> Matrix:
    """(e^(i·angle/2) ± e^(−i·angle/2))/2 times I, which is cos(angle/2), or i·sin(angle/2) for sign −1."""
    return diagonal(s.constant({(0, 0): [(_HALF, angle * _HALF), (sign * _HALF, angle * -_HALF)]}), 2)


def _minus_i_sin(s: Script, angle: Angle) -> Matrix:
    return _cos(s, -angle, sign=-1)


def _rotation(s: Script, axis: Matrix, angle: Angle) -> Matrix:
    return s.sum(_cos(s, angle), s.product(_minus_i_sin(s, angle), axis))


def _negated(matrix: Matrix) -> Matrix:
    return {key: f"(- {term})" for key, term in matrix.items()}


def _bracket(s: Script, p: Matrix, c: Matrix, q: Matrix) -> Matrix:
    return s.sum(s.product(p, c), _negated(s.product(c, q)))


def _pauli_law(s: Script, commuted: bool) -> Equations:
    paulis = {(x, z): _gates(s, "z a;" * z + "x a;" * x) for x, z in _ALL}
    equations = []
    for ((x, z), p), ((u, w), q) in product(paulis.items(), repeat=2):
        other, sign = (s.product(q, p), z * u + x * w) if commuted else (paulis[x ^ u, z ^ w], z * u)
        equations.append((s.product(p, q), _negated(other) if sign % 2 else other))
    return equations


def _tensor_step(s: Script) -> Equations:
    def tensor(high: Matrix, low: Matrix) -> Matrix:
        return s.product(on_qubits(high, [1], 2), on_qubits(low, [0], 2))

    a, b, c, d = (s.unknown(name, _ALL) for name in "ABCD")
    return [(s.product(tensor(a, b), tensor(c, d)), tensor(s.product(a, c), s.product(b, d)))]


def _rotation_moves(s: Script) -> Equations:
    p, c, q = (s.unknown(name, _ALL) for name in "PCQ")
    moved = _bracket(s, _rotation(s, p, _A), c, _rotation(s, q, _A))
    return [(moved, s.product(_minus_i_sin(s, _A), _bracket(s, p, c, q)))]


def _rotations_swap(s: Script) -> Equations:
    p, q = (s.unknown(name, _ALL) for name in "PQ")
    swapped = _bracket(s, first := _rotation(s, p, _A), _rotation(s, q, _B), first)
    return [(swapped, s.product(_minus_i_sin(s, _A), _minus_i_sin(s, _B), _bracket(s, p, q, p)))]


def _rotations_merge(s: Script, sign: int) -> Equations:
    p = s.unknown("P", _ALL)
    both = s.product(_rotation(s, p, _A), _rotation(s, p if sign > 0 else _negated(p), _B))
    excess = s.sum(s.product(p, p), _negated(identity(2)))
    remainder = s.product(_minus_i_sin(s, _A), _minus_i_sin(s, _B * sign), excess)
    return [(both, s.sum(_rotation(s, p, _A + _B * sign), remainder))]


def _rz_is_rotation(s: Script) -> Equations:
    return [(_gates(s, "rz(a) a"), _rotation(s, _gates(s, "z a"), _A))]


def _h_is_sum(s: Script) -> Equations:
    root_half = _cos(s, Angle.of_pi(1, 2))
    return [(_gates(s, "h a"), s.product(root_half, s.sum(_gates(s, "x a"), _gates(s, "z a"))))]


def _span(s: Script, places: list[tuple[int, int]], x_angles: list[str]) -> Equations:
    m, terms = s.unknown("M", places), []
    for basis in (_gates(s, f"rx({b}) a; rz({a}) a") for a in ("0", "pi") for b in x_angles):
        inner = s.product(adjoint(basis), m)
        halves = ({(0, 0, part): t for (r, c, part), t in inner.items() if r == c == k} for k in (0, 1))
        terms.append(s.product(diagonal(s.sum(*halves), 2), basis))
    return [(s.sum(m, m), s.sum(*terms))]


MATRIX_LEMMAS: dict[str, tuple[str, Callable[[Script], Equations]]] = {
    "lemma_pauli_product": (
        "X^x Z^z X^u Z^w = (-1)^(zu) X^(x+u) Z^(z+w)",
        partial(_pauli_law, commuted=False),
    ),
    "lemma_pauli_commutation": (
        "P Q = (-1)^(zu+xw) Q P, for P = X^x Z^z and Q = X^u Z^w",
        partial(_pauli_law, commuted=True),
    ),
    "lemma_tensor_step": ("kron(A,B) kron(C,D) = kron(AC,BD)", _tensor_step),
    "lemma_rotation_moves": ("R_P(a) C - C R_Q(a) = -i sin(a/2) (PC - CQ)", _rotation_moves),
    "lemma_rotations_swap": ("R_P(a) R_Q(b) - R_Q(b) R_P(a) = -sin(a/2) sin(b/2) (PQ - QP)", _rotations_swap),
    "lemma_equal_rotations_merge": (
        "R_P(a) R_P(b) = R_P(a+b) - sin(a/2) sin(b/2) (PP - I)",
        partial(_rotations_merge, sign=1),
    ),
    "lemma_opposite_rotations_merge": (
        "R_P(a) R_-P(b) = R_P(a-b) + sin(a/2) sin(b/2) (PP - I)",
        partial(_rotations_merge, sign=-1),
    ),
    "lemma_rz_is_rotation": ("rz(a) = R_Z(a)", _rz_is_rotation),
    "lemma_h_is_sum": ("h = (X + Z)/sqrt(2)", _h_is_sum),
    "lemma_wall_spans_all": (
        "2M = sum of tr(B* M) B over B = rz(a) rx(b), with a and b each 0 or pi",
        partial(_span, places=_ALL, x_angles=["0", "pi"]),
    ),
    "lemma_wall_spans_diagonal": (
        "2M = sum of tr(B* M) B over B = rz(0) and rz(pi), for diagonal M",
        partial(_span, places=[(0, 0), (1, 1)], x_angles=["0"]),
    ),
}
