"""Judges traces that were measured elsewhere. They can show a failure, but never a pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planrunner.documents.bench import SignalPath
from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence, Record, TraceFile
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure.job import Job
from planrunner.results.levels import Floats, chain_correction, chain_terms, line_levels, thin
from planrunner.results.model import Doubt, Final, Series, Spectrum, Term, TestResult, Verdict
from planrunner.results.verdict import conclude
from planrunner.standard.bands import band_of
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Detector, Polarisation, Site, Span

RAW = "dBuV"  # the unit of a trace that a chain has yet to correct
NEAR = 6.0  # dB under the limit within which every peak is listed
CLEAR = 6.0  # dB over the noise at which a peak is a signal (6.1)
APART = 0.01  # peaks nearer to each other than this fraction are one emission

# On any signal, the detectors in each set read no higher than the one that they are listed under.
_AVERAGES = {Detector.AVERAGE, Detector.CISPR_AVERAGE}
_READ_NO_HIGHER = {
    Detector.PEAK: set(Detector),
    Detector.QUASI_PEAK: {Detector.QUASI_PEAK, *_AVERAGES},
    Detector.RMS: {Detector.RMS, Detector.AVERAGE},
    Detector.CISPR_AVERAGE: _AVERAGES,
    Detector.AVERAGE: _AVERAGES,  # a limit on the average is met with CISPR's meter too
}
_NOT_MAXIMISED = Doubt(
    code="imported",
    reason="A lone trace doesn't show that azimuth, height, polarisation and the EUT's modes were "
    "searched for the maximum (8.5), nor the dwell, the ambients or overload. "
    "The true levels may be higher.",
    advice="Take this as a pre-compliance check. For a verdict, use 'planrunner run'.",
)


class ImportedTrace(Record, frozen=True, kw_only=True, tag="imported-trace"):
    name: str
    data: TraceFile  # frequencies, and levels in `unit`
    unit: str
    path: str | None  # None if the levels came corrected
    detector: Detector | None
    bandwidths: tuple[float, ...]
    polarisation: Polarisation | None


@dataclass(frozen=True)
class _Corrected:
    """The points of a trace that lie in the test's range and that its chain covers."""

    trace: ImportedTrace
    path: SignalPath | None
    frequencies: Floats
    readings: Floats
    levels: Floats

    @property
    def unit(self) -> str:
        return self.path.unit if self.path else self.trace.unit

    @property
    def span(self) -> Span:
        return Span(float(self.frequencies[0]), float(self.frequencies[-1]))


def judge(job: Job[Test], evidence: Evidence) -> TestResult:
    test = job.test
    found = (_correct(job, trace, evidence) for trace in evidence.all(ImportedTrace))
    traces = [each for each in found if each]
    lines = [(limit, line) for limit in test.limits for line in limit.lines]
    finals = [
        final
        for each in traces
        for limit, line in lines
        if line.unit == each.unit
        for final in _finals(test, each, limit, line)
    ]
    finals.sort(key=lambda final: final.frequency_hz)
    doubts = [
        *_unproven(finals),
        _NOT_MAXIMISED,
        *_gaps(test.range, traces),
        *(doubt for each in traces for doubt in _setting_doubts(test, each)),
    ]
    units = dict.fromkeys(each.unit for each in traces)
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


def _correct(job: Job[Test], trace: ImportedTrace, evidence: Evidence) -> _Corrected | None:
    arrays = evidence.load(trace.data)
    frequencies, readings = arrays["frequencies"], arrays["levels"]
    path = next((path for path in job.bench.paths if path.id == trace.path), None)
    span = job.test.range.overlap(path.range) if path else job.test.range
    if span is None or (trace.path and not path):  # judged anew, with another bench
        return None
    levels = readings + (chain_correction(path, frequencies, _side(trace)) if path else 0.0)
    kept = (span.start <= frequencies) & (frequencies <= span.stop) & np.isfinite(levels)
    if not kept.any():
        return None
    return _Corrected(trace, path, frequencies[kept], readings[kept], levels[kept])


def _side(trace: ImportedTrace) -> Polarisation:
    # A trace with no polarisation is let in only where the chain is the same for both.
    return trace.polarisation or Polarisation.HORIZONTAL


def _finals(test: Test, each: _Corrected, limit: Limit, line: LimitLine) -> Iterator[Final]:
    """The trace's worst peaks against one line."""
    margins = line_levels(line, each.frequencies) - each.levels
    padded = np.pad(margins, 1, constant_values=np.inf)
    open_ = (margins <= padded[:-2]) & (margins <= padded[2:]) & np.isfinite(margins)
    for count in range(test.reduction.max_frequencies):
        index = int(np.argmin(np.where(open_, margins, np.inf)))
        enough = count >= test.reduction.min_frequencies and margins[index] > NEAR
        if enough or not open_[index]:
            return
        open_ &= np.abs(each.frequencies / each.frequencies[index] - 1) > APART
        yield _final(test, each, index, limit, line)


