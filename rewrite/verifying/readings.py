"""The layouts that two programs imply, when none are given. They only propose: a verdict names its own."""

from collections.abc import Sequence
from typing import TypeAlias

from rewrite.formats.program import Program
from rules.circuit import circuit_of
from rules.device import Layout, Layouts
from rules.errors import InputError
from verify.derivation import Step, follow
from verify.equality import Terms
from verify.routing import Route
from verify.verdict import NotProved

# Where each qubit of the first program starts and ends in the second.
Reading: TypeAlias = tuple[Layout, Layout]


def readings(first: Program, second: Program, steps: Sequence[Step | Route]) -> list[Reading]:
    """At least one, the likeliest first. `steps` are a certificate's."""
    width = first.circuit.num_qubits
    in_place = Layouts.in_place(width)
    ours, theirs, found = first.layouts or in_place, second.layouts, []
    if theirs is None:
        # The second may be the first after a tool that drops layouts, or what the first was placed from.
        found.append(in_place.logical)
        if ours.num_logical == width == second.circuit.num_qubits:
            found.append(_relative(ours, in_place))
    elif ours.logical == theirs.logical:
        found.append(in_place.logical)
    else:
        if ours.num_logical == theirs.num_logical == width:
            found.append(_relative(ours, theirs))
        elif (moves := _moves(width, steps)) and ours.then(moves).logical == theirs.logical:
            found.append(moves.logical)
        # Qiskit's transpiler records layouts from its own input, and not from the start of the chain.
        if second.origin is not None and theirs.num_logical == width:
            found.append(theirs.logical)
        if not found:
            raise InputError(
                f"the second circuit has layouts for {theirs.num_logical} qubits, and the first has {width}; "
                "give the layouts, the report or the certificate of the step between them"
            )
    return list(dict.fromkeys(found))


def _relative(ours: Layouts, theirs: Layouts) -> Reading:
    start, end = (
        tuple(q for _, q in sorted(zip(*pair, strict=True)))
        for pair in zip(ours.logical, theirs.logical, strict=True)
    )
    return start, end


def _moves(width: int, steps: Sequence[Step | Route]) -> Layouts | None:
    """Where the routes alone take the qubits. That does not depend on the rows at which they swap."""
    routes = [Route(step.start, step.swaps * (0, 1, 1)) for step in steps if isinstance(step, Route)]
    try:
        return follow(circuit_of(width, []), routes, Terms()).layouts
    except NotProved:
        return None
