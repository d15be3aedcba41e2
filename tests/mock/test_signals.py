import math

import numpy as np
import pytest

from planrunner_hal.mock.scene import Ambient, Drift, Harmonics, Signal
from planrunner_hal.terms import Detector, EutState
from tests.mock.bench import FREQUENCY, giving, read, rig_of, sweep
from tests.mock.waveforms import band_a_readings, filtered

PEAK, QUASI_PEAK, AVERAGE, CISPR_AVERAGE, RMS = Detector
RATE = 8000  # samples each second, of waveforms for band A's 200 Hz filter
TIME = np.arange(8 * RATE) / RATE


def keyed(period, duration):
    return 1.0 * (np.arange(len(TIME)) % round(period * RATE) < round(duration * RATE))


def modulated(rate, depth):
    return (1 + depth * np.sin(2 * np.pi * rate * TIME)) / (1 + depth)


def swept(width, rate, time=TIME):
    offset = width * (abs(2 * ((time * rate) % 1) - 1) - 0.5)
    return np.exp(2j * np.pi * np.cumsum(offset) * time[1])


def impulses(rate):
    train = keyed(1 / rate, 1 / RATE)
    return train / filtered(train, RATE, 200).max()


WAVEFORMS = {
    "cw": (Signal(), np.ones(len(TIME))),
    "slow am": (Signal(kind="am", rate=0.5, depth=80), modulated(0.5, 0.8)),
    "am": (Signal(kind="am", rate=10, depth=100), modulated(10, 1.0)),
    "am at the filter's edge": (Signal(kind="am", rate=125, depth=50), modulated(125, 0.5)),
    "bursts": (Signal(kind="intermittent", period=2, duration=0.3), keyed(2, 0.3)),
    "brief bursts": (Signal(kind="intermittent", period=1, duration=0.02), keyed(1, 0.02)),
    "pulses": (Signal(kind="pulsed", period=0.04, duration=0.005), keyed(0.04, 0.005)),
    "short pulses": (Signal(kind="pulsed", period=0.1, duration=5e-4), keyed(0.1, 5e-4)),
    "overlapping pulses": (Signal(kind="pulsed", period=8e-3, duration=2e-3), keyed(8e-3, 2e-3)),
    "merged pulses": (Signal(kind="pulsed", period=5e-4, duration=1.25e-4), keyed(5e-4, 1.25e-4)),
    "impulses": (Signal(kind="broadband", bandwidth=50e3, rate=10), impulses(10)),
    "slow spread": (Signal(kind="spread-spectrum", spread=4, rate=2), swept(2000, 2)),
    "fast spread": (Signal(kind="spread-spectrum", spread=6, rate=20), swept(3000, 20)),
}


@pytest.mark.parametrize("name", WAVEFORMS)
def test_every_detector_agrees_with_a_filtered_waveform(name):
    signal, waveform = WAVEFORMS[name]
    for detector, level in band_a_readings(filtered(waveform, RATE, 200), RATE).items():
        rig = rig_of(giving(80, 50e3, signal=signal))
        reading = read(rig, detector, frequency=50e3, bandwidth=200, dwell=8)
        assert reading == pytest.approx(80 + level, abs=0.1), detector


def test_broadband_noise_agrees_with_a_filtered_waveform():
    draw = np.random.default_rng(0).standard_normal
    envelope = filtered(draw(len(TIME)) + 1j * draw(len(TIME)), RATE, 200)
    expected = band_a_readings(envelope / np.sqrt((envelope**2).mean()), RATE)
    rig = rig_of(giving(80, 50e3, signal=Signal(kind="broadband", bandwidth=50e3)))
    # In band A the meters follow the noise's slow swings, and the model gives only their mean.
    for detector, room in {
        PEAK: 1,
        QUASI_PEAK: 1,
        AVERAGE: 0.2,
        CISPR_AVERAGE: 1,
        RMS: 0.2,
    }.items():
        levels = [read(rig, detector, frequency=50e3, bandwidth=200, dwell=8) for _ in range(50)]
        assert np.mean(levels) == pytest.approx(70 + expected[detector], abs=room), detector


