"""The search where a person moves an axis: slowly, and then back to the highest level.

Where the axes were on the way is not known. So what the search can have missed is bounded from
whole turns at known heights, and a few more of those are made if that can settle a suspect.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace as replace_fields
from functools import partial

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.analysis.patterns import turn_top
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import AxisName, Maximum, Observation, Position, Target
from planrunner.measure.search import thorough
from planrunner.measure.search.scans import Pattern, peak_by_hand, search_step, trace_pattern
from planrunner.measure.search.turns import Top, Turns
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.stored import UNEVEN_HAND
from planrunner.units import format_frequency

_MOST_TURNS = 3  # beyond the prescan's; each costs two prompts
_WORTH_A_TURN = 0.3  # dB off the bounds that are over the limit
_HEIGHT_STEP = 0.1  # metres: as finely as a mast is marked
_SUSPECT_TIME = 110.0  # seconds for a turn, a height scan and the walks


class ExtraTurn(Observation, frozen=True, kw_only=True, tag="extra-turn"):
    row: Position
    tops: tuple[tuple[int, Top], ...]  # by suspect


def search(
    setup: Setup, context: Context, targets: Sequence[Target]
) -> Iterator[tuple[Target, Maximum]]:
    turns = {each.number: Turns(setup, context.inputs, each) for each in targets}
    side = setup.rows[-1].polarisation
    for count in range(_MOST_TURNS if setup.azimuths else 0):
        row, open_ones = _next_turn(setup, turns)
        if row is None:
            break
        read = [each for each in targets if each.number in open_ones]
        extra = context.item(f"turn-{count}", ExtraTurn, partial(_turn, setup, context, row, read))
        for number, top in extra.tops:
            turns[number].add(extra.row, top)
        side = extra.row.polarisation
    for target in sorted(
        targets, key=lambda each: turns[each.number].best.polarisation is not side
    ):
        maximise = partial(_maximise, setup, context, target, turns[target.number])
        yield target, context.item(f"maximum-{target.number}", Maximum, maximise)


def search_time(setup: Setup, suspects: int) -> float:
    return suspects * _SUSPECT_TIME


def _next_turn(setup: Setup, turns: dict[int, Turns]) -> tuple[Position | None, set[int]]:
    """The turn that does most to bring bounds under the limit, and the suspects to read in it."""

    def over(each: Turns, *supposed: Position) -> float:
        # Its own search will make a slow turn where it is strongest.
        return sum(max(bound - TOLERANCE, 0.0) for bound, _ in each.bounds(each.best, *supposed))

    if any(each.tops[each.best].seen > 2 * TOLERANCE for each in turns.values()):
        return None, set()  # a failure decides the test
    open_ones = {number: each for number, each in turns.items() if over(each)}
    heights: list[float | None] = [None]
    if scan := setup.heights:
        heights = np.arange(scan.start, scan.stop + 1e-6, _HEIGHT_STEP).round(2).tolist()
    rows = [Position(None, height, side) for side in setup.polarisations for height in heights]
    left = {row: sum(over(each, row) for each in open_ones.values()) for row in rows}
    row = min(left, key=left.__getitem__)
    worth = sum(map(over, open_ones.values())) - left[row] >= _WORTH_A_TURN
    return row if worth else None, set(open_ones)


def _turn(setup: Setup, context: Context, row: Position, targets: Sequence[Target]) -> ExtraTurn:
    station = Station.after_prescan(context, setup, "turning, to check for a higher level")
    signals = [signal_for(station, each.settings) for each in targets]
    step = min(search_step(setup, "azimuth", each.settings.frequency) for each in targets)
    readings = station.positioners.scan(
        "azimuth", row, step, lambda: [s.read() for s in signals], sum(s.time for s in signals)
    )
    step, tops = UNEVEN_HAND * 360 / len(readings), {}
    for target, levels in zip(targets, np.array([each.value for each in readings]).T, strict=True):
        lobe = float(setup.lobe(target.settings.frequency))
        tops[target.number] = Top(float(levels.max()), turn_top(levels, step, lobe))
    return ExtraTurn(setup=setup.key, row=row, tops=tuple(tops.items()))


def _maximise(setup: Setup, context: Context, target: Target, turns: Turns) -> Maximum:
    activity = f"maximising {format_frequency(target.settings.frequency)}"
    station = Station.after_prescan(context, setup, activity)
    if not setup.azimuths:  # then a height scan in each polarisation leaves nothing out
        return thorough.maximise(station, target)
    signal, row = signal_for(station, target.settings), turns.best
    axes: list[AxisName] = ["azimuth"]
    if setup.heights and setup.heights.width:
        axes.append("height")
        row = replace(row, height=setup.heights.clamp(row.height or 0.0))
    patterns: list[Pattern] = []
    if all(map(station.positioners.hands.guides, axes)):
        found = peak_by_hand(signal, axes, row)
        patterns += [replace_fields(found, axis="azimuth", position=row, level=NOTHING), found]
    else:
        for axis in axes:
            patterns.append(trace_pattern(signal, axis, patterns[-1].position if patterns else row))
    found = patterns[-1]
    return Maximum(
        setup=setup.key,
        number=target.number,
        frequency=target.settings.frequency,
        position=found.position,
        reading=found.level,
        cuts=tuple(each.cut for each in patterns if len(each.levels) > 1),
        bound=turns.bound(patterns, found),
    )
