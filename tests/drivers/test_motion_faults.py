"""Axes that stall, miss or mislead, and stops that must get through."""

import itertools
import threading
from dataclasses import replace

import pytest

from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.terms import Polarisation, Span
from planrunner_hal.visa.wire import Wire
from tests.drivers.scripted import DROP, NO_ERROR, receiver_replies, rig_with

ETS = {"*IDN?": "EMCO,2090,0,REV 3.11", "ERR?": "0", "*OPC?": "1"}
TABLE = ETS | {"TYP?": "TT NRM NONCONT SIMULATED", "CL?": "0", "WL?": "360", "CP?": "0"}
TOWER = ETS | {"TYP?": "TWR NRM SIMULATED", "CP?": "100"}
TOWER |= dict.fromkeys(("LL?", "LH?", "LV?"), "100") | dict.fromkeys(("UL?", "UH?", "UV?"), "400")
NCD = {"*IDN?": "Maturo,NCD_SIMULATED", "CL": "0", "WL": "360", "BU": "0"}
NCD |= {"LL": "0", "UL": "400", "UV": "400"}
CO3000 = {"*IDN?": "inncoCO3000/SIMULATED/1", "*OPT?": "MA1,DT1,DT2,0"}


@pytest.fixture
def table(scripted):
    return scripted(TABLE, ending="\r\n")


@pytest.fixture
def tower(scripted):
    return scripted(TOWER, ending="\r\n")


def turn_to(table, target, replies, **spec):
    with rig_with(turntable=table.spec("ets-2090", **spec)) as rig:
        table.replies |= replies
        rig.turntable.start(target)
        rig.turntable.wait()


def interrupt_the_reply_to(monkeypatch, command):
    """Ctrl-C, after the command has gone and before its reply is read."""
    query = Wire.query

    def interrupted(wire, sent, **more):
        if sent != command:
            return query(wire, sent, **more)
        monkeypatch.undo()
        wire.write(sent)
        raise KeyboardInterrupt

    monkeypatch.setattr(Wire, "query", interrupted)


@pytest.mark.parametrize(
    ("done", "positions", "complaint"),
    [
        ("0", ["20", "41.5"], "turntable stalled at 41.5° on its way to 90°"),
        ("1", ["20", "88.0"], "turntable stopped at 88° on its way to 90°"),
        ("0", ["50", "40", "30"], "turntable stalled at 30°"),
    ],
    ids=["stalled", "short", "wrong way"],
)
def test_an_axis_that_does_not_arrive_is_stopped_and_reported(table, done, positions, complaint):
    with pytest.raises(InstrumentError, match=complaint):
        turn_to(table, 90, {"*OPC?": done, "CP?": positions}, timeout=0.5)
    assert "ST" in table.heard


