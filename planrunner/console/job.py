"""One run, or one spell of measuring by hand, in a thread of its own."""

import shutil
import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from planrunner.console import rows
from planrunner.console.brake import Brake
from planrunner.console.by_hand import ByHand
from planrunner.console.prompts import PageOperator
from planrunner.console.view import View
from planrunner.documents.details import Details
from planrunner.engine.executor import NextItem, Progress
from planrunner.measure.setup.model import Setup
from planrunner.problems import InputError, Problem
from planrunner.runs import execution
from planrunner.runs.at_the_bench import Hooks
from planrunner.runs.folder import Run, StoredRun
from planrunner.runs.readiness import Ready
from planrunner_hal.errors import AbortedError, InstrumentError
from planrunner_hal.rig import Rig


class Job:
    """It goes on whether or not a page is open."""

    def __init__(self, speed: Callable[[], float]) -> None:
        self.brake, self.view = Brake(speed), View()
        self.operator = PageOperator(self.brake)
        self.by_hand: ByHand | None = None
        self.run: Run | None = None
        self._title = ""
        self._resumes: Path | None = None
        self._outcome: rows.Row | None = None
        self._problems: tuple[Problem, ...] = ()
        self._thread: threading.Thread | None = None
        self._hooks = Hooks(
            watch=self._watch,
            listen=self._listen,
            operator=self.operator.in_place_of,
            rig=self._begin,
        )

    @property
    def active(self) -> bool:
        return bool(self._thread and self._thread.is_alive())

    def start(self, ready: Ready, details: Details) -> None:
        hooks = self._hooks
        self._launch(lambda: execution.start(ready, None, self.brake, hooks=hooks, details=details))

    def resume(self, folder: Path, **excuses: Any) -> None:
        self._resumes = folder
        self._launch(lambda: execution.resume(folder, self.brake, hooks=self._hooks, **excuses))

    def measure_by_hand(self, ready: Ready, details: Details, setup: Setup) -> None:
        self.by_hand = ByHand(setup, self.brake, self.view)
        asked = (setup.job.test.id, "operator")  # such as to lay absorbers
        prompts = (replace(e, after=()) for e in ready.program.steps if (e.test, e.stage) == asked)
        program = replace(ready.program, steps=(*prompts, self.by_hand.step))
        self.start(replace(ready, program=program), details)

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def state(self) -> dict[str, Any]:
        active, prompt, listed = self.active, self.operator.prompt, self.view.listed
        prompt = prompt if prompt and prompt.answer is None else None
        return {
            **self.view.state(),
            "phase": self._phase() if active else "idle",
            "title": self._title,
            "prompt": prompt,
            "review": {"complaint": listed.complaint}
            if active and listed and listed.in_review
            else None,
            "hand": self.by_hand.state() if active and self.by_hand else None,
            "by_hand": bool(self.by_hand),
            "outcome": None if active else self._outcome,
            "problems": rows.problems(self._problems),
        }

    def _phase(self) -> str:
        if self.brake.cause:
            return "stopping"
        return "paused" if self.brake.paused else "pausing" if self.brake.pausing else "running"

    def _launch(self, work: Callable[[], Run]) -> None:
        self._thread = threading.Thread(target=self._work, args=(work,))
        self._thread.start()

    def _work(self, work: Callable[[], Run]) -> None:
        try:
            run = work()
            self.view.end(run.result)
            if self.by_hand and not self.by_hand.kept and run.result.status != "fault":
                shutil.rmtree(run.folder, ignore_errors=True)  # it holds no reading
            else:
                self.run, self._outcome = run, rows.outcome(run)
        except InputError as error:
            self._problems = error.problems
        except InstrumentError as error:
            fix = "Nothing has moved. Try 'planrunner check-bench'."
            self._problems = (Problem(str(error), fix),)
        except (AbortedError, KeyboardInterrupt):
            pass  # stopped before anything began
        except Exception as error:
            traceback.print_exception(error)
            fix = "The console's terminal shows where it arose."
            self._problems = (Problem(f"unexpected {type(error).__name__}: {error}", fix),)

    def _begin(self, ready: Ready, rig: Rig) -> Rig:
        program = ready.program
        self._title = program.plan.name
        self.operator.is_person = program.abilities.operator_is_person and not ready.dry
        self.view.begin(program, rig)
        if self._resumes:
            self.view.catch_up(program, StoredRun(self._resumes))
        return self.brake.fitted_to(rig)

    def _watch(self, progress: Progress) -> None:
        self.brake.check()
        self.view.watch(progress)

    def _listen(self, event: object) -> None:
        if isinstance(event, NextItem):
            self.brake.hold()
        self.view.listen(event)
