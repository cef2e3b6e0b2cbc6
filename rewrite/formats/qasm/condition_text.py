"""Conditions as each version of OpenQASM can state them."""

from collections.abc import Sequence

from rewrite.formats.program import Register
from rules import conditions
from rules.conditions import Condition
from rules.errors import InputError

# OpenQASM 2 only compares a whole register with a number; any other test lists the numbers that pass.
MAX_LISTED_BITS = 8
_SIGNS = {"and": " && ", "or": " || ", "xor": " != "}


class ClassicalBits:
    def __init__(self, registers: Sequence[Register]) -> None:
        self._places = [(register, index) for register in registers for index in range(register.size)]

    def label(self, bit: int) -> str:
        register, index = self._places[bit]
        return register.name if register.scalar else f"{register.name}[{index}]"

    def test(self, condition: Condition) -> str:
        """An expression of OpenQASM 3, in a form that Qiskit loads if there is one."""
        operator, *operands = condition
        if operator == "not":
            return f"!({self.test(operands[0])})"
        if operator in _SIGNS:
            return _SIGNS[operator].join(f"({self.test(operand)})" for operand in operands)
        bits, value = operands
        if not bits:
            return "true" if conditions.holds(condition, {}) else "false"
        register = self._register_of(bits)
        if operator == "equals" and len(bits) == 1 and value <= 1 and (register.size > 1 or register.scalar):
            return ("" if value else "!") + self.label(bits[0])
        sign = "==" if operator == "equals" else "<"
        if any(self._places[bit][0] is not register for bit in bits):
            return self._across_registers(condition)
        indices = [self._places[bit][1] for bit in bits]
        if indices == list(range(register.size)):
            return f"{register.name} {sign} {value}"
        return f"{register.name}[{{{', '.join(map(str, indices))}}}] {sign} {value}"

    def guards(self, condition: Condition) -> tuple[list[str], range]:
        """The ifs of OpenQASM 2 of which one passes when `condition` does, and the bits that they read."""
        bits = sorted(conditions.tested_bits(condition))
        if not bits:
            return [""] if conditions.holds(condition, {}) else [], range(0)
        register, index = self._places[bits[0]]
        whole = range(bits[0] - index, bits[0] - index + register.size)
        if condition[:2] == ("equals", tuple(whole)):
            passing = [condition[2]]
        elif bits[-1] in whole and register.size <= MAX_LISTED_BITS:
            passing = [
                value
                for value in range(1 << register.size)
                if conditions.holds(condition, {bit: value >> place & 1 for place, bit in enumerate(whole)})
            ]
        else:
            raise InputError(
                f"OpenQASM 2 cannot state the condition {self.test(condition)}; write OpenQASM 3"
            )
        return [f"if({register.name}=={value}) " for value in passing], whole

    def _register_of(self, bits: Sequence[int]) -> Register:
        return self._places[bits[0]][0]

    def _across_registers(self, condition: Condition) -> str:
        operator, bits, value = condition
        if value >> len(bits):
            return "true" if operator == "below" else "false"
        agree = [("" if value >> place & 1 else "!") + self.label(bit) for place, bit in enumerate(bits)]
        if operator == "equals":
            return " && ".join(agree)
        # A smaller number agrees on the high bits, and then has a 0 where the value has a 1.
        ones = [place for place in range(len(bits)) if value >> place & 1]
        return " || ".join(f"({' && '.join(['!' + agree[place], *agree[place + 1 :]])})" for place in ones)
