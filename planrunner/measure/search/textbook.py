"""The search as 8.5 describes it, one frequency at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Position, Target
from planrunner.measure.search.scans import trace_pattern
from planrunner.measure.search.turns import bound_by_hand
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.units import format_frequency


def search(
    setup: Setup, context: Context, targets: Sequence[Target]
) -> Iterator[tuple[Target, Maximum]]:
    for target in targets:
        maximise = partial(_maximise, setup, context, target)
        yield target, context.item(f"maximum-{target.number}", Maximum, maximise)


def search_time(setup: Setup, suspects: int) -> float:
    turntable, mast = setup.job.abilities.turntable, setup.job.abilities.mast
    turn = setup.azimuths.width / turntable.speed if setup.azimuths else 0.0
    climb = setup.heights.width / mast.speed if setup.heights else 0.0
    # Beside the scans: on average a quarter turn to the start, half a turn to the worst angle,
    # and most of the mast's travel back to the worst height.
    return suspects * ((len(setup.polarisations) + 0.75) * turn + 1.8 * climb + 6)


def _maximise(setup: Setup, context: Context, target: Target) -> Maximum:
    """Turn at a fixed height, turn back in the other polarisation, then scan the height."""
    activity = f"maximising {format_frequency(target.settings.frequency)}"
    station = Station.after_prescan(context, setup, activity)
    signal = signal_for(station, target.settings)
    height = target.peak.position.height
    if setup.heights and height is not None:
        height = setup.heights.clamp(height)
    present = station.positioners.polarisation()
    turns = [
        trace_pattern(signal, "azimuth", Position(None, height, polarisation))
        for polarisation in sorted(setup.polarisations, key=lambda each: each is not present)
    ]
    best = max(turns, key=lambda pattern: pattern.level)
    if setup.heights and setup.heights.width:
        best = trace_pattern(signal, "height", best.position)
        turns.append(best)
    return Maximum(
        setup=setup.key,
        number=target.number,
        frequency=target.settings.frequency,
        position=best.position,
        reading=best.level,
        cuts=tuple(pattern.cut for pattern in turns if len(pattern.levels) > 1),
        bound=bound_by_hand(station, target, turns, best),
    )
