"""`rewrite optimize`: reading its files, handing out the work, and writing and showing the results."""

import json
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from rewrite.commands.compiling import compile_all_but_the_search, notice_of_compiling
from rewrite.commands.console import (
    Status,
    complain,
    gentle_interrupts,
    progress_bar,
    say,
    table,
)
from rewrite.commands.request import Job, Request, jobs_of
from rewrite.formats.program import Program
from rewrite.formats.qasm import qasm_text, read_qasm
from rewrite.formats.text import display_name, write_files
from rewrite.options import Options, proved_rules
from rewrite.pipeline import Outcome, optimize_circuit
from rewrite.report import certificate_json, report_of
from rewrite.stages import Setting
from rewrite.workers import Workers, available_cores, cluster, processes, threads
from rules.circuit import Circuit
from rules.errors import InputError


def optimize_files(request: Request, options: Options) -> Status:
    jobs = jobs_of(request)
    if request.rules is not None:
        rules, left_out = proved_rules(request.rules)
        options = replace(options, user_rules=rules)
        for message in left_out:
            say(f"warning: {message}")
    with (
        notice_of_compiling(finishes=available_cores() > 1) as wait_for_kernels,
        gentle_interrupts() as is_interrupted,
        progress_bar() as show,
    ):

        def progress(stage: str, share: float) -> None:
            show(stage, share)
            if stage in ("search", "t-count"):
                wait_for_kernels()

        if len(jobs) > 1:
            # Or each process would compile for itself.
            compile_all_but_the_search()
            wait_for_kernels()
            return _optimize_batch(jobs, request, options, progress, is_interrupted)
        program, options = _read(jobs[0], request, options)
        with cluster(request.scheduler) if request.scheduler else threads(options.jobs) as workers:
            try:
                setting = Setting(workers, progress, is_interrupted, request.started)
                summary = _write(
                    jobs[0], program, options, optimize_circuit(program.circuit, options, setting)
                )
            except InputError as error:
                raise _located(error, jobs[0]) from None
    say(_table(summary))
    _show_notes(summary, "")
    bound = summary["proof"]["error_bound"]
    closeness = f"to within {bound:.1e}" if bound else "exactly"
    say(f"Proved equal to the input, {closeness}. Stopped because {summary['stopped']}.")
    return Status.DONE


def _optimize_batch(
    jobs: list[Job],
    request: Request,
    options: Options,
    progress: Callable[[str, float], None],
    is_interrupted: Callable[[], bool],
) -> Status:
    from rewrite.batch import optimize_each

    statuses = []

    def readable() -> Iterator[tuple[tuple[Job, Program, Options], Circuit, Options]]:
        for job in jobs:
            try:
                program, its_options = _read(job, request, options)
                yield (job, program, its_options), program.circuit, its_options
            except InputError as error:
                statuses.append(complain(error))

    cores = options.jobs or available_cores()
    at_once = min(cores, len(jobs))
    local = processes(at_once) if at_once > 1 else nullcontext(Workers())
    with cluster(request.scheduler) if request.scheduler else local as workers:
        threads_each = 1 if request.scheduler else cores // at_once
        for (job, program, its_options), result in optimize_each(
            readable(), workers, threads_each, is_interrupted
        ):
            try:
                if isinstance(result, Exception):
                    raise result
                summary = _write(job, program, its_options, result)
                changes = (f"{label} {old:,} → {new:,}" for label, old, new in _changes(summary))
                say(f"{job.source}: {', '.join(changes)}; proved")
                _show_notes(summary, f"{job.source}: ")
                statuses.append(Status.DONE)
            except Exception as error:
                statuses.append(complain(_located(error, job) if isinstance(error, InputError) else error))
            progress(f"{len(statuses)} of {len(jobs)} files", len(statuses) / len(jobs))
    say(f"{statuses.count(Status.DONE)} of {len(jobs)} files are optimized and proved.")
    return Status.INTERRUPTED if len(statuses) < len(jobs) else max(statuses)


def _read(job: Job, request: Request, options: Options) -> tuple[Program, Options]:
    program = read_qasm(job.source)
    program = replace(program, version=request.version or program.version)
    return program, replace(options, keeps_phase=program.version == 3)


def _write(job: Job, program: Program, options: Options, outcome: Outcome) -> dict[str, Any]:
    summary = report_of(outcome, options, program.reading_error)
    files: dict[str | Path, str] = {job.output: qasm_text(program.with_circuit(outcome.circuit))}
    if job.report:
        files[job.report] = json.dumps(summary, indent=2) + "\n"
    if job.certificate:
        files[job.certificate] = certificate_json(outcome, options)
    write_files(files)
    return summary


def _located(error: InputError, job: Job) -> InputError:
    return error if error.file else InputError(error.cause, display_name(job.source))


def _changes(report: dict[str, Any]) -> list[tuple[str, int, int]]:
    labels = {"total": "gates", "two_qubit": "two-qubit", "t": "T", "depth": "depth"}
    return [(label, report["before"][key], report["after"][key]) for key, label in labels.items()]


def _table(report: dict[str, Any]) -> str:
    rows = [
        (label, old, new, f"{new / old - 1:+.0%}" if old and old != new else "")
        for label, old, new in _changes(report)
    ]
    return table([(",".join(report["gates"]), "before", "after", ""), *rows])


def _show_notes(report: dict[str, Any], prefix: str) -> None:
    for refusal in report["proof"]["refused"]:
        say(f"warning: {prefix}the checker refused a result, so the last proved circuit is kept ({refusal})")
    for hint in report["hints"]:
        say(f"hint: {prefix}{hint}")
