"""The search as 8.5 describes it, one frequency at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Position, Rotation, Target
from planrunner.measure.search.scans import Pattern, trace_pattern
from planrunner.measure.search.turns import bound_by_hand
from planrunner.measure.setup.bounds import ROUGHNESS, over_all_heights
from planrunner.measure.setup.limits import input_limit_at
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.stored import load_turns
from planrunner.units import format_frequency
from planrunner_hal.terms import Polarisation

_SECTOR = 30.0  # degrees: each holds a sweep or two of the prescan
_SAME_SOURCE = 2.0  # dB by which two sectors of one source may differ in how they vary with height
_TELLING = 12.0  # dB under the maximum; a lower reading may lie in a null, or in the noise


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
        bound=bound_by_hand(station, target, turns, best)
        or _other_sources(setup, context, target, best),
    )


def _other_sources(setup: Setup, context: Context, target: Target, best: Pattern) -> float | None:
    """The most that the prescan allows where the height scan of one source says nothing.

    One source varies alike with height in every direction. A sector that doesn't holds another.
    """
    found, frequency = best.position, target.settings.frequency
    if found.azimuth is None or not (setup.sources and setup.heights and setup.heights.width):
        return None
    sectors = _sectors(setup, context, frequency, found.azimuth)
    own, bounds = sectors.get((found.polarisation, 0), {}), []
    for (side, _), tops in sectors.items():
        telling = (h for h in tops.keys() & own if max(tops[h], own[h]) > best.level - _TELLING)
        offsets = [tops[height] - own[height] for height in telling]
        if side is found.polarisation and (not offsets or np.ptp(offsets) <= _SAME_SOURCE):
            continue
        ours, theirs = (input_limit_at(setup, frequency, p) for p in (found.polarisation, side))
        # Only what the readings themselves suggest, with no allowance for a site's roughness.
        bounds.append(over_all_heights(setup, frequency, side, tops) - ROUGHNESS + ours - theirs)
    return max(bounds, default=None)


def _sectors(
    setup: Setup, context: Context, frequency: float, azimuth: float
) -> dict[tuple[Polarisation, int], dict[float | None, float]]:
    """The prescan's highest reading at each height, by polarisation and sector from an azimuth."""
    sectors: dict[tuple[Polarisation, int], dict[float | None, float]] = {}
    for turn in load_turns(context.inputs, context.inputs.all(Rotation)):
        if frequency not in turn.span:
            continue
        angles, levels = turn.pattern(frequency - setup.step / 2, frequency + setup.step / 2)
        numbers = ((angles - azimuth + _SECTOR / 2) % 360 // _SECTOR).astype(int)
        for number in set(numbers.tolist()):
            tops = sectors.setdefault((turn.record.polarisation, number), {})
            tops[turn.record.height] = float(levels[numbers == number].max()) + setup.off_tune_loss
    return sectors
