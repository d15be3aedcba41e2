"""Each receiver's own commands, replies and traps."""

import struct
from dataclasses import replace

import numpy as np
import pytest

from planrunner_hal.mock.scene import Scene, Signal
from planrunner_hal.simulator.dialects.keysight import XSeries
from planrunner_hal.simulator.dialects.rigol import Dsa815
from planrunner_hal.simulator.dialects.rs_analyser import RsAnalyser
from planrunner_hal.simulator.dialects.rs_receiver import RsReceiver
from planrunner_hal.simulator.dialects.siglent import Ssa3000x
from planrunner_hal.simulator.server import HungError
from planrunner_hal.terms import Polarisation
from tests.simulator.by_hand import Desk
from tests.simulator.served import SCENE

BAR_GRAPH = "INIT:CONT OFF;:FREQ:CENT 125 MHZ;:BAND:AUTO OFF;:BAND 120 KHZ;:SWE:TIME 1"
AROUND = "INIT:CONT OFF;:FREQ:STAR 100e6;STOP 150e6"


def scene_with(**changes):
    return Scene(emitters=(replace(SCENE.emitters[0], **changes),))


def numbers(reply):
    return np.array([float(field) for field in reply.rstrip(",").split(",")])


def carrier():
    return float(Desk().talk(RsReceiver)(BAR_GRAPH, "INIT;*WAI;:TRAC? SINGLE"))


def test_esr_lists_detectors_in_its_own_order():
    say = Desk(scene_with(erp=75, signal=Signal(kind="pulsed", period=0.01, duration=1e-6))).talk(
        RsReceiver
    )
    say(BAR_GRAPH, "INP:ATT 20", "DET:REC AVER,QPE,POS", "INIT;*WAI")
    peak, quasi_peak, average = numbers(say("TRAC? SINGLE"))
    assert peak > quasi_peak + 6 > average + 12


def test_esr_turns_a_short_cispr_average_into_a_plain_one():
    say = Desk().talk(RsReceiver)
    say(BAR_GRAPH, "DET:REC CAV")
    plain, unsettled = (float(say(f"SWE:TIME {ms} ms;:INIT;*WAI;:TRAC? SING")) for ms in (19, 21))
    assert plain == pytest.approx(carrier(), abs=0.2)
    assert unsettled < plain - 10


@pytest.mark.parametrize(
    ("frequency", "detector", "bandwidth"),
    [
        (1e5, "QPE", 200),
        (1e6, "QPE", 9e3),
        (1e8, "CAV", 120e3),
        (2e9, "CAV", 1e6),
        (1e8, "POS", 1e3),
    ],
)
def test_esr_couples_the_bandwidth_until_told_not_to(frequency, detector, bandwidth):
    say = Desk().talk(RsReceiver)
    say(f"FREQ:CENT {frequency}", f"DET:REC {detector}", "BAND 1 kHz")
    assert float(say("BAND?")) == bandwidth
    assert say("BAND:AUTO OFF", "BAND?") == "1000"


def test_esr_protects_its_input():
    say = Desk().talk(RsReceiver)
    assert say("INP:ATT 0 DB", "INP:ATT?") == "10"
    assert say("INP:ATT:PROT OFF", "INP:ATT 0 DB", "INP:ATT?") == "0"


def test_esr_scans_its_table_in_little_endian_floats():
    desk = Desk()
    say = desk.talk(RsReceiver)
    say("SCAN:RANG:COUN 2;:SWE:SPAC LIN;:FORM REAL,32", "FREQ:STAR 120 MHZ")
    say("SCAN1:STAR 30 MHZ;STOP 121 MHZ;STEP 300 KHZ;TIME 1")  # 120, .3, .6, .9 and 121
    say("SCAN2:STAR 124 MHZ;STOP 126 MHZ;STEP 1 MHZ;TIME 2")
    reply = say("INIT2;*WAI", "TRAC? TRACE1")
    assert reply[:4] == "#232"
    levels = struct.unpack("<8f", reply[4:].encode("latin-1"))
    assert np.argmax(levels) == 6
    assert levels[6] == pytest.approx(carrier(), abs=0.2)
    assert desk.timeline.now == pytest.approx(5 * 1 + 3 * 2, abs=0.05)


def test_esr_chooses_the_step_of_a_time_domain_scan():
    say = Desk().talk(RsReceiver)
    assert say("FREQ:MODE TDOM", "SCAN1:STEP 50 KHZ", "SCAN1:STEP?") == "30000"


def test_a_result_is_stale_until_the_measurement_ends():
    desk = Desk()
    say = desk.talk(RsReceiver)
    first = say(BAR_GRAPH, "INIT;*WAI;:TRAC? SING")
    assert say("FREQ:CENT 200 MHZ;:INIT;:TRAC? SING") == first
    assert float(say("*WAI;TRAC? SING")) < float(first) - 30


def test_each_point_sees_the_angle_of_its_own_instant():
    desk = Desk()
    say = desk.talk(RsAnalyser)
    desk.table.aim(90.0)
    desk.table.go()
    say("UNIT:POW DBUV;:FREQ:SPAN 0;CENT 125e6;:SWE:POIN 101;TIME 10;:INIT:CONT OFF;:INIT")
    desk.wait(5.0)
    desk.table.stop()  # at 60°, where a lobe 60° wide is 12 dB down
    loss = carrier() - numbers(say("*WAI;TRAC? TRACE1"))
    assert loss[[0, 25, 50, 100]] == pytest.approx([0, 3, 12, 12], abs=0.5)


