"""Tests on classical bits, as the nested tuples that the `detail` of an `if` wall holds.

    ("equals", bits, value)    the bits, the first being least significant, spell the value
    ("below", bits, value)     they spell a smaller number
    ("not", test)    ("and", test, ...)    ("or", test, ...)    ("xor", test, test)

Bits are flat clbit indices. Build conditions with the functions here, which give the usual spellings of
one test the same tuple: `c == 2`, `c[1] && !c[0]` and `!(c != 2)` are all ("equals", (0, 1), 2).
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from rules.circuit import NONE, Circuit, Wall

Condition: TypeAlias = tuple[Any, ...]

ALWAYS: Condition = ("equals", (), 0)
NEVER: Condition = ("equals", (), 1)


def equals(bits: Sequence[int], value: int) -> Condition:
    """`bits` are distinct. Every value that they cannot spell becomes the least such value."""
    if not 0 <= value < 1 << len(bits):
        return ("equals", tuple(sorted(bits)), 1 << len(bits))
    return _spelling({bit: value >> place & 1 for place, bit in enumerate(bits)})


def below(bits: Sequence[int], value: int) -> Condition:
    if not 0 < value < 1 << len(bits):
        return ALWAYS if value > 0 else NEVER
    return equals(bits, 0) if value == 1 else ("below", tuple(bits), value)


def compare(bits: Sequence[int], operator: str, value: int) -> Condition:
    """`bits operator value`, for one of == != < <= > >=."""
    if operator in ("==", "!="):
        test = equals(bits, value)
    else:
        test = below(bits, value + 1 if operator in ("<=", ">") else value)
    return negation(test) if operator in ("!=", ">", ">=") else test


def negation(test: Condition) -> Condition:
    if test[0] == "not":
        return test[1]
    if test[0] == "equals" and len(test[1]) <= 1 and test[2] <= 1:
        return ("equals", test[1], 1 - test[2])
    return ("not", test)


def both(first: Condition, second: Condition) -> Condition:
    wanted: dict[int, int] = {}
    others = []
    for test in (*_parts("and", first), *_parts("and", second)):
        if test[0] != "equals":
            others.append(test)
            continue
        _, bits, value = test
        digits = [(bit, value >> place & 1) for place, bit in enumerate(bits)]
        if value >> len(bits) or any(wanted.setdefault(bit, digit) != digit for bit, digit in digits):
            return NEVER
    return _joined("and", [*others, _spelling(wanted)] if wanted or not others else others)


def either(first: Condition, second: Condition) -> Condition:
    if ALWAYS in (first, second):
        return ALWAYS
    parts = [test for test in (*_parts("or", first), *_parts("or", second)) if test != NEVER]
    return _joined("or", parts or [NEVER])


def differ(first: Condition, second: Condition) -> Condition:
    for constant, other in ((first, second), (second, first)):
        if constant in (ALWAYS, NEVER):
            return other if constant == NEVER else negation(other)
    return ("xor", *sorted((first, second), key=repr))


def holds(condition: Condition, bits: Mapping[int, int]) -> bool:
    """Whether the test passes. A bit that `bits` lacks was never written and reads 0."""
    operator, *operands = condition
    if operator in ("equals", "below"):
        number = sum(bits.get(bit, 0) << place for place, bit in enumerate(operands[0]))
        return number == operands[1] if operator == "equals" else number < operands[1]
    passed = sum(holds(operand, bits) for operand in operands)
    return {"not": passed == 0, "and": passed == len(operands), "or": passed > 0, "xor": passed == 1}[
        operator
    ]


def tested_bits(condition: Condition) -> set[int]:
    if condition[0] in ("equals", "below"):
        return set(condition[1])
    return set().union(*map(tested_bits, condition[1:]))


def conditional(condition: Condition, blocks: Sequence[Circuit]) -> Wall:
    """The wall that runs `blocks[0]` if the test passes, and otherwise `blocks[1]` if there is one.

    A negated test becomes the plain one with its blocks exchanged, and an else that does nothing is dropped.
    """
    then = blocks[0]
    otherwise = blocks[1] if len(blocks) > 1 else Circuit(then.num_qubits, then.rows[:0])
    if condition[0] == "not":
        condition, then, otherwise = condition[1], otherwise, then
    kept = (then, otherwise) if len(otherwise) or otherwise.phase else (then,)
    qubits: set[int] = set()
    clbits = tested_bits(condition)
    for block in kept:
        qubits.update(np.unique(block.qubits).tolist())
        for wall in block.walls_in_order():
            qubits.update(wall.qubits)
            clbits.update(wall.clbits)
    return Wall("if", tuple(sorted(qubits - {NONE})), tuple(sorted(clbits)), detail=condition, blocks=kept)


def condition_of(wall: Wall) -> Condition:
    if wall.name != "if" or not isinstance(wall.detail, tuple):
        raise TypeError(f"a {wall.name} wall has no condition")
    return wall.detail


def _spelling(digits: Mapping[int, int]) -> Condition:
    bits = tuple(sorted(digits))
    return ("equals", bits, sum(digits[bit] << place for place, bit in enumerate(bits)))


def _parts(operator: str, test: Condition) -> tuple[Condition, ...]:
    return test[1:] if test[0] == operator else (test,)


def _joined(operator: str, tests: Sequence[Condition]) -> Condition:
    distinct = sorted(set(tests), key=repr)
    return distinct[0] if len(distinct) == 1 else (operator, *distinct)
