"""Rotation merging: an RZ puts a phase on the parity that its qubit holds, wherever that is.

RZ(j)·RZ(k) = RZ(j+k)      RZ(0) = I      RZ(2π) = −I      CX(a,b)·RZ_b(k)·CX(a,b) = CX(b,a)·RZ_a(k)·CX(b,a)
"""

from rules.rule import Rule, parse_rules


def rules() -> list[Rule]:
    return parse_rules(
        "rotation_merging",
        "merge_rz: rz(j) a; rz(k) a => rz(j+k) a",
        "drop_zero_rz: rz(0) a =>",
        "drop_full_turn: rz(2*pi) a =>",
        "rz_through_parity: rz(j) b; cx a,b; rz(k) b; cx a,b <=> cx a,b; rz(k) b; cx a,b; rz(j) b",
        "merge_rz_across_parity: rz(j) b; cx a,b; rz(k) b; cx a,b; rz(l) b"
        " => rz(j+l) b; cx a,b; rz(k) b; cx a,b",
        "flip_parity: cx a,b; rz(k) b; cx a,b => cx b,a; rz(k) a; cx b,a",
        "rz_follows_parity: cx a,b; cx b,a; rz(k) a <=> rz(k) b; cx a,b; cx b,a",
    )
