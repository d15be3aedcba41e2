"""Checks that a run folder is unaltered, and that its result follows from its raw readings."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct

from planrunner.problems import InputError, Problem
from planrunner.results.model import Final, Result, TestResult
from planrunner.runs.folder import AlteredError, StoredRun
from planrunner.runs.judging import conclude
from planrunner.runs.shelf import RESULT
from planrunner.units import format_frequency

# Figures and verdicts only: another release may word the same finding in another way.
_OF_A_RUN = ("simulated", "source", "verdict", "status", "duration_s")
_OF_A_FINAL = (
    *("frequency_hz", "detector", "mode", "voltage_v", "layout"),
    *("azimuth_deg", "height_m", "polarisation"),
    *("reading_dbuv", "correction_db", "level", "unit", "limit", "margin_db", "verdict"),
)
_TOLERANCE = 1e-6  # processors differ in their last digits


@dataclass(frozen=True, kw_only=True)
class Verification:
    problems: tuple[Problem, ...]
    digest: str = ""
    files: int = 0
    recomputed: Result | None = None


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
    recomputed = None
    if stored.seal:
        try:
            inputs = stored.inputs()
            recomputed = conclude(
                inputs.plan, inputs.bench, stored.history, stored.shelf, afresh=True
            )
            differences = _differences(stored.result(), recomputed)
            problems += [stored.problem(RESULT, each, "") for each in differences]
        except InputError as error:
            problems += error.problems
    return Verification(
        problems=tuple(problems),
        digest=stored.digest,
        files=len(stored.hashes),
        recomputed=recomputed,
    )


def _differences(stated: Result, found: Result) -> Iterator[str]:
    yield from _fields("the run", _OF_A_RUN, stated, found)
    if [test.id for test in stated.tests] != [test.id for test in found.tests]:
        yield "the result's tests are not those of the plan"
        return
    for stated_test, found_test in zip(stated.tests, found.tests, strict=True):
        yield from _test_differences(stated_test, found_test)


def _test_differences(stated: TestResult, found: TestResult) -> Iterator[str]:
    yield from _fields(f"test '{stated.id}'", ("verdict",), stated, found)
    if len(stated.finals) == len(found.finals):
        for one, other in zip(stated.finals, found.finals, strict=True):
            yield from _fields(_name(stated, one), _OF_A_FINAL, one, other)
        return
    listed, given = (Counter(_name(t, final) for final in t.finals) for t in (stated, found))
    yield from (f"{name}: the readings give a final that is not listed" for name in given - listed)
    yield from (f"{name}: no reading supports this final" for name in listed - given)


def _name(test: TestResult, final: Final) -> str:
    return f"test '{test.id}', {format_frequency(final.frequency_hz)}, {final.detector}"


def _fields(place: str, names: tuple[str, ...], stated: Struct, found: Struct) -> Iterator[str]:
    for name in names:
        one, other = getattr(stated, name), getattr(found, name)
        if not _agree(one, other):
            yield f"{place}: {name} is {one}, but the readings give {other}"


def _agree(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, abs_tol=_TOLERANCE)
    return one == other
