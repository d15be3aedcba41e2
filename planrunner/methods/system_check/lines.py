"""Which of a comb generator's lines are read, and how."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from planrunner.documents.upkeep import SystemCheckTest
from planrunner.engine.steps import Context, Record
from planrunner.measure.control.station import Station
from planrunner.measure.records import Position
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.sweeps import legal_sweep, sweep_time
from planrunner.methods.generator import carrier_detector
from planrunner.methods.upkeep.steps import reading_time
from planrunner.results.levels import Floats
from planrunner.standard.far_field import SPEED_OF_LIGHT
from planrunner.standard.ground_plane import power_gain
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.protocols import FrontEnd, Sweep
from planrunner_hal.terms import Polarisation, Site, Span

_DWELL = 0.1
_CRYSTAL = 100e-6  # how far a comb's frequencies may be off, as a share
_STEPS = 10  # in a bandwidth. A line between two of them reads 0.06 dB low.
_NULL = 0.5  # of the direct ray's power. Under it, a centimetre of height changes the level.


class CombLine(Record, frozen=True, tag="comb-line"):
    path: str
    polarisation: Polarisation
    frequency: float  # where it should be
    found_at: float
    reading: float
    noise: float  # between this line and the next
    overloaded: bool
    simulated: bool


def lines_in(test: SystemCheckTest, span: Span, side: Polarisation) -> list[float]:
    """Spread evenly in the root of frequency, which leaves neither end of a band bare."""
    spacing = test.comb.spacing
    every = spacing * np.arange(math.ceil(span.start / spacing), span.stop // spacing + 1)
    if test.site is not Site.FAR and span.start < MICROWAVE.start:
        steady = every[~_in_a_null(test, every, side)]
        every = steady if len(steady) else every
    if len(every) <= test.comb.lines:
        return [float(each) for each in every]
    wanted = np.linspace(math.sqrt(every[0]), math.sqrt(every[-1]), test.comb.lines) ** 2
    return sorted({float(every[abs(every - each).argmin()]) for each in wanted})


def seen_by(lines: Sequence[float], span: Span) -> Span:
    """The part of a span that some lines in it speak for: up to an octave beyond the outer ones."""
    return Span(max(span.start, min(lines) / 2), min(span.stop, max(lines) * 2))


def _in_a_null(test: SystemCheckTest, frequencies: Floats, side: Polarisation) -> NDArray[np.bool_]:
    source, height = test.comb.height, test.height
    direct, reflected = (math.hypot(test.distance, height + each) for each in (-source, source))
    gain = power_gain(frequencies, source, height, test.distance, side)
    # The fall toward low frequencies is smooth, and no null.
    sharp = frequencies * (reflected - direct) / SPEED_OF_LIGHT > 1 / 4
    return np.asarray(sharp & (gain * direct**2 < _NULL))


def line_time(test: SystemCheckTest, setup: Setup) -> float:
    search = sweep_time(_search(test, setup, setup.span.stop), setup.job.abilities.receiver)
    return search + 3 * reading_time(setup, _DWELL)


def read_lines(test: SystemCheckTest, setup: Setup, side: Polarisation, context: Context) -> None:
    for frequency in lines_in(test, setup.span, side):
        read = partial(_read, test, setup, side, frequency, context)
        context.item(f"{frequency:.0f}", CombLine, read)


def _search(test: SystemCheckTest, setup: Setup, frequency: float) -> Sweep:
    receiver = setup.job.abilities.receiver
    reach = min(frequency * _CRYSTAL + setup.bandwidth, test.comb.spacing / 4)
    span = Span(*(receiver.span.clamp(frequency + each) for each in (-reach, reach)))
    return legal_sweep(span, setup.bandwidth, receiver, step=setup.bandwidth / _STEPS, dwell=1e-3)


def _read(
    test: SystemCheckTest, setup: Setup, side: Polarisation, frequency: float, context: Context
) -> CombLine:
    receiver, asked = setup.job.abilities.receiver, test.receiver
    attenuation = receiver.attenuations[0] if asked.attenuation is None else asked.attenuation
    front_end = FrontEnd(attenuation=attenuation, preamplifier=bool(asked.preamplifier))
    station = Station(context, setup, front_end, f"the line at {frequency / 1e6:g} MHz")
    station.positioners.go_to(Position(None, test.height, side))
    trace = station.receiver.sweep(_search(test, setup, frequency))
    # The middle of the top is steadier against noise than its highest point.
    top = trace.frequencies[trace.levels >= trace.levels.max() - 3]
    found_at = float(round(np.median(top)))
    used = carrier_detector(setup.job)

    def average(at: float) -> float:
        return station.receiver.read(at, _DWELL, (used,))[used]

    beside = (frequency + each * test.comb.spacing / 2 for each in (-1, 1))
    return CombLine(
        path=setup.path.id,
        polarisation=side,
        frequency=frequency,
        found_at=found_at,
        reading=average(found_at),
        noise=min(average(each) for each in beside if each in receiver.span),
        overloaded=station.receiver.overloaded,
        simulated=context.rig.simulated,
    )
