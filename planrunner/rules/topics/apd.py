"""The time that an amplitude probability distribution needs (7.3.6.5, annex E)."""

from collections.abc import Iterator
from typing import TypeGuard

from planrunner.documents.methods import ApdTest
from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, at, rule
from planrunner.standard.apd import LEAST_EVENTS
from planrunner.standard.bands import band_of
from planrunner.units import format_duration


def apd(test: Test) -> TypeGuard[ApdTest]:
    return isinstance(test, ApdTest)


@rule("apd-period", ERROR, "7.3.6.5", apd, "The APD's time is longer than the EUT's cycle.")
def apd_period(case: Case[ApdTest]) -> Iterator[Finding]:
    time, cycle = case.test.apd.time, case.plan.eut.cycle_time
    if cycle and time <= cycle:
        yield Finding(
            f"a sampling time of {format_duration(time)} is not longer than the EUT's cycle of "
            f"{format_duration(cycle)}",
            "Raise `apd.time` to several cycles.",
            at(case.test, "apd", "time"),
        )


@rule(
    "apd-samples",
    WARNING,
    "7.3.6.5",
    apd,
    "The APD's time gives enough independent samples for its lowest probability.",
)
def apd_samples(case: Case[ApdTest]) -> Iterator[Finding]:
    test = case.test
    lowest = min(pair.probability for pair in test.apd.pairs)
    least = LEAST_EVENTS / lowest / (test.receiver.bandwidth or band_of(test.range).bandwidth)
    if test.apd.time < least:
        yield Finding(
            f"a probability of {lowest:g} takes {format_duration(least)} of samples, so in "
            f"{format_duration(test.apd.time)} no APD can pass",
            "Raise `apd.time`.",
            at(test, "apd", "time"),
        )