def test_a_spread_spectrum_clock_agrees_with_a_filtered_waveform():
    envelope = filtered(swept(5e6, 31.25e3, np.arange(6400) / 20e6), 20e6, 120e3)
    rig = rig_of(giving(80, 500e6, signal=Signal(kind="spread-spectrum", spread=1, rate=31.25e3)))
    assert read(rig, frequency=500e6) == pytest.approx(80 + 20 * np.log10(envelope.max()), abs=0.3)
    assert read(rig, RMS, frequency=500e6) == pytest.approx(
        80 + 10 * np.log10((envelope**2).mean()), abs=0.3
    )
    assert read(rig, frequency=502.4e6) == pytest.approx(read(rig, frequency=500e6), abs=0.1)
    assert read(rig, frequency=503e6) < 10


@pytest.mark.parametrize("bandwidth", [9e3, 120e3, 1e6])
@pytest.mark.parametrize(("offset", "loss"), [(0, 0), (0.25, 1.505), (-0.5, 6.02), (1, 24.08)])
def test_the_filter_is_gaussian(bandwidth, offset, loss):
    tuned = FREQUENCY + offset * bandwidth
    reading = read(rig_of(giving(80)), RMS, frequency=tuned, bandwidth=bandwidth)
    assert reading == pytest.approx(80 - loss, abs=0.01)


@pytest.mark.parametrize(("rate", "decibels_a_decade"), [(0, 10), (100, 20)])
def test_broadband_level_follows_the_bandwidth_and_the_hump(rate, decibels_a_decade):
    rig = rig_of(giving(70, signal=Signal(kind="broadband", bandwidth=40e6, rate=rate)))
    detector = PEAK if rate else RMS
    top = read(rig, detector)
    assert top == pytest.approx(70 if rate else 60, abs=0.1)
    narrow = read(rig, detector, bandwidth=9e3)
    assert narrow == pytest.approx(top + decibels_a_decade * math.log10(9 / 120), abs=0.2)
    assert read(rig, detector, frequency=FREQUENCY + 20e6) == pytest.approx(top - 6.02, abs=0.1)


def test_a_burst_outside_the_dwell_is_missed():
    rig = rig_of(giving(70, signal=Signal(kind="intermittent", period=2, duration=0.3)))
    caught = [read(rig, dwell=0.09) > 60 for _ in range(200)]  # one reading each 0.1 s
    assert sum(caught) in (30, 40)  # ten bursts, each across three dwells or four
    assert caught[:20] == caught[20:40]
    assert all(read(rig, dwell=1.71) == pytest.approx(70, abs=0.05) for _ in range(50))


def test_a_sweep_catches_a_burst_only_if_it_passes_at_that_moment():
    rig = rig_of(giving(70, 120e6, signal=Signal(kind="intermittent", period=2, duration=0.5)))
    caught = [sweep(rig).levels.max() > 60 for _ in range(200)]
    assert np.mean(caught) == pytest.approx(0.25, abs=0.02)


def test_impulses_show_in_a_fast_sweep_as_a_comb_in_time():
    rig = rig_of(giving(70, 500e6, signal=Signal(kind="broadband", bandwidth=2e9, rate=100)))
    trace = sweep(rig)
    pulses = np.flatnonzero(np.diff(1 * (trace.levels > 50)) == 1)
    assert np.diff(trace.frequencies[pulses]) == pytest.approx(10e6, abs=0.1e6)  # 10 ms at 1 ms/MHz


def test_quasi_peak_misses_a_burst_outside_the_dwell_and_never_exceeds_peak():
    signal = Signal(kind="intermittent", period=5, duration=0.05)
    peaks, quasi_peaks = (
        np.array([read(rig, detector, dwell=0.7) for _ in range(40)])
        for rig, detector in [(rig_of(giving(70, signal=signal)), d) for d in (PEAK, QUASI_PEAK)]
    )
    assert (quasi_peaks < peaks).all()
    assert quasi_peaks[peaks < 10].max() < 10 < 65 < quasi_peaks.max()


def test_clock_harmonics():
    comb = Harmonics(highest=7, roll_off=20, odd_only=True)
    rig = rig_of(giving(70, 25e6, harmonics=comb))
    levels = {n: read(rig, RMS, frequency=n * 25e6) for n in range(1, 10)}
    heard = {n: level for n, level in levels.items() if level > 10}
    assert heard == pytest.approx({1: 70, 3: 60.46, 5: 56.02, 7: 53.10}, abs=0.01)


