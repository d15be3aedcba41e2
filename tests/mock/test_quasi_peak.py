import math

import numpy as np
import pytest

from benchmarks.weighting import quasi_peak_weight
from planrunner_hal.mock.bands import BANDS
from planrunner_hal.mock.scene import Signal
from planrunner_hal.terms import Detector
from tests.mock.bench import giving, read, rig_of
from tests.mock.waveforms import metered, rectified

ISOLATED = 0.05
TUNINGS = {"A": (50e3, 200, 25), "B": (5e6, 9e3, 100), "C/D": (125e6, 120e3, 100)}

# CISPR 16-1-1: how much larger pulses must be to read as they do at the band's reference rate.
PULSE_RESPONSE = {
    "A": [(100, -4, 1), (60, -3, 1), (10, 4, 1), (5, 7.5, 1), (2, 13, 2), (1, 17, 2)],
    "B": [(1000, -4.5, 1), (20, 6.5, 1), (10, 10, 1.5), (2, 20.5, 2), (1, 22.5, 2)],
    "C/D": [(1000, -8, 1), (20, 9, 1), (10, 14, 1.5), (2, 26, 2), (1, 28.5, 2)],
}
ISOLATED_PULSE = {"A": 19, "B": 23.5, "C/D": 31.5}


def quasi_peak(band, rate):
    frequency, bandwidth, _ = TUNINGS[band]
    signal = Signal(kind="broadband", bandwidth=100 * bandwidth, rate=rate)
    rig = rig_of(giving(85, frequency, signal=signal))
    return read(rig, Detector.QUASI_PEAK, frequency=frequency, bandwidth=bandwidth, dwell=25)


@pytest.mark.parametrize("band", TUNINGS)
def test_pulse_response(band):
    reference = quasi_peak(band, TUNINGS[band][2])
    for rate, change, tolerance in [*PULSE_RESPONSE[band], (ISOLATED, ISOLATED_PULSE[band], 2)]:
        assert reference - quasi_peak(band, rate) == pytest.approx(change, abs=tolerance), rate


@pytest.mark.parametrize(
    ("band", "charge_time"), list(zip(BANDS, (45e-3, 1e-3, 1e-3), strict=False))
)
def test_the_diode_gives_the_standard_charge_time(band, charge_time):
    rate = 500 / charge_time
    charges = rectified(np.ones(40_000), rate, band.diode_time, band.discharge_time)
    assert np.argmax(charges > 0.632 * charges[-1]) / rate == pytest.approx(charge_time, rel=0.02)


@pytest.mark.parametrize("dwell", [0.05, 0.1, 0.3, 1])
def test_the_meter_takes_time_to_rise(dwell):
    charges = rectified(np.ones(50_000), 50e3, 1e-3 / 4.07, 0.55)
    risen = {
        Detector.QUASI_PEAK: metered(charges[: round(dwell * 50e3)], 50e3, 0.1) / charges[-1],
        Detector.CISPR_AVERAGE: 1 - (1 + dwell / 0.1) * math.exp(-dwell / 0.1),
    }
    for detector, share in risen.items():
        reading = read(rig_of(giving(80)), detector, dwell=dwell)
        assert reading == pytest.approx(80 + 20 * math.log10(share), abs=0.05)


@pytest.mark.parametrize(("period", "duration"), [(0.01, 2e-5), (1e-3, 2e-5), (0.1, 2e-3)])
def test_the_benchmarks_weigh_brief_pulses_as_the_mock_reads_them(period, duration):
    signal = Signal(kind="pulsed", period=period, duration=duration)
    reading = read(rig_of(giving(80, signal=signal)), Detector.QUASI_PEAK, dwell=5)
    assert reading == pytest.approx(80 + quasi_peak_weight(signal, 0.0), abs=0.15)


def test_cispr_average_of_a_burst_as_long_as_the_meter_constant():
    # CISPR 16-1-1 asks for 0.353 of the carrier's reading, every 1.6 s.
    rig = rig_of(giving(80, signal=Signal(kind="intermittent", period=1.6, duration=0.1)))
    assert read(rig, Detector.CISPR_AVERAGE, dwell=5) == pytest.approx(80 - 9.0, abs=0.1)
