"""An emission that is much wider than the receiver's bandwidth."""

from msgspec.structs import replace

from planrunner.measure.analysis.broadband import evened
from planrunner.measure.analysis.traces import Flags
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.signals.signal import Signal
from planrunner.measure.signals.study import Study, paced
from planrunner.results.levels import Floats
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Polarisation

_QUICK = 1.0  # seconds: with longer gaps, a sweep only stumbles on it
_EVENING_OUT = 3.0  # seconds of a zoom


class Broadband(Signal):
    """A reading sweeps its span, and goes by the shape of the trace."""

    code = "broadband"

    @classmethod
    def recognise(cls, study: Study) -> ReceiverSettings | None:
        swept = study.swept
        if not (swept.present and study.is_wide and swept.series.interval <= _QUICK):
            return None
        return paced(replace(swept.settings, span=study.peak.span), swept.series, cls.code)

    def _own(self, levels: Floats, clear: Flags, polarisation: Polarisation) -> Floats:
        return evened(levels[clear])

    def _zoom_sweep(self) -> Sweep:
        if not self.settings.sweeps:
            return super()._zoom_sweep()
        return self._legal(self.settings.bandwidth / 2, seconds=_EVENING_OUT)
