"""The methods that prove the bench. Their figures are from CISPR 16-1-4 and from lab custom."""

from collections.abc import Iterator
from typing import TypeGuard

from planrunner.documents.bench import TRANSDUCERS
from planrunner.documents.plan import Test
from planrunner.documents.upkeep import (
    USUAL_TOLERANCE,
    PathCalibrationTest,
    SiteAttenuationTest,
    SystemCheckTest,
)
from planrunner.problems import did_you_mean
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, at, rule
from planrunner.standard.bands import BANDS
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Polarisation, Site

_RESOLVED = 5  # bandwidths between two lines, for the noise to show between them
_FORMULA_FROM = 5.0  # metres


def system_check(test: Test) -> TypeGuard[SystemCheckTest]:
    return isinstance(test, SystemCheckTest)


def path_calibration(test: Test) -> TypeGuard[PathCalibrationTest]:
    return isinstance(test, PathCalibrationTest)


def site_attenuation(test: Test) -> TypeGuard[SiteAttenuationTest]:
    return isinstance(test, SiteAttenuationTest)


@rule(
    "comb-spacing",
    ERROR,
    "7.2.6",
    system_check,
    "A comb generator's lines are five bandwidths apart or more.",
    if_waived=IfWaived.REFUSED,
)
def comb_spacing(case: Case[SystemCheckTest]) -> Iterator[Finding]:
    test = case.test
    usual = max(band.bandwidth for band in BANDS if band.span.overlap(test.range))
    if test.comb.spacing < _RESOLVED * (bandwidth := test.receiver.bandwidth or usual):
        yield Finding(
            f"a bandwidth of {format_frequency(bandwidth)} can't show the noise between lines "
            f"that are {format_frequency(test.comb.spacing)} apart",
            "Use a wider spacing, or narrow `receiver.bandwidth`.",
            at(test, "comb", "spacing"),
        )


@rule(
    "check-tolerance",
    WARNING,
    "7.2.6",
    system_check,
    "A system check allows 3 dB at most.",
    restricts=True,
)
def check_tolerance(case: Case[SystemCheckTest]) -> Iterator[Finding]:
    if case.test.tolerance > USUAL_TOLERANCE:
        yield Finding(
            f"a path may lose {case.test.tolerance:g} dB and still pass this check",
            "Use 3 dB or less.",
            at(case.test, "tolerance"),
        )


@rule(
    "calibrated-element",
    ERROR,
    "7.2.6",
    path_calibration,
    "A path calibration names one cable, attenuator, filter or preamplifier of the bench.",
    if_waived=IfWaived.REFUSED,
    needs_bench=True,
)
def calibrated_element(case: Case[PathCalibrationTest]) -> Iterator[Finding]:
    test, bench = case.test, case.bench
    if bench is None or len(found := test.elements_in(bench)) == 1:
        return
    if test.path not in (paths := [path.id for path in bench.paths]):
        fix = did_you_mean(test.path, paths)
        yield Finding(f"the bench has no path {test.path!r}", fix, at(test, "path"))
        return
    chain = [each for each in bench.path(test.path).chain if each.kind not in TRANSDUCERS]
    names = [name for each in chain for name in (each.kind, each.name, each.serial) if name]
    fix = did_you_mean(test.element, names) if names else "Add it to the path's chain."
    yield Finding(
        f"the path {test.path!r} has {len(found) or 'no'} elements that match {test.element!r}",
        "Give the `name` or `serial` that one of them has in the bench." if found else fix,
        at(test, "element"),
    )


@rule(
    "nsa-coverage",
    WARNING,
    "7.2.1",
    site_attenuation,
    "Site attenuation is measured from 30 MHz to 1 GHz, in both polarisations.",
    restricts=True,
)
def nsa_coverage(case: Case[SiteAttenuationTest]) -> Iterator[Finding]:
    test = case.test
    if test.range != test.SPAN:
        message = f"the site is measured only from {format_span(test.range)}"
        yield Finding(message, "Measure from 30 MHz to 1 GHz.", at(test, "range"))
    for side in set(Polarisation) - set(test.polarisations):
        message = f"the site is not measured in {side} polarisation"
        yield Finding(message, "Leave `polarisations` out.", at(test, "polarisations"))


@rule(
    "nsa-volume",
    WARNING,
    "7.2.1",
    site_attenuation,
    "A chamber is validated over its test volume.",
    restricts=True,
)
def nsa_volume(case: Case[SiteAttenuationTest]) -> Iterator[Finding]:
    if case.test.site is not Site.OATS and not case.test.volume:
        yield Finding(
            "the chamber is measured at one position, and not over a test volume",
            "Give the `volume`.",
            at(case.test, "site"),
        )


@rule(
    "nsa-free-space",
    WARNING,
    "7.2.1",
    site_attenuation,
    "A fully anechoic room is compared with the free-space formula only from 5 m on.",
    restricts=True,
)
def nsa_free_space(case: Case[SiteAttenuationTest]) -> Iterator[Finding]:
    if case.test.site is Site.FAR and case.test.distance < _FORMULA_FROM:
        yield Finding(
            "under 5 m the antennas couple with each other, which the formula leaves out",
            "Check whether your edition of CISPR 16-1-4 asks for a measured site reference.",
            at(case.test, "distance"),
        )
