"""Habits of real instruments that would stop a first run, or make it read low."""

from dataclasses import replace
from threading import Timer

import pytest

from planrunner.documents.load import load_bench
from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.scene import Scene
from planrunner_hal.protocols import FrontEnd, Sweep, Tuning
from planrunner_hal.registry import open_rig
from planrunner_hal.simulator.dialects.keysight import XSeries
from planrunner_hal.simulator.dialects.rs_receiver import RsReceiver
from planrunner_hal.simulator.faults import Fault, FaultKind
from planrunner_hal.simulator.lab import POSITIONERS, RECEIVERS
from planrunner_hal.terms import Detector, Polarisation, Span
from tests.simulator.by_hand import Desk
from tests.simulator.served import CARRIER, SCENE, served

TUNING = Tuning(frequency=CARRIER, bandwidth=120e3, dwell=0.1, front_end=FrontEnd(attenuation=10))


def peak(receiver, **changes):
    return receiver.read(replace(TUNING, **changes)).levels[Detector.PEAK]


def test_keysights_cispr_filters_come_only_with_their_standard():
    say = Desk().talk(XSeries)
    assert say("BAND:TYPE DB6", "BAND 300", "BAND 120e3", "BAND?") == "116000"
    assert say("EMC:STAN CISP", "BAND 120e3", "BAND?") == "120000"
    assert say("BAND:TYPE DB6", "SYST:ERR?").startswith("-221")


def test_keysights_corrections_outlive_a_reset_but_not_the_driver(tmp_path):
    with served(tmp_path, receiver="keysight-x") as simulator:
        carrier = simulator.truth.chamber.reading(TUNING, 0.0).levels[Detector.PEAK]
        with simulator.line("receiver") as line:
            line.tell("CORR:SA:GAIN 30", "CORR:CSET1:DATA 1e6,-5,1e9,-5", "CORR:CSET1 ON", "*RST")
            levels = line.ask("UNIT:POW DBUV;:FREQ:SPAN 0;CENT 125e6;:TRAC? TRACE1")
        assert float(levels.split(",")[0]) == pytest.approx(carrier - 35, abs=0.5)
        with simulator.receiver() as receiver:
            assert peak(receiver) == pytest.approx(carrier, abs=0.3)


def test_ac_coupling_loses_3_db_at_150_khz():
    def noise(coupling):
        say = Desk(Scene()).talk(RsReceiver)
        return float(say(f"INP:COUP {coupling};:FREQ:CENT 150e3;:BAND 9e3;:TRAC? SING"))

    assert noise("DC") - noise("AC") == pytest.approx(3.0, abs=0.1)


@pytest.mark.parametrize("family", ["rs-esr", "rs-esci", "keysight-x", "rs-fsv"])
def test_low_frequencies_are_refused_until_the_bench_allows_dc_coupling(tmp_path, family):
    with served(tmp_path, receiver=family) as simulator:
        with simulator.receiver(coupling="ac") as receiver:
            peak(receiver, frequency=10e6)
            with pytest.raises(InstrumentError, match=r"AC-coupled.* coupling to dc"):
                peak(receiver, frequency=150e3, bandwidth=9e3)
        with simulator.receiver(coupling="dc") as receiver, simulator.line("receiver") as line:
            peak(receiver, frequency=150e3, bandwidth=9e3)
            assert line.ask("INP:COUP?") == "DC"


@pytest.mark.parametrize("family", ["rs-esr", "keysight-x"])
def test_the_rf_input_is_the_benchs_and_not_the_last_users(tmp_path, family):
    with served(tmp_path, receiver=family) as simulator:
        levels = []
        for which in (2, 1):
            with simulator.receiver(input=which) as receiver:
                levels.append(peak(receiver))
    assert levels[1] > levels[0] + 60


