"""Replies that would give a wrong level without an error, and a link that fails."""

import time
from dataclasses import replace

import numpy as np
import pytest

from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import FrontEnd, Sweep, Tuning
from planrunner_hal.terms import Detector, Span
from tests.drivers.scripted import (
    DROP,
    ESR,
    NO_ERROR,
    OUTCOME,
    Late,
    block,
    receiver_replies,
    rig_with,
)

DSA = "Rigol Technologies,DSA815,SIMULATED,1"
TEN_DB = FrontEnd(attenuation=10.0)
TUNING = Tuning(frequency=125e6, bandwidth=120e3, dwell=0.01, front_end=TEN_DB)
SWEEP = Sweep(span=Span(100e6, 100.6e6), bandwidth=120e3, step=60e3, dwell=1e-3, front_end=TEN_DB)
SINGLE, TRACE, DSA_TRACE = "TRAC? SINGLE", "TRAC? TRACE1", ":TRAC:DATA? TRACE1"


@pytest.fixture
def esr(scripted):
    return scripted(receiver_replies(**{SINGLE: "40.0", TRACE: block([20.0] * 11)}))


@pytest.fixture
def receiver(esr):
    with rig_with(receiver=esr.spec("rs-esr")) as rig:
        yield rig.receiver


@pytest.fixture
def dsa(scripted):
    return scripted(receiver_replies(DSA, **{DSA_TRACE: block([20.0] * 601, 9)}))


@pytest.fixture
def analyser(dsa):
    with rig_with(receiver=dsa.spec("rigol-dsa800")) as rig:
        yield rig.receiver


def peak(receiver, **changes):
    return receiver.read(replace(TUNING, **changes)).levels[Detector.PEAK]


def test_detectors_come_back_in_a_fixed_order_and_averages_are_read_apart(esr, receiver):
    levels = {"POS": 50, "QPE": 45, "AVER": 30, "CAV": 35, "RMS": 40}
    esr.replies[SINGLE] = lambda: ",".join(
        str(level) for name, level in levels.items() if name in esr.settings["DET:REC"].split(",")
    )
    reading = receiver.read(replace(TUNING, detectors=tuple(reversed(Detector))))
    assert [reading.levels[detector] for detector in Detector] == [50, 45, 30, 35, 40]
    passes = [line for line in esr.heard if line.startswith("DET:REC ")]
    assert passes == ["DET:REC POS,QPE,AVER", "DET:REC CAV", "DET:REC RMS"]


def test_cispr_average_is_never_run_for_under_20_ms(esr, receiver):
    receiver.read(replace(TUNING, detectors=(Detector.CISPR_AVERAGE,), dwell=0.001))
    receiver.sweep(replace(SWEEP, detector=Detector.CISPR_AVERAGE))
    assert esr.settings["SWE:TIME"] == esr.settings["SCAN1:TIME"] == "0.02"


@pytest.mark.parametrize("filler", ["9.91E37", "-9.9E37", "-1.700000000e+02", "-200"])
def test_a_filler_is_no_level(esr, receiver, filler):
    esr.replies[SINGLE] = filler
    with pytest.raises(InstrumentError, match="there is no result"):
        peak(receiver)


@pytest.mark.parametrize(
    ("reply", "complaint"),
    [
        (block([20.0] * 10 + [-170.0]), "there is no result"),
        (block([20.0] * 10 + [np.nan]), "there is no result"),
        (block([20.0] * 625), "625 points, not 11"),
        (block([20.0] * 11)[:-1] + b"more\n", "not the end of the binary block"),
        (b"#0" + bytes(44) + b"\n", "not the start of a binary block"),
        (b"#9999999999\n", "not the start of a binary block"),
        ("20.0,20.0", "not the start of a binary block"),
    ],
    ids=["filler", "nan", "count", "overlong", "indefinite", "huge", "text"],
)
def test_a_trace_that_is_not_as_asked_is_refused(esr, receiver, reply, complaint):
    esr.replies[TRACE] = reply
    with pytest.raises(InstrumentError, match=complaint):
        receiver.sweep(SWEEP)


