"""Field strength from 1 GHz to 18 GHz (7.3)."""

from collections.abc import Iterable, Iterator

from planrunner.documents.plan import FieldStrengthTest
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, IfWaived, at, rule
from planrunner.rules.scopes import above_1ghz, anechoic_room, listed_heights, part_within
from planrunner.rules.tolerances import around, outside
from planrunner.standard.far_field import antenna_distance
from planrunner.standard.heights import USUAL_SCAN
from planrunner.standard.microwave import MICROWAVE, checkpoints, coverage, least_coverage
from planrunner.units import format_frequency, format_length
from planrunner_hal.terms import Span

DISTANCES = Span(1.0, 10.0)
PREFERRED_DISTANCE = 3.0
WIDEST_STEP = 15.0
ZOOM_MARGIN = 10.0
BELOW_ABSORBERS = 0.3


def _coverages(case: Case[FieldStrengthTest]) -> Iterator[tuple[float, float]]:
    """Frequency and w wherever the bench gives a beamwidth: at its points and at table 2's."""
    for antenna, part in case.antennas(part_within(case.test, MICROWAVE)):
        beam = antenna.beamwidth
        if beam and (known := beam.span.overlap(part)):
            for frequency in sorted({*checkpoints(known), *map(known.clamp, beam.frequencies)}):
                yield frequency, coverage(case.test.distance, float(beam.at(frequency)))


def _narrowest_coverage(case: Case[FieldStrengthTest]) -> float:
    """The bench's smallest w. One that gives no beamwidth is sure of table 2's least only."""
    least = least_coverage(part_within(case.test, MICROWAVE).stop)
    if case.bench is None:
        return least * case.test.distance  # table 2's horn, whose figures are for 1 m
    return min((width for _, width in _coverages(case)), default=least)


@rule("microwave-distance", ERROR, "7.3.2", above_1ghz, "The distance is from 1 to 10 m.")
def distance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if outside(case.test.distance, DISTANCES):
        yield Finding(
            f"above 1 GHz the distance is from 1 to 10 m, not {format_length(case.test.distance)}",
            "Use 3 m, in a test of its own if lower frequencies need another distance.",
            at(case.test, "distance"),
        )


