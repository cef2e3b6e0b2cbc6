"""NOT propagation: move an X along until it meets another.

H·X = Z·H      RZ(k)·X = X·RZ(−k)      CX·X_control = X_control·X_target·CX      CX·X_target = X_target·CX
"""

from rules.rule import Rule, parse_rules


def rules() -> list[Rule]:
    return parse_rules(
        "not_propagation",
        "x_through_h: x a; h a <=> h a; rz(pi) a",
        "x_back_through_h: h a; x a <=> rz(pi) a; h a",
        "x_through_rz: x a; rz(k) a => rz(-k) a; x a",
        "x_back_through_rz: rz(k) a; x a => x a; rz(-k) a",
        "x_through_control: x a; cx a,b <=> cx a,b; x a; x b",
        "x_back_through_control: cx a,b; x a <=> x a; x b; cx a,b",
        "x_through_target: x b; cx a,b <=> cx a,b; x b",
        "z_through_target: rz(pi) b; cx a,b <=> cx a,b; rz(pi) a; rz(pi) b",
        "x_through_ccz: x a; ccz a,b,c <=> ccz a,b,c; x a; h c; cx b,c; h c",
    )
