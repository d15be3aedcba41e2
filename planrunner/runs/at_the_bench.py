"""The instruments of one part of a run: opening them, and running its steps on them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from planrunner.engine import events
from planrunner.engine.executor import Executor, Listener, Watcher
from planrunner.engine.signals import Signals
from planrunner.engine.steps import Step
from planrunner.mocks.twin import mock_twin
from planrunner.problems import InputError, Problem
from planrunner.runs.readiness import Ready
from planrunner.runs.writer import Writer
from planrunner_hal.adapters import adapted
from planrunner_hal.protocols import Operator
from planrunner_hal.registry import open_rig
from planrunner_hal.rig import Rig


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """How a terminal or a page follows a run, and takes part in it."""

    watch: Watcher | None = None
    listen: Listener | None = None
    operator: Callable[[Operator], Operator] | None = None  # gives one in place of the bench's own
    rig: Callable[[Ready, Rig], Rig] | None = None  # sees the open instruments, and may wrap them


UNWATCHED = Hooks()


@contextmanager
def instruments(
    ready: Ready, signals: Signals, hooks: Hooks, *, seed: int, elapsed: float, log: Path | None
) -> Iterator[Rig]:
    bench, scene = ready.inputs.bench, ready.inputs.scene
    twin = mock_twin(bench, scene, seed=seed, start_time=elapsed) if scene else None
    closing = ExitStack()
    try:
        if twin and ready.dry:
            rig = adapted(twin, ready.program.abilities)
            rig = replace(rig, operator=hooks.operator(rig.operator)) if hooks.operator else rig
        else:
            opened = open_rig(
                bench.specs,
                mocks=twin,
                visa_library=bench.visa_library,
                time_scale=bench.time_scale,
                log=log,
                operator=hooks.operator,
            )
            with signals.interruptible():
                rig = closing.enter_context(opened)
        yield hooks.rig(ready, rig) if hooks.rig else rig
    finally:
        with suppress(Exception):  # a connection that won't close must not cost the result
            closing.close()


def run_steps(
    ready: Ready,
    rig: Rig,
    writer: Writer,
    signals: Signals,
    hooks: Hooks,
    first: Sequence[Step] = (),
) -> None:
    program = ready.program
    writer.note_warnings(rig.warnings)
    executor = Executor(
        rig, writer.journal, only_path=program.only_path, watch=hooks.watch, listen=hooks.listen
    )
    stop = executor.run((*first, *program.steps), signals.interruptible())
    writer.note_warnings(rig.warnings)
    if stop:
        writer.note_break(stop)


def refuse_other_instruments(then: events.Started, now: events.Started) -> None:
    problems = [
        Problem(
            f"the {role} is not the one that the run began with: "
            f"it was '{then.identities.get(role)}', and is '{now.identities.get(role)}'",
            "Connect that one again, or start a new run.",
        )
        for role in {**then.identities, **now.identities}
        # A later release may learn more of an instrument, and adds it after a semicolon.
        if not f"{now.identities.get(role)}; ".startswith(f"{then.identities.get(role)}; ")
    ]
    if problems:
        raise InputError(*problems)
