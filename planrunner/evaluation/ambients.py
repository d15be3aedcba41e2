"""Judging a final that an ambient shares (6.1.1, annex A).

The EUT fails only if it is over the limit whatever the ambient added, and passes only if it is
under it whatever the ambient hid. Anything between is left undecided.
"""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from planrunner.evaluation.rows import Judged, compare
from planrunner.measure.analysis.steadiness import CARRIER_SCATTER, NOISE_SCATTER
from planrunner.measure.analysis.traces import amplitude, decibels
from planrunner.measure.records import AmbientBand, AmbientCheck, Measurement, Readings
from planrunner.measure.setup.limits import input_limit_over
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.settled import mark_over
from planrunner.measure.stages.ambient_check import OPEN_SITES, in_the_noise, is_steady, turns
from planrunner.results.model import Final, Term, Verdict
from planrunner.standard.ambients import AVERAGE_ERROR, NEGLIGIBLE, UNMODULATED, superposition
from planrunner.units import format_frequency, format_unit
from planrunner_hal.terms import Detector, Span


@dataclass(frozen=True)
class Separation:
    verdict: Verdict
    basis: str  # how the EUT was told from the ambient, in words
    row: Final | None = None  # None if nothing of the EUT's could be made out


def separate(judged: Judged, check: AmbientCheck, ambient_band: AmbientBand | None) -> Separation:
    measured, (detector, _, verdict) = judged.measured, judged.decide()
    if detector not in measured.readings:  # the worst 100 ms, on a receiver with no plain mean
        detector = Detector.CISPR_AVERAGE
    total, ambient = measured.readings[detector], check.readings[detector]
    ratio = total - ambient
    if ambient_band is None and verdict is Verdict.FAIL and _came_and_went(judged, check):
        return Separation(
            Verdict.INCONCLUSIVE, "the EUT's emission can't be separated from the ambient"
        )
    # A search under an ambient covers the whole stretch, so its pass must hold for all of that.
    clear = (
        ambient_band is None
        or measured.signal_type != "masked"
        or _stays_under(judged, ambient_band)
    )
    if ratio >= NEGLIGIBLE and (clear or verdict is Verdict.FAIL):
        return Separation(verdict, "", judged.plain_row())
    if verdict is Verdict.PASS and clear:
        if ambient_band is None:
            return Separation(verdict, "", judged.plain_row())
        basis = "EUT and ambient together are under the limit (6.1.1)"
        row = judged.plain_row() if ratio > 1 else None
        if (
            ambient_band.carrier and ratio > 3
        ):  # nearer to the ambient, the correction is mostly its error
            row = _corrected(judged, verdict, detector, total, ambient).row
        return Separation(verdict, basis, row and replace(row, notes=(f"{basis}.", *row.notes)))
    if failure := _narrow_failure(judged, check) or _failure(
        judged, check, ambient_band, detector, verdict
    ):
        return failure
    if ambient_band and (compliance := _compliance(judged, check, ambient_band)):
        return compliance
    return Separation(
        Verdict.INCONCLUSIVE, "the EUT's emission can't be separated from the ambient"
    )


def unchecked(judged: Judged, ambient_band: AmbientBand | None) -> Separation:
    """With no reading with the EUT off: the run was cut short, or none was called for."""
    row, setup, measured = judged.plain_row(), judged.setup, judged.measured
    if (
        ambient_band
        and measured.readings[Detector.PEAK] < ambient_band.readings[Detector.PEAK] + NEGLIGIBLE
    ):
        return Separation(Verdict.INCONCLUSIVE, "")
    suspected = may_be_marked(setup, measured) or (
        _unscanned(setup, measured) and setup.arrangement.site in OPEN_SITES
    )
    if row.verdict is Verdict.FAIL and (
        (suspected and not turns(measured)) or in_the_noise(setup, measured, judged.line)
    ):
        row = replace(row, verdict=Verdict.INCONCLUSIVE)
    return Separation(row.verdict, "", row)


def may_be_marked(setup: Setup, measured: Measurement) -> bool:
    """Whether a mark can be right about a signal that the scan with the EUT off did not show."""
    here = setup.around(Span(measured.frequency, measured.frequency), 0.5)
    return bool(mark_over(setup, here)) and _unscanned(setup, measured)


def _unscanned(setup: Setup, measured: Measurement) -> bool:
    """The scan with the EUT off rules out only an ambient that is always on the air."""
    return not (setup.job.plan.eut.can_switch_off and is_steady(measured))


def _stays_under(judged: Judged, ambient_band: AmbientBand) -> bool:
    return (
        compare(ambient_band.readings, judged.line.detector, _lowest(judged, ambient_band))[1]
        is Verdict.PASS
    )


def _came_and_went(judged: Judged, check: AmbientCheck) -> bool:
    """Whether a signal over the limit may be a transmitter that is not always on the air.

    The slower detectors read such a one differently each time, so only the peaks are compared.
    """
    measured = judged.measured
    if judged.setup.arrangement.site not in OPEN_SITES or is_steady(measured):
        return False
    total, ambient = (amplitude(each.readings[Detector.PEAK]) for each in (measured, check))
    never_repeated = measured.signal_type == "steady"
    return never_repeated or bool(ambient > total / 2)


def _lowest(judged: Judged, ambient_band: AmbientBand) -> float:
    """The highest reading that passes all over an ambient."""
    return input_limit_over(
        judged.setup, ambient_band.span, ambient_band.polarisation, judged.line.detector
    )