@rule("microwave-preferred-distance", WARNING, "7.3.2", above_1ghz, "The distance is 3 m.")
def preferred_distance(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if case.test.distance != PREFERRED_DISTANCE and case.test.distance in DISTANCES:
        yield Finding(
            f"above 1 GHz the standard prefers 3 m: levels at {format_length(case.test.distance)} "
            "don't always convert to it",
            "Use 3 m, or waive the rule and give the cause: ambients, noise or a large EUT.",
            at(case.test, "distance"),
        )


@rule(
    "microwave-far-field",
    ERROR,
    "7.3.2",
    above_1ghz,
    "The distance is at least D²/2λ, where D is the antenna's size.",
    needs_bench=True,
)
def far_field(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for antenna, part in case.antennas(part_within(case.test, MICROWAVE)):
        size = antenna.size or 0.0
        if case.test.distance < (least := antenna_distance(size, part.stop)):
            yield Finding(
                f"at {format_frequency(part.stop)} an antenna of {format_length(size)} needs a "
                f"distance of D²/2λ = {least:.2f} m",
                "Move the antenna back, or use a smaller one.",
                at(case.test, "distance"),
            )


@rule(
    "beam-coverage",
    ERROR,
    "7.3.6.1",
    above_1ghz,
    "The antenna's beam covers at least table 2's width w at the EUT.",
    needs_bench=True,
)
def beam_coverage(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    # Table 2 is rounded to the centimetre.
    short = [(f, w) for f, w in _coverages(case) if round(w, 2) < round(least_coverage(f), 2)]
    if short:
        frequency, width = min(short, key=lambda each: each[1] / least_coverage(each[0]))
        yield Finding(
            f"at {format_frequency(frequency)} the antenna's beam covers {width:.2f} m, and "
            f"table 2 asks for {least_coverage(frequency):.2f} m",
            "Move the antenna back, or use one with a wider beam.",
            at(case.test, "distance"),
        )


@rule(
    "microwave-eut-size",
    WARNING,
    "7.3.6.1",
    above_1ghz,
    "The plan gives the EUT's size, which decides whether the antenna is fixed or scanned.",
)
def eut_size(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if case.plan.eut.size is None:
        yield Finding(
            "without the EUT's size it isn't known whether the antenna's beam covers it",
            "Add size: {width, depth, height} to eut.",
            at(case.plan.eut),
        )


@rule(
    "microwave-heights",
    ERROR,
    "7.3.6.4",
    above_1ghz,
    "The antenna's beam covers the EUT's whole height. An EUT that is taller than the beam is "
    "scanned from 1 m to its top, 4 m at most.",
    if_waived=IfWaived.UNMEASURED,
    needs_bench=True,
)
def heights(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    eut, test, width = case.plan.eut, case.test, _narrowest_coverage(case)
    body = Span(eut.base, eut.top)
    tall = body.width > width
    asked = Span(USUAL_SCAN.start, USUAL_SCAN.clamp(eut.top)) if tall else body
    beam = f"a beam that covers {width:.2f} m"
    fix = "Leave it out, and the antenna is centred or scanned as the bench's beamwidth needs."
    scan = test.maximisation.heights
    if test.antenna_height and not scan and not _is_seen(body, [test.antenna_height], width):
        yield Finding(
            f"from {format_length(test.antenna_height)}, {beam} misses part of an EUT that "
            f"reaches from {format_length(eut.base)} to {format_length(eut.top)}",
            fix,
            at(test, "antenna_height"),
        )
    if not all(_is_seen(asked, band.heights, width) for band in listed_heights(test, MICROWAVE)):
        message = f"from the prescan's heights, {beam} misses part of the EUT above 1 GHz"
        yield Finding(message, fix, at(test, "prescan", "heights"))
    if scan and not tall and not Span(scan.start - width / 2, scan.stop + width / 2).covers(body):
        message = f"from every height of the scan, {beam} misses part of the EUT"
        yield Finding(message, fix, at(test, "maximisation", "heights"))
    if tall and scan and not scan.covers(asked):
        yield Finding(
            f"the EUT is taller than {beam}, so the scan must reach from 1 m to "
            f"{format_length(asked.stop)}",
            fix,
            at(test, "maximisation", "heights"),
        )


@rule(
    "limit-height-scan",
    WARNING,
    "7.3.6.1",
    above_1ghz,
    "The antenna is scanned over the heights that the limit requires above 1 GHz.",
    restricts=True,
)
def limit_height_scan(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test, scan, asked = case.test, case.test.maximisation.heights, case.test.demanded_scan
    if asked and (not scan.covers(asked) if scan else test.antenna_height):
        yield Finding(
            f"the limit requires a height scan from {asked.start:g} m to {asked.stop:g} m above 1 "
            "GHz, but the plan's heights don't cover it",
            "Leave it out. Below 1 GHz, give it a test of its own.",
            at(test, "maximisation", "heights") if scan else at(test, "antenna_height"),
        )


@rule(
    "height-or-scan",
    WARNING,
    "7.3.6.1",
    above_1ghz,
    "The plan gives a fixed height only where no height scan takes its place.",
)
def height_or_scan(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    test = case.test
    if test.antenna_height and test.maximisation.heights and not anechoic_room(test):
        message = "antenna_height has no effect together with a height scan"
        yield Finding(message, "Remove one of them.", at(test, "antenna_height"))


def _is_seen(part: Span, heights: Iterable[float], width: float) -> bool:
    beams = (around(height, width / 2) for height in heights)
    return not Span(part.start, max(part.stop, part.start + 1e-3)).gaps(beams)  # even a point


@rule(
    "microwave-azimuth-step",
    ERROR,
    "7.3.6.3",
    above_1ghz,
    "The turntable turns at most 15° for each step or sweep.",
)
def azimuth_step(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    step = case.test.prescan.azimuth_step
    if step and step > WIDEST_STEP:
        yield Finding(
            f"above 1 GHz lobes are narrow, and steps of {step:g}° are more than the 15° allowed",
            "Use 15 deg or less.",
            at(case.test, "prescan", "azimuth_step"),
        )


@rule(
    "microwave-margin",
    WARNING,
    "7.3.6.3",
    above_1ghz,
    "Whatever comes within 10 dB of the limit is searched more finely.",
)
def margin(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    stated = case.test.reduction.margin
    if stated is not None and stated < ZOOM_MARGIN:
        yield Finding(
            "above 1 GHz every peak within 10 dB of the limit must be measured, but the margin "
            f"is {stated:g} dB",
            "Use 10 dB or more, or leave the margin out.",
            at(case.test, "reduction", "margin"),
        )


@rule(
    "absorber-height",
    ERROR,
    "7.3.3",
    above_1ghz,
    "No part of the EUT is more than 30 cm below the top of the floor absorbers.",
)
def absorber_height(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    hidden = round((case.test.absorber_height or 0.0) - case.plan.eut.base, 6)
    if hidden > BELOW_ABSORBERS:
        yield Finding(
            f"the EUT reaches {format_length(hidden)} below the top of the floor absorbers",
            "Raise it, or use lower absorbers, so that 30 cm or less is hidden.",
            at(case.test, "absorber_height"),
        )
