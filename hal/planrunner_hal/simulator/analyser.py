"""What the swept analysers have in common. A dialect adds its spellings and its quirks.

A result is stale until its measurement ends, and a sweep that is too fast reads low. The R&S and
Keysight inputs are AC-coupled after a reset, and lose 3 dB at 150 kHz.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from planrunner_hal.mock.chamber import Floats
from planrunner_hal.mock.rig import MockRig
from planrunner_hal.protocols import FrontEnd, Trace
from planrunner_hal.simulator.faults import FaultKind, Faults
from planrunner_hal.simulator.instrument import ScpiInstrument, Setting, command
from planrunner_hal.simulator.scpi import Choice, Flag, Number, ScpiError, block
from planrunner_hal.simulator.spectrum import SweptMeasurement
from planrunner_hal.simulator.timeline import Timeline
from planrunner_hal.terms import Detector, Span

NOT_A_NUMBER = 9.91e37
RETUNING = 0.01  # seconds before each measurement
BANDWIDTH = "[:SENSe]:BANDwidth|BWIDth"
TRACE = Choice(*(f"TRACE{number}" for number in range(1, 7)))
BYTE_ORDER = Choice("NORMal", "SWAPped")
COUPLING = Setting(":INPut:COUPling", Choice("AC", "DC"), "AC")
AC_CORNER = 150e3  # as a user measured it on an ESCI
ISOLATION = 80.0  # dB between the RF inputs. The antenna is on the first.

DETECTORS: Mapping[str, Detector] = {
    **dict.fromkeys(("POS", "APE", "NORM", "NORMAL"), Detector.PEAK),
    **dict.fromkeys(("QPE", "QUAS"), Detector.QUASI_PEAK),
    **dict.fromkeys(("AVER", "VAV"), Detector.AVERAGE),
    **dict.fromkeys(("CAV", "EAV"), Detector.CISPR_AVERAGE),
    **dict.fromkeys(("RMS", "CRMS", "RAV"), Detector.RMS),
}
_DBM = 90 + 10 * math.log10(50)  # dBµV at 0 dBm
_FROM_DBUV: Mapping[str, Callable[[Floats], Floats]] = {
    "DBUV": lambda levels: levels,
    "DBMV": lambda levels: levels - 60,
    "DBM": lambda levels: levels - _DBM,
    "V": lambda levels: 10 ** (levels / 20 - 6),
    "W": lambda levels: 10 ** ((levels - _DBM) / 10 - 3),
}
LEVEL_UNIT = Choice(*_FROM_DBUV)


def sweep_settings(top: float, *, clamps: bool = False) -> dict[str, Setting]:
    """The settings that all makers spell alike."""
    frequency, time = Number(0, top, "HZ", clamps), Number(1e-6, 16e3, "S", clamps)
    return {
        "start": Setting("[:SENSe]:FREQuency:STARt", frequency, 0.0),
        "stop": Setting("[:SENSe]:FREQuency:STOP", frequency, top),
        "centre": Setting("[:SENSe]:FREQuency:CENTer", frequency, top / 2),
        "span": Setting("[:SENSe]:FREQuency:SPAN", frequency, top),
        "bandwidth": Setting(
            f"{BANDWIDTH}[:RESolution]", Number(1, 10e6, "HZ", clamps), 1e6, "auto_bandwidth"
        ),
        "auto_bandwidth": Setting(f"{BANDWIDTH}[:RESolution]:AUTO", Flag(), True),
        "video": Setting(f"{BANDWIDTH}:VIDeo", Number(1, 10e6, "HZ", clamps), 1e6, "auto_video"),
        "auto_video": Setting(f"{BANDWIDTH}:VIDeo:AUTO", Flag(), True),
        "time": Setting("[:SENSe]:SWEep:TIME", time, 0.1, "auto_time"),
        "auto_time": Setting("[:SENSe]:SWEep:TIME:AUTO", Flag(), True),
        "count": Setting("[:SENSe]:SWEep:COUNt", Number(0, 1), 1),
        "trigger": Setting(":TRIGger[:SEQuence]:SOURce", Choice("IMMediate"), "IMM"),
        "continuous": Setting(":INITiate:CONTinuous", Flag(), True),
        "unit": Setting(":UNIT:POWer", LEVEL_UNIT, "DBM"),
        "reference": Setting(
            ":DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel", Number(-200, 200, "DBM|DBUV"), 0.0
        ),
    }


def power_settings(most_attenuation: float, *, clamps: bool = False) -> dict[str, Setting]:
    """The front end, as all but Rohde & Schwarz spell it."""
    attenuation = Number(0, most_attenuation, "DB", clamps)
    return {
        "attenuation": Setting("[:SENSe]:POWer[:RF]:ATTenuation", attenuation, 10.0, "auto_input"),
        "auto_input": Setting("[:SENSe]:POWer[:RF]:ATTenuation:AUTO", Flag(), True),
        "preamplifier": Setting("[:SENSe]:POWer[:RF]:GAIN[:STATe]", Flag(), False),
    }


def steps(mantissas: Sequence[float], low: float, high: float) -> list[float]:
    """A ladder of bandwidths, such as 1-3-10."""
    rungs = (mantissa * 10.0**power for power in range(8) for mantissa in mantissas)
    return [rung for rung in rungs if low <= rung <= high]


class Analyser(ScpiInstrument):
    def __init__(self, timeline: Timeline, faults: Faults, rig: MockRig) -> None:
        super().__init__(timeline, faults, rig)
        self.traces: dict[int, Trace] = {}
        self.overloaded = False
        self.overload_seen = False

    @classmethod
    def top(cls) -> float:
        """Its highest frequency."""
        return float(cls.settings["stop"].preset)

    @property
    def emi_filter(self) -> bool:
        """Whether the bandwidth is taken at −6 dB. Otherwise it is at −3 dB."""
        raise NotImplementedError

    @property
    def front_end(self) -> FrontEnd:
        return FrontEnd(attenuation=self["attenuation"], preamplifier=self["preamplifier"])

    @property
    def points(self) -> int:
        return int(self["points"])

    def round_bandwidth(self, bandwidth: float) -> float:
        return bandwidth

    def detector(self, trace: int) -> Detector | None:
        return DETECTORS.get(self["detector", trace])

    def gain(self, frequencies: Floats) -> Floats:
        """What the input and the instrument's own corrections add to each level, in dB."""
        gain = np.zeros_like(frequencies)
        if "coupling" in self.settings and self["coupling"] == "AC":
            gain -= 10 * np.log10(1 + (AC_CORNER / np.maximum(frequencies, 1.0)) ** 2)
        if "input" in self.settings and self["input"].endswith("2"):
            gain -= ISOLATION
        return gain

    def auto_time(self) -> float:
        video = min(self["video"], self["bandwidth"])
        return float(max(2.5 * self["span"] / (self["bandwidth"] * video), 1e-3))

    def execute(self, header: str, parameters: str) -> str | bytes | None:
        self.timeline.note_measuring()
        return super().execute(header, parameters)

    def store(self, name: str, value: Any, index: int = 1) -> None:
        super().store(name, value, index)
        if name in ("start", "stop", "centre", "span"):
            self._couple_frequencies(name)
        if name in ("bandwidth", "filter"):
            self.put("bandwidth", self.round_bandwidth(self["bandwidth"]))
        if self["auto_video"]:
            self.put("video", self["bandwidth"])
        if self["auto_time"]:
            self.put("time", self.auto_time())

    def _couple_frequencies(self, changed: str) -> None:
        """The one that was set stands, and the others give way."""
        start, stop, top = self["start"], self["stop"], self.top()
        if changed == "start":
            stop = max(start, stop)
        elif changed == "stop":
            start = min(start, stop)
        else:
            half = min(self["span"] / 2, self["centre"], top - self["centre"])
            start, stop = self["centre"] - half, self["centre"] + half
        coupled = {"start": start, "stop": stop, "centre": (start + stop) / 2, "span": stop - start}
        for name, value in coupled.items():
            self.put(name, value)

    def measure(self, duration: float, observe: Callable[[float], None]) -> None:
        """Begin a measurement. It is worked out at its end, when the axes' paths are known."""
        if self.faults.strikes(FaultKind.STALE):
            return
        start, mast = self.timeline.now + RETUNING, self.rig.mast
        orientation = mast.orientation

        def finish() -> None:
            # An antenna that was still turning at the start spoils the whole measurement.
            present, mast.orientation = mast.orientation, orientation
            observe(start)
            mast.orientation = present
            self.end_operation()

        self.timeline.cancel(self.operation)
        self.operation = self.timeline.after(RETUNING + duration, finish)

    def keep(self, traces: Mapping[int, Trace]) -> dict[int, Trace]:
        """Note a measurement's overload, and give its traces as they will be read out."""
        self.overloaded = any(trace.overloaded for trace in traces.values())
        self.overload_seen |= self.overloaded
        spoilt = np.nan if self.faults.strikes(FaultKind.FILLER) else 0.0
        return {
            number: replace(trace, levels=trace.levels + self.gain(trace.frequencies) + spoilt)
            for number, trace in traces.items()
        }

    @command(":INITiate[:IMMediate]")
    def initiate(self) -> None:
        sweeps = {
            number: SweptMeasurement(
                span=Span(self["start"], self["stop"]),
                points=self.points,
                duration=self["time"],
                bandwidth=self["bandwidth"] * (1 if self.emi_filter else math.sqrt(2)),
                detector=self.detector(number),
                front_end=self.front_end,
            )
            for number in self.indices("detector")
        }

        def observe(start: float) -> None:
            chamber = self.rig.chamber
            self.traces = self.keep({n: each.trace(chamber, start) for n, each in sweeps.items()})

        self.measure(self["time"], observe)

    @command(":ABORt")
    def abort(self) -> None:
        self.end_operation()

    def trace(self, name: str) -> Trace:
        """The last finished sweep: one that is under way doesn't show, nor do new settings."""
        if self.operation is None and (self["continuous"] or not self.traces):
            self.initiate()
            self.wait()
        if (number := int(name[-1])) not in self.traces:
            raise ScpiError(-230)
        return self.traces[number]

    def in_unit(self, levels: Floats) -> Floats:
        return np.nan_to_num(_FROM_DBUV[self["unit"]](levels), nan=NOT_A_NUMBER)

    def encode(self, values: Floats, digits: int = 0) -> bytes:
        """A list of numbers in the chosen format."""
        if self["format"].startswith("ASC"):
            return as_text(values, "%.10G", ",")
        order = "<" if self["order"] == "SWAP" else ">"
        size = 8 if self["format"].endswith("64") else 4
        return block(values.astype(f"{order}f{size}").tobytes(), digits)


def as_text(values: Floats, style: str, separator: str) -> bytes:
    return (separator.join([style] * len(values)) % tuple(values.tolist())).encode()


class FlagsOverload(Analyser):
    """An analyser with SCPI's register of questionable power."""

    overload_bits: ClassVar[int]

    @command(":STATus:QUEStionable:POWer:CONDition?")
    def overload_now(self) -> str:
        return str(self.overload_bits if self.overloaded else 0)

    @command(":STATus:QUEStionable:POWer[:EVENt]?")
    def overload_since_asked(self) -> str:
        seen, self.overload_seen = self.overload_seen, False
        return str(self.overload_bits if seen else 0)

    def clear_status(self) -> None:
        super().clear_status()
        self.overload_seen = False
