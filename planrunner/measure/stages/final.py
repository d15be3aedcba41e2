"""The final measurement at a maximum (6.4.1, 8.5), which also checks what the search assumed."""

from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import is_rising, keep_watching
from planrunner.measure.analysis.steadiness import differ
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Mask,
    Maximum,
    Measurement,
    NarrowLook,
    Probe,
    Readings,
    Target,
    Trouble,
    mask_at,
)
from planrunner.measure.setup.limits import ceiling_at, excesses, lines_at
from planrunner.measure.setup.model import Vantage
from planrunner.measure.signals.checks import is_steady
from planrunner.measure.signals.reader import Looker, as_a_look_ranks, seen_over
from planrunner.measure.stages.zoom import MOVED
from planrunner.results.levels import Floats
from planrunner.standard.bands import band_of
from planrunner.standard.detectors import AVERAGES
from planrunner.standard.microwave import MICROWAVE
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Span

NEAR_LIMIT = 6.0  # dB; within this, or over the limit, a final lasts 15 s
CHUNK = 1.0  # seconds; quasi-peak and CISPR-average need this long to settle
_SETTLED = 10  # time constants of the meter, which is slower under 30 MHz


@dataclass(frozen=True)
class _Watch:
    """Readings of `stretch` seconds, one after another, and the frequency of each."""

    stretch: float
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


def take_final(station: Station, target: Target, maximum: Maximum, noise: float) -> Measurement:
    """Measure at a maximum. `noise` is the level that noise doesn't reach there."""
    vantage = station.vantage
    station.motion.go_to(maximum.pose)
    looker = Looker(station, replace(target.probe, frequency=maximum.frequency))
    probe, frequency = looker.probe, maximum.frequency
    trouble: Trouble = ""
    if maximum.reading > noise or probe.character != "steady":
        frequency = looker.zoom()[0]
    if probe.character == "steady" and maximum.reading > noise:
        trouble = _still_steady(station, target, maximum, frequency, noise)

    # A carrier that has outgrown all that the prescan allowed for is still warming up.
    outgrown = differ(maximum.reading, max(target.sighting.worst.values()), noise)
    drifts = probe.drifts or (outgrown and probe.character == "steady")
    watch = _watch(looker, frequency, noise, drifts=drifts, quick=bool(trouble))
    frequency = watch.frequencies[int(np.argmax(watch.peaks))]
    if station.meter.overloaded:
        trouble = "overload"
    elif not trouble:
        trouble = _fell_short(station, target, maximum, watch.peaks, noise)
    if not trouble and is_rising(watch.quietest, watch.stretch):
        trouble = "drifting" if watch.seconds >= vantage.job.test.final.longest_watch else ""
    return Measurement(
        vantage=vantage.key,
        number=target.number,
        frequency=frequency,
        wandered=_wandered(probe, watch.frequencies, frequency),
        pose=maximum.pose,
        bandwidth=vantage.bandwidth,
        readings=watch.highest,
        seconds=watch.seconds,
        front_end=station.meter.front_end,
        threshold=noise,
        character=probe.character,
        interval=probe.hold,
        cuts=maximum.cuts,
        trouble=trouble,
        under=probe.frequency if probe.character == "masked" else None,
        narrow=_narrow_look(looker, frequency),
    )


def final_detectors(vantage: Vantage, frequency: float) -> tuple[Detector, ...]:
    """The plan's detectors, or else those of the limits."""
    of_limits = (line.detector for _, line in lines_at(vantage, frequency))
    return vantage.job.test.final.detectors or tuple(dict.fromkeys(of_limits))


def _watch(looker: Looker, frequency: float, noise: float, *, drifts: bool, quick: bool) -> _Watch:
    """Read in stretches for as long as the standard asks. A quick watch takes only one."""
    station, probe = looker.station, looker.probe
    vantage, settings = station.vantage, station.vantage.job.test.final
    polarisation = station.motion.polarisation()
    detectors = tuple(dict.fromkeys((Detector.PEAK, *final_detectors(vantage, frequency))))
    if probe.character == "steady" and MICROWAVE.covers(vantage.span):
        detectors = _without_needless_average(station, frequency, detectors)
    least = max(settings.dwell, 1.1 * (vantage.job.plan.eut.cycle_time or 0.0))
    if probe.character != "steady":
        least = max(least, WATCH)
    watch = _Watch(_stretch(looker.station.vantage, probe))
    while True:
        watch.readings.append(station.meter.read(frequency, watch.stretch, detectors))
        watch.frequencies.append(frequency)
        if quick:
            return watch
        over = excesses(vantage, watch.readings[-1], frequency, polarisation)
        if least < settings.dwell_near_limit and any(each >= -NEAR_LIMIT for each in over):
            least = settings.dwell_near_limit
        if watch.seconds >= least:
            levels = watch.quietest
            drifting = levels.max() > noise - 6 and keep_watching(levels, watch.stretch, drifts)
            if not drifting or watch.seconds >= settings.longest_watch:
                return watch
        if probe.character in ("wandering", "masked"):
            frequency = looker.zoom()[0]


