"""Which way a change to each key of a plan moves the test. A key not listed here may weaken it."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import Any


class Effect(StrEnum):
    """From the most to the least in need of an auditor's eye."""

    WEAKENS = "weakens"
    UNSURE = "may weaken"
    STRENGTHENS = "strengthens"
    NEUTRAL = "neutral"


def gravest(effects: Iterable[Effect]) -> Effect:
    return min(effects, key=list(Effect).index, default=Effect.NEUTRAL)


Direction = Callable[[Any, Any], Effect]  # takes two values that differ; None for one not there


def unsure(before: Any, after: Any) -> Effect:
    return Effect.UNSURE


def neutral(before: Any, after: Any) -> Effect:
    return Effect.NEUTRAL


def _stricter_if(strictness: Callable[[Any, Any], bool]) -> Direction:
    def direction(before: Any, after: Any) -> Effect:
        if before is None or after is None:
            return Effect.UNSURE
        return Effect.STRENGTHENS if strictness(before, after) else Effect.WEAKENS

    return direction


larger = _stricter_if(lambda before, after: after > before)
smaller = _stricter_if(lambda before, after: after < before)
wider = _stricter_if(lambda before, after: after.covers(before))
fuller = _stricter_if(lambda before, after: set(after) >= set(before))


def ranked(*keywords: str) -> Direction:
    """For keywords, from the least strict to the most."""
    return _stricter_if(lambda before, after: keywords.index(after) > keywords.index(before))


def present(before: Any, after: Any) -> Effect:
    """For an item of a list, which is added or removed."""
    return Effect.WEAKENS if after is None else Effect.STRENGTHENS


def absent(before: Any, after: Any) -> Effect:
    return present(after, before)


def stated_and_larger(before: Any, after: Any) -> Effect:
    return larger(before or 0.0, after or 0.0)


def _conditions(before: Any, after: Any) -> Effect:
    # The first that is named takes the place of the usual one.
    return fuller(before, after) if before else Effect.UNSURE


def _layout(before: Any, after: Any) -> Effect:
    return Effect.WEAKENS if after is None else Effect.UNSURE  # for the same reason


def _both_ways(before: Any, after: Any) -> Effect:
    # A narrower bandwidth reads broadband emissions low, and a wider one lets in noise. A shorter
    # warm-up misses a level that rises, and a longer one a level that falls.
    return gravest([Effect.UNSURE, larger(before, after)])


_DIRECTIONS: dict[Direction, str] = {
    neutral: """
        name  description  report.number  report.operator  report.customer
        environment.temperature  environment.humidity
        eut.name  eut.manufacturer  eut.model  eut.serial
        eut.photos  eut.photos.file  eut.photos.caption
        tests.id  tests.title  tests.reason  tests.connections  tests.points.name  tests.apd.measure
        tests.comb.name
        tests.uniform_field  tests.uniform_field.centre_power  tests.uniform_field.front_power
        """,
    present: "tests  eut.cables  tests.operator_steps  tests.points  tests.apd.pairs  tests.volume",
    absent: "waivers  tests.waivers  tests.reduction.exclude  tests.ambient.marked",
    fuller: "tests.polarisations  tests.reduction.always  tests.final.detectors  tests.loop_angles",
    _conditions: """
        eut.modes  eut.voltages  tests.matrix.modes  tests.matrix.voltages  tests.matrix.layouts
        """,
    _layout: "eut.layouts  eut.layouts.cables",
    wider: "tests.range  tests.maximisation.heights  eut.source_heights",
    larger: """
        tests.prescan.dwell  tests.reduction.margin  tests.reduction.subranges
        tests.reduction.max_frequencies  tests.reduction.min_frequencies
        tests.reduction.each_polarisation
        tests.final.dwell  tests.final.dwell_near_limit  tests.final.longest_watch
        tests.apd.span  tests.apd.time  tests.flat_front  tests.horizontal_loop
        tests.wall_clearance  tests.metal_clearance
        tests.comb.lines  tests.baseline_runs  tests.volume.diameter
        """,
    stated_and_larger: "eut.highest_clock  eut.cycle_time",
    smaller: """
        eut.shortest_burst  tests.u_cispr  tests.prescan.azimuth_step  tests.prescan.step
        tests.ambient.narrowband  tests.apd.threshold  tests.apd.pairs.level
        tests.apd.pairs.probability  tests.tolerance  tests.step
        """,
    ranked("never", "auto", "always"): "tests.receiver.linearity_check",
    _both_ways: "tests.receiver.bandwidth  eut.warm_up",
}
DIRECTIONS = {key: direction for direction, keys in _DIRECTIONS.items() for key in keys.split()}


def direction_of(path: tuple[str, ...]) -> Direction:
    return DIRECTIONS.get(".".join(path), unsure)
