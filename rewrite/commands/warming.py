"""Tiny jobs that make each group of kernels compile. As a program, it takes the names of groups."""

import sys
from collections.abc import Sequence


def compile_groups(names: Sequence[str]) -> None:
    for name in names:
        {"passes": _passes, "search": _search, "weaving": _weaving, "rewiring": _rewiring}[name]()


def _passes() -> None:
    """With the translation and the checker."""
    from rewrite.optimizing.pipeline import optimize_circuit
    from rewrite.options import Options
    from rewrite.targets.gate_set import GateSet
    from rules.circuit import Operation, circuit_of

    gates = [Operation("ccz", (0, 1, 2)), *[Operation("h", (0,)), Operation("t", (0,))] * 4]
    optimize_circuit(circuit_of(3, gates), Options(GateSet(("u", "cx")), effort="fast", keeps_phase=True))


def _search() -> None:
    import numpy as np

    from rewrite.engine.annealing.cycles import Recipe, anneal
    from rewrite.engine.pieces import reordered
    from rewrite.engine.t_count.cubic import few_toffolis
    from rewrite.engine.t_count.todd import reduce_parities
    from rewrite.engine.tape import Tape
    from rules.circuit import Operation, circuit_of
    from rules.device import ALL_JOINED

    circuit = reordered(circuit_of(2, [Operation("cx", (0, 1))]), 0)
    anneal(Tape.of(circuit), ALL_JOINED, Recipe(1.0, 0.0), 1, 0)
    few_toffolis(np.arange(1, 8), 3, 1, 0)
    reduce_parities(np.arange(1, 8), 3, 0, 1)


def _weaving() -> None:
    import numpy as np

    from synth.pauli.task import Recipe, Task
    from synth.pauli.weaving import weave

    weave(Task(np.array([[1, 1], [2, 3]], np.uint8)), Recipe())


def _rewiring() -> None:
    from rules.device import ALL_JOINED
    from synth.pauli.network import X, Z, network_of
    from synth.pauli.rewiring import polished

    polished(network_of([(0, 1, Z, X)] * 2), 2, ALL_JOINED, 1000, 0, lambda: False, keeps_depth=False)


if __name__ == "__main__":
    compile_groups(sys.argv[1:])
