"""Rohde & Schwarz test receivers: the ESR, ESRP, ESW and ESU, and the older ESCI and ESPI."""

import math
import re
import struct
import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planrunner_hal.driver import Request
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.guards import require_sweep, require_tuning
from planrunner_hal.protocols import FrontEnd, Reading, Sweep, Trace, Tuning
from planrunner_hal.terms import Detector
from planrunner_hal.visa.analyser import NO_PREAMPLIFIER, Analyser, dwell_for, dwell_setting
from planrunner_hal.visa.analysers import CLEAR, NO_SECOND_INPUT, REPORT_COMPLETION, RESET, Fsv
from planrunner_hal.visa.receiver import Levels, binary_levels, text_levels
from planrunner_hal.visa.scpi import Setting, frequency, if_known, number, switch, word
from planrunner_hal.visa.wire import Wire, WireError

# In the order in which `TRAC? SINGLE` lists levels, whatever order they were asked for in.
_DETECTORS = {
    Detector.PEAK: "POS",
    Detector.QUASI_PEAK: "QPE",
    Detector.AVERAGE: "AVER",
    Detector.CISPR_AVERAGE: "CAV",
    Detector.RMS: "RMS",
}
_TIME_PER_STEP = 0.001  # allowed for retuning, on top of the dwell
_TIME_PER_BLOCK = 0.1  # and for each transform of a time-domain scan
_SHORTEST_DWELL = 100e-6  # of the bar graph, and of any scan on the older models
_ESU_POINTS = (625, 1251, 2501, 5001, 10_001, 20_001, 30_001)  # from memory
_END_OF_SCAN, _OVERRANGE = 0b11 << 11, 1 << 2  # in a live block's status, and in a point's
_NO_TIME_DOMAIN = "If it has no time-domain scan, set the option time_domain to false."


