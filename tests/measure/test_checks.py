"""Quick checks of a signal, on a receiver whose readings are worked out here."""

import math
from types import SimpleNamespace

import pytest

from planrunner.measure.signals.checks import duty_of
from planrunner_hal.terms import Detector, Span

LINE = 100e6


def station(on_the_line, beside, detectors=frozenset(Detector)):
    """Each is a peak and a mean, as amplitudes."""

    def read(frequency, _dwell, asked, _bandwidth):
        levels = on_the_line if frequency == LINE else beside
        return {each: 20 * math.log10(level) for each, level in zip(asked, levels, strict=True)}

    return SimpleNamespace(
        receiver=SimpleNamespace(read=read, abilities=SimpleNamespace(detectors=detectors)),
        setup=SimpleNamespace(around=lambda span, _: Span(span.start - 1e6, span.stop + 1e6)),
    )


@pytest.mark.parametrize("duty", [0.05, 0.2, 0.9])
@pytest.mark.parametrize(("level", "error"), [(1000, 0.005), (20, 0.06)])
def test_the_duty_of_pulses_whose_gaps_are_filled_with_noise(duty, level, error):
    pulses = (level + 2.5, duty * level + (1 - duty) * 1.0)
    assert duty_of(station(pulses, beside=(3.0, 1.0)), LINE, 0.3) == pytest.approx(duty, abs=error)


def test_impulses_that_are_as_high_beside_it_have_no_duty():
    assert duty_of(station((40.0, 1.2), beside=(30.0, 1.1)), LINE, 0.3) is None


def test_a_receiver_with_no_average_detector_gives_no_duty():
    assert duty_of(station((100.0, 10.0), (3.0, 1.0), {Detector.PEAK}), LINE, 0.3) is None