def test_an_axis_far_slower_than_stated_is_reported(table, monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.axis._POLL", 500.0)
    creep = itertools.count()
    creeping = {"*OPC?": "0", "CP?": lambda: f"{next(creep) / 5}"}
    with pytest.raises(InstrumentError, match="far slower"):
        turn_to(table, 360, creeping, timeout=0.5, speed=1e5)


def test_a_move_that_is_on_target_is_not_too_slow_for_a_lost_reply(table):
    replies = {"*OPC?": ["0", "0", None, "-420", "1"], "CP?": ["89", "90"]}
    turn_to(table, 90, replies, timeout=0.5, speed=1e5)
    assert "ST" not in table.heard


def test_a_dropped_or_garbled_poll_does_not_end_the_move(table):
    turn_to(table, 90, {"*OPC?": ["0", DROP, "?", "1"], "CP?": ["10", "9e9", "90"]})
    assert table.replies["CP?"] == ["90"]
    assert not [line for line in table.heard if line.startswith(("CP ", "*WAI"))]


def test_a_target_is_rounded_into_the_travel_not_out_of_it(scripted):
    ncd = scripted(NCD | {"CP": "359"})
    with rig_with(turntable=ncd.spec("maturo-ncd", travel=Span(0, 359.7))) as rig:
        rig.turntable.start(359.7)
        rig.turntable.wait()
    assert "LD 359 DG NP GO" in ncd.heard


def test_a_table_that_stops_just_short_of_a_turn_serves_a_whole_one(table):
    for limit, travel in (("359.9", None), ("400", Span(0, 359.9))):
        table.replies |= {"WL?": limit, "CP?": "359.9"}
        table.heard.clear()
        with rig_with(turntable=table.spec("ets-2090", travel=travel)) as rig:
            assert rig.turntable.abilities.travel == Span(0, 360)
            rig.turntable.start(360)
            rig.turntable.wait()
        assert "SK 359.9" in table.heard


def test_a_near_miss_is_sought_again_but_an_axis_that_stopped_on_its_way_is_not(table):
    arrives = {"CP?": lambda: ("0", "88.8", "90.1")[table.heard.count("SK 90.0")]}
    turn_to(table, 90, arrives, timeout=0.3)
    table.replies["CP?"] = "0"
    with pytest.raises(InstrumentError, match=r"stopped at 45°.* emergency stop"):
        turn_to(table, 100, {"CP?": ["10", "45"]}, timeout=0.3)
    assert table.heard.count("SK 100.0") == 1


def test_an_axis_that_always_misses_needs_a_wider_tolerance(table):
    with pytest.raises(
        InstrumentError, match=r"at 121.2° on its way to 120°.* raise its tolerance"
    ):
        turn_to(table, 120, {"CP?": "121.2"}, timeout=0.3)
    assert table.heard.count("SK 120.0") == 4
    with rig_with(turntable=replace(table.spec("ets-2090"), tolerance=1.5, settling=900)) as rig:
        began = rig.clock.now()
        rig.turntable.start(120)
        rig.turntable.wait()
        assert rig.clock.now() - began >= 900


@pytest.mark.parametrize(
    ("error", "meaning"),
    [("E - V", "beyond its limits"), ("E - P", "lost mains power"), ("E - D", "doesn't move")],
)
def test_a_maturo_error_is_named_and_not_hidden_by_another_try(scripted, error, meaning):
    ncd = scripted(NCD | {"CP": "0", "LD 90 DG NP GO": [error, None]})
    with (
        rig_with(turntable=ncd.spec("maturo-ncd")) as rig,
        pytest.raises(InstrumentError, match=f"{error}.*{meaning}"),
    ):
        rig.turntable.start(90)
    assert ncd.heard.count("LD 90 DG NP GO") == 1
    assert "ST" in ncd.heard


def test_a_2090_error_is_named_on_opening_and_after_a_move(table):
    table.replies["ERR?"] = ["2", "32", "528"]  # bit 1; bit 5; bits 4 and 9
    with pytest.raises(InstrumentError, match="settings were lost"):
        turn_to(table, 90, {})
    with rig_with(turntable=table.spec("ets-2090")) as rig:
        assert "a hard limit was hit" in rig.warnings[0]
        rig.turntable.start(0)
        with pytest.raises(InstrumentError, match="the wrong way; the encoder failed"):
            rig.turntable.wait()


def test_limits_hold_in_both_polarisations(tower, scripted):
    tower.replies["LV?"] = "120"
    ncd = scripted(NCD | {"UV": "350"})
    for mast in (tower.spec("ets-2090"), ncd.spec("maturo-ncd")):
        with (
            pytest.raises(InstrumentError, match="m in vertical polarisation"),
            rig_with(mast=mast),
        ):
            pass


def test_a_masts_tilt_is_recorded_and_must_be_as_the_bench_says(tower, scripted):
    tower.replies["TYP?"] = "TWR BOR SIMULATED"
    with rig_with(mast=tower.spec("ets-2090")) as rig:
        assert rig.identities["mast"].text.endswith("; tilt: boresight")
    with (
        pytest.raises(InstrumentError, match="tilt to boresight, but the bench says none"),
        rig_with(mast=replace(tower.spec("ets-2090"), tilt="none")),
    ):
        pass
    # It has no STATUS, as a public emulator hasn't, and the stand beside it is not taken.
    innco = scripted(CO3000 | {"*OPT?": "AS1,TMX1,TMZ1", "STATUS TMX1 ?": "E - S", "LO": "1"})
    innco.replies |= {"LD TMX1 DV": "1", "LL": "100", "UL": "400", "BU": "0", "CP": "150"}
    with rig_with(mast=innco.spec("innco-co3000")) as rig:
        assert rig.mast.position() == 1.5
        assert rig.identities["mast"].text.endswith("; tilt: not stated")
        assert "can tilt" in rig.warnings[0]


def test_a_busy_flag_that_covers_the_whole_controller_is_no_stall(scripted):
    ncd = scripted(NCD | {"CP": "150", "P?": "1"})
    table, mast = (ncd.spec("maturo-ncd", timeout=0.3) for _ in range(2))
    with rig_with(turntable=table, mast=mast) as rig:
        ncd.replies["BU"] = "1"
        rig.turntable.start(300)
        rig.mast.start(1.5)
        rig.mast.wait()
        rig.mast.polarise(Polarisation.VERTICAL)
        assert "ST" not in ncd.heard


def test_an_emcenter_whose_antenna_does_not_turn_is_found_whatever_the_coding(scripted):
    card = scripted({"*IDN?": "EMCenter SIMULATED", "1A*IDN?": "EMControl"}, ending="\r\n")
    card.replies |= {"1AERR?": "0", "1A*OPC?": "1", "1ACP?": "100", "1AP?": "7"}
    card.replies["1ASK 400.0"] = "ERROR 6"
    with rig_with(mast=card.spec("ets-emcenter", timeout=0.3)) as rig:
        rig.mast.polarise(Polarisation.HORIZONTAL)
        with pytest.raises(InstrumentError, match="did not turn to vertical"):
            rig.mast.polarise(Polarisation.VERTICAL)
        with pytest.raises(InstrumentError, match="the value is too high"):
            rig.mast.start(4.0)


def test_a_polarisation_change_is_waited_out_though_the_2090_says_done(tower):
    tower.replies["P?"] = "1"
    with rig_with(mast=tower.spec("ets-2090", polarisation_time=40)) as rig:
        began = rig.clock.now()
        rig.mast.polarise(Polarisation.HORIZONTAL)
        assert rig.clock.now() - began >= 40
        rig.mast.polarise(Polarisation.HORIZONTAL)
    assert tower.heard.count("PH") == 1  # the first time is not left to the reply to P?


def test_an_antenna_that_does_not_turn_is_reported(tower):
    tower.replies["P?"] = "1"
    with (
        rig_with(mast=tower.spec("ets-2090", timeout=0.5)) as rig,
        pytest.raises(InstrumentError, match="did not turn to vertical"),
    ):
        rig.mast.polarise(Polarisation.VERTICAL)


def test_swapped_addresses_and_too_wide_a_travel_are_refused_together(table, tower, scripted):
    with (
        pytest.raises(InstrumentError) as swapped,
        rig_with(mast=table.spec("ets-2090"), turntable=tower.spec("ets-2090")),
    ):
        pass
    assert "not a mast" in str(swapped.value)
    assert "not a turntable" in str(swapped.value)
    with (
        pytest.raises(InstrumentError, match=r"limits the mast to 1 m to 4 m, but .* 1 m to 6 m"),
        rig_with(mast=tower.spec("ets-2090", travel=Span(1, 6))),
    ):
        pass


def test_one_of_two_turntables_is_not_guessed(scripted):
    with (
        pytest.raises(InstrumentError, match=r"option axis. Its axes are: MA1, DT1, DT2"),
        rig_with(turntable=scripted(CO3000).spec("innco-co3000")),
    ):
        pass


def test_a_move_left_by_a_killed_run_is_stopped_on_opening(table):
    table.replies["*OPC?"] = "0"
    with rig_with(turntable=table.spec("ets-2090")):
        assert "ST" in table.heard


def test_closing_the_rig_stops_a_move(table):
    with rig_with(turntable=table.spec("ets-2090")) as rig:
        rig.turntable.start(90)
    assert table.hears("ST")


def test_a_stop_after_ctrl_c_is_the_first_word_and_the_orphan_reply_is_lost(table, monkeypatch):
    table.replies["CP?"] = ["0", "111", "222"]
    with rig_with(turntable=table.spec("ets-2090")) as rig:
        interrupt_the_reply_to(monkeypatch, "CP?")
        with pytest.raises(KeyboardInterrupt):
            rig.turntable.position()
        assert table.hears("CP?", 2)
        table.heard.clear()
        rig.turntable.stop()
        assert table.heard[0] == "ST"
        assert rig.turntable.position() == 222


def test_a_stop_from_another_thread_is_not_undone_by_a_repeated_seek(table):
    table.replies["*OPC?"] = ["1", None, "1"]
    with rig_with(turntable=table.spec("ets-2090", timeout=60)) as rig:
        stopper = threading.Thread(target=lambda: table.hears("*OPC?", 2) and rig.turntable.stop())
        stopper.start()
        with pytest.raises(InstrumentError, match="stopped in the middle"):
            rig.turntable.start(90)
        stopper.join()
        assert not rig.turntable.moving()
    assert table.heard.count("SK 90.0") == 1


def test_a_stop_gets_through_a_connection_that_was_dropped(table):
    table.replies["ST"] = [DROP, None]
    with rig_with(turntable=table.spec("ets-2090")) as rig:
        rig.turntable.stop()
    assert table.heard.count("ST") == 2


def test_a_controller_that_hears_but_is_silent_gets_both_stops_at_once(scripted, monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.link._HURRIED_TIMEOUTS", (60.0, 60.0))
    ncd = scripted(NCD | {"CP": "100"})
    with rig_with(turntable=ncd.spec("maturo-ncd"), mast=ncd.spec("maturo-ncd")) as rig:
        ncd.heard.clear()
        ncd.replies |= {"BU": [None, "0"], "ST": [None, "0", None]}  # silent until the second stop
        first = threading.Thread(target=rig.turntable.stop)
        first.start()
        assert ncd.hears("BU")
        rig.mast.stop()
        first.join()
    assert ncd.heard[:5] == ["LD 1 DV", "ST", "BU", "LD 0 DV", "ST"]
    assert ncd.connections == 2


def test_a_dead_turntable_holds_up_no_other_stop(table, tower, scripted, monkeypatch):
    esr = scripted(receiver_replies(**{"*STB?": "0"}))
    smb = scripted({"*IDN?": "Rohde&Schwarz,SMB100A,SIMULATED", "*OPC?": "1"})
    smb.replies["SYST:ERR?"] = NO_ERROR
    with rig_with(
        receiver=esr.spec("rs-esr"),
        turntable=table.spec("ets-2090"),
        mast=tower.spec("ets-2090"),
        generator=smb.spec("scpi-generator"),
    ) as rig:
        rig.generator.emit(1e8, -30)
        interrupt_the_reply_to(monkeypatch, "*STB?")
        with pytest.raises(KeyboardInterrupt):
            rig.receiver.read(
                Tuning(frequency=1e8, bandwidth=120e3, dwell=15, front_end=FrontEnd(attenuation=10))
            )
        # The turntable's stop doesn't return until all the others have been heard.
        stop, heard_meanwhile = rig.turntable.stop, []

        def slow_stop():
            heard_meanwhile.extend(
                [tower.hears("ST"), smb.hears("OUTP:STAT OFF", 2), esr.hears("ABOR")]
            )
            stop()

        monkeypatch.setattr(rig.turntable, "stop", slow_stop)
        table.deaf = True
        (failure,) = rig.make_safe()
    assert heard_meanwhile == [True, True, True]
    assert f"{table.resource}: 'ST' was not confirmed" in str(failure)
