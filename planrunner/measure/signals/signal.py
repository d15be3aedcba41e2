"""What all kinds of signal share: one reading, the exact frequency, and the hooks of a final."""

from typing import ClassVar

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import follow
from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.analysis.traces import NOTHING, Flags, amplitude, decibels, vertex
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Maximum,
    Measurement,
    Peak,
    QualityFlag,
    ReceiverSettings,
    SignalType,
)
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import (
    input_limit,
    input_limit_at,
    input_limit_over,
    ranked_by_margin,
    transitions,
)
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.sweeps import READING, SWEPT_READING, legal_sweep, sweep_time
from planrunner.results.levels import Floats
from planrunner.standard.bands import band_of
from planrunner.standard.timing import WATCH
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Detector, Polarisation

SETTLING = 1.0  # seconds; quasi-peak and CISPR-average need this long to settle
BRIEF = 0.02  # seconds: a cycle of the mains, whose hum many carriers bear
LONGEST_BRIEF = 0.25  # seconds, in which a table turns about 3°

_METER_CONSTANTS = 10  # until the meter has settled; it is slower under 30 MHz
_STAGGER = 0.4  # of a sweep: the longest pause before it, which keeps it out of step with bursts
_FINE_SPAN = 60.0  # bandwidths: a wider span holds no single line


def first_settings(setup: Setup, peak: Peak) -> ReceiverSettings:
    """For a peak of which only the prescan is known."""
    return ReceiverSettings(
        frequency=peak.frequency,
        span=peak.span if peak.span.width else setup.around(peak.span, 1.0),
        bandwidth=setup.bandwidth,
        signal_type=peak.signal_type,
    )


