"""Where and how fast to turn with the average detector, to see under broadband emissions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.measure.analysis.traces import NOTHING, amplitude
from planrunner.measure.control.positioners import pass_time
from planrunner.measure.records import Rotation
from planrunner.measure.search.adaptive.grid import points
from planrunner.measure.setup.model import Row, Setup
from planrunner.measure.setup.pacing import Pace, covering
from planrunner.measure.setup.sweeps import SWEPT_READING, legal_sweep, sweep_time
from planrunner.measure.stored import StoredTurn, load_turns
from planrunner.standard.ground_plane import height_losses
from planrunner_hal.terms import Detector, Polarisation, Span

_UNDER_THE_LIMIT = 25.0  # dB, for one impulse in a dwell: a line is seldom met at its maximum
_LONGEST_DWELL = 3e-3  # seconds; in the narrow filters under 30 MHz a turn could take an hour
_HIDES_IMPULSES = 6.0  # dB over the limit; under a lower peak, few impulses can fail
_MOST_LOSS = 4.0  # dB of a hidden source's mean, against its best height
_HEIGHT_STEP = 0.25  # metres between the heights that are tried
_BESIDE = 15.0  # bandwidths: what hides is known by how it differs from its surroundings
_TO_THE_START = 0.25  # of a turn's time


class Piece(NamedTuple):
    """Of a broadband emission."""

    span: Span
    over: float  # dB of its peak over the limit
    pulsed: bool  # it is not known to be noise


def plan_turns(
    setup: Setup, evidence: Evidence, pieces: Sequence[Piece]
) -> Iterator[tuple[Row, Pace]]:
    prescan = load_turns(evidence, evidence.all(Rotation)) if pieces else []
    hold = max((each.record.hold for each in prescan), default=0.0)
    groups = _groups(setup, pieces, hold)
    for side in setup.polarisations:
        for group in groups:
            for height in _heights(setup, prescan, group, side):
                yield Row(side, height, _span(setup, group)), _pace(setup, group, hold)


def turns_time(setup: Setup, turns: Iterable[tuple[Row, Pace]]) -> float:
    return sum(_turn_time(setup, pace) for _, pace in turns) * (1 + _TO_THE_START)


def _turn_time(setup: Setup, pace: Pace) -> float:
    if not setup.azimuths:
        return pace.reading_time
    turntable = setup.job.abilities.turntable
    return pass_time(turntable, setup.azimuths, setup.azimuth_step, pace.reading_time)


def _groups(setup: Setup, pieces: Sequence[Piece], hold: float) -> list[list[Piece]]:
    """One sweep takes them all, unless what lies between them costs more than a second turn."""
    ordered = sorted(pieces)
    ways = [[ordered], *([ordered[:cut], ordered[cut:]] for cut in range(1, len(ordered)))]

    def seconds(way: list[list[Piece]]) -> float:
        return sum(_turn_time(setup, _pace(setup, group, hold)) for group in way)

    return min(ways, key=seconds) if pieces else []


def _span(setup: Setup, pieces: Sequence[Piece]) -> Span:
    ends = min(each.span.start for each in pieces), max(each.span.stop for each in pieces)
    return setup.around(Span(*ends), _BESIDE)


def _pace(setup: Setup, pieces: Sequence[Piece], hold: float) -> Pace:
    abilities, over = setup.job.abilities.receiver, max(each.over for each in pieces)
    # An impulse lasts for about one over the bandwidth, and its average is less by that share.
    dwell = min(float(amplitude(over + _UNDER_THE_LIMIT)) / setup.bandwidth, _LONGEST_DWELL)
    sweep = legal_sweep(
        _span(setup, pieces), setup.bandwidth, abilities, dwell=dwell, seconds=SWEPT_READING
    )
    sweep = replace(sweep, detector=Detector.AVERAGE)  # table D.1 is for levels that are judged
    return covering(setup, Pace(sweep, sweep_time(sweep, abilities)), hold)


def _heights(
    setup: Setup, prescan: Sequence[StoredTurn], pieces: Sequence[Piece], side: Polarisation
) -> list[float | None]:
    """Where the emission showed best, and where a source shows that has a null there.

    A line stands far out of the mean, so a null seldom hides it. Frequent impulses don't.
    """
    worst = max(pieces, key=lambda each: each.over).span
    own = [each for each in prescan if each.record.polarisation is side]
    own = [each for each in own if each.span.overlap(worst)] or own
    span = _span(setup, pieces)
    best = max(own, key=lambda e: e.high[e.points_in(span)].max(initial=NOTHING)).record
    high = [each.span for each in pieces if each.pulsed and each.over > _HIDES_IMPULSES]
    if not (high and setup.sources and setup.heights):
        return [best.height]
    # The prescan's few heights can all lie near nulls of one source.
    heights = np.append(best.height or 0.0, points(setup.heights, _HEIGHT_STEP).round(2))
    losses = np.concatenate(
        [
            height_losses(
                frequency,
                heights,
                distance=setup.arrangement.distance,
                polarisation=side,
                scan=setup.heights,
                sources=setup.sources,
            )
            for each in high
            for frequency in np.linspace(each.start, each.stop, 3)
        ]
    )
    chosen, left = {0}, losses[:, 0]
    while left.max() > max(_MOST_LOSS, losses.min(axis=1).max()):
        unserved = np.maximum(np.minimum(losses, left[:, None]) - _MOST_LOSS, 0.0).sum(axis=0)
        chosen.add(next_one := int(unserved.argmin()))
        left = np.minimum(left, losses[:, next_one])
    return sorted(heights[list(chosen)].tolist(), reverse=side is not setup.polarisations[0])
