"""The Keysight X-series, in analyser mode."""

from typing import Any

import numpy as np

from planrunner_hal.simulator.analyser import (
    BANDWIDTH,
    BYTE_ORDER,
    TRACE,
    FlagsOverload,
    power_settings,
    sweep_settings,
)
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Number
from planrunner_hal.terms import Detector

AVERAGES = {"LOG": None, "RMS": Detector.RMS, "SCAL": Detector.AVERAGE}
DETECTOR = Choice(
    "NORMal", "POSitive", "NEGative", "SAMPle", "AVERage", "QPEak", "EAVerage", "RAVerage"
)
FORMAT = Choice("ASCii", "REAL,32", "REAL,64", replies={"ASC": "ASC,8"})
SETTINGS = {
    **power_settings(70),
    "application": Setting(":INSTrument[:SELect]", Choice("SA"), "SA"),
    "filter": Setting(f"{BANDWIDTH}[:RESolution]:TYPE", Choice("DB3", "DB6"), "DB3"),
    "detector": Setting("[:SENSe]:DETector:TRACe#", DETECTOR, "NORM"),
    "average": Setting("[:SENSe]:AVERage:TYPE", Choice("LOG", "RMS", "SCALar"), "LOG"),
    "points": Setting("[:SENSe]:SWEep:POINts", Number(2, 100_001), 1001),
    "mode": Setting(":TRACe#:TYPE", Choice("WRITe", "MAXHold"), "WRIT"),
    "format": Setting(":FORMat[:TRACe][:DATA]", FORMAT, "ASC"),
    "order": Setting(":FORMat:BORDer", BYTE_ORDER, "NORM"),
}


class XSeries(FlagsOverload):
    overload_bits = 1 << 6
    identity = "Keysight Technologies,N9030B,SIMULATED,A.33.03"
    settings = sweep_settings(26.5e9) | SETTINGS

    @property
    def emi_filter(self) -> bool:
        return bool(self["filter"] == "DB6")

    def detector(self, trace: int) -> Detector | None:
        averaged = self["detector", trace] == "AVER"
        return AVERAGES[self["average"]] if averaged else super().detector(trace)

    def store(self, name: str, value: Any, index: int = 1) -> None:
        super().store(name, 2 * round(value / 2) if name == "attenuation" else value, index)

    @command(":TRACe[:DATA]?", TRACE)
    def read_trace(self, name: str) -> bytes:
        return self.encode(self.in_unit(self.trace(name).levels))

    @command(":FETCh:SANalyzer#?")
    def fetch_pairs(self, number: int) -> bytes:
        trace = self.trace(str(number))
        return self.encode(np.column_stack([trace.frequencies, self.in_unit(trace.levels)]).ravel())

    @command(":READ:SANalyzer#?")
    def sweep_and_fetch_pairs(self, number: int) -> bytes:
        self.initiate()
        self.wait()
        return self.fetch_pairs(number)
