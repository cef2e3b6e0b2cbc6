"""The whole of `pulse`: place, group, make the pulses, merge, and check."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

from rewrite.counts import count
from rewrite.formats.pulse_model import model_of
from rewrite.options import Setting
from rewrite.pulses.choosing import choose_grouping
from rewrite.pulses.grouping import Grouping, single_gates
from rewrite.pulses.library import Library, Pulse, Wanted
from rewrite.pulses.options import FINEST_ERROR, PulseOptions
from rewrite.pulses.placing import Placed, by_sabre, without_measurements
from rewrite.pulses.store import Store
from rewrite.reports import FORMAT, layout_fields, stage_record
from rules.circuit import Circuit
from rules.device import Edge
from rules.errors import InputError
from rules.pulses import Entry, Model, Schedule
from synth.pulses.estimates import pace_of
from synth.pulses.groups import Group, by_depth, rows_of
from synth.pulses.merging import merges, timing_of
from verify.pulses import check_schedule
from verify.verdict import NotProved

_TRIES = {"fast": 1, "normal": 2, "high": 6}
# The depth of the groups of AccQOC that PAQOC's fidelity is set against.
_BASELINE_DEPTH = 3


@dataclass(frozen=True)
class Pulsed:
    """`circuit` is what the schedule plays, entry by entry."""

    schedule: Schedule
    model: Model
    edges: frozenset[Edge] | None
    circuit: Circuit
    report: dict[str, Any]


# Each group's pulse, and the order of the qubits that it is played on.
_Played: TypeAlias = dict[Group, tuple[Pulse, tuple[int, ...]]]


def compile_pulses(
    circuit: Circuit, options: PulseOptions, store: Store, setting: Setting | None = None
) -> Pulsed:
    """Raises InputError for what no schedule can hold, and NotProved if the result does not check."""
    setting, device = setting or Setting(), options.device
    model, edges = model_of(device), frozenset(device.edges) if device else None
    gates, measurements = without_measurements(circuit)
    if names := sorted({name for row in gates.angles for angle in row for name in angle.parameters()}):
        raise InputError(
            f"the parameter {names[0]} needs a value before there can be pulses; --mine needs none"
        )
    seconds: dict[str, float] = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        setting.progress(name, 0.0)
        started = time.perf_counter()
        yield
        seconds[name] = time.perf_counter() - started

    with stage("grouping"):
        given = Placed.given(gates)
        routed = by_sabre(given, device, options.seed)
        choice = choose_grouping(given, routed, options, pace_of(model), store, setting)
    grouping, proof = choice.grouping, choice.proof
    fidelity = _fidelity_for(len(grouping.groups), routed.circuit, options)
    library = Library(model, edges, store, fidelity, _TRIES[options.effort], options.seed, setting.workers)
    library.progress = lambda share: setting.progress("pulses", share)
    played: _Played = {}
    with stage("pulses"):
        rounds = _rounds(grouping, library, played, options)
        history = [next(rounds)]
    with stage("merging"):
        while options.method == "paqoc" and not setting.is_interrupted() and (found := next(rounds, None)):
            history.append(found)
    with stage("check"):
        groups, _ = history[-1]
        if groups is not grouping.groups:
            proof = grouping.placed.in_order(rows_of(groups))
        start, end = proof.layouts.logical
        pulses, entries = _timed(groups, played)
        reads = tuple((end[qubit], bit) for qubit, bit in measurements)
        schedule = Schedule(model.dt, pulses, entries, start, end, reads)
        bounds = accumulate((len(group.rows) for group in groups), initial=0)
        fidelities = check_schedule(schedule, model, edges, proof.circuit, list(pairwise(bounds)))
        if (lowest := min(fidelities, default=1.0)) < fidelity:
            raise NotProved(f"a pulse integrates to the fidelity {lowest}, below {fidelity}")
    after = count(proof.circuit)
    report = {
        "format": FORMAT,
        "method": options.method,
        **({"device": device.name} if device else {}),
        "effort": options.effort,
        "seed": options.seed,
        "circuit": grouping.placed.how,
        "grouping_from_library": choice.is_from_library,
        "before": count(routed.circuit)._asdict(),
        "after": after._asdict(),
        "latency": schedule.latency,
        "esp": math.prod(min(one, 1.0) for one in fidelities),
        "latency_by_round": [latency for _, latency in history],
        "proof": {"status": "proved", "error_bound": proof.error, "refused": choice.refusals},
        "pulse_check": {"status": "numerical", "asked": fidelity, "lowest_fidelity": lowest},
        "pulses": {
            "played": len(entries),
            "distinct": len(pulses),
            "made": library.made,
            "warm_starts": library.warm_starts,
        },
        "patterns": grouping.patterns,
        **layout_fields(start, end),
        "stages": [stage_record(name, spent, after) for name, spent in seconds.items()],
        "hints": [],
    }
    return Pulsed(schedule, model, edges, proof.circuit, report)


def _rounds(
    grouping: Grouping, library: Library, played: _Played, options: PulseOptions
) -> Iterator[tuple[list[Group], float]]:
    """The groups and their latency, as given and after each round of merging. Pulses go into `played`."""

    def real_lengths(groups: Sequence[Group]) -> list[float]:
        wanted = [Wanted(one.qubits, grouping.weigher.unitary(one), grouping.estimate(one)) for one in groups]
        played.update(zip(groups, library.pulses(wanted), strict=True))
        return [played[group][0].duration for group in groups]

    # With all patterns, compile time comes first, so a merge must promise more.
    least_gain = library.model.dt + grouping.pace.local * (options.patterns == "all")
    return merges(
        grouping.groups, real_lengths, grouping.estimate, options.max_qubits, options.top_k, least_gain
    )


def _fidelity_for(pulses: int, routed: Circuit, options: PulseOptions) -> float:
    """PAQOC's is raised until its pulses may have half the error of AccQOC's on several qubits, in all.

    A pulse's error is about half of what is allowed, on average, so this keeps the ESP above that baseline's.
    """
    if options.method != "paqoc":
        return options.fidelity
    groups = by_depth(single_gates(routed), options.max_qubits, _BASELINE_DEPTH)
    baseline = sum(len(group.qubits) > 1 for group in groups)
    allowed, halvings = 1 - options.fidelity, 0
    while 2 * pulses > baseline << halvings and allowed / 2 ** (halvings + 1) >= FINEST_ERROR:
        halvings += 1
    return 1 - allowed / 2**halvings if halvings else options.fidelity


def _timed(groups: list[Group], played: _Played) -> tuple[dict[str, dict[str, Any]], tuple[Entry, ...]]:
    """Each pulse starts as soon as its qubits are free."""
    names: dict[Pulse, str] = {}
    steps = [played[group][0].amplitudes.shape[1] for group in groups]
    starts, entries = timing_of(groups, steps).starts, []
    for group, start in zip(groups, starts, strict=True):
        pulse, qubits = played[group]
        entries.append(Entry(names.setdefault(pulse, f"p{len(names)}"), qubits, int(start)))
    pulses = {
        name: {
            channel.name: row for channel, row in zip(pulse.system.channels, pulse.amplitudes, strict=True)
        }
        for pulse, name in names.items()
    }
    return pulses, tuple(entries)
