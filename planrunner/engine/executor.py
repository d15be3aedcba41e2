"""Runs steps in order on a rig, journals their work, and stops safely whatever happens."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from planrunner.engine import events
from planrunner.engine.changes import Changes
from planrunner.engine.history import Excerpt
from planrunner.engine.journal import Journal
from planrunner.engine.steps import LabState, R, Step, TraceFile
from planrunner.problems import InputError
from planrunner_hal.errors import AbortedError, InstrumentError
from planrunner_hal.rig import Rig
from planrunner_hal.terms import Polarisation

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Progress(NamedTuple):
    """Where a run is. Times are chamber time, in seconds."""

    step: Step
    number: int
    total: int
    elapsed: float
    time_left: float
    detail: str
    azimuth: float | None
    height: float | None
    polarisation: Polarisation | None


class NextItem:
    """Published before each item, with the axes at rest. A listener that holds it is a pause."""


Watcher = Callable[[Progress], None]
Listener = Callable[[object], None]


@dataclass(frozen=True)
class Break:
    """What cut a run short."""

    error: BaseException
    event: events.Stopped

    @property
    def is_bug(self) -> bool:
        return not isinstance(self.error, _FORESEEN)


_FORESEEN = (KeyboardInterrupt, AbortedError, InstrumentError, InputError, OSError)


def _explain(error: BaseException) -> tuple[events.BreakStatus, str]:
    match error:
        case KeyboardInterrupt():
            return "interrupted", str(error) or "Ctrl-C"
        case AbortedError():
            return "aborted", str(error) or "the operator stopped the run"
        case InstrumentError() | InputError():
            return "fault", str(error)
        case OSError():
            return "fault", f"the run could not be stored: {error.strerror or error}"
    return "fault", f"an error in planrunner itself: {type(error).__name__}: {error}"


class Executor:
    """One part of a run: from the start of a run, or from where its journal ends."""

    def __init__(
        self,
        rig: Rig,
        journal: Journal,
        *,
        only_path: str | None,
        watch: Watcher | None = None,
        listen: Listener | None = None,
    ) -> None:
        self.rig = rig
        self.journal = journal
        self.watch = watch
        self.listen = listen
        self._changes = Changes(only_path, journal.history.arrangements)
        self._origin = rig.clock.now() - journal.history.elapsed

    @property
    def elapsed(self) -> float:
        return self.rig.clock.now() - self._origin

    def run(
        self, steps: Sequence[Step], interruptible: AbstractContextManager[object] | None = None
    ) -> Break | None:
        """Run the steps that aren't finished. Signals may raise only inside `interruptible`."""
        try:
            with interruptible or nullcontext():
                self._run(steps)
        except BaseException as error:
            return self._stop(error)
        return None

    def _run(self, steps: Sequence[Step]) -> None:
        finished = self.journal.history.finished
        estimates = {step.id: step.estimate for step in steps if step.id not in finished}
        refines = {step.refine[0]: step for step in steps if step.refine and step.id in estimates}
        later = sum(estimates.values())
        for number, step in enumerate(steps, start=1):
            if step.id not in finished:
                later -= (estimate := estimates.pop(step.id))
                self.journal.append(events.StepStarted(step=step.id, at=events.now()))
                context = _Context(self, step, number, len(steps), (estimate, later))
                context.progress("")
                step.action(context)
                self.journal.append(events.StepFinished(step=step.id, elapsed=self.elapsed))
            if self.watch and (waiting := refines.get(step.id)) and waiting.refine:
                better = waiting.refine[1](
                    Excerpt(self.journal.history, self.journal.store, [*step.inputs, step.id])
                )
                later, estimates[waiting.id] = later + better - estimates[waiting.id], better
        # A forgotten pad would make the next run read low.
        if (last := self._changes.current) and last.arrangement.pad:
            self._arrange(replace(last, arrangement=replace(last.arrangement, pad=0.0)))

    def _stop(self, error: BaseException) -> Break:
        failures = self.rig.make_safe()
        status, cause = _explain(error)
        cautions = [f"Check the bench, as a part of the stop failed: {each}" for each in failures]
        if (last := self._changes.current) and last.arrangement.pad:
            cautions.append("The pad of the linearity check may still be in the chain.")
        cause = "\n".join(dict.fromkeys([cause, *cautions]))
        try:
            elapsed = self.elapsed
        except InstrumentError:  # a simulator keeps the time, and may be what was lost
            elapsed = self.journal.history.elapsed
        event = events.Stopped(at=events.now(), elapsed=elapsed, status=status, cause=cause)
        return Break(error, event)

    def set_up(self, state: LabState) -> bool:
        """Bring the lab into a state. Returns whether that switched the EUT on."""
        before = self._changes.current
        if state == before:
            return False
        self._arrange(state)
        port = state.switch_port
        if port and self.rig.switch and (before is None or before.switch_port != port):
            self.rig.switch.select(port)
        if before is None or before.eut != state.eut:
            self.stop_axes()  # it may take a person
            self.rig.eut.apply(state.eut)
        return state.eut.on and not (before and before.eut.on)

    def _arrange(self, state: LabState) -> None:
        instruction = self._changes.to(state)
        if instruction is None:
            return
        if instruction:
            self.stop_axes()
        self.journal.append(events.Arranged(arrangement=state.arrangement, instruction=instruction))
        self.rig.operator.arrange(state.arrangement, instruction)

    def stop_axes(self) -> None:
        """Nothing may move while a person is in the chamber."""
        for axis in (self.rig.turntable, self.rig.mast):
            if axis.moving():
                axis.stop()


