"""The Rigol DSA800, as its most awkward model: the DSA815.

It has 601 points, sends text traces in a `#9` block, rounds the bandwidth down, and ignores quasi-
peak without the EMI filter. An unknown query hangs its raw socket.
"""

from typing import Any

from planrunner_hal.simulator.analyser import (
    BANDWIDTH,
    BYTE_ORDER,
    TRACE,
    Analyser,
    as_text,
    power_settings,
    steps,
    sweep_settings,
)
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Flag, Number, ScpiError, block
from planrunner_hal.simulator.server import HungError

EMI_BANDWIDTHS = [200.0, 9e3, 120e3]
DETECTOR = Choice(
    *("POSitive", "NEGative", "SAMPle", "NORMal", "RMS", "VAVerage", "QPEak"),
    replies={"QPE": "QPEAK"},
)
FORMAT = Choice("ASCii", "REAL", "REAL,32", replies={"ASC": "ASCII", "REAL": "REAL,32"})
SETTINGS = {
    **power_settings(30, clamps=True),
    "filter": Setting(f"{BANDWIDTH}:EMIFilter:STATe", Flag(), False),
    "detector": Setting("[:SENSe]:DETector[:FUNCtion]", DETECTOR, "POS"),
    "points": Setting("[:SENSe]:SWEep:POINts", Number(601, 601, clamps=True), 601),
    "mode": Setting(":TRACe#:MODE", Choice("WRITe", "MAXHold"), "WRIT"),
    "format": Setting(":FORMat[:TRACe][:DATA]", FORMAT, "ASC"),
    "order": Setting(":FORMat:BORDer", BYTE_ORDER, "NORM"),
}


class Dsa815(Analyser):
    identity = "Rigol Technologies,DSA815,SIMULATED,00.01.19.00.02"
    settings = sweep_settings(1.5e9, clamps=True) | SETTINGS

    @property
    def emi_filter(self) -> bool:
        return bool(self["filter"])

    def round_bandwidth(self, bandwidth: float) -> float:
        ladder = EMI_BANDWIDTHS if self.emi_filter else steps((1, 3), 10, 1e6)
        return max((rung for rung in ladder if rung <= bandwidth), default=ladder[0])

    def store(self, name: str, value: Any, index: int = 1) -> None:
        if name == "points":
            raise ScpiError(-113)
        if name == "start":  # the stop doesn't give way
            value = min(value, self["stop"])
        if (name, value) == ("detector", "QPE") and not self.emi_filter:
            return  # it keeps the detector that it had, and says nothing
        if (name, value) == ("filter", False) and self["detector"] == "QPE":
            self.store("detector", "POS")
        super().store(name, round(value) if name == "attenuation" else value, index)

    def execute(self, header: str, parameters: str) -> str | bytes | None:
        if header.endswith("?"):
            self.wait()  # it answers nothing during a sweep
        return super().execute(header, parameters)

    def refuse(self, header: str, error: ScpiError) -> None:
        super().refuse(header, error)
        if header.endswith("?"):
            raise HungError  # its raw socket never gets over an unanswered query

    @command(":TRACe[:DATA]?", TRACE)
    def read_trace(self, name: str) -> bytes:
        """Even text comes in a block, with a blank ahead of each number."""
        levels = self.in_unit(self.trace(name).levels)
        if self["format"] == "ASC":
            return block(as_text(levels, " %.6e", ","), digits=9)
        return self.encode(levels, digits=9)
