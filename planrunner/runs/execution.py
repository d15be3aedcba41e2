"""One part of a run at the bench: a run from its start, or from where it was cut short."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace as changed
from os import SEEK_END
from pathlib import Path

from msgspec.structs import replace

from planrunner.documents.details import NO_DETAILS, Details
from planrunner.engine import events
from planrunner.engine.history import History
from planrunner.engine.signals import Signals
from planrunner.problems import InputError, Problem
from planrunner.runs.at_the_bench import (
    UNWATCHED,
    Hooks,
    instruments,
    refuse_other_instruments,
    run_steps,
)
from planrunner.runs.corrections import corrected, corrections_for, in_words, measures_alike
from planrunner.runs.details import check_sample, with_details
from planrunner.runs.files import REPORT, RESULT
from planrunner.runs.folder import AlteredError, Run, StoredRun, open_run
from planrunner.runs.inputs import Inputs
from planrunner.runs.locks import bench_lock, folder_lock
from planrunner.runs.long_break import checks_after_a_break
from planrunner.runs.memory import opening
from planrunner.runs.readiness import Ready, as_recorded, prepare
from planrunner.runs.result import status_of
from planrunner.runs.writer import Writer, existing_folder, new_folder
from planrunner.version import RULES, __version__


def start(
    ready: Ready,
    out: str | Path | None,
    signals: Signals,
    *,
    seed: int = 0,
    hooks: Hooks = UNWATCHED,
    begin: Callable[[Writer, Inputs, events.Started], None] = Writer.begin,
    details: Details = NO_DETAILS,
) -> Run:
    """Run a plan into a new folder. Raises only if the run doesn't begin."""
    inputs = ready.inputs
    if begin is Writer.begin:  # what goes on from a stored run has that run's sample
        check_sample(inputs.plan, details)
    with ExitStack() as held:
        if not ready.dry:
            held.enter_context(bench_lock(inputs.bench))
        writer = held.enter_context(new_folder(out, inputs.plan.name, durable=not ready.dry))
        log = writer.folder / "traffic.log"
        with instruments(ready, signals, hooks, seed=seed, elapsed=0.0, log=log) as rig:
            first_line = replace(
                opening(ready.program, rig),
                source="mocks" if ready.dry else "instruments",
                seed=seed if inputs.scene else None,
                warnings=as_recorded(ready.warnings),
                restrictions=ready.restrictions,
            )
            begin(writer, inputs, with_details(first_line, inputs.plan, details))
            run_steps(ready, rig, writer, signals, hooks)
        return writer.close(inputs)


def resume(
    folder: Path,
    signals: Signals,
    *,
    use_copies: bool = False,
    bench: Path | None = None,
    allow_expired: str | None = None,
    allow_unchecked: str | None = None,
    hooks: Hooks = UNWATCHED,
) -> Run:
    """Continue a run where its journal ends. A finished run is left as it is."""
    stored = StoredRun(folder)
    if stored.seal and status_of(stored.history) == "complete":
        return _finished(stored)
    with folder_lock(folder), ExitStack() as held:
        stored = StoredRun(folder)  # it may have gone on until we had the lock
        first_line = stored.history.start
        ready, corrections = _ready_again(
            stored, use_copies, bench, hooks, allow_expired, allow_unchecked
        )
        if not ready.dry:
            held.enter_context(bench_lock(ready.inputs.bench))
        writer = held.enter_context(existing_folder(folder, durable=not ready.dry))
        warnings = (*as_recorded(ready.warnings), *map(in_words, corrections), *_cut_logs(stored))
        log = folder / f"traffic-{len(stored.history.openings) + 1}.log"
        seed, elapsed = first_line.seed or 0, stored.history.elapsed
        with instruments(ready, signals, hooks, seed=seed, elapsed=elapsed, log=log) as rig:
            refuse_other_instruments(first_line, opening(ready.program, rig))
            rig.make_safe()  # a killed run may have left an axis moving or the generator on
            resumed = replace(_resumed(stored.history, warnings), corrections=corrections)
            writer.take_up(replace(resumed, restrictions=ready.restrictions))
            first = checks_after_a_break(ready.program, writer.journal)
            run_steps(ready, rig, writer, signals, hooks, first)
        return writer.close(ready.inputs)


def can_resume(first_line: events.Started) -> bool:
    """Whether its steps follow from its plan alone."""
    evaluated = first_line.rejudges or first_line.source == "imported"
    return not (evaluated or first_line.remeasures or first_line.scope.by_hand)


def _resumed(history: History, warnings: tuple[str, ...]) -> events.Resumed:
    """A step can't go on from work that was done under other rules, so it starts again."""
    repeats: tuple[str, ...] = ()
    if (earlier := history.openings[-1].rules) != RULES:
        repeats = tuple(sorted({step for step, _ in history.items} - history.finished))
        warnings += (
            f"The run was begun under version {earlier} of the rules, and went on under version "
            f"{RULES}. Any step that was cut short was measured again from its start.",
        )
    return events.Resumed(
        at=events.now(), software=__version__, rules=RULES, warnings=warnings, repeats=repeats
    )


def _cut_logs(stored: StoredRun) -> Iterator[str]:
    """A run that was killed, or whose disk was full, could not say so itself."""
    noted = [each.text for each in stored.history.events if isinstance(each, events.Noted)]
    for log in sorted(stored.folder.glob("traffic*.log")):
        with suppress(OSError), log.open("rb") as stream:
            stream.seek(-1, SEEK_END)
            if stream.read() != b"\n" and not any(text.startswith(log.name) for text in noted):
                yield f"{log.name} is cut short in the middle of a line."


def _finished(stored: StoredRun) -> Run:
    run = open_run(stored.folder)
    if not (run.folder / REPORT).exists():  # it was killed just after its last line
        with folder_lock(run.folder), existing_folder(run.folder, durable=False) as writer:
            writer.report(stored.inputs(), run.result)
    return run


def _ready_again(
    stored: StoredRun,
    use_copies: bool,
    bench: Path | None,
    hooks: Hooks,
    allow_expired: str | None,
    allow_unchecked: str | None,
) -> tuple[Ready, tuple[events.Correction, ...]]:
    first_line = stored.history.start
    if first_line.rejudges or first_line.source == "imported":
        message = f"{stored.folder} holds an evaluation, which measures nothing"
        raise InputError(Problem(message, "Resume the run that it was made from."))
    if not can_resume(first_line):
        message = (
            f"{stored.folder} holds a remeasurement or readings by hand, which can't be resumed"
        )
        raise InputError(Problem(message, "Measure again, into a new folder."))
    if altered := stored.changed_files(but=[RESULT]):
        raise AlteredError(*altered)
    inputs = stored.inputs(with_scene=True)
    corrections = corrections_for(stored, inputs.bench, given=bench, use_copies=use_copies)
    inputs = changed(inputs, bench=corrected(inputs.bench, corrections))
    ready = prepare(
        inputs,
        dry=first_line.source == "mocks",
        allow_expired=allow_expired,
        allow_unchecked=allow_unchecked,
        scope=first_line.scope,
        attended=bool(hooks.operator),
    )
    same_steps = {step.id for step in ready.program.planned} == {s.id for s in first_line.steps}
    if not same_steps or not measures_alike(first_line.abilities, ready.program.abilities):
        message = "this installation would measure the plan in another way than the run began"
        raise InputError(Problem(message, f"Resume it with planrunner {first_line.software}."))
    return ready, corrections
