import math
from dataclasses import replace

import numpy as np
import pytest

from planrunner_hal.abilities import ReceiverAbilities, RigAbilities
from planrunner_hal.mock.chain import Part, Table
from planrunner_hal.mock.scene import Ambient, Signal
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.terms import Detector, Polarisation
from tests.mock.bench import FREQUENCY, chain, giving, part, read, rig_of, sweep

PEAK, QUASI_PEAK, AVERAGE, CISPR_AVERAGE, RMS = Detector
THERMAL = -17.44  # dBµV in a 120 kHz Gaussian filter: −174 + 107 + 10·lg(90.3 kHz)
EXAMPLE = chain(
    part("antenna", 15.6), part("cable", 1.5), part("attenuator", 6), part("preamplifier", 30)
)


def pad(rig, decibels):
    rig.operator.arrange(replace(rig.chamber.arrangement, pad=decibels), "")


def overloaded(rig, **front_end):
    tuning = Tuning(frequency=300e6, bandwidth=120e3, dwell=0.01, front_end=FrontEnd(**front_end))
    return rig.receiver.read(tuning).overloaded


def test_a_chain_worked_by_hand():
    rig = rig_of(giving(60), path=EXAMPLE)
    assert read(rig, RMS) == pytest.approx(66.9, abs=0.01)  # 60 − 15.6 − 1.5 − 6 + 30
    assert read(rig, RMS, attenuation=20, preamplifier=True) == pytest.approx(66.9, abs=0.01)
    pad(rig, 10)
    assert read(rig, RMS) == pytest.approx(56.9, abs=0.01)


def test_tables_follow_frequency_and_polarisation():
    tables = {
        Polarisation.HORIZONTAL: Table((100e6, 200e6), (10, 14)),
        Polarisation.VERTICAL: Table((12.5e6, 1250e6), (0, 30), logarithmic=True),
    }
    for polarisation, factor in zip(Polarisation, (11, 15), strict=True):
        rig = rig_of(giving(70, polarisation=polarisation), path=chain(Part("antenna", tables)))
        rig.mast.polarise(polarisation)
        assert read(rig, RMS) == pytest.approx(70 - factor, abs=0.01)
        assert sweep(rig, 125e6, 126e6).levels[0] == pytest.approx(70 - factor, abs=0.03)


@pytest.mark.parametrize(
    ("parts", "front_end", "over_thermal"),
    [
        ([], {}, 12),
        ([], {"attenuation": 10}, 22),
        ([], {"preamplifier": True}, 5.2),  # 3.162 + 14.85/100
        ([("cable", 6)], {}, 12),  # a loss lowers the signal, and leaves the noise as it was
        ([("cable", 6), ("preamplifier", 30)], {}, 32.04),  # 1000 × 1.585 + 14.85
        ([("preamplifier", 20), ("cable", 10)], {}, 15.0),  # 15.85 + 0.9 + 14.85
    ],
)
def test_noise_follows_friis(parts, front_end, over_thermal):
    rig = rig_of(path=chain(part("antenna", 15), *(part(*each) for each in parts)))
    assert read(rig, RMS, **front_end) == pytest.approx(THERMAL + over_thermal, abs=0.06)


def test_noise_follows_the_bandwidth_and_the_detector():
    rig = rig_of()
    rms = THERMAL + 12
    assert read(rig, RMS, bandwidth=1e6) == pytest.approx(rms + 9.21, abs=0.05)
    assert read(rig, AVERAGE) == pytest.approx(rms - 1.05, abs=0.05)
    assert read(rig, AVERAGE) < read(rig, QUASI_PEAK) < read(rig, PEAK)


@pytest.mark.parametrize("looks", [12, 120, 12_000])
def test_peak_noise_grows_and_averaged_noise_steadies_with_the_dwell(looks):
    def powers(detector):
        trace = sweep(rig_of(), dwell=looks / 120e3, detector=detector)
        return 10 ** ((trace.levels - THERMAL - 12) / 10)

    # The mean of the largest of n exponential values is the nth harmonic number.
    assert powers(PEAK).mean() == pytest.approx(sum(1 / k for k in range(1, looks + 1)), rel=0.02)
    assert powers(RMS).std() == pytest.approx(1 / math.sqrt(looks), rel=0.05)


