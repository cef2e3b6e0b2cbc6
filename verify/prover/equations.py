"""Prove a rule for all angles: L = R if it is exact, else L·R† is a scalar."""

import math
from fractions import Fraction

import numpy as np

from rules.angle import ZERO, Angle
from rules.matrices import numeric_unitary
from rules.rule import Rule
from rules.steps import Step
from verify.prover.obligation import Obligation, Script, adjoint, corner, diagonal
from verify.prover.solving import Verdict, solve
from verify.prover.trigonometry import TooHard

MAX_COARSE = 64
# Far above what rounding can add up to in the longest rule.
VISIBLE_GAP = 1e-9


def obligation_of(rule: Rule) -> Obligation:
    """The names are ours alone. What has no small polynomial becomes a variable, which claims more."""
    angles = [angle for step in rule.left + rule.right for angle in step.angles]
    radians = _stand_ins([angle.rest for angle in angles], "r", None)
    turns = _stand_ins([Fraction(1, 2), Fraction(1), *(angle.pi for angle in angles)], "p", Angle.of_pi(1))
    multiples = {}
    for place, name in enumerate(rule.variables):
        weights = [weight for angle in angles for symbol, weight in angle.terms if symbol.name == name]
        multiples[name] = _stand_ins(weights, f"v{place}_", Angle.parameter(f"v{place}"))

    def general(angle: Angle) -> Angle:
        terms = (multiples[symbol.name][weight] for symbol, weight in angle.terms)
        return Angle.total((radians[angle.rest], turns[angle.pi], *terms))

    script = Script()
    left, right = (
        script.circuit([Step(s.gate, tuple(map(general, s.angles)), s.qubits) for s in side], rule.qubits)
        for side in (rule.left, rule.right)
    )
    if rule.exact:
        return script.claim((left, right))
    quotient = script.product(left, adjoint(right))
    return script.claim((quotient, diagonal(corner(quotient), 1 << len(rule.qubits))))


def _stand_ins(weights: list[Fraction], prefix: str, unit: Angle | None) -> dict[Fraction, Angle]:
    """For each weight a linear form that is weight·unit at some value of its variables.

    Coarse fractions of the unit stay as they are. The others keep their sums and small multiples.
    """
    forms, common = {Fraction(0): ZERO}, 1
    for weight in sorted(weights, key=lambda w: (w.denominator, abs(w))):
        finer = math.lcm(common, weight.denominator)
        if unit and finer <= MAX_COARSE and abs(weight) <= MAX_COARSE:
            forms, common = forms | {weight: unit * weight, -weight: unit * -weight}, finer
    for size in sorted(set(map(abs, weights)) - set(forms)):
        related = [form + forms[size - known] for known, form in forms.items() if size - known in forms]
        related += [
            form * (size / known) for known, form in forms.items() if known and size / known in range(9)
        ]
        forms[size] = related[0] if related else Angle.parameter(f"{prefix}{len(forms)}")
        forms[-size] = -forms[size]
    return forms


def prove_rule(rule: Rule, seconds: float) -> Verdict:
    """Only the solver proves. A refutation stands only if the rule as written fails in floating point."""
    try:
        verdict = solve(obligation_of(rule), seconds)
    except TooHard as reason:
        verdict = Verdict("unknown", f"the rule is too large to prove: {reason}")
    if verdict.status == "proved":
        return verdict
    found = [(verdict.counterexample or {}).get(f"v{place}", 0.0) for place in range(len(rule.variables))]
    for point in (found, *np.random.default_rng(0).uniform(-7, 7, (8, len(found))).tolist()):
        radians = {name: round(value, 6) for name, value in zip(rule.variables, point, strict=True)}
        if difference := _difference(rule, radians):
            place = ", ".join(f"{name} = {value}" for name, value in radians.items())
            return Verdict("refuted", f"at {place} (radians) {difference}" if place else difference, radians)
    if verdict.status == "refuted":
        return Verdict(
            "unknown", "the sides agree within rounding, but not provably; is a decimal meant as π?"
        )
    return verdict


def _difference(rule: Rule, radians: dict[str, float]) -> str | None:
    values = {name: Angle.of_float(value) for name, value in radians.items()}
    left, right = (numeric_unitary(side, rule.qubits, values) for side in (rule.left, rule.right))
    phase = np.angle(np.vdot(right, left))
    if (gap := np.linalg.norm(left - np.exp(1j * phase) * right, 2)) > VISIBLE_GAP:
        return f"the sides differ by {gap:.3g} in norm"
    if rule.exact and abs(phase) > VISIBLE_GAP:
        return f"the right side lacks a global phase of {phase:.6g}"
    return None
