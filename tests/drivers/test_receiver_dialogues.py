"""Whole conversations, in the commands and reply forms of the makers' manuals and drivers."""

import numpy as np
import pytest

from planrunner_hal.protocols import FrontEnd, Sweep, Tuning
from planrunner_hal.terms import Detector, Span
from tests.drivers.scripted import NO_ERROR, block, dialogue, rig_with

TEN_DB = FrontEnd(attenuation=10.0)
ESR_SET_UP = """*IDN? -> Rohde&Schwarz,ESRP-7,1316.4500K07/101234,3.36 SP1
    CORR:TRAN:ACT? -> ''
    *CLS !
    *RST;*OPC? -> 1 !
    INST:SEL REC;*OPC? -> 1 !
    *ESE 1 !
    SYST:DISP:UPD ON !
    CALC:UNIT:POW DBUV !
    BAND:TYPE PULS !
    INP:TYPE INPUT1 !
    INP:COUP {} !
    INP:ATT:PROT ON !"""
ESR_SET_UP_READ = """INST:SEL? -> REC
    CALC:UNIT:POW? -> DBUV
    BAND:TYPE? -> PULS
    INP:TYPE? -> INPUT1
    INP:COUP? -> {}
    CORR:TRAN:ACT? -> ''
    INP:ATT:PROT? -> 1"""


@pytest.fixture(autouse=True)
def transcripts_take_no_time(monkeypatch):
    monkeypatch.setattr("planrunner_hal.visa.receiver._SOONEST", 0.0)


def tuning(*detectors, frequency=125e6, dwell=1.0):
    return Tuning(
        frequency=frequency, bandwidth=120e3, dwell=dwell, detectors=detectors, front_end=TEN_DB
    )


def test_esr_reads_the_bar_graph_and_then_only_retunes():
    transcript = f"""{ESR_SET_UP.format("AC")}
    FREQ:MODE FIX !
    INIT:CONT OFF !
    FORM ASC !
    INP:ATT:AUTO OFF !
    INP:ATT 10 !
    INP:GAIN:STAT OFF !
    DET:REC POS,QPE !
    BAND:AUTO OFF !
    BAND 120000 !
    SWE:TIME 1
    FREQ:CENT 125000000
    {ESR_SET_UP_READ.format("AC")}
    INIT:CONT? -> 0
    FORM? -> ASC,0
    INP:ATT:AUTO? -> 0
    INP:ATT? -> 10
    INP:GAIN:STAT? -> 0
    DET:REC? -> POS,QPE
    BAND:AUTO? -> 0
    BAND? -> 120000
    SWE:TIME? -> 1
    FREQ:CENT? -> 125000000
    *CLS;INIT;*OPC
    *STB? -> 0
    *STB? -> 32
    STAT:QUES:POW:COND?;:STAT:QUES:POW?;:SYST:ERR? -> 0;2;{NO_ERROR}
    TRAC? SINGLE -> 4.82500000E+01,4.15000000E+01
    FREQ:CENT 250000000
    FREQ:CENT? -> 2.5E+08
    *CLS;INIT;*OPC
    *STB? -> 96
    STAT:QUES:POW:COND?;:STAT:QUES:POW?;:SYST:ERR? -> 0;4;{NO_ERROR}
    TRAC? SINGLE -> 90.5,88"""
    asked = (Detector.QUASI_PEAK, Detector.PEAK)
    with dialogue(transcript) as esr, rig_with(receiver=esr.spec("rs-esr"), time_scale=1) as rig:
        first = rig.receiver.read(tuning(*asked))
        second = rig.receiver.read(tuning(*asked, frequency=250e6))
    assert first.levels == {Detector.PEAK: 48.25, Detector.QUASI_PEAK: 41.5}
    assert (first.overloaded, second.overloaded) == (False, True)  # bit 1 is underload
    assert not rig.receiver.identity.simulated


