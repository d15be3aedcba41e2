"""What the methods with a loop share. A loop has no mast, and so no polarisation."""

from planrunner.documents.bench import SignalPath
from planrunner.documents.plan import Test
from planrunner.measure.job import Job
from planrunner.measure.vantage import Row, paths_measuring
from planrunner_hal.terms import Polarisation, Span


def loop_paths(job: Job[Test]) -> list[SignalPath]:
    """Many loops are calibrated in dB/m, but so is a rod. One in dBS/m is surely a loop."""
    return paths_measuring(job, ["dBuA/m"]) + paths_measuring(job, ["dBuV/m"])


def loop_rows(span: Span) -> tuple[Row, ...]:
    """The polarisation only picks a table, and a loop's chain has the same for both."""
    return (Row(Polarisation.HORIZONTAL, None, span),)
