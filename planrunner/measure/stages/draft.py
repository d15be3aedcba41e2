"""A suspect list while the plan and the operator still add to it and drop from it."""

from dataclasses import dataclass, field

import numpy as np

from planrunner.documents.plan import MarkedAmbient
from planrunner.engine.steps import Context
from planrunner.measure.records import Decision, SuspectList
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.merged import Merged
from planrunner.measure.stages.peak_list import describe
from planrunner_hal.terms import Span


@dataclass
class Draft:
    setup: Setup
    merged: Merged
    decisions: list[Decision]
    marked: list[MarkedAmbient] = field(default_factory=list)

    def find(self, frequency: float) -> int | None:
        """The index of the peak at a frequency."""
        offsets = {abs(each.peak.frequency - frequency): i for i, each in enumerate(self.decisions)}
        nearest = min(offsets, default=np.inf)
        return offsets[nearest] if nearest <= self.setup.bandwidth / 2 else None

    def keep(self, frequency: float, reason: str) -> None:
        """Keep the peak at a frequency, making one if there is none."""
        if frequency not in self.setup.span:
            return
        index = self.find(frequency)
        if index is None:
            peak = describe(self.setup, self.merged, Span(frequency, frequency), exact=True)
            self.decisions.append(Decision(peak=peak, kept=True, reason=reason))
        else:
            known = self.decisions[index]
            reason = known.reason if known.kept else reason
            self.decisions[index] = Decision(
                peak=known.peak, kept=True, reason=reason, emission=known.emission
            )

    def finished(self, context: Context) -> SuspectList:
        setup, merged = self.setup, self.merged
        levels = [("threshold", merged.threshold), *merged.held.items()]
        arrays = {str(name): each.astype(np.float32) for name, each in levels}
        return SuspectList(
            setup=setup.key,
            span=setup.span,
            bandwidth=setup.bandwidth,
            arrangement=setup.state.arrangement,
            front_end=merged.turns[-1].record.front_end,
            decisions=tuple(sorted(self.decisions, key=lambda each: each.peak.frequency)),
            traces=context.save("max-hold", {"frequencies": merged.grid, **arrays}),
            marked=tuple(self.marked),
        )
