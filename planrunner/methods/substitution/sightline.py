"""A sightline: the way from the EUT's place to one receiving antenna, in one polarisation.

A transmitting antenna calibrates it: at a few frequencies before the EUT is measured, so that the
stages know what reading a limit comes to, and afterwards at the frequency of each final.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planrunner.documents.bench import SignalPath
from planrunner.engine.steps import Evidence, LabState
from planrunner.measure.records import Observation, recorded
from planrunner.measure.setup.model import Correction, Setup, paths_measuring, stretches
from planrunner.results.levels import Floats, chain_correction
from planrunner.standard.microwave import field_over_erp
from planrunner.standard.substitution import DBM, SHIFT
from planrunner_hal.terms import Polarisation, Span, Substitute

Offset = tuple[float, float, float]
CENTRE: Offset = (0.0, 0.0, 0.0)
SHIFTS: tuple[Offset, ...] = (
    *((side, 0.0, 0.0) for side in (SHIFT, -SHIFT)),
    *((0.0, side, 0.0) for side in (SHIFT, -SHIFT)),
    *((0.0, 0.0, side) for side in (SHIFT, -SHIFT)),
)


class Levelled(Observation, frozen=True, kw_only=True, tag="levelled"):
    """The generator's level, in dBm, that gave a reading."""

    frequency: float  # of the final or the calibration point
    of_final: bool
    carrier: float  # the generator's frequency, which may lie beside it
    feed: str
    power: float
    reading: float
    aim: float
    reached: bool
    height: float | None


class Shifted(Observation, frozen=True, kw_only=True, tag="site-check"):
    """A calibration point read again, with the transmitting antenna moved (7.4.1)."""

    frequency: float
    offset: Offset
    change: float


@dataclass(frozen=True, kw_only=True)
class Sightline:
    setups: tuple[Setup, ...]  # one for each condition and attitude of the EUT
    height: float  # of the transmitting antenna
    max_power: float
    spacing: float  # the most that a calibration frequency may be, as a multiple of the last
    shifts: tuple[Offset, ...] = ()  # of the site check
    added: tuple[Correction, ...] = ()  # from the antenna's ERP to the limit's quantity
    instruction: str = ""

    @property
    def setup(self) -> Setup:
        return self.setups[0]

    @property
    def polarisation(self) -> Polarisation:
        return self.setup.polarisations[0]

    def feeds(self) -> Iterator[tuple[SignalPath, Span]]:
        """The transmitting paths, each with the part of the span that it serves."""
        job = self.setup.job
        for stretch in stretches(job, paths_measuring(job, ["dBpW"])):
            if stretch.path and (span := stretch.span.overlap(self.setup.span)):
                yield stretch.path, span

    def grid(self, span: Span) -> list[float]:
        count = math.ceil(math.log(span.stop / span.start, self.spacing)) + 1
        exact = np.geomspace(span.start, span.stop, count)
        return list(dict.fromkeys(span.clamp(self.setup.rounded(each)) for each in exact))

    def state(self, feed: SignalPath, offset: Offset = CENTRE) -> LabState:
        quiet = self.setup.quiet_state
        antenna = Substitute(
            height=self.height, polarisation=self.polarisation, path=feed.id, offset=offset
        )
        return replace(
            quiet,
            arrangement=replace(quiet.arrangement, substitute=antenna),
            instruction=self.instruction,
        )

    def records(self, evidence: Evidence) -> Sequence[Levelled]:
        return recorded(evidence, Levelled, self.setup.site_key)

    def free_space(self, frequency: float, feed: SignalPath) -> float:
        """The generator's level less the reading that it would give with nothing in the way."""
        here, polarisation = np.array([frequency]), self.polarisation
        chains = sum(chain_correction(p, here, polarisation)[0] for p in (feed, self.setup.path))
        return float(chains) - field_over_erp(self.setup.arrangement.distance) - DBM

    def calibrated(self, evidence: Evidence) -> list[Setup]:
        """Its set-ups, with what the records show of the site as a correction."""
        bench, setup = self.setup.job.bench, self.setup
        losses = {
            each.frequency: each.power
            - each.reading
            - self.free_space(each.carrier, bench.path(each.feed))
            for each in sorted(self.records(evidence), key=lambda each: each.of_final)
            if each.reached
        }
        frequencies, decibels = zip(*sorted(losses.items()) or [(0.0, 0.0)], strict=True)
        # The stages turn a field into an ERP themselves, but only for a limit that is one.
        is_power = setup.job.test.limits[0].lines[0].unit == "dBpW"
        to_power = 0.0 if is_power else field_over_erp(setup.arrangement.distance)

        def site(at: Floats) -> Floats:
            return np.asarray(np.interp(at, frequencies, decibels) - to_power)

        corrections = (Correction("site", "the site's calibration", site), *self.added)
        return [replace(each, corrections=corrections) for each in self.setups]


def by_polarisation(setup: Setup) -> Iterator[Setup]:
    """Each polarisation has its own calibration, so each needs its own highest reading (7.4.4)."""
    for polarisation in setup.polarisations:
        rows = tuple(row for row in setup.rows if row.polarisation is polarisation)
        yield replace(setup, rows=rows, place=f"{setup.place}, {polarisation}")


def grouped(setups: Sequence[Setup]) -> list[tuple[Setup, ...]]:
    """The set-ups of each sightline that leads to one place of the receiving antenna."""
    groups: dict[tuple[Span, Polarisation], list[Setup]] = {}
    for setup in setups:
        for each in by_polarisation(setup):
            groups.setdefault((each.span, each.polarisations[0]), []).append(each)
    return [tuple(group) for group in groups.values()]
