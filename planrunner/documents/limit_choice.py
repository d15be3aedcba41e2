"""From a limit's table to the lines that one test is judged against."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from planrunner.documents.limit_table import GIGAHERTZ, LimitTable, Stretch
from planrunner.documents.plan import DistanceConversion, FieldStrengthTest, Test
from planrunner.labfiles.limit import Limit, LimitLine, Segment, Status
from planrunner.units import UnitError, format_length, format_span

_FREE_SPACE = DistanceConversion(slope=20.0, basis="as in free space, clause 7.3")
_USUAL_DISTANCE = 3.0  # of limits above 1 GHz


def limit_for(table: LimitTable, test: Test) -> Limit:
    """Raises UnitError where the table has no values for some of the test."""
    candidates = _applicable(table, test)
    chosen: list[Stretch] = []
    conversions = []
    for stretch in sorted(candidates, key=lambda each: _preference(each, test)):
        if _is_wanted(stretch, chosen, test):
            converted, words = _at_distance(stretch, table.name, test)
            chosen.append(converted)
            conversions.append(words)
    chosen += _stricter_neighbours(table, chosen, test)
    return Limit(
        name=table.name,
        title=table.title,
        lines=_lines(chosen, test),
        edition=_listed(each.edition for each in chosen),
        reference=_listed(each.reference for each in chosen),
        status=max((each.status for each in chosen), key=get_args(Status).index),
        conversion=_listed(conversions),
        notes=tuple(dict.fromkeys(each.note for each in chosen if each.note)),
        largest_eut=next((each.largest_eut for each in chosen if each.largest_eut), None),
        loop_diameter=table.loop_diameter,
        top_frequencies=table.top_frequency,
        further_top_frequencies=table.further_top_frequency,
        own=table.own,
    )


def _on_site(stretch: Stretch, test: Test) -> bool:
    site, _ = test.limit_place
    return site is None or not stretch.sites or site in stretch.sites


def _applicable(table: LimitTable, test: Test) -> list[Stretch]:
    """The stretches for the test's range and site, at whatever distance."""
    in_range = [
        each
        for each in table.stretches
        if each.segment.span.overlap(test.range) and _for_the_method(each, test)
    ]
    if missing := test.range.gaps(each.segment.span for each in in_range):
        raise UnitError(
            f"{table.name} has no values from {_listed(map(format_span, missing))}",
            "Narrow the range, or give that part a test of its own with another limit.",
        )
    on_site = [each for each in in_range if _on_site(each, test)]
    if missing := test.range.gaps(each.segment.span for each in on_site):
        others = [each for each in in_range if each.segment.span.overlap(missing[0])]
        sites = ", ".join(dict.fromkeys(site for each in others for site in each.sites))
        raise UnitError(
            f"{table.name} has no values for the site '{test.limit_place[0]}' "
            f"from {format_span(missing[0])}",
            f"It has them for: {sites}. Change the site or the limit.",
        )
    from_field = isinstance(test, FieldStrengthTest)
    for stretch in on_site:
        if stretch.unit not in test.LIMIT_UNITS:
            raise UnitError(
                f"{table.name} is in {stretch.unit}, which {test.method} doesn't measure",
                f"Use a limit in {' or '.join(test.LIMIT_UNITS)}, or another method.",
            )
        if stretch.unit == "dBpW" and from_field and _below_1ghz(stretch, test):
            raise UnitError(
                f"{table.name} is in dBpW, which a field strength gives only above 1 GHz (7.3)",
                "Use a limit in dBuV/m, or the substitution method.",
            )
    # The plan's own conversion rests on a rule that it names, and holds for an EUT of any size.
    sure = [each for each in on_site if not (each.status == "unconfirmed" and each.largest_eut)]
    converts = test.distance_conversion and not test.range.gaps(e.segment.span for e in sure)
    return sure if converts else on_site


def _for_the_method(stretch: Stretch, test: Test) -> bool:
    return not stretch.methods or test.method in stretch.methods


def _below_1ghz(stretch: Stretch, test: Test) -> bool:
    return max(stretch.segment.span.start, test.range.start) < GIGAHERTZ


