"""Equality saturation in egglog, on convex windows of a circuit."""

from rewrite.engine.egraph.stage import saturate

__all__ = ["saturate"]
