"""If `diff` calls a change neutral or stronger, no scene goes from fail to pass."""

import json
import tempfile
from functools import cache
from pathlib import Path

from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from benchmarks.chamber import measure
from planrunner.audit.diff.comparison import compare
from planrunner.audit.diff.directions import Effect
from planrunner_hal.mock.scene import Emitter, Scene, Signal
from tests.rules.plans import plan_with

BAND = {"from": "2.595 GHz", "to": "2.605 GHz"}
BASE = {"site": "far", "range": BAND}


def limit(level, **keys):
    return {"test": {"limit": BAND | {"level": level, "detector": "average", **keys}}}


def apd(*pairs, **keys):
    listed = [{"level": f"{level} dBuV/m", "probability": share} for level, share in pairs]
    return {"test": {"method": "apd", "limit": None, "apd": {"pairs": listed, **keys}}}


def of_the_test(**keys):
    return [{"test": {key: value}} for key, values in keys.items() for value in values]


# Plans differ within one family, since `diff` leaves most other changes to a person.
FAMILIES = [
    [{}, limit("50 dBuV/m"), limit("56 dBuV/m"), limit("50 dBuV/m", averaging="worst-100-ms")],
    [limit("46 dBpW", power=power) for power in ("erp", "eirp")],
    [
        apd((50, 0.3)),
        apd((50, 0.05)),
        apd((50, 0.3), threshold="0 dB"),
        apd((50, 0.3), (70, 0.01)),
        apd((50, 0.3), (70, 0.01), threshold="0 dB"),
    ],
    of_the_test(
        final=[
            {"detectors": ["peak", "cispr-average"]},
            {"detectors": ["peak", "cispr-average", "average"]},
            {"detectors": ["average"]},
            {"dwell": "20 s"},
        ]
    ),
    of_the_test(
        reduction=[
            {"margin": "0 dB"},
            {"margin": "20 dB"},
            {"max_frequencies": 1},
            {"exclude": [{"range": {"from": "2.598 GHz", "to": "2.602 GHz"}, "reason": "Radio"}]},
        ]
    ),
    of_the_test(prescan=[{"azimuth_step": "5 deg"}, {"azimuth_step": "15 deg"}, {"dwell": "5 ms"}]),
    of_the_test(polarisations=[["horizontal"], ["vertical"], ["horizontal", "vertical"]]),
    [{}, {"eut": {"warm_up": "1 h"}}, {"eut": {"cycle_time": "1 s"}}, {"eut": {"name": "Other"}}],
]
SIGNALS = [
    Signal(),
    Signal(kind="intermittent", period=0.5, duration=0.1),
    Signal(kind="pulsed", period=1e-3, duration=4e-4),
]


@cache
def loaded(text):
    changes = json.loads(text)
    with tempfile.TemporaryDirectory() as folder:
        return plan_with(Path(folder), changes | {"test": BASE | changes.get("test", {})})


@cache
def verdict(text, level, signal):
    source = Emitter(frequency=2.6e9, erp=level - 7.4, height=1.0, signal=SIGNALS[signal])
    return measure(loaded(text), Scene(emitters=(source,))).verdict


@settings(max_examples=12, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    pair=st.sampled_from(FAMILIES).flatmap(st.permutations),
    level=st.sampled_from([52.5, 55, 59, 62]),
    signal=st.sampled_from(range(len(SIGNALS))),
)
@example(pair=FAMILIES[2][2::2], level=55, signal=0)
@example(pair=FAMILIES[3], level=62, signal=1)
def test_no_scene_goes_from_fail_to_pass(pair, level, signal):
    first, second = map(json.dumps, pair[:2])
    effects = {change.effect for change in compare(loaded(first), loaded(second))}
    if effects <= {Effect.NEUTRAL, Effect.STRENGTHENS}:
        assert verdict(first, level, signal) != "fail" or verdict(second, level, signal) != "pass"
