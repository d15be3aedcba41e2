"""Bandwidth, frequency step, scan rate and dwell, for every method (4, 6.4, 6.5, 8.5)."""

from collections.abc import Iterator
from math import isclose

from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, any_test, at, rule
from planrunner.standard.bands import BANDS, Band, shortest_scan
from planrunner.units import format_duration, format_frequency
from planrunner_hal.terms import Span

NEAR_LIMIT_DWELL = 15.0
FIRST_MINUTE = 60.0
METER_SETTLING = 5.0  # time constants, by when a critically damped meter is within 0.4 dB


def _bands(test: Test) -> Iterator[tuple[Band, Span, float]]:
    """Each band that a test enters, its part of it, and the bandwidth that it uses there."""
    for band in BANDS:
        if part := band.span.overlap(test.range):
            yield band, part, test.receiver.bandwidth or band.bandwidth


@rule(
    "bandwidth",
    ERROR,
    "7.2.6",
    any_test,
    "The IF bandwidth is the band's own: 200 Hz, 9 kHz, 120 kHz or 1 MHz.",
)
def bandwidth(case: Case[Test]) -> Iterator[Finding]:
    for band, _, used in _bands(case.test):
        if not isclose(used, band.bandwidth):
            yield Finding(
                f"band {band.name} is measured with a bandwidth of "
                f"{format_frequency(band.bandwidth)}, not {format_frequency(used)}",
                "Leave the bandwidth out, and each band takes its own.",
                at(case.test, "receiver", "bandwidth"),
            )


@rule(
    "frequency-step",
    ERROR,
    "6.5.3",
    any_test,
    "The frequency step is at most half the bandwidth.",
    if_waived=IfWaived.UNMEASURED,
)
def frequency_step(case: Case[Test]) -> Iterator[Finding]:
    step = case.test.prescan.step
    narrowest = min((used for _, _, used in _bands(case.test)), default=None)
    if step and narrowest and step > narrowest / 2:
        yield Finding(
            f"a step of {format_frequency(step)} can miss a narrowband emission: it is more than "
            f"half the bandwidth of {format_frequency(narrowest)}",
            f"Use {format_frequency(narrowest / 2)} or less, or leave the step out.",
            at(case.test, "prescan", "step"),
        )


@rule(
    "scan-rate",
    ERROR,
    "6.5.1",
    any_test,
    "The prescan is no faster than table B.1 and equation 1 allow.",
)
def scan_rate(case: Case[Test]) -> Iterator[Finding]:
    prescan = case.test.prescan
    if prescan.dwell is None:
        return
    for band, part, used in _bands(case.test):
        steps = part.width / (prescan.step or used / 2)
        least = shortest_scan(part, used) / steps
        if prescan.dwell < least and not isclose(prescan.dwell, least):
            yield Finding(
                f"a dwell of {format_duration(prescan.dwell)} scans band {band.name} in "
                f"{format_duration(prescan.dwell * steps)}, and the minimum is "
                f"{format_duration(least * steps)}",
                f"Use {format_duration(least)} or more, or leave the dwell out.",
                at(case.test, "prescan", "dwell"),
            )


@rule(
    "prescan-dwell",
    WARNING,
    "6.5.4",
    any_test,
    "A stated prescan dwell is longer than the EUT's cycle time.",
)
def prescan_dwell(case: Case[Test]) -> Iterator[Finding]:
    dwell, cycle = case.test.prescan.dwell, case.plan.eut.cycle_time
    if dwell and cycle and dwell < cycle:
        yield Finding(
            f"a dwell of {format_duration(dwell)} is shorter than the EUT's cycle of "
            f"{format_duration(cycle)}, so one sweep can miss a burst",
            "Leave the dwell out, and the prescan is timed to cover the cycle.",
            at(case.test, "prescan", "dwell"),
        )


@rule(
    "near-limit-dwell",
    ERROR,
    "8.5",
    any_test,
    "A level near the limit is observed for at least 15 s.",
)
def near_limit_dwell(case: Case[Test]) -> Iterator[Finding]:
    dwell = case.test.final.dwell_near_limit
    if dwell < NEAR_LIMIT_DWELL:
        yield Finding(
            f"a level near the limit is observed for {format_duration(dwell)}, less than 15 s",
            "Use 15 s or more.",
            at(case.test, "final", "dwell_near_limit"),
        )


@rule(
    "final-dwell",
    ERROR,
    "6.5",
    any_test,
    "A final reading lasts five meter time constants or more, so that the detector settles.",
)
def final_dwell(case: Case[Test]) -> Iterator[Finding]:
    dwell = case.test.final.dwell
    least = METER_SETTLING * max((band.meter_time for band, _, _ in _bands(case.test)), default=0)
    if dwell < least:
        yield Finding(
            f"a final reading of {format_duration(dwell)} ends before the detector has settled, "
            "and reads low",
            f"Use {format_duration(least)} or more; the default is 1 s.",
            at(case.test, "final", "dwell"),
        )


@rule(
    "drift-watch",
    ERROR,
    "6.4.1",
    any_test,
    "A drifting level may be observed for a minute at least.",
)
def drift_watch(case: Case[Test]) -> Iterator[Finding]:
    longest = case.test.final.longest_watch
    if longest < FIRST_MINUTE:
        yield Finding(
            f"a drifting level is observed for only {format_duration(longest)}",
            "Use 60 s or more.",
            at(case.test, "final", "longest_watch"),
        )


@rule(
    "linearity-check",
    WARNING,
    "B.3",
    any_test,
    "The check for overload by added attenuation is not turned off.",
    restricts=True,
)
def linearity_check(case: Case[Test]) -> Iterator[Finding]:
    if case.test.receiver.linearity_check == "never":
        yield Finding(
            "with no linearity check, an overload of the preamplifier or analyser would not be "
            "noticed, and levels would be too low",
            "Use auto, which checks only where there is a risk.",
            at(case.test, "receiver", "linearity_check"),
        )