@pytest.mark.parametrize("family", RECEIVERS)
def test_a_scan_may_lie_wholly_above_or_below_the_last_and_be_slow_in_band_a(tmp_path, family):
    log = tmp_path / "traffic.log"
    with served(tmp_path, SCENE, receiver=family) as lab, lab.receiver(log=log) as receiver:
        least = receiver.abilities.dwell.start
        for start, bandwidth, dwell in ((30e6, 120e3, least), (500e6, 120e3, least), (2e4, 200, 1)):
            span = Span(start, start + 10 * bandwidth)
            receiver.sweep(Sweep(span=span, bandwidth=bandwidth, step=bandwidth / 2, dwell=dwell))
    assert log.read_text("ascii").count("! connected") == 1  # so nothing needed a second try


@pytest.mark.parametrize("positioner", POSITIONERS)
def test_a_move_that_lands_short_is_made_good(tmp_path, positioner, monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.link.TIMEOUT", 1.0)
    with (
        served(
            tmp_path, positioner=positioner, faults=(Fault(FaultKind.MISS, "turntable"),)
        ) as lab,
        lab.drivers() as rig,
    ):
        rig.turntable.start(120)
        rig.turntable.wait()
        assert lab.truth.turntable.position() == pytest.approx(120, abs=0.1)


@pytest.mark.parametrize("positioner", ["ets-2090", "ets-emcenter"])
def test_a_latched_error_is_named_and_cleared(tmp_path, positioner, monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.link.TIMEOUT", 0.5)
    with (
        served(tmp_path, positioner=positioner, faults=(Fault(FaultKind.STALL, "mast"),)) as lab,
        lab.drivers() as rig,
    ):
        rig.mast.start(3.0)
        with pytest.raises(InstrumentError, match=r"stalled at 2 m.* the motor is not moving"):
            rig.mast.wait()
        rig.mast.start(3.0)
        rig.mast.wait()
        assert lab.truth.mast.position() == pytest.approx(3.0)


def test_an_endless_table_makes_a_whole_turn_and_unwinds_again(tmp_path):
    with served(tmp_path, positioner="ets-2090") as simulator:
        with simulator.line("turntable") as line:
            assert line.ask("TT NRM CONT", "TYP?").startswith("TT NRM CONT")
        with simulator.drivers() as rig:
            for target in (360, 10, 350.5, 0):
                rig.turntable.start(target)
                rig.turntable.wait()
                assert rig.turntable.position() == pytest.approx(target)
                assert simulator.truth.turntable.position() == pytest.approx(target, abs=0.1)


def test_with_one_at_a_time_the_axes_never_move_together(tmp_path):
    with served(tmp_path) as simulator:
        truth, specs = simulator.truth, load_bench(simulator.bench_file).specs
        specs["mast"] = replace(specs["mast"], one_at_a_time=True)
        with open_rig(specs, time_scale=1000) as rig:
            rig.turntable.start(120)
            rig.mast.start(2.5)
            assert rig.mast.moving()
            while rig.mast.moving():
                assert truth.mast.position() == 1 or truth.turntable.position() == 120
            assert truth.mast.position() == 2.5
            rig.turntable.start(0)
            rig.mast.polarise(Polarisation.VERTICAL)
            assert truth.turntable.position() == 0
            rig.turntable.start(120)
            rig.mast.start(1.0)
            assert rig.make_safe() == []
            assert (rig.mast.moving(), truth.mast.position()) == (False, 2.5)


def test_an_antenna_that_waits_for_the_table_does_not_turn_after_a_stop(tmp_path):
    with served(tmp_path, speed=10) as simulator:
        specs = load_bench(simulator.bench_file).specs
        specs["mast"] = replace(specs["mast"], one_at_a_time=True)
        with open_rig(specs, time_scale=10) as rig:
            rig.turntable.start(350)
            (stop := Timer(0.3, rig.make_safe)).start()
            with pytest.raises(InstrumentError, match="stopped"):
                rig.mast.polarise(Polarisation.VERTICAL)
            stop.join()
        assert simulator.truth.mast.orientation is Polarisation.HORIZONTAL
