"""Each controller's own commands, replies and traps. The table turns 12°/s, the mast 15 cm/s."""

import pytest

from planrunner_hal.simulator.dialects.ets import Ets2090, NumericMode
from planrunner_hal.simulator.dialects.registers import InncoCo3000, MaturoNcd
from planrunner_hal.terms import Polarisation
from tests.simulator.by_hand import Desk


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def ets(desk):
    mode = NumericMode()
    return desk.talk(Ets2090, desk.mast, mode), desk.talk(Ets2090, desk.table, mode)


@pytest.fixture
def maturo(desk):
    return desk.talk(MaturoNcd, desk.mast, desk.table)


@pytest.fixture
def innco(desk):
    return desk.talk(InncoCo3000, desk.mast, desk.table)


def test_2090_answers_opc_at_once_and_now_and_then_with_nonsense(desk, ets):
    _, table = ets
    assert table("SK 90", "*OPC?") == "0"
    desk.wait(5)
    assert [table("CP?"), table("DIR?")] == ["60", "+1"]
    desk.wait(3)
    assert {table("*OPC?") for _ in range(50)} == {"1", "-420"}


def test_2090_drops_decimals_until_either_device_is_told_n2(ets):
    tower, table = ets
    assert table("TG 22.9", "TG?") == "22"
    tower("N2")
    assert table("TG 22.9", "TG?") == "22.9"


def test_2090_has_no_sensor_for_polarisation_and_codes_vertical_as_0(desk, ets):
    tower, _ = ets
    assert [tower("P?"), tower("PV", "P?"), tower("*OPC?")] == ["1", "0", "1"]
    assert desk.rig.mast.orientation is Polarisation.HORIZONTAL
    desk.wait(3)
    assert desk.rig.mast.orientation is Polarisation.VERTICAL


def test_2090_relabels_on_cp_and_does_not_move(desk, ets):
    _, table = ets
    table("CP 90")
    desk.wait(10)
    assert (table("CP?"), desk.rig.turntable.position()) == ("90", 0)


def test_2090_hears_no_stop_after_wai(ets):
    assert ets[1]("SK 120", "*WAI", "ST", "CP?") == "120"


@pytest.mark.parametrize(
    "line", ["SK 601", "SKN 200", "DW", "CW", "WL?", "SK 2e2", "UL 150;SK 200"]
)
def test_2090_ignores_what_it_cannot_do(desk, ets, line):
    assert ets[0](line) is None
    desk.wait(10)
    assert ets[0]("CP?") == "100"


def test_maturo_is_not_yet_busy_just_after_go(desk, maturo):
    assert maturo("LD 1 DV", "LD 90 DG NP", "GO") is None
    assert maturo("BU") == "    0"
    desk.wait(1.2)
    assert [maturo("BU"), maturo("CP"), maturo("RP")] == ["    1", "   12", "12.00"]


def test_maturo_is_briefly_busy_when_already_on_target(desk, maturo):
    maturo("LD 100 CM NP GO")
    for seconds, busy in ((0.4, "1"), (0.5, "0")):
        desk.wait(seconds)
        assert maturo("BU").strip() == busy


def test_maturo_puts_a_loaded_value_in_the_next_register_named(maturo):
    assert maturo("LD 250 CM", "UL") is None  # meant as a question, it has set the limit
    assert maturo("UL") == "  250"


def test_maturo_stops_one_axis_and_innco_all(desk, maturo, innco):
    for say, mast_goes_on in ((maturo, True), (innco, False)):
        say("LD 0 DV", "LD 400 CM NP GO", "LD 1 DV", "LD 300 DG NP GO")
        desk.wait(1)
        say("ST")
        assert (desk.rig.turntable.moving(), desk.rig.mast.moving()) == (False, mast_goes_on)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("cp", "E - S"),
        ("LD 90 DG NP", "E - S"),
        ("LD x CM NP", "E - S"),
        ("LD -5 CM NP", "E - V"),
        ("LD 9 SP", "E - V"),
        ("LD 7 DV", "E - D"),
    ],
)
def test_both_answer_a_bad_line_with_an_error(maturo, innco, line, error):
    assert maturo(line) == innco(line) == error


def test_both_code_horizontal_as_0_and_know_when_the_antenna_has_turned(desk, maturo, innco):
    assert innco("PV") == "1"
    assert innco("STATUS MA1 ?") == "MA1, 1, 100.0 CM, P-"
    assert innco("P?") == maturo("P?").strip() == "0"
    desk.wait(3)
    assert innco("P?") == maturo("P?").strip() == "1"


def test_innco_answers_every_line_and_moves_on_after_going_local(desk, innco):
    assert innco("*OPT?").split(",")[:3] == ["MA1", "DT1", "0"]
    lines = ("LD DT1 DV", "LD 6 NSP", "LD 90 DG NP", "GO", "LO")
    assert [innco(line) for line in lines] == ["1", "6", "1", "1", "1"]
    desk.wait(2.2)
    assert innco("STATUS DT1 ?") == "DT1, 1, 12.0 DG"