def test_esr_scans_in_time_domain_on_the_grid_of_a_real_export():
    """An ESRP exports 150 kHz to 30 MHz as 13268 points, 2250 Hz apart but for the last."""
    transcript = f"""{ESR_SET_UP.format("DC")}
    FREQ:MODE TDOM !
    INIT2:CONT OFF !
    FORM REAL,32 !
    SCAN:RANG:COUN 1 !
    DISP:TRAC1:MODE WRIT !
    SCAN1:INP:TYPE INPUT1 !
    SCAN1:INP:ATT:AUTO OFF !
    SCAN1:INP:ATT 10 !
    SCAN1:INP:GAIN:STAT OFF !
    DET1 POS !
    BAND:AUTO OFF !
    FREQ:STAR 9000
    FREQ:STOP 30000000 !
    FREQ:STAR 150000 !
    SCAN1:STAR 9000
    SCAN1:STOP 30000000 !
    SCAN1:STAR 150000 !
    SCAN1:BAND:RES 9000 !
    SCAN1:TIME 0.001 !
    {ESR_SET_UP_READ.format("DC")}
    FREQ:MODE? -> TDOM
    INIT2:CONT? -> 0
    FORM? -> REAL,32
    SCAN:RANG:COUN? -> 1
    DISP:TRAC1:MODE? -> WRIT
    SCAN1:INP:TYPE? -> INPUT1
    SCAN1:INP:ATT:AUTO? -> 0
    SCAN1:INP:ATT? -> 10
    SCAN1:INP:GAIN:STAT? -> 0
    DET1? -> POS
    BAND:AUTO? -> 0
    FREQ:STOP? -> 30000000
    FREQ:STAR? -> 150000
    SCAN1:STOP? -> 30000000
    SCAN1:STAR? -> 150000
    SCAN1:BAND:RES? -> 9000
    SCAN1:TIME? -> 0.001
    *CLS;INIT2;*OPC
    *STB? -> 32
    STAT:QUES:POW:COND?;:STAT:QUES:POW?;:SYST:ERR? -> 0;0;{NO_ERROR}
    TRAC? TRACE1 -> (block)"""
    levels = np.linspace(5, 45, 13268, dtype="<f4")
    assert b"\n" in levels.tobytes()  # so that only reading by length can work
    sweep = Sweep(
        span=Span(150e3, 30e6),
        bandwidth=9e3,
        step=4.5e3,
        dwell=1e-3,
        front_end=TEN_DB,
        time_domain=True,
    )
    with (
        dialogue(transcript, blocks=[block(levels)]) as esr,
        rig_with(receiver=esr.spec("rs-esr", time_domain=True, coupling="dc"), time_scale=1) as rig,
    ):
        trace = rig.receiver.sweep(sweep)
    assert list(trace.frequencies[[0, 1, -2, -1]]) == [150e3, 152_250, 29_998_500, 30e6]
    assert np.array_equal(trace.levels, levels)


