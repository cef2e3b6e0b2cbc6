"""Qiskit circuits, in and out. Importing this imports Qiskit."""

from rewrite.formats.qiskit_objects.angles import rounding_error
from rewrite.formats.qiskit_objects.reading import from_qiskit
from rewrite.formats.qiskit_objects.writing import to_qiskit

__all__ = ["from_qiskit", "rounding_error", "to_qiskit"]
