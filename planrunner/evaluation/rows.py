"""A measurement against each limit line: the rows of the final table."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure.records import Measurement, Readings
from planrunner.measure.setup.limits import lines_at, own_reading, terms
from planrunner.measure.setup.model import Setup
from planrunner.results.model import Final, Term, Verdict
from planrunner.standard.detectors import AVERAGES, METER_RIPPLE, NEVER_LOWER
from planrunner.units import format_duration, format_where
from planrunner_hal.terms import Detector


@dataclass(frozen=True)
class Judged:
    """One measurement and one limit line."""

    setup: Setup
    measured: Measurement
    limit: Limit
    line: LimitLine

    @property
    def input_limit(self) -> float:
        """The highest reading that passes."""
        measured = self.measured
        at_peak = self.row(Detector.PEAK, Verdict.PASS)
        return measured.readings[Detector.PEAK] + (at_peak.margin_db or 0.0)

    def row(
        self,
        detector: Detector,
        verdict: Verdict,
        *,
        reading: float | None = None,
        taken_off: Sequence[Term] = (),
        notes: Sequence[str] = (),
    ) -> Final:
        measured, frequency = self.measured, self.measured.frequency
        segment = self.line.segment_at(frequency)
        assert segment is not None  # only lines that hold at the frequency are judged
        limit = segment.level_at(frequency)
        found = terms(self.setup, frequency, measured.position.polarisation, self.line)
        row = _row(self.setup, measured, detector, reading, [*taken_off, *found], notes)
        return replace(
            row,
            unit=self.line.unit,
            limit=limit,
            margin_db=limit - row.level,
            verdict=verdict,
            limit_name=self.limit.name,
            limit_detector=self.line.detector,
        )

    def plain_row(self, notes: Sequence[str] = ()) -> Final:
        """Judge the readings as they stand."""
        detector, reading, verdict = self.decide()
        if reading != self.measured.readings.get(detector):
            notes = (*notes, "The average is taken over the worst 100 ms.")
        return self.row(detector, verdict, reading=reading, notes=notes)

    def decide(self) -> tuple[Detector, float, Verdict]:
        """The reading that decides, with its detector."""
        measured, wanted, limit = self.measured, self.line.detector, self.input_limit
        if own := own_reading(measured, self.line):
            return *own, Verdict.PASS if own[1] <= limit else Verdict.FAIL
        readings, worst = measured.readings, measured.worst_average
        if wanted in AVERAGES:
            if worst is not None and worst + METER_RIPPLE <= limit:
                return Detector.AVERAGE, worst, Verdict.PASS
            for each in sorted(AVERAGES & readings.keys()):  # another kind can only read lower
                if readings[each] - METER_RIPPLE * (each is Detector.CISPR_AVERAGE) > limit:
                    return each, readings[each], Verdict.FAIL
            # The quasi-peak's meter, too, reads under a burst's worst 100 ms.
            higher = NEVER_LOWER[Detector.CISPR_AVERAGE] if self.line.averaging == "cispr" else ()
            readings = {d: readings[d] for d in (*higher, Detector.PEAK) if d in readings}
        detector, verdict = compare(readings, wanted, limit)
        return detector, readings[detector], verdict


def compare(readings: Readings, wanted: Detector, input_limit: float) -> tuple[Detector, Verdict]:
    """The detector that decides. One that reads higher can only pass, a lower one only fail."""
    if wanted in readings:
        return wanted, Verdict.PASS if readings[wanted] <= input_limit else Verdict.FAIL
    for each, reading in readings.items():
        if wanted in NEVER_LOWER[each] and reading > input_limit:
            return each, Verdict.FAIL
    higher = next(each for each in NEVER_LOWER[wanted] if each in readings)
    return higher, Verdict.PASS if readings[higher] <= input_limit else Verdict.INCONCLUSIVE


def against_each_line(setup: Setup, measured: Measurement) -> list[Judged]:
    return [Judged(setup, measured, *each) for each in lines_at(setup, measured.frequency)]


def plain_rows(setup: Setup, measured: Measurement, also: Sequence[Detector] = ()) -> list[Final]:
    """A measurement as it stands, with no regard to ambients or to how it was searched for."""
    rows = [each.plain_row() for each in against_each_line(setup, measured)]
    return rows + unlimited_rows(setup, measured, rows, also)


def unlimited_rows(
    setup: Setup, measured: Measurement, rows: list[Final], also: Sequence[Detector] = ()
) -> list[Final]:
    """Rows for the detectors that are asked for, and that no limit line has used."""
    shown = {row.detector for row in rows}
    found = terms(setup, measured.frequency, measured.position.polarisation, None)
    return [
        _row(setup, measured, detector, None, found, ())
        for detector in dict.fromkeys((*setup.job.test.final.detectors, *also))
        if detector not in shown and detector in measured.readings
    ]


def _row(
    setup: Setup,
    measured: Measurement,
    detector: Detector,
    reading: float | None,
    found: Sequence[Term],
    notes: Sequence[str],
) -> Final:
    position, condition = measured.position, setup.condition
    reading = measured.readings[detector] if reading is None else reading
    correction = sum(term.db for term in found)
    to_level = sum(term.db for term in found if term.kind != "ambient")
    return Final(
        frequency_hz=measured.frequency,
        detector=detector,
        mode=condition.mode,
        reading_dbuv=reading,
        correction_db=correction,
        level=reading + correction,
        unit=setup.path.unit,
        limit=None,
        margin_db=None,
        azimuth_deg=None if position.azimuth is None else round(position.azimuth % 360, 1),
        height_m=None if position.height is None else round(position.height, 3),
        polarisation=position.polarisation if setup.heights else None,
        verdict=Verdict.PASS,
        terms=tuple(found),
        voltage_v=condition.voltage,
        layout=condition.layout,
        place=setup.place,
        path=setup.path.id,
        bandwidth_hz=measured.bandwidth,
        dwell_s=measured.seconds,
        peak_level=measured.readings[Detector.PEAK] + to_level,
        notes=(*_signal_notes(measured), *notes),
        cuts=tuple(
            replace(cut, levels=tuple(round(level + to_level, 2) for level in cut.levels))
            for cut in measured.cuts
        ),
    )


def _signal_notes(measured: Measurement) -> list[str]:
    if measured.signal_type == "unsteady" and not measured.interval:
        return []  # it was studied, and stood still
    repeats = f"repeating within {format_duration(measured.interval)}"
    words = {
        "unsteady": f"Pulsed or modulated, {repeats}.",
        "wandering": f"Unstable frequency, seen {format_where(measured.wandered)}.",
        "drifting": "The level drifts; this is the highest value seen.",
        "broadband": "Broadband emission: the highest point in this part of its range.",
        "buried": "A signal under another emission.",
    }
    return [words[measured.signal_type]] if measured.signal_type in words else []
