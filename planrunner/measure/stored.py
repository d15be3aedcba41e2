"""The arrays behind the records of a prescan."""

from collections.abc import Iterable
from dataclasses import dataclass

from planrunner.engine.steps import Context, Evidence
from planrunner.measure.analysis.prescan import Turn
from planrunner.measure.records import Rotation, SuspectList


def threshold_at(context: Context, suspect_list: SuspectList, frequency: float) -> float:
    """The level that noise doesn't reach."""
    arrays = context.inputs.load(suspect_list.traces)
    index = min(int(arrays["frequencies"].searchsorted(frequency)), len(arrays["threshold"]) - 1)
    return float(arrays["threshold"][index])


@dataclass(frozen=True)
class StoredTurn(Turn):
    record: Rotation


def load_turns(evidence: Evidence, records: Iterable[Rotation]) -> list[StoredTurn]:
    loaded = ((evidence.load(record.traces), record) for record in records)
    return [
        StoredTurn(each["frequencies"], each["levels"], each["azimuths"], each["steady"], record)
        for each, record in loaded
    ]
