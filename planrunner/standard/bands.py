"""The receiver's frequency bands, and how fast they may be scanned (4, 6.5, annex B)."""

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


BANDS = (
    Band("A", Span(9e3, 150e3), 200.0, 0.160, 0.1 / 1e3, 20 / 1e3),
    Band("B", Span(150e3, 30e6), 9e3, 0.160, 0.1 / 1e6, 200 / 1e6),
    Band("C/D", Span(30e6, 1e9), 120e3, 0.100, 1e-3 / 1e6, 20 / 1e6),
    # Table B.1 stops at 1 GHz. Above it, equation 1 alone bounds the rate.
    Band("E", Span(1e9, 18e9), 1e6, 0.100, 0.0, 0.0),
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


def stepped_time(width: float, bandwidth: float, dwell: float) -> float:
    """The least time for a stepped scan, whose step is half the bandwidth (6.5.3, equation 3)."""
    return dwell * width / (0.5 * bandwidth)


def shortest_scan(span: Span, bandwidth: float, detector: Detector = Detector.PEAK) -> float:
    """The least time for a scan within one band: table B.1, and equation 1 for a narrow filter."""
    band = band_of(span)
    rate = band.quasi_peak_scan if detector is Detector.QUASI_PEAK else band.peak_scan
    return max(rate * span.width, swept_time(span.width, bandwidth))
