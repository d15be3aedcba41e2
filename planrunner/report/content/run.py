"""The run that a report is about."""

from dataclasses import dataclass
from datetime import date

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Plan, Test
from planrunner.report import wording
from planrunner.results.model import Final, OpenPoint, Result, TestResult, Verdict

_NOT_MEASURED = OpenPoint(
    code="not-measured", reason="This test was not measured.", advice="Run or resume the plan."
)


@dataclass(frozen=True)
class ReportedRun:
    result: Result
    plan: Plan
    bench: Bench
    digest: str

    @property
    def tests(self) -> list[tuple[Test, TestResult]]:
        """Every test of the plan with its result, so that one never reached is still shown."""
        results = {found.id: found for found in self.result.tests}
        return [(test, results.get(test.id) or _unmeasured(test)) for test in self.plan.tests]

    @property
    def finals(self) -> list[Final]:
        return [final for found in self.result.tests for final in found.deciding]

    @property
    def last_day(self) -> date | None:
        try:
            return date.fromisoformat((self.result.finished_at or self.result.started_at)[:10])
        except ValueError:
            return None

    @property
    def number(self) -> str:
        """The report's number: the lab's own, or else one that the day and digest make."""
        day = f"{self.last_day:%Y%m%d}" if self.last_day else ""
        mark = self.digest[:8].upper()
        return self.plan.report.number or "-".join(filter(None, (day, mark))) or "not assigned"

    @property
    def software(self) -> str:
        return f"planrunner {self.result.software}".strip()

    @property
    def imported(self) -> bool:
        """Whether the readings are traces that were measured elsewhere."""
        return self.result.source == "imported"

    def say(self, verdict: Verdict) -> str:
        return wording.verdict(verdict, self.result.simulated)


def _unmeasured(test: Test) -> TestResult:
    return TestResult(
        id=test.id, method=test.method, verdict=Verdict.INCONCLUSIVE, doubts=(_NOT_MEASURED,)
    )
