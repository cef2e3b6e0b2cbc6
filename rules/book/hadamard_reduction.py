"""Hadamard reduction: fewer Hadamards leave longer stretches in which rotations merge.

With S = RZ(π/2), and the same again with S and S† exchanged:

    H·S·H = S†·H·S†      (H⊗H)·CX(a,b)·(H⊗H) = CX(b,a)      H·S†·CX·S·H = S·CX·S†  (on the target)

These are the rules of Nam, Ross, Su, Childs and Maslov. `cz_symmetry` removes no Hadamard, but moves a
pair to the other qubit, where it may cancel.
"""

from rules.rule import Rule, parse_rules

_S, _SDG = "rz(pi/2)", "rz(-pi/2)"


def rules() -> list[Rule]:
    lines = [
        "h_flips_cx: h a; h b; cx a,b; h a; h b => cx b,a",
        "cz_symmetry: h b; cx a,b; h b => h a; cx b,a; h a",
    ]
    for name, turn, back in (("s", _S, _SDG), ("sdg", _SDG, _S)):
        lines += [
            f"h_{name}_h: h a; {turn} a; h a <=> {back} a; h a; {back} a",
            f"h_{name}_around_target: h b; {turn} b; cx a,b; {back} b; h b => {back} b; cx a,b; {turn} b",
        ]
    return parse_rules("hadamard_reduction", *lines)
