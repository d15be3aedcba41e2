"""One suspect's level along one axis, and where that is highest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from dataclasses import replace as replace_fields
from functools import partial

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.traces import NOTHING, vertex
from planrunner.measure.control.hands import TRIES, slow_scan_time
from planrunner.measure.control.positioners import PlacedReading, moves_while_reading
from planrunner.measure.records import AxisName, Position
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import as_plotted, plotted_unit
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import Signal
from planrunner.measure.stored import UNEVEN_HAND
from planrunner.results.levels import Floats, thin_evenly
from planrunner.results.model import Cut
from planrunner.standard.lobes import step_loss
from planrunner.units import format_unit
from planrunner_hal.hands import HandMove, Level, Place
from planrunner_hal.terms import Polarisation, Span

_WORTH_A_MOVE = 0.1  # dB
_DEEPEST_SWING = 8.0  # dB
_HARDLY_CHANGED = 3.0  # seconds, of a level whose cycle takes 20 s or more
_APART = 0.9  # of a stretch, so that readings which are one step apart all count


@dataclass(frozen=True)
class Pattern:
    axis: AxisName
    position: Position  # at its highest
    level: float
    positions: Floats
    levels: Floats
    most: float  # that the scan can have passed over

    @property
    def cut(self) -> Cut:
        return make_cut(self.axis, self.position, self.positions, self.levels)


def make_cut(axis: AxisName, position: Position, positions: Floats, levels: Floats) -> Cut:
    """Readings along an axis, in order of position, thinned for the record."""
    held = [] if position.height is None else [str(position.polarisation)]
    if axis == "azimuth" and position.height is not None:
        held.append(f"{position.height:.2f} m")
    if axis == "height" and position.azimuth is not None:
        held.append(f"{position.azimuth:.0f}°")
    positions, levels = thin_evenly(positions, levels, 90)
    return Cut(
        axis=axis,
        label=", ".join(held),
        positions=tuple(positions.round(3).tolist()),
        levels=tuple(levels.round(2).tolist()),
    )


def search_step(setup: Setup, axis: AxisName, frequency: float) -> float:
    """The coarsest step that can't pass over a maximum."""
    if axis == "azimuth":
        return min(setup.azimuth_step, float(setup.lobe(frequency)) / 2)
    # A quarter of the distance between maxima loses at most 0.7 dB, before refining.
    return min(setup.fringe(frequency) / 4, 0.75 if setup.sources else 0.25)


def trace_pattern(
    signal: Signal, axis: AxisName, position: Position, to_beat: float = NOTHING
) -> Pattern:
    """Scan one axis from end to end. A cycle's crests are waited for if they could be `to_beat`."""
    positioners = signal.station.positioners
    step, span = search_step(signal.setup, axis, signal.settings.frequency), positioners.span(axis)
    if span and span.width and positioners.hands.guides(axis) and not signal.settings.cycles:
        return peak_by_hand(signal, [axis], position)
    readings = positioners.scan(axis, position, step, signal.read, signal.time)
    positions, levels = _arrays(readings)
    if span is None:
        return Pattern(axis, position, float(levels[0]), positions, levels, float(levels[0]))
    passed_over = _passed_over(signal, axis, len(levels))
    dense = moves_while_reading(positioners.axes[axis].abilities, step / 3, signal.time)
    cycles = signal.settings.cycles and levels.max() > to_beat - _DEEPEST_SWING
    if dense and not cycles:
        place, level = smoothed_top(positions, levels, step / 4)
    else:
        read = partial(_crest, signal) if cycles else signal.read
        read_at = partial(positioners.read_at, axis, position, read=read)
        if cycles:
            stretch = max(step, dense * _HARDLY_CHANGED * positioners.axes[axis].abilities.speed)
            readings = [read_at(each) for each in _contenders(positions, levels, stretch)]
        if not dense:
            _refine(readings, span, axis, read_at)
        positions, levels = _arrays(readings)
        place, level = float(positions[levels.argmax()]), float(levels.max())
    return Pattern(
        axis,
        replace(position, **{axis: span.clamp(place)}),
        level,
        positions,
        levels,
        level + passed_over,
    )


