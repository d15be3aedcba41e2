"""The analysers' dialects. docs/instruments.md gives the evidence for each."""

from planrunner_hal.terms import Detector
from planrunner_hal.visa.analyser import NO_EMI_OPTION, Analyser, Dialect
from planrunner_hal.visa.scpi import Setting, switch, word

# A reset also turns off any offset or transducer table, which would correct a level twice.
RESET = Setting("*RST")
REPORT_COMPLETION = Setting("*ESE", "1")
# The condition says what is so now, and the event what has begun since the measurement started.
RS_OVERLOAD = ("STAT:QUES:POW:COND?;:STAT:QUES:POW?", 0b1101)


class Dsa800(Analyser):
    family = "a Rigol DSA800"
    identity_pattern = r"\bDSA8"
    dialect = Dialect(
        set_up=(
            RESET,
            switch(":INIT:CONT", False),
            word(":UNIT:POW", "DBUV"),
            word(":FORM:TRAC:DATA", "REAL,32"),
            word(":FORM:BORD", "SWAP", "SWAPPED"),
            switch(":SENS:BAND:EMIF:STAT", True, hint=NO_EMI_OPTION),
        ),
        detector=":SENS:DET:FUNC",
        detectors={
            Detector.PEAK: ("POS", "POSITIVE"),
            Detector.QUASI_PEAK: ("QPEak",),
            Detector.AVERAGE: ("VAV", "VAVERAGE"),
            Detector.RMS: ("RMS",),
        },
        bandwidth=":SENS:BAND:RES",
        video_bandwidth=":SENS:BAND:VID",
        attenuation=":SENS:POW:RF:ATT",
        preamplifier=":SENS:POW:RF:GAIN:STAT",
        subsystem=":SENS:",
        points=601,
        start=":INIT:IMM",
        trace=":TRAC:DATA? TRACE1",
    )


class Ssa3000x(Analyser):
    family = "a Siglent SSA3000X or SVA1000X"
    identity_pattern = r"\b(SSA3|SVA1)"
    dialect = Dialect(
        set_up=(
            RESET,
            switch(":INIT:CONT", False),
            word(":UNIT:POW", "DBUV"),
            word(":FORM", "ASC", "ASCII"),
            word(":AVER:TYPE", "VOLT", "VOLTAGE"),
            word(":FILT:TYPE", "EMI", hint=NO_EMI_OPTION),
        ),
        detector=":DET:TRAC1",
        detectors={
            Detector.PEAK: ("POSitive",),
            Detector.QUASI_PEAK: ("QUASi",),
            Detector.AVERAGE: ("AVERage",),
        },
        bandwidth=":BWID",
        video_bandwidth=":BWID:VID",
        attenuation=":POW:ATT",
        preamplifier=":POW:GAIN",
        subsystem=":",
        points=751,
        start=":INIT:IMM",
        trace=":TRAC:DATA? 1",
        binary=False,
        quasi_peak_dwell=":QPD:DWEL:TIME",
    )


class XSeries(Analyser):
    family = "a Keysight X-series analyser"
    identity_pattern = r"\bN90\d\d"
    dialect = Dialect(
        set_up=(
            word("INST:SEL", "SA"),
            RESET,
            REPORT_COMPLETION,
            switch("INIT:CONT", False),
            word("UNIT:POW", "DBUV"),
            word("FORM", "REAL,32", "REAL,+32"),
            word("FORM:BORD", "SWAP"),
            word("AVER:TYPE", "SCAL"),
            word("BAND:TYPE", "DB6", hint=NO_EMI_OPTION),
        ),
        detector="DET:TRAC1",
        detectors={
            Detector.PEAK: ("POS",),
            Detector.QUASI_PEAK: ("QPE",),
            Detector.AVERAGE: ("AVER",),
            Detector.CISPR_AVERAGE: ("EAV",),
        },
        bandwidth="BAND",
        video_bandwidth="BAND:VID",
        attenuation="POW:ATT",
        preamplifier="POW:GAIN:STAT",
        sets_points=True,
        polled=True,
        trace="TRAC? TRACE1",
        overload=("STAT:QUES:POW:COND?", 1 << 6),
    )


class Fsv(Analyser):
    family = "an R&S FSV or FPL"
    identity_pattern = r"\b(FSV|FPL)"
    dialect = Dialect(
        set_up=(
            RESET,
            REPORT_COMPLETION,
            switch("INIT:CONT", False),
            word("CALC:UNIT:POW", "DBUV"),
            word("FORM", "REAL,32"),
            word("BAND:TYPE", "PULS", "CISP", hint=NO_EMI_OPTION),
        ),
        detector="DET1",
        detectors={
            Detector.PEAK: ("POS",),
            Detector.QUASI_PEAK: ("QPE",),
            Detector.CISPR_AVERAGE: ("CAV",),
            Detector.RMS: ("RMS",),
        },
        bandwidth="BAND:RES",
        video_bandwidth="BAND:VID",
        attenuation="INP:ATT",
        preamplifier="INP:GAIN:STAT",
        sets_points=True,
        polled=True,
        trace="TRAC:DATA? TRACE1",
        overload=RS_OVERLOAD,
    )
