"""The set-up that emission and immunity tests share (7.2.9.3)."""

from collections.abc import Iterator

from planrunner.documents.plan import Cable, FieldStrengthTest
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, at, rule
from planrunner.rules.scopes import BELOW_1GHZ, common_setup, field_strength
from planrunner.rules.tolerances import around, outside
from planrunner.standard.common_setup import FRONT_PLANE, SEPARATION
from planrunner.units import format_length
from planrunner_hal.terms import Site, Span

MOST_CABLES = 5
INSULATION = Span(0.05, 0.15)
EXPOSED = around(1.0, 0.1)
FLOOR_RUN = around(0.3, 0.03)
FLOOR_BUNDLE = around(1.0, 0.1)  # "about 1 m"
TABLE_DROP = 0.8
HANGING_CLEARANCE = 0.4 - 0.04
FLOOR_CLEARANCE = 0.1


@rule(
    "common-site",
    ERROR,
    "7.2.9.3.1",
    common_setup,
    "The common set-up is used in a semi-anechoic chamber, from 30 MHz to 1 GHz.",
)
def site(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test = case.test
    if test.site is not Site.SAC:
        message = f"the common set-up is for a semi-anechoic chamber, not for '{test.site}'"
        yield Finding(message, "Use site: sac, or remove setup.", at(test, "site"))
    if not BELOW_1GHZ.covers(test.range):
        fix = "Give the range above 1 GHz a test of its own, without setup."
        yield Finding("the common set-up ends at 1 GHz", fix, at(test, "range", "to"))


@rule(
    "common-distance",
    ERROR,
    "7.2.9.3.2",
    common_setup,
    "The distance is 3 m, which puts the antenna 3 m plus half the EUT's greatest width from "
    "its centre. The plan gives the EUT's size.",
)
def distance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if outside(case.test.distance, around(SEPARATION, 0.0)):
        yield Finding(
            f"the common set-up has a distance of 3 m, not {format_length(case.test.distance)}",
            "Use 3 m. It counts from the EUT's nearest face; `explain` gives it from the centre.",
            at(case.test, "distance"),
        )
    if case.plan.eut.size is None:
        yield Finding(
            "the antenna's place depends on the EUT's size, which the plan doesn't give",
            "Add size: {width, depth, height} to eut, with the cables between its units.",
            at(case.plan.eut),
        )


@rule(
    "common-width",
    WARNING,
    "7.2.9.3.3",
    common_setup,
    "The EUT is at most 1.5 m wide, so that each face lies between the two uniform-field planes.",
)
def width(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    size = case.plan.eut.size
    if size and (widest := max(size.width, size.depth)) > 2 * FRONT_PLANE:
        yield Finding(
            f"an EUT {format_length(widest)} wide reaches past the uniform-field plane 75 cm in "
            "front of the turntable's centre",
            "Calibrate the field at the faces themselves; `explain` gives their distances.",
            at(case.plan.eut, "size"),
        )


@rule(
    "common-forward-power",
    WARNING,
    "7.2.9.3.3",
    field_strength,
    "Forward powers are given only for the common set-up, and the nearer plane takes less.",
)
def forward_power(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    field, place = case.test.uniform_field, at(case.test, "uniform_field")
    if field and case.test.setup != "common":
        yield Finding("uniform_field belongs to the common set-up", "Add setup: common.", place)
    if field and field.front_power >= field.centre_power:
        yield Finding(
            "the front plane is nearer the antenna, so it should take less power than the centre",
            "Check that centre_power and front_power aren't swapped.",
            place,
        )


@rule(
    "common-cable-count",
    WARNING,
    "7.2.9.3.1",
    common_setup,
    "The EUT is simple, with at most five cables.",
)
def cable_count(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for cables in case.layouts:
        if len(cables) > MOST_CABLES:
            yield Finding(
                f"the common set-up is meant for at most five cables, and there are {len(cables)}",
                "Use separate set-ups for emission and immunity.",
                at(cables[MOST_CABLES]),
            )


@rule(
    "common-insulation",
    ERROR,
    "7.2.9.3.4",
    common_setup,
    "A floor-standing EUT is on 5 to 15 cm of insulation.",
)
def insulation(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    eut = case.plan.eut
    if eut.placement == "floor" and outside(eut.base, INSULATION):
        yield Finding(
            f"the EUT stands on {format_length(eut.base)} of insulation, not 5 to 15 cm",
            "Use 5 to 15 cm, or waive the rule and name the product standard that says otherwise.",
            at(eut, "support_height"),
        )


def _horizontal_run(cable: Cable, on_floor: bool) -> Span:
    if on_floor:
        return FLOOR_RUN
    if cable.length and cable.length - TABLE_DROP < 1.0:
        return around(max(cable.length - TABLE_DROP, 0.0), 0.1)  # what the drop leaves of it
    return EXPOSED


@rule(
    "common-cable-run",
    ERROR,
    "7.2.9.3.4",
    common_setup,
    "A cable that leaves the EUT runs 1 ± 0.1 m along the table, or what its 0.8 m drop leaves "
    "of it. From a floor-standing EUT it runs 0.3 ± 0.03 m.",
)
def cable_run(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for cable in case.cables:
        asked = _horizontal_run(cable, case.plan.eut.placement == "floor")
        if not cable.between_units and cable.horizontal is not None:
            yield from _laid_as_asked(
                cable, "horizontal", cable.horizontal, asked, "runs horizontally for"
            )


@rule(
    "common-interconnection",
    ERROR,
    "7.2.9.3.4",
    common_setup,
    "Of a cable between units 1 ± 0.1 m is exposed, or all of a shorter one.",
)
def interconnection(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for cable in case.cables:
        if cable.between_units and cable.horizontal is not None:
            exposed = cable.horizontal + (cable.vertical or 0.0)
            asked = around(min(1.0, cable.length or 1.0), 0.1)
            yield from _laid_as_asked(cable, "horizontal", exposed, asked, "is exposed for")


@rule(
    "common-floor-bundle",
    ERROR,
    "7.2.9.3.4",
    common_setup,
    "A floor-standing EUT's excess cable is folded into a bundle 1 m long, within a tenth.",
)
def floor_bundle(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for cable in case.cables:
        if case.plan.eut.placement == "floor" and cable.bundle:
            yield from _laid_as_asked(
                cable, "bundle", cable.bundle, FLOOR_BUNDLE, "has a bundle of"
            )


def _laid_as_asked(
    cable: Cable, key: str, length: float, asked: Span, verb: str
) -> Iterator[Finding]:
    if outside(length, asked):
        yield Finding(
            f"cable '{cable.name}' {verb} {format_length(length)}",
            f"The common set-up asks for {format_length((asked.start + asked.stop) / 2)} "
            f"± {format_length(asked.width / 2)}.",
            at(cable, key),
        )


@rule(
    "common-cable-clearance",
    ERROR,
    "7.2.9.3.4",
    common_setup,
    "A cable that hangs between tabletop units stays 0.4 ± 0.04 m or more above the ground "
    "plane, and a floor-standing EUT's cables 10 cm.",
)
def cable_clearance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    on_floor = case.plan.eut.placement == "floor"
    least, nominal = (FLOOR_CLEARANCE, "10 cm") if on_floor else (HANGING_CLEARANCE, "40 cm")
    for cable in case.cables:
        # A tabletop EUT's other cables go down to the plane.
        hangs = on_floor or cable.between_units
        if hangs and cable.clearance is not None and cable.clearance < round(least, 6):
            yield Finding(
                f"cable '{cable.name}' comes within {format_length(cable.clearance)} of the "
                "ground plane",
                f"Keep it {nominal} above the plane: bundle the excess, or lay it on insulation.",
                at(cable, "clearance"),
            )
