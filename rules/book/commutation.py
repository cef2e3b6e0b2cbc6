"""Commutation: A·B = B·A when, on each qubit they share, both are diagonal in Z or both in X.

    diagonal in Z:  RZ,  CCZ,  the control of CX,  the target of H·CX·H
    diagonal in X:  the target of CX,  the control of H·CX·H

Gates that share no qubit always commute, and CCZ is the same in any order of its qubits. Two rotations
on one qubit are left out, since they merge.
"""

from itertools import combinations_with_replacement, permutations

from rules.rule import Rule, parse_rules

# Each core gate twice, with no qubit or variable in common.
_APART = {
    "h": ("h a", "h d"),
    "x": ("x a", "x d"),
    "rz": ("rz(j) a", "rz(k) d"),
    "cx": ("cx a,b", "cx d,e"),
    "ccz": ("ccz a,b,c", "ccz d,e,f"),
}


def _commute(name: str, first: str, second: str, *, own_reverse: bool = False) -> str:
    return f"{name}: {first}; {second} {'=>' if own_reverse else '<=>'} {second}; {first}"


def rules() -> list[Rule]:
    return parse_rules(
        "commutation",
        _commute("rz_through_control", "rz(k) a", "cx a,b"),
        _commute("rz_through_cz", "rz(k) b", "h b; cx a,b; h b"),
        _commute("cx_shared_control", "cx a,b", "cx a,c", own_reverse=True),
        _commute("cx_shared_target", "cx a,c", "cx b,c", own_reverse=True),
        _commute("target_through_turned_control", "cx a,b", "h b; cx b,c; h b"),
        _commute("control_through_cz", "cx b,c", "h b; cx a,b; h b"),
        *(_commute(f"rz_through_ccz_{qubit}", f"rz(k) {qubit}", "ccz a,b,c") for qubit in "abc"),
        *(_commute(f"control_through_ccz_{qubit}", f"cx {qubit},d", "ccz a,b,c") for qubit in "abc"),
        _commute("ccz_one_shared", "ccz a,b,c", "ccz a,d,e", own_reverse=True),
        _commute("ccz_two_shared", "ccz a,b,c", "ccz a,b,d", own_reverse=True),
        *(
            f"ccz_as_{''.join(order)}: ccz a,b,c => ccz {','.join(order)}"
            for order in permutations("abc")
            if order != tuple("abc")
        ),
        *(
            _commute(f"disjoint_{one}_{other}", _APART[one][0], _APART[other][1], own_reverse=one == other)
            for one, other in combinations_with_replacement(_APART, 2)
        ),
    )
