"""`rewrite optimize`: reading its files, handing out the work, and writing and showing the results."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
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
from rewrite.formats.program import Program
from rewrite.formats.qasm import qasm_text, read_qasm
from rewrite.formats.text import check_writable, display_name, write_files
from rewrite.options import Options, proved_rules
from rewrite.pipeline import Outcome, optimize_circuit
from rewrite.report import certificate_json, report_of
from rewrite.stages import Setting
from rewrite.workers import Workers, available_cores, cluster, processes, threads
from rules.circuit import Circuit
from rules.errors import InputError


@dataclass(frozen=True)
class Request:
    inputs: tuple[str, ...]
    output: str
    report: str | None
    certificate: str | None
    version: int | None
    rules: str | None
    scheduler: str | None
    started: float


@dataclass(frozen=True)
class _Job:
    source: str
    output: str
    report: str | None
    certificate: str | None

    @property
    def destinations(self) -> list[str]:
        return [path for path in (self.output, self.report, self.certificate) if path is not None]


def optimize_files(request: Request, options: Options) -> Status:
    jobs = _jobs(request)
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
    jobs: list[_Job],
    request: Request,
    options: Options,
    progress: Callable[[str, float], None],
    is_interrupted: Callable[[], bool],
) -> Status:
    from rewrite.batch import optimize_each

    statuses = []

    def readable() -> Iterator[tuple[tuple[_Job, Program, Options], Circuit, Options]]:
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


def _jobs(request: Request) -> list[_Job]:
    """Where each input's results go. What cannot be written is found out before any work."""
    is_batch = len(request.inputs) > 1
    if is_batch and "-" in (request.output, request.report, request.certificate, *request.inputs):
        raise InputError("several inputs must be files, and need a folder for the results: -o DIR")

    def place(path: str | None, source: str, suffix: str | None) -> str | None:
        if path is None or not (
            is_batch or path.endswith(("/", os.sep)) or (path != "-" and Path(path).is_dir())
        ):
            return path
        try:
            Path(path).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make this folder: {error.strerror}", path) from None
        name = Path("stdin.qasm" if source == "-" else source)
        return str(Path(path, name.stem + suffix if suffix else name.name))

    jobs, taken = [], set()
    for source in request.inputs:
        report = place(request.report, source, ".report.json")
        certificate = place(request.certificate, source, ".certificate.json")
        jobs.append(_Job(source, place(request.output, source, None) or request.output, report, certificate))
        for path in jobs[-1].destinations:
            if (real := os.path.realpath(path)) in taken and real != os.devnull:
                raise InputError(
                    "two results would be written to this one place", "<stdout>" if path == "-" else path
                )
            if path != jobs[-1].output and source != "-" and real == os.path.realpath(source):
                raise InputError("a report or certificate would overwrite this input", path)
            taken.add(real)
            check_writable(path)
    return jobs


def _read(job: _Job, request: Request, options: Options) -> tuple[Program, Options]:
    program = read_qasm(job.source)
    program = replace(program, version=request.version or program.version)
    return program, replace(options, keeps_phase=program.version == 3)


def _write(job: _Job, program: Program, options: Options, outcome: Outcome) -> dict[str, Any]:
    summary = report_of(outcome, options, program.reading_error)
    files: dict[str | Path, str] = {job.output: qasm_text(program.with_circuit(outcome.circuit))}
    if job.report:
        files[job.report] = json.dumps(summary, indent=2) + "\n"
    if job.certificate:
        files[job.certificate] = certificate_json(outcome, options)
    write_files(files)
    return summary


def _located(error: InputError, job: _Job) -> InputError:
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