@pytest.mark.parametrize(
    ("query", "reply", "complaint"),
    [
        (":SENS:DET:FUNC?", "POS", "QPEak' but reads back 'POS'. Is its EMI option"),
        (":SENS:BAND:RES?", "100000", "120000' but reads back '100000'"),
        (":SENS:POW:RF:ATT?", "30", "ATT 10' but reads back '30'"),
        (":UNIT:POW?", "DBM", "DBUV' but reads back 'DBM'"),
        (":SENS:SWE:TIME?", "0.005", "TIME 0.01' but reads back '0.005'"),
    ],
)
def test_a_setting_that_did_not_take_stops_the_reading(dsa, analyser, query, reply, complaint):
    dsa.replies[query] = reply
    with pytest.raises(InstrumentError, match=complaint):
        analyser.read(replace(TUNING, detectors=(Detector.QUASI_PEAK,)))
    assert DSA_TRACE not in dsa.heard


def test_a_setting_that_another_one_disturbs_is_noticed(dsa, analyser):
    peak(analyser)
    dsa.replies[":SENS:DET:FUNC VAV"] = lambda: dsa.settings.update(
        {":SENS:DET:FUNC": "VAV", ":SENS:BAND:RES": "100000"}
    )
    with pytest.raises(InstrumentError, match="reads back '100000'"):
        analyser.read(replace(TUNING, detectors=(Detector.AVERAGE,)))


def test_a_narrow_sweep_pays_for_its_steps_and_loses_no_point(dsa, analyser):
    for point in (0, 29, 31, 333, 569, 600):
        levels = np.full(601, 20.0)
        levels[point] = 50.0
        dsa.replies[DSA_TRACE] = block(levels, 9)
        trace = analyser.sweep(replace(SWEEP, dwell=1.0))
        found = trace.frequencies[trace.levels == 50.0]
        assert found.size
        assert np.abs(found - (100e6 + point * 1e3)).max() <= SWEEP.step
    assert dsa.settings[":SENS:SWE:TIME"] == "11"


@pytest.mark.parametrize("own_socket", [True, False], ids=["pyvisa-py", "any VISA"])
def test_a_late_reply_never_becomes_the_next_reading(esr, monkeypatch, own_socket):
    if not own_socket:
        monkeypatch.setattr("planrunner_hal.visa.wire._socket_of", lambda session: None)
    esr.replies[SINGLE] = [Late("77.0"), "40.0", "41.0"]
    with rig_with(receiver=esr.spec("rs-esr", timeout=1.0)) as rig:
        assert [peak(rig.receiver), peak(rig.receiver, frequency=200e6)] == [40.0, 41.0]
        assert list(rig.receiver.sweep(SWEEP).levels) == [20.0] * 11


@pytest.mark.parametrize(
    "mishap",
    [DROP, "4\xb50.0", "", "40.0,41.0", "nan", "4_0", b"#12\xff\xfe\n"],
    ids=lambda mishap: "dropped" if mishap is DROP else ascii(mishap),
)
def test_after_a_mishap_the_reading_is_repeated_with_every_setting_sent_again(
    esr, receiver, mishap
):
    esr.replies[SINGLE] = ["39.0", mishap, "40.0"]
    assert [peak(receiver), peak(receiver)] == [39.0, 40.0]
    assert esr.connections == esr.heard.count("CALC:UNIT:POW DBUV") == 2


def test_a_reply_given_twice_is_not_taken_for_the_next(esr, receiver):
    esr.replies[SINGLE] = ["39.0\n39.0", "40.0"]
    assert [peak(receiver), peak(receiver)] == [39.0, 40.0]


