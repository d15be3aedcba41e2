"""Judges a stored run's readings under another plan or bench, into a folder of its own."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from planrunner.documents.plan import Plan, Test
from planrunner.engine import events
from planrunner.problems import Problem, raise_on_errors
from planrunner.program import preflight
from planrunner.program.compile import verdict_step
from planrunner.results.model import OpenPoint
from planrunner.rules.check import can_run, check_plan
from planrunner.runs.derived import store_run
from planrunner.runs.folder import Run, StoredRun, open_unaltered
from planrunner.runs.inputs import Inputs
from planrunner.runs.readiness import as_recorded
from planrunner.runs.result import waived_gaps
from planrunner.version import RULES, __version__

# A test's keys by what a change to them means. One that isn't listed leaves the test in doubt.
_JUDGING = {"title", "limits", "distance_conversion", "u_cispr", "waivers", "needs"}
_COMPARED_BY_EXTENT = {"range", "matrix"}
_GEOMETRY = ("method", "site", "distance")  # under another, the levels would mean something else
_OF_THE_EUT = ("placement", "size", "support_height", "cables", "layouts", "warm_up")
_OF_ITS_EMISSIONS = ("cycle_time", "shortest_burst", "source_heights")


def reevaluate(
    folder: str | Path,
    out: str | Path | None,
    *,
    plan: str | Path | None = None,
    bench: str | Path | None = None,
    parameters: Mapping[str, Any] | None = None,
    product: str | Path | None = None,
) -> Run:
    stored = open_unaltered(folder)
    then = stored.inputs()
    now = stored.inputs(plan=plan, bench=bench, product=product, parameters=parameters)
    warnings = raise_on_errors(_problems(stored, then, now))
    for copy in stored.history.start.inputs:
        if copy.route[0].startswith(("scene", "trace")):  # what the readings came from
            place = stored.store.place(copy.path)
            now.files.opened[copy.route] = now.files.fetch(place, copy.route, None)
    verdicts = {verdict_step(test.id) for test in then.plan.tests}
    lines = [
        event
        for event in stored.history.events[1:]
        if not isinstance(event, events.Sealed)
        and not (isinstance(event, events.Item) and event.step in verdicts)
    ]
    first_line = _first_line(stored, then.plan, now, as_recorded(warnings))
    return store_run(now, out, first_line, lines, stored.store)


def _first_line(
    stored: StoredRun, then: Plan, now: Inputs, warnings: tuple[str, ...]
) -> events.Started:
    start, gaps = stored.history.start, waived_gaps(now.plan, now.bench)
    doubts = {
        test.id: (
            *start.doubts.get(test.id, ()),
            *gaps.get(test.id, ()),
            *_misfits(then, now.plan, test),
        )
        for test in now.plan.tests
    }
    return replace(
        start,
        software=__version__,
        rules=RULES,
        rejudges=stored.digest,
        rejudged_at=events.now(),
        warnings=(*start.warnings, *warnings),
        doubts={test: tuple(dict.fromkeys(found)) for test, found in doubts.items() if found},
    )


def _problems(stored: StoredRun, then: Inputs, now: Inputs) -> Iterator[Problem]:
    start = stored.history.start
    yield from (*now.plan.warnings, *now.bench.warnings)
    if start.source != "imported":
        yield from check_plan(now.plan, now.bench)
        day = datetime.fromisoformat(start.at).date()
        if can_run(now.plan, now.bench):
            yield from preflight.check(now.plan, now.bench, start.abilities, real=False, today=day)
    measured = {test.id: test for test in then.plan.tests}
    if not any(test.id in measured for test in now.plan.tests):
        fix = f"Give a test the id of one that was measured: {', '.join(measured)}."
        yield Problem("no test of this plan is in the run", fix, now.plan.source.at("tests"))
    for test in (test for test in now.plan.tests if test.id in measured):
        for key in _GEOMETRY:
            if (was := getattr(measured[test.id], key, None)) != getattr(test, key, None):
                message = f"test '{test.id}' was measured with another {key}: {was}"
                yield Problem(message, "Use that one, or measure again.", test.source.at(key))
    paths = {path.id for path in now.bench.paths}
    for path in sorted({each.path for each in stored.history.arrangements} - paths):
        message = f"the run measured through the path '{path}', which this bench lacks"
        yield Problem(message, "Keep the ids of the paths.", now.bench.source.at("paths"))


def _misfits(then: Plan, now: Plan, test: Test) -> Iterator[OpenPoint]:
    """Where a test asks for more, or for other, than the stored run measured."""
    measured = next((each for each in then.tests if each.id == test.id), None)
    if measured is None:
        return
    changed = [
        field.name
        for field in fields(test)
        if field.compare
        and field.name not in _JUDGING | _COMPARED_BY_EXTENT
        and getattr(test, field.name) != getattr(measured, field.name)
    ]
    changed += [
        f"eut.{key}"
        for key in (*_OF_THE_EUT, *_OF_ITS_EMISSIONS)
        if getattr(now.eut, key) != getattr(then.eut, key)
    ]
    if not measured.range.covers(test.range):
        changed.append("range")
    if set(now.conditions(test)) != set(then.conditions(measured)):
        changed.append("modes, voltages or layouts")
    if changed:
        yield OpenPoint(
            code="measured-otherwise",
            reason=f"The stored run was measured with other settings for: {'; '.join(changed)}.",
            advice="Change only the limit and the corrections, or measure again.",
        )
