"""Run folders for readings that were taken earlier, or elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planrunner.documents.plan import Test
from planrunner.engine import events
from planrunner.engine.journal import Journal
from planrunner.engine.steps import Record, TraceFile
from planrunner.engine.traces import FileStore
from planrunner.measure.setup.job import Job
from planrunner.problems import Problem, raise_on_errors
from planrunner.program.compile import jobs_of
from planrunner.runs.folder import Run
from planrunner.runs.inputs import Inputs
from planrunner.runs.readiness import as_recorded
from planrunner.runs.upkeep import simulated_tables
from planrunner.runs.writer import new_folder
from planrunner.version import RULES, __version__
from planrunner_hal.registry import declared

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Save = Callable[[str, Mapping[str, NDArray[Any]]], TraceFile]


def store_imported(
    inputs: Inputs,
    out: str | Path | None,
    collect: Callable[[Job[Test], Save], Iterable[Record]],
    warnings: Sequence[Problem] = (),
) -> Run:
    """Journal the records that `collect` gives for each test, then judge them."""
    raise_on_errors(simulated_tables(inputs.files))
    abilities = declared(inputs.bench.specs)
    jobs = jobs_of(inputs.plan, inputs.bench, abilities)
    steps = [
        events.Planned(id=f"{job.test.id}/import", test=job.test.id, title="Import") for job in jobs
    ]
    first_line = events.Started(
        at=events.now(),
        software=__version__,
        rules=RULES,
        source="imported",
        simulated=False,
        abilities=abilities,
        warnings=as_recorded(warnings),
        steps=tuple(steps),
    )
    journal = Journal.in_memory()  # a trace that is refused must leave no folder behind
    for job, step in zip(jobs, steps, strict=True):
        for number, record in enumerate(collect(job, journal.save), start=1):
            journal.record(step.id, str(number), record, elapsed=0.0)
        journal.append(events.StepFinished(step=step.id, elapsed=0.0))
    return store_run(inputs, out, first_line, journal.history.events, journal.store)


def store_run(
    inputs: Inputs,
    out: str | Path | None,
    first_line: events.Started,
    lines: Iterable[events.Event],
    traces: FileStore,
) -> Run:
    with new_folder(out, inputs.plan.name) as writer:
        writer.begin(inputs, first_line)
        writer.copy(lines, traces)
        return writer.close(inputs)
