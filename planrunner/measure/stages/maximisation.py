"""Maximisation and final measurement (8.5).

They are one step because each final is taken as soon as the motors reach its maximum.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Protocol

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Measurement, Pose, Shortlist, Target
from planrunner.measure.search import adaptive, textbook, thorough
from planrunner.measure.setup.model import Vantage
from planrunner.measure.signals.study import carrier_under, study
from planrunner.measure.stages.final import take_final
from planrunner.measure.stored import threshold_at
from planrunner.units import format_frequency
from planrunner_hal.terms import Span


class Strategy(Protocol):
    """A way to find the maxima of steady carriers."""

    def search(
        self, vantage: Vantage, context: Context, targets: Sequence[Target]
    ) -> Iterator[tuple[Target, Maximum]]:
        """Yield each target once, when the motors are at or near its maximum.

        One that proves to be no steady carrier may be left out, and gets a thorough search.
        """

    def search_time(self, vantage: Vantage, suspects: int) -> float: ...


STRATEGIES: dict[str, Strategy] = {"textbook": textbook, "adaptive": adaptive}


def maximise_and_measure(vantage: Vantage, context: Context) -> None:
    targets = context.inputs.all(Target)
    steady = [target for target in targets if target.probe.character == "steady"]
    # Those that lack a sound final so far, and where each was strongest.
    left = {each.number: (each, each.sighting.pose) for each in targets}
    _announce(vantage, context, len(steady), len(left))
    maxima = strategy_of(vantage).search(vantage, context, steady)
    for done, (target, maximum) in enumerate(maxima, start=1):
        final = partial(_final, vantage, context, target, maximum)
        measured = context.item(f"final-{target.number}", Measurement, final)
        if measured.trouble in ("unsteady", "moved"):
            left[target.number] = (target, maximum.pose)
        elif measured.trouble != "lost":
            del left[target.number]
        _announce(vantage, context, len(steady) - done, len(left))
    _measure_the_rest(vantage, context, left)


def strategy_of(vantage: Vantage) -> Strategy:
    return STRATEGIES[vantage.job.test.maximisation.strategy]


def search_time(vantage: Vantage, suspects: int) -> float:
    finals = suspects * vantage.job.test.final.dwell_near_limit
    return strategy_of(vantage).search_time(vantage, suspects) + finals


def _announce(vantage: Vantage, context: Context, steady: int, in_all: int) -> None:
    # A thorough search climbs in each polarisation, between a watch and a final.
    thoroughly = 2 * (textbook.search_time(vantage, 1) + vantage.job.test.final.dwell_near_limit)
    seconds = search_time(vantage, steady) + (in_all - steady) * thoroughly
    context.progress(f"{in_all} to go", time_left=seconds)


def _measure_the_rest(
    vantage: Vantage, context: Context, left: Mapping[int, tuple[Target, Pose]]
) -> None:
    """Study each suspect that is not a steady carrier, and search for it in its own way."""
    (shortlist,) = context.inputs.all(Shortlist)
    others = (
        each.sighting for number, each in enumerate(shortlist.decisions) if number not in left
    )
    lines = [each for each in others if each.character == "steady" and each.sweeps]
    followed: list[Span] = []  # a carrier that wanders is sighted at several frequencies

    def studied(target: Target, pose: Pose) -> Target:
        sighting = target.sighting
        if any(sighting.frequency in span for span in followed):
            return replace(target, probe=replace(target.probe, character="absent"))
        station = _station(vantage, context, target, "watching")
        noise = threshold_at(context, shortlist, sighting.frequency)
        return replace(target, probe=study(station, sighting, pose, noise, lines))

    for done, (target, pose) in enumerate(left.values()):
        _announce(vantage, context, 0, len(left) - done)
        known = context.item(f"study-{target.number}", Target, partial(studied, target, pose))
        if known.probe.character == "absent":
            continue
        measured = _measure_thoroughly(vantage, context, known)
        if measured.character == "wandering" and not measured.trouble:
            followed.append(vantage.around(measured.wandered, 0.5))
        _look_under(vantage, context, known, measured)


def _measure_thoroughly(vantage: Vantage, context: Context, target: Target) -> Measurement:
    final = partial(_final, vantage, context, target, _maximise(vantage, context, target))
    return context.item(f"thorough-final-{target.number}", Measurement, final)


def _look_under(vantage: Vantage, context: Context, known: Target, measured: Measurement) -> None:
    (shortlist,) = context.inputs.all(Shortlist)
    if (under := carrier_under(vantage, shortlist, known, measured)) is None:
        return
    maximum = _maximise(vantage, context, under)
    if maximum.reading > min(measured.readings.values()) - 3:
        final = partial(_final, vantage, context, under, maximum)
        context.item(f"thorough-final-{under.number}", Measurement, final)


def _maximise(vantage: Vantage, context: Context, target: Target) -> Maximum:
    return context.item(
        f"thorough-maximum-{target.number}",
        Maximum,
        lambda: thorough.maximise(_station(vantage, context, target, "maximising"), target),
    )


def _final(vantage: Vantage, context: Context, target: Target, maximum: Maximum) -> Measurement:
    (shortlist,) = context.inputs.all(Shortlist)
    noise = threshold_at(context, shortlist, maximum.frequency)
    return take_final(_station(vantage, context, target, "measuring"), target, maximum, noise)


def _station(vantage: Vantage, context: Context, target: Target, verb: str) -> Station:
    activity = f"{verb} {format_frequency(target.probe.frequency)}"
    return Station.after_prescan(context, vantage, activity)
