"""The receiver's frequency bands, and how fast they may be scanned (4, 6.5, annexes B, D)."""

from dataclasses import dataclass

from planrunner_hal.terms import Detector, Span


@dataclass(frozen=True)
class Band:
    name: str
    span: Span
    bandwidth: float
    meter_time: float  # the time constant of the indicating meter
    peak_scan: float  # the fastest scans of table B.1, in seconds per hertz
    quasi_peak_scan: float
    average_scan: float  # of table D.1, with a 100 Hz video filter


BANDS = (
    Band("A", Span(9e3, 150e3), 200.0, 0.160, 0.1 / 1e3, 20 / 1e3, 1 / 17.4e3),
    Band("B", Span(150e3, 30e6), 9e3, 0.160, 0.1 / 1e6, 200 / 1e6, 1 / 0.9e6),
    Band("C/D", Span(30e6, 1e9), 120e3, 0.100, 1e-3 / 1e6, 20 / 1e6, 1 / 12e6),
    # The tables stop at 1 GHz. Above it, equations 1 and D.1 bound the rates.
    Band("E", Span(1e9, 18e9), 1e6, 0.100, 0.0, 0.0, 1 / 100e6),
)
GAUSSIAN_FILTER = 3.0  # k of equations 1 and 2, at the slow end of its range


def band_of(span: Span) -> Band:
    """The band that holds the middle of a span."""
    return next(band for band in BANDS if (span.start + span.stop) / 2 in band.span)


def swept_time(
    width: float, bandwidth: float, video_bandwidth: float | None = None, k: float = GAUSSIAN_FILTER
) -> float:
    """The least time for an analyser's sweep (6.5.2, equations 1 and 2)."""
    return k * width / (bandwidth * min(bandwidth, video_bandwidth or bandwidth))


def shortest_scan(span: Span, bandwidth: float, detector: Detector = Detector.PEAK) -> float:
    """The least time for a scan within one band, by the tables and equation 1."""
    band = band_of(span)
    rates = {Detector.PEAK: band.peak_scan, Detector.QUASI_PEAK: band.quasi_peak_scan}
    rate = rates.get(detector, band.average_scan)
    return max(rate * span.width, swept_time(span.width, bandwidth))
