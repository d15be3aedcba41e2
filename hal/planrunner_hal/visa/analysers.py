"""The analysers' dialects. docs/instruments.md gives the evidence for each."""

from dataclasses import replace

from planrunner_hal.terms import Detector
from planrunner_hal.visa.analyser import NO_EMI_OPTION, Analyser, Dialect
from planrunner_hal.visa.scpi import Setting, if_known, number, switch, word

CLEAR = Setting("*CLS")  # errors from before are not ours
RESET = Setting("*RST", slow=True)
REPORT_COMPLETION = Setting("*ESE", "1")
NO_SECOND_INPUT = "If it has only one RF input, remove the option input."
# The condition says what is so now, and the event what has begun since the measurement started.
RS_OVERLOAD = ("STAT:QUES:POW:COND?;:STAT:QUES:POW?", 0b1101)


class Dsa800(Analyser):
    family = "a Rigol DSA800"
    identity_pattern = r"\bDSA8"
    has_error_queue = True
    dialect = Dialect(
        set_up=(
            CLEAR,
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
            # Else it uses FFT up to 10 kHz, with no dwell. The sweep time's read-back is the proof.
            Setting(":SWE:MODE", "SWE"),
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
        reference_level=(":DISP:WIND:TRAC:Y:RLEV", -20.0),
    )


class XSeries(Analyser):
    family = "a Keysight X-series analyser"
    identity_pattern = r"\bN90\d\d"
    has_error_queue = True
    dialect = Dialect(
        set_up=(
            CLEAR,
            replace(word("INST:SEL", "SA"), slow=True),
            RESET,
            REPORT_COMPLETION,
            switch("INIT:CONT", False),
            word("UNIT:POW", "DBUV"),
            word("FORM", "REAL,32", "REAL,+32"),
            word("FORM:BORD", "SWAP"),
            word("AVER:TYPE", "SCAL"),
            # These outlive a reset, and would correct a level twice.
            if_known(number("CORR:SA:GAIN", 0)),
            if_known(switch("CORR:CSET:ALL", False)),
            if_known(word("FEED", "RF")),
            # Without the standard, only a filter that is exactly as wide at −6 dB will do.
            if_known(word("EMC:STAN", "CISP"), word("BAND:TYPE", "DB6", hint=NO_EMI_OPTION)),
            if_known(word("SWE:TYPE", "SWE")),  # else band A is taken by FFT, with no dwell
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

    def _input(self) -> list[Setting]:
        second = self._options.get("input") == "2"
        port = word("FEED:RF:PORT", "RFIN2" if second else "RFIN", hint=NO_SECOND_INPUT)
        return [port if second else if_known(port), *super()._input()]


class Fsv(Analyser):
    family = "an R&S FSV or FPL"
    identity_pattern = r"\b(FSV|FPL)"
    has_error_queue = True
    transducer_query = "CORR:TRAN:ACT"
    dialect = Dialect(
        set_up=(
            CLEAR,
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