class Signal:
    """One suspect at the receiver, with settings under which a reading can't miss it."""

    code: ClassVar[SignalType]
    retunes: ClassVar[bool] = False  # between the readings of a final
    prescanned: ClassVar[bool] = True  # the prescan's levels are its own
    provable = True  # a search that finds nothing can lead to a pass
    floor = NOTHING  # what it reads when nothing shows, if that is not the receiver's noise

    def __init__(self, station: Station, settings: ReceiverSettings) -> None:
        self.station, self.settings = station, settings
        self.receiver, self.setup = station.receiver, station.setup
        self._handicaps: dict[tuple[Sweep, Polarisation], Floats] = {}
        # Fine steps keep a line's level even as it moves. Broadband needs no more than legal ones.
        narrow = settings.span.width <= _FINE_SPAN * settings.bandwidth
        fine = narrow and settings.detector is Detector.PEAK
        self.sweep = self._legal(settings.bandwidth / (4 if fine else 2), seconds=SWEPT_READING)

    # Reading it

    @property
    def time(self) -> float:
        """How long a reading takes."""
        abilities = self.receiver.abilities
        if self.settings.sweeps:
            each = sweep_time(self.sweep, abilities)
            return max(self.settings.hold, each) + _STAGGER / 2 * each
        return max(self.settings.hold, READING) + abilities.reading_overhead

    def read(self) -> float:
        settings = self.settings
        if settings.sweeps:
            return float(self.held(self.sweep, settings.hold)[1].max())
        return self._tuned(max(settings.hold, READING), settings.detector)

    @property
    def is_gated(self) -> bool:
        """Whether it has gaps that are too long to wait out while the axes move."""
        settings = self.settings
        return settings.hold > LONGEST_BRIEF and not (settings.sweeps or settings.dwell)

    @property
    def brief_time(self) -> float:
        if self.settings.sweeps and not self.settings.dwell:
            return self.time
        return self._brief_dwell + self.receiver.abilities.reading_overhead

    def read_briefly(self) -> float:
        """The quickest reading that a search can steer by. A gated signal may be off in it."""
        settings = self.settings
        if settings.sweeps and not settings.dwell:
            return self.read()
        detector = settings.detector if settings.lift is None else Detector.AVERAGE
        return self._tuned(self._brief_dwell, detector) + (settings.lift or 0.0)

    def follow_drift(self) -> Floats:
        """Readings of a second each, until a drifting level has crested or settled."""
        slow = type(self)(self.station, replace(self.settings, hold=max(self.settings.hold, 1.0)))
        return follow(slow.read, slow.time, self.setup.job.test.final.longest_watch)

    def held(self, sweep: Sweep, seconds: float) -> tuple[Floats, Floats]:
        """A max hold, without the other signals and the excluded ranges in the span.

        Each level is lowered by as much as the limit there is more lenient than at its strictest,
        so that the highest is the one with the worst margin.
        """
        frequencies, levels = self._max_hold(sweep, seconds)
        polarisation = self.station.positioners.polarisation()
        if (sweep, polarisation) not in self._handicaps:
            self._handicaps[sweep, polarisation] = self._handicap(frequencies, polarisation)
        handicap = self._handicaps[sweep, polarisation]
        clear = np.isfinite(handicap)
        return frequencies[clear], self._own(levels, clear, polarisation) - handicap[clear]

    def zoom(self) -> tuple[float, float]:
        """The frequency in the span at which it reads highest, and that level."""
        settings, sweep = self.settings, self._zoom_sweep()
        seconds = 2 * settings.hold if settings.sweeps else 0.0
        frequency, level = self._top(*self.held(sweep, seconds))
        if sweep.step <= settings.bandwidth / 2:
            return frequency, level
        # Coarse steps can pass over the very frequency at which it was seen.
        where = (settings.frequency, settings.span, self.station.positioners.polarisation())
        here = ranked_by_margin(self.setup, self.read(), *where)
        return (settings.frequency, here) if here > level else (frequency, level)

    # Its final

    def tune_for_final(
        self, peak: Peak, maximum: Maximum, noise: float
    ) -> tuple[float, QualityFlag]:
        """The final's frequency, and a flag if the search assumed what is not so."""
        return self.zoom()[0], ""

    def least_dwell(self, peak: Peak, maximum: Maximum, noise: float) -> float:
        return WATCH  # (6.4.1)

    def may_drift(self, peak: Peak, maximum: Maximum, noise: float) -> bool:
        return self.settings.drifts

    def needed(self, detectors: tuple[Detector, ...], frequency: float) -> tuple[Detector, ...]:
        return detectors

    @property
    def final_reading_time(self) -> float:
        """A quasi-peak detector takes seconds to charge on pulses, so they get one long reading.

        What may drift is read in short ones, which show the drift and can follow it.
        """
        return self._short_reading if self.settings.drifts else max(WATCH, 3 * self.settings.hold)

    def check_final(
        self, peak: Peak, maximum: Maximum, levels: list[float], noise: float
    ) -> QualityFlag:
        """Whether a final's peak readings fall short of what was seen on the way to it."""
        if peak.is_shoulder:  # the earlier readings were not its own
            return ""
        setup, expected, height = self.setup, maximum.reading, peak.position.height
        if height is None or not setup.heights or height in setup.heights:
            if self._has_left(peak, maximum, max(levels), noise):
                return "lost"
            # The search goes by margin, so a final may read lower, under a stricter limit.
            where = (peak.frequency, self.settings.span, maximum.position.polarisation)
            expected = max(expected, ranked_by_margin(setup, peak.reading, *where))
        return "lost" if differ(expected, max(levels), noise) else ""

    def completed(self, final: Measurement, frequencies: list[float]) -> Measurement:
        """The final, with what only this kind records. It was read at these frequencies."""
        return final

    def _has_left(self, peak: Peak, maximum: Maximum, level: float, noise: float) -> bool:
        """Whether the prescan read a line over the limit, and the final's peak is under it.

        The line may have drifted off, and left a weaker signal in the filter.
        """
        setup, span = self.setup, self.settings.span
        own = decibels(amplitude(peak.reading) - amplitude(noise))
        return bool(
            peak.signal_type in ("steady", "unsteady")
            and own > input_limit_at(setup, peak.frequency, peak.position.polarisation) + TOLERANCE
            and level <= input_limit_over(setup, span, maximum.position.polarisation)
        )

    @property
    def _brief_dwell(self) -> float:
        settings = self.settings
        if self.is_gated:
            return BRIEF if settings.burst >= 2 * READING else READING
        return settings.dwell or max(settings.hold, BRIEF)

    @property
    def _short_reading(self) -> float:
        meter = _METER_CONSTANTS * band_of(self.setup.span).meter_time
        return max(SETTLING, meter, self.settings.hold)

    def _tuned(self, dwell: float, detector: Detector) -> float:
        frequency, bandwidth = self.settings.frequency, self.settings.bandwidth
        return self.receiver.read(frequency, dwell, (detector,), bandwidth)[detector]

    def _max_hold(self, sweep: Sweep, seconds: float) -> tuple[Floats, Floats]:
        self.receiver.pause(_STAGGER * sweep_time(sweep, self.receiver.abilities))
        return self.receiver.hold(sweep, seconds)[:2]

    def _own(self, levels: Floats, clear: Flags, polarisation: Polarisation) -> Floats:
        """What a trace shows of this signal, at the points that are clear of others."""
        return levels[clear]

    def _leniency(self, limit: Floats) -> Floats:
        return np.asarray(limit - limit.min())

    def _handicap(self, frequencies: Floats, polarisation: Polarisation) -> Floats:
        """What to take off each level; infinite where it is not the suspect's."""
        plain = self._leniency(input_limit(self.setup, frequencies, polarisation))
        excluded = (each.range for each in self.setup.job.test.reduction.exclude)
        handicap = plain.copy()
        for other in (*self.settings.blanked, *excluded):
            handicap[(other.start <= frequencies) & (frequencies <= other.stop)] = np.inf
        return handicap if np.isfinite(handicap).any() else plain

    def _top(self, frequencies: Floats, levels: Floats) -> tuple[float, float]:
        index, bandwidth = int(levels.argmax()), self.settings.bandwidth
        # A parabola through points an eighth of a bandwidth apart would follow their noise.
        stride = max(int(bandwidth / 3 / np.diff(frequencies).min(initial=np.inf)), 1)
        points = slice(index % stride, None, stride)
        frequency, _ = vertex(frequencies[points], levels[points], index // stride)
        # A frequency that can't be told from a limit's transition is measured at it.
        near = (each for each in transitions(self.setup) if abs(each - frequency) <= bandwidth / 8)
        return next(near, self.setup.rounded(frequency, bandwidth)), float(levels[index])

    def _zoom_sweep(self) -> Sweep:
        settings, width = self.settings, self.settings.span.width
        step, dwell = settings.bandwidth / 8, 0.0
        if settings.sweeps:
            step = max(step, min(width / 400, settings.bandwidth / 3))
        elif settings.hold:
            # Every point has to wait for a pulse, so there are few of them.
            step, dwell = max(settings.bandwidth / 3, width / 24), settings.hold
        return self._legal(step, dwell=dwell, seconds=READING)

    def _legal(self, step: float, *, dwell: float = 0.0, seconds: float) -> Sweep:
        return legal_sweep(
            self.settings.span,
            self.settings.bandwidth,
            self.receiver.abilities,
            step=step,
            dwell=dwell,
            seconds=seconds,
            detector=self.settings.detector,
        )
