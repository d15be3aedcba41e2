"""One suspect's level along one axis, and where that is highest."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.traces import vertex
from planrunner.measure.control.positioners import AxisName, Look, moves_while_looking
from planrunner.measure.records import Pose
from planrunner.measure.setup.model import Vantage
from planrunner.measure.signals.reader import Looker
from planrunner.results.levels import Floats, thin_evenly
from planrunner.results.model import Cut
from planrunner_hal.terms import Span

_WORTH_A_MOVE = 0.1  # dB
_DEEPEST_SWING = 8.0  # dB


@dataclass(frozen=True)
class Pattern:
    axis: AxisName
    pose: Pose  # at its highest
    level: float
    positions: Floats
    levels: Floats

    @property
    def cut(self) -> Cut:
        return make_cut(self.axis, self.pose, self.positions, self.levels)


def make_cut(axis: AxisName, pose: Pose, positions: Floats, levels: Floats) -> Cut:
    """Readings along an axis, in order of position, thinned for the record."""
    held = [] if pose.height is None else [str(pose.polarisation)]
    if axis == "azimuth" and pose.height is not None:
        held.append(f"{pose.height:.2f} m")
    if axis == "height" and pose.azimuth is not None:
        held.append(f"{pose.azimuth:.0f}°")
    positions, levels = thin_evenly(positions, levels, 90)
    return Cut(
        axis=axis,
        label=", ".join(held),
        positions=tuple(positions.round(3).tolist()),
        levels=tuple(levels.round(2).tolist()),
    )


def search_step(vantage: Vantage, axis: AxisName, frequency: float) -> float:
    """The coarsest step that can't pass over a maximum."""
    if axis == "azimuth":
        return vantage.azimuth_step / (2 if frequency > 1e9 else 1)
    # A quarter of the distance between maxima loses at most 0.7 dB, before refining.
    parts = 3 if vantage.job.abilities.mast.manual else 4
    return min(vantage.fringe(frequency) / parts, 0.75) if vantage.fringe else 0.25


def trace_pattern(looker: Looker, axis: AxisName, pose: Pose) -> Pattern:
    """Scan one axis from end to end."""
    motion = looker.station.motion
    step = search_step(looker.station.vantage, axis, looker.probe.frequency)
    looks = motion.scan(axis, pose, step, looker, looker.time)
    positions, levels = _arrays(looks)
    span = motion.span(axis)
    if span is None:
        return Pattern(axis, pose, float(levels[0]), positions, levels)
    dense = moves_while_looking(motion.axes[axis].abilities, step / 3, looker.time)
    if dense and not looker.probe.cycles:
        place, level = smoothed_top(positions, levels, step / 4)
    else:
        look = partial(_crest, looker) if looker.probe.cycles else looker
        look_at = partial(motion.look_at, axis, pose, look=look)
        if looker.probe.cycles:
            looks = [look_at(each) for each in _contenders(positions, levels, span, step)]
        _refine(looks, span, axis, look_at)
        positions, levels = _arrays(looks)
        place, level = float(positions[levels.argmax()]), float(levels.max())
    return Pattern(axis, replace(pose, **{axis: span.clamp(place)}), level, positions, levels)


def smoothed_top(positions: Floats, levels: Floats, width: float) -> tuple[float, float]:
    """The highest point of closely spaced readings, once their noise is evened out."""
    weights = np.exp(-(((positions[:, None] - positions) / width) ** 2))
    smooth = weights @ levels / weights.sum(axis=1)
    return float(positions[smooth.argmax()]), float(smooth.max())


def _crest(looker: Looker) -> float:
    return float(looker.follow_drift().max())


def _contenders(positions: Floats, levels: Floats, span: Span, step: float) -> list[float]:
    """Where a level that swings could be highest, though a quick scan may have met it low."""
    places = np.linspace(span.start, span.stop, math.ceil(span.width / step) + 1)
    seen = np.interp(places, positions, levels)
    return [float(place) for place in places[seen >= seen.max() - _DEEPEST_SWING]]


def _refine(
    looks: list[Look[float]], span: Span, axis: AxisName, look_at: Callable[[float], Look[float]]
) -> None:
    """Add looks at the tops that coarse steps suggest, while one may beat the best so far."""
    for _ in range(4):
        positions, levels = _arrays(looks)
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
        looks.append(look_at(span.clamp(wrapped)))


def _arrays(looks: list[Look[float]]) -> tuple[Floats, Floats]:
    ordered = sorted(looks, key=lambda look: look.position)
    return np.array([each.position for each in ordered]), np.array([each.value for each in ordered])