@pytest.mark.parametrize("signal_to_noise", [0, 10, 20])
def test_a_carrier_in_noise_reads_as_their_sum_would(signal_to_noise):
    level = THERMAL + 12 + signal_to_noise
    draw = np.random.default_rng(0).standard_normal
    noise = (draw((200, 1200)) + 1j * draw((200, 1200))) / math.sqrt(2)
    envelope = abs(10 ** (signal_to_noise / 20) + noise) * 10 ** ((THERMAL + 12) / 20)
    for detector, expected in {PEAK: envelope.max(1), AVERAGE: envelope.mean(1)}.items():
        rig = rig_of(giving(level))
        levels = [read(rig, detector, dwell=0.01) for _ in range(200)]
        assert np.mean(levels) == pytest.approx(np.mean(20 * np.log10(expected)), abs=0.4), detector


def test_an_overloaded_receiver_depresses_everything_until_it_is_attenuated():
    rig = rig_of(giving(107, 600e6), giving(60))
    assert read(rig, RMS) == pytest.approx(59, abs=0.01)
    assert overloaded(rig)
    assert sweep(rig, 30e6, 40e6).overloaded
    assert read(rig, RMS, attenuation=10) == pytest.approx(60, abs=0.02)
    assert not overloaded(rig, attenuation=10)
    assert overloaded(rig, attenuation=10, preamplifier=True)


@pytest.mark.parametrize(("level", "flagged"), [(100.4, False), (100.6, True)])
def test_the_total_input_overloads_at_150_millivolts(level, flagged):
    ambient = (Ambient(frequency=98e6, level=level),)
    assert overloaded(rig_of(giving(level), ambient=ambient)) is flagged


def test_a_receiver_with_no_overload_flag_compresses_in_silence():
    abilities = RigAbilities(receiver=ReceiverAbilities(reports_overload=False))
    rig = rig_of(giving(115), abilities=abilities)
    assert read(rig) < 109
    assert not overloaded(rig)
    assert not sweep(rig).overloaded
    assert not rig.receiver.sample(Tuning(frequency=3e8, bandwidth=1e6, dwell=1), 9).overloaded


def test_only_a_pad_relieves_a_preamplifier():
    rig = rig_of(giving(113.1, 600e6), giving(60), path=EXAMPLE)  # 120 dBµV out
    for attenuation in (30, 40):
        assert read(rig, RMS, attenuation=attenuation) == pytest.approx(65.9, abs=0.02)
        assert not overloaded(rig, attenuation=attenuation)
    pad(rig, 10)
    assert read(rig, RMS, attenuation=30) == pytest.approx(56.9, abs=0.03)


def test_a_strong_signal_compresses_only_while_it_is_on_and_facing_the_antenna():
    bursts = Signal(kind="intermittent", period=1, duration=0.25)
    rig = rig_of(giving(110, 600e6, signal=bursts, beamwidth=60))
    assert np.mean([overloaded(rig) for _ in range(200)]) == pytest.approx(0.26, abs=0.021)
    rig.turntable.start(180)
    rig.turntable.wait()
    assert not any(overloaded(rig) for _ in range(200))


def test_a_spread_carrier_overloads_at_every_instant():
    spread = Signal(kind="spread-spectrum", spread=2, rate=1)
    rig = rig_of(giving(105, 600e6, signal=spread))
    assert all(overloaded(rig) for _ in range(50))


def test_ten_emissions_40_db_over_class_b_compress_nothing():
    rig = rig_of(*(giving(87, 300e6 + 50e6 * k) for k in range(9)), giving(87), path=EXAMPLE)
    assert read(rig, frequency=FREQUENCY, attenuation=10) == pytest.approx(93.9, abs=0.02)
    assert not overloaded(rig, attenuation=10)
