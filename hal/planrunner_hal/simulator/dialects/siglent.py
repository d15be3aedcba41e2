"""The Siglent SSA3000X. It clamps or ignores what it can't do, and reports no errors.

A trace has 751 points and a trailing comma. The bandwidth rounds up, and narrow sweeps use FFT.
"""

from typing import Any

from planrunner_hal.simulator.analyser import (
    Analyser,
    as_text,
    power_settings,
    steps,
    sweep_settings,
)
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Number, ScpiError
from planrunner_hal.terms import Detector

POINTS = 751
EMI_BANDWIDTHS = [200.0, 9e3, 120e3, 1e6]
AVERAGES = {"LOGP": None, "POW": Detector.RMS, "VOLT": Detector.AVERAGE}
DETECTOR = Choice("POSitive", "NEGative", "SAMPle", "AVERage", "NORMAL", "QUASi")
SETTINGS = {
    **power_settings(51, clamps=True),
    "filter": Setting("[:SENSe]:FILTer:TYPE", Choice("EMI", "GAUSS"), "GAUSS"),
    "detector": Setting("[:SENSe]:DETector:TRACe#[:FUNCtion]", DETECTOR, "POS"),
    "average": Setting("[:SENSe]:AVERage:TYPE", Choice("LOGPower", "POWer", "VOLTage"), "LOGP"),
    "method": Setting("[:SENSe]:SWEep:MODE", Choice("AUTO", "FFT", "SWEep"), "AUTO"),
    "dwell": Setting("[:SENSe]:QPD:DWELl:TIME", Number(1e-6, 10, "S", clamps=True), 0.05),
    "points": Setting("[:SENSe]:SWEep:POINts", Number(POINTS, POINTS, clamps=True), POINTS),
    "mode": Setting(":TRACe#:MODE", Choice("WRITe", "MAXHold"), "WRIT"),
    "format": Setting(":FORMat[:TRACe][:DATA]", Choice("ASCii"), "ASC"),
}


class Ssa3000x(Analyser):
    identity = "Siglent Technologies,SSA3032X,SIMULATED,1.3.9.8"
    settings = sweep_settings(3.2e9, clamps=True) | SETTINGS

    @property
    def emi_filter(self) -> bool:
        return bool(self["filter"] == "EMI")

    def round_bandwidth(self, bandwidth: float) -> float:
        ladder = EMI_BANDWIDTHS if self.emi_filter else steps((1, 3), 1, 1e6)
        return min((rung for rung in ladder if rung >= bandwidth), default=ladder[-1])

    def detector(self, trace: int) -> Detector | None:
        averaged = self["detector", trace] == "AVER"
        return AVERAGES[self["average"]] if averaged else super().detector(trace)

    def auto_time(self) -> float:
        dwells = POINTS * self["dwell"] if self["detector"] == "QUAS" else 0.0
        return max(super().auto_time(), dwells)

    def store(self, name: str, value: Any, index: int = 1) -> None:
        by_fft = self["method"] == "FFT" or (self["method"] == "AUTO" and self["bandwidth"] <= 10e3)
        if name == "time" and by_fft and self["span"]:
            return
        if (name, value) == ("detector", "QUAS") and not self.emi_filter:
            return
        if (name, value) == ("filter", "GAUSS") and self["detector"] == "QUAS":
            self.store("detector", "POS")
        super().store(name, round(value) if name == "attenuation" else value, index)

    def refuse(self, header: str, error: ScpiError) -> None:
        """It has no error queue, and `*ESR?` stays 0."""

    def next_error(self) -> str:
        raise ScpiError(-113)

    @command(":SYSTem:OPTions?")
    def options(self) -> str:
        return "AMK,,EMI,"

    @command(":TRACe[:DATA]?", Choice("1", "2", "3", "4"))
    def read_trace(self, number: str) -> bytes:
        return as_text(self.in_unit(self.trace(number).levels), "%.8e,", "")
