"""Clifford conjugation: a rotation about a Pauli moves through a Clifford and changes its axis.

    C·R_P(k) = R_Q(k)·C  where Q = C·P·C†      R_−Q(k) = R_Q(−k)

RZ through X and through a control are left out, since other families state them.
"""

from rules.rule import Rule, parse_rules

# The first letter of an axis is on qubit a, the second on b.
_ROTATION_ABOUT = {
    "X": "rx({}) a",
    "Y": "ry({}) a",
    "Z": "rz({}) a",
    "IX": "rx({}) b",
    "IZ": "rz({}) b",
    "XX": "rxx({}) a,b",
    "YY": "ryy({}) a,b",
    "ZZ": "rzz({}) a,b",
    "ZX": "rzx({}) a,b",
    "XZ": "rzx({}) b,a",
}

# For each Clifford C, some axes P with C·P·C†.
_IMAGES = {
    "h a": {"X": "Z", "Y": "-Y", "Z": "X", "ZZ": "XZ", "XZ": "ZZ", "XX": "ZX", "ZX": "XX"},
    "s a": {"X": "Y", "Y": "-X", "Z": "Z"},
    "x a": {"X": "X", "Y": "-Y", "ZZ": "-ZZ"},
    "cx a,b": {
        "X": "XX",
        "XX": "X",
        "IX": "IX",
        "IZ": "ZZ",
        "ZZ": "IZ",
        "ZX": "ZX",
        "YY": "-XZ",
        "XZ": "-YY",
    },
}


def _line(clifford: str, axis: str, image: str) -> str:
    before = _ROTATION_ABOUT[axis].format("k")
    after = _ROTATION_ABOUT[image.removeprefix("-")].format("-k" if image.startswith("-") else "k")
    return f"{clifford.split()[0]}_conjugates_{axis.lower()}: {before}; {clifford} => {clifford}; {after}"


def rules() -> list[Rule]:
    return parse_rules(
        "clifford_conjugation",
        *(_line(clifford, *pair) for clifford, images in _IMAGES.items() for pair in images.items()),
    )
