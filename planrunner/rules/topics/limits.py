"""Whether the limits, the range and the detectors of a test fit each other."""

from collections.abc import Iterator
from math import hypot

from planrunner.documents.plan import Plan, Test
from planrunner.labfiles.limit import Limit
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, any_test, at, rule
from planrunner.rules.scopes import BELOW_1GHZ, field_strength
from planrunner.standard.bands import BANDS
from planrunner.standard.detectors import NEVER_LOWER
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_frequency, format_length, format_span
from planrunner_hal.terms import Detector, Span


def _spans(limit: Limit) -> list[Span]:
    return [segment.span for line in limit.lines for segment in line.segments]


def _limit_detectors(test: Test) -> list[Detector]:
    return list(dict.fromkeys(line.detector for line in test.limit_lines))


def _tests_under(plan: Plan, limit: Limit) -> list[Test]:
    """The tests that are judged against a limit. The plan's own limits count as one."""
    return [
        test
        for test in plan.tests
        for each in test.limits
        if each.name == limit.name or each.status == limit.status == "stated"
    ]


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
        measured = [test.range for test in _tests_under(case.plan, limit)]
        for band in filter(case.test.range.overlap, bands):
            # A published limit holds for whole bands, though a test loads only its own part.
            unlimited = band.gaps(_spans(limit)) if limit.status == "stated" else []
            for gap in band.gaps(measured + unlimited):
                if gap.stop == case.test.range.start or gap.start == case.test.range.stop:
                    yield Finding(
                        f"the limit '{limit.name}' also holds from {format_span(gap)}, "
                        "which no test measures",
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
        top = limit.top_frequency(clock) if clock else None
        tests = _tests_under(case.plan, limit)
        if not clock or not top or case.test is not max(tests, key=lambda test: test.range.stop):
            continue
        asked = Span(min(top, BELOW_1GHZ.stop), top)
        for gap in asked.gaps(test.range for test in tests):
            yield Finding(
                f"with a clock of {format_frequency(clock)}, '{limit.name}' is measured up to "
                f"{format_frequency(top)}, and no test covers {format_span(gap)}",
                "Add a test for it, or waive the rule and say where it is measured.",
                at(case.test, "range", "to"),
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
    size = case.plan.eut.size
    for limit in case.test.limits:
        most = limit.largest_eut
        if (
            size
            and most
            and (hypot(size.width, size.depth) > most.diameter or size.height > most.height)
        ):
            yield Finding(
                f"at this distance '{limit.name}' is only for an EUT within a cylinder "
                f"{format_length(most.diameter)} across and {format_length(most.height)} high",
                "Measure at a longer distance.",
                at(case.test, "distance"),
            )


@rule(
    "final-detector",
    ERROR,
    "8.5",
    any_test,
    "Each limit line has a final detector that is its own, or never reads lower.",
    if_waived=IfWaived.UNMEASURED,
)
def final_detector(case: Case[Test]) -> Iterator[Finding]:
    stated = case.test.final.detectors
    for detector in _limit_detectors(case.test):
        if stated and {detector, *NEVER_LOWER[detector]}.isdisjoint(stated):
            yield Finding(
                f"the {detector} limit can't be judged by {' or '.join(stated)} readings, "
                "which may be lower",
                f"Add {detector}, or leave the detectors out to use those of the limits.",
                at(case.test, "final", "detectors"),
            )


@rule(
    "own-detector",
    WARNING,
    "7.3.6.4",
    any_test,
    "Each limit line has its own final detector: a higher one can show a pass, but not a failure.",
)
def own_detector(case: Case[Test]) -> Iterator[Finding]:
    stated = case.test.final.detectors
    for detector in _limit_detectors(case.test):
        if detector not in stated and set(NEVER_LOWER[detector]) & set(stated):
            yield Finding(
                f"with no {detector} reading, a level over the {detector} limit stays undecided",
                f"Add {detector}, or leave the detectors out to use those of the limits.",
                at(case.test, "final", "detectors"),
            )


@rule(
    "quasi-peak-range",
    ERROR,
    "7.3.5",
    any_test,
    "No quasi-peak limit is applied above 1 GHz, where that detector isn't defined.",
    if_waived=IfWaived.REFUSED,
)
def quasi_peak_range(case: Case[Test]) -> Iterator[Finding]:
    above = case.test.range.overlap(MICROWAVE)
    lines = (line for line in case.test.limit_lines if line.detector is Detector.QUASI_PEAK)
    spans = (segment.span for line in lines for segment in line.segments)
    if above and any(map(above.overlap, spans)):
        yield Finding(
            "there is no quasi-peak detector above 1 GHz",
            "Give peak and average limits there.",
            at(case.test, "limit"),
        )
