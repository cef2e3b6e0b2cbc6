import pytest

from rules.errors import InputError
from rules.rule_file import MAX_RULES, parse_rule_file

GOOD = "one: h a; h a =>"


def test_comments_blank_lines_and_the_format_line_are_skipped():
    text = f"# é\n\nformat 1 # first\n  // aside\n\t{GOOD} # why: =>\n \r\ntwo:\u00a0s a; s a => z a // end"
    assert [str(rule) for rule in parse_rule_file(text)] == [GOOD, "two: s a; s a => z a"]


def test_a_rule_may_be_called_format():
    assert parse_rule_file("format : x a; x a =>")[0].name == "format"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("# nothing\n", None, "no rules"),
        ("\nformat 2\nsome later syntax", 2, "has format 2, and this release reads format 1"),
        ("format one", 1, "format number"),
        (f"{GOOD}\nformat 1", 2, "must come first"),
        (f"{GOOD}\n\n# again\n{GOOD}", 4, "already defined on line 1"),
        (f"{GOOD}\n\ntwo: h a => h b", 3, "rule two: qubit b is unbound"),
        ("wide: ccz a,b,c; ccz d,e,f; h g =>", 1, "7 qubits, and the limit is 6"),
        ("long: " + "h a;" * 102 + "=>", 1, "102 gates, and the limit is 100"),
        ("huge: " + "h a;" * 1000 + "=>", 1, "2,000 characters"),
        ("deep: rz(" + "(" * 900 + "1" + ")" * 900 + ") a =>", 1, "cannot read"),
        ("code: rz(__import__('os').getpid()) a =>", 1, "cannot read"),
        ("".join(f"r{k}: id a =>\n" for k in range(MAX_RULES + 1)), MAX_RULES + 1, "1,000 rules"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_gives_the_file_the_line_and_the_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_rule_file(text, "my.rules")
    assert (caught.value.file, caught.value.line) == ("my.rules", line)
