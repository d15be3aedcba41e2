"""What a job has shown so far. It listens to the run, and any tab can catch up from it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planrunner.console import rows
from planrunner.console.spectrum import Spectrum, correction_shown
from planrunner.engine.executor import Progress
from planrunner.evaluation.rows import plain_rows
from planrunner.measure.control.live import Listed, Measured, Read, Swept
from planrunner.measure.records import Position, Rotation, SuspectList, recorded
from planrunner.measure.setup.limits import limit_as_plotted, plotted_unit
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.panel import Place
from planrunner.measure.stored import load_turns
from planrunner.methods.registry import setups_of
from planrunner.program.compile import Program
from planrunner.report import wording
from planrunner.results.model import Final, Result
from planrunner.runs.folder import StoredRun
from planrunner.runs.result import evidence_of
from planrunner.units import format_duration, format_unit
from planrunner_hal.rig import Rig
from planrunner_hal.terms import Detector, Polarisation, Span

# The later stages sweep with other bandwidths or a pad, which a max hold must not mix in.
_HELD_AS = {"ambient": "ambient", "timing": "max hold", "prescan": "max hold"}


class View:
    """The measuring thread replaces what it changes, so that the server reads it with no lock."""

    def __init__(self) -> None:
        self.spectrum: Spectrum | None = None  # of the set-up that was heard of last
        self.listed: Listed | None = None
        self.span_by_hand: Span | None = None  # of the operator's trace; a search has others
        self._program: Program | None = None
        self._rig: Rig | None = None
        self._spectra: dict[str, Spectrum] = {}
        self._progress: Progress | None = None
        self._position: Position | Place | None = None
        self._swept: Swept | None = None
        self._read: Read | None = None
        self._finals: list[tuple[str, Final]] = []  # each with its test
        self._complete = self._over = False

    def begin(self, program: Program, rig: Rig) -> None:
        self._program, self._rig = program, rig

    def catch_up(self, program: Program, stored: StoredRun) -> None:
        """With what a run measured before its break."""
        for job in program.jobs:
            evidence = evidence_of(stored.history, stored.store, job.test.id)
            for setup in setups_of(job):
                for turn in load_turns(evidence, recorded(evidence, Rotation, setup.key)):
                    trace = (turn.frequencies, turn.high)
                    self.turn_to(setup).hold("max hold", trace, turn.record.polarisation)
                for found in recorded(evidence, SuspectList, setup.key):
                    self.listen(Listed(setup, found.decisions, in_review=False))
        if stored.seal:
            self._judged(stored.result())

    def end(self, result: Result) -> None:
        self._judged(result)
        self._over = True

    def _judged(self, result: Result) -> None:
        """The judged finals take the place of those that were shown as they came."""
        self._finals = [(test.id, each) for test in result.tests for each in test.finals]
        self._complete, self._swept, self._read = result.status == "complete", None, None

    def watch(self, progress: Progress) -> None:
        self._progress = progress

    def listen(self, event: object) -> None:
        match event:
            case Swept():
                self._show(event)
            case Read():
                self.turn_to(event.setup)
                self._read = event
            case Position() | Place():
                self._position = event
            case Listed():
                self.turn_to(event.setup)
                self.listed = event
            case Measured(setup, final):
                self.add_finals(setup, plain_rows(setup, final))

    def add_finals(self, setup: Setup, finals: list[Final]) -> None:
        self._finals = [*self._finals, *((setup.job.test.id, each) for each in finals)]

    def turn_to(self, setup: Setup) -> Spectrum:
        self.spectrum = self._spectrum_of(setup)
        return self.spectrum

    def state(self) -> dict[str, Any]:
        spectrum, listed = self.spectrum, self.listed
        setup = spectrum.setup if spectrum else None
        tests = self._program.plan.tests if self._program else ()
        titles = {test.id: wording.limit_titles(test) for test in tests}
        return {
            "simulated": bool(self._rig and self._rig.simulated),
            "steps": list(self._steps()),
            "progress": self._times(),
            "place": self._place(),
            "level": self._level(),
            "suspects": rows.suspects(listed, setup) if listed else [],
            "finals": [
                rows.final(test, each, setup, titles.get(test, {})) for test, each in self._finals
            ],
        }

    def plot(self, zoom: Span | None, drawn: int) -> dict[str, Any] | None:
        """Its lines are left out if the page has drawn this version."""
        if not (spectrum := self.spectrum):
            return None
        setup, span, version = spectrum.setup, spectrum.span, spectrum.version
        within = (zoom and zoom.overlap(span)) or span
        return {
            "version": version,
            "title": rows.setup_name(setup),
            "span": (span.start, span.stop),
            "unit": format_unit(plotted_unit(setup)),
            "lines": None if version == drawn else list(spectrum.drawn(within)),
        }

    def _show(self, swept: Swept) -> None:
        setup, sweep, trace = swept
        spectrum, side = self.turn_to(setup), self._side(setup)
        points = (trace.frequencies, trace.levels)
        if sweep.span == self.span_by_hand:
            if sweep.span != spectrum.span:
                spectrum.clear(np.linspace(sweep.span.start, sweep.span.stop, len(trace.levels)))
            held: str | None = "max hold"
        else:
            held = _HELD_AS.get(self._progress.step.stage) if self._progress else None
            self._read = None
        if held and not trace.overloaded:
            spectrum.hold(held, points, side)
        spectrum.show(points, side)
        self._swept = swept

    def _spectrum_of(self, setup: Setup) -> Spectrum:
        key = f"{setup.job.test.id}/{setup.key}"
        if key not in self._spectra:
            self._spectra[key] = Spectrum(setup)
        return self._spectra[key]

    def _steps(self) -> Iterator[dict[str, str]]:
        now = self._progress.number if self._progress else 0
        for number, step in enumerate(self._program.steps if self._program else (), start=1):
            state = "done" if number < now or self._complete else "now" if number == now else ""
            yield {"title": step.title, "state": state}

    def _times(self) -> dict[str, Any] | None:
        if not (progress := self._progress):
            return None
        left = 0.0 if self._complete else progress.time_left
        return {
            "step": progress.step.title,
            "detail": progress.detail,
            "left": format_duration(round(left)),
            "done": progress.elapsed / max(progress.elapsed + left, 1.0),
        }

    def _place(self) -> dict[str, Any]:
        """A third party's driver may not keep its position. Then the run's last word counts."""
        rig, last = self._rig, self._position
        turntable, mast = (rig.turntable, rig.mast) if rig else (None, None)
        travel = mast.abilities.travel if mast else Span(1.0, 4.0)
        if self._over:  # they are polled no more, and a stopped axis runs on a little
            turntable = mast = last = None
        return {
            "azimuth": getattr(turntable, "known", last and last.azimuth),
            "height": getattr(mast, "known", last and last.height),
            "polarisation": getattr(mast, "facing", last and last.polarisation),
            "travel": (travel.start, travel.stop),
        }

    def _side(self, setup: Setup) -> Polarisation | None:
        """None until the antenna has been turned, since few masts can tell how it stands."""
        return self._place()["polarisation"] if setup.heights else setup.polarisations[0]

    def _level(self) -> dict[str, Any] | None:
        """Of the last reading, or of the point of the last sweep that is nearest the limit."""
        if read := self._read:
            setup, tuning, reading = read
            hertz, overloaded = tuning.frequency, reading.overloaded
            detector = max(tuning.detectors, key=lambda each: each is Detector.QUASI_PEAK)
            added = correction_shown(setup, np.array([hertz]), self._side(setup))[0]
            level = reading.levels[detector] + float(added)
        elif (swept := self._swept) and (
            point := self._spectrum_of(swept.setup).nearest_the_limit()
        ):
            setup, detector, overloaded = swept.setup, swept.sweep.detector, swept.trace.overloaded
            hertz, level = point
        else:
            return None
        limits = (limit_as_plotted(setup, np.array([hertz]), each)[0] for each in (detector, None))
        limit = next(filter(np.isfinite, limits), None)
        return {
            "tuned": hertz if read else None,
            "frequency": wording.frequency(hertz),
            "level": wording.number(level, 1),
            "unit": format_unit(plotted_unit(setup)),
            "detector": wording.DETECTORS[detector],
            "limit": "" if limit is None else wording.number(limit, 1),
            "over": limit is not None and level > limit,
            "overloaded": overloaded,
        }
