import pytest

from rules.errors import InputError
from rules.rule import parse_rule


def test_a_line_gives_its_parts():
    rule = parse_rule("move:  rz(k) top ; cx top , low<=>cx top,low; rz(k) top;", "mine")
    assert (rule.name, rule.family, rule.exact, rule.both_ways) == ("move", "mine", False, True)
    assert (rule.qubits, rule.variables) == (("top", "low"), ("k",))
    assert [str(way) for way in rule.directions()] == [
        "move: rz(k) top; cx top,low => cx top,low; rz(k) top",
        "move_reversed: cx top,low; rz(k) top => rz(k) top; cx top,low",
    ]


def test_a_global_phase_makes_a_rule_exact():
    assert parse_rule("r: x a => rx(pi) a; gphase(pi/2)", "mine").exact


def test_a_matched_angle_may_depend_on_a_variable_bound_elsewhere():
    assert parse_rule("r: rz(-k) a; rz(+k) a =>", "mine").variables == ("k",)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("h a; h a =>", "starts with its name"),
        (": h a => h a", "cannot name a rule"),
        ("two words: h a => h a", "cannot name a rule"),
        ("../up: h a => h a", "cannot name a rule"),
        ("r: h a = h a", "rule r: one => or <=>"),
        ("r: h a => h a => h a", "rule r: one => or <=>"),
        ("r: => h a; h a", "rule r: the left side has no gate"),
        ("r: gphase(0) =>", "rule r: the left side has no gate"),
        ("r: h a; h a <=>", "rule r: the right side has no gate"),
        ("r: h a => h b", "rule r: qubit b is unbound"),
        ("r: h a => rz(k) a", "rule r: variable k is unbound"),
        ("r: rz(j+k) a => rz(j) a; rz(k) a", r"rule r: the angle j\+k on the left side cannot be matched"),
        ("r: x a; rz(k) a <=> rz(-k) a; x a", "rule r: the angle -k on the right side .* write =>"),
        ("r: rz(k) a => rz(k*k) a", "rule r: .* not linear"),
        ("r: rz(k) a => rz(k*pi) a", "rule r: .* not linear"),
        ("r: rz(sin(1)) a =>", "rule r: cannot read"),
        ("r: rz(1/0) a =>", "rule r: division by zero"),
        ("r: rz(1e300) a =>", "rule r: .* more than 128 bits"),
        ("r: cx a,a =>", "rule r: the same qubit"),
        ("r: cx a =>", "rule r: cx takes"),
        ("r: frob a =>", "rule r: gate frob is not defined"),
    ],
)
def test_a_malformed_rule_fails_when_built(line, message):
    with pytest.raises(InputError, match=message):
        parse_rule(line, "mine")
