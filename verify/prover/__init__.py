"""The prover: a rule or lemma becomes an SMT-LIB script, which z3 finds unsatisfiable if it is true."""