class Esr(Analyser):
    """Scans and readings use the receiver mode. Samples use the analyser mode, as on an FSV."""

    family = "an R&S ESR, ESRP, ESW or ESU"
    identity_pattern = r"\bES(R|W|U)"
    has_error_queue = True
    transducer_query = Fsv.transducer_query
    dialect = Fsv.dialect

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        # Their traces hold only the points of the display, so a scan is read as it runs.
        self._older = bool(re.search(r"\bES(U|CI|PI)", self.identity.text, re.IGNORECASE))

    def sweep(self, sweep: Sweep) -> Trace:
        require_sweep(self.abilities, sweep)
        if sweep.step < (sweep.bandwidth / 4 if sweep.time_domain else 1.0):
            raise UnsupportedError(f"the receiver can't scan in steps of {sweep.step:g} Hz")
        trace = self._attempt(lambda wire: self._scan(wire, sweep))
        if len(trace.levels) == len(trace.frequencies):
            return trace
        # It ended on its last whole step, so the stop frequency needs a reading of its own.
        last = self.read(
            Tuning(
                frequency=sweep.span.stop,
                bandwidth=sweep.bandwidth,
                dwell=sweep.dwell,
                detectors=(sweep.detector,),
                front_end=sweep.front_end,
            )
        )
        levels = np.append(trace.levels, last.levels[sweep.detector])
        return replace(trace, levels=levels, overloaded=trace.overloaded or last.overloaded)

    def read(self, tuning: Tuning) -> Reading:
        require_tuning(self.abilities, tuning)
        levels: dict[Detector, float] = {}
        overloaded = False
        for detectors in _passes(tuning.detectors):
            reading = self._bar_graph(replace(tuning, detectors=detectors))
            levels |= reading.levels
            overloaded |= reading.overloaded
        return Reading(levels=levels, overloaded=overloaded)

    def _bar_graph(self, tuning: Tuning) -> Reading:
        names = [_DETECTORS[detector] for detector in tuning.detectors]
        dwell = max(dwell_for(tuning.dwell, tuning.detectors), _SHORTEST_DWELL)
        settings = [
            if_known(Setting("FREQ:MODE", "FIX")),  # some clients read the bar graph without it
            switch("INIT:CONT", False),
            word("FORM", "ASC", "ASC,0"),
            *self._front_end("", tuning.front_end),
            Setting("DET:REC", ",".join(names), lambda _, reply: {*reply.split(",")} == {*names}),
            switch("BAND:AUTO", False),
            number("BAND", tuning.bandwidth),
            dwell_setting("SWE:TIME", dwell, alone=True),
            frequency("FREQ:CENT", tuning.frequency, alone=True),
        ]

        def exchange(wire: Wire) -> Reading:
            replies = self._apply(wire, [*self._mode("REC"), *settings], tuning.frequency)
            seconds = float(replies["SWE:TIME"])
            self._run(wire, "INIT", least=seconds, most=seconds, polled=True)
            overloaded = self._outcome(wire)
            levels = text_levels(wire, wire.query("TRAC? SINGLE"), len(names))
            return Reading(
                levels=dict(zip(tuning.detectors, map(float, levels), strict=True)),
                overloaded=overloaded,
            )

        return self._attempt(exchange)

    def _scan(self, wire: Wire, sweep: Sweep) -> Trace:
        """The level at the stop frequency may be missing."""
        dwell = float(self._apply(wire, self._scan_settings(sweep), sweep.span.start)["SCAN1:TIME"])
        # A time-domain scan chooses its own step. A real export shows a quarter of the bandwidth.
        points = _scan_points(sweep, sweep.bandwidth / 4 if sweep.time_domain else sweep.step // 1)
        if sweep.time_domain:  # it sees at least a hundred bandwidths at once
            blocks = math.ceil(sweep.span.width / (100 * sweep.bandwidth))
            least, most = dwell, (dwell + _TIME_PER_BLOCK) * blocks
        else:
            least, most = dwell * (len(points) - 1), (dwell + _TIME_PER_STEP) * len(points)
        if self._older:
            with self._lasting(least):
                data, overranged = _live_scan(wire, most)
            overloaded = self._outcome(wire) or overranged
        else:
            self._run(wire, "INIT2", least=least, most=most, polled=True)
            overloaded, data = self._outcome(wire), wire.block("TRAC? TRACE1")
        if sweep.time_domain and len(data) / 4 not in _counts(points):
            if not 1 <= (step := wire.number("SCAN1:STEP?")) <= sweep.step:
                raise WireError(f"it chose a step of {step:g} Hz, not {sweep.step:g} Hz or less.")
            points = _scan_points(sweep, step)
        levels = self._fresh(binary_levels(data, *_counts(points)))
        return Trace(frequencies=points, levels=levels, overloaded=overloaded)

    def _scan_settings(self, sweep: Sweep) -> list[Setting]:
        dwell = max(dwell_for(sweep.dwell, [sweep.detector]), self._older * _SHORTEST_DWELL)
        if not sweep.time_domain:
            mode = word("FREQ:MODE", "SCAN")
            stepping = [word("SWE:SPAC", "LIN"), number("SCAN1:STEP", math.floor(sweep.step))]
        else:
            mode = word("FREQ:MODE", "TDOM", hint=_NO_TIME_DOMAIN)
            stepping = [dwell_setting("SCAN:TDOM", dwell)] if "ESW" in self.identity.text else []
        return [
            *self._mode("REC"),
            mode,
            switch("INIT2:CONT", False),
            word("FORM", "REAL,32"),
            *([word("TRAC:FEED:CONT", "ALWays")] if self._older else []),
            number("SCAN:RANG:COUN", 1),
            word("DISP:TRAC1:MODE", "WRIT"),
            *map(if_known, self._rf_input("SCAN1:")),  # the ESW has one for each range
            *self._front_end("SCAN1:", sweep.front_end),
            word("DET1", _DETECTORS[sweep.detector]),
            switch("BAND:AUTO", False),
            *self._edges("FREQ", sweep.span.start, sweep.span.stop, snap=sweep.step),
            *self._edges("SCAN1", sweep.span.start, sweep.span.stop, snap=sweep.step),
            number("SCAN1:BAND:RES", sweep.bandwidth),
            *stepping,
            dwell_setting("SCAN1:TIME", dwell),
        ]

    def _set_up(self) -> list[Setting]:
        return [*self._mode("SAN"), switch("INIT:CONT", False), word("FORM", "REAL,32")]

    def _points_for(self, samples: int) -> int:
        if self._older and self.dialect.sets_points:
            return next(each for each in _ESU_POINTS if each >= samples)
        return super()._points_for(samples)

    def _mode(self, mode: str) -> list[Setting]:
        return [
            CLEAR,
            RESET,
            replace(word("INST:SEL", mode), slow=True),
            REPORT_COMPLETION,
            Setting("SYST:DISP:UPD", "ON"),
            word("CALC:UNIT:POW", "DBUV"),
            word("BAND:TYPE", "PULS"),
            *self._rf_input(""),
            *self._input(),
            switch("INP:ATT:PROT", self.abilities.attenuations[0] >= 10),
        ]

    def _rf_input(self, prefix: str) -> list[Setting]:
        if not (which := self._options.get("input")):
            return []
        setting = word(f"{prefix}INP:TYPE", f"INPUT{which}", f"INP{which}", hint=NO_SECOND_INPUT)
        return [setting if which == "2" else if_known(setting)]

    def _front_end(self, prefix: str, front_end: FrontEnd) -> list[Setting]:
        settings = [
            switch(f"{prefix}INP:ATT:AUTO", False),
            number(f"{prefix}INP:ATT", front_end.attenuation),
        ]
        if self.abilities.has_preamplifier:
            header = f"{prefix}INP:GAIN:STAT"
            settings.append(switch(header, front_end.preamplifier, hint=NO_PREAMPLIFIER))
        return settings


class Esci(Esr):
    """The same words, but it has one RF input, and 501 points in the analyser mode."""

    family = "an R&S ESCI or ESPI"
    identity_pattern = r"\bES(CI|PI)"
    dialect = replace(Fsv.dialect, sets_points=False, points=501)


def _live_scan(wire: Wire, seconds: float) -> tuple[bytes, bool]:
    """Scan, and gather the first trace's levels from the blocks. Also, if any was over range."""
    wire.write("*CLS;INIT2")
    data, overranged, status = b"", False, 0
    deadline = time.monotonic() + 2 * seconds + wire.timeout
    while not status & _END_OF_SCAN:
        if time.monotonic() > deadline:
            raise WireError(f"a scan of {seconds:.3g} s did not end.")
        block = wire.block("TRAC? SCAN", takes=seconds)
        status, count, *active = struct.unpack_from("<5I", block.ljust(20, b"\0"))
        # The manuals differ on whether a word for a fourth trace follows.
        header = len(block) - count * (4 * sum(each & 1 for each in active) + 1)
        if header not in (20, 24) or not active[0] & 1:
            raise WireError("a block of its scan is not laid out as its manual says.")
        data += block[header : header + 4 * count]
        overranged |= any(flags & _OVERRANGE for flags in block[len(block) - count :])
    wire.expect("*OPC?", "1", "+1")
    return data, overranged


def _passes(detectors: Iterable[Detector]) -> list[tuple[Detector, ...]]:
    """Groups of three at most. Models differ in where they list CAV among the other averages."""
    ordered = [detector for detector in _DETECTORS if detector in detectors]
    peaks = [each for each in ordered if each in (Detector.PEAK, Detector.QUASI_PEAK)]
    averages = [each for each in ordered if each not in peaks]
    return [(*peaks, *averages[:1]), *((average,) for average in averages[1:])]


def _scan_points(sweep: Sweep, step: float) -> Levels:
    """Whole steps from the start, and then the stop frequency, however near it is."""
    start, stop = round(sweep.span.start), round(sweep.span.stop)
    points = start + step * np.arange(math.ceil((stop - start) / step) + 1, dtype=np.float64)
    points[[0, -1]] = sweep.span.start, sweep.span.stop
    return points


def _counts(points: Levels) -> tuple[int, ...]:
    """How many levels a scan may give. Some models leave out a last step that is a short one."""
    first_step, last_step = points[1] - points[0], points[-1] - points[-2]
    return (len(points), len(points) - 1) if last_step <= first_step - 1 else (len(points),)
