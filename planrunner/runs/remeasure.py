"""Measures some frequencies of a stored run again, into a folder that also holds that run."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from planrunner.documents.details import says_none
from planrunner.documents.upkeep import require_an_eut
from planrunner.engine import events
from planrunner.engine.steps import Evidence, Step
from planrunner.evaluation.remeasured import Spot
from planrunner.measure.records import SuspectList, recorded
from planrunner.measure.setup.limits import input_limit_at
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.again import peak_at, steps_again
from planrunner.measure.stages.selection import exclusion_reason
from planrunner.measure.stored import as_reviewed
from planrunner.methods.registry import setups_of
from planrunner.problems import InputError, Problem
from planrunner.program.compile import verdict_step
from planrunner.results.model import OpenPoint, Remeasurement, TestResult
from planrunner.runs.at_the_bench import refuse_other_instruments
from planrunner.runs.corrections import corrected, corrections_for, in_words, measures_alike
from planrunner.runs.details import continued
from planrunner.runs.folder import StoredRun, open_unaltered
from planrunner.runs.inputs import Inputs
from planrunner.runs.readiness import Ready, prepare
from planrunner.runs.result import evidence_of
from planrunner.runs.upkeep import with_current_log
from planrunner.runs.writer import Writer
from planrunner.units import format_frequency
from planrunner_hal.terms import Span

_CUT_SHORT = OpenPoint(
    code="unfinished",
    reason="The run that this one remeasures was cut short.",
    advice="Resume that run, and remeasure from it when it is complete.",
)


@dataclass(frozen=True)
class Again:
    """A remeasurement that may start. Give `begin` to `execution.start`."""

    ready: Ready
    stored: StoredRun
    asked: Remeasurement
    notes: tuple[str, ...]

    @property
    def seed(self) -> int:
        return ((self.stored.history.start.seed or 0) + 1) % 2**63

    def begin(self, writer: Writer, inputs: Inputs, first_line: events.Started) -> None:
        history = self.stored.history
        then, unfinished = (
            history.start,
            [s for s in history.start.steps if s.id not in history.finished],
        )
        refuse_other_instruments(then, first_line)
        number, doubts = len(then.remeasures) + 1, dict(then.doubts)
        # An unfinished remeasurement has replaced nothing, so it leaves nothing open.
        for test in {step.test for step in unfinished if not step.round}:
            doubts[test] = (*doubts.get(test, ()), _CUT_SHORT)
        first_line = replace(
            first_line,
            steps=(*then.steps, *(replace(step, round=number) for step in first_line.steps)),
            warnings=(*self.stored.result().warnings, *first_line.warnings, *self.notes),
            doubts=doubts,
            restrictions=tuple(dict.fromkeys((*history.restrictions, *first_line.restrictions))),
            scope=replace(then.scope, review=False),
            remeasures=(*then.remeasures, self.asked),
            details=continued(then, first_line, then.details.get("serial", inputs.plan.eut.serial)),
        )
        writer.begin(inputs, first_line)
        writer.copy(self._lines(), self.stored.store)
        for step in unfinished:
            writer.journal.append(events.StepFinished(step=step.id, elapsed=0.0))

    def _lines(self) -> Iterator[events.Event]:
        """What was measured, without its verdicts. The new run's chamber time starts from zero."""
        history = self.stored.history
        verdicts = {verdict_step(step.test) for step in history.start.steps}
        for event in history.events:
            match event:
                case events.Item() if history.items.get((event.step, event.key)) is not event:
                    pass  # a resumed run set it aside
                case events.Item() | events.StepFinished() if event.step not in verdicts:
                    yield replace(event, elapsed=0.0)
                case events.Saved() | events.Asked() | events.Noted():
                    yield event


