"""The Rohde & Schwarz FPL and FSV, which is also the analyser mode of their receivers.

The CISPR detectors need the CISPR filter, and there is no quasi-peak at 1 MHz.
"""

from typing import Any

from planrunner_hal.simulator.analyser import (
    BANDWIDTH,
    BYTE_ORDER,
    COUPLING,
    LEVEL_UNIT,
    TRACE,
    FlagsOverload,
    steps,
    sweep_settings,
)
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Flag, Number, ScpiError

TOP = 26.5e9
EMI_BANDWIDTHS = [10.0, 100.0, 200.0, 1e3, 9e3, 10e3, 100e3, 120e3, 1e6]
DETECTOR = Choice(
    "APEak", "POSitive", "NEGative", "SAMPle", "RMS", "AVERage", "QPEak", "CAVerage", "CRMS"
)
CISPR_DETECTORS = {"QPE", "CAV", "CRMS"}
ATTENUATION = Number(0, 75, "DB")
FORMAT = Choice("ASCii", "REAL", "REAL,32", replies={"ASC": "ASC,0", "REAL": "REAL,32"})
SETTINGS = {
    **sweep_settings(TOP),
    "application": Setting(":INSTrument[:SELect]", Choice("SANalyzer"), "SAN"),
    "display": Setting(":SYSTem:DISPlay:UPDate", Flag(), False),
    "unit": Setting("[:CALCulate]:UNIT:POWer", LEVEL_UNIT, "DBM"),
    "filter": Setting(f"{BANDWIDTH}[:RESolution]:TYPE", Choice("NORMal", "PULSe", "CISPr"), "NORM"),
    "detector": Setting("[:SENSe][:WINDow]:DETector#[:FUNCtion]", DETECTOR, "APE"),
    "attenuation": Setting(":INPut:ATTenuation", ATTENUATION, 10.0, "auto_input"),
    "auto_input": Setting(":INPut:ATTenuation:AUTO", Flag(), True),
    "coupling": COUPLING,
    "preamplifier": Setting(":INPut:GAIN:STATe", Flag(), False),
    "points": Setting("[:SENSe]:SWEep:POINts", Number(101, 100_001), 691),
    "mode": Setting(":DISPlay[:WINDow]:TRACe#:MODE", Choice("WRITe", "MAXHold", "BLANk"), "WRIT"),
    "format": Setting(":FORMat[:DATA]", FORMAT, "ASC"),
    "order": Setting(":FORMat:BORDer", BYTE_ORDER, "SWAP"),
}


class RsAnalyser(FlagsOverload):
    overload_bits = 0b101  # at the mixer, and in the IF
    identity = "Rohde&Schwarz,FSV-30,SIMULATED,3.48"
    settings = SETTINGS

    @property
    def emi_filter(self) -> bool:
        return bool(self["filter"] != "NORM")

    def round_bandwidth(self, bandwidth: float) -> float:
        ladder = EMI_BANDWIDTHS if self.emi_filter else steps((1, 2, 3, 5), 1, 10e6)
        return min((rung for rung in ladder if rung >= bandwidth), default=ladder[-1])

    def store(self, name: str, value: Any, index: int = 1) -> None:
        if name == "detector" and not self.offers(value):
            raise ScpiError(-221)
        super().store(name, 5 * round(value / 5) if "attenuation" in name else value, index)
        if not self.offers(self["detector"]):
            self.put("detector", "POS")

    def offers(self, detector: str) -> bool:
        """The CISPR detectors need the CISPR filter, and there is no quasi-peak at 1 MHz."""
        if detector == "QPE" and self["bandwidth"] >= 1e6:
            return False
        return self.emi_filter or detector not in CISPR_DETECTORS

    @command("*OPT?")
    def options(self) -> str:
        return "B22,K53,K54"

    @command("[:SENSe]:CORRection:TRANsducer:ACTive?")
    def active_transducer(self) -> str:
        return "''"

    @command(":TRACe[:DATA]?", TRACE)
    def read_trace(self, name: str) -> bytes:
        return self.encode(self.in_unit(self.trace(name).levels))

    @command(":TRACe[:DATA]:X?", TRACE)
    def read_axis(self, name: str) -> bytes:
        return self.encode(self.trace(name).frequencies)
