"""The Rohde & Schwarz ESCI. A trace has 501 points, so a scan's levels come only in live blocks.

Here the blocks come only when the scan is over. A dwell under 100 µs is refused.
"""

import struct
from dataclasses import replace

import numpy as np

from planrunner_hal.protocols import Trace
from planrunner_hal.simulator.analyser import TRACE, sweep_settings
from planrunner_hal.simulator.dialects.rs_receiver import RECEIVER_SETTINGS, RsReceiver
from planrunner_hal.simulator.instrument import Setting, command
from planrunner_hal.simulator.scpi import Choice, Number, ScpiError, block

POINTS, BLOCK_POINTS = 501, 1000
LAST_BLOCK = 0b111 << 10  # of its range, of the scan, and of all scans
OVERRANGE = 1 << 2
_RANGE = sweep_settings(7e9)
_LACKING = ("scan_mode", "capture", "input")
SETTINGS = {
    **{name: each for name, each in RECEIVER_SETTINGS.items() if name not in _LACKING},
    **{name: _RANGE[name] for name in ("start", "stop", "centre", "span")},
    "scan_mode": Setting("[:SENSe]:FREQuency:MODE", Choice("CW", "FIXed", "SCAN"), "SCAN"),
    "scan_time": replace(RECEIVER_SETTINGS["scan_time"], parameter=Number(1e-4, 100, "S")),
    "points": Setting("[:SENSe]:SWEep:POINts", Number(POINTS, POINTS), POINTS),
    "feed": Setting(":TRACe:FEED:CONTrol", Choice("ALWays", "NEVer"), "NEV"),
}


class RsEsci(RsReceiver):
    identity = "Rohde&Schwarz,ESCI-7,SIMULATED,4.42"
    settings = SETTINGS
    _sent: int | None = None  # how many points of the scan have been fetched

    def initiate_window(self, window: int) -> None:
        super().initiate_window(window)
        scanning = window == 2 and self.operation is not None
        self._sent = 0 if scanning and self["feed"] == "ALW" else None

    def abort(self) -> None:
        self._sent = None
        super().abort()

    def trace(self, name: str) -> Trace:
        trace = super().trace(name)
        if not self.receiving or name == "SING":
            return trace
        firsts = np.arange(POINTS) * len(trace.levels) // POINTS
        shown = np.maximum.reduceat(trace.levels, firsts)
        return replace(trace, frequencies=trace.frequencies[firsts], levels=shown)

    @command(":TRACe[:DATA]?", Choice("SCAN", "SINGle", *TRACE.mnemonics[:3]))
    def read_trace(self, name: str) -> bytes:
        if name != "SCAN":
            return super().read_trace(name)
        self.wait()
        if self._sent is None:
            raise ScpiError(-221)
        scan = self.traces[1]
        levels = self.in_unit(scan.levels[self._sent : self._sent + BLOCK_POINTS])
        last = self._sent + len(levels) == len(scan.levels)
        self._sent = None if last else self._sent + len(levels)
        header = struct.pack("<6I", LAST_BLOCK * last, len(levels), 1, 0, 0, 0)
        flags = bytes([OVERRANGE * scan.overloaded]) * len(levels)
        return block(header + levels.astype("<f4").tobytes() + flags)
