"""The conditions of Qiskit's `IfElseOp`, to and from ours."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, QuantumCircuit
from qiskit.circuit.classical import expr, types

from rewrite.formats.qasm import values
from rewrite.formats.qasm.values import Test, Value, Wires
from rewrite.formats.qiskit_objects.angles import Unreadable
from rules import conditions
from rules.conditions import Condition
from rules.errors import InputError

_SIGNS = {
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
    "BIT_NOT": "~",
    "LOGIC_NOT": "!",
}
_JOINS = {"and": expr.logic_and, "or": expr.logic_or, "xor": expr.bit_xor}


def read_condition(condition: Any, places: Mapping[Clbit, int]) -> Condition:
    try:
        if isinstance(condition, tuple):
            target, value = condition
            wanted = bool(value) if isinstance(target, Clbit) else value
            return values.as_condition(values.combine(_wires(target, places), "==", int(wanted), 3))
        return values.as_condition(_value(condition, places))
    except (InputError, KeyError, RecursionError):
        raise Unreadable from None


def _wires(target: Any, places: Mapping[Clbit, int]) -> Wires:
    if not isinstance(target, Clbit | ClassicalRegister):
        raise Unreadable
    return Wires(False, [places[bit] for bit in ([target] if isinstance(target, Clbit) else target)])


def _value(node: Any, places: Mapping[Clbit, int]) -> Value:
    if isinstance(node, expr.Var):
        return _wires(node.var, places)
    if isinstance(node, expr.Value) and node.type.kind in (types.Bool, types.Uint):
        return int(node.value)
    if isinstance(node, expr.Cast) and node.type.kind is types.Bool:
        return Test(values.as_condition(_value(node.operand, places)))
    if isinstance(node, expr.Cast) and node.type.kind is types.Uint:
        return values.convert(_value(node.operand, places), "uint", node.type.width)
    if isinstance(node, expr.Unary):
        return values.call(_SIGNS[node.op.name], [_value(node.operand, places)], 3)
    if isinstance(node, expr.Binary):
        return values.combine(_value(node.left, places), _SIGNS[node.op.name], _value(node.right, places), 3)
    if isinstance(node, expr.Index):
        bits = values.as_wires(_value(node.target, places), quantum=False).indices
        return Wires(False, [dict(enumerate(bits))[values.as_integer(_value(node.index, places))]])
    raise Unreadable


class ConditionWriter:
    """Writes the plain pair of a bit or register and a value where it can, since every backend takes that."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self._clbits = list(circuit.clbits)
        places = {bit: place for place, bit in enumerate(self._clbits)}
        self._in_order = {tuple(places[bit] for bit in register): register for register in circuit.cregs}
        self._orders = {tuple(sorted(order)): order for order in self._in_order}

    def condition(self, test: Condition, scope: QuantumCircuit) -> Any:
        """The registers that the result reads are added to `scope`, the circuit that will hold it."""
        return (self._pair(test[1], test[2], scope) if test[0] == "equals" else None) or self._expression(
            test, scope
        )

    def _register(self, order: Sequence[int], scope: QuantumCircuit) -> ClassicalRegister:
        register = self._in_order[tuple(order)]
        if not scope.has_register(register):
            scope.add_register(register)
        return register

    def _pair(self, bits: tuple[int, ...], value: int, scope: QuantumCircuit) -> tuple[Any, int] | None:
        if not bits or value >> len(bits):
            return None
        if bits not in self._orders:
            return (self._clbits[bits[0]], bool(value)) if len(bits) == 1 else None
        digits = {bit: value >> place & 1 for place, bit in enumerate(bits)}
        order = self._orders[bits]
        return self._register(order, scope), sum(digits[bit] << place for place, bit in enumerate(order))

    def _expression(self, test: Condition, scope: QuantumCircuit) -> Any:
        operator, *operands = test
        if operator == "not":
            return expr.logic_not(self._expression(operands[0], scope))
        if operator in _JOINS:
            return reduce(_JOINS[operator], [self._expression(operand, scope) for operand in operands])
        bits, value = operands
        if not bits or value >> len(bits):
            return expr.lift(conditions.holds(test, {}))
        if operator == "below" and bits in self._in_order:
            return expr.less(self._register(bits, scope), value)
        if operator == "equals" and len(bits) > 1 and (pair := self._pair(bits, value, scope)):
            return expr.equal(*pair)
        lifted = [expr.lift(self._clbits[bit]) for bit in bits]
        agree = [bit if value >> place & 1 else expr.logic_not(bit) for place, bit in enumerate(lifted)]
        if operator == "equals":
            return reduce(expr.logic_and, agree)
        # A smaller number agrees on the high bits, and then has a 0 where the value has a 1.
        ones = [place for place in range(len(bits)) if value >> place & 1]
        cases = [reduce(expr.logic_and, agree[place + 1 :], expr.logic_not(lifted[place])) for place in ones]
        return reduce(expr.logic_or, cases)
