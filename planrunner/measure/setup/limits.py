"""Limits as the receiver sees them, and the terms that lead from a reading to a limit's unit."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.bench import Uncertainty
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure.records import Measurement, Peak, Readings
from planrunner.measure.setup.model import Setup
from planrunner.results.levels import Floats, chain_correction, chain_terms, line_levels
from planrunner.results.model import Term
from planrunner.standard import uncertainty
from planrunner.standard.detectors import AVERAGES
from planrunner.standard.microwave import field_over_erp
from planrunner.units import DIPOLE_GAIN
from planrunner_hal.terms import Detector, Polarisation, Span

FREE_SPACE_IMPEDANCE = 51.5  # dBΩ (7.5.2)
_NOISE_ON_A_CARRIER = 6.0  # dB: noise whose peaks are no higher than the carrier doubles it at most


def lines_at(setup: Setup, frequency: float) -> list[tuple[Limit, LimitLine]]:
    limits = setup.job.test.limits
    return [(limit, line) for limit in limits for line in limit.lines if line.segment_at(frequency)]


def final_detectors(setup: Setup, frequency: float) -> tuple[Detector, ...]:
    """The plan's detectors, or else those of the limits."""
    of_limits = (line.detector for _, line in lines_at(setup, frequency))
    return with_averages(setup, setup.job.test.final.detectors or tuple(of_limits))


def with_averages(setup: Setup, detectors: tuple[Detector, ...]) -> tuple[Detector, ...]:
    """An average is read with both of its detectors, as far as the receiver has them."""
    averages = sorted(AVERAGES & setup.job.abilities.receiver.detectors, reverse=True)
    read = (each for one in detectors for each in (averages if one in AVERAGES else [one]))
    return tuple(dict.fromkeys(read))


def own_reading(measured: Measurement, line: LimitLine) -> tuple[Detector, float] | None:
    """The reading that a line is stated for, if it was taken. A plain mean hides bursts (D.3)."""
    readings = measured.readings
    if line.detector not in AVERAGES:
        return (line.detector, readings[line.detector]) if line.detector in readings else None
    if line.averaging == "cispr" and Detector.CISPR_AVERAGE in readings:
        return Detector.CISPR_AVERAGE, readings[Detector.CISPR_AVERAGE]
    if line.averaging != "cispr" and measured.worst_average is not None:
        return Detector.AVERAGE, measured.worst_average
    # All averages of a bare carrier are the same.
    steady = measured.signal_type == "steady" and not measured.flag
    for each in sorted(AVERAGES & readings.keys()) if steady else ():
        if readings[Detector.PEAK] - readings[each] <= _NOISE_ON_A_CARRIER:
            return each, readings[each]
    return None


def reading_for(measured: Measurement, line: LimitLine) -> float:
    """A line's own reading, or else the peak, which no other detector exceeds."""
    own = own_reading(measured, line)
    return own[1] if own else measured.readings[Detector.PEAK]


def transitions(setup: Setup) -> list[float]:
    """The frequencies inside a set-up's span at which a limit changes."""
    spans = (segment.span for line in setup.job.test.limit_lines for segment in line.segments)
    edges = {edge for span in spans for edge in (span.start, span.stop)}
    return sorted(edge for edge in edges if setup.span.start < edge < setup.span.stop)


def correction(setup: Setup, frequencies: Floats, polarisation: Polarisation) -> Floats:
    """What turns readings into levels at the test's own distance, in the path's unit."""
    total = chain_correction(setup.path, frequencies, polarisation)
    return sum((each.db(frequencies) for each in setup.corrections), total)


def limit_in_path_unit(setup: Setup, line: LimitLine, frequencies: Floats) -> Floats:
    return line_levels(line, frequencies) - sum(term.db for term in _to_line(setup, line))


def strictest(setup: Setup, frequencies: Floats, detector: Detector | None = None) -> Floats:
    """The lowest of the limits, or of those for one detector, in the path's unit."""
    lowest = np.full(len(frequencies), np.inf)
    for line in setup.job.test.limit_lines:
        if detector in (None, line.detector) or {detector, line.detector} <= AVERAGES:
            lowest = np.minimum(lowest, limit_in_path_unit(setup, line, frequencies))
    return lowest


def input_limit(
    setup: Setup,
    frequencies: Floats,
    polarisation: Polarisation,
    detector: Detector | None = None,
) -> Floats:
    """The highest reading, in dBµV, that passes."""
    limit = strictest(setup, frequencies, detector)
    return limit - correction(setup, frequencies, polarisation)


def input_limit_over(
    setup: Setup, span: Span, polarisation: Polarisation, detector: Detector | None = None
) -> float:
    """The highest reading that passes all over a span."""
    inside = [edge for edge in transitions(setup) if edge in span]
    frequencies = np.array([span.start, *inside, span.stop])
    return float(input_limit(setup, frequencies, polarisation, detector).min())


def input_limit_at(
    setup: Setup, frequency: float, polarisation: Polarisation, detector: Detector | None = None
) -> float:
    return input_limit_over(setup, Span(frequency, frequency), polarisation, detector)


def excesses(
    setup: Setup,
    readings: Readings,
    frequency: float,
    polarisation: Polarisation,
    span: Span | None = None,
) -> Iterator[float]:
    """How far readings are over each line at a frequency, or over its lowest within a span."""
    span = span or Span(frequency, frequency)
    for _, line in lines_at(setup, frequency):
        own = AVERAGES if line.detector in AVERAGES else {line.detector}
        reading = max((readings[d] for d in own & readings.keys()), default=readings[Detector.PEAK])
        yield reading - input_limit_over(setup, span, polarisation, line.detector)


