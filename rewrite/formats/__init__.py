"""Readers and writers: OpenQASM text and Qiskit objects."""