def prepare_again(
    folder: str | Path,
    frequencies: Sequence[float],
    *,
    modification: str | None = None,
    scene: Path | None = None,
    bench: Path | None = None,
    allow_expired: str | None = None,
    allow_unchecked: str | None = None,
) -> Again:
    """Raise what stands in the way. Opens no instrument."""
    stored = open_unaltered(folder)
    then = stored.history.start
    if then.source == "imported" or then.scope.by_hand:
        message = f"{folder} holds imported traces or readings by hand, and no prescan"
        raise InputError(Problem(message, "Name the folder of a run."))
    has_words = any(map(str.isalpha, modification or ""))
    if modification is not None and (says_none(modification) or not has_words):
        fix = "Say in words what was done to the EUT, or leave the option out."
        raise InputError(Problem("--modification gives no description", fix))
    inputs = stored.inputs(scene=scene, with_scene=True)
    require_an_eut(inputs.plan, "remeasure", "Run that plan again, or one test with --test.")
    corrections = corrections_for(stored, inputs.bench, given=bench, use_copies=True)
    inputs = dataclasses.replace(inputs, bench=corrected(inputs.bench, corrections))
    inputs = inputs if then.source == "mocks" else with_current_log(inputs)
    scope = events.Scope(tests=then.scope.tests)
    ready = prepare(
        inputs,
        dry=then.source == "mocks",
        allow_expired=allow_expired,
        allow_unchecked=allow_unchecked,
        scope=scope,
    )
    if not measures_alike(then.abilities, ready.program.abilities):
        message = "this installation would measure in another way than the stored run did"
        raise InputError(Problem(message, "Run the whole test again."))
    frequencies = sorted(set(frequencies))
    steps = _steps(ready, stored, frequencies)
    ready = dataclasses.replace(ready, program=dataclasses.replace(ready.program, steps=steps))
    asked = Remeasurement(
        of=stored.digest,
        frequencies_hz=tuple(frequencies),
        modification=modification or "",
        started_at=then.at,
        details=then.details,
    )
    return Again(ready, stored, asked, tuple(map(in_words, corrections)))


def _steps(ready: Ready, stored: StoredRun, frequencies: Sequence[float]) -> tuple[Step, ...]:
    history, results = stored.history, {test.id: test for test in stored.result().tests}
    prefix, missing = f"again-{len(history.start.remeasures) + 1}", set(frequencies)
    steps: list[Step] = []
    for job in ready.program.jobs:
        test = job.test.id
        first_round = (step.id for step in history.start.steps if not step.round)
        evidence = evidence_of(history, stored.store, test).only(first_round)
        setups = setups_of(as_reviewed(job, evidence))
        wanted: dict[str, tuple[Setup, list[float]]] = {}
        for frequency in frequencies:
            for setup in _where(setups, evidence, results[test], frequency):
                wanted.setdefault(setup.key, (setup, []))[1].append(frequency)
                missing.discard(frequency)
        if wanted:
            prompts = (s for s in ready.program.steps if (s.test, s.stage) == (test, "operator"))
            steps += (dataclasses.replace(s, id=f"{prefix}/{s.id}", after=()) for s in prompts)
            steps += steps_again(list(wanted.values()), evidence, prefix)
    if missing:
        raise InputError(
            Problem(
                f"{stored.folder} has no finished prescan that judges "
                + ", ".join(map(format_frequency, sorted(missing))),
                "Name a frequency that a field-strength, magnetic-field or loop-system test has "
                "scanned and not excluded. For another method, use 'run --test'.",
            )
        )
    return tuple(steps)


def _where(
    setups: Sequence[Setup], evidence: Evidence, result: TestResult, frequency: float
) -> list[Setup]:
    """The set-ups in which it failed or stayed open, or else the one in which it was worst."""
    here = Span(frequency, frequency)
    scanned = [
        setup
        for setup in setups
        if frequency in setup.span
        and recorded(evidence, SuspectList, setup.key)
        and not exclusion_reason(setup, here)
    ]
    seen = [(each, peak) for each in scanned if (peak := peak_at(each, evidence, frequency))]
    if unsettled := [
        each for each, peak in seen if Spot.of(each, peak, [evidence]).is_open(result)
    ]:
        return unsettled
    over = [p.reading - input_limit_at(s, p.frequency, p.position.polarisation) for s, p in seen]
    return [seen[over.index(max(over))][0]] if seen else scanned
