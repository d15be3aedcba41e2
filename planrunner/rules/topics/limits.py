"""Whether the limits and the range of a test fit each other."""

import math
from collections.abc import Iterator

from planrunner.documents.limit_table import poses_as_the_librarys
from planrunner.documents.plan import Test
from planrunner.labfiles.limit import Limit
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, any_test, at, rule
from planrunner.rules.scopes import BELOW_1GHZ, field_strength
from planrunner.standard.bands import BANDS
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_frequency, format_length, format_span
from planrunner_hal.terms import Span


def _spans(limit: Limit) -> list[Span]:
    return [segment.span for line in limit.lines for segment in line.segments]


@rule(
    "whole-spectrum",
    WARNING,
    "6.4.1",
    any_test,
    "Below 1 GHz, the plan measures all of each band in which it applies a limit.",
)
def whole_spectrum(case: Case[Test]) -> Iterator[Finding]:
    bands = [band.span for band in BANDS if band.span != MICROWAVE]
    for limit in case.test.limits:
        measured = [test.range for test in case.plan.tests_under(limit)]
        for band in filter(case.test.range.overlap, bands):
            # A published limit holds for whole bands, though a test loads only its own part.
            unlimited = band.gaps(_spans(limit)) if limit.status == "stated" else []
            for gap in band.gaps(measured + unlimited):
                if gap.stop == case.test.range.start or gap.start == case.test.range.stop:
                    yield Finding(
                        f"the limit '{limit.name}' also applies from {format_span(gap)}, which no "
                        "test measures",
                        "Widen the range: as it is, a pass doesn't show that the limit is met.",
                        at(case.test, "range"),
                    )


@rule(
    "top-frequency",
    ERROR,
    "6.4.1",
    field_strength,
    "The plan measures as high as the limit's standard asks for the EUT's highest clock.",
)
def top_frequency(case: Case[Test]) -> Iterator[Finding]:
    clock = case.plan.eut.highest_clock
    for limit in case.test.limits:
        tests = case.plan.tests_under(limit)
        if not clock or case.test is not max(tests, key=lambda test: test.range.stop):
            continue
        top = format_frequency(limit.top_frequency(clock) or 0.0)
        for gap in case.plan.short_of(limit):
            parts = {
                gap.overlap(Test.SPAN): "Add a test for it, or waive the rule",
                gap.overlap(Span(Test.SPAN.stop, math.inf)): (
                    "CISPR 16-2-3 has no method above 18 GHz. Waive the rule"
                ),
            }
            yield from (
                Finding(
                    f"with a clock of {format_frequency(clock)}, '{limit.name}' is measured up to "
                    f"{top}, and no test covers {format_span(part)}",
                    f"{fix} and say where it is measured.",
                    at(case.test, "range", "to"),
                )
                for part, fix in parts.items()
                if part
            )


@rule(
    "limit-reach",
    WARNING,
    "6.4.1",
    field_strength,
    "Where a product standard goes higher than its limit's lines do, the plan measures there too.",
    restricts=True,
)
def limit_reach(case: Case[Test]) -> Iterator[Finding]:
    clock = case.plan.eut.highest_clock or 0.0
    for limit in case.test.limits:
        top = limit.further_top_frequency(clock) or 0.0
        measured = (test.range for test in case.plan.tests)
        for gap in Span(min(top, BELOW_1GHZ.stop), top).gaps(measured):
            yield Finding(
                f"with a clock of {format_frequency(clock)}, the latest edition of the standard "
                f"behind '{limit.name}' also applies from {format_span(gap)}, where the library "
                "has no values for it",
                "Add a test with that edition's limit, or waive the rule and name your edition.",
                at(case.test, "limit"),
            )


@rule(
    "excluded-range",
    ERROR,
    "8.4",
    any_test,
    "The excluded ranges leave something to measure.",
    if_waived=IfWaived.REFUSED,
)
def excluded_range(case: Case[Test]) -> Iterator[Finding]:
    if not case.test.range.gaps(exclusion.range for exclusion in case.test.reduction.exclude):
        yield Finding(
            "the whole range is excluded",
            "Exclude less, or remove the test.",
            at(case.test, "reduction", "exclude"),
        )


@rule(
    "unconfirmed-limit",
    WARNING,
    "7.2.5",
    any_test,
    "A library limit's values have been confirmed against a source.",
)
def unconfirmed_limit(case: Case[Test]) -> Iterator[Finding]:
    for limit in case.test.limits:
        if limit.status == "unconfirmed":
            yield Finding(
                f"the values of the limit '{limit.name}' for this site and distance are "
                "unconfirmed",
                "Check them against the standard (`planrunner limits` shows them), then waive "
                "the rule and name your copy.",
                at(case.test, "limit"),
            )


@rule(
    "distance-conversion",
    WARNING,
    "7.2.3",
    any_test,
    "A conversion to another distance names its basis: the product standard's rule, or a law "
    "checked at three distances.",
)
def distance_conversion(case: Case[Test]) -> Iterator[Finding]:
    conversion = case.test.distance_conversion
    if conversion and not conversion.basis.strip():
        yield Finding(
            f"the conversion at {conversion.slope:g} dB/decade has no basis",
            "Add basis: the product standard's clause, or the measurement at three distances.",
            at(case.test, "distance_conversion"),
        )


@rule(
    "limit-eut-size",
    ERROR,
    "7.2.3",
    any_test,
    "The EUT is no larger than the limit's standard allows at this distance.",
)
def limit_eut_size(case: Case[Test]) -> Iterator[Finding]:
    for limit in case.test.limits:
        if (most := limit.largest_eut) and case.plan.eut.exceeds(most):
            yield Finding(
                f"at this distance '{limit.name}' is only for an EUT within a cylinder "
                f"{format_length(most.diameter)} across and {format_length(most.height)} high",
                "Measure at a longer distance.",
                at(case.test, "distance"),
            )


@rule("library-name", WARNING, "7.2.5", any_test, "A lab's own limit has a name of its own.")
def library_name(case: Case[Test]) -> Iterator[Finding]:
    for limit in filter(poses_as_the_librarys, case.test.limits):
        yield Finding(
            f"the limit '{limit.name}' is the lab's own, but has the name of a library limit",
            "Give it another name and title, or use the library's.",
            at(case.test, "limit"),
        )
