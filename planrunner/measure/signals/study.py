"""Working out how to look at a suspect that is not a steady carrier (6.4.1, 8.3.1)."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import has_crested
from planrunner.measure.analysis.intervals import Series, watch
from planrunner.measure.analysis.traces import NOTHING, amplitude, decibels
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Character,
    Mask,
    Measurement,
    Pose,
    Probe,
    Shortlist,
    Sighting,
    Target,
    mask_at,
)
from planrunner.measure.setup.limits import ceiling_over, excess
from planrunner.measure.setup.model import Vantage
from planrunner.measure.signals.checks import DRIFT_REACH, is_steady
from planrunner.measure.signals.reader import Looker, as_a_look_ranks, first_probe, seen_over
from planrunner.results.levels import Floats
from planrunner_hal.terms import Detector, Span

_SWING = 0.3  # dB: a smaller change is no drift
_SLOW = 5.0  # seconds: a smooth change that takes longer is a drift, not a modulation


@dataclass(frozen=True)
class _Watched:
    series: Series
    frequency: float  # of the max hold's top
    latest: float
    visited: Span  # the frequencies at which single looks had their tops
    narrow: bool  # each look saw one line


def study(
    station: Station, sighting: Sighting, pose: Pose, noise: float, lines: Sequence[Sighting]
) -> Probe:
    """Watch a suspect where it was strongest, and choose a probe that can't miss it.

    `noise` is the level that noise doesn't reach there, and `lines` are the carriers that are
    known to stay where they are.
    """
    probe = _choose_probe(station, sighting, pose, noise, lines)
    if not probe.drifts:
        return probe
    # This waits out a warm-up. A search has only to allow for a level that goes up and down.
    levels = Looker(station, probe).follow_drift()
    cycles = has_crested(levels)
    drifts = cycles or _trend(levels) > _SWING
    character = "drifting" if drifts and probe.character == "unsteady" else probe.character
    return replace(probe, character=character, drifts=drifts, cycles=cycles)


def _choose_probe(
    station: Station, sighting: Sighting, pose: Pose, noise: float, lines: Sequence[Sighting]
) -> Probe:
    vantage = station.vantage
    station.motion.go_to(pose)
    probe = first_probe(vantage, sighting)
    buried = sighting.character == "buried" or (
        sighting.character == "steady" and _pulses_beside(station, sighting)
    )
    if buried and Detector.AVERAGE in station.meter.abilities.detectors:
        # Pulses hardly move the average, so it follows the carrier's own pattern.
        return replace(probe, character="buried", detector=Detector.AVERAGE)
    masks = station.context.inputs.all(Mask)
    taken = [*(mask.span for mask in masks), *(vantage.around(each.span, 2.0) for each in lines)]
    # The prescan places a signal to within half a bandwidth, so that much stays in view.
    here = Span(sighting.frequency, sighting.frequency)
    own = sighting.span if sighting.character == "masked" else vantage.around(here, 0.75)
    taken = [part for each in taken for part in each.gaps([own])]
    if sighting.character == "masked":
        others = _within(taken, vantage.around(sighting.span, DRIFT_REACH))
        return _under_ambient(
            station, replace(probe, blanked=others), sighting, mask_at(masks, sighting.frequency)
        )

    line = sighting.span.width <= 2 * DRIFT_REACH * vantage.bandwidth
    span = vantage.around(sighting.span, DRIFT_REACH if line else 0.0)
    others = _within(taken, span)
    probe = replace(probe, span=span, sweeps=True, blanked=others)
    least = _expected(sighting, noise)
    expected = as_a_look_ranks(vantage, least, sighting.frequency, span, pose.polarisation)
    watched = _watch_span(Looker(station, probe), expected)
    probe = replace(probe, frequency=vantage.rounded(watched.frequency))

    seen = Span(
        min(watched.visited.start, sighting.span.clamp(watched.frequency), sighting.frequency),
        max(watched.visited.stop, sighting.span.clamp(watched.frequency), sighting.frequency),
    )
    present = watched.series.top >= expected
    moved = line and watched.narrow and seen.width > vantage.bandwidth / 4
    # A sweep hits pulses anywhere on the filter's curve, which only looks like a move.
    if present and moved and is_steady(station, watched.latest, noise, watched.series.top - 6):
        span = vantage.around(seen, DRIFT_REACH + seen.width / vantage.bandwidth)
        others = _within(taken, span)
        return _paced(replace(probe, span=span, blanked=others), watched.series, "wandering")
    wide = sighting.span.width > 4 * vantage.bandwidth
    if present and wide and watched.series.interval <= 1.0:
        return _paced(replace(probe, span=sighting.span), watched.series, "broadband")
    if not present:
        probe = replace(probe, frequency=sighting.frequency)
    return _at_one_frequency(station, probe, sighting, noise, wide)


def carrier_under(
    vantage: Vantage, shortlist: Shortlist, target: Target, measured: Measurement
) -> Target | None:
    """A second search of a suspect, by the average detector, if its peaks could hide a failure.

    The first went by the peak. Pulses may pass with their peak far over the limit, and a carrier
    that is over it at another angle would then never have been the highest.
    """
    probe, polarisation = target.probe, measured.pose.polarisation
    span = probe.span if probe.character == "broadband" else vantage.around(target.sighting.span, 2)
    over = measured.readings[Detector.PEAK] - ceiling_over(vantage, span, polarisation)
    can = Detector.AVERAGE in vantage.job.abilities.receiver.detectors
    if (
        not can
        or over <= 1
        or probe.character in ("masked", "buried")
        or excess(vantage, measured) > 0
    ):
        return None
    probe = replace(
        probe, span=span, character="buried", detector=Detector.AVERAGE, sweeps=True, hold=0.0
    )
    return replace(target, number=shortlist.carrier_number(target.number), probe=probe)


def _expected(sighting: Sighting, noise: float) -> float:
    """The least level that counts as seeing it again: noise lifted the sighting."""
    return max(sighting.reading - 6, noise - 1)


def _pulses_beside(station: Station, sighting: Sighting) -> bool:
    """Whether something stronger than the carrier is on both sides of it too."""
    span = station.vantage.around(sighting.span, 3.0)
    return all(station.meter.peak(each, 2.0) > sighting.reading - 3 for each in astuple(span))


def _at_one_frequency(
    station: Station, probe: Probe, sighting: Sighting, noise: float, wide: bool
) -> Probe:
    """Pulses that a sweep only stumbles on are all caught by a receiver that stays put."""
    vantage = station.vantage
    frequency, expected = probe.frequency, _expected(sighting, noise)
    span = sighting.span if wide else vantage.around(Span(frequency, frequency), 1.0)
    probe = replace(probe, frequency=frequency, span=span, sweeps=False)
    looker = Looker(station, probe)
    series = watch(looker, looker.time, expected, vantage.job.plan.eut.cycle_time)
    if series.top < expected or (series.seconds < 2 * series.interval and not series.smooth):
        return replace(probe, character="absent")
    probe = _paced(probe, series, "broadband" if wide else "unsteady")
    if not (wide or probe.hold) and is_steady(station, frequency, noise, series.top):
        # It is no pulse train, so what marked it out may be a drift too slow for this watch.
        probe = replace(probe, drifts=True)
    elif not probe.drifts:
        probe = replace(probe, hold=max(probe.hold, looker.time))
    return replace(probe, frequency=Looker(station, probe).zoom()[0])


def _under_ambient(station: Station, probe: Probe, sighting: Sighting, mask: Mask | None) -> Probe:
    bandwidth = mask.bandwidth if mask and mask.bandwidth else probe.bandwidth
    probe = replace(probe, bandwidth=bandwidth, sweeps=True)
    looker = Looker(station, probe)
    expected = seen_over(mask, sighting) - 3 if mask else NOTHING
    series = watch(looker, looker.time, expected, station.vantage.job.plan.eut.cycle_time)
    # A noisy ambient has small highs of its own, which are not worth waiting for.
    return _paced(probe, series, "masked") if np.ptp(series.levels) > 3 else probe


def _paced(probe: Probe, series: Series, character: Character) -> Probe:
    if series.smooth and (series.interval > _SLOW or _trend(series.levels) > _SWING):
        return replace(probe, character=character, drifts=True)
    return replace(probe, character=character, hold=series.interval)


def _trend(levels: Floats) -> float:
    return float(np.ptp([part.mean() for part in np.array_split(levels, 5)]))


def _watch_span(looker: Looker, expected: float) -> _Watched:
    bandwidth, looks = looker.probe.bandwidth, []

    def look() -> float:
        frequencies, levels = looker.held(looker.sweep, 0.0)
        index = int(levels.argmax())
        beside = levels[np.abs(frequencies - frequencies[index]) > 1.5 * bandwidth]
        # Whatever else stands clear of the noise, near this level, makes it more than one line.
        floor = np.percentile(levels, 10)
        rival = decibels(amplitude(beside.max(initial=NOTHING)) - amplitude(floor))
        looks.append((levels[index], frequencies[index], rival < levels[index] - 6))
        return float(levels[index])

    cycle_time = looker.station.vantage.job.plan.eut.cycle_time
    series = watch(look, looker.time, expected, cycle_time)
    levels, frequencies, narrow = np.array(looks).T
    strong = levels >= series.top - 3
    return _Watched(
        series,
        float(frequencies[levels.argmax()]),
        float(frequencies[-1]),
        Span(float(frequencies[strong].min()), float(frequencies[strong].max())),
        bool(narrow[strong].mean() > 0.7),
    )


def _within(taken: Sequence[Span], span: Span) -> tuple[Span, ...]:
    """The other signals that a sweep over a span must not take for the suspect."""
    return tuple(each for each in taken if each.overlap(span))