def test_a_block_cut_short_is_read_again(esr):
    whole = block([20.0] * 11)
    esr.replies[TRACE] = [whole[:20], whole]
    with rig_with(receiver=esr.spec("rs-esr", timeout=1.0)) as rig:
        assert list(rig.receiver.sweep(SWEEP).levels) == [20.0] * 11


def test_another_instrument_at_the_address_is_not_taken_for_the_first(esr, receiver):
    esr.replies |= {SINGLE: [DROP, "40.0"], "*IDN?": ESR.replace("3.48", "other")}
    with pytest.raises(InstrumentError, match=r"closed the connection.* as before"):
        peak(receiver)


def test_a_measurement_that_never_ends_is_a_fault(esr):
    esr.replies["*STB?"] = "0"
    with (
        rig_with(receiver=esr.spec("rs-esr", timeout=0.2)) as rig,
        pytest.raises(InstrumentError, match="did not end"),
    ):
        peak(rig.receiver, dwell=0.25)


@pytest.mark.parametrize("serial", ["SIMULATED", "DSA8A000000000"])
def test_a_sweep_that_is_done_at_once_was_never_made(dsa, serial):
    dsa.replies["*IDN?"] = DSA.replace("SIMULATED", serial)
    with (
        rig_with(receiver=dsa.spec("rigol-dsa800"), time_scale=1) as rig,
        pytest.raises(InstrumentError, match="a measurement of 100 s after only"),
    ):
        peak(rig.receiver, dwell=100.0)
    assert DSA_TRACE not in dsa.heard


def test_a_strong_carriers_trace_is_stale_if_its_last_digit_flickers_alike(dsa, analyser):
    dsa.replies[DSA_TRACE] = block([77.0, 77.01] * 300 + [77.0])
    assert peak(analyser) == pytest.approx(77.01)
    with pytest.raises(InstrumentError, match="the same trace twice"):
        peak(analyser)


def test_a_dwell_that_was_refused_does_not_pass_as_a_longer_one(esr, receiver, dsa, analyser):
    esr.replies["SCAN1:TIME?"] = "0.013"
    with pytest.raises(InstrumentError, match=r"'SCAN1:TIME 0.001' but reads back '0.013'"):
        receiver.sweep(SWEEP)
    dsa.replies |= {":SENS:SWE:TIME?": "15"}
    with pytest.raises(InstrumentError, match=r"TIME 0.01' but reads back '15'"):
        peak(analyser)


def test_an_error_in_the_queue_is_named_with_its_command(esr, receiver):
    def queue():
        return '-222,"Data out of range"' if esr.heard[-2] == "INP:ATT 10" else NO_ERROR

    esr.replies["SYST:ERR?"] = queue
    with pytest.raises(InstrumentError, match=r"refused 'INP:ATT 10': -222,.Data out of range"):
        peak(receiver)


def test_an_error_after_a_measurement_spoils_it_but_a_makers_notice_does_not(esr, receiver):
    esr.replies[OUTCOME] = '0;0;+64,"Align Now;All required"'
    assert peak(receiver) == 40.0
    esr.replies[OUTCOME] = '0;0;-213,"Init ignored"'
    with pytest.raises(InstrumentError, match="after a measurement it reports -213"):
        peak(receiver)


def test_a_transducer_that_a_reset_recalls_is_refused(esr, receiver):
    esr.replies["CORR:TRAN:ACT?"] = "'HL562'"
    with pytest.raises(InstrumentError, match=r"HL562.* corrected twice"):
        peak(receiver)


def test_a_model_may_lack_commands_that_others_have_but_not_an_input_that_is_asked_for(esr):
    lacking = ("INP:COUP", "INP:TYPE", "FREQ:MODE FIX")
    esr.replies["SYST:ERR?"] = lambda: "-113,x" if esr.heard[-2].startswith(lacking) else NO_ERROR
    esr.replies["CORR:TRAN:ACT?"] = None
    with rig_with(receiver=esr.spec("rs-esr", timeout=0.3)) as rig:
        assert peak(rig.receiver, frequency=1e5) == 40.0
    with (
        rig_with(receiver=esr.spec("rs-esr", timeout=0.3, input=2)) as rig,
        pytest.raises(InstrumentError, match="refused 'INP:TYPE INPUT2'"),
    ):
        peak(rig.receiver)


