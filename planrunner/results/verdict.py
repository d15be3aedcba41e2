"""How verdicts combine: a measured failure stands, and what was not measured never passes."""

from collections.abc import Collection, Iterable

from planrunner.results.model import Deviation, Final, OpenPoint, TestResult, Verdict


def combine(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    if Verdict.FAIL in found:
        return Verdict.FAIL
    return Verdict.PASS if found == {Verdict.PASS} else Verdict.INCONCLUSIVE


def conclude(finals: Iterable[Final | Deviation], doubts: Collection[OpenPoint]) -> Verdict:
    """A test's verdict. With no finals it rests on the scans, whose gaps are among the doubts."""
    scans = Verdict.INCONCLUSIVE if doubts else Verdict.PASS
    return combine([scans, *(final.verdict for final in finals)])


def worst_deviation(rows: Iterable[Deviation]) -> Deviation | None:
    """The largest, and a failure before any other. None if nothing was compared."""
    compared = (row for row in rows if row.deviation_db is not None)
    return max(
        compared,
        key=lambda row: (row.verdict is Verdict.FAIL, abs(row.deviation_db or 0.0)),
        default=None,
    )


def run_verdict(status: str, tests: Iterable[TestResult]) -> Verdict:
    ending = Verdict.PASS if status == "complete" else Verdict.INCONCLUSIVE
    return combine([ending, *(test.verdict for test in tests)])
