"""The text of one file, without its comments, and the lines that messages point to."""

import re

from rewrite.formats.text import clean
from rules.errors import InputError

_COMMENT_OR_STRING = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|\"[^\"\n]*\"|'[^'\n]*'", re.DOTALL)
# The declarations, which tell the versions apart, come before the gates.
_OPENING_CHARACTERS = 200_000
_SIGN_OF_VERSION_3 = re.compile(
    r"stdgates\.inc|@|\$[0-9]|=\s*measure\b|\)\s*\{\s*\}\s*else\b|"
    r"(?:\A|[;}])\s*(?:(?:qubit|bit)\s*(?:\[|\s\w+\s*[;=])|(?:input|const)\s+(?:float|angle|u?int)\b|gphase\s*\()"
)


class Source:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        # Joining two files leaves a byte-order mark in the middle.
        self.text = clean(text).replace("\ufeff", " ")
        if "//" in self.text or "/*" in self.text:
            self.text = _COMMENT_OR_STRING.sub(self._blank_comment, self.text)

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, cause: str, offset: int) -> InputError:
        return InputError(cause, self.name, self.line(offset))

    def apparent_version(self) -> int:
        """The version of a text that has no header."""
        return 3 if _SIGN_OF_VERSION_3.search(self.text, 0, _OPENING_CHARACTERS) else 2

    def _blank_comment(self, found: re.Match[str]) -> str:
        text = found[0]
        if text.startswith("/*") and not text[2:].endswith("*/"):
            raise self.error("this comment is never closed", found.start())
        return " " + "\n" * text.count("\n") if text.startswith("/") else text
