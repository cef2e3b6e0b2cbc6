"""Cancellation: every core gate but the rotation is its own inverse.

H·H = X·X = CX·CX = CCZ·CCZ = I      CX(b,c)·CX(a,b)·CX(b,c) = CX(a,b)·CX(a,c)
"""

from itertools import permutations

from rules.rule import Rule, parse_rules


def rules() -> list[Rule]:
    return parse_rules(
        "cancellation",
        "cancel_h: h a; h a =>",
        "cancel_x: x a; x a =>",
        "cancel_cx: cx a,b; cx a,b =>",
        "cancel_cx_around_target: cx b,c; cx a,b; cx b,c => cx a,b; cx a,c",
        "cancel_cx_around_control: cx a,b; cx b,c; cx a,b => cx b,c; cx a,c",
        *(
            f"cancel_ccz_{''.join(order)}: ccz a,b,c; ccz {','.join(order)} =>"
            for order in permutations("abc")
        ),
    )
