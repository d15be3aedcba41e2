"""IF filters that aren't Gaussian, and steps in the noise floor."""

import numpy as np
import pytest

from planrunner_hal.mock.filters import FILTERS
from planrunner_hal.mock.maths import ARRAYS, FLOATS
from planrunner_hal.mock.scene import Ambient, NoiseStep, ReceiverTraits, Signal
from planrunner_hal.terms import Detector
from tests.mock.bench import FREQUENCY, giving, read, rig_of, sweep

RMS = Detector.RMS


def through(shape, *emitters, **scene):
    return rig_of(*emitters, receiver=ReceiverTraits(filter=shape), **scene)


@pytest.mark.parametrize(
    ("shape", "offset", "down"),
    [
        *((shape, 0, 0) for shape in FILTERS),
        *((shape, -60e3, 6.02) for shape in FILTERS),
        ("flat-top", 40e3, 0.02),  # 10·lg(1 + 3/657)
        ("flat-top", 120e3, 52.94),  # 10·lg(196609)
        ("synchronous", 120e3, 16.97),  # 40·lg 2.657
        ("synchronous", 600e3, 65.10),  # 40·lg 42.42
    ],
)
def test_a_carrier_off_tune(shape, offset, down):
    rig, tuned = through(shape, giving(90)), FREQUENCY + offset
    assert read(rig, RMS, frequency=tuned) == pytest.approx(90 - down, abs=0.05)
    trace = sweep(rig, tuned - 1e3, tuned + 1e3, step=1e3, dwell=1.0, detector=RMS)
    assert trace.levels[1] == pytest.approx(90 - down, abs=0.05)


@pytest.mark.parametrize(
    ("shape", "factor"), [("gaussian", 4.5), ("flat-top", 2.4), ("synchronous", 12.7)]
)
def test_shape_factor_reach_and_noise_bandwidth_agree_with_the_skirt(shape, factor):
    offsets = np.arange(0.0005, 60, 0.001)
    down = -FILTERS[shape].skirt(offsets, ARRAYS)
    assert (down < 60).sum() / (down < 3.01).sum() == pytest.approx(factor, abs=0.06)
    assert -FILTERS[shape].skirt(FILTERS[shape].reach, FLOATS) == pytest.approx(150, abs=1.5)
    area = 2 * 0.001 * (10 ** (-down / 10)).sum()
    # −67 dBµV in 1 Hz, a noise figure of 12 dB, and 50.79 dB for 120 kHz
    assert read(through(shape), RMS) == pytest.approx(-4.21 + 10 * np.log10(area), abs=0.05)


def test_a_hump_keeps_its_own_shape_and_an_ambient_takes_the_filters():
    hump = giving(70, signal=Signal(kind="broadband", bandwidth=20e6))
    rig = through("flat-top", hump)
    assert read(rig, RMS, frequency=FREQUENCY + 5e6) == pytest.approx(60 - 6.02 / 4, abs=0.05)
    rig = through("synchronous", ambient=(Ambient(frequency=FREQUENCY, level=80, bandwidth=1e6),))
    assert read(rig, frequency=FREQUENCY + 620e3) == pytest.approx(80 - 16.97, abs=0.05)


def test_a_flat_top_passes_the_sidebands_of_am_whole():
    am = giving(90, signal=Signal(kind="am", rate=30e3, depth=100))
    assert read(through("flat-top", am)) == pytest.approx(90, abs=0.02)
    assert read(through("gaussian", am)) == pytest.approx(89.28, abs=0.02)  # (1 + 0.841)/2


def test_noise_steps_add_up_and_leave_signals_alone():
    steps = (NoiseStep(from_=800e6, change=-2), NoiseStep(from_=500e6, change=6))
    rig = rig_of(giving(80, 650e6), receiver=ReceiverTraits(noise_steps=steps))
    expected = -5.44 + np.array([0, 6, 6, 6, 4, 4])  # −67 + 12 + 10·lg(0.753·120 kHz)
    trace = sweep(rig, 400e6, 900e6, step=100e6, dwell=1.0, detector=RMS)
    assert trace.levels == pytest.approx(expected, abs=0.06)
    levels = [read(rig, RMS, frequency=each) for each in (499.9e6, 500e6, 650e6)]
    assert levels == pytest.approx([-5.44, 0.56, 80], abs=0.06)
