"""What the checker answers: a proof, or an exception that says how far it got."""

from dataclasses import dataclass

from rules.angle import ZERO, Angle


class NotProved(Exception):
    """The checker could not show the claim, which may still be true."""


@dataclass(frozen=True)
class Equality:
    """first = exp(i·`phase`)·second, to within `error` in operator norm. `phase` is 0 unless asked for."""

    error: float = 0.0
    phase: Angle = ZERO