def _final(test: Test, each: _Corrected, index: int, limit: Limit, line: LimitLine) -> Final:
    trace, frequency = each.trace, float(each.frequencies[index])
    segment = line.segment_at(frequency)
    assert segment  # its margin was finite
    terms = chain_terms(each.path, frequency, _side(trace)) if each.path else []
    if segment.conversion:
        terms.append(Term("distance", "conversion to the limit's distance", segment.conversion))
    reading, correction = float(each.readings[index]), sum((term.db for term in terms), 0.0)
    allowed = segment.level_at(frequency)
    margin = allowed - (reading + correction)
    excuses = list(_excuses(test, each, index, line)) if margin < 0 else []
    return Final(
        frequency_hz=frequency,
        detector=trace.detector or Detector.PEAK,
        reading_dbuv=reading,
        correction_db=correction,
        level=reading + correction,
        unit=line.unit,
        limit=allowed,
        margin_db=margin,
        polarisation=trace.polarisation,
        verdict=Verdict.FAIL if margin < 0 and not excuses else Verdict.INCONCLUSIVE,
        limit_name=limit.name,
        limit_detector=line.detector,
        terms=tuple(terms),
        path=trace.path or "",
        bandwidth_hz=trace.bandwidths[0] if len(trace.bandwidths) == 1 else None,
        notes=tuple(excuses),
    )


def _excuses(test: Test, each: _Corrected, index: int, line: LimitLine) -> Iterator[str]:
    """Why a level over the limit may yet be no failure of the EUT."""
    trace, frequency = each.trace, float(each.frequencies[index])
    if trace.detector is None:
        yield "the detector is not known"
    elif trace.detector not in _READ_NO_HIGHER[line.detector]:
        yield f"the {trace.detector} detector may read higher than the limit's {line.detector}"
    around = Span(test.range.clamp(frequency - 1), test.range.clamp(frequency + 1))
    if not trace.bandwidths:
        yield "the bandwidth is not known"
    elif max(trace.bandwidths) > _bandwidth_for(test, around):
        yield "the bandwidth was too wide"
    if getattr(test, "site", None) not in (Site.SAC, Site.FAR):
        yield "outside a shielded room it may be an ambient"
    if each.readings[index] < np.percentile(each.readings, 10) + CLEAR:
        yield "it may be the receiver's noise"


def _bandwidth_for(test: Test, span: Span) -> float:
    return test.receiver.bandwidth or band_of(span).bandwidth


def _unproven(finals: list[Final]) -> Iterator[Doubt]:
    for final in finals:
        if final.notes:
            yield Doubt(
                code="imported-over-limit",
                reason=f"The trace is {-(final.margin_db or 0):.1f} dB over the "
                f"{final.limit_detector} limit, but {', and '.join(final.notes)}.",
                advice=f"Expect a failure until a {final.limit_detector} reading at the "
                "standard bandwidth, and one with the EUT off, show otherwise.",
                frequency_hz=final.frequency_hz,
            )


def _gaps(wanted: Span, traces: list[_Corrected]) -> Iterator[Doubt]:
    reached = wanted.start
    for span in [*sorted(each.span for each in traces), Span(wanted.stop, wanted.stop)]:
        if span.start > reached * (1 + APART / 10):  # a sweep may end a step short
            yield Doubt(
                code="not-covered",
                reason="No trace covers this part of the range, or the chain's tables don't.",
                advice="Measure it, with a path that is calibrated there.",
                frequency_hz=reached,
                to_frequency_hz=span.start,
            )
        reached = max(reached, span.stop)


def _setting_doubts(test: Test, each: _Corrected) -> Iterator[Doubt]:
    trace, wanted = each.trace, _bandwidth_for(test, each.span)
    if not trace.bandwidths:
        reason = f"{trace.name} doesn't state its bandwidth."
        yield Doubt(code="bandwidth", reason=reason, advice="Give it with --bandwidth.")
    elif set(trace.bandwidths) != {wanted}:
        reason = f"{trace.name} was taken with a bandwidth of {_bandwidths(trace)}."
        advice = f"Use {format_frequency(wanted)}: broadband emissions read otherwise with another."
        yield Doubt(code="bandwidth", reason=reason, advice=advice)
    step = float(np.diff(each.frequencies).max(initial=0.0))
    if trace.detector is None:
        reason = f"{trace.name} names no peak, quasi-peak, average or RMS detector."
        advice = "It is listed as peak. If the file names none at all, give --detector."
        yield Doubt(code="detector", reason=reason, advice=advice)
    elif trace.detector is not Detector.PEAK and step > 0.501 * min(trace.bandwidths or [wanted]):
        reason = f"The points of {trace.name} lie up to {format_frequency(step)} apart."
        advice = "Step by half the bandwidth at most (6.5.3), or an emission can fall between."
        yield Doubt(code="step", reason=reason, advice=advice)


def _bandwidths(trace: ImportedTrace) -> str:
    return " and ".join(map(format_frequency, trace.bandwidths))


def _described(each: _Corrected) -> str:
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


def _spectrum(test: Test, traces: list[_Corrected], unit: str) -> Spectrum:
    series = [
        _series("trace", each.trace.name, *thin(each.frequencies, each.levels))
        for each in traces
        if each.unit == unit
    ]
    for limit in test.limits:
        for line in (line for line in limit.lines if line.unit == unit):
            spans = filter(None, (test.range.overlap(each.span) for each in line.segments))
            # Just inside each segment's ends, so that a step is drawn upright.
            hertz = np.array([f for span in spans for f in (span.start + 1, span.stop - 1)])
            label = f"{limit.name}, {line.detector}"
            series.append(_series("limit", label, hertz, line_levels(line, hertz)))
    return Spectrum(title="Imported traces", unit=unit, series=tuple(series))


def _series(kind: Literal["trace", "limit"], label: str, x: Floats, y: Floats) -> Series:
    return Series(kind=kind, label=label, x=tuple(x.tolist()), y=tuple(y.round(2).tolist()))