class _Context:
    """The `Context` of one running step."""

    def __init__(
        self, executor: Executor, step: Step, number: int, total: int, times: tuple[float, float]
    ):
        self.rig = executor.rig
        self.inputs = Excerpt(executor.journal.history, executor.journal.store, step.inputs)
        self._executor = executor
        self._journal = executor.journal
        self._step = step
        self._number, self._total = number, total
        own, self._later = times  # the estimates of this step, and of all after it
        self._due = executor.elapsed + own
        self._keys: set[str] = set()

    def item(self, key: str, kind: type[R], produce: Callable[[], R]) -> R:
        if key in self._keys:
            raise ValueError(f"step '{self._step.id}' uses the key '{key}' twice")
        self._keys.add(key)
        if not self.has(key):
            self.publish(NextItem())
            if self._step.state:
                self.set_up(self._step.state)
            self._journal.record(self._step.id, key, produce(), self._executor.elapsed)
        return self._journal.recall(self._step.id, key, kind)

    def has(self, key: str) -> bool:
        return (self._step.id, key) in self._journal.history.items

    def save(self, name: str, arrays: Mapping[str, NDArray[Any]]) -> TraceFile:
        return self._journal.save(name, arrays)

    def set_up(self, state: LabState) -> None:
        left = state.warm_up if self._executor.set_up(state) else 0.0
        self._due += left
        while left > 0:
            self.progress("the EUT is warming up")
            self.rig.clock.sleep(min(left, 1.0))
            left -= 1.0

    def ask(
        self, question: str, *, choices: Sequence[str] = (), default: str = "", about: str = ""
    ) -> str:
        self._executor.stop_axes()
        answer = self.rig.operator.ask(about + question, choices=choices, default=default)
        self._journal.append(events.Asked(test=self._step.test, question=question, answer=answer))
        return answer

    def publish(self, event: object) -> None:
        if listen := self._executor.listen:
            listen(event)

    def progress(
        self,
        detail: str,
        *,
        time_left: float | None = None,
        azimuth: float | None = None,
        height: float | None = None,
        polarisation: Polarisation | None = None,
    ) -> None:
        if watch := self._executor.watch:
            elapsed = self._executor.elapsed
            if time_left is not None:
                self._due = elapsed + time_left
            left = max(self._due - elapsed, 0.0) + max(self._later, 0.0)
            progress = Progress(
                step=self._step,
                number=self._number,
                total=self._total,
                elapsed=elapsed,
                time_left=left,
                detail=detail,
                azimuth=azimuth,
                height=height,
                polarisation=polarisation,
            )
            watch(progress)
