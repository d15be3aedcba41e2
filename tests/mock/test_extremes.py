"""Any scene that the schema allows gives finite levels, in the right order."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from planrunner_hal.mock.scene import Ambient, Drift, Emitter, Harmonics, OffCentre, Signal
from planrunner_hal.protocols import Tuning
from planrunner_hal.terms import Detector, Polarisation, Site
from tests.mock.bench import rig_of, sweep


def between(least, most):
    return st.floats(np.log(least), np.log(most)).map(lambda power: float(np.exp(power)))


def keyed(period, duty):
    return Signal(kind="pulsed", period=period, duration=max(period * duty, 1e-9))


RATES = between(1e-3, 1e7)
SIGNALS = st.one_of(
    st.builds(Signal, kind=st.just("am"), rate=RATES, depth=between(1e-3, 100)),
    st.builds(keyed, between(1e-7, 86400), between(1e-12, 1)),
    st.builds(
        Signal, kind=st.just("broadband"), bandwidth=between(100, 2e10), rate=st.just(0) | RATES
    ),
    st.builds(Signal, kind=st.just("spread-spectrum"), spread=between(1e-3, 20), rate=RATES),
)
EMITTERS = st.builds(
    Emitter,
    frequency=between(1e4, 17e9),
    erp=st.floats(-100, 200),
    height=st.sampled_from([0.0, 1.0, 100.0]),
    polarisation=st.sampled_from(Polarisation),
    beamwidth=st.none() | st.floats(1, 360),
    signal=SIGNALS,
    drift=st.none() | st.builds(Drift, frequency=st.floats(-1e9, 1e9), period=between(1, 86400)),
    harmonics=st.none() | st.just(Harmonics(highest=3, roll_off=-40)),
    off_centre=st.none() | st.builds(OffCentre, radius=st.sampled_from([0.0, 3.0, 10.0])),
)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(EMITTERS, st.sampled_from([200, 120e3, 1e6]), between(2e-6, 3), st.booleans())
def test_levels_are_finite_and_peak_is_the_highest(emitter, bandwidth, dwell, turning):
    frequency = emitter.frequency
    ambient = Ambient(frequency=frequency, level=-20, bandwidth=200e3)
    rig = rig_of(emitter, site=Site.SAC, ambient=(ambient,))
    rig.turntable.start(360 * turning)
    tuning = Tuning(
        frequency=frequency, bandwidth=bandwidth, dwell=dwell, detectors=tuple(Detector)
    )
    levels = rig.chamber.reading(tuning, start=0.0).levels
    assert np.isfinite(list(levels.values())).all()
    assert levels[Detector.PEAK] >= max(levels.values()) - 0.01
    trace = sweep(rig, frequency, frequency + 5 * bandwidth, bandwidth=bandwidth, step=bandwidth)
    assert np.isfinite(trace.levels).all()
    assert np.isfinite(rig.receiver.sample(tuning, 100).levels).all()
