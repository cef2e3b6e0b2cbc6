"""What a user can ask of the optimizer, checked once for the command line and the Python API alike."""

import math
from dataclasses import dataclass
from typing import get_args

from rewrite.choices import Effort, Objective
from rewrite.targets.gate_set import GateSet
from rules.errors import InputError
from rules.rule import Rule

MAX_TOLERANCE = 0.01


@dataclass(frozen=True)
class Options:
    """`gates` is None for a set like the input's. `user_rules` are proved already."""

    gates: GateSet | None = None
    objective: Objective = "two-qubit"
    effort: Effort = "normal"
    seed: int = 0
    tolerance: float = 0.0
    time_limit: float | None = None
    jobs: int | None = None
    user_rules: tuple[Rule, ...] = ()
    keeps_phase: bool = False

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("objective", self.objective, Objective),
            ("effort", self.effort, Effort),
        ):
            if value not in get_args(choices):
                raise InputError(f"the {name} must be one of {', '.join(get_args(choices))}, not {value!r}")
        check_tolerance(self.tolerance)
        if not isinstance(self.seed, int) or not 0 <= self.seed < 2**63:
            raise InputError(f"the seed must be a whole number from 0 to 2^63 − 1, not {self.seed!r}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit must be a positive number of seconds, not {self.time_limit!r}")
        if self.jobs is not None and (not isinstance(self.jobs, int) or self.jobs < 1):
            raise InputError(f"the number of jobs must be a whole number from 1 up, not {self.jobs!r}")


def check_tolerance(tolerance: float) -> None:
    if not 0 <= tolerance <= MAX_TOLERANCE:
        raise InputError(f"the tolerance must be from 0 to {MAX_TOLERANCE} radians, not {tolerance!r}")


def proved_rules(path: str) -> tuple[tuple[Rule, ...], list[str]]:
    """The rules of a user's file that z3 proves, and a message for each of the others."""
    from rewrite.proving import prove_rules

    results = prove_rules(path)
    left_out = [
        f"rule {r.name} is not used, as it is {r.status}: {r.detail}" for r in results if r.status != "proved"
    ]
    return tuple(r.rule for r in results if r.status == "proved" and r.rule), left_out
