"""From the three sweeps to an element's loss or gain, and its change from the bench's table."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.methods.path_calibration.setup import PADS, Calibration, element_of, label
from planrunner.methods.path_calibration.table import table_name
from planrunner.methods.upkeep import judging
from planrunner.methods.upkeep.carrier import BACK_OFF, CarrierSweep, Stage
from planrunner.methods.upkeep.judging import CLEARANCE, Flag
from planrunner.methods.upkeep.steps import Cleared
from planrunner.results.model import Chart, Deviation, Restriction, TestResult, Verdict
from planrunner.results.verdict import conclude, worst_deviation
from planrunner.units import format_frequency
from planrunner_hal.terms import Polarisation

# Each is well under the 0.5 dB that annex C's budget allows for a cable.
MOST_DRIFT = 0.2
MOST_COMPRESSION = 0.2
_SUSPECT_CHANGE = 1.0  # dB: twice that allowance

Sweeps = dict[Stage, CarrierSweep]


def judge_calibration(job: Calibration, evidence: Evidence) -> TestResult:
    records = evidence.all(CarrierSweep)
    parts = [judging.by_stage(records, each.part) for each in records if each.stage == "inserted"]
    flagged = [
        _point(job, sweeps, index)
        for sweeps in parts
        for index in range(len(sweeps["inserted"].frequencies))
    ]
    if _not_inserted([row for row, _ in flagged]):
        unsettled = partial(replace, verdict=Verdict.INCONCLUSIVE)
        flagged = [(unsettled(row), [*flags, "not-inserted"]) for row, flags in flagged]
    rows, doubts = [row for row, _ in flagged], judging.open_points(flagged)
    return TestResult(
        id=job.test.id,
        method=job.test.method,
        verdict=conclude(rows, doubts),
        restrictions=() if doubts else tuple(_large_change(rows)),
        doubts=tuple(doubts),
        notes=tuple(_notes(job, rows, sound=not doubts)) if evidence.all(Cleared) else (),
        facts=tuple(_facts(job, parts)) if rows else (),
        paths=(job.test.path,),
        charts=tuple(_charts(job, rows)) if rows else (),
        deviations=tuple(rows),
    )


def _not_inserted(rows: Sequence[Deviation]) -> bool:
    """A table of zeros for a cable would make every later level too low."""
    expected = max((abs(row.reference or 0.0) for row in rows), default=0.0)
    return expected > 2 * MOST_DRIFT and all(abs(row.value) <= MOST_DRIFT / 2 for row in rows)


def _point(job: Calibration, sweeps: Sweeps, index: int) -> tuple[Deviation, list[Flag]]:
    element, inserted = element_of(job), sweeps["inserted"]
    amplifies = element.kind == "preamplifier"
    frequency, reading = inserted.frequencies[index], inserted.levels[index]
    through, flags = judging.reference(sweeps, index, MOST_DRIFT)
    compression = _compression(sweeps, index)
    found: dict[Flag, bool] = {
        "overload": inserted.overloaded,
        # A passive element can do without the check of compression, and so reach 10 dB deeper.
        "noise": reading - inserted.noise[index] < CLEARANCE or (amplifies and compression is None),
        "compression": abs(compression or 0.0) > MOST_COMPRESSION,
    }
    flags += [flag for flag, holds in found.items() if holds]
    value = reading - through if amplifies else through - reading
    old = float(element.curves[Polarisation.HORIZONTAL].at(frequency))
    change = None if math.isnan(old) else value - old
    row = Deviation(
        frequency_hz=frequency,
        path=job.test.path,
        direct_dbuv=through,
        reading_dbuv=reading,
        quantity="Gain" if amplifies else "Loss",
        value=value,
        unit="dB",
        reference_name="the old table",
        reference=None if change is None else old,
        deviation_db=change,
        tolerance_db=job.test.tolerance,
        verdict=judging.verdict_of(change, job.test.tolerance, flags),
    )
    return row, flags


def _compression(sweeps: Sweeps, index: int) -> float | None:
    """How far the gain falls with the higher power. None if noise would decide that."""
    pair = sweeps["before"], sweeps["inserted"]
    if any(each.backed_off[index] - each.noise[index] < CLEARANCE for each in pair):
        return None
    through, inserted = (each.levels[index] - each.backed_off[index] for each in pair)
    return through - inserted


def _large_change(rows: Sequence[Deviation]) -> Iterator[Restriction]:
    """The pass is the measurement's. It must not be read as saying that the element is sound."""
    worst = worst_deviation(rows)
    if worst and abs(change := worst.deviation_db or 0.0) > _SUSPECT_CHANGE:
        yield Restriction(
            "element-changed",
            f"The {worst.quantity.lower()} has changed by {change:+.1f} dB at "
            f"{format_frequency(worst.frequency_hz)}. Look for damage or a bad connector before "
            "using the table, and review the tests that were made with the old one.",
        )


def _notes(job: Calibration, rows: Sequence[Deviation], *, sound: bool) -> Iterator[str]:
    if not sound:
        yield "No table is written from a calibration that has an open point."
        return
    yield (
        f"The new table is {table_name(job.test)} in the run folder. To use it, name it as the "
        f"`file` of {label(job)} in the bench. Nothing has been replaced."
    )
    if any(row.reference is None for row in rows):
        yield "The old table covers only a part of the range. The rest is not compared."


def _facts(job: Calibration, parts: Sequence[Sweeps]) -> Iterator[tuple[str, str]]:
    sweeps = [each["inserted"] for each in parts]
    powers = [power for each in sweeps for power in each.powers]
    clearance = min(a - b for each in sweeps for a, b in zip(each.levels, each.noise, strict=True))
    checks = (_compression(each, n) for each in parts for n in range(len(each["inserted"].levels)))
    checked = [abs(each) for each in checks if each is not None]
    yield "Element", f"Of the path '{job.test.path}': {label(job)}"
    yield "Points", f"{len(powers)}, each against an adapter, between two {PADS:g} dB pads"
    yield "Generator", f"{max(powers):g} dBm at most; its ceiling is {job.test.max_power:g} dBm"
    yield "Drift", f"{judging.largest_drift(parts)}; {MOST_DRIFT:g} dB is allowed"
    yield "Over the noise", f"{clearance:.1f} dB at least; {CLEARANCE:g} dB is needed"
    found = f"{max(checked):.2f} dB at most" if checked else "Not checked"
    yield (
        "Compression",
        f"{found}, against {BACK_OFF:g} dB less power; {MOST_COMPRESSION:g} dB is allowed",
    )


def _charts(job: Calibration, rows: Sequence[Deviation]) -> Iterator[Chart]:
    quantity = rows[0].quantity
    both = [
        judging.series("trace", "Measured", rows, "value"),
        judging.series("ambient", "Old table", rows, "reference"),
    ]
    yield judging.chart(f"{quantity} of {label(job)}", f"{quantity} (dB)", both)
    change = judging.band([judging.series("trace", "New − old", rows)], job.test.tolerance)
    yield judging.chart("Change from the old table", "Change (dB)", change)