def test_dsa815_sweeps_in_two_spans_of_601_points():
    transcript = """*IDN? -> Rigol Technologies,DSA815,DSA8A000000000,00.01.19.00.02
    *CLS !
    *RST;*OPC? -> 1 !
    :INIT:CONT OFF !
    :UNIT:POW DBUV !
    :FORM:TRAC:DATA REAL,32 !
    :FORM:BORD SWAP !
    :SENS:BAND:EMIF:STAT ON !
    :SENS:POW:RF:ATT 10 !
    :SENS:POW:RF:GAIN:STAT OFF !
    :SENS:BAND:RES 120000 !
    :SENS:DET:FUNC QPEak !
    :SENS:BAND:VID 1000000 !
    :SENS:FREQ:STAR 9000
    :SENS:FREQ:STOP 66000000
    :SENS:FREQ:STAR 30000000
    :SENS:SWE:TIME 0.61
    :INIT:CONT? -> 0
    :UNIT:POW? -> DBUV
    :FORM:TRAC:DATA? -> REAL,32
    :FORM:BORD? -> SWAP
    :SENS:BAND:EMIF:STAT? -> 1
    :SENS:POW:RF:ATT? -> 10
    :SENS:POW:RF:GAIN:STAT? -> 0
    :SENS:BAND:RES? -> 120000
    :SENS:DET:FUNC? -> QPEAK
    :SENS:BAND:VID? -> 1000000
    :SENS:FREQ:STOP? -> 66000000
    :SENS:FREQ:STAR? -> 30000000
    :SENS:SWE:TIME? -> 6.100000E-01
    :INIT:IMM;*OPC? -> 1 !
    :TRAC:DATA? TRACE1 -> (block)
    :SENS:FREQ:STAR 9000
    :SENS:FREQ:STOP 102000000
    :SENS:FREQ:STAR 66000000
    :SENS:SWE:TIME 0.61
    :SENS:FREQ:STOP? -> 102000000
    :SENS:FREQ:STAR? -> 66000000
    :SENS:SWE:TIME? -> 6.100000E-01
    :INIT:IMM;*OPC? -> 1 !
    :TRAC:DATA? TRACE1 -> (block)"""
    low, high = np.full(601, 10.0), np.full(601, 10.0)
    low[600], high[100] = 30.0, 50.0
    assert block(low, 9).startswith(b"#9000002404")
    sweep = Sweep(
        span=Span(30e6, 102e6),
        bandwidth=120e3,
        step=60e3,
        dwell=1e-3,
        detector=Detector.QUASI_PEAK,
        front_end=TEN_DB,
    )
    with (
        dialogue(transcript, blocks=[block(low, 9), block(high, 9)]) as dsa,
        rig_with(receiver=dsa.spec("rigol-dsa800"), time_scale=1) as rig,
    ):
        trace = rig.receiver.sweep(sweep)
    assert len(trace.frequencies) == 1201
    signals = trace.levels > 10
    assert dict(zip(trace.frequencies[signals], trace.levels[signals], strict=True)) == {
        66e6: 30.0,  # on the seam, and seen by only one of the two spans
        72e6: 50.0,
    }


def test_ssa3000x_reads_quasi_peak_in_zero_span_as_text():
    transcript = f"""*IDN? -> Siglent Technologies,SSA3021X,SSA3XA00000000,1.3.9.8
    *RST;*OPC? -> 1
    :INIT:CONT OFF
    :UNIT:POW DBUV
    :FORM ASC
    :AVER:TYPE VOLT
    :SWE:MODE SWE
    :FILT:TYPE EMI
    :POW:ATT 10
    :POW:GAIN OFF
    :DISP:WIND:TRAC:Y:RLEV -10 DBM
    :BWID 120000
    :DET:TRAC1 QUASi
    :BWID:VID 1000000
    :QPD:DWEL:TIME 0.05
    :FREQ:SPAN 0
    :FREQ:CENT 125000000
    :SWE:TIME 1
    :INIT:CONT? -> 0
    :UNIT:POW? -> DBUV
    :FORM? -> ASCII
    :AVER:TYPE? -> VOLT
    :FILT:TYPE? -> EMI
    :POW:ATT? -> 10
    :POW:GAIN? -> 0
    :BWID? -> 1.200000000E+05
    :DET:TRAC1? -> QUAS
    :BWID:VID? -> 1.000000000E+06
    :QPD:DWEL:TIME? -> 5.000000000E-02
    :FREQ:SPAN? -> 0.000000000E+00
    :FREQ:CENT? -> 1.250000000E+08
    :SWE:TIME? -> 1.000000000E+00
    :INIT:IMM;*OPC? -> 1
    :TRAC:DATA? 1 -> {"3.1E+01," * 750}3.35E+01,"""
    with (
        dialogue(transcript) as ssa,
        rig_with(receiver=ssa.spec("siglent-ssa3000x"), time_scale=1) as rig,
    ):
        assert rig.receiver.read(tuning(Detector.QUASI_PEAK)).levels == {Detector.QUASI_PEAK: 33.5}


