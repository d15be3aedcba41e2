"""Rohde & Schwarz ESR, ESRP, ESW and ESU test receivers."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planrunner_hal.errors import UnsupportedError
from planrunner_hal.guards import require_sweep, require_tuning
from planrunner_hal.protocols import FrontEnd, Reading, Sweep, Trace, Tuning
from planrunner_hal.terms import Detector
from planrunner_hal.visa import scpi
from planrunner_hal.visa.analyser import NO_PREAMPLIFIER, Analyser, dwell_for
from planrunner_hal.visa.analysers import REPORT_COMPLETION, RESET, Fsv
from planrunner_hal.visa.receiver import Levels, binary_levels, text_levels
from planrunner_hal.visa.scpi import Setting, at_least, frequency, number, switch, word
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
_SHORTEST_DWELL = 100e-6  # of the bar graph
_NO_TIME_DOMAIN = "If it has no time-domain scan, set the option time_domain to false."


class Esr(Analyser):
    """Scans and readings use the receiver mode. Samples use the analyser mode, as on an FSV."""

    family = "an R&S ESR, ESRP, ESW or ESU"
    identity_pattern = r"\bES(R|W|U)"
    dialect = Fsv.dialect

    def sweep(self, sweep: Sweep) -> Trace:
        require_sweep(self.abilities, sweep)
        if sweep.step < (sweep.bandwidth / 4 if sweep.time_domain else 1.0):
            raise UnsupportedError(f"the receiver can't scan in steps of {sweep.step:g} Hz")
        return self._link.attempt(lambda wire: self._scan(wire, sweep))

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
            *self._mode("REC"),
            word("FREQ:MODE", "FIX", "CW"),
            switch("INIT:CONT", False),
            word("FORM", "ASC", "ASC,0"),
            *self._front_end("", tuning.front_end),
            Setting("DET:REC", ",".join(names), lambda _, reply: {*reply.split(",")} == {*names}),
            switch("BAND:AUTO", False),
            number("BAND", tuning.bandwidth),
            at_least("SWE:TIME", dwell, alone=True),
            frequency("FREQ:CENT", tuning.frequency, alone=True),
        ]

        def exchange(wire: Wire) -> Reading:
            seconds = float(scpi.apply(wire, settings)["SWE:TIME"])
            self._run(wire, "INIT", least=seconds, most=seconds, polled=True)
            levels = text_levels(wire, wire.query("TRAC? SINGLE"), len(names))
            return Reading(
                levels=dict(zip(tuning.detectors, map(float, levels), strict=True)),
                overloaded=self._overloaded(wire),
            )

        return self._link.attempt(exchange)

    def _scan(self, wire: Wire, sweep: Sweep) -> Trace:
        replies = scpi.apply(wire, self._scan_settings(sweep))
        # A time-domain scan chooses its own step.
        step = wire.number("SCAN1:STEP?") if sweep.time_domain else float(replies["SCAN1:STEP"])
        if not 1 <= step <= sweep.step:
            raise WireError(f"it chose a step of {step:g} Hz, not {sweep.step:g} Hz or less.")
        frequencies = _scan_points(sweep, step)
        dwell = float(replies["SCAN1:TIME"])
        if sweep.time_domain:  # it sees at least a hundred bandwidths at once
            blocks = math.ceil(sweep.span.width / (100 * sweep.bandwidth))
            least, most = dwell, (dwell + _TIME_PER_BLOCK) * blocks
        else:
            least, most = dwell * len(frequencies), (dwell + _TIME_PER_STEP) * len(frequencies)
        self._run(wire, "INIT2", least=least, most=most, polled=True)
        levels = binary_levels(wire, "TRAC? TRACE1", len(frequencies))
        return Trace(frequencies=frequencies, levels=levels, overloaded=self._overloaded(wire))

    def _scan_settings(self, sweep: Sweep) -> list[Setting]:
        dwell = dwell_for(sweep.dwell, [sweep.detector])
        if not sweep.time_domain:
            mode = word("FREQ:MODE", "SCAN")
            stepping = [word("SWE:SPAC", "LIN"), number("SCAN1:STEP", math.floor(sweep.step))]
        else:
            mode = word("FREQ:MODE", "TDOM", hint=_NO_TIME_DOMAIN)
            stepping = [at_least("SCAN:TDOM", dwell)] if "ESW" in self.identity.text else []
        return [
            *self._mode("REC"),
            mode,
            switch("INIT2:CONT", False),
            word("FORM", "REAL,32"),
            number("SCAN:RANG:COUN", 1),
            word("DISP:TRAC1:MODE", "WRIT"),
            *self._front_end("SCAN1:", sweep.front_end),
            word("DET1", _DETECTORS[sweep.detector]),
            switch("BAND:AUTO", False),
            frequency("FREQ:STAR", sweep.span.start),
            frequency("FREQ:STOP", sweep.span.stop),
            frequency("SCAN1:STAR", sweep.span.start),
            frequency("SCAN1:STOP", sweep.span.stop),
            number("SCAN1:BAND:RES", sweep.bandwidth),
            *stepping,
            at_least("SCAN1:TIME", dwell),
        ]

    def _set_up(self) -> list[Setting]:
        return [*self._mode("SAN"), switch("INIT:CONT", False), word("FORM", "REAL,32")]

    def _mode(self, mode: str) -> list[Setting]:
        return [
            RESET,
            word("INST:SEL", mode),
            REPORT_COMPLETION,
            Setting("SYST:DISP:UPD", "ON"),
            word("CALC:UNIT:POW", "DBUV"),
            word("BAND:TYPE", "PULS"),
            switch("INP:ATT:PROT", self.abilities.attenuations[0] >= 10),
        ]

    def _front_end(self, prefix: str, front_end: FrontEnd) -> list[Setting]:
        settings = [
            switch(f"{prefix}INP:ATT:AUTO", False),
            number(f"{prefix}INP:ATT", front_end.attenuation),
        ]
        if self.abilities.has_preamplifier:
            header = f"{prefix}INP:GAIN:STAT"
            settings.append(switch(header, front_end.preamplifier, hint=NO_PREAMPLIFIER))
        return settings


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
