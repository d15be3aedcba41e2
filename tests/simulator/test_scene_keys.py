"""A served receiver shows what a scene says of the receiver, the ambients and a pattern."""

import pytest

from planrunner_hal.mock.scene import Ambient, NoiseStep, ReceiverTraits, Scene
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.terms import Detector, Polarisation
from tests.mock.bench import FREQUENCY
from tests.mock.test_pattern import emitter
from tests.simulator.served import served


def test_the_simulator_honours_them(tmp_path):
    steps = (NoiseStep(from_=500e6, change=6),)
    crossed = Ambient(frequency=FREQUENCY + 5e6, level=70, polarisation=Polarisation.VERTICAL)
    scene = Scene(
        emitters=(emitter(70),),
        ambient=(crossed,),
        receiver=ReceiverTraits(filter="synchronous", noise_steps=steps),
    )
    with served(tmp_path, scene) as simulator, simulator.drivers() as rig:

        def level(frequency):
            tuning = Tuning(
                frequency=frequency,
                bandwidth=120e3,
                dwell=1.0,
                detectors=(Detector.AVERAGE,),
                front_end=FrontEnd(attenuation=10.0),
            )
            return rig.receiver.read(tuning).levels[Detector.AVERAGE]

        on_tune = level(FREQUENCY)
        assert on_tune - level(FREQUENCY + 120e3) == pytest.approx(16.97, abs=0.1)
        # The pattern is at −1 dB. The antenna factor changes a little in 5 MHz.
        assert on_tune - level(crossed.frequency) == pytest.approx(69 - 50, abs=0.5)
        assert level(500.1e6) - level(499.9e6) == pytest.approx(6, abs=0.1)