def test_x_series_averages_voltage_over_a_zero_span():
    transcript = f"""*IDN? -> Keysight Technologies,N9030B,MY00000000,A.27.05
    *CLS !
    INST:SEL SA;*OPC? -> 1 !
    *RST;*OPC? -> 1 !
    *ESE 1 !
    INIT:CONT OFF !
    UNIT:POW DBUV !
    FORM REAL,32 !
    FORM:BORD SWAP !
    AVER:TYPE SCAL !
    CORR:SA:GAIN 0 !
    CORR:CSET:ALL OFF !
    FEED RF !
    EMC:STAN CISP !
    SWE:TYPE SWE !
    FEED:RF:PORT RFIN
    SYST:ERR? -> -113,"Undefined header" !
    INP:COUP AC !
    POW:ATT 10 !
    SWE:POIN 1001 !
    BAND 120000 !
    DET:TRAC1 AVER !
    BAND:VID 1000000 !
    FREQ:SPAN 0 !
    FREQ:CENT 125000000
    SWE:TIME 0.1
    INST:SEL? -> SA
    INIT:CONT? -> 0
    UNIT:POW? -> DBUV
    FORM? -> REAL,32
    FORM:BORD? -> SWAP
    AVER:TYPE? -> SCAL
    CORR:SA:GAIN? -> +0.000000000E+00
    CORR:CSET:ALL? -> 0
    FEED? -> RF
    EMC:STAN? -> CISP
    SWE:TYPE? -> SWE
    INP:COUP? -> AC
    POW:ATT? -> +1.000000000E+01
    SWE:POIN? -> +1001
    BAND? -> +1.200000000E+05
    DET:TRAC1? -> AVER
    BAND:VID? -> +1.000000000E+06
    FREQ:SPAN? -> +0.000000000E+00
    FREQ:CENT? -> +1.250000000E+08
    SWE:TIME? -> +1.000000000E-01
    *CLS;INIT:IMM;*OPC? -> 1
    STAT:QUES:POW:COND?;:SYST:ERR? -> +64;{NO_ERROR}
    TRAC? TRACE1 -> (block)"""
    levels = [60.0] * 91 + [0.0] * 910  # (91 × 1000 µV + 910 × 1 µV) / 1001 = 91.82 µV
    with (
        dialogue(transcript, blocks=[block(levels)]) as pxa,
        rig_with(receiver=pxa.spec("keysight-x"), time_scale=1) as rig,
    ):
        reading = rig.receiver.read(tuning(Detector.AVERAGE, dwell=0.1))
    assert reading.levels[Detector.AVERAGE] == pytest.approx(39.26, abs=0.01)
    assert reading.overloaded


def test_fsv_takes_samples():
    transcript = f"""*IDN? -> Rohde&Schwarz,FPL1003,1304.0004K03/100000,1.90
    CORR:TRAN:ACT? -> ''
    *CLS !
    *RST;*OPC? -> 1 !
    *ESE 1 !
    INIT:CONT OFF !
    CALC:UNIT:POW DBUV !
    FORM REAL,32 !
    BAND:TYPE PULS !
    INP:COUP AC !
    INP:ATT 10 !
    SWE:POIN 2000 !
    BAND:RES 120000 !
    DET1 SAMPle !
    BAND:VID 1000000 !
    FREQ:SPAN 0 !
    FREQ:CENT 125000000
    SWE:TIME 1
    INIT:CONT? -> 0
    CALC:UNIT:POW? -> DBUV
    FORM? -> REAL,32
    BAND:TYPE? -> CISP
    INP:COUP? -> AC
    CORR:TRAN:ACT? -> ''
    INP:ATT? -> 10
    SWE:POIN? -> 2000
    BAND:RES? -> 120000
    DET1? -> SAMP
    BAND:VID? -> 1000000
    FREQ:SPAN? -> 0
    FREQ:CENT? -> 125000000
    SWE:TIME? -> 1
    *CLS;INIT:IMM;*OPC
    *STB? -> 32
    STAT:QUES:POW:COND?;:STAT:QUES:POW?;:SYST:ERR? -> 0;0;{NO_ERROR}
    TRAC:DATA? TRACE1 -> (block)"""
    with (
        dialogue(transcript, blocks=[block(np.arange(2000) / 32)]) as fpl,
        rig_with(receiver=fpl.spec("rs-fsv"), time_scale=1) as rig,
    ):
        samples = rig.receiver.sample(tuning(Detector.PEAK), 2000)
    assert np.array_equal(samples.levels, np.arange(2000) / 32)
