"""A carrier whose frequency wanders."""

from typing import ClassVar

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.records import Measurement, ReceiverSettings, SignalType
from planrunner.measure.signals.checks import DRIFT_REACH, is_steady
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.study import Study, paced
from planrunner_hal.terms import Span


class Wandering(Signal):
    """A reading sweeps all that it wanders over, and its final follows it."""

    code: ClassVar[SignalType] = "wandering"
    retunes = True

    @classmethod
    def recognise(cls, study: Study) -> ReceiverSettings | None:
        station, peak, swept = study.station, study.peak, study.swept
        strongest, bandwidth = peak.span.clamp(swept.frequency), station.setup.bandwidth
        seen = Span(
            min(swept.visited.start, strongest, peak.frequency),
            max(swept.visited.stop, strongest, peak.frequency),
        )
        if not (swept.present and study.is_line and swept.narrow and seen.width > bandwidth / 4):
            return None
        # A sweep hits pulses anywhere on the filter's curve, which only looks like a move.
        if not is_steady(station, swept.latest, study.noise, swept.series.top - 6):
            return None
        # Rare pulses on a carrier slip through sweeps, but not through one long reading.
        if cycle := station.setup.job.plan.eut.cycle_time:
            highest = station.receiver.peak(swept.latest, 1.1 * cycle)
            if differ(highest, float(np.median(swept.series.levels)), study.noise):
                return None
        span = station.setup.around(seen, DRIFT_REACH + seen.width / bandwidth)
        # The prescan may have listed it again wherever it passed. A weaker line can't mislead.
        blanked = study.others_in(span, over=peak.reading)
        settings = replace(swept.settings, span=span, blanked=blanked)
        return paced(settings, swept.series, cls.code)

    @property
    def final_reading_time(self) -> float:
        return self._short_reading

    def completed(self, final: Measurement, frequencies: list[float]) -> Measurement:
        visited = [*frequencies, self.settings.frequency]
        return replace(final, wandered=Span(min(visited), max(visited)))