@pytest.mark.parametrize(("change", "cold"), [(6, 64), (-6, 70)])
def test_level_drifts_from_the_moment_of_switching_on(change, cold):
    rig = rig_of(giving(70, drift=Drift(level=change, time_constant=100)))
    for _ in range(2):
        assert read(rig, RMS, dwell=0.01) == pytest.approx(cold, abs=0.01)
        rig.clock.sleep(100)
        rig.eut.apply(EutState(mode="other"))  # it stays warm
        assert read(rig, RMS, dwell=0.01) == pytest.approx(cold + 0.632 * change, abs=0.01)
        rig.eut.apply(EutState(on=False))
        rig.eut.apply(EutState())


def test_a_harmonic_drifts_further_than_its_fundamental():
    drift = Drift(frequency=-200e3, time_constant=10)
    rig = rig_of(giving(70, 50e6, drift=drift, harmonics=Harmonics(highest=5)))
    rig.clock.sleep(200)
    trace = sweep(rig, 240e6, 260e6, step=10e3)
    assert trace.frequencies[trace.levels.argmax()] == pytest.approx(249e6, abs=10e3)


def test_a_slow_cycle_reaches_its_peak_once_a_period():
    rig = rig_of(giving(70, drift=Drift(level=5, frequency=0, period=20)))
    levels = [read(rig, RMS, dwell=0.09) for _ in range(400)]
    assert (min(levels), max(levels)) == pytest.approx((65, 70), abs=0.01)
    assert levels[:200] == pytest.approx(levels[200:], abs=0.01)
    assert read(rig, dwell=20) == pytest.approx(70, abs=0.02)


def test_a_sweep_and_single_readings_agree():
    signals = [signal for signal, _ in WAVEFORMS.values() if signal.kind != "broadband"]
    for signal in signals:
        for detector in Detector:
            emitter = giving(80, 50e3, signal=signal)
            trace = sweep(
                rig_of(emitter), 50e3, 50.1e3, bandwidth=200, step=100, dwell=8, detector=detector
            )
            singles = [
                read(rig_of(emitter), detector, frequency=each, bandwidth=200, dwell=8)
                for each in (50e3, 50.1e3)
            ]
            assert trace.levels == pytest.approx(singles, abs=0.02), (signal, detector)


def station(level, bandwidth=0.0):
    return (Ambient(frequency=FREQUENCY, level=level, bandwidth=bandwidth),)


def test_an_ambient_is_the_same_everywhere_and_with_the_eut_off():
    rig = rig_of(giving(80), ambient=station(55))
    rig.eut.apply(EutState(on=False))
    rig.mast.polarise("vertical")
    rig.mast.start(4)
    assert [read(rig, each) for each in Detector] == pytest.approx([55] * 5, abs=0.05)


def test_a_wide_ambient_is_spread():
    rig = rig_of(ambient=station(70, 200e3))
    assert read(rig, dwell=60e-6) == pytest.approx(70, abs=0.02)
    assert read(rig, frequency=FREQUENCY + 100e3) == pytest.approx(70, abs=0.02)
    assert read(rig, frequency=FREQUENCY + 160e3) == pytest.approx(70 - 6.02, abs=0.02)
    assert read(rig, bandwidth=9e3) == pytest.approx(70 - 11.25, abs=0.02)
    assert read(rig, RMS) == pytest.approx(60, abs=0.02)
    assert read(rig, AVERAGE) == pytest.approx(60 - 1.05, abs=0.02)
    assert read(rig, AVERAGE, bandwidth=1e6) == pytest.approx(
        70 + 2.22, abs=0.02
    )  # all of it, steady


@pytest.mark.parametrize("ambient", [60, 70, 76])
@pytest.mark.parametrize("bandwidth", [0, 8e6])
def test_equations_a6_and_a9_recover_an_emission_under_an_ambient(ambient, bandwidth):
    for detector, correction in {
        PEAK: lambda ratio: -20 * math.log10(1 - 1 / ratio),
        AVERAGE: lambda ratio: -10 * math.log10(1 - 1 / ratio**2),
    }.items():
        rig = rig_of(giving(70), ambient=station(ambient, bandwidth))
        total = read(rig, detector)
        rig.eut.apply(EutState(on=False))
        ratio = 10 ** ((total - read(rig, detector)) / 20)
        assert total - correction(ratio) == pytest.approx(70, abs=0.02)
