"""Where proofs are kept, and the cheap check that a rule has one.

A proof file is written only once its obligation is proved, and its first line is the statement. So an
edited rule no longer matches its file. `rewrite prove` checks the rest of each file.
"""

from pathlib import Path

from rules.rule import Rule

# The package `proofs` is installed beside this one.
DIRECTORY = Path(__file__).parent.parent / "proofs"
SUFFIX = ".smt2"
HOW_TO_REGENERATE = "run `rewrite prove --write`"


class UnprovedRuleError(RuntimeError):
    """A rule of the book has no proof of its present statement."""


def heading(statement: str) -> str:
    return f"; {statement}\n"


def proved(rule: Rule) -> Rule:
    """The rule itself, if its proof is current."""
    path = f"{DIRECTORY}/{rule.name}{SUFFIX}"
    try:
        with open(path, "rb") as file:
            first_line = file.readline()
    except OSError as error:
        cause = f"has no proof ({path}: {error.strerror})"
    else:
        if first_line.rstrip() == heading(str(rule)).rstrip().encode():
            return rule
        cause = f"has changed since {path} was written"
    raise UnprovedRuleError(f"rule {rule.name} {cause}; {HOW_TO_REGENERATE}")
