"""Maximisation and final measurement (8.5).

They are one step because each final is taken as soon as the motors reach its maximum.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Protocol

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Measurement, Position, SuspectList, Target
from planrunner.measure.search import adaptive, by_hand, textbook, thorough
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.buried import carrier_under
from planrunner.measure.signals.kinds import recognise
from planrunner.measure.stages.final import take_final
from planrunner.measure.stored import threshold_at
from planrunner.units import format_frequency
from planrunner_hal.terms import Span


class Strategy(Protocol):
    """A way to find the maxima of steady carriers."""

    def search(
        self, setup: Setup, context: Context, targets: Sequence[Target]
    ) -> Iterator[tuple[Target, Maximum]]:
        """Yield each target once, when the motors are at or near its maximum.

        One that proves to be no steady carrier may be left out, and gets a thorough search.
        """

    def search_time(self, setup: Setup, suspects: int) -> float: ...


STRATEGIES: dict[str, Strategy] = {"textbook": textbook, "adaptive": adaptive}


def maximise_and_measure(setup: Setup, context: Context) -> None:
    targets = context.inputs.all(Target)
    steady = [target for target in targets if target.settings.signal_type == "steady"]
    # Those that lack a sound final so far, and where each was strongest.
    left = {each.number: (each, each.peak.position) for each in targets}
    _announce(setup, context, len(steady), len(left))
    maxima = strategy_of(setup).search(setup, context, steady)
    for done, (target, maximum) in enumerate(maxima, start=1):
        final = partial(_final, setup, context, target, maximum)
        measured = context.item(f"final-{target.number}", Measurement, final)
        if measured.flag in ("unsteady", "moved"):
            left[target.number] = (target, maximum.position)
        elif measured.flag != "lost":
            del left[target.number]
        _announce(setup, context, len(steady) - done, len(left))
    _measure_the_rest(setup, context, left)


def strategy_of(setup: Setup) -> Strategy:
    strategy = STRATEGIES[setup.job.test.maximisation.strategy]
    return by_hand if setup.by_hand and strategy is adaptive else strategy


def search_time(setup: Setup, suspects: int) -> float:
    finals = suspects * setup.job.test.final.dwell_near_limit
    return strategy_of(setup).search_time(setup, suspects) + finals


def _announce(setup: Setup, context: Context, steady: int, in_all: int) -> None:
    # A thorough search climbs in each polarisation, between a watch and a final.
    thoroughly = 2 * (textbook.search_time(setup, 1) + setup.job.test.final.dwell_near_limit)
    seconds = search_time(setup, steady) + (in_all - steady) * thoroughly
    context.progress(f"{in_all} to go", time_left=seconds)


def _measure_the_rest(
    setup: Setup, context: Context, left: Mapping[int, tuple[Target, Position]]
) -> None:
    """Study each suspect that is not a steady carrier, and search for it in its own way."""
    (suspect_list,) = context.inputs.all(SuspectList)
    others = (each.peak for number, each in enumerate(suspect_list.decisions) if number not in left)
    lines = [each for each in others if each.signal_type == "steady" and each.sweeps]
    followed: list[Span] = []  # a carrier that wanders is seen at several frequencies

    def studied(target: Target, position: Position) -> Target:
        peak = target.peak
        if any(peak.frequency in span for span in followed):
            return replace(target, settings=replace(target.settings, signal_type="absent"))
        station = _station(setup, context, target, "watching")
        noise = threshold_at(context, suspect_list, peak.frequency)
        station.positioners.go_to(position)
        return replace(target, settings=recognise(station, peak, noise, lines))

    for done, (target, position) in enumerate(left.values()):
        _announce(setup, context, 0, len(left) - done)
        known = context.item(f"study-{target.number}", Target, partial(studied, target, position))
        if known.settings.signal_type == "absent":
            continue
        measured = _measure_thoroughly(setup, context, known)
        if measured.signal_type == "wandering" and not measured.flag:
            followed.append(setup.around(measured.wandered, 0.5))
        _search_under(setup, context, known, measured)


def _measure_thoroughly(setup: Setup, context: Context, target: Target) -> Measurement:
    final = partial(_final, setup, context, target, _maximise(setup, context, target))
    return context.item(f"thorough-final-{target.number}", Measurement, final)


def _search_under(setup: Setup, context: Context, known: Target, measured: Measurement) -> None:
    (suspect_list,) = context.inputs.all(SuspectList)
    if (under := carrier_under(setup, suspect_list, known, measured)) is None:
        return
    maximum = _maximise(setup, context, under)
    if maximum.reading > min(measured.readings.values()) - 3:
        final = partial(_final, setup, context, under, maximum)
        context.item(f"thorough-final-{under.number}", Measurement, final)


def _maximise(setup: Setup, context: Context, target: Target) -> Maximum:
    return context.item(
        f"thorough-maximum-{target.number}",
        Maximum,
        lambda: thorough.maximise(_station(setup, context, target, "maximising"), target),
    )


def _final(setup: Setup, context: Context, target: Target, maximum: Maximum) -> Measurement:
    (suspect_list,) = context.inputs.all(SuspectList)
    noise = threshold_at(context, suspect_list, maximum.frequency)
    return take_final(_station(setup, context, target, "measuring"), target, maximum, noise)


def _station(setup: Setup, context: Context, target: Target, verb: str) -> Station:
    activity = f"{verb} {format_frequency(target.settings.frequency)}"
    return Station.after_prescan(context, setup, activity)