def test_a_reading_begun_while_the_antenna_turns_is_wrong():
    desk = Desk()
    say = desk.talk(RsReceiver)
    desk.mast.polarise(Polarisation.VERTICAL)
    desk.wait(2.5)
    early = float(say(BAR_GRAPH, "INIT;*WAI;:TRAC? SING"))
    assert early > float(say("INIT;*WAI;:TRAC? SING")) + 10


@pytest.mark.parametrize(("kind", "bits"), [(RsAnalyser, "5"), (XSeries, "64")])
def test_overload_has_each_makers_bits_and_is_latched(kind, bits):
    desk = Desk(scene_with(erp=100))
    say = desk.talk(kind)
    attenuation = "INP:ATT" if kind is RsAnalyser else "POW:ATT"
    assert say(AROUND, f"{attenuation} 0", "INIT;*WAI;:STAT:QUES:POW:COND?") == bits
    assert say(f"{attenuation} 50", "INIT;*WAI;:STAT:QUES:POW:COND?") == "0"
    assert [say("STAT:QUES:POW?"), say("STAT:QUES:POW?")] == [bits, "0"]


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("DBM", lambda dbuv: dbuv - 107),
        ("DBMV", lambda dbuv: dbuv - 60),
        ("V", lambda dbuv: 1e-6 * 10 ** (dbuv / 20)),
        ("W", lambda dbuv: (1e-6 * 10 ** (dbuv / 20)) ** 2 / 50),
    ],
)
def test_levels_come_in_the_chosen_unit(unit, expected):
    say = Desk().talk(RsReceiver)
    level = float(say(BAR_GRAPH, f"CALC:UNIT:POW {unit};:INIT;*WAI;:TRAC? SING"))
    assert level == pytest.approx(expected(carrier()), rel=0.02)


def test_few_points_lose_no_peak_but_a_hasty_sweep_does():
    say = Desk().talk(RsAnalyser)
    say("UNIT:POW DBUV;:INIT:CONT OFF;:FREQ:STAR 30e6;STOP 1e9;:BAND 100 KHZ")
    assert numbers(say("INIT;*WAI;:TRAC? TRACE1")).max() == pytest.approx(carrier(), abs=0.6)
    assert numbers(say("SWE:TIME 5 ms;:INIT;*WAI;:TRAC? TRACE1")).max() < carrier() - 6


def test_fsv_offers_quasi_peak_only_with_a_cispr_filter_under_1_mhz():
    say = Desk().talk(RsAnalyser)
    assert say("BAND 120e3", "DET QPE", "DET?;:BAND?") == "APE;200000"
    assert say("BAND:TYPE CISP", "BAND 120e3", "DET QPE", "DET?;:BAND?") == "QPE;120000"
    assert say("BAND 1e6", "DET?") == "POS"


def test_keysight_gives_pairs_and_is_big_endian_until_swapped():
    say = Desk().talk(XSeries)
    say(AROUND, "SWE:POIN 3", "FORM REAL,64")
    for order, command in ((">", "*CLS"), ("<", "FORM:BORD SWAP")):
        pairs = struct.unpack(f"{order}6d", say(command, "READ:SAN1?")[4:].encode("latin-1"))
        assert pairs[::2] == (100e6, 125e6, 150e6)
        assert pairs[3] == pytest.approx(carrier() - 107, abs=0.6)


def test_rigol_wraps_both_formats_in_a_block():
    say = Desk().talk(Dsa815)
    assert say(":TRAC:DATA? TRACE1").startswith("#9000009014 -")
    assert say(":FORM:TRAC:DATA REAL,32", ":TRAC:DATA? TRACE1").startswith("#9000002404")


def test_rigol_rounds_down_clamps_and_ignores():
    say = Desk().talk(Dsa815)
    assert say(":SENS:BAND:RES 120000", ":SENS:BAND:RES?") == "100000"
    assert say(":SENS:POW:RF:ATT 50", ":SENS:POW:RF:ATT?") == "30"
    assert say(":SENS:DET:FUNC QPEak", ":SENS:DET:FUNC?;:SYST:ERR?") == 'POS;0,"No error"'
    assert say(":SENS:BAND:EMIF:STAT ON", ":SENS:DET:FUNC QPEak", ":SENS:DET:FUNC?") == "QPEAK"
    assert say(":SENS:SWE:POIN 3001", ":SYST:ERR?").startswith("-113")


def test_rigol_is_silent_during_a_sweep_and_hangs_on_an_unknown_query():
    desk = Desk()
    say = desk.talk(Dsa815)
    say(":SENS:SWE:TIME 30", ":INIT:IMM", "*IDN?")
    assert desk.timeline.now > 30
    with pytest.raises(HungError):
        say(":STAT:QUES:POW:COND?")


def test_siglent_rounds_up_and_keeps_its_errors_to_itself():
    say = Desk().talk(Ssa3000x)
    assert say(":BWID 120000", ":BWID?") == "300000"
    assert say(":DET:TRAC1 QUASi", ":DET:TRAC1?") == "POS"
    assert say(":FILT:TYPE EMI", ":DET:TRAC1 QPE", ":DET:TRAC1?;*ESR?") == "POS;0"
    assert say(":DET:TRAC1 QUASi", ":DET:TRAC1?") == "QUAS"
    assert say(":SYST:ERR?") is None
    assert "EMI" in say(":SYST:OPT?").split(",")


def test_siglent_gives_751_levels_and_a_trailing_comma():
    reply = Desk().talk(Ssa3000x)(":SWE:POIN 201", ":TRAC:DATA? 1")
    assert reply.endswith(",")
    assert len(numbers(reply)) == 751
