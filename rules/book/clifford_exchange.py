"""Clifford exchange: other ways to write a few Clifford gates. Few of them gain by themselves.

    CX(a,b) and CX(b,c) commute up to a CX(a,c), which commutes with both      CX(a,b)·CX(b,a)·CX(a,b) = SWAP
    (H⊗H)·CX(a,b) = CX(b,a)·(H⊗H), with the Hadamards on either side
    CX(a,b)·S_b·CX(a,b) = CZ·(S⊗S)

Each form shows other parities on its wires, and so gives rotations other places to stand.
"""

from rules.rule import Rule, parse_rules


def rules() -> list[Rule]:
    return parse_rules(
        "clifford_exchange",
        "cx_chain_forward: cx a,b; cx b,c <=> cx b,c; cx a,b; cx a,c",
        "cx_chain_backward: cx b,c; cx a,b <=> cx a,b; cx b,c; cx a,c",
        "cx_fan_out_by_control: cx a,b; cx a,c => cx b,c; cx a,b; cx b,c",
        "cx_fan_in_by_target: cx b,c; cx a,c => cx a,b; cx b,c; cx a,b",
        "cx_pair_turned: cx a,b; cx a,b => cx b,a; cx b,a",
        "swap_turned: cx a,b; cx b,a; cx a,b => cx b,a; cx a,b; cx b,a",
        "h_pair_through_cx: h a; h b; cx a,b <=> cx b,a; h a; h b",
        "h_across_cx: h a; cx a,b; h b <=> h b; cx b,a; h a",
        "xx_symmetry: h a; cx a,b; h a => h b; cx b,a; h b",
        "cz_from_s: cx a,b; rz(pi/2) b; cx a,b => rz(pi/2) a; rz(pi/2) b; h b; cx a,b; h b",
        "cz_from_sdg: cx a,b; rz(-pi/2) b; cx a,b => rz(-pi/2) a; rz(-pi/2) b; h b; cx a,b; h b",
    )
