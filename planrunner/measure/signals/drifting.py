"""A carrier whose level changes slowly."""

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import has_crested, has_trend
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.signals.signal import Signal


class Drifting(Signal):
    """It is followed until its level has crested or settled (6.4.1)."""

    code = "drifting"

    @classmethod
    def confirm(cls, signal: Signal) -> ReceiverSettings:
        """Wait out a warm-up. A search then has only to allow for a level that goes up and down."""
        settings, levels = signal.settings, signal.follow_drift()
        cycles = has_crested(levels)
        drifts = cycles or has_trend(levels)
        if drifts and settings.signal_type == "unsteady":
            settings = replace(settings, signal_type=cls.code)
        if not cycles:
            return replace(settings, drifts=drifts)
        here = signal.station.positioners.position()
        return replace(settings, cycles=True, swing=float(np.ptp(levels)), seen_at=here)
