"""An average limit is never judged by a plain mean that hides bursts (D.3, 47 CFR 15.35(c))."""

from dataclasses import replace

import pytest

from benchmarks.chamber import default_bench
from planrunner_hal.mock.scene import Signal
from planrunner_hal.registry import declared
from planrunner_hal.terms import Detector
from tests.measure.chamber import codes, run
from tests.measure.test_free_space import free

BAND = {"from": "1.49 GHz", "to": "1.51 GHz"}
BURSTS = Signal(kind="intermittent", period=1.0, duration=0.1)


def average(level, signal=BURSTS, averaging="cispr", lacks=(), samples=601, **keys):
    """The result under an average limit of 50 dBµV/m, and its worst row."""
    rig = declared(default_bench().specs)
    receiver = replace(rig.receiver, detectors=frozenset(Detector) - {*lacks}, max_samples=samples)
    timing = {"cycle_time": "1 s", "shortest_burst": f"{signal.duration} s"}
    test = run(
        free(1500, level, signal=signal, beamwidth=None),
        range=BAND,
        limit=BAND | {"level": "50 dBuV/m", "detector": "average", "averaging": averaging},
        eut=timing if signal.kind == "intermittent" else None,
        abilities=replace(rig, receiver=receiver),
        **keys,
    )
    return test, min((f for f in test.finals if f.limit), key=lambda final: final.margin_db)


@pytest.mark.parametrize("keys", [{}, {"final": {"detectors": ["peak", "average"]}}])
def test_a_cispr_limit_takes_the_meter(keys):
    # A critically damped meter reaches 0.353 of a burst as long as its time constant: −9.0 dB.
    test, row = average(66, **keys)
    assert (test.verdict, row.detector) == ("fail", "cispr-average")
    assert row.level == pytest.approx(57, abs=0.5)


@pytest.mark.parametrize(("duration", "less"), [(0.1, 0), (0.05, 6)])
def test_the_fccs_takes_the_worst_100_ms(duration, less):
    test, row = average(58, replace(BURSTS, duration=duration), "worst-100-ms")
    assert (test.verdict, row.level) == ("fail", pytest.approx(58 - less, abs=0.7))


def test_fast_pulses_read_their_duty_cycle():
    test, row = average(62, Signal(kind="pulsed", period=1e-3, duration=2e-4), "worst-100-ms")
    assert (test.verdict, row.level) == ("pass", pytest.approx(62 - 14, abs=0.7))


def test_without_that_detector_only_a_reading_that_cant_be_lower_passes():
    lacks = [Detector.CISPR_AVERAGE]
    assert average(53, replace(BURSTS, duration=0.05), lacks=lacks)[0].verdict == "pass"  # 47
    test, _ = average(66, lacks=lacks)  # the plain mean is 46
    assert (test.verdict, codes(test)) == ("inconclusive", {"detector"})
    assert average(49, Signal(), lacks=lacks, samples=0)[0].verdict == "pass"
