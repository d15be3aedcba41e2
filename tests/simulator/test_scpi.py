"""SCPI's grammar and status model, as IEEE 488.2 and SCPI-1999 give them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planrunner_hal.simulator.dialects.rs_analyser import RsAnalyser
from planrunner_hal.simulator.dialects.rs_receiver import RsReceiver
from tests.simulator.by_hand import Desk


@pytest.fixture
def say():
    return Desk().talk(RsAnalyser)


@pytest.mark.parametrize(
    "line",
    [
        "FREQ:STAR 30e6",
        ":SENSe:FREQuency:STARt 30 MHz",
        "sens:freq:start\t.03GHZ",
        "FREQ:STOP 1e9;STAR +30000 kHz",
        "FREQ:STOP 1e9;*CLS;STAR 30000000",
        "BAND 1e5; :FREQ:STAR 3.0E+07 HZ;",
    ],
)
def test_spellings_of_one_command(say, line):
    assert say(line, "FREQ:STAR?;:SYST:ERR?") == '30000000;0,"No error"'


def test_m_is_milli_except_in_megahertz(say):
    assert say("SWE:TIME 20 MS", "SWE:TIME?") == "0.02"


@pytest.mark.parametrize(
    ("line", "code", "event"),
    [
        ("FREQU:STAR 1e6", -113, 32),
        ("FREQ:STOP 1e9;FREQ:STAR 1e6", -113, 32),
        ("POW:ATT?", -113, 32),
        ("FREQ:STAR", -109, 32),
        ("FREQ:STAR? 5", -108, 32),
        ("FREQ:STAR nan", -104, 32),
        ("FREQ:STAR 1 s", -131, 32),
        ("DET QP", -141, 32),
        ("DET0 POS", -114, 32),
        ("FREQ:STAR 1e999", -222, 16),
        ("DET QPE", -221, 16),
    ],
)
def test_a_refused_command_queues_an_error_and_gets_no_reply(say, line, code, event):
    assert say(line) is None
    assert say("*STB?;*ESR?;*ESR?;:FREQ:STAR?") == f"4;{event};0;0"
    assert say("SYST:ERR?").startswith(f'{code},"')
    assert say("SYST:ERR?") == '0,"No error"'


def test_completion_can_be_polled_or_waited_for():
    desk = Desk()
    say = desk.talk(RsAnalyser)
    assert say("SWE:TIME 5;*ESE 1;:INIT;*OPC", "*STB?") == "0"
    desk.wait(5.1)
    assert say("*STB?") == "32"
    assert say("*CLS;INIT;*OPC?") == "1"
    assert desk.timeline.now == pytest.approx(10.1, abs=0.05)
    assert say("INIT;*OPC;:ABOR;*ESR?") == "1"


WORDS = "FREQ:STAR FREQ:STOP FREQ:SPAN SCAN2:STEP BAND DET3 DET:REC INIT2 INIT TRAC? INST ABOR"
VALUES = '0 1e9 -1 MAX SAN POS,POS QPE SING TRACE3 " \xff'


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(st.lists(st.tuples(*(st.sampled_from(["", *each.split()]) for each in (WORDS, VALUES)))))
def test_no_order_of_commands_breaks_a_receiver(commands):
    desk = Desk()
    desk.timeline.wait_while = lambda busy: desk.wait(1e9)
    say = desk.talk(RsReceiver)
    for header, value in commands:
        say(f"{header} {value};*WAI")
    assert "ESR" in say("*IDN?")
