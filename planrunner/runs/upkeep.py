"""What a bench must have proved before a run, and what a run that proves it leaves behind."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from planrunner.documents.bench import Bench
from planrunner.documents.upkeep import SystemCheckTest
from planrunner.engine.traces import FileStore
from planrunner.labfiles.files import Files, InputFile
from planrunner.methods.registry import files_of, method_named
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.program.compile import Program
from planrunner.results.model import Result, Verdict
from planrunner.runs.inputs import Inputs
from planrunner.units import format_span
from planrunner.writing import write_whole
from planrunner_hal.declaring import is_simulated
from planrunner_hal.terms import Span

UNCHECKED = "system-check"  # the rule of the problems that --allow-unchecked overrides
SIMULATED = b"# SIMULATED by planrunner"
_CLOSE = "Close it in other programs"


def before_a_run(inputs: Inputs, program: Program) -> Iterator[Problem]:
    """What only a real run needs."""
    bench = inputs.bench
    if not is_simulated(bench.specs):
        yield from simulated_tables(inputs.files)
    if not (checks := bench.system_check):
        return
    if any(isinstance(job.test, SystemCheckTest) for job in program.jobs):
        if not _can_add_to(place := Path(checks.log.name).resolve()):
            fix = f"{_CLOSE}, or name a `log` that can be written."
            yield Problem(f"can't write to {place}", fix, checks.source.at("log"))
    elif not inputs.plan.proves_bench:
        demands = (d for job in program.jobs for d in method_named(job.test.method).demands(job))
        used = ((each.path, each.span) for each in demands if each.path)
        yield from unchecked(_as_it_is_now(bench), used)


def _can_add_to(place: Path) -> bool:
    try:
        place.open("r+b").close()  # Windows refuses this while a spreadsheet has it open
    except OSError as error:
        return isinstance(error, FileNotFoundError) and os.access(place.parent, os.W_OK)
    return os.access(place.parent, os.W_OK)


def simulated_tables(files: Files) -> Iterator[Problem]:
    """A made-up table must never correct a real reading."""
    for route, file in files.opened.items():
        if route[0] == "bench" and SIMULATED in file.data[:64].replace(b"\0", b""):
            message = "this table is from a simulated calibration, but the readings are real"
            yield Problem(message, "Calibrate on the bench's instruments.", Position(file.name, 1))


def unchecked(bench: Bench, used: Iterable[tuple[str, Span]]) -> Iterator[Problem]:
    """Why the log doesn't vouch for some spans of some paths."""
    if not (required := bench.system_check):
        return
    from planrunner.methods.system_check.baseline import checks_of
    from planrunner.methods.system_check.standing import objection, reservation

    now, max_age = datetime.now().astimezone(), required.max_age
    position = required.source.at("max_age" if max_age else "log")
    for name, span in dict.fromkeys(used):
        path = bench.path(name)
        if path.unit != "dBuV/m" or not SystemCheckTest.SPAN.covers(span):
            if max_age and path.unit != "dBpW":
                message = f"no system check can cover the path '{name}' from {format_span(span)}"
                yield Problem(
                    message, "Check that path in another way.", position, Severity.WARNING
                )
            continue
        checks = checks_of(bench, name, simulated=is_simulated(bench.specs))
        if max_age and (found := objection(checks, path, span, now, max_age)):
            fix = f"Run the system check that adds to {required.log.name} until it passes, "
            fix += "or give `--allow-unchecked REASON`."
            yield Problem(f"the path '{name}' {found}", fix, position, rule=UNCHECKED)
        elif found := reservation(checks, span, now):
            message, fix = f"the path '{name}' {found}", "Find the cause, and check it again."
            yield Problem(message, fix, position, Severity.WARNING, UNCHECKED)


def with_current_log(inputs: Inputs) -> Inputs:
    """For a new run from a stored one's documents, so that it keeps and cites today's checks."""
    bench = _as_it_is_now(inputs.bench)
    if checks := bench.system_check:
        inputs.files.opened[checks.log.route] = checks.log
    return replace(inputs, bench=bench)


def _as_it_is_now(bench: Bench) -> Bench:
    """A stored run's copy of the log shows nothing of what has failed since."""
    if not ((checks := bench.system_check) and checks.log.stored):
        return bench
    return replace(bench, system_check=replace(checks, log=_current(checks.log)))


def _current(log: InputFile) -> InputFile:
    data = Files().open(log.name, "log").data if os.path.lexists(log.name) else b""
    return replace(log, data=data, stored=False)


def write_files(store: FileStore, inputs: Inputs, result: Result) -> list[str]:
    """Put what the methods make, such as a table, in the run folder. Returns the names."""
    made: dict[str, bytes] = {}
    for test, found in zip(inputs.plan.tests, result.tests, strict=True):
        made |= files_of(test, inputs.bench, found, result)
    for name, data in made.items():
        store[name] = SIMULATED + b"\n" + data if result.simulated else data
    return list(made)


def log_checks(inputs: Inputs, result: Result, digest: str) -> list[Problem]:
    """Add a run's system checks to the bench's log. Of a run cut short, only a failure counts."""
    checks = inputs.bench.system_check
    done = [
        (test, found)
        for test, found in zip(inputs.plan.tests, result.tests, strict=True)
        if isinstance(test, SystemCheckTest)
        and (result.status == "complete" or found.verdict is Verdict.FAIL)
    ]
    if not (checks and done) or result.source != "instruments":
        return []
    from planrunner.methods.system_check.baseline import log_rows
    from planrunner.methods.system_check.log import with_rows

    rows = [
        row for each in done for row in log_rows(each[0], inputs.bench, each[1], result, digest)
    ]
    place = Path(checks.log.name).resolve()
    try:
        write_whole(place, with_rows(_current(checks.log), rows), durable=True)
    except (OSError, InputError) as error:
        cause = error.strerror if isinstance(error, OSError) else error.problems[0].message
        fix = f"Later runs won't know of this check. {_CLOSE}, and run the check again."
        return [Problem(f"can't add to {place}: {cause}", fix)]
    return []
