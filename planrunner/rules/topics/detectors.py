"""Whether the detectors of a test fit its limits."""

from collections.abc import Iterator

from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, any_test, at, rule
from planrunner.standard.detectors import AVERAGES, NEVER_LOWER
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Detector


def _limit_detectors(test: Test) -> list[Detector]:
    return list(dict.fromkeys(line.detector for line in test.limit_lines))


def _stated(test: Test) -> tuple[Detector, ...]:
    """Either average stands for both, since both are read."""
    stated = test.final.detectors
    return (
        stated
        if AVERAGES.isdisjoint(stated)
        else tuple(dict.fromkeys((*stated, *sorted(AVERAGES))))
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
    stated = _stated(case.test)
    for detector in _limit_detectors(case.test):
        if stated and {detector, *NEVER_LOWER[detector]}.isdisjoint(stated):
            yield Finding(
                f"the {detector} limit can't be checked with "
                f"{' or '.join(case.test.final.detectors)} readings, which may be lower",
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
    stated = _stated(case.test)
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
