"""Whole conversations with positioners, sources and switches, in their makers' own forms."""

import pytest

from planrunner_hal.errors import InstrumentError, UnsupportedError
from planrunner_hal.terms import EutState, Polarisation, Span
from tests.drivers.scripted import NO_ERROR, dialogue, rig_with


def test_2090_tower_seeks_in_centimetres_and_codes_vertical_as_0():
    transcript = """TYP? -> TWR NRM SIMULATED
    ERR? -> 0
    N2
    LL? -> 95.0
    UL? -> 405.0
    LH? -> 95.0
    UH? -> 405.0
    LV? -> 100.0
    UV? -> 400.0
    *OPC? -> 1
    CP? -> 100.0
    *IDN? -> EMCO,2090-TWR,0,REV 3.11
    SK 253.7
    *OPC? -> 0
    *OPC? -> 0
    CP? -> 180.2
    *OPC? -> -327
    CP? -> 253.7
    *OPC? -> 1
    CP? -> 253.7
    ERR? -> 0
    PV
    P? -> 0
    ERR? -> 0
    P? -> 0
    P? -> 1
    ST
    *OPC? -> 1
    RTL"""
    with dialogue(transcript, ending="\r\n") as tower, rig_with(mast=tower.spec("ets-2090")) as rig:
        assert rig.identities["mast"].text.endswith("; EMCO,2090-TWR,0,REV 3.11; tilt: none")
        assert rig.mast.polarisation() is None
        rig.mast.start(2.5371)
        rig.mast.wait()
        rig.mast.polarise(Polarisation.VERTICAL)
        assert rig.mast.polarisation() is Polarisation.HORIZONTAL
        rig.mast.stop()


@pytest.mark.parametrize("ending", ["\n", "\0", "\r"], ids=["gpib", "lan", "emulator"])
def test_ncd_shares_a_connection_and_is_not_believed_idle_just_after_go(ending):
    transcript = """*IDN? -> Maturo,NCD_SIMULATED
    LD 1 DV
    CL -> -200
    WL -> 400
    BU -> 0
    CP -> 0
    LD 0 DV
    LL -> 100
    UL -> 400
    LL -> 100
    UV -> 400
    BU -> 0
    CP -> 100
    LD 1 DV
    LD 90 DG NP GO
    BU -> 0
    BU -> 0
    CP -> 0
    LD 0 DV
    PV
    P? -> 0
    P? -> 1
    LD 1 DV
    BU -> 1
    CP -> 90
    BU -> 0
    CP -> 90
    LD 0 DV
    ST
    BU -> 0"""
    with dialogue(transcript, ending=ending) as ncd:
        with rig_with(turntable=ncd.spec("maturo-ncd"), mast=ncd.spec("maturo-ncd")) as rig:
            rig.turntable.start(90.2)
            assert rig.turntable.moving()
            rig.mast.polarise(Polarisation.VERTICAL)
            rig.turntable.wait()
            rig.mast.stop()
        assert ncd.connections == 1


def test_co3000_has_every_answer_read_and_restarts_the_axis_that_a_stop_also_halted():
    transcript = """*IDN? -> inncoCO3000/SIMULATED/1.02
    *OPT? -> MA1,DT1,0,0,0,0,0,0,0,0,0,0,0,0,0,0
    STATUS DT1 ? -> DT1, 0, 0.0 DG
    LD DT1 DV -> 1
    CL -> -200
    WL -> 400
    STATUS DT1 ? -> DT1, 0, 0.0 DG
    *OPT? -> MA1,DT1,0,0,0,0,0,0,0,0,0,0,0,0,0,0
    STATUS MA1 ? -> MA1, 0, 100.0 CM, PH
    LD MA1 DV -> 0
    LL -> 100
    UL -> 400
    STATUS MA1 ? -> MA1, 0, 100.0 CM, PH
    LD MA1 DV -> 0
    PV -> 1
    STATUS MA1 ? -> MA1, 1, 100.0 CM, P-
    STATUS MA1 ? -> MA1, 1, 100.0 CM, P-
    STATUS MA1 ? -> MA1, 0, 100.0 CM, PV
    LD MA1 DV -> 0
    LD 150.0 CM NP GO -> 1
    ST -> 1
    LD MA1 DV -> MA1
    LD 150.0 CM NP GO -> 150.0
    STATUS MA1 ? -> MA1, 0, 150.0 CM, PV
    STATUS MA1 ? -> MA1, 0, 150.0 CM
    P? -> 1
    LO -> 1
    LD DT1 DV -> 1
    LO -> 1"""
    with (
        dialogue(transcript) as innco,
        rig_with(turntable=innco.spec("innco-co3000"), mast=innco.spec("innco-co3000")) as rig,
    ):
        rig.mast.polarise(Polarisation.VERTICAL)
        rig.mast.start(1.5)
        rig.turntable.stop()
        rig.mast.wait()
        assert rig.mast.polarisation() is Polarisation.VERTICAL


