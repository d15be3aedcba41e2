"""Checks a plan against the rules, and applies its waivers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Plan, Test, Waiver
from planrunner.problems import Problem, Severity, did_you_mean
from planrunner.rules.catalogue import catalogue
from planrunner.rules.rule import Case, IfWaived, Rule, at


@dataclass(frozen=True)
class Breach:
    """A rule that a test breaks, with the waiver that excuses it, if any."""

    test: Test
    rule: Rule
    problem: Problem
    waiver: Waiver | None


def breaches(plan: Plan, bench: Bench | None = None) -> list[Breach]:
    return [each for test in plan.tests for each in breaches_of(plan, test, bench)]


def breaches_of(plan: Plan, test: Test, bench: Bench | None) -> list[Breach]:
    return [
        Breach(test, rule, problem, _waiver_of(rule, plan, test))
        for rule in catalogue().values()
        for problem in rule.problems(Case(plan, test, bench))
    ]


def check_plan(plan: Plan, bench: Bench | None = None) -> list[Problem]:
    """All that is wrong and not waived, in the order of the files. A few rules need the bench."""
    found = breaches(plan, bench)
    problems = [breach.problem for breach in found if breach.waiver is None]
    problems += _waiver_problems(plan, found)
    # Tests share the EUT, so several of them may find the same fault in it.
    return sorted(dict.fromkeys(problems), key=_place)


def can_run(plan: Plan, bench: Bench | None = None) -> bool:
    """Whether the methods can make steps of a plan at all, conforming or not."""
    decisive = (rule for rule in catalogue().values() if rule.if_waived is IfWaived.REFUSED)
    return not any(
        rule.problems(Case(plan, test, bench)) for rule in decisive for test in plan.tests
    )


def unmeasured(plan: Plan, test: Test, bench: Bench | None = None) -> list[Problem]:
    """The breaches that leave part of a test unmeasured. Waived or not, they rule out a pass."""
    return [
        replace(problem, mend=f"A waiver lets the test run, but not pass. {problem.mend}")
        for rule in catalogue().values()
        if rule.if_waived is IfWaived.UNMEASURED
        for problem in rule.problems(Case(plan, test, bench))
    ]


def _waiver_of(rule: Rule, plan: Plan, test: Test) -> Waiver | None:
    if rule.if_waived is IfWaived.REFUSED:
        return None
    named = (waiver for waiver in (*test.waivers, *plan.waivers) if waiver.rule == rule.id)
    return next((waiver for waiver in named if _is_reasoned(waiver)), None)


def _is_reasoned(waiver: Waiver) -> bool:
    return any(character.isalpha() for character in waiver.reason)


def _waiver_problems(plan: Plan, found: list[Breach]) -> Iterator[Problem]:
    for waiver in (*plan.waivers, *(each for test in plan.tests for each in test.waivers)):
        rule, place = catalogue().get(waiver.rule), at(waiver, "rule")
        if rule is None:
            listed = "Use the id that `validate` prints in brackets after the finding."
            fix = did_you_mean(waiver.rule, catalogue(), listed)
            yield Problem(f"there is no rule '{waiver.rule}' to waive", fix, place)
        elif rule.if_waived is IfWaived.REFUSED:
            yield Problem(f"the rule '{rule.id}' can't be waived", rule.statement, place)
        elif not _is_reasoned(waiver):
            fix = "Say in words why the test deviates from the rule. The report prints it."
            yield Problem(f"the waiver of '{rule.id}' gives no reason", fix, at(waiver, "reason"))
        elif not rule.needs_bench and all(breach.waiver is not waiver for breach in found):
            # A rule about the bench may well be broken in another chamber than this one.
            message = f"the waiver of '{rule.id}' is unused: the plan doesn't break that rule"
            yield Problem(message, "Remove it.", place, Severity.WARNING)


def _place(problem: Problem) -> tuple[str, int, int]:
    place = problem.position
    return (place.file, place.line, place.column) if place else ("", 0, 0)