def test_a_reset_may_take_longer_than_a_reply(esr):
    esr.replies["*RST;*OPC?"] = lambda: time.sleep(0.6) or "1"
    with rig_with(receiver=esr.spec("rs-esr", timeout=0.4)) as rig:
        assert peak(rig.receiver) == 40.0
    assert esr.connections == 1


def test_a_scan_that_ends_on_its_last_whole_step_has_its_stop_read_apart(esr, receiver):
    esr.replies["SCAN1:STOP?"] = "100600000"
    trace = receiver.sweep(replace(SWEEP, span=Span(100e6, 100.63e6)))
    assert list(trace.frequencies[-2:]) == [100.6e6, 100.63e6]
    assert list(trace.levels) == [20.0] * 11 + [40.0]
    assert esr.settings["FREQ:CENT"] == "100630000"


@pytest.mark.parametrize(
    ("driver", "model", "words"), [("rs-esci", "ESPI-3", 6), ("rs-esr", "ESU-8", 5)]
)
def test_an_older_receivers_scan_is_gathered_from_its_live_blocks(esr, driver, model, words):
    def live(status, levels, flags):
        header = np.array([status, len(levels), 1, 0, 0, 0][:words], "<u4").tobytes()
        data = header + np.array(levels, "<f4").tobytes() + bytes(flags)
        return b"#3%03d%b\n" % (len(data), data)

    blocks = [live(0, range(7), [0] * 7), live(0b111 << 10, range(7, 11), [0, 4, 0, 0])]
    esr.replies |= {"*IDN?": ESR.replace("ESR-7", model), "TRAC? SCAN": blocks, "*OPC?": "1"}
    with rig_with(receiver=esr.spec(driver)) as rig:
        trace = rig.receiver.sweep(SWEEP)
        assert (list(trace.levels), trace.overloaded) == (list(range(11)), True)
        with pytest.raises(InstrumentError, match="4 points, not 11"):  # a block was lost
            rig.receiver.sweep(SWEEP)


def test_a_siglent_level_over_the_top_of_its_screen_is_an_overload(scripted):
    ssa = scripted({"*IDN?": "Siglent,SSA3021X,SIMULATED,1"})
    with rig_with(receiver=ssa.spec("siglent-ssa3000x")) as rig:
        for level in (96, 98):  # −10 dBm is 97 dBµV
            ssa.replies[":TRAC:DATA? 1"] = f"{level}," * 751
            assert rig.receiver.read(TUNING).overloaded == (level > 97)


def test_an_unchanged_reading_takes_three_round_trips(esr, receiver):
    peak(receiver)
    esr.heard.clear()
    peak(receiver)
    assert len(esr.heard) == 3


def test_traffic_is_appended_with_blocks_summarised_and_control_codes_escaped(esr, tmp_path):
    log = tmp_path / "traffic.log"
    esr.replies[SINGLE] = ["\x1b[2J", "40.0"]
    for _ in range(2):
        with rig_with(receiver=esr.spec("rs-esr"), log=log) as rig:
            rig.receiver.sweep(SWEEP)
            peak(rig.receiver)
    text = log.read_text(encoding="ascii")
    assert text.count(f"{esr.resource} < [block of 44 bytes]\n") == 2
    assert "\x1b" not in text
    sent = [line.split(" > ")[1] for line in text.splitlines() if " > " in line]
    assert sent == esr.heard


def test_a_log_that_cannot_be_written_stops_nothing(esr, tmp_path):
    with rig_with(receiver=esr.spec("rs-esr"), log=tmp_path) as rig:
        assert peak(rig.receiver) == 40.0
        assert ["is cut short" in each for each in rig.warnings] == [True]
