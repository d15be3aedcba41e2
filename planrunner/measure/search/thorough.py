"""The search for a suspect that needs a probe of its own: pulsed, drifting, wide or masked.

The prescan can't be relied on for its pattern, so each polarisation gets its own climb, in
azimuth and height by turns.
"""

from msgspec.structs import replace

from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Pose, Target
from planrunner.measure.search.scans import Pattern, trace_pattern
from planrunner.measure.signals.reader import Looker

_GAIN = 0.5  # dB: a smaller gain on one axis can't have moved the maximum on another
_OUT_OF_REACH = 12.0  # dB under the best polarisation, after a scan of both axes


def maximise(station: Station, target: Target) -> Maximum:
    vantage, looker = station.vantage, Looker(station, target.probe)
    start = target.sighting.pose
    if vantage.heights and start.height is not None:
        start = replace(start, height=vantage.heights.clamp(start.height))
    climbs: list[list[Pattern]] = []
    for polarisation in sorted(vantage.polarisations, key=lambda p: p is not start.polarisation):
        to_beat = max((climb[-1].level for climb in climbs), default=None)
        climbs.append(_climb(looker, replace(start, polarisation=polarisation), to_beat))
    best = max(climbs, key=lambda climb: climb[-1].level)

    # The highest frequency of a hump depends on the position, and the other way round.
    if target.probe.character == "broadband" and not target.probe.sweeps:
        station.motion.go_to(best[-1].pose)
        frequency, level = looker.zoom()
        if level > best[-1].level + _GAIN:
            looker = Looker(station, replace(target.probe, frequency=frequency))
            climbs.remove(best)
            climbs.append(best := _climb(looker, best[-1].pose, None))
    shown = [
        pattern for climb in climbs for pattern in (climb[-2:] if climb is best else climb[:1])
    ]
    return Maximum(
        vantage=vantage.key,
        number=target.number,
        frequency=looker.probe.frequency,
        pose=best[-1].pose,
        reading=best[-1].level,
        cuts=tuple(pattern.cut for pattern in shown if len(pattern.levels) > 1),
    )


def _climb(looker: Looker, pose: Pose, to_beat: float | None) -> list[Pattern]:
    patterns = [trace_pattern(looker, "azimuth", pose)]
    heights = looker.station.vantage.heights
    if not heights or heights.width == 0:
        return patterns
    for axis in ("height", "azimuth", "height"):
        before = patterns[-1]
        patterns.append(trace_pattern(looker, axis, before.pose))
        level = patterns[-1].level
        hopeless = to_beat is not None and level < to_beat - _OUT_OF_REACH
        if hopeless or level < before.level + _GAIN or not looker.station.vantage.azimuths:
            break
    return patterns
