"""From a journal to a result. Pure: it serves a run, a break, `verify` and re-judging alike."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

import msgspec
from msgspec.structs import replace

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Plan, Test
from planrunner.engine import events
from planrunner.engine.encoding import encode
from planrunner.engine.history import Excerpt, History
from planrunner.engine.steps import Evidence
from planrunner.engine.traces import FileStore
from planrunner.evaluation.by_hand import judge_kept_readings
from planrunner.evaluation.remeasured import remeasured
from planrunner.measure.setup.job import Job
from planrunner.measure.stages.again import STILL_SERVE
from planrunner.measure.stored import as_reviewed
from planrunner.methods.registry import method_named, setups_of
from planrunner.program.compile import Judged, jobs_of, verdict_step
from planrunner.results.model import Answer, Interruption, OpenPoint, Result, TestResult, Verdict
from planrunner.results.verdict import combine, run_verdict
from planrunner.results.verdict import conclude as verdict_of
from planrunner.rules.check import unmeasured
from planrunner.rules.restrictions import restrictions_of
from planrunner.version import RULES

_RESUME = "Finish the run with 'planrunner resume'."
_NOT_MEASURED = OpenPoint(
    code="not-measured", reason="Nothing was measured.", advice="Run this test."
)
_PRESCAN_ONLY = OpenPoint(
    code="prescan-only",
    reason="Only the prescan was run, with no search and no final measurement.",
    advice="Run the whole test.",
)
_CRASH = "the program ended without warning: a kill, a crash, a power cut or a full disk"


def waived_gaps(plan: Plan, bench: Bench) -> dict[str, tuple[OpenPoint, ...]]:
    """What waivers leave unmeasured, by test. A waiver lets a test run; it can't make it pass."""
    return {
        test.id: tuple(
            OpenPoint(code=gap.rule or "waived", reason=gap.message, advice=gap.mend)
            for gap in gaps
        )
        for test in plan.tests
        if (gaps := unmeasured(plan, test, bench))
    }


