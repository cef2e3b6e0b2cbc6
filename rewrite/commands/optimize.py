"""`rewrite optimize`: its flags."""

import time
from typing import get_args

import click
from click import Choice, IntRange, option

from rewrite.choices import Effort, Objective
from rewrite.commands.console import Status


@click.command()
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@option("-o", "--output", metavar="PATH", default="-", help="The result's file, or a folder for several.")
@option("--gates", metavar="LIST", help="As h,x,rz,cx or clifford+t. By default, a set like the input's.")
@option("--objective", type=Choice(get_args(Objective)), default="two-qubit", show_default=True)
@option("--effort", type=Choice(get_args(Effort)), default="normal", show_default=True)
@option("--time-limit", metavar="S", type=float, help="Seconds for each circuit, proof included.")
@option("--seed", metavar="N", default=0, help="The same seed gives the same bytes.")
@option("--tolerance", metavar="E", default=0.0, help="An angle this near a multiple of π counts as that.")
@option("--rules", metavar="FILE", help="Your own rules. Only the proved ones are used.")
@option("--qasm", metavar="2|3", type=IntRange(2, 3), help="The version to write. By default, the input's.")
@option("--report", metavar="PATH", help="Write a JSON report, or a folder of them.")
@option("--certificate", metavar="PATH", help="Write what `rewrite verify` needs, or a folder of those.")
@option("--jobs", metavar="N", type=int, help="The cores to use on this machine. By default, all.")
@option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to send the work to.")
def optimize(
    inputs: tuple[str, ...],
    output: str,
    gates: str | None,
    objective: Objective,
    effort: Effort,
    time_limit: float | None,
    seed: int,
    tolerance: float,
    rules: str | None,
    qasm: int | None,
    report: str | None,
    certificate: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> Status:
    """Make circuits smaller, and prove each result equal to its input.

    IN is an OpenQASM 2 or 3 file, or - for standard input.

    \b
    Examples:
      rewrite optimize adder.qasm -o smaller.qasm --gates h,x,rz,cx --objective gates
      rewrite optimize *.qasm -o smaller --effort high --time-limit 60
    """
    started = time.monotonic()
    from rewrite.commands.optimizing import optimize_files
    from rewrite.commands.request import Request
    from rewrite.options import Options
    from rewrite.targets.gate_set import GateSet

    gate_set = None if gates is None else GateSet.parse(gates)
    options = Options(gate_set, objective, effort, seed, tolerance, time_limit, jobs)
    return optimize_files(
        Request(inputs, output, report, certificate, qasm, rules, scheduler, started), options
    )
