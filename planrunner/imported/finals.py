"""The worst peaks of imported traces, and whether each proves a failure."""

from collections.abc import Iterator, Sequence

import numpy as np

from planrunner.documents.plan import Test
from planrunner.imported.trace import Corrected, bandwidth_for, unit_change
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.results.levels import chain_terms, line_levels
from planrunner.results.model import Final, Term, Verdict
from planrunner.standard.detectors import AVERAGES, NEVER_LOWER
from planrunner_hal.terms import Detector, Site, Span

NEAR = 6.0  # dB under the limit within which every peak is listed
CLEAR = 6.0  # dB over the noise at which a peak is a signal (6.1)
APART = 0.01  # peaks nearer to each other than this fraction are one emission


def worst_peaks(
    test: Test, traces: Sequence[Corrected], limit: Limit, line: LimitLine
) -> list[Final]:
    """Traces that were taken alike are read as one, as if in max hold."""
    groups: dict[object, list[tuple[float, Corrected, int]]] = {}
    for each in traces:
        if (change := unit_change(test, each.unit, line.unit)) is not None:
            key = (each.trace.detector, each.trace.bandwidths, each.trace.polarisation)
            groups.setdefault(key, []).extend(_peaks(each, line, change))
    return [
        _final(test, each, index, limit, line)
        for peaks in groups.values()
        for each, index in _suspect_list(test, peaks)
    ]


def _peaks(
    each: Corrected, line: LimitLine, change: float
) -> Iterator[tuple[float, Corrected, int]]:
    margins = line_levels(line, each.frequencies) - each.levels - change
    padded = np.pad(margins, 1, constant_values=np.inf)
    least = each.trace.is_list | ((margins <= padded[:-2]) & (margins <= padded[2:]))
    least &= np.isfinite(margins)
    return ((float(margins[index]), each, int(index)) for index in np.flatnonzero(least))


def _suspect_list(
    test: Test, peaks: list[tuple[float, Corrected, int]]
) -> Iterator[tuple[Corrected, int]]:
    """The few worst, then every signal that is near the limit."""
    listed: list[float] = []
    for margin, each, index in sorted(peaks, key=lambda peak: peak[0]):
        enough = len(listed) >= test.reduction.min_frequencies
        if len(listed) == test.reduction.max_frequencies or (enough and margin > NEAR):
            return
        frequency = float(each.frequencies[index])
        apart = all(abs(frequency / other - 1) > APART for other in listed)
        if apart and not (enough and _may_be_noise(each, index)):
            listed.append(frequency)
            yield each, index


def _may_be_noise(each: Corrected, index: int) -> bool:
    return bool(each.readings[index] < each.floor + CLEAR)


def _final(test: Test, each: Corrected, index: int, limit: Limit, line: LimitLine) -> Final:
    trace, frequency = each.trace, float(each.frequencies[index])
    segment = line.segment_at(frequency)
    assert segment  # its margin was finite
    terms = chain_terms(each.path, frequency, trace.side) if each.path else []
    if change := unit_change(test, each.unit, line.unit):
        terms.append(Term("unit", f"{each.unit} to {line.unit}", change))
    if segment.conversion:
        terms.append(Term("distance", f"conversion to {segment.distance:g} m", segment.conversion))
    reading, correction = float(each.readings[index]), sum((term.db for term in terms), 0.0)
    allowed = segment.level_at(frequency)
    margin = allowed - (reading + correction)
    excuses = ", and ".join(_excuses(test, each, index, line)) if margin < 0 else ""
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
        notes=(f"This does not prove a failure: {excuses}.",) if excuses else (),
    )


def _excuses(test: Test, each: Corrected, index: int, line: LimitLine) -> Iterator[str]:
    """Why a level over the limit may yet be no failure of the EUT."""
    trace, frequency = each.trace, float(each.frequencies[index])
    if trace.detector is None:
        yield "the detector is not known"
    elif not _reads_no_higher(trace.detector, line.detector):
        yield f"the {trace.detector} detector may read higher than the limit's {line.detector}"
    around = Span(test.range.clamp(frequency - 1), test.range.clamp(frequency + 1))
    if not trace.bandwidths:
        yield "the bandwidth is not known"
    elif max(trace.bandwidths) > bandwidth_for(test, around):
        yield "the bandwidth was too wide"
    if getattr(test, "site", None) not in (Site.SAC, Site.FAR):
        yield "outside a shielded room it may be an ambient"
    if _may_be_noise(each, index):
        yield "it may be the receiver's noise"


def _reads_no_higher(used: Detector, wanted: Detector) -> bool:
    return wanted is used or wanted in NEVER_LOWER[used] or {used, wanted} <= AVERAGES
