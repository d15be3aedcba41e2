"""Readings that the operator chose. One can be over the limit, but none can show a pass."""

from collections.abc import Sequence

from msgspec.structs import replace

from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.evaluation.rows import plain_rows
from planrunner.measure.records import ManualReading, recorded
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup
from planrunner.results.model import Final, OpenPoint, TestResult, Verdict
from planrunner.results.verdict import conclude

_MANUAL = "Read by hand at this position, which may not be the maximum."
_OVERLOADED = (
    "The receiver was overloaded at its maximum attenuation, so the reading may be too low."
)
_OTHER_HEIGHT = "The test does not use this height, so the reading can't fail it."
_NOT_A_TEST = OpenPoint(
    code="by-hand",
    reason="These readings were chosen by hand, and are not a complete test.",
    advice="Run the whole test.",
)


def kept_rows(setup: Setup, kept: ManualReading) -> list[Final]:
    height, heights, mast = kept.position.height, setup.heights, setup.job.abilities.mast
    beyond = bool(height and heights and abs(heights.clamp(height) - height) > mast.tolerance)
    notes = (_MANUAL, _OVERLOADED * bool(kept.flag), _OTHER_HEIGHT * beyond, kept.note)
    return [
        replace(
            row,
            verdict=Verdict.INCONCLUSIVE if beyond or row.verdict is Verdict.PASS else row.verdict,
            polarisation=kept.polarisation,
            notes=tuple(filter(None, notes)),
            manual=True,
        )
        for row in plain_rows(setup, kept, [kept.detector])
    ]


def judge_kept_readings(job: Job[Test], setups: Sequence[Setup], evidence: Evidence) -> TestResult:
    rows = [
        row
        for setup in setups
        for kept in recorded(evidence, ManualReading, setup.key)
        for row in kept_rows(setup, kept)
    ]
    return TestResult(
        id=job.test.id,
        method=job.test.method,
        verdict=conclude(rows, [_NOT_A_TEST]),
        finals=tuple(sorted(rows, key=lambda row: row.frequency_hz)),
        doubts=(_NOT_A_TEST,),
        paths=tuple(dict.fromkeys(row.path for row in rows)),
    )
