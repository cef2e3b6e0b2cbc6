"""`rewrite optimize`."""

import json
from typing import Annotated, Any

from typer import Argument, Option

from rewrite.choices import Effort, Objective
from rewrite.commands.console import gentle_interrupts, notice_of_compiling, progress_bar, say, table
from rules.errors import InputError


def optimize(
    circuit: Annotated[str, Argument(metavar="IN", help="An OpenQASM 2 or 3 file, or - for standard input.")],
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="Where the result goes.")] = "-",
    gates: Annotated[
        str | None,
        Option(metavar="LIST", help="As h,x,rz,cx or clifford+t. By default, a set like the input's."),
    ] = None,
    objective: Annotated[Objective, Option(help="What to make smallest.")] = "two-qubit",
    effort: Annotated[Effort, Option(help="How hard to search.")] = "normal",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for all of it, proof included.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same bytes.")] = 0,
    tolerance: Annotated[
        float, Option(metavar="E", help="An angle this near a multiple of π counts as that multiple.")
    ] = 0.0,
    rules: Annotated[
        str | None, Option(metavar="FILE", help="Your own rules; the proved ones are used.")
    ] = None,
    qasm: Annotated[
        int | None, Option(min=2, max=3, metavar="2|3", help="The version to write. By default, the input's.")
    ] = None,
    report: Annotated[str | None, Option(metavar="FILE", help="Write a JSON report.")] = None,
    certificate: Annotated[
        str | None, Option(metavar="FILE", help="Write what `rewrite verify` needs.")
    ] = None,
) -> None:
    """Make a circuit smaller, and prove the result equal to it.

    \b
    Example:
      rewrite optimize adder.qasm -o smaller.qasm --gates h,x,rz,cx --objective gates
    """
    from rewrite.formats.certificate import certificate_text
    from rewrite.formats.qasm import qasm_text, read_qasm
    from rewrite.formats.text import check_writable, display_name, write_files
    from rewrite.options import Options
    from rewrite.pipeline import Watcher, optimize_circuit
    from rewrite.report import certificate_of, report_of
    from rewrite.targets.gate_set import GateSet

    gate_set = None if gates is None else GateSet.parse(gates)
    options = Options(gate_set, objective, effort, seed, tolerance, time_limit)
    for path in filter(None, (output, report, certificate)):
        check_writable(path)
    program = read_qasm(circuit)
    version = qasm or program.version
    with notice_of_compiling(), gentle_interrupts() as is_interrupted, progress_bar() as progress:
        try:
            watcher = Watcher(progress, is_interrupted)
            outcome = optimize_circuit(program.circuit, options, keeps_phase=version == 3, watcher=watcher)
        except InputError as error:
            raise InputError(error.cause, display_name(circuit)) from None
    summary = report_of(outcome, options, program.reading_error)
    files = {output: qasm_text(program.with_circuit(outcome.circuit), version)}
    if report:
        files[report] = json.dumps(summary, indent=2) + "\n"
    if certificate:
        files[certificate] = certificate_text(certificate_of(outcome, options))
    write_files(files)
    _show(summary)


def _show(report: dict[str, Any]) -> None:
    rows: list[list[object]] = [[",".join(report["gates"]), "before", "after", ""]]
    for key, label in (("total", "gates"), ("two_qubit", "two-qubit"), ("t", "T"), ("depth", "depth")):
        before, after = report["before"][key], report["after"][key]
        rows.append(
            [label, before, after, f"{after / before - 1:+.0%}" if before and before != after else ""]
        )
    say(table(rows))
    proof = report["proof"]
    for refusal in proof["refused"]:
        say(f"warning: the checker refused a result, so the last proved circuit is kept ({refusal})")
    bound = f"to within {proof['error_bound']:.1e}" if proof["error_bound"] else "exactly"
    say(f"Proved equal to the input, {bound}. Stopped because {report['stopped']}.")
    for hint in report["hints"]:
        say(f"hint: {hint}")
