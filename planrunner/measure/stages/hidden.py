"""Looking for lines under a broadband emission that passes with its peak over the limit.

The prescan and the search went by that peak, so they say nothing of a line under it. Impulses
hardly move the average detector, while a line's pulses do, if they last as long as a dwell.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from planrunner.engine.steps import Context
from planrunner.measure.analysis.spikes import clearest_line
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.records import (
    AmbientBand,
    Measurement,
    Peak,
    Position,
    Rotation,
    SuspectList,
    Target,
)
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.buried import is_wide_cover, peak_excess
from planrunner.measure.signals.signal import first_settings
from planrunner.measure.stages.average_turns import Piece, plan_turns, turns_time
from planrunner.measure.stages.prescan import rotate
from planrunner.measure.stored import StoredTurn, load_turns
from planrunner_hal.terms import Detector, Span

HIDES = 2.0  # dB under the limit from which a peak can hide a line that the prescan read low

_SKIRTS = 2.0  # bandwidths on each side of a line
_CLEAR_OF_AMBIENT = 3.0  # dB of a mean over the ambient's peak

Cover = tuple[Target, Measurement]


class AverageTurn(Rotation, frozen=True, kw_only=True, tag="average-turn"):
    """A turn like those of the prescan, with the average detector."""


def covers_among(setup: Setup, finals: Sequence[Cover]) -> list[Cover]:
    if Detector.AVERAGE not in setup.job.abilities.receiver.detectors:
        return []
    wide = (each for each in finals if is_wide_cover(setup, *each))
    return [each for each in wide if _over(setup, each) > -HIDES]


def average_turns(setup: Setup, context: Context, covers: Sequence[Cover]) -> list[StoredTurn]:
    """One more turn or a few in each polarisation, if anything can be hidden."""
    (listed,) = context.inputs.all(SuspectList)
    pieces = [
        Piece(cover[0].settings.span, _over(setup, cover), cover[0].settings.lift is None)
        for cover in covers
    ]
    turns, records = list(plan_turns(setup, context.inputs, pieces)), []
    for number, (row, pace) in enumerate(turns):
        context.progress("looking under the peaks", time_left=turns_time(setup, turns[number:]))
        turn = partial(rotate, setup, context, row, listed.front_end, pace, AverageTurn)
        records.append(context.item(f"average-turn-{number}", AverageTurn, turn))
    return list(load_turns(context.inputs, records))


def hidden_lines(
    setup: Setup,
    listed: SuspectList,
    turns: Sequence[StoredTurn],
    covers: Sequence[Cover],
    known: Sequence[Span],
) -> Iterator[Target]:
    """The clearest line under each."""
    for cover, _ in covers:
        if peak := _line(setup, turns, cover, known):
            number, settings = listed.carrier_number(cover.number), first_settings(setup, peak)
            yield Target(setup=setup.key, number=number, peak=peak, settings=settings)


def _over(setup: Setup, cover: Cover) -> float:
    return peak_excess(setup, cover[0].settings.span, cover[1])


def known_signals(
    setup: Setup,
    context: Context,
    studied: Sequence[Target],
    finals: Sequence[Cover],
    turns: Sequence[StoredTurn],
) -> list[Span]:
    """Ambients, excluded ranges, and the lines that lasted or were seen again.

    A pulsed line is not known if its peak is over the limit. That may be the peak of its cover.
    Nor is an ambient's band, if one of the `turns` read more there than the ambient can give.
    """
    (listed,) = context.inputs.all(SuspectList)
    pulsed = (each for each in finals if each[1].signal_type == "unsteady")
    unsure = {each[0].number for each in pulsed if _over(setup, each) > 1}
    studied = [each for each in studied if each.number not in unsure]
    peaks = (each.peak for each in listed.decisions)
    lines = [each.span for each in peaks if each.signal_type in ("steady", "buried")]
    lines += (each.settings.span for each in studied if each.settings.signal_type != "broadband")
    ambients = (e.span for e in context.inputs.all(AmbientBand) if not _rises_over(e, turns))
    excluded = (each.range for each in setup.job.test.reduction.exclude)
    return [*(setup.around(each, _SKIRTS) for each in (*lines, *ambients)), *excluded]


def _rises_over(band: AmbientBand, turns: Sequence[StoredTurn]) -> bool:
    tops = (turn.high[turn.points_in(band.span)].max(initial=NOTHING) for turn in turns)
    return any(top > band.readings[Detector.PEAK] + _CLEAR_OF_AMBIENT for top in tops)


def _line(
    setup: Setup, turns: Sequence[StoredTurn], cover: Target, known: Sequence[Span]
) -> Peak | None:
    found = []
    if cover.settings.signal_type == "masked":  # its own ambient is where to look
        known = [each for each in known if not each.covers(cover.settings.span)]
    for turn in turns:
        clear = turn.points_in(turn.span, known)
        sought = clear & turn.points_in(cover.settings.span)
        if (point := clearest_line(turn.centibels / 100, sought, clear)) is not None:
            sweep = int(turn.centibels[:, point].argmax())
            found.append(peak_in_turn(setup, turn, sweep, point, cover))
    return max(found, key=lambda each: each.reading, default=None)


def peak_in_turn(setup: Setup, turn: StoredTurn, sweep: int, point: int, cover: Target) -> Peak:
    frequency = float(turn.frequencies[point])
    azimuths, levels = turn.pattern(frequency, frequency)
    azimuth, reading = float(azimuths[sweep]) if setup.azimuths else None, float(levels[sweep])
    return Peak(
        frequency=frequency,
        span=setup.around(Span(frequency, frequency), 0.5),
        reading=reading,
        position=Position(azimuth, turn.record.height, turn.record.polarisation),
        signal_type="unsteady",
        worst=cover.peak.worst,
        beside=max(cover.peak.reading, reading),
    )
