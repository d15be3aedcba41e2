"""A plan in full, for an auditor: every value with its origin, the rules, and the steps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from planrunner.audit.outcomes import tally
from planrunner.audit.pages import Grid, Section
from planrunner.audit.uniform_field import common_setup_section
from planrunner.audit.validation import bench_problems
from planrunner.audit.values import Value
from planrunner.documents.bench import Bench
from planrunner.documents.fingerprint import fingerprint
from planrunner.documents.plan import Plan, Test
from planrunner.documents.source import Key
from planrunner.labfiles.limit import Limit, Segment
from planrunner.measure.setup.job import Job
from planrunner.methods.registry import method_named
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.program.compile import Program, compile_plan
from planrunner.rules.catalogue import catalogue
from planrunner.rules.check import breaches, can_run, check_plan
from planrunner.rules.rule import IfWaived
from planrunner.rules.scopes import common_setup
from planrunner.units import format_count, format_duration, format_length, format_span
from planrunner_hal.registry import declared

_VALUES = ("Key", "Value", "Origin")
_TOLD_ELSEWHERE = ("tests", "waivers")
# The fixed defaults that the standard gives. The methods name the clauses of those they work out.
_CLAUSES = {
    "tests.polarisations": "8.5",
    "tests.final.dwell_near_limit": "8.5",
    "tests.receiver.linearity_check": "B.3",
}


@dataclass(frozen=True, kw_only=True)
class Explanation:
    fingerprint: str
    chamber_time: float | None  # None if the bench can't do the plan
    conforms: bool
    sections: list[Section]


def explain(plan: Plan, bench: Bench) -> Explanation:
    """A plan that breaks rules is explained too, unless there is no way to run it."""
    problems = [*plan.warnings, *check_plan(plan, bench)]
    if not can_run(plan, bench):
        raise InputError(*problems)
    abilities = declared(bench.specs)
    unmet = [each for each in bench_problems(plan, bench) if each.severity is Severity.ERROR]
    program = None if unmet else compile_plan(plan, bench, abilities)
    sections = [_summary(plan, bench, program), _conformance(plan, bench, problems), _subject(plan)]
    for test in Value(plan).parts["tests"].parts.values():
        sections += _test(Job(plan=plan, test=test.held, bench=bench, abilities=abilities), test)
    return Explanation(
        fingerprint=fingerprint(plan),
        chamber_time=program.estimate if program else None,
        conforms=all(problem.severity is Severity.WARNING for problem in problems),
        sections=[*sections, _steps(program) if program else _no_steps(bench, unmet)],
    )


def _line(position: Position | None) -> str:
    return str(Position(position.file, position.line)) if position else ""


def _summary(plan: Plan, bench: Bench, program: Program | None) -> Section:
    count = format_count(len(plan.tests), "test")
    tests = ", ".join(test.id for test in plan.tests)
    time = f"about {format_duration(program.estimate)}" if program else "not known"
    subject = "the bench itself" if plan.proves_bench else plan.eut.name
    depends = "" if plan.proves_bench else " It depends on how many emissions are found."
    return Section(
        plan.name,
        [
            f"This plan measures {subject} in {count}: {tests}.",
            f"Fingerprint: {fingerprint(plan)}",
            f"Estimated chamber time: {time}, on the bench '{bench.name}'.{depends}",
        ],
    )


def _conformance(plan: Plan, bench: Bench, problems: Sequence[Problem]) -> Section:
    found = breaches(plan, bench)
    waivers = [("every test", waiver) for waiver in plan.waivers]
    waivers += [(test.id, waiver) for test in plan.tests for waiver in test.waivers]
    verdict = f"has {tally(problems)}" if problems else "has no errors and no warnings"
    paragraphs = [f"Checked against CISPR 16-2-3, the plan {verdict}."]
    for owner, waiver in waivers:
        rule = catalogue().get(waiver.rule)
        excused = dict.fromkeys(each.problem.message for each in found if each.waiver is waiver)
        words = f"Waiver of {waiver.rule}" + (f" (clause {rule.clause})" if rule else "")
        words += f" for {owner}, at {_line(waiver.source.at())}."
        words += f" It applies to this finding: {'; '.join(excused)}." if excused else ""
        if excused and rule and rule.if_waived is IfWaived.UNMEASURED:
            words += " That leaves something unmeasured, so the test can fail but can't pass."
        paragraphs += [words, f"Reason: {waiver.reason}"]
    rows = [
        (each.severity, each.message, each.rule or "", each.clause or "", _line(each.position))
        for each in problems
    ]
    findings = Grid("Findings", ("Severity", "Finding", "Rule", "Clause", "Origin"), rows)
    return Section("Conformance", paragraphs, [findings])


def _origin(plan: Plan, keys: tuple[Key, ...], clause: str = "") -> str:
    if plan.source.states(*keys):
        return _line(plan.source.at(*keys))
    return f"default, clause {clause}" if clause else "default of planrunner"


def _clause(plan: Plan, leaf: Value) -> str:
    return "" if plan.proves_bench else _CLAUSES.get(".".join(leaf.path), "")


def _rows(plan: Plan, leaves: Iterable[Value], prefix: str = "") -> list[tuple[str, str, str]]:
    return [
        (leaf.label.removeprefix(prefix), str(leaf), _origin(plan, leaf.keys, _clause(plan, leaf)))
        for leaf in leaves
        if not leaf.is_empty
    ]


def _subject(plan: Plan) -> Section:
    left_out = (*_TOLD_ELSEWHERE, "eut") if plan.proves_bench else _TOLD_ELSEWHERE
    leaves = (leaf for leaf in Value(plan).leaves() if leaf.keys[0] not in left_out)
    rows = _rows(plan, leaves)
    if plan.eut.support_height is None and not plan.proves_bench:
        clause = "7.2.9.3.4" if plan.eut.placement == "floor" else "7.2.5.2"
        rows.append(
            ("eut.support_height", format_length(plan.eut.base), f"default, clause {clause}")
        )
    parameters = [(each.name, each.value, _line(each.position)) for each in plan.parameters]
    grids = [
        Grid("Parameters", ("Name", "Value", "Origin"), parameters),
        Grid("Values", _VALUES, rows),
    ]
    return Section("The plan" if plan.proves_bench else "The plan and its EUT", grids=grids)


def _test(job: Job[Test], value: Value) -> Iterator[Section]:
    plan, test = job.plan, job.test
    settings = method_named(test.method).settings(job)
    resolved = [
        (
            setting.name,
            setting.value,
            _origin(plan, (*value.keys, *(setting.keys or ("",))), setting.clause),
        )
        for setting in settings
    ]
    idle = {"waivers", "linearity_check"} if test.PROVES_BENCH else {"waivers"}
    leaves = (leaf for leaf in value.leaves() if idle.isdisjoint(leaf.keys))
    conditions = [str(condition) for condition in plan.conditions(test)]
    each = f" Each of these conditions is measured in full: {'; '.join(conditions)}."
    yield Section(
        f"Test {test.id}",
        [
            f"Measured by the method {test.method} from {format_span(test.range)}."
            + (each if any(conditions) else ""),
            *map(_about_limit, test.limits),
        ],
        [
            Grid("Values", _VALUES, _rows(plan, leaves, f"{value.label}.")),
            Grid("How it is measured", ("Setting", "Value", "Origin"), resolved),
            *(Grid(each.name, each.table[0], each.table[1:]) for each in settings if each.table),
            *(_limit_grid(limit, test) for limit in test.limits),
        ],
    )
    if common_setup(test) and plan.eut.size:
        yield common_setup_section(test, plan.eut.size)


def _about_limit(limit: Limit) -> str:
    facts = {
        "Title": limit.label if limit.title or limit.own else "",
        "Edition": limit.edition,
        "Source": limit.reference,
        "Status": limit.status,
        "Distance": limit.conversion,
        "Note": " ".join(limit.notes),
    }
    listed = " ".join(f"{name}: {text.rstrip('.')}." for name, text in facts.items() if text)
    return f"The limit is {limit.name}. {listed}"


def _limit_grid(limit: Limit, test: Test) -> Grid:
    rows = [
        (
            line.weighting,
            format_span(part),
            f"{_levels(segment, part.start, part.stop)} {line.unit} {line.power}".rstrip(),
            format_length(segment.distance) if segment.distance else "",
        )
        for line in limit.lines
        for segment in line.segments
        if (part := segment.span.overlap(test.range))
    ]
    return Grid(f"Limit {limit.name}", ("Detector", "Range", "Level", "Stated at"), rows)


def _levels(segment: Segment, *frequencies: float) -> str:
    return " to ".join(dict.fromkeys(f"{round(segment.level_at(f), 2):g}" for f in frequencies))


def _steps(program: Program) -> Section:
    rows = [
        (
            str(number),
            step.test,
            step.title,
            format_duration(step.estimate) if step.estimate else "",
        )
        for number, step in enumerate(program.steps, 1)
    ]
    return Section("Steps", grids=[Grid("In running order", ("No.", "Test", "Step", "Time"), rows)])


def _no_steps(bench: Bench, unmet: Sequence[Problem]) -> Section:
    opening = f"The bench '{bench.name}' can't do this plan. Name one that can with --bench."
    return Section("Steps", [opening, *(f"The {problem.message}." for problem in unmet)])
