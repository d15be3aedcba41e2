"""Looking at one suspect: a single look, and finding its exact frequency."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.drift import follow
from planrunner.measure.analysis.traces import amplitude, decibels, running_mean, spread, vertex
from planrunner.measure.control.station import Station
from planrunner.measure.records import Mask, Probe, Sighting, mask_at
from planrunner.measure.setup.limits import ceiling, ceiling_at, ceiling_over, transitions
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.sweeps import LOOK, SWEPT_LOOK, legal_sweep, mask_sweep, sweep_time
from planrunner.results.levels import Floats
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Detector, Polarisation, Span

# How much of an ambient's amplitude can't be told from a change in the ambient itself.
CARRIER_SCATTER = 0.03
NOISE_SCATTER = 0.3
_STAGGER = 0.4  # of a sweep: the longest pause before it, which keeps it out of step with bursts
_FINE_SPAN = 60.0  # bandwidths


def scatter(mask: Mask) -> float:
    return CARRIER_SCATTER if mask.carrier else NOISE_SCATTER


def seen_over(mask: Mask, sighting: Sighting) -> float:
    """The least that the EUT added to an ambient in the prescan."""
    ambient = amplitude(sighting.ambient or sighting.reading) * (1.1 + 2 * scatter(mask))
    return float(decibels(amplitude(sighting.reading) - ambient))


def as_a_look_ranks(
    vantage: Vantage, reading: float, frequency: float, span: Span, polarisation: Polarisation
) -> float:
    """A reading less as much as its limit is more lenient than the strictest over a span."""
    own = ceiling_at(vantage, frequency, polarisation)
    return reading - own + ceiling_over(vantage, span, polarisation)


class Looker:
    """Takes looks with a probe. Under an ambient, a look gives what the EUT adds to it.

    That only steers the search: no level that is reported has had a trace taken off it.
    """

    def __init__(self, station: Station, probe: Probe) -> None:
        self.station, self.probe = station, probe
        self._meter, self._vantage = station.meter, station.vantage
        self._background: Mapping[str, Floats] | None = None
        self._unseen = -np.inf  # what the EUT can add to an ambient without showing
        self._handicaps: dict[tuple[Sweep, Polarisation], Floats] = {}
        # Fine steps keep a line's level even as it moves; a hump needs no more than legal ones.
        fine = probe.span.width <= _FINE_SPAN * probe.bandwidth and probe.detector is Detector.PEAK
        self.sweep = self._legal(probe.bandwidth / (4 if fine else 2), seconds=SWEPT_LOOK)
        if probe.character == "masked":
            inputs = station.context.inputs
            mask = mask_at(inputs.all(Mask), probe.frequency)
            if mask and mask.background:
                self._background = inputs.load(mask.background)
                highest = max(levels.max() for levels in self._background.values())
                self._unseen = float(highest + decibels(scatter(mask)))
                self.sweep = mask_sweep(self._vantage, mask.span, probe.bandwidth)

    @property
    def time(self) -> float:
        """How long a look takes."""
        abilities = self._meter.abilities
        if self.probe.sweeps:
            each = sweep_time(self.sweep, abilities)
            return max(self.probe.hold, each) + _STAGGER / 2 * each
        return max(self.probe.hold, LOOK) + abilities.reading_overhead

    def __call__(self) -> float:
        probe = self.probe
        if probe.sweeps:
            return float(self.held(self.sweep, probe.hold)[1].max())
        dwell = max(probe.hold, LOOK)
        return self._meter.read(probe.frequency, dwell, (probe.detector,))[probe.detector]

    def follow_drift(self) -> Floats:
        """Looks of a second each, until a drifting level has crested or settled."""
        slow = Looker(self.station, replace(self.probe, hold=max(self.probe.hold, 1.0)))
        return follow(slow, slow.time, self._vantage.job.test.final.longest_watch)

    def held(self, sweep: Sweep, seconds: float) -> tuple[Floats, Floats]:
        """A max hold, without the other signals and the excluded ranges in the probe's span.

        Each level is lowered by as much as the limit there is more lenient than at its strictest,
        so that the highest is the one with the worst margin.
        """
        self._meter.pause(_STAGGER * sweep_time(sweep, self._meter.abilities))
        frequencies, levels, _ = self._meter.hold(sweep, seconds)
        polarisation = self.station.motion.polarisation()
        if self._background is not None:
            ambient = amplitude(self._background[polarisation])
            added = amplitude(levels) - ambient
            levels = np.maximum(decibels(added), self._unseen)
        if (sweep, polarisation) not in self._handicaps:
            self._handicaps[sweep, polarisation] = self._handicap(frequencies, polarisation)
        handicap = self._handicaps[sweep, polarisation]
        clear = np.isfinite(handicap)
        frequencies, levels = frequencies[clear], levels[clear]
        if self.probe.character == "broadband":
            levels = _evened(levels)
        return frequencies, levels - handicap[clear]

    def zoom(self) -> tuple[float, float]:
        """The frequency in the probe's span at which a look reads highest, and that level."""
        probe = self.probe
        if self._background is not None:
            frequencies, levels = self.held(self.sweep, max(2 * probe.hold, 5 * self.time))
            if levels.max() <= self._unseen + 0.01:  # the EUT adds nothing that shows
                return probe.frequency, float(levels.max())
        else:
            seconds = 2 * probe.hold if probe.sweeps else 0.0
            frequencies, levels = self.held(self._zoom_sweep(), seconds)
        index = int(levels.argmax())
        # A parabola through points an eighth of a bandwidth apart would follow their noise.
        stride = max(int(probe.bandwidth / 3 / np.diff(frequencies).min(initial=np.inf)), 1)
        points = slice(index % stride, None, stride)
        frequency, _ = vertex(frequencies[points], levels[points], index // stride)
        return self._snapped(frequency), float(levels[index])

    def _zoom_sweep(self) -> Sweep:
        probe, span = self.probe, self.probe.span
        step, dwell, seconds = probe.bandwidth / 8, 0.0, LOOK
        if probe.character == "broadband" and probe.sweeps:
            step, seconds = probe.bandwidth / 2, 3.0  # long enough to even out its noise
        elif probe.sweeps:
            step = max(step, min(span.width / 400, probe.bandwidth / 3))
        elif probe.hold:
            # Every point has to wait for a pulse, so there are few of them.
            step, dwell = max(probe.bandwidth / 3, span.width / 24), probe.hold
        return self._legal(step, dwell=dwell, seconds=seconds)

    def _legal(self, step: float, *, dwell: float = 0.0, seconds: float) -> Sweep:
        probe = self.probe
        return legal_sweep(
            probe.span,
            probe.bandwidth,
            self._meter.abilities,
            step=step,
            dwell=dwell,
            seconds=seconds,
            detector=probe.detector,
        )

    def _handicap(self, frequencies: Floats, polarisation: Polarisation) -> Floats:
        """What to take off each level; infinite where it is not the suspect's."""
        limit = ceiling(self._vantage, frequencies, polarisation)
        # A steady carrier is measured at its own frequency, whatever the limit beside it.
        plain = np.zeros_like(limit) if self.probe.character == "steady" else limit - limit.min()
        excluded = (each.range for each in self._vantage.job.test.reduction.exclude)
        handicap = plain.copy()
        for other in (*self.probe.blanked, *excluded):
            handicap[(other.start <= frequencies) & (frequencies <= other.stop)] = np.inf
        return handicap if np.isfinite(handicap).any() else plain

    def _snapped(self, frequency: float) -> float:
        """A frequency that can't be told from a limit's transition is measured at it."""
        vantage, bandwidth = self._vantage, self.probe.bandwidth
        near = (each for each in transitions(vantage) if abs(each - frequency) <= bandwidth / 8)
        return next(near, vantage.rounded(frequency, bandwidth))


def _evened(levels: Floats) -> Floats:
    """The shape of a hump, whose highest single point is only its luckiest."""
    reach = len(levels) // 50
    mean = running_mean(levels, reach)
    # Noise fills every point. Pulses leave most of them empty, so only their tops tell.
    return mean if mean.max() > levels.max() - 7 else running_mean(spread(levels, reach), reach)


def first_probe(vantage: Vantage, sighting: Sighting) -> Probe:
    return Probe(
        frequency=sighting.frequency,
        span=sighting.span if sighting.span.width else vantage.around(sighting.span, 1.0),
        bandwidth=vantage.bandwidth,
        character=sighting.character,
    )
