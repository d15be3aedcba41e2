"""Limits as the receiver sees them, and the terms that lead from a reading to a limit's unit."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.bench import Uncertainty
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure.records import Measurement, Readings
from planrunner.measure.setup.model import Vantage
from planrunner.results.levels import Floats, chain_correction, chain_terms, line_levels
from planrunner.results.model import Term
from planrunner.standard import uncertainty
from planrunner.standard.microwave import field_over_erp
from planrunner_hal.terms import Detector, Polarisation, Span

FREE_SPACE_IMPEDANCE = 51.5  # dBΩ (7.5.2)


def lines_at(vantage: Vantage, frequency: float) -> list[tuple[Limit, LimitLine]]:
    limits = vantage.job.test.limits
    return [(limit, line) for limit in limits for line in limit.lines if line.segment_at(frequency)]


def transitions(vantage: Vantage) -> list[float]:
    """The frequencies inside a vantage's span at which a limit changes."""
    spans = (segment.span for line in vantage.job.test.limit_lines for segment in line.segments)
    edges = {edge for span in spans for edge in (span.start, span.stop)}
    return sorted(edge for edge in edges if vantage.span.start < edge < vantage.span.stop)


def correction(vantage: Vantage, frequencies: Floats, polarisation: Polarisation) -> Floats:
    """What turns readings into levels at the test's own distance, in the path's unit."""
    total = chain_correction(vantage.path, frequencies, polarisation)
    return sum((each.db(frequencies) for each in vantage.corrections), total)


def limit_in_path_unit(vantage: Vantage, line: LimitLine, frequencies: Floats) -> Floats:
    return line_levels(line, frequencies) - sum(term.db for term in _to_line(vantage, line))


def strictest(vantage: Vantage, frequencies: Floats, detector: Detector | None = None) -> Floats:
    """The lowest of the limits, or of those for one detector, in the path's unit."""
    lowest = np.full(len(frequencies), np.inf)
    for line in vantage.job.test.limit_lines:
        if detector in (None, line.detector):
            lowest = np.minimum(lowest, limit_in_path_unit(vantage, line, frequencies))
    return lowest


def ceiling(
    vantage: Vantage,
    frequencies: Floats,
    polarisation: Polarisation,
    detector: Detector | None = None,
) -> Floats:
    """The highest reading, in dBµV, that passes."""
    limit = strictest(vantage, frequencies, detector)
    return limit - correction(vantage, frequencies, polarisation)


def ceiling_over(
    vantage: Vantage, span: Span, polarisation: Polarisation, detector: Detector | None = None
) -> float:
    """The highest reading that passes all over a span."""
    inside = [edge for edge in transitions(vantage) if edge in span]
    frequencies = np.array([span.start, *inside, span.stop])
    return float(ceiling(vantage, frequencies, polarisation, detector).min())


def ceiling_at(
    vantage: Vantage, frequency: float, polarisation: Polarisation, detector: Detector | None = None
) -> float:
    return ceiling_over(vantage, Span(frequency, frequency), polarisation, detector)


def excesses(
    vantage: Vantage,
    readings: Readings,
    frequency: float,
    polarisation: Polarisation,
    span: Span | None = None,
) -> Iterator[float]:
    """How far readings are over each line at a frequency, or over its lowest within a span."""
    span = span or Span(frequency, frequency)
    for _, line in lines_at(vantage, frequency):
        reading = readings.get(line.detector, readings[Detector.PEAK])
        yield reading - ceiling_over(vantage, span, polarisation, line.detector)


def excess(vantage: Vantage, measured: Measurement) -> float:
    """The most by which a measurement exceeds any line; negative if it passes them all."""
    return max(excesses(vantage, measured.readings, measured.frequency, measured.pose.polarisation))


def terms(
    vantage: Vantage, frequency: float, polarisation: Polarisation, line: LimitLine | None
) -> list[Term]:
    """Every summand between a reading and the level that is compared with a limit line."""
    found = chain_terms(vantage.path, frequency, polarisation)
    for each in vantage.corrections:
        found.append(Term(each.kind, each.name, float(each.db(np.array([frequency]))[0])))
    if line is None:
        return found
    segment = line.segment_at(frequency)
    if segment and segment.conversion:
        found.append(Term("distance", f"conversion to {segment.distance:g} m", segment.conversion))
    return found + _to_line(vantage, line)


def budget_of(vantage: Vantage) -> Uncertainty:
    return vantage.path.uncertainty or vantage.job.bench.uncertainty or Uncertainty()


def u_lab(vantage: Vantage) -> float | None:
    """The expanded uncertainty of the bench's budget, if it has one."""
    budget = budget_of(vantage).budget
    each = (uncertainty.standard_uncertainty(t.value, t.distribution, t.k) for t in budget)
    return uncertainty.COVERAGE_FACTOR * uncertainty.combined(each) if budget else None


def u_cispr(vantage: Vantage) -> float | None:
    general = vantage.job.bench.uncertainty or Uncertainty()
    stated = (vantage.job.test.u_cispr, budget_of(vantage).u_cispr, general.u_cispr)
    return next((value for value in stated if value is not None), None)


def _to_line(vantage: Vantage, line: LimitLine) -> list[Term]:
    """The change of unit, and the decision rule's penalty."""
    found = []
    if line.unit != vantage.path.unit:
        found.append(Term("unit", f"{vantage.path.unit} to {line.unit}", _unit_db(vantage, line)))
    lab, cispr = u_lab(vantage), u_cispr(vantage)
    if lab is not None and cispr is not None and (extra := uncertainty.penalty(lab, cispr)):
        found.append(Term("uncertainty", "U_lab − U_cispr", extra))
    return found


def _unit_db(vantage: Vantage, line: LimitLine) -> float:
    to_field = {
        "dBuV/m": 0.0,
        "dBuA/m": FREE_SPACE_IMPEDANCE,
        "dBpW": field_over_erp(vantage.arrangement.distance),
    }
    return to_field[vantage.path.unit] - to_field[line.unit]
