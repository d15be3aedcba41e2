"""The arrays behind the records of a prescan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.measure.analysis.prescan import Turn
from planrunner.measure.records import Rotation, SuspectList
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Row, Setup
from planrunner.measure.setup.settled import with_marks

UNEVEN_HAND = 1.5  # how much faster than its mean a hand may turn the table for a while


def as_reviewed(job: Job[Test], evidence: Evidence) -> Job[Test]:
    """A job with the ambients that the operator marked during its run."""
    marks = [mark for each in evidence.all(SuspectList) for mark in each.marked]
    return with_marks(job, marks) if marks else job


def threshold_at(evidence: Evidence, suspect_list: SuspectList, frequency: float) -> float:
    """The level that noise doesn't reach."""
    arrays = evidence.load(suspect_list.traces)
    index = min(int(arrays["frequencies"].searchsorted(frequency)), len(arrays["threshold"]) - 1)
    return float(arrays["threshold"][index])


@dataclass(frozen=True)
class StoredTurn(Turn):
    record: Rotation

    @cached_property
    def widest_step(self) -> float:
        """The largest angle that can lie between two of its sweeps."""
        widest = float(np.diff(self.azimuths.mean(axis=1)).max(initial=0.0))
        return widest * (UNEVEN_HAND if self.record.by_hand else 1.0)


def as_prescanned(setup: Setup, turns: Sequence[StoredTurn]) -> Setup:
    """A set-up with the rows and steps that its prescan had, which may not be today's."""
    rows = tuple(Row(t.record.polarisation, t.record.height, t.record.span) for t in turns)
    widest = max((turn.widest_step for turn in turns), default=None)
    return replace(setup, rows=rows, turned_step=widest)


def load_turns(evidence: Evidence, records: Iterable[Rotation]) -> list[StoredTurn]:
    loaded = ((evidence.load(record.traces), record) for record in records)
    return [
        StoredTurn(each["frequencies"], each["levels"], each["azimuths"], each["steady"], record)
        for each, record in loaded
    ]
