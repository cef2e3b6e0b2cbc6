"""`rewrite optimize`: its flags."""

import time
from typing import Annotated

from typer import Argument, Exit, Option

from rewrite.choices import Effort, Objective


def _named(metavar: str, meaning: str, *names: str) -> object:
    return Option(*names, metavar=metavar, help=meaning)


def optimize(
    inputs: Annotated[list[str], Argument(metavar="IN...", help="OpenQASM 2 or 3; - is standard input.")],
    output: Annotated[
        str, _named("PATH", "The result's file, or a folder for several.", "--output", "-o")
    ] = "-",
    gates: Annotated[
        str | None, _named("LIST", "As h,x,rz,cx or clifford+t. Default: like the input.")
    ] = None,
    objective: Annotated[Objective, Option(help="What to make smallest.")] = "two-qubit",
    effort: Annotated[Effort, Option(help="How hard to search.")] = "normal",
    time_limit: Annotated[float | None, _named("S", "Seconds for each circuit, proof included.")] = None,
    seed: Annotated[int, _named("N", "The same seed gives the same bytes.")] = 0,
    tolerance: Annotated[float, _named("E", "An angle this near a multiple of π counts as that.")] = 0.0,
    rules: Annotated[str | None, _named("FILE", "Your own rules. Only the proved ones are used.")] = None,
    qasm: Annotated[
        int | None, Option(min=2, max=3, help="The version to write. Default: the input's.")
    ] = None,
    report: Annotated[str | None, _named("PATH", "Write a JSON report; a folder for several.")] = None,
    certificate: Annotated[str | None, _named("PATH", "Write what `rewrite verify` needs; likewise.")] = None,
    jobs: Annotated[int | None, _named("N", "The cores to use here. Default: all.")] = None,
    scheduler: Annotated[str | None, _named("ADDRESS", "A Dask scheduler to send the work to.")] = None,
) -> None:
    """Make circuits smaller, and prove each result equal to its input.

    \b
    Examples:
      rewrite optimize adder.qasm -o smaller.qasm --gates h,x,rz,cx --objective gates
      rewrite optimize *.qasm -o smaller/ --effort high --time-limit 60
    """
    started = time.monotonic()
    from rewrite.commands.optimizing import Request, optimize_files
    from rewrite.options import Options
    from rewrite.targets.gate_set import GateSet

    gate_set = None if gates is None else GateSet.parse(gates)
    options = Options(gate_set, objective, effort, seed, tolerance, time_limit, jobs)
    raise Exit(
        optimize_files(Request(inputs, output, report, certificate, qasm, rules, scheduler, started), options)
    )
