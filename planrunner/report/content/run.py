"""The run that a report is about."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Self

from planrunner.documents.bench import Bench
from planrunner.documents.details import NO_DETAILS, Conditions, Details
from planrunner.documents.plan import Plan, Test
from planrunner.report import wording
from planrunner.results.model import Final, OpenPoint, Result, TestResult, Verdict
from planrunner.results.modifications import kinds_of, modifications_of

_NOT_MEASURED = OpenPoint(
    code="not-measured", reason="This test was not measured.", advice="Run or resume the plan."
)


@dataclass(frozen=True)
class ReportedRun:
    result: Result
    plan: Plan
    bench: Bench
    digest: str
    given: Details = NO_DETAILS  # when the report is issued
    position: int = 0  # among several runs, from 1

    @property
    def tests(self) -> list[tuple[Test, TestResult]]:
        """Every test of the plan with its result, so that one never reached is still shown."""
        results = {found.id: found for found in self.result.tests}
        return [(test, results.get(test.id) or _unmeasured(test)) for test in self.plan.tests]

    @property
    def finals(self) -> list[Final]:
        return [final for found in self.result.tests for final in found.deciding]

    @cached_property
    def recorded(self) -> Details:
        """What was given when the run began, and else what its plan and bench state."""
        # A plan's value that the first day's details replaced is not that of a later day either.
        replaced = {key for each in self.result.remeasures for key in each.details}
        return self.with_defaults(self.result.details, but=replaced)

    def with_defaults(self, stated: dict[str, object], but: Collection[str] = ()) -> Details:
        plan = self.plan
        defaults = vars(plan.report) | vars(plan.environment)
        defaults |= {"serial": plan.eut.serial, "method": self.bench.lab.method}
        return Details.of({key: each for key, each in defaults.items() if key not in but} | stated)

    def conditions_in(self, details: Details, test: str = "") -> Conditions:
        """Those that hold for this run and one of its tests. The most particular value wins."""
        own = (e for e in details.conditions if e.run in ("", self.digest) and e.test in ("", test))
        layers = (details, *sorted(own, key=lambda each: (bool(each.test), bool(each.run))))
        return Conditions(
            **{
                name: value
                for layer in layers
                for name in Conditions.__struct_fields__
                if (value := getattr(layer, name)) not in (None, "", ())
            }
        )

    @cached_property
    def modifications(self) -> tuple[str, ...]:
        """A report can add to those that the run recorded, but take none away."""
        recorded, given = modifications_of(self.result), self.conditions_in(self.given)
        added = (each for each in given.modifications if not kinds_of([each]) <= kinds_of(recorded))
        return (*recorded, *added)

    @property
    def marked_modifications(self) -> list[str]:
        recorded, later = modifications_of(self.result), " (stated when the report was issued)"
        return [each + later * (each not in recorded) for each in self.modifications]

    def shares_readings(self, other: Self) -> bool:
        """Whether one is made from the other, or both from a third."""
        first, second = (
            {result.rejudges, *(each.of for each in result.remeasures)} - {""}
            for result in (self.result, other.result)
        )
        # A re-evaluation names only its parent. Further back, only the first run's start tells.
        if (first or second) and self._first_start == other._first_start:
            return True
        return not {self.digest, *first}.isdisjoint({other.digest, *second})

    @property
    def _first_start(self) -> tuple[str, object]:
        """With the details, since two dry runs can start in one second."""
        first = self.result.remeasures[0] if self.result.remeasures else self.result
        return first.started_at, first.details

    @property
    def first_reading_at(self) -> str:
        """A remeasurement holds the readings of the runs before it."""
        result = self.result
        return result.remeasures[0].started_at if result.remeasures else result.started_at

    @property
    def days(self) -> list[date]:
        stamps = (self.first_reading_at, self.result.started_at, self.result.finished_at)
        return sorted({datetime.fromisoformat(stamp).date() for stamp in stamps if stamp})

    @property
    def last_day(self) -> date | None:
        return max(self.days, default=None)

    @property
    def number(self) -> str:
        """The report's number: the lab's own, or else one that the day and digest make."""
        own = self.given.number or self.recorded.number
        return own or wording.report_number(self.last_day, self.digest)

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
