"""Values that the schemas allow, but that are most likely slips, and would lower a level."""

import math
from collections.abc import Iterator

from planrunner.documents.methods import LoopSystemTest
from planrunner.documents.plan import FieldStrengthTest, Test
from planrunner.rules.rule import (
    ERROR,
    WARNING,
    Case,
    Finding,
    IfWaived,
    any_test,
    at,
    even_without_eut,
    rule,
)
from planrunner.rules.scopes import BELOW_1GHZ, above_1ghz, field_strength, over_ground
from planrunner.rules.topics.loops import loop_system
from planrunner.standard.loops import STANDARD_DIAMETER, UNDER_30MHZ
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_length
from planrunner_hal.terms import Site

MOST_EXCLUDED = 0.2  # of a range, on a linear or a logarithmic axis
LARGEST_U_CISPR = 6.3  # dB; from memory, the largest figure of CISPR 16-4-2 for these methods
WIDEST_BEAM = 120.0  # degrees: more than a horn or a log-periodic antenna has in either plane
_ROOMS = {
    Site.OATS: "an open site",
    Site.SAC: "a semi-anechoic chamber",
    Site.FAR: "a fully anechoic room",
    Site.IN_SITU: "a place of installation",
    Site.LOOP_SYSTEM: "a loop antenna system",
}


@rule(
    "conversion-slope",
    WARNING,
    "7.2.3",
    any_test,
    "A conversion gives no lower level than 20 dB/decade would, or 40 dB/decade under 30 MHz.",
    restricts=True,
)
def conversion_slope(case: Case[Test]) -> Iterator[Finding]:
    test, law = case.test, case.test.distance_conversion
    for segment in (each for line in test.limit_lines for each in line.segments):
        part = segment.span.overlap(test.range)
        if not (law and part and segment.conversion) or MICROWAVE.covers(part):
            continue
        usual = 40 if UNDER_30MHZ.covers(part) else 20
        if (gain := segment.conversion * (usual / law.slope - 1)) > 1:
            yield Finding(
                f"at {law.slope:g} dB/decade the levels come out {gain:.1f} dB lower than at the "
                f"usual {usual} dB/decade",
                "Check the slope, or waive the rule and name the measurement that shows it.",
                at(test, "distance_conversion", "slope"),
            )


@rule(
    "excluded-share",
    WARNING,
    "8.4",
    any_test,
    "The excluded ranges take at most a fifth of a test's range.",
)
def excluded_share(case: Case[Test]) -> Iterator[Finding]:
    whole = case.test.range
    left = whole.gaps(each.range for each in case.test.reduction.exclude)
    linear = sum(each.width for each in left) / whole.width
    logarithmic = sum(math.log(each.stop / each.start, whole.stop / whole.start) for each in left)
    if left and (share := 1 - min(linear, logarithmic)) > MOST_EXCLUDED:
        yield Finding(
            f"{math.floor(share * 100)} % of the range is excluded",
            "Exclude only the bands that the product standard exempts.",
            at(case.test, "reduction", "exclude"),
        )


def _corrections(test: LoopSystemTest) -> list[float]:
    stated = test.diameter_correction
    if stated is None or test.diameter <= STANDARD_DIAMETER:
        return []
    return [each.value for each in stated] if isinstance(stated, tuple) else [stated]


@rule(
    "loop-correction-sign",
    ERROR,
    "7.6.3",
    loop_system,
    "Larger loops carry less current, so their correction is more than 0 dB.",
)
def loop_correction_sign(case: Case[LoopSystemTest]) -> Iterator[Finding]:
    if (least := min(_corrections(case.test), default=math.inf)) <= 0:
        yield Finding(
            f"a correction of {least:g} dB doesn't compensate for the lower current in loops of "
            f"{format_length(case.test.diameter)}",
            "It is added to each current, so give it as a positive figure.",
            at(case.test, "diameter_correction"),
        )


@rule(
    "loop-correction-size",
    WARNING,
    "7.6.3",
    loop_system,
    "The correction is at least half of 40·lg(D / 2 m), by which a small source's current falls.",
    restricts=True,
)
def loop_correction_size(case: Case[LoopSystemTest]) -> Iterator[Finding]:
    expected = 40 * math.log10(case.test.diameter / STANDARD_DIAMETER)
    if 0 < (least := min(_corrections(case.test), default=0.0)) < expected / 2:
        yield Finding(
            f"the correction is {least:g} dB, where about {expected:.0f} dB is to be expected",
            "Check it against CISPR 16-1-4.",
            at(case.test, "diameter_correction"),
        )