def _preference(stretch: Stretch, test: Test) -> tuple[bool, bool, float]:
    """Values at the test's own distance, then at the one that it names, then the nearest."""
    stated, (_, distance) = stretch.segment.distance, test.limit_place
    if stated is None or distance is None or stated == distance:
        return False, False, 0.0
    named = test.distance_conversion.from_ if test.distance_conversion else None
    return True, stated != named, abs(math.log(stated / distance))


def _is_wanted(stretch: Stretch, chosen: list[Stretch], test: Test) -> bool:
    """Whether it says something that a stretch at a better distance has not."""
    better = (
        each.segment.span
        for each in chosen
        if each.detector is stretch.detector and each.segment.distance != stretch.segment.distance
    )
    within = stretch.segment.span.overlap(test.range) or test.range
    return not _preference(stretch, test)[0] or bool(within.gaps(better))


def _at_distance(stretch: Stretch, name: str, test: Test) -> tuple[Stretch, str]:
    """A stretch with its distance conversion, and that conversion in words."""
    stated, (_, distance) = stretch.segment.distance, test.limit_place
    span = stretch.segment.span.overlap(test.range) or test.range
    if distance is None or stated == distance or stretch.unit == "dBpW":
        return stretch, ""
    if stated is None:
        if span.stop > GIGAHERTZ and distance != _USUAL_DISTANCE:
            raise UnitError(
                f"{name} states no distance, and above 1 GHz it could mean 3 m or the test's",
                "State it, like {distance: 3 m, segments: [...]}.",
            )
        return stretch, ""
    law = test.distance_conversion if _below_1ghz(stretch, test) else _FREE_SPACE
    there, here = format_length(stated), format_length(distance)
    if law is None or law.from_ not in (None, stated):
        raise UnitError(
            f"{name} has no values at {here}"
            + (f" or {format_length(law.from_)}" if law and law.from_ else ""),
            f"Measure at {there}, or state the product standard's rule, like "
            f"distance_conversion: {{slope: 20 dB/decade, from: {there}, basis: ...}}.",
        )
    decibels = law.slope * math.log10(distance / stated)
    words = (
        f"levels measured at {here} are converted to {there} by {decibels:+.2f} dB, at "
        f"{law.slope:g} dB/decade" + (f" ({law.basis})" if law.basis else "")
    )
    return replace(stretch, segment=replace(stretch.segment, conversion=decibels)), words


def _stricter_neighbours(table: LimitTable, chosen: list[Stretch], test: Test) -> list[Stretch]:
    """A range that ends on a transition meets the lower value there, though it lies outside."""
    found = []
    for edge in (test.range.start, test.range.stop):
        for inner in (each for each in chosen if edge in each.segment.span):
            found += [
                replace(outer, segment=replace(outer.segment, conversion=inner.segment.conversion))
                for outer in table.stretches
                if edge in outer.segment.span
                and not outer.segment.span.overlap(test.range)
                and _on_site(outer, test)
                and _for_the_method(outer, test)
                and (outer.detector, outer.unit) == (inner.detector, inner.unit)
                and outer.segment.distance == inner.segment.distance
                and outer.segment.level_at(edge) < inner.segment.level_at(edge)
            ]
    return found


def _lines(chosen: list[Stretch], test: Test) -> tuple[LimitLine, ...]:
    _, distance = test.limit_place
    segments: dict[LimitLine, list[Segment]] = {}
    for each in sorted(chosen, key=lambda each: each.segment.span):
        unstated = each.segment.distance is None and each.unit != "dBpW"
        segment = replace(each.segment, distance=distance) if unstated else each.segment
        line = LimitLine(
            detector=each.detector,
            unit=each.unit,
            segments=(),
            averaging=each.averaging,
            eirp=each.eirp,
            height_scan=each.height_scan if segment.span.stop > GIGAHERTZ else None,
        )
        segments.setdefault(line, []).append(segment)
    lines = (replace(line, segments=tuple(found)) for line, found in segments.items())
    return tuple(sorted(lines, key=lambda e: (e.segments[0].span.start, e.detector, e.unit)))


def _listed(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
