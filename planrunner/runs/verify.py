"""Checks that a run folder is unaltered, and that its result follows from its raw readings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct

from planrunner.problems import InputError, Problem
from planrunner.program.compile import jobs_of
from planrunner.results.model import Deviation, Result, TestResult
from planrunner.runs.arithmetic import agree, errors_in, name_of, run_errors
from planrunner.runs.files import RESULT
from planrunner.runs.folder import AlteredError, StoredRun
from planrunner.runs.inputs import Inputs
from planrunner.runs.reread import read_differently, refused_tables
from planrunner.runs.result import conclude, evidence_of, journalled
from planrunner.units import format_frequency
from planrunner.version import RULES

# Figures and verdicts only: another release may word the same finding in another way.
_OF_A_RUN = ("simulated", "source", "status", "duration_s", "details")
_OF_A_FINAL = (
    *("frequency_hz", "detector", "mode", "voltage_v", "layout"),
    *("azimuth_deg", "height_m", "polarisation"),
    *("reading_dbuv", "correction_db", "level", "unit", "limit", "margin_db", "verdict"),
)
_OF_A_DEVIATION = tuple(
    name
    for name in Deviation.__struct_fields__
    if name not in ("quantity", "reference_name", "place")
)


@dataclass(frozen=True, kw_only=True)
class Verification:
    problems: tuple[Problem, ...]
    digest: str = ""
    files: int = 0
    result: Result | None = None  # as it was stored, if that was under other rules
    today: Result | None = None  # what today's rules make of the readings
    changes: tuple[str, ...] = ()  # between those two
    reread: tuple[str, ...] = ()  # the files that today's release reads differently, and how


def verify(folder: str | Path, digest: str | None = None) -> Verification:
    """Name all that differs. `digest` is the one that a report or a lab's records give."""
    try:
        stored = StoredRun(folder)
    except AlteredError as error:
        return Verification(problems=error.problems)
    problems = stored.alterations()
    if digest is not None and "".join(digest.split()).lower() != stored.digest:
        message = f"the folder's digest is {stored.digest}, not '{digest}'"
        problems.append(Problem(message, "This is another run, or it was rewritten or resumed."))
    stated = today = None
    changes: list[str] = []
    reread: list[str] = []
    if stored.seal:
        try:
            inputs, stated = stored.inputs(), stored.result()
            today = conclude(inputs.plan, inputs.bench, stored.history, stored.store, afresh=True)
            errors = list(_fields("the run", _OF_A_RUN, stated, today))
            reread = refused_tables(inputs.bench)
            if [test.id for test in stated.tests] != [test.id for test in today.tests]:
                errors.append("the result's tests are not those of the plan")
            elif stated.rules == RULES and not reread:
                errors += (*_differences(stated, today), *_scope_differences(stated, today))
            else:
                errors += _errors_under_other_rules(stated, stored, inputs)
                today = None if reread else today  # there is no result without the table
                changes += _differences(stated, today) if today else ()
                reread += read_differently(stated, stored, inputs)
            problems += [stored.problem(RESULT, each, "") for each in errors]
        except InputError as error:
            problems += error.problems
    return Verification(
        problems=tuple(problems),
        digest=stored.digest,
        files=len(stored.hashes),
        result=stated if stated and (stated.rules != RULES or reread) else today,
        today=today,
        changes=tuple(changes),
        reread=tuple(dict.fromkeys(reread)),
    )


def _errors_under_other_rules(stated: Result, stored: StoredRun, inputs: Inputs) -> Iterator[str]:
    history = stored.history
    latest = history.openings[-1]
    # An evaluation keeps the lines of the run that it was made from, with that run's rules.
    if stated.rules != (history.start if history.start.rejudges else latest).rules:
        yield f"the run: rules is {stated.rules}, but the journal says otherwise"
    yield from run_errors(stated)
    jobs = jobs_of(inputs.plan, inputs.bench, history.start.abilities)
    for test, job in zip(stated.tests, jobs, strict=True):
        yield from errors_in(test, job, evidence_of(history, stored.store, test.id))
        if found := journalled(history, test.id, stated.rules):
            yield from _test_differences(test, found)


def _differences(stated: Result, found: Result) -> Iterator[str]:
    yield from _fields("the run", ("verdict",), stated, found)
    for stated_test, found_test in zip(stated.tests, found.tests, strict=True):
        yield from _test_differences(stated_test, found_test)


def _scope_differences(stated: Result, found: Result) -> Iterator[str]:
    for one, other in zip(stated.tests, found.tests, strict=True):
        listed, given = (sorted(each.code for each in test.restrictions) for test in (one, other))
        if listed != given:
            yield f"test '{one.id}': its restrictions are {listed}, but should be {given}"
        for name in {**one.limit_verdicts, **other.limit_verdicts}:
            was, now = one.limit_verdicts.get(name), other.limit_verdicts.get(name)
            if was != now:
                yield f"test '{one.id}', {name}: verdict is {was}, but the readings give {now}"


def _test_differences(stated: TestResult, found: TestResult) -> Iterator[str]:
    yield from _fields(f"test '{stated.id}'", ("verdict",), stated, found)
    if len(stated.deviations) != len(found.deviations):
        yield f"test '{stated.id}': the readings give {len(found.deviations)} deviations"
    for row, again in zip(stated.deviations, found.deviations, strict=False):
        place = f"test '{stated.id}', {format_frequency(row.frequency_hz)}"
        yield from _fields(place, _OF_A_DEVIATION, row, again)
    if len(stated.deciding) == len(found.deciding):
        for one, other in zip(stated.deciding, found.deciding, strict=True):
            yield from _fields(name_of(stated, one), _OF_A_FINAL, one, other)
        return
    listed, given = (Counter(name_of(t, final) for final in t.deciding) for t in (stated, found))
    yield from (
        f"{name}: the readings give a final level that is not listed" for name in given - listed
    )
    yield from (f"{name}: no reading supports this final level" for name in listed - given)


def _fields(place: str, names: tuple[str, ...], stated: Struct, found: Struct) -> Iterator[str]:
    for name in names:
        one, other = getattr(stated, name), getattr(found, name)
        if not agree(one, other):
            yield f"{place}: {name} is {one}, but the readings give {other}"
