"""One part of a run at the bench: a run from its start, or from where it was cut short."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from msgspec.structs import replace

from planrunner.engine import events
from planrunner.engine.executor import Executor, Watcher
from planrunner.engine.history import History
from planrunner.engine.signals import Signals
from planrunner.mocks.twin import mock_twin
from planrunner.problems import InputError, Position, Problem
from planrunner.runs.files import REPORT, RESULT
from planrunner.runs.folder import AlteredError, Run, StoredRun, open_run
from planrunner.runs.locks import bench_lock, folder_lock
from planrunner.runs.memory import opening
from planrunner.runs.readiness import Ready, as_recorded, prepare
from planrunner.runs.result import status_of
from planrunner.runs.writer import Writer, existing_folder, new_folder
from planrunner.version import RULES, __version__
from planrunner_hal.registry import open_rig
from planrunner_hal.rig import Rig


def start(
    ready: Ready,
    out: str | Path | None,
    signals: Signals,
    *,
    seed: int = 0,
    watch: Watcher | None = None,
) -> Run:
    """Run a plan into a new folder. Raises only if the run doesn't begin."""
    inputs = ready.inputs
    with ExitStack() as held:
        if not ready.dry:
            held.enter_context(bench_lock(inputs.bench))
        writer = held.enter_context(new_folder(out, inputs.plan.name, durable=not ready.dry))
        with _rig(ready, signals, seed, 0.0, writer.folder / "traffic.log") as rig:
            first_line = replace(
                opening(ready.program, rig),
                source="mocks" if ready.dry else "instruments",
                seed=seed if inputs.scene else None,
                warnings=as_recorded(ready.warnings),
            )
            writer.begin(inputs, first_line)
            _measure(ready, rig, writer, signals, watch)
        return writer.close(inputs)


def resume(
    folder: Path,
    signals: Signals,
    *,
    use_copies: bool = False,
    allow_expired: str | None = None,
    watch: Watcher | None = None,
) -> Run:
    """Continue a run where its journal ends. A finished run is left as it is."""
    stored = StoredRun(folder)
    if stored.seal and status_of(stored.history) == "complete":
        return _finished(stored)
    with folder_lock(folder), ExitStack() as held:
        stored = StoredRun(folder)  # it may have gone on until we had the lock
        first_line = stored.history.start
        ready = _ready_again(stored, use_copies, allow_expired)
        if not ready.dry:
            held.enter_context(bench_lock(ready.inputs.bench))
        writer = held.enter_context(existing_folder(folder, durable=not ready.dry))
        log = folder / f"traffic-{len(stored.history.openings) + 1}.log"
        with _rig(ready, signals, first_line.seed or 0, stored.history.elapsed, log) as rig:
            _refuse_other_instruments(first_line, opening(ready.program, rig))
            rig.make_safe()  # a killed run may have left an axis moving or the generator on
            writer.take_up(_resumed(stored.history, as_recorded(ready.warnings)))
            _measure(ready, rig, writer, signals, watch)
        return writer.close(ready.inputs)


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


@contextmanager
def _rig(ready: Ready, signals: Signals, seed: int, elapsed: float, log: Path) -> Iterator[Rig]:
    bench, scene = ready.inputs.bench, ready.inputs.scene
    twin = mock_twin(bench, scene, seed=seed, start_time=elapsed) if scene else None
    if twin and ready.dry:
        yield twin
        return
    opened = open_rig(
        bench.specs,
        mocks=twin,
        visa_library=bench.visa_library,
        time_scale=bench.time_scale,
        log=log,
    )
    closing = ExitStack()
    try:
        with signals.interruptible():
            rig = closing.enter_context(opened)
        yield rig
    finally:
        with suppress(Exception):  # a connection that won't close must not cost the result
            closing.close()


def _measure(
    ready: Ready, rig: Rig, writer: Writer, signals: Signals, watch: Watcher | None
) -> None:
    program = ready.program
    executor = Executor(rig, writer.journal, only_path=program.only_path, watch=watch)
    if stop := executor.run(program.steps, signals.interruptible()):
        writer.note_break(stop)


def _finished(stored: StoredRun) -> Run:
    run = open_run(stored.folder)
    if not (run.folder / REPORT).exists():  # it was killed just after its last line
        with folder_lock(run.folder), existing_folder(run.folder, durable=False) as writer:
            writer.report(stored.inputs(), run.result)
    return run


def _ready_again(stored: StoredRun, use_copies: bool, allow_expired: str | None) -> Ready:
    first_line = stored.history.start
    if first_line.rejudges or first_line.source == "imported":
        message = f"{stored.folder} holds an evaluation, which measures nothing"
        raise InputError(Problem(message, "Resume the run that it was made from."))
    if changed := stored.changed_files(but=[RESULT]):
        raise AlteredError(*changed)
    if not use_copies and (changed := list(_changed_originals(stored))):
        raise InputError(*changed)
    inputs = stored.inputs(with_scene=True)
    ready = prepare(inputs, dry=first_line.source == "mocks", allow_expired=allow_expired)
    same_steps = {step.id for step in ready.program.planned} == {s.id for s in first_line.steps}
    if not same_steps or ready.program.abilities != first_line.abilities:
        message = "this installation would measure the plan in another way than the run began"
        raise InputError(Problem(message, f"Resume it with planrunner {first_line.software}."))
    return ready


def _changed_originals(stored: StoredRun) -> Iterator[Problem]:
    """A resumed run reads its copies. Whoever has edited an original may expect otherwise."""
    for copy in stored.history.start.inputs:
        try:
            changed = copy.origin and Path(copy.origin).read_bytes() != stored.store[copy.path]
        except (OSError, UnicodeError):
            continue  # the folder stands alone
        if changed:
            yield Problem(
                "this file has changed since the run began",
                "Start a new run, or add --use-copies to go on with the file as it was.",
                Position(copy.origin),
            )


def _refuse_other_instruments(then: events.Started, now: events.Started) -> None:
    problems = [
        Problem(
            f"the {role} is not the one that the run began with: "
            f"it was '{then.identities.get(role)}', and is '{now.identities.get(role)}'",
            "Connect that one again, or start a new run.",
        )
        for role in {**then.identities, **now.identities}
        if then.identities.get(role) != now.identities.get(role)
    ]
    if problems:
        raise InputError(*problems)
