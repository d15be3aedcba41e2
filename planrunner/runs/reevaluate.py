"""Judges a stored run's readings under another plan or bench, into a folder of its own."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from planrunner.documents.plan import Plan, Test, differing_keys
from planrunner.documents.upkeep import require_an_eut
from planrunner.engine import events
from planrunner.problems import Problem, raise_on_errors
from planrunner.program import preflight
from planrunner.program.compile import verdict_step
from planrunner.results.model import OpenPoint, Restriction, Verdict
from planrunner.rules.check import can_run, check_plan
from planrunner.runs.derived import store_run
from planrunner.runs.folder import Run, StoredRun, open_unaltered
from planrunner.runs.inputs import Inputs
from planrunner.runs.readiness import as_recorded
from planrunner.runs.result import waived_gaps
from planrunner.runs.upkeep import simulated_tables
from planrunner.units import format_frequency
from planrunner.version import RULES, __version__

# A test's keys by what a change to them means. One that isn't listed leaves the test in doubt.
_JUDGING = {"title", "limits", "distance_conversion", "u_cispr", "waivers", "needs", "ambient"}
_COMPARED_BY_EXTENT = {"range", "matrix"}
_GEOMETRY = ("method", "site", "distance")  # under another, the levels would mean something else
# A plan's keys that say nothing of what was done, or that are compared one by one.
_OF_THE_PLAN = ("name", "description", "report", "waivers", "tests", "eut", "environment")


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
    for each in (then, now):
        require_an_eut(each.plan, "evaluate", "Run that plan again.")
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
            *_misfits(stored, then, now.plan, test),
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
        restrictions=(*start.restrictions, *_left_out(stored, now.plan)),
    )


def _problems(stored: StoredRun, then: Inputs, now: Inputs) -> Iterator[Problem]:
    start = stored.history.start
    yield from (*now.plan.warnings, *now.bench.warnings)
    if not start.simulated:
        yield from simulated_tables(now.files)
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
        message = f"the run measured through the path '{path}', which this bench doesn't have"
        yield Problem(message, "Keep the ids of the paths.", now.bench.source.at("paths"))


def _left_out(stored: StoredRun, now: Plan) -> Iterator[Restriction]:
    """What the stored run judged, and the new plan doesn't."""
    ranges = {test.id: test.range for test in now.tests}
    for test in stored.result().tests:
        if test.id not in ranges:
            text = f"The stored run's test '{test.id}' is left out: {test.verdict.upper()}."
            yield Restriction("test-dropped", text)
            continue
        failures = (final.frequency_hz for final in test.deciding if final.verdict is Verdict.FAIL)
        if outside := sorted({each for each in failures if each not in ranges[test.id]}):
            listed = ", ".join(map(format_frequency, outside))
            text = f"The stored run's test '{test.id}' failed at {listed}, outside the new range."
            yield Restriction("failure-dropped", text)


def _misfits(stored: StoredRun, then: Plan, now: Plan, test: Test) -> Iterator[OpenPoint]:
    """Where a test asks for more, or for other, than the stored run measured."""
    measured = next((each for each in then.tests if each.id == test.id), None)
    if measured is None:
        # An earlier evaluation dropped it. Its readings are left, but not the plan behind them.
        if any(step.test == test.id for step in stored.history.start.steps):
            reason = "The plan that this test was measured under is not in the stored folder."
            advice = "Evaluate the original run."
            yield OpenPoint(code="measured-otherwise", reason=reason, advice=advice)
        return
    changed = differing_keys(test, measured, but=_JUDGING | _COMPARED_BY_EXTENT)
    changed += [f"eut.{key}" for key in differing_keys(now.eut, then.eut, but=["photos"])]
    changed += differing_keys(now, then, but=_OF_THE_PLAN)
    changed += [
        f"environment.{key}"
        for key in differing_keys(now.environment, then.environment)
        if getattr(then.environment, key) is not None  # one that was left blank may be filled in
    ]
    if not measured.range.covers(test.range):
        changed.append("range")
    scanned = measured.maximisation.heights or measured.demanded_scan
    if (asked := test.demanded_scan) and asked != measured.demanded_scan:
        changed += [] if scanned and scanned.covers(asked) else ["the limit's height scan"]
    if set(now.conditions(test)) != set(then.conditions(measured)):
        changed.append("modes, voltages or layouts")
    if changed:
        yield OpenPoint(
            code="measured-otherwise",
            reason=f"The stored run was measured with other settings for: {'; '.join(changed)}.",
            advice="Change only the limit and the corrections, or measure again.",
        )
