"""The search as 8.5 describes it, one frequency at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Pose, Target
from planrunner.measure.search.scans import trace_pattern
from planrunner.measure.setup.model import Vantage
from planrunner.measure.signals.reader import Looker
from planrunner.units import format_frequency


def search(
    vantage: Vantage, context: Context, targets: Sequence[Target]
) -> Iterator[tuple[Target, Maximum]]:
    for target in targets:
        maximise = partial(_maximise, vantage, context, target)
        yield target, context.item(f"maximum-{target.number}", Maximum, maximise)


def search_time(vantage: Vantage, suspects: int) -> float:
    turntable, mast = vantage.job.abilities.turntable, vantage.job.abilities.mast
    turn = vantage.azimuths.width / turntable.speed if vantage.azimuths else 0.0
    climb = vantage.heights.width / mast.speed if vantage.heights else 0.0
    # Beside the scans: on average a quarter turn to the start, half a turn to the worst angle,
    # and most of the mast's travel back to the worst height.
    return suspects * ((len(vantage.polarisations) + 0.75) * turn + 1.8 * climb + 6)


def _maximise(vantage: Vantage, context: Context, target: Target) -> Maximum:
    """Turn at a fixed height, turn back in the other polarisation, then scan the height."""
    activity = f"maximising {format_frequency(target.probe.frequency)}"
    station = Station.after_prescan(context, vantage, activity)
    looker = Looker(station, target.probe)
    height = target.sighting.pose.height
    if vantage.heights and height is not None:
        height = vantage.heights.clamp(height)
    present = station.motion.polarisation()
    turns = [
        trace_pattern(looker, "azimuth", Pose(None, height, polarisation))
        for polarisation in sorted(vantage.polarisations, key=lambda each: each is not present)
    ]
    best = max(turns, key=lambda pattern: pattern.level)
    if vantage.heights and vantage.heights.width:
        best = trace_pattern(looker, "height", best.pose)
        turns.append(best)
    return Maximum(
        vantage=vantage.key,
        number=target.number,
        frequency=target.probe.frequency,
        pose=best.pose,
        reading=best.level,
        cuts=tuple(pattern.cut for pattern in turns if len(pattern.levels) > 1),
    )