def excess(setup: Setup, measured: Measurement) -> float:
    """The most by which a measurement exceeds any line; negative if it passes them all."""
    return max(excess_of_each_limit(setup, measured))


def fails_every_limit(setup: Setup, measured: Measurement, by: float = 0.0) -> bool:
    """Each limit gets its own verdict, so only this makes further work needless."""
    return min(excess_of_each_limit(setup, measured)) > by


def excess_of_each_limit(setup: Setup, measured: Measurement) -> Iterator[float]:
    here = np.array([measured.frequency])
    added = correction(setup, here, measured.position.polarisation)

    def over(line: LimitLine) -> float:
        level = reading_for(measured, line) + added
        return float((level - limit_in_path_unit(setup, line, here))[0])

    for limit in setup.job.test.limits:
        lines = (line for line in limit.lines if line.segment_at(measured.frequency))
        yield max(map(over, lines), default=-np.inf)


def terms(
    setup: Setup, frequency: float, polarisation: Polarisation, line: LimitLine | None
) -> list[Term]:
    """Every summand between a reading and the level that is compared with a limit line."""
    found = chain_terms(setup.path, frequency, polarisation)
    for each in setup.corrections:
        found.append(Term(each.kind, each.name, float(each.db(np.array([frequency]))[0])))
    if line is None:
        return found
    segment = line.segment_at(frequency)
    if segment and segment.conversion:
        found.append(Term("distance", f"conversion to {segment.distance:g} m", segment.conversion))
    return found + _to_line(setup, line)


def to_first_limit(setup: Setup, frequencies: Floats) -> Floats:
    """What the finals' terms add, beyond the chain and the geometry, for the first limit."""
    added = np.zeros(len(frequencies))
    for limit in setup.job.test.limits[:1]:
        for line in limit.lines:
            for segment in line.segments:
                if span := segment.span.overlap(setup.span):
                    middle, polarisation = (span.start + span.stop) / 2, setup.polarisations[0]
                    whole, plain = (terms(setup, middle, polarisation, e) for e in (line, None))
                    inside = (span.start <= frequencies) & (frequencies <= span.stop)
                    added[inside] = sum(term.db for term in whole[len(plain) :])
    return added


def as_plotted(setup: Setup, frequencies: Floats, polarisation: Polarisation) -> Floats:
    """What turns readings into levels in the unit, and at the distance, of the first limit."""
    return correction(setup, frequencies, polarisation) + to_first_limit(setup, frequencies)


def limit_as_plotted(setup: Setup, frequencies: Floats, detector: Detector | None = None) -> Floats:
    return strictest(setup, frequencies, detector) + to_first_limit(setup, frequencies)


def plotted_unit(setup: Setup) -> str:
    lines = setup.job.test.limit_lines
    return lines[0].unit if lines else setup.path.unit


def level_and_limit(setup: Setup, peak: Peak) -> tuple[float, float | None]:
    """A peak of the prescan and the strictest limit on it, as a spectrum shows them."""
    here = np.array([setup.span.clamp(peak.frequency)])
    limit = float(limit_as_plotted(setup, here)[0])
    level = peak.reading + float(as_plotted(setup, here, peak.position.polarisation)[0])
    return level, limit if np.isfinite(limit) else None


def budget_of(setup: Setup) -> Uncertainty:
    return setup.path.uncertainty or setup.job.bench.uncertainty or Uncertainty()


def u_lab(setup: Setup) -> float | None:
    """The expanded uncertainty of the bench's budget, if it has one."""
    budget = budget_of(setup).budget
    each = (uncertainty.standard_uncertainty(t.value, t.distribution, t.k) for t in budget)
    return uncertainty.COVERAGE_FACTOR * uncertainty.combined(each) if budget else None


def u_cispr(setup: Setup) -> float | None:
    general = setup.job.bench.uncertainty or Uncertainty()
    stated = (setup.job.test.u_cispr, budget_of(setup).u_cispr, general.u_cispr)
    return next((value for value in stated if value is not None), None)


def _to_line(setup: Setup, line: LimitLine) -> list[Term]:
    """The change of unit, and the decision rule's penalty."""
    found = []
    if line.unit != setup.path.unit:
        found.append(Term("unit", f"{setup.path.unit} to {line.unit}", _unit_db(setup, line)))
    if line.eirp:
        found.append(Term("isotropic", "ERP to EIRP", DIPOLE_GAIN))
    lab, cispr = u_lab(setup), u_cispr(setup)
    if lab is not None and cispr is not None and (extra := uncertainty.penalty(lab, cispr)):
        found.append(Term("uncertainty", "U_lab − U_cispr", extra))
    return found


def _unit_db(setup: Setup, line: LimitLine) -> float:
    to_field = {
        "dBuV/m": 0.0,
        "dBuA/m": FREE_SPACE_IMPEDANCE,
        "dBpW": field_over_erp(setup.arrangement.distance),
    }
    return to_field[setup.path.unit] - to_field[line.unit]


def ranked_by_margin(
    setup: Setup, reading: float, frequency: float, span: Span, polarisation: Polarisation
) -> float:
    """A reading, less as much as its limit is more lenient than the strictest over a span."""
    own = input_limit_at(setup, frequency, polarisation)
    return reading - own + input_limit_over(setup, span, polarisation)


def seen_excess(setup: Setup, peak: Peak) -> float:
    """The most by which a peak can exceed the limit, if every sweep met it. In dB."""
    # Its frequency is known to a fraction of the bandwidth, so it may belong to a lower limit.
    span = setup.around(peak.span, 0.125)
    return max(worst - input_limit_over(setup, span, each) for each, worst in peak.worst.items())
