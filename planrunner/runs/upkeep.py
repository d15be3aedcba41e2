"""What a bench must have proved before a run, and what a run that proves it leaves behind."""

import os
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from planrunner.documents.bench import Bench
from planrunner.documents.upkeep import SystemCheckTest
from planrunner.engine.events import Started
from planrunner.engine.journal import Journal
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

UNCHECKED = "system-check"  # the rule of the problems that --allow-unchecked overrides
SIMULATED = b"# SIMULATED by planrunner"
_CHECK = "Run the system check until it passes, or give `--allow-unchecked REASON`."


def before_a_run(inputs: Inputs, program: Program, resumes: Started | None) -> Iterator[Problem]:
    """What only a real run needs. A resumed one goes by the log as it is now."""
    bench = inputs.bench
    if not is_simulated(bench.specs):
        yield from _simulated_tables(inputs.files)
    if not (checks := bench.system_check):
        return
    place = _place_of_the_log(checks.log, resumes)
    if any(isinstance(test, SystemCheckTest) for test in inputs.plan.tests):
        if not os.access(place.parent, os.W_OK) or (
            place.exists() and not os.access(place, os.W_OK)
        ):
            message, fix = f"can't write to {place}", "Name a `log` that can be written."
            yield Problem(message, fix, checks.source.at("log"))
    elif checks.max_age and not inputs.plan.proves_bench:
        log = _current(place) if resumes and place.exists() else checks.log
        yield from _unchecked(program, replace(bench, system_check=replace(checks, log=log)))


def _simulated_tables(files: Files) -> Iterator[Problem]:
    for route, file in files.opened.items():
        if route[0] == "bench" and SIMULATED in file.data[:64].replace(b"\0", b""):
            message = "this table is from a simulated calibration, but the bench is real"
            yield Problem(message, "Calibrate on the bench's instruments.", Position(file.name, 1))


def _unchecked(program: Program, bench: Bench) -> Iterator[Problem]:
    from planrunner.methods.system_check.baseline import checks_of
    from planrunner.methods.system_check.standing import objection

    required, now = bench.system_check, datetime.now().astimezone()
    assert required
    assert required.max_age
    position = required.source.at("max_age")
    demands = (each for job in program.jobs for each in method_named(job.test.method).demands(job))
    for name, span in dict.fromkeys((each.path, each.span) for each in demands):
        if name is None or (unit := bench.path(name).unit) == "dBpW":
            continue
        if unit != "dBuV/m" or not SystemCheckTest.SPAN.covers(span):
            message = f"no system check can cover the path '{name}' from {format_span(span)}"
            yield Problem(message, "Check that path in another way.", position, Severity.WARNING)
            continue
        checks = checks_of(bench, name, simulated=is_simulated(bench.specs))
        if found := objection(checks, span, now, required.max_age):
            yield Problem(f"the path '{name}' {found}", _CHECK, position, rule=UNCHECKED)


def write_files(store: FileStore, inputs: Inputs, result: Result) -> list[str]:
    """Put what the methods make, such as a table, in the run folder. Returns the names."""
    made: dict[str, bytes] = {}
    for test, found in zip(inputs.plan.tests, result.tests, strict=True):
        made |= files_of(test, inputs.bench, found, result)
    for name, data in made.items():
        # A made-up table must never correct a real reading.
        store[name] = SIMULATED + b"\n" + data if result.simulated else data
    return list(made)


def log_checks(journal: Journal, inputs: Inputs, result: Result) -> list[Problem]:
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

    place, bench = _place_of_the_log(checks.log, journal.history.start), inputs.bench
    rows = [
        row for each in done for row in log_rows(each[0], bench, each[1], result, journal.digest)
    ]
    try:
        write_whole(place, with_rows(_current(place), rows), durable=True)
    except (OSError, InputError) as error:
        cause = error.strerror if isinstance(error, OSError) else error.problems[0].message
        fix = (
            "The log doesn't show this check. Close it in other programs, and run the check again."
        )
        return [Problem(f"can't add to {place}: {cause}", fix)]
    return []


def _place_of_the_log(log: InputFile, start: Started | None) -> Path:
    """Where the bench keeps it. A resumed run has only read its own copy."""
    origins = (copy.origin for copy in (start.inputs if start else ()) if copy.route == log.route)
    return Path(next(origins, "") or log.name).resolve()


def _current(place: Path) -> InputFile:
    return Files().open(place, "log") if place.exists() else InputFile(str(place), b"", ())
