"""A quantum circuit optimizer that proves every result equal to its input."""
