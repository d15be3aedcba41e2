"""One suspect's level along one axis, and where that is highest."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.traces import vertex
from planrunner.measure.control.positioners import AxisName, PlacedReading, moves_while_reading
from planrunner.measure.records import Position
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import Signal
from planrunner.results.levels import Floats, thin_evenly
from planrunner.results.model import Cut
from planrunner_hal.terms import Span

_WORTH_A_MOVE = 0.1  # dB
_DEEPEST_SWING = 8.0  # dB


@dataclass(frozen=True)
class Pattern:
    axis: AxisName
    position: Position  # at its highest
    level: float
    positions: Floats
    levels: Floats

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


def trace_pattern(signal: Signal, axis: AxisName, position: Position) -> Pattern:
    """Scan one axis from end to end."""
    positioners = signal.station.positioners
    step = search_step(signal.station.setup, axis, signal.settings.frequency)
    readings = positioners.scan(axis, position, step, signal.read, signal.time)
    positions, levels = _arrays(readings)
    span = positioners.span(axis)
    if span is None:
        return Pattern(axis, position, float(levels[0]), positions, levels)
    dense = moves_while_reading(positioners.axes[axis].abilities, step / 3, signal.time)
    if dense and not signal.settings.cycles:
        place, level = smoothed_top(positions, levels, step / 4)
    else:
        read = partial(_crest, signal) if signal.settings.cycles else signal.read
        read_at = partial(positioners.read_at, axis, position, read=read)
        if signal.settings.cycles:
            readings = [read_at(each) for each in _contenders(positions, levels, span, step)]
        _refine(readings, span, axis, read_at)
        positions, levels = _arrays(readings)
        place, level = float(positions[levels.argmax()]), float(levels.max())
    return Pattern(axis, replace(position, **{axis: span.clamp(place)}), level, positions, levels)


def smoothed_top(positions: Floats, levels: Floats, width: float) -> tuple[float, float]:
    """The highest point of closely spaced readings, once their noise is evened out."""
    weights = np.exp(-(((positions[:, None] - positions) / width) ** 2))
    smooth = weights @ levels / weights.sum(axis=1)
    return float(positions[smooth.argmax()]), float(smooth.max())


def _crest(signal: Signal) -> float:
    return float(signal.follow_drift().max())


def _contenders(positions: Floats, levels: Floats, span: Span, step: float) -> list[float]:
    """Where a level that swings could be highest, though a quick scan may have met it low."""
    places = np.linspace(span.start, span.stop, math.ceil(span.width / step) + 1)
    seen = np.interp(places, positions, levels)
    return [float(place) for place in places[seen >= seen.max() - _DEEPEST_SWING]]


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
