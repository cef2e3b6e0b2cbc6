import json
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from shutil import copytree

import pytest

import rewrite
from rewrite.formats.qiskit_objects import from_qiskit
from rewrite.pulses import choosing
from rewrite.pulses.options import PulseOptions
from rewrite.pulses.running import run_pulses
from tests.rewrite.pulses.test_pulse import HEAD, sample

ASKED = {"device": "line:4", "effort": "fast"}


def query(folder, statement, *values):
    with closing(sqlite3.connect(Path(folder, "pulses.sqlite"), isolation_level=None)) as connection:
        return connection.execute(statement, values).fetchall()


def measured():
    circuit = sample()
    circuit.barrier()
    circuit.cx(1, 2)
    circuit.measure_all()
    return circuit


@pytest.fixture(scope="module")
def cold(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    return folder, rewrite.pulse(measured(), **ASKED, cache=folder)


@pytest.fixture
def library(cold, tmp_path):
    return copytree(cold[0], tmp_path / "library")


def test_a_warm_library_spares_the_search_and_gives_the_same(cold, library, monkeypatch):
    monkeypatch.delattr(choosing, "planned_rivals")
    schedule, report = rewrite.pulse(measured(), **ASKED, cache=library)
    assert schedule == cold[1].schedule
    differing = {key for key, value in cold[1].report.items() if report[key] != value}
    assert differing == {"grouping_from_library", "pulses", "stages"}
    assert report["grouping_from_library"]


@pytest.mark.parametrize(
    "other",
    [{"seed": 1}, {"device": "line:5"}, {"max_qubits": 2}, {"patterns": "all"}, {"as_routed": True}],
    ids=str,
)
def test_other_options_get_a_search_of_their_own(library, other):
    report = rewrite.pulse(measured(), **ASKED | other, cache=library).report
    assert (report["grouping_from_library"], report["proof"]["refused"]) == (False, [])
    assert query(library, "SELECT count(*) FROM groupings") == [(2,)]


def last_gates(data):
    return data["placing"][-1]["gates"]


def with_gates(data, *gates, angles=()):
    last_gates(data).extend(gates)
    data["placing"][-1]["angles"].extend(angles)
    data["groups"].append([len(gates), 0])


def with_parameters(data):
    place = len(data["placing"][-1]["angles"])
    angles = [[["0", "0", [sign, "a"]]] for sign in ("1", "-1")]
    with_gates(data, ["rz", 0, place], ["rz", 0, place + 1], angles=angles)


@pytest.mark.parametrize(
    ("forge", "cause"),
    [
        (lambda data: with_gates(data, ["x", 0]), "do not cancel"),
        (lambda data: last_gates(data).reverse(), "do not cancel"),
        (lambda data: data["placing"][0]["start"].append(4), "other qubits"),
        (lambda data: data["groups"].pop(), "do not cover"),
        (lambda data: data.update(groups=[[len(last_gates(data)), 0]]), "more than 3 qubits"),
        (lambda data: with_gates(data, ["ccx", 0, 1, 2], ["ccx", 0, 1, 2]), "on three qubits"),
        (with_parameters, "parameter a"),
        (lambda data: data["groups"].append([0, 0]), "positive number"),
        (lambda data: data.update(circuit="\x1b[2J"), "line of text"),
        (lambda data: data.clear(), "needs"),
    ],
)
def test_a_forged_grouping_is_refused_and_replaced(cold, library, forge, cause):
    ((honest,),) = query(library, "SELECT grouping FROM groupings")
    forge(data := json.loads(honest))
    text = json.dumps(data)
    query(library, "UPDATE groupings SET grouping = ?, checksum = ?", text, zlib.crc32(text.encode()))
    schedule, report = rewrite.pulse(measured(), **ASKED, cache=library)
    (refusal,) = report["proof"]["refused"]
    assert refusal.startswith("the library's grouping") and cause in refusal
    assert schedule == cold[1].schedule
    assert query(library, "SELECT grouping FROM groupings") == [(honest,)]


@pytest.mark.parametrize("damage", ["checksum = 1", "grouping = NULL", "grouping = 7", "grouping = x'ff'"])
def test_a_damaged_row_is_skipped(library, damage):
    query(library, f"UPDATE groupings SET {damage}")
    report = rewrite.pulse(measured(), **ASKED, cache=library).report
    assert (report["grouping_from_library"], report["proof"]["refused"]) == (False, [])


def test_an_interrupted_search_is_not_kept(library):
    options = PulseOptions(effort="fast", max_qubits=2, cache=str(library))
    run_pulses(from_qiskit(sample()), options, is_interrupted=lambda: True)
    assert query(library, "SELECT count(*) FROM groupings") == [(1,)]


def test_a_rival_that_does_not_check_is_reported(command, monkeypatch):
    honest = choosing.planned_rivals

    def backwards(*arguments):
        return [replace(rival, groups=rival.groups[::-1]) for rival in honest(*arguments)]

    monkeypatch.setattr(choosing, "planned_rivals", backwards)
    Path("a.qasm").write_text(HEAD + "cx q[0],q[1]; cx q[1],q[2];")
    status, _, said = command("pulse a.qasm --as-routed --max-qubits 2 --effort fast")
    assert status == 0 and "warning: the checker refused a result" in said
