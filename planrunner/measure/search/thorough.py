"""The search for a suspect that needs settings of its own: one that is no steady carrier.

The prescan can't be relied on for its pattern, so each polarisation gets its own climb, in
azimuth and height by turns.
"""

from msgspec.structs import replace

from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Position, Target
from planrunner.measure.search.adaptive.grid import is_too_fine
from planrunner.measure.search.scans import Pattern, trace_pattern
from planrunner.measure.search.turns import bound_by_hand
from planrunner.measure.setup.bounds import ROUGHNESS
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.signals.signal import Signal

_GAIN = 0.5  # dB: a smaller gain on one axis can't have moved the maximum on another
_OUT_OF_REACH = 12.0  # dB under the best polarisation, after a scan of both axes


def strongest(station: Station, target: Target) -> Position:
    """Where a signal is strongest. It needs no prescan, and says nothing of what it can miss."""
    climbs = _climbs(signal_for(station, target.settings), target.peak.position)
    return max((climb[-1] for climb in climbs), key=lambda pattern: pattern.level).position


def maximise(station: Station, target: Target) -> Maximum:
    setup, signal = station.setup, signal_for(station, target.settings)
    start = target.peak.position
    if seen_at := target.settings.seen_at:  # a turn at a poor height would find only its cover
        start = trace_pattern(signal, "height", seen_at).position
    climbs = _climbs(signal, start)
    best = max(climbs, key=lambda climb: climb[-1].level)

    # A broadband emission's worst frequency depends on the position, and the other way round.
    if target.settings.signal_type == "broadband" and not target.settings.sweeps:
        station.positioners.go_to(best[-1].position)
        frequency, level = signal.zoom()
        if level > best[-1].level + _GAIN:
            signal = signal_for(station, replace(target.settings, frequency=frequency))
            climbs.remove(best)
            climbs.append(best := _climb(signal, best[-1].position, NOTHING))
    shown = [
        pattern for climb in climbs for pattern in (climb[-2:] if climb is best else climb[:1])
    ]
    return Maximum(
        setup=setup.key,
        number=target.number,
        frequency=signal.settings.frequency,
        position=best[-1].position,
        reading=best[-1].level,
        cuts=tuple(pattern.cut for pattern in shown if len(pattern.levels) > 1),
        bound=bound_by_hand(station, target, [p for each in climbs for p in each], best[-1])
        or _among_lobes(setup, best[-1], signal.settings.frequency),
    )


def _climbs(signal: Signal, start: Position) -> list[list[Pattern]]:
    setup = signal.setup
    if setup.heights and start.height is not None:
        start = replace(start, height=setup.heights.clamp(start.height))
    climbs: list[list[Pattern]] = []
    for polarisation in sorted(setup.polarisations, key=lambda p: p is not start.polarisation):
        to_beat = max((climb[-1].level for climb in climbs), default=NOTHING)
        climbs.append(_climb(signal, replace(start, polarisation=polarisation), to_beat))
    return climbs


def _climb(signal: Signal, position: Position, to_beat: float) -> list[Pattern]:
    patterns = [trace_pattern(signal, "azimuth", position, to_beat)]
    heights = signal.station.setup.heights
    if not heights or heights.width == 0:
        return patterns
    for axis in ("height", "azimuth", "height"):
        before = patterns[-1]
        patterns.append(trace_pattern(signal, axis, before.position, to_beat))
        level = patterns[-1].level
        hopeless = level < to_beat - _OUT_OF_REACH
        if hopeless or level < before.level + _GAIN or not signal.station.setup.azimuths:
            break
    return patterns


def _among_lobes(setup: Setup, best: Pattern, frequency: float) -> float | None:
    """Of thousands of lobes a climb meets hundreds, and the highest of all may be twice theirs."""
    return best.most + 2 * ROUGHNESS if is_too_fine(setup, frequency) else None
