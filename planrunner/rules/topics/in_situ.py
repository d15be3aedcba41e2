"""Measuring at the place of installation (7.5)."""

from collections.abc import Iterator
from typing import TypeGuard

from planrunner.documents.methods import InSituSubstitutionTest, InSituTest, InstalledTest
from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, at, rule
from planrunner.rules.scopes import BELOW_1GHZ
from planrunner.standard import in_situ
from planrunner.standard.heights import USUAL_SCAN
from planrunner.standard.loops import UNDER_30MHZ
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_length

WIDEST_UNSEEN = 180.0  # degrees round the EUT; the standard only says to measure round it
SAME_DIRECTION = 15.0  # degrees: points that are closer see the same lobe


def installed(test: Test) -> TypeGuard[InstalledTest]:
    return isinstance(test, InstalledTest)


def field_in_situ(test: Test) -> TypeGuard[InSituTest]:
    return isinstance(test, InSituTest)


def power_in_situ(test: Test) -> TypeGuard[InSituSubstitutionTest]:
    return isinstance(test, InSituSubstitutionTest)


def _bearings(test: InstalledTest) -> list[float]:
    return sorted({point.bearing % 360 for point in test.points})


@rule(
    "three-directions",
    ERROR,
    "7.5.1",
    installed,
    "The EUT is measured from three directions or more.",
    if_waived=IfWaived.UNMEASURED,
)
def three_directions(case: Case[InstalledTest]) -> Iterator[Finding]:
    if (count := len(_bearings(case.test))) < in_situ.LEAST_DIRECTIONS:
        message = f"the points lie in only {count} of the three directions needed"
        yield Finding(message, "Add points on other bearings.", at(case.test, "points"))


@rule("all-round", WARNING, "7.5.1", installed, "The points lie around the EUT, not on one side.")
def all_round(case: Case[InstalledTest]) -> Iterator[Finding]:
    gaps = case.test.gaps
    gap, apart = max(gaps), sum(each >= SAME_DIRECTION for each in gaps)
    one_sided = gap > WIDEST_UNSEEN or apart < in_situ.LEAST_DIRECTIONS
    if len(_bearings(case.test)) >= in_situ.LEAST_DIRECTIONS and one_sided:
        yield Finding(
            f"no point sees the EUT over {gap:g}° of bearings",
            "Add a point there, or waive the rule and say why none can be reached.",
            at(case.test, "points"),
        )


@rule("least-distance", ERROR, "7.5.3.2", installed, "No measurement is made nearer than 3 m.")
def least_distance(case: Case[InstalledTest]) -> Iterator[Finding]:
    test = case.test
    for point in test.points:
        # Substitution measures from the farthest distance, and the rest only look for the knee.
        distance = test.distances_at(point)[-1 if power_in_situ(test) else 0]
        if distance < in_situ.LEAST_DISTANCE:
            yield Finding(
                f"the point '{point.name}' is measured at {format_length(distance)}, under 3 m",
                "Move it farther away.",
                at(point, "distances"),
            )


@rule(
    "three-distances",
    ERROR,
    "7.5.2.2",
    field_in_situ,
    "Under 30 MHz a point is measured at the standard distance, or at three distances or more.",
)
def three_distances(case: Case[InSituTest]) -> Iterator[Finding]:
    test = case.test
    if not test.range.overlap(UNDER_30MHZ):
        return
    for point in test.points:
        distances = test.distances_at(point)
        if test.distance not in distances and len(distances) < in_situ.FOR_A_LINE:
            yield Finding(
                f"equation 7 doesn't apply under 30 MHz, and the point '{point.name}' has too few "
                "distances for a line",
                f"Give it three distances, or {format_length(test.distance)}.",
                at(point, "distances"),
            )


@rule(
    "spread-of-distances",
    ERROR,
    "7.5.2.2",
    field_in_situ,
    "The distances of a fitted line lie far enough apart to extrapolate it to the standard "
    "distance.",
    if_waived=IfWaived.UNMEASURED,
)
def spread_of_distances(case: Case[InSituTest]) -> Iterator[Finding]:
    test = case.test
    for point in test.points:
        distances = test.distances_at(point)
        if test.distance in distances or len(distances) < in_situ.FOR_A_LINE:
            continue
        gain = max(map(abs, in_situ.line_weights(distances, test.distance)))
        if gain > in_situ.MOST_WEIGHT:
            yield Finding(
                f"at the point '{point.name}', an error of 1 dB in one reading would move the "
                f"line by {gain:.1f} dB at {format_length(test.distance)}",
                "Spread its distances more widely, or nearer to the standard distance.",
                at(point, "distances"),
            )


