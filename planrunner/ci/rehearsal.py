"""A dry run as a CI job sees it: did the plan give the verdict that was expected of it?"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planrunner.audit.outcomes import Outcome, Status, tally
from planrunner.documents.details_reader import load_details
from planrunner.engine.events import Scope
from planrunner.engine.signals import Signals
from planrunner.problems import InputError
from planrunner.program.compile import WHOLE_PLAN
from planrunner.report import wording
from planrunner.results.model import Result, Verdict
from planrunner.runs.at_the_bench import UNWATCHED, Hooks
from planrunner.runs.execution import start
from planrunner.runs.folder import Run
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import prepare

_STATUSES = {
    Verdict.PASS: Status.PASSED,
    Verdict.FAIL: Status.FAILED,
    Verdict.INCONCLUSIVE: Status.INCONCLUSIVE,
}


def rehearse(
    plan: Path,
    signals: Signals,
    *,
    scene: Path | None = None,
    bench: Path | None = None,
    seed: int = 0,
    out: Path | None = None,
    parameters: Mapping[str, Any] | None = None,
    product: Path | None = None,
    strict: bool = False,
    scope: Scope = WHOLE_PLAN,
    hooks: Hooks = UNWATCHED,
    details_file: Path | None = None,
    detail_values: Mapping[str, str] | None = None,
) -> tuple[Outcome, Run | None]:
    """Dry-run one plan. There is no run if its input was refused."""
    try:
        inputs = load_inputs(plan, bench, scene, parameters=parameters, product=product)
        details = load_details(details_file, detail_values, plans=[inputs.plan])
        ready = prepare(inputs, dry=True, scope=scope)
        valid = Outcome(file=str(plan), status=Status.PASSED, summary="", problems=ready.warnings)
        if strict and not valid.strictly().passed:
            return valid.strictly(), None
        run = start(ready, out, signals, seed=seed, hooks=hooks, details=details)
    except InputError as error:
        found = error.problems
        refused = Outcome(
            file=str(plan), status=Status.INVALID, summary=tally(found), problems=found
        )
        return refused, None
    # A scene expects a verdict of the whole plan.
    expected = inputs.scene.expect if inputs.scene and scope == WHOLE_PLAN else None
    outcome = Outcome(
        file=str(plan),
        status=_status(run, expected),
        summary=_summary(run.result, expected),
        problems=(*ready.warnings, *run.problems),
        details={
            "verdict": run.result.verdict,
            "restrictions": [
                {"test": test.id, "code": each.code, "text": each.text}
                for test in run.result.tests
                for each in test.restrictions
            ],
            "limit_verdicts": {test.id: test.limit_verdicts for test in run.result.tests},
            "expected": expected,
            "simulated": run.result.simulated,
            "duration_s": run.result.duration_s,
            "folder": str(run.folder),
            "digest": run.digest,
        },
    )
    return outcome, run


def _status(run: Run, expected: str | None) -> Status:
    if run.result.status != "complete" or not run.digest:
        return Status.FAULT
    if expected:
        return Status.PASSED if run.result.verdict == expected else Status.FAILED
    return _STATUSES[run.result.verdict]


def _summary(result: Result, expected: str | None) -> str:
    summary = wording.headline(result)
    if result.status != "complete":
        return f"{summary}; stopped early: {result.interruptions[-1].cause}"
    if expected:
        met = "as" if result.verdict == expected else "but"
        summary += f", {met} the scene expects {expected}"
    doubts = [open_point.reason for test in result.tests for open_point in test.doubts]
    more = doubts[:1] if result.verdict is not Verdict.FAIL else []
    more += (
        f"Test {test.id}, {name}: {verdict.upper()}."
        for test in result.tests
        if len(set(test.limit_verdicts.values())) > 1
        for name, verdict in test.limit_verdicts.items()
    )
    more += (f"Restriction: {each}" for each in wording.restrictions(result))
    return f"{summary}. {' '.join(more)}" if more else summary