def conclude(
    plan: Plan, bench: Bench, history: History, store: FileStore, *, afresh: bool = False
) -> Result:
    """The result of a run, however far it got. `afresh` distrusts the journal's own verdicts."""
    start = history.start
    tests = []
    for job in jobs_of(plan, bench, start.abilities):
        job = as_reviewed(_as_done(job, history), evidence_of(history, store, job.test.id))
        result = None if afresh else journalled(history, job.test.id, RULES)
        result = result or _judge_test(job, history, store)
        restrictions = (
            *restrictions_of(plan, job.test, bench),
            *result.restrictions,
            *history.restrictions,
        )
        by_limit = _limit_verdicts(job, result, history, store)
        tests.append(replace(result, restrictions=restrictions, limit_verdicts=by_limit))
    status = status_of(history)
    return Result(
        simulated=start.simulated,
        verdict=run_verdict(status, tests),
        duration_s=round(history.elapsed, 3),
        status=status,
        remeasures=start.remeasures,
        eut=plan.eut.name,
        serial=start.details.get("serial", plan.eut.serial),
        details=start.details,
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
        warnings=tuple(dict.fromkeys(_warnings(history))),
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
            return _with_open_points(judged.result, _standing(history, test))
    return None


def _warnings(history: History) -> Iterator[str]:
    for event in history.events:
        yield from (
            [event.text] if isinstance(event, events.Noted) else getattr(event, "warnings", ())
        )


def _standing(history: History, test: str) -> tuple[OpenPoint, ...]:
    """What keeps a test from passing, whatever its readings are."""
    noted = (each for each in history.events if isinstance(each, events.Noted))
    points = (
        OpenPoint(code=each.code, reason=each.text, advice="Run this test again.")
        for each in noted
        if test in each.tests
    )
    start = history.start
    scanned = start.scope.prescan_only and any(step.test == test for step in start.steps)
    return (*start.doubts.get(test, ()), *points, *([_PRESCAN_ONLY] if scanned else []))


def evidence_of(history: History, store: FileStore, test: str) -> Evidence:
    return Excerpt(history, store, (step.id for step in history.start.steps if step.test == test))


def status_of(history: History) -> Literal["complete"] | events.BreakStatus:
    """How the last part of the run ended. One that was killed has left steps unfinished."""
    last = next(each for each in reversed(history.events) if not isinstance(each, events.Sealed))
    if isinstance(last, events.Stopped):
        return last.status
    done = all(step.id in history.finished for step in history.start.steps)
    return "complete" if done else "interrupted"


def _as_done(job: Job[Test], history: History) -> Job[Test]:
    """Whether the EUT was switched off is a fact of the run, whatever a later plan says."""
    stages = {s.id.rpartition("/")[2] for s in history.start.steps if s.test == job.test.id}
    if not (history.start.rejudges and "ambient" in stages):
        return job
    eut = dataclasses.replace(job.plan.eut, can_switch_off="ambient-check" in stages)
    return dataclasses.replace(job, plan=dataclasses.replace(job.plan, eut=eut))


def _limit_verdicts(
    job: Job[Test], result: TestResult, history: History, store: FileStore
) -> dict[str, Verdict]:
    """Each limit is judged as if it were the only one, since an open point may concern just one."""
    test, verdicts = job.test, {}
    for name in test.limit_names:
        found = result
        if result.verdict is not Verdict.PASS and len(test.limit_names) > 1:
            limits = tuple(limit for limit in test.limits if limit.name == name)
            alone = dataclasses.replace(job, test=dataclasses.replace(test, limits=limits))
            found = _judge_test(alone, history, store)
        finals = (final for final in found.deciding if final.limit_name == name)
        verdicts[name] = verdict_of(finals, found.doubts)
    return verdicts


def _judge_test(job: Job[Test], history: History, store: FileStore) -> TestResult:
    test = job.test
    steps = [step for step in history.start.steps if step.test == test.id]
    ids = {step.id for step in steps}
    result = TestResult(id=test.id, method=test.method, verdict=Verdict.INCONCLUSIVE)
    unfinished = [step.title for step in steps if step.id not in history.finished]
    standing = _standing(history, test.id)
    doubts = [_unfinished(unfinished)] if unfinished else []
    if not any(step in ids for step, _ in history.items):
        return _with_open_points(result, [*standing, *(doubts or [_NOT_MEASURED])])
    try:
        found = _judge(job, evidence_of(history, store, test.id), history.start)
        result = msgspec.json.decode(encode(found), type=TestResult)  # as it will be stored
    except Exception as error:  # the other tests' results must not be lost with this one
        reason = f"The readings could not be evaluated: {type(error).__name__}: {error}"
        advice = "Keep the run folder, and report this as an error in planrunner."
        doubts.append(OpenPoint(code="not-judged", reason=reason, advice=advice))
    return _with_open_points(result, [*standing, *doubts])


def _with_open_points(result: TestResult, doubts: Sequence[OpenPoint]) -> TestResult:
    if not doubts:
        return result
    verdict = combine([result.verdict, Verdict.INCONCLUSIVE])
    return replace(result, verdict=verdict, doubts=(*doubts, *result.doubts))


def _judge(job: Job[Test], evidence: Evidence, start: events.Started) -> TestResult:
    if start.source == "imported":
        from planrunner import imported  # brings numpy, which compiling doesn't need

        return imported.judge(job, evidence)
    method = method_named(job.test.method)
    if start.scope.by_hand:
        return judge_kept_readings(job, setups_of(job), evidence)
    rounds: dict[int, list[str]] = defaultdict(list)
    for step in start.steps:
        rounds[step.round].append(step.id)
    result, same_eut = method.judge(job, evidence.only(rounds[0])), [rounds[0]]
    serving = [each for each in rounds[0] if each.rpartition("/")[2] in STILL_SERVE]
    for number, asked in enumerate(start.remeasures, start=1):
        new = evidence.only([*serving, *rounds[number]])
        result = remeasured(
            result,
            method.judge(job, new),
            setups_of(job),
            old=[evidence.only(each) for each in same_eut],
            new=new,
            modification=asked.modification,
        )
        same_eut = [*([] if asked.modification else same_eut), rounds[number]]
    return result


def _unfinished(titles: Sequence[str], most: int = 6) -> OpenPoint:
    more = f"; and {len(titles) - most} more" if len(titles) > most else ""
    reason = f"The run ended before these steps were finished: {'; '.join(titles[:most])}{more}."
    return OpenPoint(code="unfinished", reason=reason, advice=_RESUME)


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