def peak_by_hand(signal: Signal, axes: Sequence[AxisName], position: Position) -> Pattern:
    """Have each axis moved slowly from end to end, and back to the highest level, at one prompt."""
    positioners, live = signal.station.positioners, _LiveLevel(signal, position.polarisation)
    hands, frequency = positioners.hands, signal.settings.frequency
    scans = []
    for axis in axes:
        span, step = positioners.span(axis), search_step(signal.setup, axis, frequency) / 2
        assert span is not None
        scans.append(hands.scan(axis, span, slow_scan_time(span, step, signal.time)))
    trims = [replace_fields(each, seconds=each.seconds / 5, kind="trim") for each in scans]
    moves: list[HandMove] = [*scans, *trims[:-1]]
    # The height needs no prompt of its own: a level that is read on the way there is a true one.
    if len(axes) > 1:
        moves.insert(0, Place(scans[1].axis, position.height))
        position = replace(position, height=None)
    positioners.go_to(replace(position, **{axes[0]: None}))
    wanted, most_readings = sum(each.seconds for each in scans) / signal.time, 0
    for _ in range(TRIES):
        before = len(live.levels)
        hands.guide(moves, live)
        most_readings, level = max(most_readings, len(live.levels) - before), signal.read()
        if most_readings < wanted / 2:
            live.note = "The last move was too quick."
        elif live.is_over(level):
            live.note = "The last move ended under the highest level."
        else:
            break
    found = positioners.position()
    share = scans[0].seconds / sum(each.seconds for each in scans) / UNEVEN_HAND
    most = max(level, live.highest) + _passed_over(signal, axes[0], most_readings * share)
    return Pattern(axes[-1], found, level, np.zeros(1), np.array([level]), most)


class _LiveLevel:
    """Reads a signal for the person who moves the axes."""

    def __init__(self, signal: Signal, polarisation: Polarisation) -> None:
        self._signal, self._unit = signal, format_unit(plotted_unit(signal.setup))
        here = np.array([signal.settings.frequency])
        self._added = float(as_plotted(signal.setup, here, polarisation)[0])
        self.levels: list[float] = []
        self.highest = NOTHING  # that two readings running have reached, unlike a spike of noise
        self.note = ""

    def __call__(self) -> Level:
        self.levels.append(level := self._signal.read())
        self.highest = max(self.highest, min(self.levels[-2:]))
        now, highest = (f"{each + self._added:5.1f} {self._unit}" for each in (level, self.highest))
        return Level(level, f"Now {now}, highest {highest}. {self.note}")

    def is_over(self, level: float) -> bool:
        return self.highest > level + 2 * TOLERANCE


def _passed_over(signal: Signal, axis: AxisName, readings: float) -> float:
    """How much a turn with so many readings can lose, in dB."""
    lobe = signal.setup.lobe(signal.settings.frequency)
    return float(step_loss(360 / max(readings, 1.0), lobe)) if axis == "azimuth" else 0.0


def smoothed_top(positions: Floats, levels: Floats, width: float) -> tuple[float, float]:
    """The highest point of closely spaced readings, once their noise is evened out."""
    weights = np.exp(-(((positions[:, None] - positions) / width) ** 2))
    smooth = weights @ levels / weights.sum(axis=1)
    return float(positions[smooth.argmax()]), float(smooth.max())


def _crest(signal: Signal) -> float:
    return float(signal.follow_drift().max())


def _contenders(positions: Floats, levels: Floats, stretch: float) -> list[float]:
    """Where a level that swings could be highest, though a quick scan may have met it low.

    Within a `stretch` the scan met one part of the cycle, so there it shows the pattern's top.
    """
    places: list[float] = []
    for index in np.argsort(-levels, kind="stable"):
        is_new = all(abs(positions[index] - each) > _APART * stretch for each in places)
        if is_new and levels[index] >= levels.max() - _DEEPEST_SWING:
            places.append(float(positions[index]))
    return sorted(places)


def _refine(
    readings: list[PlacedReading[float]],
    span: Span,
    axis: AxisName,
    read_at: Callable[[float], PlacedReading[float]],
) -> None:
    """Add looks at the tops that coarse steps suggest, while one may beat the best so far."""
    for _ in range(4):
        positions, levels = _arrays(readings)
        if axis == "azimuth" and span.width >= 360:
            positions = np.concatenate([positions[-2:] - 360, positions, positions[:2] + 360])
            levels = np.concatenate([levels[-2:], levels, levels[:2]])
            positions, first = np.unique(positions.round(1), return_index=True)
            levels = levels[first]
        tops = [vertex(positions, levels, index) for index in range(1, len(levels) - 1)]
        place, level = max(tops, key=lambda top: top[1], default=(0.0, -np.inf))
        if level < levels.max() + _WORTH_A_MOVE:
            return
        wrapped = span.start + (place - span.start) % 360 if axis == "azimuth" else place
        readings.append(read_at(span.clamp(wrapped)))


def _arrays(readings: list[PlacedReading[float]]) -> tuple[Floats, Floats]:
    ordered = sorted(readings, key=lambda read: read.position)
    return np.array([each.position for each in ordered]), np.array([each.value for each in ordered])
