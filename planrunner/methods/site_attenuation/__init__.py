"""Normalised site attenuation from 30 MHz to 1 GHz, which validates a site (7.2.1)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from planrunner.documents.upkeep import SiteAttenuationTest
from planrunner.engine.steps import Evidence, Step
from planrunner.measure.setup.model import paths_measuring, stretches
from planrunner.methods.method import Demand, Setting
from planrunner.methods.site_attenuation.evaluation import judge_site
from planrunner.methods.site_attenuation.scan import scan, scan_time
from planrunner.methods.site_attenuation.setup import (
    Pair,
    Validation,
    frequencies,
    pairs,
    placements,
    receiving_heights,
)
from planrunner.methods.upkeep.carrier import Stage, ceiling_problems
from planrunner.methods.upkeep.steps import demand, in_order, state_of, step
from planrunner.problems import Problem
from planrunner.results.model import TestResult
from planrunner.standard.site_attenuation import TOLERANCE
from planrunner.units import format_span
from planrunner_hal.terms import Site, Substitute, Wired

_DIRECTIONS = {
    "front": "toward the receiving antenna",
    "back": "away from the receiving antenna",
    "left": "to the left, seen from the receiving antenna",
    "right": "to the right, seen from the receiving antenna",
}


def demands(job: Validation) -> list[Demand]:
    heights = receiving_heights(job.test)
    return [
        demand(job, each, transducer, heights, generator=True)
        for unit, transducer in (("dBuV/m", "an antenna"), ("dBpW", "a `transmitting-antenna`"))
        for each in stretches(job, paths_measuring(job, [unit]))
    ]


def problems(job: Validation, *, real: bool) -> Iterator[Problem]:
    return ceiling_problems(job)


def settings(job: Validation) -> list[Setting]:
    test, heights = job.test, receiving_heights(job.test)
    scanned = " to ".join(dict.fromkeys(f"{each:g} m" for each in (heights.start, heights.stop)))
    return [
        Setting("Frequencies", str(len(frequencies(test, test.range))), ("frequencies",)),
        Setting("Placements", str(len(list(placements(test)))), ("volume",)),
        Setting("Receiving antenna", scanned, ("antenna_height",)),
        Setting("Tolerance", f"±{TOLERANCE:g} dB from theory", ()),
    ]


def steps(job: Validation) -> list[Step]:
    measuring = [
        each
        for pair in pairs(job)
        for each in (
            _direct(job, pair, "before"),
            *(_site(job, pair, antenna) for antenna in placements(job.test)),
            _direct(job, pair, "after"),
        )
    ]
    clearing = "Take the generator's cable and the adapter away. Connect the receiving antenna."
    return in_order(job, measuring, clearing)


def judge(job: Validation, evidence: Evidence) -> TestResult:
    return judge_site(job, evidence)


def _direct(job: Validation, pair: Pair, stage: Stage) -> Step:
    carriers = pair.carriers
    instruction = (
        f"Take the cables of the paths '{pair.feed.id}' and '{pair.path.id}' off their antennas, "
        "with all pads and preamplifiers, and join them with an adapter. "
        f"Connect the path '{pair.feed.id}' to the generator."
    )
    arrangement = replace(carriers.setup.arrangement, wired=Wired(feed=pair.feed.id))
    again = " again" if stage == "after" else ""
    return step(
        job,
        f"{carriers.part}/{stage}",
        f"Direct reading{again}, {format_span(carriers.setup.span)}",
        state_of(carriers.setup, instruction, arrangement),
        partial(carriers.sweep, stage),
        carriers.time(2 if again else 3),
    )


def _site(job: Validation, pair: Pair, antenna: Substitute) -> Step:
    carriers, antenna = pair.carriers, replace(antenna, path=pair.feed.id)
    arrangement = replace(carriers.setup.arrangement, substitute=antenna)
    where = f"{antenna.position}, {antenna.polarisation}, {antenna.height:g} m"
    return step(
        job,
        f"{carriers.part}/{where}/site",
        f"Site reading, {format_span(carriers.setup.span)}, {where}",
        state_of(carriers.setup, _instruction(job.test, antenna), arrangement),
        partial(scan, carriers, antenna),
        scan_time(carriers, antenna),
    )


def _instruction(test: SiteAttenuationTest, antenna: Substitute) -> str:
    where = "at the centre of the turntable"
    if test.volume and antenna.position in _DIRECTIONS:
        where = f"{test.volume.diameter / 2:g} m from the centre, {_DIRECTIONS[antenna.position]}"
    aim = (
        "Tilt the antennas to face each other"
        if test.site is Site.FAR
        else "Aim them at each other"
    )
    return (
        f"Put the transmitting antenna {where}, {antenna.polarisation}, {antenna.height:g} m high. "
        f"Both antennas must be on their cables. {aim}, and move the mast so that they are "
        f"{test.distance:g} m apart."
    )
