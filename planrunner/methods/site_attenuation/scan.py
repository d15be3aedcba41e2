"""The site reading: the highest level over the receiving antenna's heights, at each frequency."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from planrunner.engine.steps import Context, Record
from planrunner.measure.control.positioners import pass_time
from planrunner.measure.control.station import Station
from planrunner.measure.records import Position
from planrunner.methods.generator import transmitting
from planrunner.methods.upkeep.carrier import Carriers
from planrunner.methods.upkeep.steps import reading_time
from planrunner.standard.far_field import wavelength
from planrunner_hal.terms import Span, Substitute

_WIDEST_STEP = 0.15  # metres, for what walls and ceiling reflect
# Of the difference between the two rays, in wavelengths. A maximum reads 0.17 dB low at most.
_PHASE_STEP = 1 / 8


class SiteScan(Record, frozen=True, tag="site-scan"):
    """At the frequencies and powers of the direct sweeps of the same part."""

    part: str
    antenna: Substitute
    noise: tuple[float, ...]  # with the generator off: the higher of those before and after
    levels: tuple[float, ...]
    heights: tuple[float, ...]
    overloaded: bool
    hurried: bool  # a person moved the antenna too quickly for the maximum to be seen


def scan(carriers: Carriers, antenna: Substitute, context: Context) -> None:
    context.item("scan", SiteScan, partial(_scan, carriers, antenna, context))


def scan_time(carriers: Carriers, antenna: Substitute) -> float:
    setup = carriers.setup
    mast, each = setup.job.abilities.mast, reading_time(setup, carriers.dwell)
    assert setup.heights
    if mast.manual and setup.heights.width:
        return len(carriers.frequencies) * pass_time(mast, setup.heights, _WIDEST_STEP, each)
    stops = _stops(carriers, antenna)
    moving = setup.heights.width / mast.speed + len(stops) * mast.settling
    return moving + each * sum(map(len, stops.values())) + carriers.time(2)


def _scan(carriers: Carriers, antenna: Substitute, context: Context) -> SiteScan:
    station, heights = carriers.station(context, "reading the site"), carriers.setup.heights
    assert heights
    here = context.rig.mast.position()
    start = min(heights.start, heights.stop, key=lambda end: abs(end - here))
    station.positioners.go_to(Position(None, start, antenna.polarisation))
    before = [carriers.read(station, each) for each in carriers.frequencies]
    if context.rig.mast.abilities.manual and heights.width:
        best, hurried = _by_hand(station, carriers, antenna)
    else:
        best, hurried = _stepped(station, carriers, antenna, downward=start > heights.start), False
    after = [carriers.read(station, each) for each in carriers.frequencies]
    return SiteScan(
        part=carriers.part,
        antenna=antenna,
        noise=tuple(map(max, before, after)),
        levels=tuple(level for level, _ in best),
        heights=tuple(height for _, height in best),
        overloaded=carriers.overloaded(station),
        hurried=hurried,
    )


def _stepped(
    station: Station, carriers: Carriers, antenna: Substitute, *, downward: bool
) -> list[tuple[float, float]]:
    """One pass of the mast serves all frequencies. Each stop reads those that need it."""
    best = [(-math.inf, 0.0)] * len(carriers.frequencies)
    with transmitting(station.context) as generator:
        for height, indexes in sorted(_stops(carriers, antenna).items(), reverse=downward):
            station.positioners.go_to(Position(None, height, antenna.polarisation))
            for index in indexes:
                generator.emit(carriers.frequencies[index], carriers.powers[index])
                level = carriers.read(station, carriers.frequencies[index])
                best[index] = max(best[index], (level, height))
    return best


def _by_hand(
    station: Station, carriers: Carriers, antenna: Substitute
) -> tuple[list[tuple[float, float]], bool]:
    """A person can't stop at a hundred heights, so makes one slow pass for each frequency."""
    best, hurried, each = [], False, reading_time(carriers.setup, carriers.dwell)
    position = Position(None, None, antenna.polarisation)
    for frequency, power in zip(carriers.frequencies, carriers.powers, strict=True):
        wanted = _heights(carriers, antenna, frequency)
        step = float(np.diff(wanted).min())
        with transmitting(station.context) as generator:
            generator.emit(frequency, power)
            read = partial(carriers.read, station, frequency)
            readings = station.positioners.scan("height", position, step, read, each)
            seen = [(reading.value, reading.position) for reading in readings]
            best.append(max(seen or [(read(), wanted[0])]))
        hurried |= len(seen) < len(wanted)
    return best, hurried


def _stops(carriers: Carriers, antenna: Substitute) -> dict[float, list[int]]:
    stops = defaultdict(list)
    for index, frequency in enumerate(carriers.frequencies):
        for height in _heights(carriers, antenna, frequency):
            stops[height].append(index)
    return stops


def _heights(carriers: Carriers, antenna: Substitute, frequency: float) -> Sequence[float]:
    """Steps are halved where the two rays need it, so that frequencies share their stops."""
    span, distance = carriers.setup.heights or Span(0, 0), carriers.setup.arrangement.distance

    def lag(height: float) -> float:
        paths = (math.hypot(distance, height + sign * antenna.height) for sign in (1, -1))
        return (next(paths) - next(paths)) / wavelength(frequency)

    count = math.ceil(span.width / _WIDEST_STEP - 1e-9)
    heights = [span.start]
    for low, high in pairwise(span.start + span.width * n / (count or 1) for n in range(count + 1)):
        parts = 2 ** max(math.ceil(math.log2((lag(high) - lag(low)) / _PHASE_STEP)), 0)
        heights += (round(low + (high - low) * n / parts, 3) for n in range(1, parts + 1))
    return heights
