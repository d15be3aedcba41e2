"""The Rohde & Schwarz ESR, ESRP, ESW and ESU in receiver mode: bar graph and scan table.

`TRAC? SINGLE` has a fixed order. The bandwidth follows the frequency until it is uncoupled.
Attenuation under 10 dB is locked out, a dwell under 50 µs is refused, and a time-domain scan picks
its own step.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planrunner_hal.mock.chamber import Floats
from planrunner_hal.mock.rig import MockRig
from planrunner_hal.protocols import FrontEnd, Trace, Tuning
from planrunner_hal.simulator.analyser import DETECTORS, TRACE
from planrunner_hal.simulator.dialects.rs_analyser import (
    ATTENUATION,
    CISPR_DETECTORS,
    DETECTOR,
    SETTINGS,
    TOP,
    RsAnalyser,
)
from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Flag, Number, ScpiError, Several
from planrunner_hal.simulator.spectrum import MOST_LOOKS
from planrunner_hal.simulator.timeline import Timeline
from planrunner_hal.terms import Detector, Span

READOUT_ORDER = ("POS", "NEG", "QPE", "AVER", "CAV", "RMS", "CRMS")
TIME_DOMAIN_SPAN = 30e6  # seen at once
LEAST_CISPR_AVERAGE = 0.02  # seconds; any shorter and it turns into a plain average
PROTECTION = 10.0  # dB
SCAN = "[:SENSe]:SCAN#"
FREQUENCY, DWELL = Number(0, TOP, "HZ"), Number(5e-5, 100, "S")
RECEIVER_SETTINGS = {
    **SETTINGS,
    "application": Setting(":INSTrument[:SELect]", Choice("RECeiver", "SANalyzer"), "REC"),
    "unit": replace(SETTINGS["unit"], preset="DBUV"),
    "filter": replace(SETTINGS["filter"], preset="PULS"),
    "detector": replace(SETTINGS["detector"], preset="POS"),
    "continuous": Setting(":INITiate#:CONTinuous", Flag(), True),
    "protection": Setting(":INPut:ATTenuation:PROTection", Flag(), True),
    "input": Setting(":INPut:TYPE", Choice("INPUT1", "INPUT2"), "INPUT1"),
    "meters": Setting("[:SENSe]:DETector:RECeiver", Several(DETECTOR, 4), ("POS",)),
    "scan_mode": Setting("[:SENSe]:FREQuency:MODE", Choice("FIXed", "SCAN", "TDOMain"), "SCAN"),
    "spacing": Setting("[:SENSe]:SWEep:SPACing", Choice("LINear", "AUTO"), "AUTO"),
    "ranges": Setting("[:SENSe]:SCAN:RANGes[:COUNt]", Number(1, 10), 1),
    "capture": Setting("[:SENSe]:SCAN:TDOMain", DWELL, 0.01),
    "scan_start": Setting(f"{SCAN}:STARt", FREQUENCY, 30e6),
    "scan_stop": Setting(f"{SCAN}:STOP", FREQUENCY, 1e9),
    "scan_step": Setting(f"{SCAN}:STEP", Number(1, TOP, "HZ"), 40e3),
    "scan_bandwidth": Setting(f"{SCAN}:BANDwidth:RESolution", Number(10, 1e7, "HZ"), 120e3),
    "scan_time": Setting(f"{SCAN}:TIME", DWELL, 1e-3),
    "scan_attenuation": Setting(f"{SCAN}:INPut:ATTenuation", ATTENUATION, 10.0),
    "scan_auto_input": Setting(f"{SCAN}:INPut:ATTenuation:AUTO", Flag(), False),
    "scan_preamplifier": Setting(f"{SCAN}:INPut:GAIN:STATe", Flag(), False),
    "scan_auto_gain": Setting(f"{SCAN}:INPut:GAIN:AUTO", Flag(), False),
}


@dataclass(frozen=True, kw_only=True)
class ScanRange:
    frequencies: Floats
    delays: Floats  # from the start of the range to each point's dwell
    dwell: float
    bandwidth: float
    front_end: FrontEnd

    @property
    def duration(self) -> float:
        return float(self.delays[-1]) + self.dwell


class RsReceiver(RsAnalyser):
    identity = "Rohde&Schwarz,ESR-26,SIMULATED,3.66"
    settings = RECEIVER_SETTINGS

    def __init__(self, timeline: Timeline, faults: Faults, rig: MockRig) -> None:
        super().__init__(timeline, faults, rig)
        self._bar_graph: dict[int, Trace] = {}

    @property
    def receiving(self) -> bool:
        return bool(self["application"] == "REC")

    def offers(self, detector: str) -> bool:
        return self.receiving or super().offers(detector)

    def auto_time(self) -> float:
        return 0.1 if self.receiving else super().auto_time()

    def store(self, name: str, value: Any, index: int = 1) -> None:
        if "attenuation" in name and self["protection"] and value < PROTECTION:
            raise ScpiError(-222)
        if name == "meters" and not set(value) <= set(READOUT_ORDER):
            raise ScpiError(-141)
        if name == "scan_bandwidth":
            value = self.round_bandwidth(value)
        if self.receiving and name in ("start", "scan_start"):  # the stop doesn't give way
            value = min(value, self[name.replace("start", "stop"), index])
        if not self.receiving:
            super().store(name, value, index)
        elif name in ("start", "stop", "centre"):  # the bar graph is tuned apart from the scan
            self.put(name, value)
        else:
            coupled = self["auto_bandwidth"]
            super().store(name, value, index)
            if name == "bandwidth":  # only `BAND:AUTO OFF` uncouples it here
                self.put("auto_bandwidth", coupled)

    def recall(self, name: str, index: int = 1) -> str:
        """Some settings read back as the receiver will use them, not as they were given."""
        if name == "scan_step":
            return f"{self._step(index):.12G}"
        if name == "bandwidth" and self.receiving:
            return f"{self._meter_bandwidth():.12G}"
        return super().recall(name, index)

    def _meter_bandwidth(self) -> float:
        return self._coupled(self["bandwidth"], self["centre"], set(self["meters"]))

    def _coupled(self, bandwidth: float, frequency: float, detectors: set[str]) -> float:
        """With a CISPR detector the bandwidth follows the frequency, unless it is uncoupled."""
        if not (self["auto_bandwidth"] and detectors & CISPR_DETECTORS):
            return bandwidth
        if frequency > 1e9 and "QPE" not in detectors:
            return 1e6
        return 200.0 if frequency < 150e3 else 9e3 if frequency < 30e6 else 120e3

    def _step(self, number: int) -> float:
        if self["scan_mode"] == "TDOM":
            return float(self["scan_bandwidth", number] / 4)
        if self["spacing"] == "AUTO":
            return float(self["scan_bandwidth", number] / 3)
        return float(self["scan_step", number])

    @command(":INITiate#[:IMMediate]")
    def initiate_window(self, window: int) -> None:
        if window > (2 if self.receiving else 1):
            raise ScpiError(-114)
        if window == 2:
            self._scan()
        elif self.receiving:
            self._read_meters()
        else:
            self.initiate()

    def _read_meters(self) -> None:
        names = [name for name in READOUT_ORDER if name in self["meters"]]
        tuning = Tuning(
            frequency=self["centre"],
            bandwidth=self._meter_bandwidth(),
            dwell=self["time"],
            detectors=tuple(_detector(name, self["time"]) for name in names),
            front_end=self.front_end,
        )

        def observe(start: float) -> None:
            reading = self.rig.chamber.reading(tuning, start)
            levels = np.array([reading.levels[each] for each in tuning.detectors])
            tuned = np.full_like(levels, tuning.frequency)
            self._bar_graph = self.keep(
                {1: Trace(frequencies=tuned, levels=levels, overloaded=reading.overloaded)}
            )

        self.measure(tuning.dwell, observe)

    def _scan(self) -> None:
        names = {number: self["detector", number] for number in self.indices("detector")}
        table = (self._range(row + 1, set(names.values())) for row in range(int(self["ranges"])))
        if not (ranges := [each for each in table if each]):
            raise ScpiError(-221)

        def observe(start: float) -> None:
            self.traces = self.keep(
                {number: self._scanned(ranges, name, start) for number, name in names.items()}
            )

        self.measure(sum(each.duration for each in ranges), observe)

    def _range(self, number: int, detectors: set[str]) -> ScanRange | None:
        """A row of the scan table, cut to the overall span. Its last step may be a short one."""
        row = Span(self["scan_start", number], self["scan_stop", number])
        if not (span := row.overlap(Span(self["start"], self["stop"]))):
            return None
        step = self._step(number)
        if (count := math.ceil(span.width / step - 1e-9) + 1) > 4 * MOST_LOOKS:
            raise ScpiError(-221)
        offsets = np.minimum(np.arange(count) * step, span.width)
        time_domain = self["scan_mode"] == "TDOM"
        turns = offsets // TIME_DOMAIN_SPAN if time_domain else np.arange(count)
        return ScanRange(
            frequencies=span.start + offsets,
            delays=turns * self["scan_time", number],
            dwell=self["scan_time", number],
            bandwidth=self._coupled(self["scan_bandwidth", number], span.start, detectors),
            front_end=FrontEnd(
                attenuation=self["scan_attenuation", number],
                preamplifier=self["scan_preamplifier", number],
            ),
        )

    def _scanned(self, ranges: list[ScanRange], name: str, start: float) -> Trace:
        parts = []
        for row in ranges:
            settings = (row.dwell, row.bandwidth, _detector(name, row.dwell), row.front_end)
            parts.append(self.rig.chamber.levels(row.frequencies, start + row.delays, *settings))
            start += row.duration
        return Trace(
            frequencies=np.concatenate([part.frequencies for part in parts]),
            levels=np.concatenate([part.levels for part in parts]),
            overloaded=any(part.overloaded for part in parts),
        )

    def trace(self, name: str) -> Trace:
        if not self.receiving:
            return super().trace(name)
        if name == "SING" and self["continuous"] and self.operation is None:
            self._read_meters()
            self.wait()
        found = self._bar_graph.get(1) if name == "SING" else self.traces.get(int(name[-1]))
        if found is None:
            raise ScpiError(-230)
        return found

    @command(":TRACe[:DATA]?", Choice("SINGle", *TRACE.mnemonics))
    def read_trace(self, name: str) -> bytes:
        if name == "SING" and not self.receiving:
            raise ScpiError(-221)
        return super().read_trace(name)


def _detector(name: str, dwell: float) -> Detector:
    if name == "CAV" and dwell < LEAST_CISPR_AVERAGE:
        return Detector.AVERAGE
    return DETECTORS.get(name, Detector.AVERAGE)