def _other_site(case: Case[Test]) -> tuple[Site, Site] | None:
    """The test's site and the bench's, if both are known and they differ."""
    site, has = getattr(case.test, "site", None), case.bench and case.bench.site.type
    return (site, has) if site and has and site is not has else None


def _site_finding(case: Case[Test], site: Site, has: Site) -> Finding:
    return Finding(
        f"the test is for {_ROOMS[site]}, but the bench is {_ROOMS[has]}",
        "Correct the test's `site` or the bench's `site.type`, or use another bench.",
        at(case.test, "site"),
    )


def _floors_differ(test: Test, *sites: Site) -> bool:
    return test.range.start < BELOW_1GHZ.stop and set(sites) != {Site.OATS, Site.SAC}


@rule(
    "bench-site",
    ERROR,
    "7.2.1",
    even_without_eut,
    "To 1 GHz, the bench has a ground plane if the test's site has one, and only then.",
    needs_bench=True,
)
def bench_site(case: Case[Test]) -> Iterator[Finding]:
    if (sites := _other_site(case)) and _floors_differ(case.test, *sites):
        yield _site_finding(case, *sites)


@rule(
    "bench-shielding",
    WARNING,
    "7.2.1",
    any_test,
    "A test for a chamber is not run on an open site, where ambients need checks of their own.",
    needs_bench=True,
    restricts=True,
)
def bench_shielding(case: Case[Test]) -> Iterator[Finding]:
    sites = _other_site(case)
    if sites and sites[1] not in (Site.SAC, Site.FAR) and not _floors_differ(case.test, *sites):
        yield _site_finding(case, *sites)


@rule(
    "phase-centre",
    ERROR,
    "7.2.9.2.1",
    field_strength,
    "The antenna's phase centre is more than half the distance away from the EUT.",
    if_waived=IfWaived.REFUSED,
    needs_bench=True,
)
def phase_centre(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for antenna, _ in case.antennas(case.test.range) if case.test.site is Site.FAR else ():
        if not (centre := antenna.phase_centre):
            continue
        ahead = centre.reference_to_tip - min(centre.centre_to_tip.values)
        if ahead >= case.test.distance / 2:
            yield Finding(
                f"the phase centre lies {format_length(ahead)} ahead of the antenna's reference "
                f"point, at a distance of {format_length(case.test.distance)}",
                "Check the units of `reference_to_tip` and `centre_to_tip`.",
                at(antenna, "phase_centre", "reference_to_tip"),
            )


@rule(
    "beamwidth",
    WARNING,
    "7.3.6.1",
    above_1ghz,
    "Above 1 GHz the antenna's beam is at most 120° wide.",
    needs_bench=True,
    restricts=True,
)
def beamwidth(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    for antenna, _ in case.antennas(case.test.range.overlap(MICROWAVE) or MICROWAVE):
        if antenna.beamwidth and (least := min(antenna.beamwidth.values)) > WIDEST_BEAM:
            yield Finding(
                f"a beam of {least:g}° would cover an EUT of any height, which is unlikely",
                "Give the whole 3 dB beamwidth in the narrower plane.",
                at(antenna, "beamwidth"),
            )


@rule(
    "source-heights",
    WARNING,
    "8.3.2",
    over_ground,
    "Stated source heights overlap the EUT, since they decide which peaks are measured.",
    restricts=True,
)
def source_heights(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    eut = case.plan.eut
    if (stated := eut.source_heights) and (stated.stop < eut.base or stated.start > eut.top):
        yield Finding(
            f"the plan puts the sources from {stated.start:g} m to {stated.stop:g} m, but the EUT "
            f"reaches from {eut.base:g} m to {eut.top:g} m",
            "Give heights above the ground, or leave them out.",
            at(eut, "source_heights"),
        )


@rule(
    "u-cispr",
    WARNING,
    "C",
    any_test,
    "U_cispr is at most 6.3 dB, since a larger one hides the lab's own uncertainty.",
    needs_bench=True,
    restricts=True,
)
def u_cispr(case: Case[Test]) -> Iterator[Finding]:
    stated = [(case.test.u_cispr, at(case.test, "u_cispr"))]
    if case.bench and case.test.u_cispr is None:
        paths = (path for path in case.bench.paths if path.range.overlap(case.test.range))
        budgets = [(each.uncertainty, at(each, "uncertainty")) for each in paths]
        budgets.append((case.bench.uncertainty, at(case.bench, "uncertainty")))
        stated = [(budget.u_cispr, place) for budget, place in budgets if budget]
    for value, place in stated:
        if value and value > LARGEST_U_CISPR:
            message = f"a U_cispr of {value:g} dB is more than CISPR 16-4-2 is known to allow"
            yield Finding(message, "Check it against your copy.", place)
