"""An imported trace: as it is stored, and as a chain corrects it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planrunner.documents.bench import SignalPath
from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence, Record, TraceFile
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.limits import FREE_SPACE_IMPEDANCE
from planrunner.results.levels import Floats, chain_correction
from planrunner.standard.bands import band_of
from planrunner_hal.terms import Detector, Polarisation, Span

RAW = "dBuV"  # the unit of a trace that a chain has yet to correct


class ImportedTrace(Record, frozen=True, kw_only=True, tag="imported-trace"):
    name: str
    data: TraceFile  # frequencies, and levels in `unit`
    unit: str
    path: str | None  # None if the levels came corrected
    detector: Detector | None
    bandwidths: tuple[float, ...]
    polarisation: Polarisation | None
    is_list: bool = False  # each point is a signal of its own, as in a receiver's final results

    @property
    def side(self) -> Polarisation:
        # A trace with no polarisation is let in only where the chain is the same for both.
        return self.polarisation or Polarisation.HORIZONTAL


@dataclass(frozen=True)
class Corrected:
    """The points of a trace that lie in the test's range and that its chain covers."""

    trace: ImportedTrace
    path: SignalPath | None
    frequencies: Floats
    readings: Floats
    levels: Floats

    @property
    def unit(self) -> str:
        return self.path.unit if self.path else self.trace.unit

    @cached_property
    def floor(self) -> float:
        """The reading that most of the trace stands above: at best, the receiver's noise."""
        return float(np.percentile(self.readings, 10))

    @property
    def span(self) -> Span:
        return Span(float(self.frequencies[0]), float(self.frequencies[-1]))


def correct(job: Job[Test], trace: ImportedTrace, evidence: Evidence) -> Corrected | None:
    arrays = evidence.load(trace.data)
    frequencies, readings = arrays["frequencies"], arrays["levels"]
    path = next((path for path in job.bench.paths if path.id == trace.path), None)
    span = job.test.range.overlap(path.range) if path else job.test.range
    if span is None or (trace.path and not path):  # re-evaluated, with another bench
        return None
    levels = readings + (chain_correction(path, frequencies, trace.side) if path else 0.0)
    kept = (span.start <= frequencies) & (frequencies <= span.stop) & np.isfinite(levels)
    if not kept.any():
        return None
    return Corrected(trace, path, frequencies[kept], readings[kept], levels[kept])


def unit_change(test: Test, unit: str, wanted: str) -> float | None:
    """The decibels from one unit to another, or None if the test's method allows no such change."""
    if unit == wanted:
        return 0.0
    if {unit, wanted} == {"dBuA/m", "dBuV/m"} <= set(test.LIMIT_UNITS):
        return FREE_SPACE_IMPEDANCE if unit == "dBuA/m" else -FREE_SPACE_IMPEDANCE
    return None


def bandwidth_for(test: Test, span: Span) -> float:
    return test.receiver.bandwidth or band_of(span).bandwidth
