"""The final measurement at a maximum (6.4.1, 8.5), which also checks what the search assumed."""

from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import is_rising, keep_watching
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Measurement, Readings, Target
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import excesses, final_detectors, input_limit_at
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.signals.signal import Signal
from planrunner.measure.stages.worst_average import is_wanted, worst_average
from planrunner.results.levels import Floats
from planrunner_hal.terms import Detector, Span

NEAR_LIMIT = 6.0  # dB; within this, or over the limit, a final lasts 15 s

_IN_THE_NOISE = 6.0  # dB under the noise's peaks, where a slower detector reads noise alone


@dataclass(frozen=True)
class _Watch:
    """Readings of `stretch` seconds, one after another, and the frequency of each."""

    stretch: float
    earlier: float  # seconds in a shared capture
    readings: list[Readings] = field(default_factory=list)
    frequencies: list[float] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return len(self.readings) * self.stretch

    @property
    def highest(self) -> Readings:
        return {each: max(got[each] for got in self.readings) for each in self.readings[0]}

    @property
    def peaks(self) -> list[float]:
        return [each[Detector.PEAK] for each in self.readings]

    @property
    def quietest(self) -> Floats:
        """The levels of the detector that reads lowest, which shows a drift best."""
        return np.array([min(each.values()) for each in self.readings])


def take_final(
    station: Station, target: Target, maximum: Maximum, noise: float, watched: float = 0.0
) -> Measurement:
    """Measure at a maximum. `noise` is the level that noise doesn't reach there.

    A capture may already have `watched` it stay constant at this position, for so many seconds.
    """
    setup, peak = station.setup, target.peak
    station.positioners.go_to(maximum.position)
    signal = signal_for(station, replace(target.settings, frequency=maximum.frequency))
    frequency, flag = signal.tune_for_final(peak, maximum, noise)
    drifts = signal.may_drift(peak, maximum, noise)
    watch = _watch(
        signal,
        frequency,
        noise,
        least=signal.least_dwell(peak, maximum, noise),
        drifts=drifts,
        quick=bool(flag),
        watched=0.0 if drifts else watched,
    )
    frequency = watch.frequencies[int(np.argmax(watch.peaks))]
    if station.receiver.overloaded:
        flag = "overload"
    flag = flag or signal.check_final(peak, maximum, watch.peaks, noise)
    out_of_time = watch.seconds >= setup.job.test.final.longest_watch
    if not flag and out_of_time and is_rising(watch.quietest, watch.stretch):
        flag = "drifting"
    final = Measurement(
        setup=setup.key,
        number=target.number,
        frequency=frequency,
        wandered=Span(frequency, frequency),
        position=maximum.position,
        bandwidth=setup.bandwidth,
        readings=watch.highest,
        seconds=watch.seconds + watch.earlier,
        front_end=station.receiver.front_end,
        threshold=noise,
        signal_type=signal.code,
        interval=signal.settings.hold,
        cuts=maximum.cuts,
        flag=flag,
        unexplored=_unexplored(signal, maximum, watch),
        worst_average=worst_average(station, frequency, watch.highest, watch.seconds),
    )
    return signal.completed(final, watch.frequencies)


def _unexplored(signal: Signal, maximum: Maximum, watch: _Watch) -> float:
    """A search under another signal has its bound on the scale of its own readings."""
    bound, reached = maximum.bound or NOTHING, max(watch.peaks)
    limit = input_limit_at(signal.setup, maximum.frequency, maximum.position.polarisation)
    if maximum.reading <= signal.floor + TOLERANCE:  # what lies under it may have no crest
        reached = min(watch.highest.values())
    elif signal.code == "buried" or (signal.code == "masked" and bound > limit):
        reached = maximum.reading
    return max(bound - reached, 0.0)


def _watch(
    signal: Signal,
    frequency: float,
    noise: float,
    *,
    least: float,
    drifts: bool,
    quick: bool,
    watched: float,
) -> _Watch:
    """Read for as long as the standard asks. A quick watch takes only one reading."""
    setup, asked = signal.setup, signal.setup.job.test.final
    polarisation = signal.station.positioners.polarisation()
    detectors = tuple(dict.fromkeys((Detector.PEAK, *final_detectors(setup, frequency))))
    detectors = signal.needed(detectors, frequency)
    least = max(asked.dwell, 1.1 * (setup.job.plan.eut.cycle_time or 0.0), least)
    watch = _Watch(signal.final_reading_time, watched)
    while True:
        watch.readings.append(signal.receiver.read(frequency, watch.stretch, detectors))
        watch.frequencies.append(frequency)
        if quick:
            return watch
        got = watch.readings[-1]
        if is_wanted(setup, frequency):  # until that is known, only the peak bounds it
            got = {Detector.PEAK: got[Detector.PEAK]}
        over = excesses(setup, got, frequency, polarisation)
        if least < asked.dwell_near_limit and any(each >= -NEAR_LIMIT for each in over):
            least = asked.dwell_near_limit
        if watch.seconds + watched >= least:
            levels = watch.quietest
            seen = levels.max() > noise - _IN_THE_NOISE
            drifting = seen and keep_watching(levels, watch.stretch, drifts)
            if not drifting or watch.seconds >= asked.longest_watch:
                return watch
        if signal.retunes:
            frequency = signal.zoom()[0]
