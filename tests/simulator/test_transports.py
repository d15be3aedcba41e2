"""The receiver's faults on each transport, through PyVISA."""

import _thread
import threading
from dataclasses import replace

import pytest

from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import FrontEnd, Sweep, Tuning
from planrunner_hal.simulator.dialects.rigol import Dsa815
from planrunner_hal.simulator.faults import Fault, FaultKind
from planrunner_hal.simulator.lab import TRANSPORTS
from planrunner_hal.terms import Detector, Span
from tests.simulator.served import CARRIER, served

TUNING = Tuning(frequency=CARRIER, bandwidth=120e3, dwell=0.01, front_end=FrontEnd(attenuation=10))
BESIDE = replace(TUNING, frequency=200e6)

pytestmark = pytest.mark.parametrize("transport", TRANSPORTS)


@pytest.fixture(autouse=True)
def no_pause_between_tries(monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.link._PAUSES", (0.0, 0.0, 0.0))


def peak(receiver, tuning):
    return receiver.read(tuning).levels[Detector.PEAK]


def test_passing_faults_change_no_level(tmp_path, transport):
    kinds = {FaultKind.DROP: 60, FaultKind.GARBLE: 130, FaultKind.LATE: 200, FaultKind.FILLER: 70}
    faults = tuple(Fault(kind, "receiver", at) for kind, at in kinds.items())
    log = tmp_path / "traffic.log"
    with (
        served(tmp_path, transport=transport, faults=faults) as simulator,
        simulator.receiver(log=log, timeout=0.5) as receiver,
    ):
        carrier = simulator.truth.chamber.reading(TUNING, 0.0).levels[Detector.PEAK]
        for _ in range(40):
            assert peak(receiver, TUNING) == pytest.approx(carrier, abs=0.5)
            assert peak(receiver, BESIDE) < carrier - 30
    assert log.read_text("ascii").count("! connected") > len(faults)


def test_a_receiver_that_falls_silent_is_a_fault(tmp_path, transport):
    with (
        served(
            tmp_path, transport=transport, faults=(Fault(FaultKind.MUTE, "receiver", 9),)
        ) as lab,
        lab.receiver(timeout=0.3) as receiver,
        pytest.raises(InstrumentError, match="no reply to"),
    ):
        peak(receiver, TUNING)


@pytest.mark.parametrize(
    ("family", "dwell", "speed"),
    [("rigol-dsa800", 0.3, 1), ("rs-esr", 0.2, 1), ("keysight-x", 0.001, 1000)],
    ids=["by its time", "bar graph", "by its trace"],
)
def test_a_stale_result_is_not_taken_for_a_new_one(tmp_path, transport, family, dwell, speed):
    stale = (Fault(FaultKind.STALE, "receiver", 2),)
    with (
        served(tmp_path, transport=transport, receiver=family, speed=speed, faults=stale) as lab,
        lab.receiver() as receiver,
    ):
        noise = peak(receiver, replace(BESIDE, dwell=dwell))
        assert peak(receiver, replace(TUNING, dwell=dwell)) > noise + 30


def test_a_block_is_read_by_its_length_and_needs_no_line_feed_after_an_end(
    tmp_path, transport, monkeypatch
):
    if transport != "socket":
        monkeypatch.setattr(Dsa815, "terminator", b"")
    sweep = Sweep(span=Span(110e6, 140e6), bandwidth=120e3, step=60e3, dwell=1e-4)
    with (
        served(tmp_path, transport=transport, receiver="rigol-dsa800") as simulator,
        simulator.receiver() as receiver,
    ):
        trace = receiver.sweep(sweep)
    assert b"\n" in trace.levels.astype("<f4").tobytes()
    assert trace.frequencies[trace.levels.argmax()] == CARRIER


def test_after_ctrl_c_the_abort_does_not_queue_behind_the_reply(tmp_path, transport, monkeypatch):
    initiate, aborted = Dsa815.initiate, threading.Event()

    def interrupting(analyser):
        initiate(analyser)
        if analyser["time"] == 100:
            threading.Timer(0.2, _thread.interrupt_main).start()

    monkeypatch.setattr(Dsa815, "initiate", interrupting)
    monkeypatch.setattr(Dsa815, "abort", lambda dsa: dsa.end_operation() or aborted.set())
    with (
        served(tmp_path, transport=transport, receiver="rigol-dsa800", speed=1) as simulator,
        simulator.receiver() as receiver,
    ):
        with pytest.raises(KeyboardInterrupt):
            peak(receiver, replace(TUNING, dwell=100))
        receiver.abort()
        assert aborted.is_set()
        assert simulator.truth.clock.now() < 100
        assert peak(receiver, TUNING) > peak(receiver, BESIDE) + 30
