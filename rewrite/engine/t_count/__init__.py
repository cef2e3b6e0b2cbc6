"""T-count below rotation merging, by identities of phase polynomials. No ancillas are used."""