@rule(
    "in-situ-heights",
    WARNING,
    "7.5.3.1",
    installed,
    "From 30 MHz up the antenna's height is scanned from 1 m to 4 m, as far as is practical.",
    restricts=True,
)
def in_situ_heights(case: Case[InstalledTest]) -> Iterator[Finding]:
    scan = case.test.maximisation.heights
    if scan and not scan.covers(USUAL_SCAN) and not UNDER_30MHZ.covers(case.test.range):
        yield Finding(
            f"heights of {scan.start:g} m to {scan.stop:g} m leave out a part of 1 m to 4 m",
            "Scan all of it, or waive the rule and say what is in the way.",
            at(case.test, "maximisation", "heights"),
        )


@rule("metal-clearance", ERROR, "7.5.3.1", installed, "The antenna is over 2 m from any metal.")
def metal_clearance(case: Case[InstalledTest]) -> Iterator[Finding]:
    clearance = case.test.metal_clearance
    if clearance is not None and clearance <= in_situ.METAL_CLEARANCE:
        message = f"there is metal {format_length(clearance)} from the antenna"
        yield Finding(
            message, "Keep the antenna more than 2 m from it.", at(case.test, "metal_clearance")
        )


@rule(
    "in-situ-records",
    WARNING,
    "7.5.5",
    installed,
    "The plan says why the EUT is measured in situ, how it is connected, and how it runs.",
)
def in_situ_records(case: Case[InstalledTest]) -> Iterator[Finding]:
    keys = ("reason", "connections", "operating_conditions")
    if missing := [key for key in keys if not getattr(case.test, key).strip()]:
        yield Finding(
            f"the report of a test in situ needs: {', '.join(missing)}",
            "Add each to the test, in words.",
            at(case.test, "method"),
        )


@rule(
    "in-situ-far-field",
    WARNING,
    "7.5.4.2.1",
    power_in_situ,
    "To 1 GHz each point is 30 m away, or beyond both λ/2π and 2D²/λ (equation 8).",
)
def in_situ_far_field(case: Case[InSituSubstitutionTest]) -> Iterator[Finding]:
    test, span = case.test, case.test.range.overlap(BELOW_1GHZ)
    for point in test.points:
        distance = test.distances_at(point)[-1]
        if span and not in_situ.in_far_field(distance, case.plan.eut.largest, span):
            yield Finding(
                f"at {format_length(distance)}, the point '{point.name}' is not shown to be in "
                "the far field" + ("" if case.plan.eut.size else " of an EUT with no `size`"),
                "Move it out to 30 m, or waive the rule and say why it must be nearer.",
                at(point, "distances"),
            )


@rule(
    "knee-distances",
    ERROR,
    "7.5.4.3",
    power_in_situ,
    "Above 1 GHz each point has three distances or more, the nearest at most half the farthest.",
    if_waived=IfWaived.UNMEASURED,
)
def knee_distances(case: Case[InSituSubstitutionTest]) -> Iterator[Finding]:
    test = case.test
    if not test.range.overlap(MICROWAVE):
        return
    for point in test.points:
        distances = test.distances_at(point)
        if len(distances) < in_situ.FOR_A_LINE or distances[0] * in_situ.KNEE_RATIO > distances[-1]:
            yield Finding(
                f"the distances of the point '{point.name}' can't show where the far field begins",
                "Give it three or more, like [5 m, 10 m, 20 m]. The result is measured at the "
                "farthest.",
                at(point, "distances"),
            )


@rule(
    "one-quantity",
    ERROR,
    "7.5.4",
    power_in_situ,
    "A test's limits are all for the radiated power, or all for the field strength.",
    if_waived=IfWaived.REFUSED,
)
def one_quantity(case: Case[InSituSubstitutionTest]) -> Iterator[Finding]:
    if len({line.unit for line in case.test.limit_lines}) > 1:
        message = "these limits are partly in dBpW and partly in dBuV/m"
        yield Finding(message, "Give each kind a test of its own.", at(case.test, "limit"))
