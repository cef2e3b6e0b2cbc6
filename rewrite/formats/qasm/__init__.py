"""OpenQASM 2 and 3, in and out."""

from rewrite.formats.qasm.reader import parse_qasm, read_qasm
from rewrite.formats.qasm.writer import qasm_text

__all__ = ["parse_qasm", "qasm_text", "read_qasm"]
