"""The fully anechoic room, to 1 GHz (7.2.9.2)."""

import math
from collections.abc import Iterator

from planrunner.documents.plan import FieldStrengthTest
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, at, rule
from planrunner.rules.scopes import BELOW_1GHZ, above_1ghz, anechoic_room, listed_heights
from planrunner.rules.tolerances import around, outside
from planrunner.units import format_length
from planrunner_hal.terms import Span

TEST_VOLUMES = {3.0: 1.5, 5.0: 2.5, 10.0: 5.0}  # the diameter at each distance
WIDEST_STEP = 45.0
CABLE_RUN = 0.8
PALLET = Span(0.10, 0.14)
UNIT_SPACING = 0.1
CENTRING = 0.1  # the standard gives no tolerance for the antenna's height


@rule("far-distance", ERROR, "7.2.9.2.1", anechoic_room, "The distance is 3, 5 or 10 m.")
def distance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if round(case.test.distance, 3) not in TEST_VOLUMES:
        yield Finding(
            f"a fully anechoic room is not used at {format_length(case.test.distance)}",
            "Use 3 m, 5 m or 10 m.",
            at(case.test, "distance"),
        )


@rule(
    "far-test-volume",
    ERROR,
    "7.2.9.2.2",
    anechoic_room,
    "The EUT turns within the test volume, which is 1.5, 2.5 or 5 m across at 3, 5 or 10 m.",
)
def test_volume(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    size, diameter = case.plan.eut.size, TEST_VOLUMES.get(round(case.test.distance, 3))
    swept = math.hypot(size.width, size.depth) if size else 0.0
    if diameter and outside(swept, Span(0, diameter)):
        yield Finding(
            f"the turning EUT needs a circle {format_length(round(swept, 2))} across, and the "
            f"test volume at {format_length(case.test.distance)} is {format_length(diameter)} "
            "across",
            "Use a longer distance, or a site with a ground plane.",
            at(case.plan.eut, "size"),
        )


@rule(
    "far-fixed-height",
    ERROR,
    "7.2.9.2.1",
    anechoic_room,
    "The antenna stays at one height, so the plan lists no others for the prescan.",
)
def fixed_height(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    listed = {each for band in listed_heights(case.test, BELOW_1GHZ) for each in band.heights}
    if listed - {case.test.antenna_height}:
        yield Finding(
            "the prescan moves the antenna, which a fully anechoic room keeps at one height",
            "Remove the heights. To set that one height, use antenna_height.",
            at(case.test, "prescan", "heights"),
        )


@rule(
    "far-height-scan",
    WARNING,
    "7.2.9.2.1",
    anechoic_room,
    "The plan names neither table 4 nor a height scan, which are for a ground plane.",
)
def height_scan(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test, fix = case.test, "Remove it. The antenna stays at the test volume's mid-height."
    if test.prescan.heights == "table-4":
        message = "table 4 doesn't apply in a fully anechoic room"
        yield Finding(message, fix, at(test, "prescan", "heights"))
    if test.maximisation.heights and not above_1ghz(test):
        message = "a height scan doesn't apply in a fully anechoic room"
        yield Finding(message, fix, at(test, "maximisation", "heights"))


@rule(
    "far-antenna-height",
    WARNING,
    "7.2.9.2.2",
    anechoic_room,
    "The centre of a tabletop EUT is level with the antenna, within 10 cm. For a floor-standing "
    "one, the antenna is within the test volume.",
    restricts=True,
)
def antenna_height(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    eut, height = case.plan.eut, case.test.antenna_height
    if height and eut.placement != "floor" and outside(height, around(eut.centre, CENTRING)):
        yield Finding(
            f"the antenna is at {format_length(height)}, and the EUT's centre at "
            f"{format_length(eut.centre)}",
            "Set the EUT's support_height so that its centre is at the test volume's mid-height.",
            at(case.test, "antenna_height"),
        )
    # The volume is taken to be as high as it is wide, with the EUT standing on its floor.
    top = eut.base + TEST_VOLUMES.get(round(case.test.distance, 3), case.test.distance / 2)
    if height and eut.placement == "floor" and outside(height, Span(eut.base, max(top, eut.top))):
        yield Finding(
            f"the antenna is at {format_length(height)}, outside the test volume",
            "Set it to the test volume's mid-height.",
            at(case.test, "antenna_height"),
        )


@rule(
    "far-azimuth-step",
    ERROR,
    "7.2.9.2.1",
    anechoic_room,
    "The turntable is read at least every 45°.",
)
def azimuth_step(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    step = case.test.prescan.azimuth_step
    if step and step > WIDEST_STEP:
        yield Finding(
            f"steps of {step:g}° leave out one of the positions 0°, 45° and 90°",
            "Use 45 deg or less; the default is 15 deg.",
            at(case.test, "prescan", "azimuth_step"),
        )


@rule(
    "far-cable-run",
    ERROR,
    "7.2.9.2.3",
    anechoic_room,
    "A cable runs 0.8 m horizontally and 0.8 m vertically, or half its length each way if it is "
    "shorter than 1.6 m, within a tenth.",
)
def cable_run(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for cable in case.cables:
        asked = min(CABLE_RUN, (cable.length or math.inf) / 2)
        for way, run in (("horizontal", cable.horizontal), ("vertical", cable.vertical)):
            if cable.between_units or run is None or not outside(run, around(asked, asked / 10)):
                continue
            yield Finding(
                f"cable '{cable.name}' has a {way} run of {format_length(run)}, and a fully "
                f"anechoic room asks for {format_length(asked)}",
                f"Use {format_length(asked)}, and lead any excess out of the test volume.",
                at(cable, way),
            )


@rule(
    "far-pallet",
    WARNING,
    "7.2.9.2.2",
    anechoic_room,
    "A floor-standing EUT's pallet is 10 to 14 cm high.",
)
def pallet(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    eut = case.plan.eut
    if eut.placement == "floor" and outside(eut.base, PALLET):
        yield Finding(
            f"the pallet is {format_length(eut.base)} high, not 10 to 14 cm",
            "Use 12 cm, unless the support is there to centre the EUT in the test volume.",
            at(eut, "support_height"),
        )


@rule(
    "far-unit-spacing",
    WARNING,
    "7.2.9.2.2",
    anechoic_room,
    "The units of a system are at least 10 cm apart.",
)
def unit_spacing(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    spacing = case.plan.eut.unit_spacing
    if spacing is not None and spacing < UNIT_SPACING:
        yield Finding(
            f"the EUT's units are {format_length(spacing)} apart",
            "Set them 10 cm apart, if their design allows it.",
            at(case.plan.eut, "unit_spacing"),
        )
