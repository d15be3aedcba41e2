"""What a rule is: a small function that yields what it finds wrong with one test."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, TypeGuard, TypeVar

from planrunner.documents.bench import Bench, Element
from planrunner.documents.plan import Cable, Plan, Test
from planrunner.documents.source import Key, Sourced
from planrunner.problems import Position, Problem, Severity
from planrunner_hal.terms import Span

T_co = TypeVar("T_co", bound=Test, covariant=True)
T = TypeVar("T", bound=Test)

# The standard's "shall", and its "should" or "preferred".
ERROR, WARNING = Severity.ERROR, Severity.WARNING


class IfWaived(StrEnum):
    """What a written reason achieves against a rule."""

    DEVIATION = "deviation"  # the test runs and may pass; the report prints the reason
    UNMEASURED = "no pass"  # the test runs, but leaves something out: it can only fail
    REFUSED = "not possible"  # there is no such test to run


@dataclass(frozen=True)
class Case(Generic[T_co]):
    """One test under review. The bench is there only if the user named one."""

    plan: Plan
    test: T_co
    bench: Bench | None = None

    @property
    def layouts(self) -> list[tuple[Cable, ...]]:
        """The cables of each layout that the test measures."""
        eut, picked = self.plan.eut, self.test.matrix.layouts
        names = [each.name for each in eut.layouts if each.name in picked or not picked]
        return [eut.cables_in(name) for name in names] or [eut.cables_in(None)]

    @property
    def cables(self) -> list[Cable]:
        return [cable for cables in self.layouts for cable in cables]

    def antennas(self, span: Span) -> list[tuple[Element, Span]]:
        """The bench's electric antennas within a range, each with the part that it serves."""
        paths = self.bench.paths if self.bench else ()
        shared = ((path, path.range.overlap(span)) for path in paths if path.unit == "dBuV/m")
        return [(path.transducer, part) for path, part in shared if part]


@dataclass(frozen=True)
class Finding:
    message: str
    mend: str
    position: Position | None


def at(part: Sourced, *keys: Key) -> Position | None:
    """Where a key of a test, an EUT or a cable was written, or else where that part was."""
    return part.source.at(*keys)


def any_test(test: Test) -> TypeGuard[Test]:
    """Of an EUT, by whatever method."""
    return not test.PROVES_BENCH


def even_without_eut(test: Test) -> TypeGuard[Test]:
    return True


@dataclass(frozen=True)
class Rule:
    id: str
    severity: Severity
    clause: str
    statement: str
    scope: Callable[[Test], bool]
    check: Callable[[Case[Any]], Iterable[Finding]]
    if_waived: IfWaived
    needs_bench: bool
    restricts: bool  # a test that breaks it says less, so its verdict is restricted

    def problems(self, case: Case[Test]) -> list[Problem]:
        findings = self.check(case) if self.scope(case.test) else ()
        return [
            Problem(found.message, found.mend, found.position, self.severity, self.id, self.clause)
            for found in findings
        ]


def rule(
    id: str,
    severity: Severity,
    clause: str,
    scope: Callable[[Test], TypeGuard[T]],
    statement: str,
    *,
    if_waived: IfWaived = IfWaived.DEVIATION,
    needs_bench: bool = False,
    restricts: bool = False,
) -> Callable[[Callable[[Case[T]], Iterable[Finding]]], Rule]:
    """Make a function into a rule for the tests within `scope`.

    Waivers name the id, so it is never changed. The statement goes into docs/clauses.md.
    """
    return lambda check: Rule(
        id, severity, clause, statement, scope, check, if_waived, needs_bench, restricts
    )