@pytest.mark.parametrize("ok", [" -> OK", ""], ids=["acknowledged", "silent"])
def test_emcenter_addresses_its_card_and_learns_the_coding_of_the_polarisation(ok):
    transcript = f"""*IDN? -> ETS-Lindgren EMCenter version SIMULATED
    3A*IDN? -> ETS-Lindgren, EMControl 7006-001, 1.5.0
    3AERR? -> 0
    3A*OPC? -> 1
    3ACP? -> 100.0
    3ASK 150.0{ok}
    3A*OPC? -> 0
    3A*OPC? -> 1
    3ACP? -> 150.0
    3AERR? -> 0
    3APV{ok}
    3A*OPC? -> 1
    3AP? -> H
    3AERR? -> 0
    3AP? -> V
    3AP? -> V
    3AST{ok}
    3A*OPC? -> 1
    LOCAL"""
    with (
        dialogue(transcript, ending="\r\n") as card,
        rig_with(mast=card.spec("ets-emcenter", axis="3A")) as rig,
    ):
        rig.mast.start(1.5)
        rig.mast.wait()
        rig.mast.polarise(Polarisation.VERTICAL)
        assert rig.mast.polarisation() is Polarisation.VERTICAL
        rig.mast.stop()


def test_an_innco_stand_only_polarises():
    transcript = """*IDN? -> inncoCO3000/SIMULATED/1.02
    *OPT? -> AS1,DT1,0
    LD AS1 DV -> 0
    BU -> 0
    BU -> 0
    LD AS1 DV -> 0
    PV -> 1
    P? -> 0
    P? -> 1
    LO -> 1"""
    with (
        dialogue(transcript) as innco,
        rig_with(mast=innco.spec("innco-co3000", travel=Span(1.5, 1.5))) as rig,
    ):
        rig.mast.start(1.5)
        rig.mast.wait()
        rig.mast.polarise(Polarisation.VERTICAL)
        assert rig.mast.position() == 1.5


def test_generator_proves_its_level_before_rf_on_and_is_off_at_both_ends():
    transcript = """*IDN? -> Rohde&Schwarz,SMB100A,SIMULATED,3.1
    OUTP:STAT OFF
    OUTP:STAT? -> 0
    *CLS !
    *RST;*OPC? -> 1 !
    SOUR:FREQ 125000000
    SOUR:POW -42.35
    SOUR:FREQ? -> 125000000
    SOUR:POW? -> -42.35
    OUTP:STAT ON
    OUTP:STAT? -> 1
    *OPC? -> 1 !
    OUTP:STAT OFF
    OUTP:STAT? -> 0"""
    with dialogue(transcript) as smb, rig_with(generator=smb.spec("scpi-generator")) as rig:
        rig.generator.emit(125e6, -42.3491)


def test_supply_proves_the_voltage_before_power_and_leaves_modes_to_the_operator(typed, capsys):
    transcript = """*IDN? -> Maker,Supply,SIMULATED,1
    VOLT? -> 0 !
    VOLT 13.2
    VOLT? -> +1.32000E+01 !
    OUTP ON
    OUTP? -> 1 !
    VOLT 12
    VOLT? -> 12.001 !
    OUTP ON
    OUTP? -> 1 !
    OUTP OFF
    OUTP? -> 0
    SYST:ERR? -> +0,"No error"
    """
    with dialogue(transcript) as psu, rig_with(eut=psu.spec("scpi-supply", voltage=12)) as rig:
        rig.eut.apply(EutState(mode="idle", voltage=13.2))
        rig.eut.apply(EutState(mode="idle"))
        with pytest.raises(UnsupportedError, match=r"230 V is beyond the 13.2 V"):
            rig.eut.apply(EutState(voltage=230))
        rig.eut.apply(EutState(on=False))
    assert capsys.readouterr().err.count("Put the EUT in mode 'idle'.") == 1


def test_supply_that_keeps_another_voltage_is_not_switched_on(scripted):
    psu = scripted({"*IDN?": "SIMULATED", "VOLT?": "48"})
    with (
        rig_with(eut=psu.spec("scpi-supply", voltage=12, timeout=0.3)) as rig,
        pytest.raises(InstrumentError, match="'VOLT 12' but reads back '48'"),
    ):
        rig.eut.apply(EutState())
    assert "OUTP ON" not in psu.heard


@pytest.mark.parametrize(
    ("kind", "port", "exchange"),
    [
        ("spdt", "A=0,C=1", "SWPORT? -> 3\nSETA=0 -> 1\nSETC=1 -> 1\nSWPORT? -> 6"),
        ("sp4t", "B=3", "SWPORT? -> 18\nSETP=66 -> 1\nSWPORT? -> 66"),
    ],
)
def test_mini_circuits_sets_only_the_named_switches(kind, port, exchange):
    transcript = f"MN? -> MN=RC-4{kind.upper()}-A18\nSN? -> SN=SIMULATED\n{exchange}"
    with (
        dialogue(transcript, greeting=b"\n") as box,
        rig_with(switch=box.spec("minicircuits-rc", type=kind)) as rig,
    ):
        rig.switch.select(port)


def test_osp_verifies_each_relay_and_takes_no_command_for_a_port():
    transcript = """*IDN? -> Rohde&Schwarz,OSP230,SIMULATED,2.10
    *CLS
    ROUT:CLOS (@F01M01(0301,0102)) !
    ROUT:CLOS? (@F01M01(0301,0102)) -> 1,1"""
    with dialogue(transcript) as osp, rig_with(switch=osp.spec("rs-osp")) as rig:
        rig.switch.select("F01M01(0301,0102)")
        with pytest.raises(UnsupportedError):
            rig.switch.select("F01M01(0301));*RST")


def test_relay_that_did_not_move_is_a_fault(scripted):
    osp = scripted({"*IDN?": "OSP230 SIMULATED", "ROUT:CLOS? (@F01M01(0301))": "0"})
    osp.replies["SYST:ERR?"] = NO_ERROR
    with rig_with(switch=osp.spec("rs-osp")) as rig, pytest.raises(InstrumentError, match="not 1"):
        rig.switch.select("F01M01(0301)")
