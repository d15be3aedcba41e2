"""Checks a stored result from each reading to the verdict, with no evaluation rule.

Rules decide which readings count, and what leaves a test open. The sums hold under all of them.
"""

import math
from collections.abc import Collection, Iterator

import numpy as np

from planrunner.documents.bench import SignalPath
from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.imported.trace import ImportedTrace
from planrunner.measure.records import ManualReading, Measurement
from planrunner.measure.setup.job import Job
from planrunner.methods.apd.sampling import Sampled, distribution
from planrunner.results.levels import chain_terms
from planrunner.results.model import Final, Result, TestResult, Verdict
from planrunner.results.verdict import conclude, run_verdict
from planrunner.units import format_frequency
from planrunner_hal.terms import Detector, Polarisation

_ROUNDING = 1e-6  # processors differ in their last digits
# A method may settle a verdict before its last term is known: a generator's level, or an APD's
# histogram, moves the level by hundredths of a dB.
_AT_THE_LIMIT = 0.05


def agree(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, abs_tol=_ROUNDING)
    return one == other


def name_of(test: TestResult, final: Final) -> str:
    return f"test '{test.id}', {format_frequency(final.frequency_hz)}, {final.detector}"


def run_errors(result: Result) -> Iterator[str]:
    if (found := run_verdict(result.status, result.tests)) is not result.verdict:
        yield f"the run: verdict is {result.verdict}, but its tests give {found}"


def errors_in(result: TestResult, job: Job[Test], evidence: Evidence) -> Iterator[str]:
    for final in result.deciding:
        errors = (*_reading(final, job, evidence), *_sums(final), *_comparison(final, job.test))
        yield from (f"{name_of(result, final)}: {each}" for each in errors)
    found = conclude((*result.deciding, *result.deviations), result.doubts)
    if found is not result.verdict:
        yield f"test '{result.id}': verdict is {result.verdict}, but its finals give {found}"


def _reading(final: Final, job: Job[Test], evidence: Evidence) -> Iterator[str]:
    """The reading is in the journal, and its terms begin with those of the bench's tables."""
    taken_at = _taken_at(final, evidence)
    if not taken_at:
        yield f"no reading of {final.reading_dbuv} dBµV is in the journal"
        return
    if path := _path_of(final, job):
        # Where a table leaves room for another reading, a difference is no sign of a change.
        loose = {each.kind for each in path.chain if each.table and each.table.is_interpreted}
        kinds = {element.kind for element in path.chain} - loose
        stated, tabled = _chain_sums(final, path, kinds, taken_at)
        if not any(agree(stated, each) for each in tabled):
            yield f"its chain adds {stated} dB, but the bench's tables give {tabled[0]}"


def tables_that_differ(result: TestResult, job: Job[Test], evidence: Evidence) -> Iterator[str]:
    """The tables from which today's release takes other terms than the finals have."""
    for final in result.finals:
        path, taken_at = _path_of(final, job), _taken_at(final, evidence)
        if not (path and taken_at):
            continue
        for element in path.chain:
            if not (table := element.table) or table.refusal:
                continue
            stated, tabled = _chain_sums(final, path, {element.kind}, taken_at)
            if table.is_interpreted and not any(agree(stated, each) for each in tabled):
                yield f"{table.file}: it gives other values for the {element.kind}"
            converted = any(term.kind == "unit" for term in final.terms)
            if element.unit == "dBS/m" and (final.unit == path.unit) == converted:
                yield f"{table.file}: it is a magnetic antenna factor, in dBS/m"


def _taken_at(final: Final, evidence: Evidence) -> list[float]:
    return [at for at, level in _readings(final, evidence) if agree(level, final.reading_dbuv)]


def _path_of(final: Final, job: Job[Test]) -> SignalPath | None:
    if any(term.kind == "generator" for term in final.terms):
        return None  # in substitution the receiving chain cancels out
    return next((each for each in job.bench.paths if each.id == final.path), None)


def _chain_sums(
    final: Final, path: SignalPath, kinds: Collection[str], taken_at: list[float]
) -> tuple[float, list[float]]:
    """What some kinds of element add: by the final, and by the tables at each frequency."""
    side = final.polarisation or Polarisation.HORIZONTAL
    terms = (final.terms, *(chain_terms(path, at, side) for at in taken_at))
    stated, *tabled = (sum(term.db for term in each if term.kind in kinds) for each in terms)
    return stated, tabled


def _readings(final: Final, evidence: Evidence) -> Iterator[tuple[float, float]]:
    """Frequency and level of each reading that a final could rest on."""
    for measured in (*evidence.all(Measurement), *evidence.all(ManualReading)):
        for readings in (measured.readings, measured.narrow.readings if measured.narrow else {}):
            if final.detector in readings:
                yield measured.frequency, readings[final.detector]
        if final.detector is Detector.AVERAGE and measured.worst_average is not None:
            yield measured.frequency, measured.worst_average
    for sampled in evidence.all(Sampled):
        if final.probability_limit and sampled.frequency == final.frequency_hz:
            level = distribution(evidence, sampled).level_at(final.probability_limit)
            yield sampled.frequency, level
    for trace in evidence.all(ImportedTrace):
        arrays = evidence.load(trace.data)
        for index in np.flatnonzero(arrays["frequencies"] == final.frequency_hz):
            yield final.frequency_hz, float(arrays["levels"][index])


def _sums(final: Final) -> Iterator[str]:
    sums = {
        "correction_db": sum(term.db for term in final.terms),
        "level": final.reading_dbuv + final.correction_db,
        "margin_db": None if final.limit is None else final.limit - final.level,
    }
    for key, found in sums.items():
        if not agree(getattr(final, key), found):
            yield f"{key} is {getattr(final, key)}, but its parts give {found}"


def _comparison(final: Final, test: Test) -> Iterator[str]:
    if final.limit is None:
        return
    stated = [
        segment.level_at(final.frequency_hz)
        for limit in test.limits
        for line in limit.lines
        if (limit.name, line.detector) == (final.limit_name, final.limit_detector)
        and final.probability_limit is None
        and (segment := line.segment_at(final.frequency_hz))
    ]
    if stated and not any(agree(final.limit, each) for each in stated):
        yield f"limit is {final.limit}, but the plan gives {stated[0]}"
    margin = final.limit - final.level
    contradicted = Verdict.PASS if margin < 0 else Verdict.FAIL
    if final.verdict is contradicted and abs(margin) > _AT_THE_LIMIT:
        yield f"verdict is {final.verdict}, with a margin of {margin:.2f} dB"
