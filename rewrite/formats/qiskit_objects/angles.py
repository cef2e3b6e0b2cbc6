"""Exact angles to and from Qiskit's doubles and parameter expressions."""

import cmath
import math
import operator
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import Any

import numpy as np
from qiskit.circuit import Parameter, ParameterExpression

from rewrite.formats.limits import bounded, bounded_total
from rules.angle import PI, Angle, Symbol
from rules.circuit import ARGUMENT, NONE, Circuit
from rules.errors import InputError
from rules.gates import WALL

_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log")} | {
    f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan")
}
_BINARY = {"*": operator.mul, "/": operator.truediv, "**": operator.pow}


class Unreadable(Exception):
    """We have no exact terms for this, so the operation that holds it is carried as it is."""


class AngleReader:
    """`error` adds up, for each use, how far a double is from the shortest decimal that it is read as."""

    def __init__(self) -> None:
        self._known: dict[object, tuple[Angle, float]] = {}
        self.error = 0.0

    def __call__(self, value: Any) -> Angle:
        key: object = value
        if isinstance(value, ParameterExpression):
            # Qiskit's own equality of expressions overlooks small differences.
            key = (str(value), frozenset(parameter.name for parameter in value.parameters))
        elif not isinstance(value, float | Real):
            raise Unreadable
        if key not in self._known:
            angle = _angle_of(value)
            self._known[key] = angle, _change(angle)
        angle, error = self._known[key]
        self.error += error
        return angle


def _angle_of(value: Any) -> Angle:
    if not isinstance(value, ParameterExpression):
        if not math.isfinite(value):
            raise InputError(f"an angle of the circuit is {value}, not a finite number")
        return Angle.of_float(float(value))
    if isinstance(value, Parameter):
        return Angle.parameter(value.name)
    # Where all but one of its parameters have cancelled, sympify may return any of them. So each
    # reading is tried at a point against the expression itself.
    point = {
        parameter: 0.2 + 0.618034 * k % 0.6
        for k, parameter in enumerate(sorted(value.parameters, key=str), 1)
    }
    names = {parameter.name: Angle.of_float(number) for parameter, number in point.items()}
    try:
        angle = Angle.parameter(str(value)) if str(value) in names else _from_sympy(value.sympify())
        found, expected = float(angle.substitute(names)), complex(value.bind(point).numeric())
    except (ArithmeticError, ValueError, TypeError, AttributeError, RecursionError, RuntimeError):
        raise Unreadable from None
    if not cmath.isclose(found, expected, rel_tol=1e-9, abs_tol=1e-12):
        raise Unreadable
    return angle


def _from_sympy(node: Any) -> Angle:
    if node.is_Symbol:
        return Angle.parameter(node.name)
    if node.is_Rational:
        return Angle(rest=Fraction(node.p, node.q))
    if node.is_Float:
        return Angle.of_float(float(node))
    parts, function = [_from_sympy(argument) for argument in node.args], type(node).__name__
    if node.is_Add:
        return bounded_total(parts)
    if node.is_Mul:
        # Numbers come first in SymPy's order; taking them last keeps them out of the non-linear symbols.
        ordered = sorted(parts, key=lambda part: part.is_rational)
        return reduce(lambda left, right: bounded(Angle.apply("*", left, right)), ordered)
    if node.is_Pow:
        base, exponent = parts
        is_reciprocal = node.exp == -1
        return bounded(Angle.apply("/", -exponent, base) if is_reciprocal else Angle.apply("**", *parts))
    if function == "Abs":
        return bounded(Angle.apply("sqrt", Angle.apply("*", parts[0], parts[0])))
    if function not in _FUNCTIONS:
        raise Unreadable
    return bounded(Angle.apply(_FUNCTIONS[function], *parts))


def qiskit_value(angle: Angle, parameters: Mapping[str, Parameter]) -> Any:
    """A double, or an expression in `parameters`."""
    constant = float(_constant(angle))
    terms = [
        _symbol_value(symbol, parameters) * float(weight)
        if weight != 1
        else _symbol_value(symbol, parameters)
        for symbol, weight in angle.terms
    ]
    return reduce(operator.add, [*terms, constant] if constant or not terms else terms)


def _symbol_value(symbol: Symbol, parameters: Mapping[str, Parameter]) -> Any:
    if not symbol.arguments:
        return parameters[symbol.name]
    values = [qiskit_value(argument, parameters) for argument in symbol.arguments]
    if symbol.name in _BINARY:
        return _BINARY[symbol.name](*values)
    return values[0] ** 0.5 if symbol.name == "sqrt" else getattr(values[0], symbol.name)()


def within_one_turn(phase: Angle) -> Angle:
    """Qiskit would take off whole turns in doubles, which loses digits."""
    return phase - Angle.of_pi(2 * math.floor((phase.pi + phase.rest / PI) / 2))


def rounding_error(circuit: Circuit) -> float:
    """A bound, in operator norm, on how far `to_qiskit` moves the circuit by rounding angles to doubles.

    No gate moves by more than the sum of the changes of its angles. With parameters, the bound is for angles
    that are linear in them and for values up to 2π in size.
    """
    arguments, counts = np.unique(circuit.rows[circuit.kinds != WALL, ARGUMENT], return_counts=True)
    errors = [
        count * _change(angle)
        for argument, count in zip(arguments.tolist(), counts.tolist(), strict=True)
        if argument != NONE
        for angle in circuit.angles[argument]
    ]
    phase = within_one_turn(circuit.phase)
    errors.append(_change(phase))
    if float(_constant(phase)) >= math.tau:
        errors.append(math.ulp(math.tau))
    for wall in circuit.walls_in_order():
        errors += [*map(rounding_error, wall.blocks), *map(_change, wall.angles)]
    return math.fsum(errors) * (1 + 1e-12)


def product_error(time: Angle, time_error: float, weights: Iterable[Angle], weights_error: float) -> float:
    """How far the products of the time with each weight may be off in all, if these are off by so much."""
    error = weights_error and weights_error * (_size(time) + time_error)
    return error + (time_error and time_error * sum(map(_size, weights)))


def _size(angle: Angle) -> float:
    """At most, if its symbols are up to 2π in size: the range that all bounds on rounding are for."""
    return abs(float(_constant(angle))) + math.tau * sum(abs(weight) for _, weight in angle.terms)


def _constant(angle: Angle) -> Fraction:
    return angle.pi * PI + angle.rest if angle.pi else angle.rest


def _change(angle: Angle) -> float:
    change = _rounding(_constant(angle))
    for symbol, weight in angle.terms:
        change += math.tau * _rounding(weight) + sum(map(_change, symbol.arguments))
    return change


def _rounding(number: Fraction) -> float:
    """Whether the double is taken at its binary value or, as we read it, as its shortest decimal."""
    double = float(number)
    change = max(abs(number - Fraction(double)), abs(number - Fraction(repr(double))))
    return math.nextafter(float(change), math.inf) if change else 0.0
