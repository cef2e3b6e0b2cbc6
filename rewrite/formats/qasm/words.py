"""The words that each version of OpenQASM reserves, and the gates that its standard library has."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


KEYWORDS = {
    2: _words("OPENQASM include qreg creg gate opaque measure reset barrier if pi π"),
    3: _words(
        "OPENQASM include qreg creg gate measure reset barrier if else pi π defcalgrammar def cal defcal "
        "extern box let break continue end return for while in switch case default pragma input output const "
        "readonly mutable qubit bool bit int uint float angle complex array void duration stretch inv pow "
        "ctrl negctrl durationof delay true false im"
    ),
}

# We read these as names where a file declares them, but other readers do not, so we never write them.
BUILT_IN = {
    2: _words("U CX sin cos tan exp ln sqrt asin acos atan"),
    3: _words(
        "U gphase tau τ euler ℇ sin cos tan exp log sqrt arcsin arccos arctan ceiling floor mod popcount "
        "rotl rotr sizeof real imag opaque nop"
    ),
}

STANDARD_INCLUDE = {2: "qelib1.inc", 3: "stdgates.inc"}
STANDARD_GATES = {
    2: _words("u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3"),
    3: _words(
        "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase cphase id "
        "u1 u2 u3"
    ),
}
# Many readers of OpenQASM 2 know these without a definition.
EXTENDED_GATES = _words(
    "u0 u p sx sxdg swap cswap crx cry cp csx cu rxx rzz rccx rc3x c3x c3sqrtx c4x ccz delay"
)
