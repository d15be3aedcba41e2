"""A test's result from imported traces: what they show, and all that they can't."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.imported.finals import worst_peaks
from planrunner.imported.trace import Corrected, ImportedTrace, bandwidth_for, correct, unit_change
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure.setup.job import Job
from planrunner.results.levels import Floats, line_levels, thin
from planrunner.results.model import (
    Final,
    OpenPoint,
    Series,
    SeriesKind,
    Spectrum,
    TestResult,
)
from planrunner.results.verdict import conclude
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Detector, Span

_SHORT = 1.001  # a sweep may end a step short of its range
_NOT_MAXIMISED = OpenPoint(
    code="imported",
    reason=(
        "A trace alone doesn't show that azimuth, height, polarisation and the EUT's modes were "
        "searched for the maximum (8.5). It also doesn't show the dwell time, ambients or "
        "overload. The true levels may be higher."
    ),
    advice="Take this as a pre-compliance check. For a verdict, use 'planrunner run'.",
)


def judge(job: Job[Test], evidence: Evidence) -> TestResult:
    test = job.test
    found = (correct(job, trace, evidence) for trace in evidence.all(ImportedTrace))
    traces = [each for each in found if each]
    lines = [(limit, line) for limit in test.limits for line in limit.lines]
    finals = [final for limit, line in lines for final in worst_peaks(test, traces, limit, line)]
    finals.sort(key=lambda final: final.frequency_hz)
    units = dict.fromkeys(unit for each in traces for unit in _judged_in(test, each))
    doubts = [
        *_unproven(finals),
        _NOT_MAXIMISED,
        *_gaps(test.range, traces),
        *(open_point for each in traces for open_point in _setting_points(test, each)),
        *dict.fromkeys(_other_unit(limit, line) for limit, line in lines if line.unit not in units),
    ]
    return TestResult(
        id=test.id,
        method=test.method,
        verdict=conclude(finals, doubts),
        finals=tuple(finals),
        doubts=tuple(doubts),
        notes=("These traces were measured elsewhere. The plan's site and distance are assumed.",),
        facts=tuple(("Trace", _described(each)) for each in traces),
        paths=tuple(dict.fromkeys(each.path.id for each in traces if each.path)),
        spectra=tuple(_spectrum(test, traces, unit) for unit in units),
    )


def _judged_in(test: Test, each: Corrected) -> list[str]:
    """The units of the limits that apply to a trace, or else its own."""
    units = (line.unit for line in test.limit_lines)
    return [u for u in units if unit_change(test, each.unit, u) is not None] or [each.unit]


def _unproven(finals: list[Final]) -> Iterator[OpenPoint]:
    """One open point for each reason why levels over the limit prove no failure."""
    groups: dict[tuple[str, Detector | None], list[Final]] = {}
    for final in finals:
        if final.notes:
            groups.setdefault((final.notes[0], final.limit_detector), []).append(final)
    for (note, detector), over in groups.items():
        worst = min(over, key=lambda final: final.margin_db or 0.0)
        others = f" It is the worst of {len(over)} such peaks." if len(over) > 1 else ""
        yield OpenPoint(
            code="imported-over-limit",
            reason=f"The trace is {-(worst.margin_db or 0):.2f} dB over the limit.{others} {note}",
            advice=f"Read it with the {detector} detector at the standard's bandwidth, "
            "and again with the EUT off.",
            frequency_hz=worst.frequency_hz,
        )


def _other_unit(limit: Limit, line: LimitLine) -> OpenPoint:
    reason = f"The {limit.called} was not applied: no trace gives levels in {line.unit}."
    return OpenPoint(
        code="not-judged", reason=reason, advice="Use 'planrunner run' for this limit."
    )


def _gaps(wanted: Span, traces: list[Corrected]) -> Iterator[OpenPoint]:
    reached = wanted.start
    for span in [*sorted(each.span for each in traces), Span(wanted.stop, wanted.stop)]:
        if span.start > reached * _SHORT:
            yield OpenPoint(
                code="not-covered",
                reason="The traces or the correction tables don't cover this part of the range.",
                advice="Measure it, with a path that is calibrated there.",
                frequency_hz=reached,
                to_frequency_hz=span.start,
            )
        reached = max(reached, span.stop)


def _setting_points(test: Test, each: Corrected) -> Iterator[OpenPoint]:
    trace, wanted = each.trace, bandwidth_for(test, each.span)
    if not trace.bandwidths:
        reason = f"{trace.name} doesn't state its bandwidth."
        yield OpenPoint(code="bandwidth", reason=reason, advice="Give it with --bandwidth.")
    elif set(trace.bandwidths) != {wanted}:
        reason = f"{trace.name} was taken with a bandwidth of {_bandwidths(trace)}."
        advice = (
            f"Use {format_frequency(wanted)}: the level of a broadband emission depends on the "
            "bandwidth."
        )
        yield OpenPoint(code="bandwidth", reason=reason, advice=advice)
    step = float(np.diff(each.frequencies).max(initial=0.0))
    if trace.detector is None:
        reason = f"{trace.name} names no peak, quasi-peak, average or RMS detector."
        advice = "It is listed as peak. If the file names none, or gives a code, use --detector."
        yield OpenPoint(code="detector", reason=reason, advice=advice)
    elif trace.is_list:
        reason = f"{trace.name} lists single signals, and doesn't show what lies between them."
        yield OpenPoint(code="step", reason=reason, advice="Import the scan as well.")
    elif trace.detector is not Detector.PEAK and step > 0.501 * min(trace.bandwidths or [wanted]):
        reason = f"The points of {trace.name} lie up to {format_frequency(step)} apart."
        advice = (
            "Step by half the bandwidth at most (6.5.3), or an emission between two points can "
            "be missed."
        )
        yield OpenPoint(code="step", reason=reason, advice=advice)


def _bandwidths(trace: ImportedTrace) -> str:
    return " and ".join(map(format_frequency, trace.bandwidths))


def _described(each: Corrected) -> str:
    trace = each.trace
    parts = (
        f"{trace.name}: {len(each.frequencies)} points from {format_span(each.span)}",
        trace.detector,
        _bandwidths(trace),
        trace.polarisation,
        f"corrected through path {trace.path}"
        if trace.path
        else f"already in {trace.unit}, so no correction was applied",
    )
    return ", ".join(filter(None, parts))


def _spectrum(test: Test, traces: list[Corrected], unit: str) -> Spectrum:
    """Drawn at the distance of the first limit, as its finals are."""
    lines = [(limit, line) for limit in test.limits for line in limit.lines if line.unit == unit]

    def series(kind: SeriesKind, label: str, hertz: Floats, levels: Floats) -> Series:
        added = np.zeros(len(hertz))
        for segment in lines[0][1].segments if lines else ():
            added[(segment.span.start <= hertz) & (hertz <= segment.span.stop)] = segment.conversion
        y = tuple((levels + added).round(2).tolist())
        return Series(kind=kind, label=label, x=tuple(hertz.tolist()), y=y)

    drawn = [
        series("trace", each.trace.name, *thin(each.frequencies, each.levels + change))
        for each in traces
        if (change := unit_change(test, each.unit, unit)) is not None
    ]
    for limit, line in lines:
        spans = filter(None, (test.range.overlap(each.span) for each in line.segments))
        # Just inside each segment's ends, so that a step is drawn upright.
        hertz = np.array([end for span in spans for end in (span.start + 1, span.stop - 1)])
        label = f"{limit.label}, {line.detector}"
        drawn.append(series("limit", label, hertz, line_levels(line, hertz)))
    return Spectrum(title="Imported traces", unit=unit, series=tuple(drawn))
