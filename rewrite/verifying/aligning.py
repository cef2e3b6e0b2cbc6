"""Put two circuits on the same qubits, so that "equal under these layouts" becomes plain "equal"."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from rewrite.formats.program import Program
from rules.circuit import NONE, Circuit, Operation, circuit_of
from rules.device import Layout, Layouts, completed
from rules.errors import InputError
from synth.routing.swaps import swaps_between


@dataclass(frozen=True)
class Aligned:
    """In both circuits, qubit k starts and ends as logical qubit k. Those from `num_logical` up are ancillas.

    In the second circuit as it was given, qubit k starts on `starts[k]` and ends on `ends[k]`.
    """

    first: Circuit
    second: Circuit
    num_logical: int
    starts: Layout
    ends: Layout

    @property
    def ancillas(self) -> range:
        return range(self.num_logical, self.second.num_qubits)

    @property
    def is_moved(self) -> bool:
        return not self.starts == self.ends == tuple(range(self.second.num_qubits))


def align(
    first: Program, second: Program, initial: Sequence[int] | None, final: Sequence[int] | None
) -> Aligned:
    """Without an initial layout qubits start in order, and without a final one they end where they began."""
    logical, width = first.circuit.num_qubits, second.circuit.num_qubits
    if logical > width:
        raise InputError(
            f"the first circuit has {logical} qubits and the second only {width}; "
            "if the extra ones are ancillas, give the wider circuit second"
        )
    if initial is None and final is None:
        initial, final = _carried(first, second)
    placed = tuple(range(logical)) if initial is None else _checked(initial, "initial", logical, width)
    starts = completed(placed, width)
    label = np.append(np.argsort(starts), NONE).astype(np.int32)
    ends = completed(placed if final is None else _checked(final, "final", logical, width), width)
    swaps = [Operation("swap", pair) for pair in swaps_between(starts, ends)]
    moved = second.circuit if starts == tuple(range(width)) else second.circuit.moved(label)
    return Aligned(
        replace(first.circuit, num_qubits=width),
        moved.then(circuit_of(width, swaps)) if swaps else moved,
        logical,
        starts,
        ends,
    )


def _carried(first: Program, second: Program) -> tuple[Layout | None, Layout | None]:
    """The layouts of the second relative to the first, from those that they carry."""
    ours, theirs = first.layouts or Layouts.in_place(first.circuit.num_qubits), second.layouts
    # Two circuits that carry the same layouts are on the same physical qubits already.
    if theirs is None or ours.logical == theirs.logical:
        return None, None
    if not ours.num_logical == theirs.num_logical == first.circuit.num_qubits:
        raise InputError(
            f"the second circuit was transpiled from {theirs.num_logical} qubits, and the first has "
            f"{first.circuit.num_qubits}; give an initial layout, or the report, to say how they correspond"
        )
    start, end = (
        tuple(q for _, q in sorted(zip(*pair, strict=True)))
        for pair in zip(ours.logical, theirs.logical, strict=True)
    )
    return start, end


def _checked(layout: Sequence[int], which: str, logical: int, width: int) -> Layout:
    """Entries for the ancillas may follow those of the logical qubits, as Qiskit lists them."""
    if not isinstance(layout, Sequence | np.ndarray):
        raise InputError(f"the {which} layout must be a list of qubit numbers, not a {type(layout).__name__}")
    if len(layout) not in (logical, width):
        raise InputError(
            f"the {which} layout has {len(layout)} entries, and the first circuit has {logical} qubits"
        )
    seen: set[int] = set()
    for entry in layout:
        if not isinstance(entry, Integral) or isinstance(entry, bool) or not 0 <= int(entry) < width:
            raise InputError(
                f"the {which} layout names qubit {entry!r}, and the second circuit has 0 to {width - 1}"
            )
        if entry in seen:
            raise InputError(f"the {which} layout names qubit {entry} twice")
        seen.add(entry)
    return tuple(map(int, layout[:logical]))
