"""Ambients with a polarisation or a signal."""

from dataclasses import replace

import pytest

from planrunner.documents.load import load_plan
from planrunner.documents.scene import load_scene, scene_yaml
from planrunner.mocks.twin import check_scene
from planrunner.problems import InputError
from planrunner.resources import PLANS
from planrunner_hal.mock.scene import Ambient, Scene, Signal
from planrunner_hal.terms import Detector, EutState, Polarisation
from tests.mock.bench import FREQUENCY, read, rig_of, sweep

BURSTS = Signal(kind="intermittent", period=10, duration=1)
RADIO = Ambient(frequency=FREQUENCY, level=80)


def hearing(seed=0, **keys):
    rig = rig_of(ambient=(replace(RADIO, **keys),), seed=seed)
    rig.eut.apply(EutState(on=False))
    return rig


def test_the_other_polarisation_reads_20_db_less():
    rig = hearing(polarisation=Polarisation.VERTICAL)
    assert read(rig) == pytest.approx(60, abs=0.05)
    rig.mast.polarise(Polarisation.VERTICAL)
    assert read(rig) == pytest.approx(80, abs=0.05)


def test_bursts_come_and_go_at_a_phase_that_the_seed_sets():
    def heard(seed):
        rig = hearing(seed, signal=BURSTS)
        return [read(rig, dwell=0.09) > 60 for _ in range(100)]  # 0.1 s each, so one period

    assert sum(heard(0)) in (10, 11)
    assert heard(0) == heard(0) != heard(2)


@pytest.mark.parametrize(
    ("keys", "peak", "rms"),
    [
        ({"signal": BURSTS}, 80, 70),
        ({"signal": BURSTS, "bandwidth": 5e6}, 80, 60),  # noise-like: 10 dB more
        ({"signal": BURSTS, "bandwidth": 12e3}, 80, 70),
        ({"signal": Signal(kind="am", rate=100, depth=100)}, 80, 75.74),  # 10·lg(1.5/4)
        ({"signal": Signal(kind="broadband", bandwidth=20e6)}, None, 70),
    ],
)
def test_each_detector_reads_the_signal(keys, peak, rms):
    rig = hearing(**keys)
    assert read(rig, Detector.RMS, dwell=10) == pytest.approx(rms, abs=0.1)
    assert peak is None or read(rig, dwell=10) == pytest.approx(peak, abs=0.05)


def test_a_spread_ambient_fills_its_width_in_a_sweep():
    rig = hearing(signal=Signal(kind="spread-spectrum", spread=4, rate=10))
    trace = sweep(rig, 120e6, 130e6, step=1e6, dwell=0.1)
    assert (trace.levels > 79.9).tolist() == 3 * [False] + 5 * [True] + 3 * [False]


def loaded(tmp_path, keys):
    path = tmp_path / "scene.yaml"
    text = f"planrunner: 1\nambient: [{{frequency: 125 MHz, level: 80 dBuV/m, {keys}}}]"
    path.write_text(text, encoding="utf-8")
    return load_scene(path)


def test_the_keys_are_read_and_written(tmp_path):
    scene = loaded(
        tmp_path, "polarisation: V, signal: {kind: intermittent, period: 10 s, duration: 1 s}"
    )
    assert scene.ambient == (replace(RADIO, polarisation=Polarisation.VERTICAL, signal=BURSTS),)
    (tmp_path / "again.yaml").write_text(scene_yaml(scene), encoding="utf-8")
    assert load_scene(tmp_path / "again.yaml") == scene


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("signal: {kind: pulsed, period: 1 s, duration: 2 s}", "longer than its period"),
        ("bandwidth: 1 MHz, signal: {kind: broadband, bandwidth: 2 MHz}", "its own width"),
    ],
)
def test_what_cant_be_is_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, keys)


def test_a_polarisation_means_nothing_to_a_loop():
    scene = Scene(ambient=(replace(RADIO, frequency=1e6, polarisation=Polarisation.VERTICAL),))
    (warning,) = check_scene(scene, load_plan(PLANS / "magnetic-field.yaml"))
    assert (warning.severity, "no effect on the loop" in warning.message) == ("warning", True)
