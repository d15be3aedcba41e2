"""A set-up: one antenna, band and arrangement from which the EUT is measured in one condition.

A method describes its geometry as set-ups, and the stages do the rest.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from planrunner.documents.bench import SignalPath
from planrunner.documents.plan import Condition, Test
from planrunner.engine.steps import LabState
from planrunner.measure.analysis.filters import most_loss
from planrunner.measure.analysis.traces import rounded
from planrunner.measure.setup.job import Job
from planrunner.results.levels import Floats
from planrunner.standard import ground_plane
from planrunner.standard.bands import BANDS, band_of
from planrunner.standard.far_field import wavelength
from planrunner.standard.lobes import narrowest_lobe, step_loss
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Arrangement, EutState, Polarisation, Span

AZIMUTH_STEP = 15.0  # 7.3.6.3
HAND_STEP = 5.0  # a hand turns unevenly, and takes a minute for a turn in any case
_USUAL_RUN = 0.75  # metres from the middle of a table to its edge


@dataclass(frozen=True)
class Stretch:
    """A part of a test's range that lies within one band and one of the bench's paths."""

    span: Span
    bandwidth: float
    path: SignalPath | None


@dataclass(frozen=True)
class Row:
    """One rotation of the prescan."""

    polarisation: Polarisation
    height: float | None
    span: Span


@dataclass(frozen=True)
class Correction:
    """A term that the geometry adds to a level, beside those of the chain."""

    kind: str
    name: str
    db: Callable[[Floats], Floats]


@dataclass(frozen=True, kw_only=True)
class Setup:
    job: Job[Test]
    condition: Condition
    span: Span
    bandwidth: float
    path: SignalPath
    arrangement: Arrangement
    rows: tuple[Row, ...]
    place: str = ""  # tells apart the set-ups that share a path and band
    split: bool = False  # the other polarisation has a set-up of its own
    instruction: str = ""  # how to set it up, if the usual words would not do
    azimuths: Span | None = None  # None: no turntable
    heights: Span | None = None  # of the search; None: no mast, and so no polarisation
    sources: Span | None = None  # the heights that they can have, if a ground plane reflects them
    other_loss: float = 0.0  # dB that the method's own geometry can lose in the prescan
    turned_step: float | None = None  # the widest step of azimuth, once the prescan is made
    again: bool = False  # a person waits while single frequencies are measured again
    corrections: tuple[Correction, ...] = ()

    @cached_property
    def site_key(self) -> str:
        """Names the set-up in step ids and records, whatever the EUT is doing."""
        band = band_of(self.span).name.replace("/", "")
        return "/".join(filter(None, (self.place, f"{self.path.id}-{band}", self.side)))

    @property
    def side(self) -> str:
        return self.polarisations[0] if self.split else ""

    @cached_property
    def key(self) -> str:
        return "/".join(filter(None, (str(self.condition), self.site_key)))

    @property
    def polarisations(self) -> tuple[Polarisation, ...]:
        return tuple(dict.fromkeys(row.polarisation for row in self.rows))

    @property
    def state(self) -> LabState:
        mode, voltage = self.condition.mode, self.condition.voltage
        frequency = self.job.plan.eut.supply_frequency(voltage)
        return LabState(
            eut=EutState(mode=mode, voltage=voltage, frequency=frequency),
            arrangement=replace(self.arrangement, layout=self.condition.layout),
            switch_port=self.path.switch,
            warm_up=self.job.plan.eut.warm_up,
            instruction=self.instruction,
        )

    @property
    def quiet_state(self) -> LabState:
        """The same with the EUT off, if it can be."""
        if not self.job.plan.eut.can_switch_off:
            return self.state
        return replace(self.state, eut=EutState(on=False))

    @property
    def margin(self) -> float:
        """How near the limit an emission must be able to come to be measured (7.3.6.3, 8.4)."""
        stated = self.job.test.reduction.margin
        return stated if stated is not None else 10.0 if MICROWAVE.covers(self.span) else 6.0

    @property
    def by_hand(self) -> bool:
        """Whether a person moves an axis that it uses."""
        rig = self.job.abilities
        return bool((self.azimuths and rig.turntable.manual) or (self.heights and rig.mast.manual))

    @property
    def azimuth_step(self) -> float:
        by_hand = self.job.abilities.turntable.manual
        return self.job.test.prescan.azimuth_step or (HAND_STEP if by_hand else AZIMUTH_STEP)

    @property
    def step(self) -> float:
        """The prescan's frequency step (6.5.3)."""
        return self.job.test.prescan.step or self.bandwidth / 2

    @cached_property
    def grid(self) -> Floats:
        """The frequencies on which scans are compared."""
        points = math.ceil(self.span.width / (self.bandwidth / 2)) + 1
        return np.linspace(self.span.start, self.span.stop, points)

    def around(self, span: Span, bandwidths: float) -> Span:
        """A span widened on each side, as far as the set-up reaches."""
        reach = bandwidths * self.bandwidth
        return Span(self.span.clamp(span.start - reach), self.span.clamp(span.stop + reach))

    def rounded(self, frequency: float, bandwidth: float | None = None) -> float:
        return self.span.clamp(rounded(frequency, bandwidth or self.bandwidth))

    @cached_property
    def extent(self) -> tuple[float, tuple[float, ...]]:
        """The width of the EUT, and how far its two longest cables run out from it, in metres."""
        eut = self.job.plan.eut
        runs = [cable.horizontal or _USUAL_RUN for cable in eut.cables_in(self.condition.layout)]
        chassis = math.hypot(eut.size.width, eut.size.depth) if eut.size else _USUAL_RUN
        return chassis, tuple(sorted(runs or [_USUAL_RUN] * 2)[-2:])

    def lobe(self, frequencies: Floats | float) -> Floats:
        """The narrowest that the EUT and its cables can have, in degrees."""
        return narrowest_lobe(frequencies, *self.extent)

    def fringe(self, frequency: float) -> float:
        """The least distance between two maxima of a height scan."""
        distance, eut = self.arrangement.distance, self.job.plan.eut
        if self.sources:
            return ground_plane.fringe_spacing(frequency, distance, self.sources.stop)
        return wavelength(frequency) * distance / max(eut.top - eut.base, wavelength(frequency))

    def height_loss(self, frequencies: Floats, polarisation: Polarisation) -> Floats:
        """The most that the rows' heights can read under a whole scan, by two rays."""
        losses = np.zeros(len(frequencies))
        if not (self.sources and self.heights):
            return losses
        own = [row for row in self.rows if row.polarisation is polarisation]
        edges = sorted({edge for row in own for edge in (row.span.start, row.span.stop)})
        for band in (Span(*ends) for ends in pairwise(edges)):
            inside = (band.start <= frequencies) & (frequencies <= band.stop)
            within = ground_plane.worst_loss(
                frequencies[inside],
                tuple(row.height or 0.0 for row in own if row.span.covers(band)),
                distance=self.arrangement.distance,
                polarisation=polarisation,
                scan=self.heights,
                sources=self.sources,
            )
            losses[inside] = np.maximum(losses[inside], within)
        return losses

    @property
    def off_tune_loss(self) -> float:
        """Of a carrier that lies midway between two points of the prescan."""
        return float(most_loss(self.step / self.bandwidth / 2))

    def worst_loss(self, frequencies: Floats, polarisation: Polarisation) -> Floats:
        """How far under its true maximum the prescan can read a steady emission, in dB."""
        loss = self.height_loss(frequencies, polarisation)
        if self.azimuths:
            # The two are independent, and the worst of each is rare.
            step = self.turned_step or self.azimuth_step
            loss = np.hypot(loss, step_loss(step, self.lobe(frequencies)))
        return loss + self.off_tune_loss + self.other_loss


