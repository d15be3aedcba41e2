"""How verdicts combine: a measured failure stands, and what was not measured never passes."""

from collections.abc import Collection, Iterable

from planrunner.results.model import Final, OpenPoint, TestResult, Verdict


def combine(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    if Verdict.FAIL in found:
        return Verdict.FAIL
    return Verdict.PASS if found == {Verdict.PASS} else Verdict.INCONCLUSIVE


def conclude(finals: Iterable[Final], doubts: Collection[OpenPoint]) -> Verdict:
    """A test's verdict. With no finals it rests on the scans, whose gaps are among the doubts."""
    scans = Verdict.INCONCLUSIVE if doubts else Verdict.PASS
    return combine([scans, *(final.verdict for final in finals)])


def run_verdict(status: str, tests: Iterable[TestResult]) -> Verdict:
    ending = Verdict.PASS if status == "complete" else Verdict.INCONCLUSIVE
    return combine([ending, *(test.verdict for test in tests)])
