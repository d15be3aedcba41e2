import pytest

from planrunner.standard import bands
from planrunner_hal.terms import Detector, Span

A, B, CD = Span(9e3, 150e3), Span(150e3, 30e6), Span(30e6, 1e9)


@pytest.mark.parametrize(
    ("span", "bandwidth", "peak", "quasi_peak"),
    [(A, 200, 14.1, 2820), (B, 9e3, 2.985, 5970), (CD, 120e3, 0.97, 19400)],
)
def test_table_1(span, bandwidth, peak, quasi_peak):
    assert bands.band_of(span).bandwidth == bandwidth
    assert bands.shortest_scan(span, bandwidth) == pytest.approx(peak)
    assert bands.shortest_scan(span, bandwidth, Detector.QUASI_PEAK) == pytest.approx(quasi_peak)


def test_a_narrow_filter_slows_the_scan_by_equation_1():
    # 3 × 970 MHz / (9 kHz)²
    assert bands.shortest_scan(CD, 9e3) == pytest.approx(35.93, abs=0.01)


def test_a_narrow_video_filter_slows_it_by_equation_2():
    assert bands.swept_time(1e6, 120e3, video_bandwidth=1e3, k=3) == pytest.approx(0.025)


@pytest.mark.parametrize(
    ("span", "bandwidth", "rate"), [(A, 200, 17.4e3), (B, 9e3, 0.9e6), (CD, 120e3, 12e6)]
)
def test_table_d1(span, bandwidth, rate):
    average = bands.shortest_scan(span, bandwidth, Detector.AVERAGE)
    assert average == pytest.approx(max(span.width / rate, 3 * span.width / bandwidth**2))


@pytest.mark.parametrize(("bandwidth", "rate"), [(9e3, 0.9e6), (120e3, 12e6)])
def test_equation_d1_gives_the_rates_of_bands_b_to_d(bandwidth, rate):
    assert bands.swept_time(rate, bandwidth, video_bandwidth=100, k=1) == pytest.approx(1)
