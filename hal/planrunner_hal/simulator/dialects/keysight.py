"""The Keysight X-series, in analyser mode.

It is big-endian until swapped, and averages the logarithm by default. `BAND:TYPE DB6` gives 116
kHz, so the CISPR filters need `EMC:STAN`. Narrow sweeps use FFT. Overload is bit 6.
"""

import math
from typing import Any

import numpy as np

from planrunner_hal.mock.chamber import Floats
from planrunner_hal.simulator.analyser import (
    BANDWIDTH,
    BYTE_ORDER,
    COUPLING,
    TRACE,
    FlagsOverload,
    power_settings,
    steps,
    sweep_settings,
)
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Flag, Number, ScpiError
from planrunner_hal.terms import Detector

AVERAGES = {"LOG": None, "RMS": Detector.RMS, "SCAL": Detector.AVERAGE}
DETECTOR = Choice(
    "NORMal", "POSitive", "NEGative", "SAMPle", "AVERage", "QPEak", "EAVerage", "RAVerage"
)
FORMAT = Choice("ASCii", "REAL,32", "REAL,64", replies={"ASC": "ASC,8"})
_E24 = (
    10,
    11,
    12,
    13,
    15,
    16,
    18,
    20,
    22,
    24,
    27,
    30,
    33,
    36,
    39,
    43,
    47,
    51,
    56,
    62,
    68,
    75,
    82,
    91,
)
GAUSSIAN_FILTERS = steps(_E24, 10, 8e6)  # by their widths at −3 dB
CISPR_FILTERS = [200.0, 9e3, 120e3, 1e6]
WIDEST_BY_FFT = 210.0  # at −3 dB
CORRECTION = "[:SENSe]:CORRection"


class _Table:
    """Frequencies and decibels, in turn."""

    def parse(self, text: str) -> tuple[float, ...]:
        values = tuple(Number(-1e3, 1e12).parse(each.strip()) for each in text.split(","))
        if len(values) % 2:
            raise ScpiError(-109)
        return values

    def show(self, value: tuple[float, ...]) -> str:
        return ",".join(f"{each:.12G}" for each in value)


# They belong to the input and output settings, which a reset leaves alone.
LASTING = {
    "external_gain": Setting(f"{CORRECTION}:SA[:RF]:GAIN", Number(-120, 120, "DB"), 0.0),
    "corrections": Setting(f"{CORRECTION}:CSET:ALL[:STATe]", Flag(), False),
    "correction": Setting(f"{CORRECTION}:CSET#[:STATe]", Flag(), False),
    "table": Setting(f"{CORRECTION}:CSET#:DATA", _Table(), (0.0, 0.0)),
    "feed": Setting("[:SENSe]:FEED", Choice("RF"), "RF"),
    "input": Setting("[:SENSe]:FEED:RF:PORT[:INPut]", Choice("RFIN", "RFIN2"), "RFIN"),
}
SETTINGS = {
    **LASTING,
    "coupling": COUPLING,
    "standard": Setting("[:SENSe]:EMC:STANdard[:SELect]", Choice("NONE", "CISPr"), "NONE"),
    "method": Setting("[:SENSe]:SWEep:TYPE", Choice("FFT", "SWEep"), "SWE", "auto_method"),
    "auto_method": Setting("[:SENSe]:SWEep:TYPE:AUTO", Flag(), True),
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
        return bool(self["filter"] == "DB6" or self["standard"] == "CISP")

    @property
    def by_fft(self) -> bool:
        if not self["auto_method"]:
            return bool(self["method"] == "FFT")
        narrow = self["bandwidth"] / (math.sqrt(2) if self.emi_filter else 1) <= WIDEST_BY_FFT
        return bool(narrow and self["detector"] not in ("QPE", "EAV", "RAV"))

    def round_bandwidth(self, bandwidth: float) -> float:
        """`DB6` only renames the Gaussian filters. The CISPR filters come with their standard."""
        ladder = GAUSSIAN_FILTERS
        if self["standard"] == "CISP":
            ladder = CISPR_FILTERS
        elif self["filter"] == "DB6":
            ladder = [float(f"{1.41 * each:.3g}") for each in ladder]
        return min(ladder, key=lambda rung: abs(math.log(rung / bandwidth)))

    def gain(self, frequencies: Floats) -> Floats:
        gain: Floats = super().gain(frequencies) - self["external_gain"]
        for number in self.indices("correction"):
            if self["corrections"] and self["correction", number]:
                table = self["table", number]
                gain += np.interp(frequencies, table[::2], table[1::2])
        return gain

    def reset(self) -> None:
        kept = {(name, at): self[name, at] for name in LASTING for at in self.indices(name)}
        super().reset()
        for (name, at), value in kept.items():
            self.put(name, value, at)

    def detector(self, trace: int) -> Detector | None:
        averaged = self["detector", trace] == "AVER"
        return AVERAGES[self["average"]] if averaged else super().detector(trace)

    def store(self, name: str, value: Any, index: int = 1) -> None:
        if (name == "filter" and self["standard"] == "CISP") or (
            name == "time" and self.by_fft and self["span"]
        ):
            raise ScpiError(-221)
        if (name, value) == ("detector", "EAV"):
            self.put("standard", "CISP")
        if (name, value) == ("correction", True):
            self.put("corrections", True)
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
