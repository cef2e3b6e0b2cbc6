"""One generated SMT-LIB file for each rule and checker lemma."""
