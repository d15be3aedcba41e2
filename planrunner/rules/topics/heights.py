"""Antenna heights over a ground plane, to 1 GHz (7.2.4, table 4)."""

from collections.abc import Iterator
from typing import TypeGuard

from planrunner.documents.plan import FieldStrengthTest, Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, at, rule
from planrunner.rules.scopes import BELOW_1GHZ, above_1ghz, listed_heights, over_ground, part_within
from planrunner.rules.tolerances import outside
from planrunner.standard.heights import TABLE_4_DISTANCES, USUAL_SCAN, height_scan, table_4
from planrunner.units import format_length, format_span
from planrunner_hal.terms import Polarisation, Span

GROUND_CLEARANCE = 0.25


def _heights(span: Span) -> str:
    return f"{span.start:g} to {span.stop:g} m"


def _lowest_vertical(case: Case[FieldStrengthTest]) -> float:
    """How low the centre of a vertical antenna may go, as far as the bench tells its size."""
    sizes = (
        antenna.size or 0.0 for antenna, _ in case.antennas(part_within(case.test, BELOW_1GHZ))
    )
    return GROUND_CLEARANCE + max(sizes, default=0.0) / 2


@rule(
    "height-scan",
    ERROR,
    "7.2.4",
    over_ground,
    "The antenna is scanned from 1 to 4 m. Beyond 10 m, 2 to 6 m will do instead.",
    if_waived=IfWaived.UNMEASURED,
)
def full_height_scan(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    scan = case.test.maximisation.heights
    asked = Span(max(USUAL_SCAN.start, _lowest_vertical(case)), USUAL_SCAN.stop)
    if scan and not (scan.covers(asked) or scan.covers(height_scan(case.test.distance))):
        yield Finding(
            f"the antenna is scanned from {_heights(scan)}, and the maximum may lie anywhere "
            f"from {_heights(asked)}",
            "Scan it all: leave the heights out.",
            at(case.test, "maximisation", "heights"),
        )


@rule(
    "height-scan-beyond-10m",
    WARNING,
    "7.2.4",
    over_ground,
    "At distances over 10 m the antenna is scanned from 2 to 6 m.",
)
def distant_height_scan(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    scan, asked = case.test.maximisation.heights, height_scan(case.test.distance)
    if scan and asked != USUAL_SCAN and not scan.covers(asked):
        yield Finding(
            f"the antenna is scanned from {_heights(scan)}, and beyond 10 m the standard "
            f"recommends {_heights(asked)}",
            "Leave the heights out, if the mast reaches.",
            at(case.test, "maximisation", "heights"),
        )


def _stated_heights(test: FieldStrengthTest) -> dict[str, list[float]]:
    scan = test.maximisation.heights
    return {
        "prescan": [height for band in listed_heights(test, BELOW_1GHZ) for height in band.heights],
        "maximisation": [scan.start, scan.stop] if scan else [],
    }


@rule(
    "height-range",
    ERROR,
    "7.2.4",
    over_ground,
    "The antenna stays between 1 m and 4 m, or 6 m at distances over 10 m.",
)
def height_range(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    allowed = Span(USUAL_SCAN.start, height_scan(case.test.distance).stop)
    for stage, heights in _stated_heights(case.test).items():
        if strays := sorted({height for height in heights if outside(height, allowed)}):
            yield Finding(
                f"the antenna goes to {' and '.join(map(format_length, strays))}, outside "
                f"{_heights(allowed)}",
                f"Keep it within {_heights(allowed)}.",
                at(case.test, stage, "heights"),
            )


@rule(
    "ground-clearance",
    ERROR,
    "7.2.4",
    over_ground,
    "A vertical antenna's lowest point stays 25 cm above the ground plane.",
    needs_bench=True,
)
def ground_clearance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test, least = case.test, _lowest_vertical(case)
    scan = test.maximisation.heights or height_scan(test.distance)
    tabled = test.prescan.heights != "auto" and test.distance in TABLE_4_DISTANCES
    listed = listed_heights(test, BELOW_1GHZ)
    vertical = (band for band in listed if band.polarisation is not Polarisation.HORIZONTAL)
    usual = USUAL_SCAN.start if tabled else scan.start
    prescan = min((height for band in vertical for height in band.heights), default=usual)
    for stage, lowest in (("prescan", prescan), ("maximisation", scan.start)):
        if Polarisation.VERTICAL in test.polarisations and lowest < round(least, 6):
            yield Finding(
                f"at a height of {format_length(lowest)} the vertical antenna's lowest point is "
                "less than 25 cm above the ground plane",
                f"Start the {stage} heights at {format_length(least)}, or use a smaller antenna.",
                at(test, stage, "heights"),
            )


@rule(
    "table-4",
    ERROR,
    "8.3.2",
    over_ground,
    "Table 4's heights are used only at its distances: 3, 10 and 30 m.",
    if_waived=IfWaived.REFUSED,
)
def table_4_distance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test = case.test
    if test.prescan.heights == "table-4" and test.distance not in TABLE_4_DISTANCES:
        yield Finding(
            f"table 4 has no prescan heights for {format_length(test.distance)}",
            "Use heights: auto, or give a list such as [1 m, 2 m, 3 m].",
            at(test, "prescan", "heights"),
        )


@rule(
    "prescan-heights",
    WARNING,
    "8.3.2",
    over_ground,
    "Listed prescan heights are no fewer than table 4 recommends for the band.",
)
def prescan_heights(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test = case.test
    nearest = min(TABLE_4_DISTANCES, key=lambda distance: abs(distance - test.distance))
    for band in listed_heights(test, BELOW_1GHZ):
        recommended = (
            len(heights)
            for polarisation in ([band.polarisation] if band.polarisation else test.polarisations)
            for span, heights in table_4(nearest, polarisation)
            if span.overlap(band.range) and span.overlap(test.range)
        )
        if len(set(band.heights)) < (most := max(recommended, default=0)):
            yield Finding(
                f"table 4 recommends up to {most} prescan heights from {format_span(band.range)}, "
                f"and the plan has {len(set(band.heights))}: an emission may lie in a null",
                "Add heights, or use heights: auto.",
                at(test, "prescan", "heights"),
            )


@rule(
    "fixed-height",
    WARNING,
    "7.2.4",
    over_ground,
    "Over a ground plane the antenna is scanned, so the plan doesn't fix its height.",
)
def fixed_height(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if case.test.antenna_height is not None and not above_1ghz(case.test):
        yield Finding(
            "antenna_height doesn't apply over a ground plane below 1 GHz",
            "Remove it. It is for a fully anechoic room, and for above 1 GHz.",
            at(case.test, "antenna_height"),
        )


def _another_method(test: Test) -> TypeGuard[Test]:
    return not isinstance(test, FieldStrengthTest)


@rule(
    "each-polarisation",
    WARNING,
    "8.4",
    _another_method,
    "Only a field-strength test lists each polarisation on its own.",
)
def each_polarisation(case: Case[Test]) -> Iterator[Finding]:
    test = case.test
    if test.reduction.each_polarisation:
        message = f"each_polarisation has no effect in the method {test.method}"
        yield Finding(message, "Remove it.", at(test, "reduction", "each_polarisation"))
