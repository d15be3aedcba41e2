"""Distance, polarisation and angle for a field strength to 1 GHz (7.2.3, 8.3.2, 8.5)."""

from collections.abc import Iterator

from planrunner.documents.plan import FieldStrengthTest
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, at, rule
from planrunner.rules.scopes import BELOW_1GHZ, below_1ghz, field_strength, over_ground, part_within
from planrunner.rules.tolerances import outside
from planrunner.standard.far_field import induction_reach, large_source_distance
from planrunner.units import format_frequency, format_length
from planrunner_hal.terms import Polarisation, Span

USUAL_DISTANCES = Span(3.0, 30.0)
WIDEST_STEP = 45.0  # the standard asks for "enough" angles, and names this in 7.2.9.2.1


@rule("distance", WARNING, "7.2.3", over_ground, "The distance is from 3 to 30 m.")
def distance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if outside(case.test.distance, USUAL_DISTANCES):
        yield Finding(
            f"a distance of {format_length(case.test.distance)} is outside the usual 3 to 30 m",
            "Use 3 m, 10 m or 30 m; the standard prefers 10 m.",
            at(case.test, "distance"),
        )


@rule(
    "far-field",
    ERROR,
    "7.2.3",
    below_1ghz,
    "The distance is at least a sixth of the longest wavelength.",
)
def far_field(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test = case.test
    least = induction_reach(test.range.start)
    if test.distance < least:
        yield Finding(
            f"at {format_length(test.distance)} the antenna is in the near field: at "
            f"{format_frequency(test.range.start)} the far field begins at λ/6 = {least:.2f} m",
            "Move the antenna back, or start at a higher frequency.",
            at(test, "distance"),
        )


@rule(
    "far-field-large-eut",
    WARNING,
    "7.2.3",
    below_1ghz,
    "The distance is at least 2D²/λ, where D is the EUT's largest dimension.",
)
def far_field_large_eut(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    largest, test = case.plan.eut.largest or 0.0, case.test
    top = part_within(test, BELOW_1GHZ).stop
    least = large_source_distance(largest, top)
    if test.distance < least:
        yield Finding(
            f"the far field of an EUT of {format_length(largest)} begins at 2D²/λ = {least:.1f} m "
            f"at {format_frequency(top)}, and the antenna is at {format_length(test.distance)}",
            "Measure farther away, or waive the rule and name the product standard that sets "
            "this distance.",
            at(test, "distance"),
        )


@rule(
    "polarisations",
    ERROR,
    "8.5",
    field_strength,
    "Both polarisations are measured.",
    if_waived=IfWaived.UNMEASURED,
)
def polarisations(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for polarisation in Polarisation:
        if polarisation not in case.test.polarisations:
            yield Finding(
                f"the {polarisation} polarisation is not measured",
                "Measure both: leave polarisations out.",
                at(case.test, "polarisations"),
            )


@rule(
    "azimuth-step",
    WARNING,
    "8.3.2",
    over_ground,
    "The prescan sees the EUT from enough angles, taken as every 45° or less.",
)
def azimuth_step(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    step = case.test.prescan.azimuth_step
    if step and step > WIDEST_STEP:
        yield Finding(
            f"steps of {step:g}° can miss a narrow lobe",
            "Use 45 deg or less; the default is 15 deg.",
            at(case.test, "prescan", "azimuth_step"),
        )
