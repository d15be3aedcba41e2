"""The arrays behind the records of a prescan."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planrunner.engine.steps import Context, Evidence
from planrunner.measure.records import Rotation, Shortlist
from planrunner.results.levels import Floats


def threshold_at(context: Context, shortlist: Shortlist, frequency: float) -> float:
    """The level that noise doesn't reach."""
    arrays = context.inputs.load(shortlist.traces)
    index = min(int(arrays["frequencies"].searchsorted(frequency)), len(arrays["threshold"]) - 1)
    return float(arrays["threshold"][index])


@dataclass(frozen=True)
class Turn:
    """A rotation, with its arrays."""

    record: Rotation
    frequencies: Floats
    centibels: NDArray[np.int16]
    azimuths: Floats
    steady: Floats

    @classmethod
    def load(cls, evidence: Evidence, record: Rotation) -> "Turn":
        arrays = evidence.load(record.traces)
        names = ("frequencies", "levels", "azimuths", "steady")
        return cls(record, *(arrays[name] for name in names))

    @property
    def high(self) -> Floats:
        return np.asarray(self.centibels.max(axis=0) / 100)

    def pattern(self, start: float, stop: float) -> tuple[Floats, Floats]:
        """Azimuths, and the highest reading between two frequencies at each."""
        first = int(np.searchsorted(self.frequencies, start))
        last = max(int(np.searchsorted(self.frequencies, stop, "right")), first + 1)
        first = min(first, len(self.frequencies) - 1)
        # A sweep reaches each frequency at its own instant, and so at its own angle.
        along = (first + last) / 2 / len(self.frequencies)
        began, ended = self.azimuths.T
        return began + along * (ended - began), self.centibels[:, first:last].max(axis=1) / 100
