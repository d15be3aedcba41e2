"""The wire: connections, framing and the faults of a link."""

import pytest

from planrunner_hal.simulator.faults import Fault, FaultKind
from planrunner_hal.simulator.lab import POSITIONERS
from planrunner_hal.simulator.server import LONGEST_LINE
from tests.simulator.served import served


def with_fault(folder, kind, at, role="generator"):
    return served(folder, faults=(Fault(kind, role, at),))


def test_state_outlives_a_connection_and_clients_do_not_share_replies(tmp_path):
    with served(tmp_path) as simulator:
        with simulator.line("generator") as first:
            assert first.ask("FREQ 5 MHz", "*OPC?") == "1"
        with simulator.line("generator") as second, simulator.line("generator") as third:
            second.tell("FREQ?")
            assert third.ask("OUTP?") == "0"
            assert second.ask() == "5000000"


def test_a_blocked_receiver_leaves_the_rest_free_and_can_be_aborted(tmp_path):
    with served(tmp_path, speed=1) as simulator, simulator.line("receiver") as waiting:
        assert waiting.ask("SWE:TIME 100;:INIT;*STB?") == "0"
        waiting.tell("*OPC?")
        with simulator.line("mast") as mast, simulator.line("receiver") as other:
            assert mast.ask("BU") == "0"
            other.tell("ABOR")
            assert waiting.ask() == "1"


@pytest.mark.parametrize("positioner", POSITIONERS)
def test_junk_harms_no_instrument(tmp_path, positioner):
    junk = ["", ";", ":", "?", "\xff\x00\xfe", "LD", "STATUS", "APPLY {", "ARRANGE []", "SETP=255"]
    with served(tmp_path, positioner=positioner, switch="minicircuits-rc") as simulator:
        for role in simulator.addresses:
            with simulator.line(role) as line:
                line.tell(*junk)
                line.socket.sendall(b"9" * LONGEST_LINE)
                line.stream.read()  # until it hangs up on the endless line
        with simulator.drivers() as rig:
            assert rig.mast.position() == 1.0


def test_it_hangs_up_when_it_stops(tmp_path):
    with served(tmp_path) as simulator:
        line = simulator.line("receiver")
        assert line.ask("*OPC?") == "1"
    with line:
        assert line.stream.read() == b""


def test_a_dropped_command_has_still_been_obeyed(tmp_path):
    with with_fault(tmp_path, FaultKind.DROP, 2) as simulator:
        with simulator.line("generator") as line:
            assert [line.ask("POW?"), line.ask("POW -5;POW?")] == ["-30", ""]
        with simulator.line("generator") as line:
            assert line.ask("POW?") == "-5"


def test_a_late_reply_answers_the_next_query_even_on_a_new_connection(tmp_path):
    with with_fault(tmp_path, FaultKind.LATE, 1) as simulator:
        with simulator.line("generator") as line:
            line.tell("POW?")
            line.socket.shutdown(1)
            assert line.stream.read() == b""
        with simulator.line("generator") as line:
            assert [line.ask("OUTP?"), line.ask()] == ["-30", "0"]


def test_only_the_chosen_reply_is_garbled(tmp_path):
    with (
        with_fault(tmp_path, FaultKind.GARBLE, 1) as simulator,
        simulator.line("generator") as line,
    ):
        assert [line.ask("POW?"), line.ask("POW?")] == ["-~\xfe30", "-30"]


def test_a_mute_instrument_still_obeys(tmp_path):
    with with_fault(tmp_path, FaultKind.MUTE, 1) as simulator, simulator.line("generator") as line:
        line.tell("POW?", "OUTP ON", "OUTP?")
        line.socket.shutdown(1)
        assert line.stream.read() == b""
        assert simulator.truth.generator.output == (1e9, -30)


def test_only_the_chosen_measurement_gives_a_filler(tmp_path):
    with with_fault(tmp_path, FaultKind.FILLER, 1, "receiver") as simulator:
        with simulator.line("receiver") as line:
            spoilt, sound = line.ask("TRAC? SINGLE"), line.ask("TRAC? SINGLE")
        assert spoilt == "9.91E+37"
        assert -20 < float(sound) < 60
