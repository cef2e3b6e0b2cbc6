"""`rewrite verify`."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rewrite.commands.console import Status, notice_of_compiling
from rules.errors import InputError

_STATUS = {"proved": Status.DONE, "refuted": Status.REFUTED, "unknown": Status.UNKNOWN}


def verify(
    first: Annotated[str, Argument(metavar="A", help="An OpenQASM 2 or 3 file, or - for standard input.")],
    second: Annotated[str, Argument(metavar="B", help="Another. Its extra qubits are ancillas in |0⟩.")],
    certificate: Annotated[
        str | None, Option(metavar="FILE", help="Check these steps from `rewrite optimize`; search for none.")
    ] = None,
    tolerance: Annotated[float, Option(metavar="E", help="How far one angle may be off, in radians.")] = 0.0,
    layout: Annotated[
        str | None,
        Option(metavar="FILE", help="JSON with initial_layout and final_layout, such as a report."),
    ] = None,
    initial_layout: Annotated[
        str | None, Option(metavar="LIST", help="The qubit of B on which each qubit of A starts, as 2,0,1.")
    ] = None,
    final_layout: Annotated[
        str | None, Option(metavar="LIST", help="Where each ends. By default, where it started.")
    ] = None,
    report: Annotated[
        str | None, Option(metavar="FILE", help="Write the verdict and witness as JSON.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same witness.")] = 0,
) -> None:
    """Prove two circuits equal up to a global phase, or show an experiment that tells them apart.

    Exit status: 0 proved, 1 refuted, 3 unknown.

    \b
    Example:
      rewrite verify adder.qasm smaller.qasm
    """
    from rewrite.comparing import compare
    from rewrite.formats.certificate import read_certificate
    from rewrite.formats.layouts import parse_layout_list, parse_layouts
    from rewrite.formats.qasm import read_qasm
    from rewrite.formats.text import STANDARD_STREAM, check_writable, display_name, read_text, write_files
    from rewrite.options import Options

    Options(seed=seed, tolerance=tolerance)
    if [first, second, certificate, layout].count(STANDARD_STREAM) > 1:
        raise InputError("only one of the files can be - (standard input)")
    if report is not None:
        check_writable(report)
    initial, final = (
        (None, None) if layout is None else parse_layouts(read_text(layout), display_name(layout))
    )
    if initial_layout is not None:
        initial = parse_layout_list(initial_layout, "--initial-layout")
    if final_layout is not None:
        final = parse_layout_list(final_layout, "--final-layout")
    programs = read_qasm(first), read_qasm(second)
    steps = None if certificate is None else read_certificate(certificate)
    with notice_of_compiling():
        try:
            verdict = compare(
                *programs,
                certificate=steps,
                tolerance=tolerance,
                initial_layout=initial,
                final_layout=final,
                seed=seed,
            )
        except InputError as error:
            files = [display_name(path) for path in (first, second, layout) if path is not None]
            raise InputError(error.cause, ", ".join(files)) from None
    # A report on standard output takes the place of the text.
    outputs: dict[str | Path, str] = {STANDARD_STREAM: f"{verdict}\n"}
    if report is not None:
        outputs[report] = json.dumps(verdict.as_json(), indent=2) + "\n"
    write_files(outputs)
    raise typer.Exit(_STATUS[verdict.status])