def full_turn(job: Job[Test]) -> Span:
    """A whole rotation, from 0° if the turntable's travel allows."""
    travel = job.abilities.turntable.travel
    start = max(travel.start, min(0.0, travel.stop - 360))
    return Span(start, start + 360)


def stretches(job: Job[Test], paths: Sequence[SignalPath]) -> list[Stretch]:
    """Cover a test's range with as few changes of path as can be. A gap gets no path."""
    found = []
    start, stop = job.test.range.start, job.test.range.stop
    while start < stop:
        reaching = (path for path in paths if path.range.start <= start < path.range.stop)
        path = max(reaching, key=lambda each: min(each.range.stop, stop), default=None)
        later = (each.range.start for each in paths if each.range.start > start)
        end = min(path.range.stop if path else min(later, default=stop), stop)
        for band in BANDS:
            if span := band.span.overlap(Span(start, end)):
                found.append(Stretch(span, job.test.receiver.bandwidth or band.bandwidth, path))
        start = end
    return found


def paths_measuring(job: Job[Test], units: Collection[str]) -> list[SignalPath]:
    return [path for path in job.bench.paths if path.unit in units]


def loop_paths(job: Job[Test]) -> list[SignalPath]:
    """Many loops are calibrated in dB/m, but so is a rod. One in dBS/m is surely a loop."""
    return paths_measuring(job, ["dBuA/m"]) + paths_measuring(job, ["dBuV/m"])


def fixed_setups(
    job: Job[Test], paths: Sequence[SignalPath], arrangement: Arrangement, place: str
) -> list[Setup]:
    """One for each stretch and condition, with no turntable or mast. Each fills in its path."""
    return [
        Setup(
            job=job,
            condition=condition,
            span=stretch.span,
            bandwidth=stretch.bandwidth,
            path=stretch.path,
            arrangement=replace(arrangement, path=stretch.path.id),
            # With no mast, the polarisation only picks among the chain's tables.
            rows=(Row(Polarisation.HORIZONTAL, None, stretch.span),),
            place=place,
        )
        for stretch in stretches(job, paths)
        if stretch.path
        for condition in job.plan.conditions(job.test)
    ]
