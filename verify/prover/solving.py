"""Put an obligation to z3."""

import math
from typing import Literal, NamedTuple

import z3

from rules.angle import Angle
from verify.prover.obligation import Obligation


class Verdict(NamedTuple):
    """`counterexample` gives radians for each angle variable, when the status is refuted."""

    status: Literal["proved", "refuted", "unknown"]
    detail: str = ""
    counterexample: dict[str, float] | None = None


def solve(obligation: Obligation, seconds: float) -> Verdict:
    context = z3.Context()
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set(timeout=max(1, round(1000 * seconds)))
    # The hypotheses go first and alone, because from a contradiction any claim would follow.
    solver.from_string(obligation.hypotheses)
    if (answer := solver.check()) == z3.unsat:
        return Verdict("unknown", "the hypotheses contradict each other, so the obligation proves nothing")
    if answer == z3.sat:
        solver.reset()
        solver.from_string(str(obligation))
        answer = solver.check()
    if answer == z3.unknown:
        return Verdict("unknown", f"z3 gave no answer within {seconds:g} s ({solver.reason_unknown()})")
    if answer == z3.unsat:
        return Verdict("proved")

    def value(function: str, angle: Angle) -> float:
        found = solver.model().eval(z3.Real(f"{function}({angle})", context), model_completion=True)
        return float(found.as_decimal(17).rstrip("?"))

    angles = {name: (Angle.parameter(name) * unit, unit) for name, unit in obligation.units.items()}
    radians = {
        name: math.atan2(value("sin", a), value("cos", a)) / unit for name, (a, unit) in angles.items()
    }
    return Verdict("refuted", "z3 found values at which the claim fails", radians)
