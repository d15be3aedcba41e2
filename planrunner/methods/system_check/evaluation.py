"""Each line's level, corrected as in a test, against the baseline of its path."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

import numpy as np

from planrunner.documents.upkeep import SystemCheckTest
from planrunner.engine.steps import Evidence
from planrunner.measure.setup.job import Job
from planrunner.methods.generator import carrier_detector
from planrunner.methods.system_check.baseline import History, checks_of, history_of
from planrunner.methods.system_check.lines import CombLine
from planrunner.methods.system_check.log import Check, line_at
from planrunner.methods.system_check.shapes import hint, shape_of
from planrunner.methods.upkeep import judging
from planrunner.methods.upkeep.judging import Flag
from planrunner.results.levels import chain_correction
from planrunner.results.model import (
    Chart,
    Deviation,
    Restriction,
    Series,
    SeriesKind,
    Table,
    TestResult,
    Verdict,
)
from planrunner.results.verdict import conclude
from planrunner.units import format_count, format_frequency
from planrunner_hal.terms import Detector

CLEARANCE = 12.0  # dB over the noise, which then adds under 0.3 dB
_WARNING = 2 / 3  # of the tolerance
_CHARTED, _LISTED = 60, 10  # of the newest checks
_TRENDS: tuple[tuple[SeriesKind, str, Callable[[list[float]], float]], ...] = (
    ("points", "Mean of the lines", fmean),
    ("trace", "Highest line", max),
    ("trace", "Lowest line", min),
)


def judge_check(job: Job[SystemCheckTest], evidence: Evidence) -> TestResult:
    test, lines = job.test, evidence.all(CombLine)
    histories = {
        path: history_of(test, job.bench, path, simulated=simulated)
        for path, simulated in dict.fromkeys((each.path, each.simulated) for each in lines)
    }
    flagged = [_line(job, each, histories[each.path]) for each in lines]
    rows, doubts = [row for row, _ in flagged], judging.open_points(flagged)
    shapes, notes = {}, []
    charts: list[Chart] = []
    tables: list[Table] = []
    for path, history in histories.items():
        own = [row for row in rows if row.path == path]
        compared = [row for row in own if row.deviation_db is not None]
        if any(row.verdict is Verdict.FAIL for row in own):
            shapes[path] = shape = shape_of(compared)
            notes += [f"Path '{path}': {hint(shape, compared)}", _since(path, history)]
        elif any(abs(row.deviation_db or 0.0) > _WARNING * test.tolerance for row in own):
            notes.append(f"Path '{path}' is near its tolerance. Watch the next checks.")
        if not history.checks:
            notes += _after_a_failure(
                checks_of(job.bench, path, simulated=lines[0].simulated), path
            )
        charts += _charts(test, path, own, history)
        tables += _earlier(path, history)
    return TestResult(
        id=test.id,
        method=test.method,
        verdict=conclude(rows, doubts),
        restrictions=tuple(_making_baseline(histories)),
        doubts=tuple(doubts),
        notes=tuple(notes),
        facts=tuple(_facts(job, histories)),
        paths=tuple(histories),
        heights_m=(test.height, test.height),
        tables=tuple(tables),
        charts=tuple(charts),
        deviations=tuple(rows),
        fault_shapes=dict(shapes),
    )


def _line(
    job: Job[SystemCheckTest], line: CombLine, history: History
) -> tuple[Deviation, list[Flag]]:
    path, tolerance = job.bench.path(line.path), job.test.tolerance
    correction = float(chain_correction(path, np.array([line.frequency]), line.polarisation)[0])
    level = line.reading + correction
    baseline = history.baseline(line_at(line.polarisation, line.frequency))
    deviation = None if baseline is None else level - baseline
    # Noise can only lift a reading, so a line that has sunk into it has surely failed.
    too_low = deviation is not None and deviation < -tolerance
    found: dict[Flag, bool] = {
        "overload": line.overloaded,
        "noise": line.reading - line.noise < CLEARANCE and not too_low,
        "no-reference": baseline is None and bool(history.is_whole or history.baseline_checks),
    }
    flags = [flag for flag, holds in found.items() if holds]
    row = Deviation(
        frequency_hz=line.frequency,
        path=line.path,
        height_m=job.test.height,
        polarisation=line.polarisation,
        reading_dbuv=line.reading,
        correction_db=correction,
        quantity="Level",
        value=level,
        unit="dBuV/m",
        reference_name="the baseline",
        reference=baseline,
        deviation_db=deviation,
        tolerance_db=tolerance,
        verdict=judging.verdict_of(deviation, tolerance, flags),
    )
    return row, flags


def _making_baseline(histories: dict[str, History]) -> Iterator[Restriction]:
    for path, history in histories.items():
        if not history.is_whole:
            yield Restriction(
                "no-baseline-yet",
                f"The path '{path}' has {len(history.baseline_checks)} of the "
                f"{history.runs_wanted} runs that make its baseline. So this run doesn't show that "
                "the path is unchanged, and doesn't count as a passed check.",
            )


def _after_a_failure(checks: Sequence[Check], path: str) -> Iterator[str]:
    if checks and checks[-1].verdict is Verdict.FAIL:
        yield (
            f"This starts a new baseline, but the path '{path}' failed its last check, "
            f"{checks[-1].when}. Repair or calibrate it first, or the baseline will hide the fault."
        )


def _since(path: str, history: History) -> str:
    good = [each for each in history.checks if each.verdict is Verdict.PASS][-1]
    return f"Review the tests made with the path '{path}' since its last good check, {good.when}."


def _facts(job: Job[SystemCheckTest], histories: dict[str, History]) -> Iterator[tuple[str, str]]:
    test, used = job.test, "RMS" if carrier_detector(job) is Detector.RMS else "average"
    spacing = f"Lines every {format_frequency(test.comb.spacing)}"
    yield "Comb generator", "; ".join(filter(None, (test.comb.name, spacing)))
    yield "Reading", f"The {used} detector, at the frequency where a short sweep finds the line"
    for path, history in histories.items():
        if made := history.baseline_checks:
            days = " to ".join(
                dict.fromkeys(f"{each.time:%Y-%m-%d}" for each in (made[0], made[-1]))
            )
            yield f"Baseline of '{path}'", f"The mean of {format_count(len(made), 'run')}, {days}"


def _changes(check: Check, history: History) -> list[float]:
    pairs = ((level, history.baseline(line)) for line, level in check.levels.items())
    return [level - baseline for level, baseline in pairs if baseline is not None]


def _charts(
    test: SystemCheckTest, path: str, rows: Sequence[Deviation], history: History
) -> Iterator[Chart]:
    now = [row.deviation_db for row in rows if row.deviation_db is not None]
    field = "deviation_db" if now else "value"
    lines = [
        judging.series("points", side.capitalize(), own, field)
        for side in test.polarisations
        if (own := [row for row in rows if row.polarisation is side])
    ]
    if not now:
        yield judging.chart(f"Lines of the path '{path}'", "Level (dBµV/m)", lines)
        return
    title, label = f"Deviation of each line of the path '{path}'", "Level − baseline (dB)"
    yield judging.chart(title, label, judging.band(lines, test.tolerance))
    past = [_changes(each, history) for each in history.checks[-_CHARTED:]]
    every, first = [*past, now], len(history.checks) - len(past) + 1
    x = tuple(float(first + number) for number in range(len(every)))
    trends = [
        Series(kind=kind, label=name, x=x, y=tuple(of(each) if each else None for each in every))
        for kind, name, of in _TRENDS
    ]
    yield Chart(
        title=f"History of the path '{path}'",
        x_label="Number of the check; the last is this one",
        y_label=label,
        series=judging.band(trends, test.tolerance),
    )


def _earlier(path: str, history: History) -> Iterator[Table]:
    rows = tuple(
        (
            str(number),
            each.when,
            "Baseline" if each.for_baseline else "Check",
            f"{max(_changes(each, history), key=abs):+z.2f}" if _changes(each, history) else "",
            each.verdict.upper(),
            each.run[:8],
        )
        for number, each in list(enumerate(history.checks, 1))[-_LISTED:]
    )
    if rows:
        columns = ("Number", "Time", "Use", "Largest deviation (dB)", "Result", "Run")
        yield Table(title=f"The last checks of the path '{path}'", columns=columns, rows=rows)