def _failure(
    judged: Judged,
    check: AmbientCheck,
    ambient_band: AmbientBand | None,
    detector: Detector,
    verdict: Verdict,
) -> Separation | None:
    """Amplitudes can at most add, so taking the ambient's off leaves the least the EUT can be."""
    if verdict is not Verdict.FAIL:
        return None
    total, ambient = judged.measured.readings[detector], check.readings[detector]
    # With no ambient in the scan, the reading with the EUT off is noise, or a passing transmitter.
    scatter = (
        0.0
        if ambient_band is None
        else CARRIER_SCATTER
        if ambient_band.carrier
        else NOISE_SCATTER / 3
    )
    least = decibels(amplitude(total) - amplitude(ambient + abs(check.change)) * (1 + scatter))
    if ambient_band is None and ambient < judged.input_limit - 16:
        return Separation(Verdict.FAIL, "", judged.plain_row())
    if least <= judged.input_limit:
        return None
    return _corrected(judged, Verdict.FAIL, detector, total, ambient)


def _narrow_failure(judged: Judged, check: AmbientCheck) -> Separation | None:
    """No detector reads under the average, and no filter under a narrower one."""
    narrow = judged.measured.narrow
    if not narrow or not check.narrow:
        return None
    total, ambient = narrow.readings[Detector.AVERAGE], check.narrow[Detector.AVERAGE]
    error = AVERAGE_ERROR if total - ambient < 6 else 0.0
    level = total - superposition(total - ambient - abs(check.change), Detector.AVERAGE)
    if level - error <= judged.input_limit:
        return None
    if not _unmodulated(narrow.readings, check.narrow) and total - ambient < NEGLIGIBLE:
        return None
    return _corrected(judged, Verdict.FAIL, Detector.AVERAGE, total, ambient, narrow.bandwidth)


def _compliance(
    judged: Judged, check: AmbientCheck, ambient_band: AmbientBand
) -> Separation | None:
    """Bound the EUT's peak from above, in the bandwidth that the search used."""
    measured, narrow = judged.measured, judged.measured.narrow
    totals, ambients, bandwidth = measured.readings, check.readings, None
    highest = ambient_band.readings[Detector.PEAK]
    if measured.signal_type == "masked" and ambient_band.bandwidth != measured.bandwidth:
        # A narrow filter would lose short pulses, so the plan has to vouch that there are none.
        if not (narrow and check.narrow and judged.setup.job.test.ambient.narrowband):
            return None
        totals, ambients, bandwidth = narrow.readings, check.narrow, narrow.bandwidth
        highest = highest if ambient_band.carrier else ambients[Detector.PEAK]
    elif not ambient_band.carrier:
        return None
    total, ambient = totals[Detector.PEAK], ambients[Detector.PEAK]
    scatter = (
        (CARRIER_SCATTER if ambient_band.carrier else NOISE_SCATTER)
        + amplitude(abs(check.change))
        - 1
    )
    added, unseen = (
        np.maximum(amplitude(total) - amplitude(ambient), 0),
        scatter * amplitude(highest),
    )
    # The search went by margin, so what it found is the worst. What it can't see may be anywhere.
    unseen *= amplitude(max(judged.input_limit - _lowest(judged, ambient_band), 0.0))
    if decibels(added + unseen) > judged.input_limit:
        return None
    if added < unseen:
        under = judged.input_limit - float(decibels(added + unseen))
        return Separation(
            Verdict.PASS, f"any emission hidden by it is {under:.1f} dB or more under the limit"
        )
    if narrow and check.narrow and _unmodulated(narrow.readings, check.narrow):
        total, ambient = narrow.readings[Detector.AVERAGE], check.narrow[Detector.AVERAGE]
        exact = _corrected(judged, Verdict.PASS, Detector.AVERAGE, total, ambient, narrow.bandwidth)
        if exact.row and (exact.row.margin_db or 0.0) >= 0:
            return exact
    peaks = totals[Detector.PEAK], ambients[Detector.PEAK]
    return _corrected(judged, Verdict.PASS, Detector.PEAK, *peaks, bandwidth)


def _unmodulated(totals: Readings, ambients: Readings) -> bool:
    """Whether the EUT's share reads the same on peak and average (A.4.3.1)."""
    peak, average = (
        totals[each] - superposition(totals[each] - ambients[each], each)
        for each in (Detector.PEAK, Detector.AVERAGE)
    )
    return abs(peak - average) < 2 * UNMODULATED


def _corrected(
    judged: Judged,
    verdict: Verdict,
    detector: Detector,
    total: float,
    ambient: float,
    bandwidth: float | None = None,
) -> Separation:
    """A row that shows the raw reading, and the superposition correction as a term (A.5)."""
    ratio = total - ambient
    equation = "A.9" if detector is Detector.AVERAGE else "A.6"
    taken_off = []
    basis = f"{ratio:.1f} dB over the ambient on the {detector} detector"
    if bandwidth:
        basis += f" in {format_frequency(bandwidth)}"
    if ratio < NEGLIGIBLE:
        taken_off = [Term("ambient", f"superposition, {equation}", -superposition(ratio, detector))]
        basis += f", corrected by equation {equation}"
    row = judged.row(detector, verdict, reading=total, taken_off=taken_off)
    raw = row.level - sum(term.db for term in taken_off)
    note = (
        f"An ambient is at the same frequency: {basis}. Before correction: {raw:.1f} "
        f"{format_unit(row.unit)}."
    )
    row = replace(row, notes=(*row.notes, note), bandwidth_hz=bandwidth or row.bandwidth_hz)
    return Separation(verdict, basis, row)
