"""The trusted part: the prover of rules, the equivalence checker and certificates."""
