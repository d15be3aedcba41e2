"""The one console behind all tabs: its job, and which tab is in control."""

import math
import threading
import time
from functools import partial
from typing import Any

from planrunner.console import orders, rows
from planrunner.console.job import Job
from planrunner.console.workspace import Workspace
from planrunner.engine.events import Scope
from planrunner.measure.setup.model import Setup
from planrunner.methods.registry import setups_of
from planrunner.problems import InputError, Problem
from planrunner.runs.readiness import Ready
from planrunner.units import format_duration
from planrunner_hal.terms import Span

_LEASE = 5.0  # seconds for which a silent tab stays in control
_WATCHABLE = 10.0  # times real time


class Desk:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._speed = _WATCHABLE
        self.job = self._new_job()
        self._control, self._heard = "", -math.inf
        self._controlling, self._launching = threading.Lock(), threading.Lock()
        self._stops, self._closed = 0, False

    def in_control(self, tab: str, *, take: bool = False) -> bool:
        """The first tab has control until it falls silent, leaves, or another one takes it."""
        with self._controlling:
            now = time.monotonic()
            if tab and (take or tab == self._control or now - self._heard > _LEASE):
                self._control, self._heard = tab, now
            return bool(tab) and tab == self._control

    def leave(self, tab: str) -> None:
        with self._controlling:
            if tab == self._control:
                self._control, self._heard = "", -math.inf

    def stop(self, cause: BaseException | None = None) -> None:
        """Any tab may stop. It also calls off a start that is still being checked."""
        with self._launching:
            self._stops += 1
            if self.job.active:
                self.job.brake.stop(cause)

    def close(self, cause: BaseException) -> None:
        self._closed = True
        self.stop(cause)
        self.job.wait()

    def state(self, tab: str, zoom: Span | None, drawn: int) -> dict[str, Any]:
        job = self.job
        return {
            **job.state(),
            "plot": job.view.plot(zoom, drawn),
            "control": self.in_control(tab),
            "bench": self.workspace.bench_name,
            "speed": self._speed if self.workspace.mocked else None,
        }

    def check(self, choice: orders.Choice) -> dict[str, Any]:
        """What a run would do, and what stands in its way. Opens no instrument."""
        try:
            ready, _ = self.workspace.prepare(choice)
        except InputError as error:
            return {"ready": False, "problems": rows.problems(error.problems)}
        plan = ready.inputs.plan
        return {
            "ready": True,
            "problems": rows.problems(ready.warnings),
            "title": plan.name,
            "time": format_duration(round(ready.program.estimate)),
            "tests": [test.id for test in plan.tests],
            "steps": [{"title": step.title, "state": ""} for step in ready.program.steps],
            "setups": {key: rows.setup_name(each) for key, each in _setups(ready).items()},
        }

    def order(self, tab: str, order: orders.Order) -> None:
        if not self.in_control(tab):
            raise InputError(Problem("another tab is in control", "Press 'Take control' first."))
        job = self.job
        match order:
            case orders.Start() | orders.Resume() | orders.Connect():
                self._launch(order, self._stops)
            case orders.Speed():
                self._speed = order.times
            case orders.Answer():
                job.operator.answer(order.number, order.text)
            case orders.Pause():
                job.brake.pausing = order.on and not job.by_hand
            case _ if not (job.active and job.by_hand) or job.operator.prompt:
                raise InputError(Problem("the bench is not ready for measuring by hand"))
            case _:
                job.by_hand.order(order)

    def _launch(self, order: orders.Start | orders.Resume | orders.Connect, stops: int) -> None:
        job, workspace = self._new_job(), self.workspace
        if isinstance(order, orders.Resume):
            begin = partial(
                job.resume,
                workspace.run_folder(order.folder),
                allow_expired=order.allow_expired or None,
                allow_unchecked=order.allow_unchecked or None,
            )
        elif isinstance(order, orders.Start):
            begin = partial(job.start, *workspace.prepare(order.choice))
        elif not order.setup:
            fix = "Choose a plan for field strength, magnetic field or the loop system."
            raise InputError(Problem("this plan has no set-up for measuring by hand", fix))
        else:
            scope = Scope(tests=(order.setup.partition("/")[0],), by_hand=True)
            ready, details = workspace.prepare(order.choice, scope)
            if not (setup := _setups(ready).get(order.setup)):
                raise InputError(Problem("the plan has no such set-up", "Choose it again."))
            begin = partial(job.measure_by_hand, ready, details, setup)
        with self._launching:
            if self.job.active:
                raise InputError(Problem("the bench is in use", "Stop or finish that work first."))
            if stops == self._stops and not self._closed:
                self.job = job
                begin()

    def _new_job(self) -> Job:
        return Job(lambda: self._speed)


def _setups(ready: Ready) -> dict[str, Setup]:
    return {f"{job.test.id}/{e.key}": e for job in ready.program.jobs for e in setups_of(job)}
