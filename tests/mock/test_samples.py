import numpy as np
import pytest

from planrunner_hal.mock.scene import Ambient, Signal
from planrunner_hal.protocols import Tuning
from tests.mock.bench import chain, giving, part, rig_of

NOISE = 3.77  # dBµV RMS in 1 MHz: −174 + 107 + 12 + 10·lg(752.7 kHz)


def samples(rig):
    tuning = Tuning(frequency=2.45e9, bandwidth=1e6, dwell=1.0)
    return rig.receiver.sample(tuning, 200_003).levels


def assert_rayleigh(levels, rms):
    for over in (-10, 0, 5, 8):
        assert np.mean(levels > rms + over) == pytest.approx(np.exp(-(10 ** (over / 10))), rel=0.15)


def test_receiver_noise_is_rayleigh():
    assert_rayleigh(samples(rig_of()), NOISE)


def test_broadband_noise_is_rayleigh():
    emitter = giving(70, 2.45e9, signal=Signal(kind="broadband", bandwidth=100e6))
    assert_rayleigh(samples(rig_of(emitter, path=chain(part("antenna", 25)))), 35)


def test_a_wide_ambient_is_rayleigh():
    ambient = Ambient(frequency=2.45e9, level=70, bandwidth=20e6)
    assert_rayleigh(samples(rig_of(ambient=(ambient,))), 60)


@pytest.mark.parametrize("duty", [0.01, 0.25])
def test_pulses_exceed_a_level_for_their_duty(duty):
    signal = Signal(kind="pulsed", period=0.01, duration=0.01 * duty)
    levels = samples(rig_of(giving(70, 2.45e9, signal=signal)))
    assert np.mean(levels > 69.9) == pytest.approx(duty, rel=0.02)
    assert levels.max() < 70.1


def test_an_emission_beats_with_an_ambient():
    ambient = Ambient(frequency=2.45e9, level=70 - 6.02)
    levels = samples(rig_of(giving(70, 2.45e9), ambient=(ambient,)))
    assert (levels.min(), levels.max()) == pytest.approx((70 - 6.02, 70 + 3.52), abs=0.05)