def _stretch(vantage: Vantage, probe: Probe) -> float:
    """How long one reading lasts.

    A quasi-peak detector starts from rest and takes seconds to charge on pulses, so they get one
    long reading. What may drift is read in short ones, which show the drift and can follow it.
    """
    if probe.character in ("steady", "wandering") or probe.drifts:
        return max(CHUNK, _SETTLED * band_of(vantage.span).meter_time, probe.hold)
    return max(WATCH / 3 if probe.character == "masked" else WATCH, 3 * probe.hold)


def _without_needless_average(
    station: Station, frequency: float, detectors: tuple[Detector, ...]
) -> tuple[Detector, ...]:
    """Above 1 GHz the average is measured only where the peak nears its limit (7.3.6.4)."""
    vantage = station.vantage
    if vantage.job.test.final.detectors:
        return detectors
    peak, polarisation = station.meter.peak(frequency, CHUNK), station.motion.polarisation()
    return tuple(
        each
        for each in detectors
        if each not in AVERAGES or peak > ceiling_at(vantage, frequency, polarisation, each) - 1.5
    )


def _still_steady(
    station: Station, target: Target, maximum: Maximum, frequency: float, noise: float
) -> Trouble:
    """A search for a steady carrier took brief looks at one frequency. Was that enough?"""
    moved = abs(frequency - maximum.frequency) > MOVED * target.probe.bandwidth
    if moved and not target.sighting.is_shoulder:
        return "moved"
    return "" if is_steady(station, frequency, noise, maximum.reading) else "unsteady"


def _fell_short(
    station: Station, target: Target, maximum: Maximum, levels: list[float], noise: float
) -> Trouble:
    """Whether the final disagrees with what was seen on the way to it."""
    vantage = station.vantage
    probe, sighting, top = target.probe, target.sighting, max(levels)
    if probe.character == "steady" and differ(top, min(levels), noise):
        return "unsteady"
    if probe.character == "buried" or sighting.is_shoulder:  # earlier readings were not its own
        return ""
    if probe.character == "steady" and differ(top, maximum.reading, noise):
        return "unsteady"
    if probe.character == "masked":
        # The search gave what the EUT adds, which can't be less than it added in the prescan.
        mask = mask_at(station.context.inputs.all(Mask), probe.frequency)
        return "lost" if mask and differ(seen_over(mask, sighting), maximum.reading, noise) else ""
    height = sighting.pose.height
    comparable = height is None or not vantage.heights or height in vantage.heights
    # A look goes by margin, so the final may be at a lower reading under a stricter limit.
    polarisation = maximum.pose.polarisation
    seen = as_a_look_ranks(vantage, sighting.reading, sighting.frequency, probe.span, polarisation)
    expected = max(maximum.reading, seen) if comparable else maximum.reading
    return "lost" if differ(expected, top, noise) else ""


def _wandered(probe: Probe, visited: list[float], frequency: float) -> Span:
    if probe.character != "wandering":
        return Span(frequency, frequency)
    return Span(min(*visited, probe.frequency), max(*visited, probe.frequency))


def _narrow_look(looker: Looker, frequency: float) -> NarrowLook | None:
    """Under an ambient, read the emission again where a narrower filter sets it apart."""
    station, probe = looker.station, looker.probe
    abilities, standard = station.meter.abilities, station.vantage.bandwidth
    if probe.character != "masked" or Detector.AVERAGE not in abilities.detectors:
        return None
    bandwidth = probe.bandwidth
    if bandwidth == standard:
        narrower = [each for each in abilities.bandwidths if each <= standard / 10]
        if not narrower:
            return None
        bandwidth = narrower[-1]
        span = station.vantage.around(Span(frequency, frequency), 0.125)
        fine = Probe(frequency=frequency, span=span, bandwidth=bandwidth, character="steady")
        frequency = Looker(station, fine).zoom()[0]
    dwell = max(WATCH, 3 * probe.hold)
    readings = station.meter.read(frequency, dwell, (Detector.PEAK, Detector.AVERAGE), bandwidth)
    return NarrowLook(frequency=frequency, bandwidth=bandwidth, readings=readings)
