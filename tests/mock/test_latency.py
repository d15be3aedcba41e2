"""A bench whose instruments are slow to reply."""

import pytest

from planrunner.documents.load import load_bench
from planrunner.mocks.twin import mock_twin
from planrunner.problems import InputError
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.mock.scene import Scene
from planrunner_hal.registry import declared
from tests.mock.bench import read, sweep
from tests.runs.lab import BENCH, Lab, events_in, result_in

SLOW = BENCH.replace("mock}", "mock, latency: 300 ms}").replace("300 ms", "20 ms", 1)


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    lab.write("bench.yaml", SLOW)
    return lab


def twin(lab, seed=0):
    return mock_twin(load_bench(lab.bench), Scene(), seed=seed)


@pytest.mark.parametrize(
    ("request_", "seconds"),
    [
        (lambda rig: rig.turntable.position(), 0.3),
        (lambda rig: rig.mast.moving(), 0.3),
        (lambda rig: rig.turntable.start(90), 0.3),
        (lambda rig: rig.turntable.stop(), 0.3),
        (lambda rig: rig.mast.polarise("vertical"), 3.3),
        (lambda rig: read(rig, dwell=1.0), 0.02 + 0.01 + 1),
        (lambda rig: sweep(rig, 30e6, 130e6), 0.02 + 0.1),  # 1 ms for each MHz
        (lambda rig: (rig.mast.abilities, rig.identities), 0),
    ],
)
def test_each_request_is_charged_once(lab, request_, seconds):
    rig = twin(lab)
    request_(rig)
    assert rig.clock.now() == pytest.approx(seconds)


def test_a_refusal_takes_as_long(lab):
    rig = twin(lab)
    with pytest.raises(UnsupportedError):
        rig.mast.start(9)
    assert rig.clock.now() == pytest.approx(0.3)


def test_a_position_is_from_some_instant_of_the_wait(lab):
    def lags(seed):
        rig = twin(lab, seed)
        rig.turntable.start(360)
        return [-rig.turntable.position() + 12 * rig.clock.now() for _ in range(90)]

    # The start is late by up to 3.6° too, but by the same amount for every poll.
    assert 0 < min(lags(0)) < 3.7
    assert 3.3 < max(lags(0)) - min(lags(0)) < 3.6
    assert lags(0) == lags(0) != lags(1)


def test_a_run_takes_longer_and_is_not_told_why(lab, tmp_path):
    usual = Lab(tmp_path / "usual")
    assert declared(load_bench(lab.bench).specs) == declared(load_bench(usual.bench).specs)
    assert (usual.dry_run().exit_code, lab.dry_run().exit_code) == (0, 0)
    for key in ("abilities", "fingerprint"):
        assert events_in(lab.out)[0][key] == events_in(usual.out)[0][key]
    assert result_in(lab.out)["duration_s"] > result_in(usual.out)["duration_s"]


def test_a_person_has_none(lab):
    lab.write("bench.yaml", SLOW.replace("mast: {driver: mock", "mast: {driver: manual"))
    with pytest.raises(InputError, match=r"bench.yaml:6:.*not for a person"):
        load_bench(lab.bench)
