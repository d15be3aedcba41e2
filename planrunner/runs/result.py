"""From a journal to a result. Pure: it serves a run, a break, `verify` and re-judging alike."""

import dataclasses
from collections.abc import Sequence
from typing import Literal

import msgspec
from msgspec.structs import replace

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Plan, Test
from planrunner.engine import events
from planrunner.engine.encoding import encode
from planrunner.engine.history import Excerpt, History
from planrunner.engine.steps import Evidence, Record
from planrunner.engine.traces import Shelf
from planrunner.measure.setup.job import Job
from planrunner.methods.registry import method_named
from planrunner.results.model import Answer, Doubt, Interruption, Result, TestResult, Verdict
from planrunner.results.verdict import combine, run_verdict
from planrunner.rules.check import unmeasured
from planrunner.version import RULES
from planrunner_hal.abilities import RigAbilities

VERDICT = "verdict"
_RESUME = "Finish the run with 'planrunner resume'."
_NOT_MEASURED = Doubt(code="not-measured", reason="Nothing was measured.", advice="Run this test.")
_CRASH = "the program ended without warning: a kill, a crash, a power cut or a full disk"


class Judged(Record, frozen=True, tag="judged"):
    """The output of a test's verdict step."""

    result: TestResult
    rules: int = 1


def verdict_step(test: str) -> str:
    return f"{test}/{VERDICT}"


def jobs_of(plan: Plan, bench: Bench, abilities: RigAbilities) -> tuple[Job[Test], ...]:
    if not abilities.has_switch:  # its ports then mean nothing, and a person must be asked
        paths = tuple(dataclasses.replace(path, switch=None) for path in bench.paths)
        bench = dataclasses.replace(bench, paths=paths)
    return tuple(Job(plan=plan, test=test, bench=bench, abilities=abilities) for test in plan.tests)


def waived_gaps(plan: Plan, bench: Bench) -> dict[str, tuple[Doubt, ...]]:
    """What waivers leave unmeasured, by test. A waiver lets a test run; it can't make it pass."""
    return {
        test.id: tuple(
            Doubt(code=gap.rule or "waived", reason=gap.message, advice=gap.mend) for gap in gaps
        )
        for test in plan.tests
        if (gaps := unmeasured(plan, test, bench))
    }


def conclude(
    plan: Plan, bench: Bench, history: History, shelf: Shelf, *, afresh: bool = False
) -> Result:
    """The result of a run, however far it got. `afresh` distrusts the journal's own verdicts."""
    start = history.start
    tests = []
    for job in jobs_of(plan, bench, start.abilities):
        result = None if afresh else journalled(history, job.test.id, RULES)
        standing = start.doubts.get(job.test.id, ())
        tests.append(result or _doubted(_judge_test(job, history, shelf), standing))
    status = status_of(history)
    return Result(
        simulated=start.simulated,
        verdict=run_verdict(status, tests),
        duration_s=round(history.elapsed, 3),
        status=status,
        plan=plan.name,
        bench=bench.name,
        fingerprint=start.fingerprint,
        software=start.software,
        rules=RULES,
        seed=start.seed,
        source=start.source,
        rejudges=start.rejudges,
        started_at=start.at,
        finished_at=next(at for e in reversed(history.events) if (at := getattr(e, "at", ""))),
        identities=start.identities,
        warnings=tuple(dict.fromkeys(text for each in history.openings for text in each.warnings)),
        answers=tuple(
            Answer(test=event.test, question=event.question, answer=event.answer)
            for event in history.events
            if isinstance(event, events.Asked)
        ),
        interruptions=_interruptions(history),
        tests=tuple(tests),
    )


def journalled(history: History, test: str, rules: int) -> TestResult | None:
    """A test's result as its verdict step gave it, if that ran under these rules."""
    for judged in history.records([verdict_step(test)], Judged):
        if judged.rules == rules:
            return _doubted(judged.result, history.start.doubts.get(test, ()))
    return None


def evidence_of(history: History, shelf: Shelf, test: str) -> Evidence:
    return Excerpt(history, shelf, (step.id for step in history.start.steps if step.test == test))


def status_of(history: History) -> Literal["complete"] | events.BreakStatus:
    """How the last sitting ended. One that was killed has left steps unfinished."""
    last = next(each for each in reversed(history.events) if not isinstance(each, events.Sealed))
    if isinstance(last, events.Stopped):
        return last.status
    done = all(step.id in history.finished for step in history.start.steps)
    return "complete" if done else "interrupted"


def _judge_test(job: Job[Test], history: History, shelf: Shelf) -> TestResult:
    test = job.test
    steps = [step for step in history.start.steps if step.test == test.id]
    ids = {step.id for step in steps}
    result = TestResult(id=test.id, method=test.method, verdict=Verdict.INCONCLUSIVE)
    unfinished = [step.title for step in steps if step.id not in history.finished]
    doubts = [_unfinished(unfinished)] if unfinished else []
    if not any(step in ids for step, _ in history.items):
        return _doubted(result, doubts or [_NOT_MEASURED])
    try:
        found = _judge(job, evidence_of(history, shelf, test.id), history.start)
        result = msgspec.json.decode(encode(found), type=TestResult)  # as it will be stored
    except Exception as error:  # the other tests' results must not be lost with this one
        reason = f"The readings could not be judged: {type(error).__name__}: {error}"
        advice = "Keep the run folder, and report this as an error in planrunner."
        doubts.append(Doubt(code="not-judged", reason=reason, advice=advice))
    return _doubted(result, doubts)


def _doubted(result: TestResult, doubts: Sequence[Doubt]) -> TestResult:
    if not doubts:
        return result
    verdict = combine([result.verdict, Verdict.INCONCLUSIVE])
    return replace(result, verdict=verdict, doubts=(*doubts, *result.doubts))


def _judge(job: Job[Test], evidence: Evidence, start: events.Started) -> TestResult:
    if start.source == "imported":
        from planrunner import imported  # brings numpy, which compiling doesn't need

        return imported.judge(job, evidence)
    return method_named(job.test.method).judge(job, evidence)


def _unfinished(titles: Sequence[str], most: int = 6) -> Doubt:
    more = f"; and {len(titles) - most} more" if len(titles) > most else ""
    reason = f"The run ended before these steps were finished: {'; '.join(titles[:most])}{more}."
    return Doubt(code="unfinished", reason=reason, advice=_RESUME)


def _interruptions(history: History) -> tuple[Interruption, ...]:
    breaks: list[Interruption] = []
    step, last_seen, stopped = "", history.start.at, False
    for event in history.events:
        match event:
            case events.StepStarted():
                step, last_seen = event.step, event.at
            case events.Stopped():
                breaks.append(Interruption(at=event.at, cause=event.cause, step=step))
                stopped = True
            case events.Resumed():
                last = (
                    breaks.pop() if stopped else Interruption(at=last_seen, cause=_CRASH, step=step)
                )
                breaks.append(replace(last, resumed_at=event.at))
                last_seen, stopped = event.at, False
    return tuple(breaks)
