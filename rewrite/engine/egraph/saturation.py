"""Run egglog on lists of basic gates, and read the e-graph back as a graph whose paths are circuits."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib import import_module
from importlib.machinery import ExtensionFileLoader, PathFinder
from importlib.util import LazyLoader, find_spec, module_from_spec
from typing import Any, TypeAlias

from rules.circuit import NONE
from rules.egglog import constructor, egglog_program, list_text, number_text
from rules.gates import CX, GATES, RZ, H, X
from rules.rule import Rule

# A letter is (kind, qubit, second qubit or NONE, the number that stands for its angle or 0).
Letter: TypeAlias = tuple[int, int, int, Fraction | int]
Word: TypeAlias = tuple[Letter, ...]
EMPTY = 0
_KINDS = (H, X, RZ, CX)


@dataclass(frozen=True)
class Graph:
    """`nodes[c]` holds the e-nodes of class c: a first letter, and the class of what follows it.

    Class EMPTY holds the empty circuit, and `roots[k]` the k-th word. Each other class lists first an
    e-node that starts a shortest word, and that leads to a class with a lower number.
    """

    nodes: list[list[tuple[Letter, int]]]
    roots: list[int]

    @property
    def size(self) -> int:
        return sum(map(len, self.nodes))


class Saturator:
    """One egglog instance with its rules loaded, which is far dearer to make than to reuse."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._egraph = _bindings().EGraph()
        self._run(egglog_program(rules, [GATES[kind] for kind in _KINDS]))
        self._step = self._egraph.parse_program("(run 1) (print-size)")

    def saturated(self, words: Sequence[Word], iterations: int, max_nodes: int) -> Graph:
        """Stops early when no rule adds anything, or once there are more than `max_nodes` e-nodes."""
        self._run("(push) (End)" + "".join(list_text([*map(_arguments, word)]) for word in words))
        try:
            for _ in range(iterations):
                ran, counted = self._egraph.run_program(*self._step)
                if not ran.report.updated or sum(size for _, size in counted.sizes) > max_nodes:
                    break
            return self._graph(words)
        finally:
            self._run("(pop)")

    def _run(self, program: str) -> None:
        self._egraph.run_program(*self._egraph.parse_program(program))

    def _graph(self, words: Sequence[Word]) -> Graph:
        tables = self._egraph.freeze().functions
        integer, number = cache(self._egraph.value_to_i64), cache(self._number)
        found: dict[Any, list[tuple[Letter, Any]]] = {}
        for kind in _KINDS:
            for row in tables[constructor(GATES[kind].name)].rows:
                *arguments, rest = row.inputs
                letter: Letter = (
                    (RZ, integer(arguments[1]), NONE, number(arguments[0]))
                    if kind == RZ
                    else (kind, integer(arguments[0]), integer(arguments[1]) if kind == CX else NONE, 0)
                )
                found.setdefault(rest, []).append((letter, row.output))
        # Classes are numbered outward from the empty circuit, so that nothing depends on egglog's order.
        order = [tables["End"].rows[0].output]
        index, before = {order[0]: EMPTY}, {}
        nodes: list[list[tuple[Letter, int]]] = [[]]
        for place, rest in enumerate(order):
            for letter, whole in sorted(found.get(rest, ()), key=lambda node: node[0]):
                known = before[letter, place] = index.setdefault(whole, len(order))
                if known == len(order):
                    order.append(whole)
                    nodes.append([])
                nodes[known].append((letter, place))
        roots = []
        for word in words:
            place = EMPTY
            for letter in reversed(word):
                place = before[letter, place]
            roots.append(place)
        return Graph(nodes, roots)

    def _number(self, value: Any) -> Fraction:
        return Fraction(self._egraph.value_to_bigrat(value))


def _arguments(letter: Letter) -> tuple[str, ...]:
    kind, first, second, number = letter
    if kind == RZ:
        return "rz", number_text(number), str(first)
    return ("cx", str(first), str(second)) if kind == CX else (GATES[kind].name, str(first))


@cache
def _bindings() -> Any:
    """egglog's compiled core. The package around it takes half a second to import, and is not needed.

    The core can be loaded only once, so it is registered under a package that loads when someone uses it.
    """
    name = "egglog.bindings"
    outer = None if "egglog" in sys.modules else find_spec("egglog")
    inner = outer and PathFinder.find_spec(name, outer.submodule_search_locations)
    if not (outer and outer.loader and inner and isinstance(inner.loader, ExtensionFileLoader)):
        return import_module(name)
    core = sys.modules[name] = module_from_spec(inner)
    inner.loader.exec_module(core)
    outer.loader = LazyLoader(outer.loader)
    package = sys.modules["egglog"] = module_from_spec(outer)
    vars(package)["bindings"] = core
    outer.loader.exec_module(package)
    return core
