"""A loop antenna at a distance (7.2.4), and a loop antenna system (7.6)."""

from collections.abc import Iterator
from math import hypot, isclose
from typing import TypeGuard

from planrunner.documents.methods import LoopSystemTest, MagneticFieldTest, SubstitutionTest
from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, at, rule
from planrunner.rules.tolerances import outside
from planrunner.standard import loops
from planrunner.units import format_length, format_span
from planrunner_hal.terms import Span

DIAMETERS = Span(loops.STANDARD_DIAMETER, 4.0)


def magnetic_field(test: Test) -> TypeGuard[MagneticFieldTest]:
    return isinstance(test, MagneticFieldTest)


def loop_system(test: Test) -> TypeGuard[LoopSystemTest]:
    return isinstance(test, LoopSystemTest)


def at_one_height(test: Test) -> TypeGuard[Test]:
    return loops.UNDER_30MHZ.covers(test.range) or isinstance(test, SubstitutionTest)


@rule(
    "loop-turned",
    ERROR,
    "7.2.4",
    magnetic_field,
    "The loop is turned about its vertical axis, in steps of 90° or less.",
    if_waived=IfWaived.UNMEASURED,
)
def loop_turned(case: Case[MagneticFieldTest]) -> Iterator[Finding]:
    if (gap := loops.widest_turn(case.test.loop_angles)) > 90:
        yield Finding(
            f"the loop's angles leave a gap of {gap:g}°, in which a field can be missed",
            "Give 0 deg and 90 deg at least, or leave loop_angles out.",
            at(case.test, "loop_angles"),
        )


@rule(
    "loop-step",
    WARNING,
    "7.2.4",
    magnetic_field,
    "The loop's steps lose less than 1 dB.",
    restricts=True,
)
def loop_step(case: Case[MagneticFieldTest]) -> Iterator[Finding]:
    angles = case.test.loop_angles
    if loops.widest_turn(angles) <= 90 and (loss := loops.turning_loss(angles)) >= 1:
        yield Finding(
            f"between these angles the loop could read up to {loss:.1f} dB more",
            "Leave loop_angles out, or waive the rule and name the standard that sets them.",
            at(case.test, "loop_angles"),
        )


@rule(
    "no-height-scan",
    WARNING,
    "7.2.4",
    at_one_height,
    "No heights are given to a loop, or to the dipoles of a substitution, which stay at one.",
)
def no_height_scan(case: Case[Test]) -> Iterator[Finding]:
    test = case.test
    for key, heights in (
        ("prescan", test.prescan.heights),
        ("maximisation", test.maximisation.heights),
    ):
        if heights:
            message = f"these heights have no effect: the method {test.method} scans none here"
            yield Finding(message, "Remove them.", at(test, key, "heights"))


@rule("loop-diameter", ERROR, "7.6.3", loop_system, "The loops are from 2 m to 4 m across.")
def loop_diameter(case: Case[LoopSystemTest]) -> Iterator[Finding]:
    if outside(case.test.diameter, DIAMETERS):
        yield Finding(
            f"loops of {format_length(case.test.diameter)} are outside the standard's 2 to 4 m",
            "Use 2 m loops, or larger ones for a large EUT.",
            at(case.test, "diameter"),
        )


@rule(
    "loop-correction",
    ERROR,
    "7.6.3",
    loop_system,
    "The limit is stated for these loops, or a correction over the whole range refers their "
    "currents to the 2 m loops that it is stated for.",
    if_waived=IfWaived.REFUSED,
)
def loop_correction(case: Case[LoopSystemTest]) -> Iterator[Finding]:
    test, correction = case.test, case.test.diameter_correction
    place = at(test, "diameter" if correction is None else "diameter_correction")
    if correction is not None and isclose(test.diameter, loops.STANDARD_DIAMETER):
        yield Finding("loops of 2 m need no correction", "Remove it, or state `diameter`.", place)
    gives = test.diameter if correction is None else loops.STANDARD_DIAMETER
    for limit in test.limits:
        if not isclose(stated := limit.loop_diameter or loops.STANDARD_DIAMETER, gives):
            yield Finding(
                f"the limit '{limit.name}' is for loops of {format_length(stated)}, and the "
                f"currents will be those of {format_length(gives)} loops",
                "Use a limit for the loops' own diameter, or one for 2 m loops with the "
                "`diameter_correction` of CISPR 16-1.",
                place,
            )
    if isinstance(correction, tuple):
        points = [each.frequency for each in correction]
        if len(set(points)) < len(points) or not Span(min(points), max(points)).covers(test.range):
            message = f"the correction must cover {format_span(test.range)}, each frequency once"
            yield Finding(message, "Tables are never extrapolated: extend it.", place)


@rule(
    "loop-clearance",
    ERROR,
    "7.6.3",
    loop_system,
    "The EUT stays 0.2 m from the loops, and a tenth of their diameter.",
)
def loop_clearance(case: Case[LoopSystemTest]) -> Iterator[Finding]:
    size, diameter = case.plan.eut.size, case.test.diameter
    if size is None:
        return
    # A loop runs round two of the EUT's sides, and passes nearest to their corners.
    across = hypot(*sorted((size.width, size.depth, size.height))[1:])
    least = loops.eut_clearance(diameter)
    if outside(across, Span(0.0, diameter - 2 * least)):
        yield Finding(
            f"the EUT is {across:.2f} m across its corners, which leaves less than "
            f"{format_length(least)} to loops of {format_length(diameter)}",
            "Use larger loops, up to 4 m.",
            at(case.plan.eut, "size"),
        )


@rule("loop-walls", ERROR, "7.6.2", loop_system, "The loops stay 0.5 m from walls and objects.")
def loop_walls(case: Case[LoopSystemTest]) -> Iterator[Finding]:
    clearance = case.test.wall_clearance
    if clearance is not None and clearance < loops.WALL_CLEARANCE:
        yield Finding(
            f"the loops are {format_length(clearance)} from the nearest object, less than 50 cm",
            "Move them, or the object.",
            at(case.test, "wall_clearance"),
        )
