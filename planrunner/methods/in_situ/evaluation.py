"""Each point's emissions, brought to the standard distance and judged there (7.5.2, 7.5.3)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.evaluation.amending import SOURCE_UNKNOWN, amended, trace, with_terms
from planrunner.evaluation.findings import Findings
from planrunner.measure.records import Measurement, recorded
from planrunner.measure.setup.limits import excess
from planrunner.measure.setup.model import Setup
from planrunner.methods.in_situ.emissions import EXTRAPOLATION, Spot, emissions, spots
from planrunner.results.model import (
    Chart,
    Final,
    Series,
    Spectrum,
    Table,
    Term,
    TestResult,
    Verdict,
)
from planrunner.standard import in_situ
from planrunner.units import format_frequency, format_unit

NO_FALL = (
    "It is over the limit, but the EUT is always on and the level was not seen to fall with "
    "distance, so it may be an ambient.",
    "Give this point a second distance, or read the frequency again with the EUT off.",
)
_LINE = "fitted line"
_MOST_CHARTS = 4


class _Converted(NamedTuple):
    """An emission at the standard distance, and the spot whose row will stand for it."""

    spot: Spot
    law: str
    level: float
    least: float
    most: float


@dataclass(frozen=True)
class _Emission:
    row: Final
    spots: dict[float, Spot]
    law: str


def judge_points(
    result: TestResult, points: Mapping[str, Sequence[Setup]], standard: float, evidence: Evidence
) -> TestResult:
    """Put one row for each emission and point in place of those for each distance and axis."""
    findings = Findings(doubts=[each for each in result.doubts if each.code != SOURCE_UNKNOWN])
    traced = trace(result, [setup for each in points.values() for setup in each], evidence)
    findings.finals += [each.row for each in traced if each.row.limit is None]
    found: list[_Emission] = []
    spectra: list[Spectrum] = []
    for name, setups in points.items():
        places = {setup.place for setup in setups}
        planned = {setup.arrangement.distance for setup in setups}
        rows = [t for t in traced if t.row.place in places and t.row.limit is not None]
        for group in emissions(rows):
            seen = spots(group, setups, evidence)
            if converted := _convert(seen, planned, standard):
                row = replace(_row(converted, seen, findings), place=name)
                found.append(_Emission(row, seen, converted.law))
        _check_masked_axes(setups, evidence, findings)
        spectra += _spectra(result, name, setups, standard)
    findings.finals += [each.row for each in found]
    found.sort(key=lambda each: each.row.frequency_hz)
    return amended(
        replace(result, spectra=tuple(spectra)),
        findings,
        tables=_tables(found, standard),
        charts=_charts(found, standard),
    )


def _spectra(
    result: TestResult, point: str, setups: Sequence[Setup], standard: float
) -> Iterator[Spectrum]:
    """Those of one distance: the standard one, or else the nearest."""
    distances = {each.place: each.arrangement.distance for each in setups}
    shown = min(distances.values(), key=lambda each: (each != standard, each), default=standard)
    brought = "" if shown == standard else f", converted to {standard:g} m by equation 7"
    for each in result.spectra:
        if distances.get(each.place) == shown:
            yield replace(each, title=each.title + brought, place=point)


def _check_masked_axes(setups: Sequence[Setup], evidence: Evidence, findings: Findings) -> None:
    """Annex A can show that one axis is under the limit, but not by enough for three."""
    for setup in (each for each in setups if each.arrangement.loop_axis):
        for measured in recorded(evidence, Measurement, setup.key):
            if measured.signal_type == "masked" and excess(setup, measured) > 0:
                reason = "With an ambient this axis is over the limit, so the sum is not known."
                advice = "Measure when the ambient is absent, or at a shorter distance."
                findings.open_point(setup, "ambient", measured.frequency, reason, advice)


def _convert(seen: dict[float, Spot], planned: set[float], standard: float) -> _Converted | None:
    """None if the standard distance was scanned, and the emission needed no final there."""
    if standard in planned:
        if (spot := seen.get(standard)) is None:
            return None
        return _Converted(spot, "measured at this distance", spot.level, spot.least, spot.most)
    if len(seen) >= in_situ.FOR_A_LINE:
        return _by_line(seen, standard)
    worst = max((_by_equation_7(seen, each, standard) for each in seen), key=lambda c: c.level)
    if len(planned) < in_situ.FOR_A_LINE:
        return worst
    # An emission that is too weak to give the line that was planned can only be bounded.
    most, nearest = worst.most, min(seen)
    if standard < nearest:
        spot = seen[nearest]
        most = spot.most + in_situ.most_inward(nearest, standard, magnetic=bool(spot.axes))
    return worst._replace(least=-math.inf, most=most)


def _by_equation_7(seen: dict[float, Spot], distance: float, standard: float) -> _Converted:
    spot, added = seen[distance], in_situ.to_standard_distance(distance, standard)
    law = f"equation 7, n = {in_situ.exponent(distance, standard):g}"
    return _Converted(spot, law, spot.level + added, spot.least + added, spot.most + added)


def _by_line(seen: dict[float, Spot], standard: float) -> _Converted:
    weighted = list(zip(in_situ.line_weights(list(seen), standard), seen.values(), strict=True))
    level = sum(weight * spot.level for weight, spot in weighted)
    least = sum(w * (spot.least if w > 0 else spot.most) for w, spot in weighted if w)
    most = sum(w * (spot.most if w > 0 else spot.least) for w, spot in weighted if w)
    if standard < min(seen):  # noise and ambients flatten a line, which then reads low inward
        most = max(most, _by_equation_7(seen, min(seen), standard).most)
    if standard > (farthest := max(seen)):
        spot, fitted = seen[farthest], in_situ.fall({d: each.level for d, each in seen.items()})
        frequency, decades = spot.lead.row.frequency_hz, math.log10(standard / farthest)
        trusted = in_situ.least_fall(
            fitted, farthest, standard, frequency, magnetic=bool(spot.axes)
        )
        most += fitted * decades - trusted
    return _Converted(seen[min(seen)], _LINE, level, least, most)


def _row(converted: _Converted, seen: dict[float, Spot], findings: Findings) -> Final:
    spot, lead = converted.spot, converted.spot.lead
    row, setup = lead.row, lead.setup
    terms = [term for term in row.terms if term.kind != EXTRAPOLATION]
    if spot.axes:
        terms.append(Term("axes", "sum of three axes, equation 6a", spot.over_lead))
    if converted.level != spot.level:
        terms.append(Term(EXTRAPOLATION, converted.law, converted.level - spot.level))
    limit, levels = row.limit or 0.0, {distance: each.level for distance, each in seen.items()}
    verdict, notes = Verdict.INCONCLUSIVE, row.notes
    if converted.most <= limit:
        verdict = Verdict.PASS
    elif converted.least <= limit:
        reason = (
            f"The level could be over the limit at the standard distance ({converted.law}). The "
            "readings at this point's distances and axes are not enough to decide."
        )
        advice = "Name it in `reduction.always` and run again, nearer the standard distance."
        findings.open_point(setup, "undecided", row.frequency_hz, reason, advice)
    elif setup.job.plan.eut.can_switch_off:
        verdict = Verdict.FAIL
    elif in_situ.comes_from_the_eut(levels):
        verdict, notes = (
            Verdict.FAIL,
            (*notes, "The level falls with distance, so the emission comes from the EUT."),
        )
    else:
        findings.open_point(setup, SOURCE_UNKNOWN, row.frequency_hz, *NO_FALL)
    return replace(with_terms(row, terms), verdict=verdict, notes=notes)


def _name(emission: _Emission) -> tuple[str, str, str]:
    row, lead = emission.row, next(iter(emission.spots.values())).lead
    where = ", ".join(filter(None, (row.place, str(lead.setup.condition))))
    return format_frequency(row.frequency_hz), where, row.detector


def _unit(found: Sequence[_Emission]) -> str:
    return " or ".join(dict.fromkeys(format_unit(each.row.unit) for each in found))


def _tables(found: Sequence[_Emission], standard: float) -> Iterator[Table]:
    naming = ("Frequency", "Point", "Detector")
    rows = (
        (
            *_name(each),
            "; ".join(f"{spot.level:.1f} at {d:g} m" for d, spot in each.spots.items()),
            each.law + (f", {_fall(each):.1f} dB/decade" if each.law == _LINE else ""),
            f"{each.row.level:.1f}",
        )
        for each in found
    )
    yield Table(
        title=f"Levels as measured and at the standard distance, {_unit(found)}",
        columns=(*naming, "As measured", "Conversion", f"At {standard:g} m"),
        rows=tuple(dict.fromkeys(rows)),
    )
    components = (
        (*_name(each), f"{distance:g} m", *spot.axes.values(), f"{spot.level:.1f}")
        for each in found
        for distance, spot in each.spots.items()
        if spot.axes
    )
    yield Table(
        title=f"The loop's three axes, {_unit(found)}; ≤ marks an upper bound from the prescan",
        columns=(*naming, "Distance", "x", "y", "z", "Sum"),
        rows=tuple(dict.fromkeys(components)),
    )


def _fall(emission: _Emission) -> float:
    return in_situ.fall({distance: spot.level for distance, spot in emission.spots.items()})


def _charts(found: Sequence[_Emission], standard: float) -> Iterator[Chart]:
    """The graph of 7.5.2.2, for the lines that come nearest to the limit."""
    fitted = (each for each in found if each.law == _LINE)
    for each in sorted(fitted, key=lambda each: each.row.margin_db or 0.0)[:_MOST_CHARTS]:
        ends = (min(standard, *each.spots), max(standard, *each.spots))
        line = (each.row.level - _fall(each) * math.log10(end / standard) for end in ends)
        levels = tuple(round(spot.level, 2) for spot in each.spots.values())
        yield Chart(
            title=f"Level against distance: {', '.join(_name(each))}",
            x_label="Distance (m)",
            y_label=f"Level ({_unit([each])})",
            log_x=True,
            series=(
                Series(kind="points", label="Measured", x=tuple(each.spots), y=levels),
                Series(kind="trace", label="Line", x=ends, y=tuple(round(y, 2) for y in line)),
                Series(
                    kind="limit", label=f"Limit at {standard:g} m", x=ends, y=(each.row.limit,) * 2
                ),
            ),
        )
