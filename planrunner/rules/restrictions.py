"""What narrows a test's verdict, as far as its plan and bench tell. A method adds its own."""

from collections.abc import Iterator

from planrunner.documents.bench import Bench
from planrunner.documents.methods import ApdTest, InSituTest, InstalledTest
from planrunner.documents.plan import Plan, Test
from planrunner.results.model import Restriction
from planrunner.rules.check import breaches_of
from planrunner.units import format_frequency, format_span

_AS_A_TURNTABLE = 15.0  # degrees between two directions (7.3.6.3)


def restrictions_of(plan: Plan, test: Test, bench: Bench | None) -> tuple[Restriction, ...]:
    found = (
        *_ranges(test),
        *_conditions(plan, test),
        *_limits(test),
        *_in_situ(test),
        *_bench(test, bench),
        *_rules(plan, test, bench),
    )
    return tuple(dict.fromkeys(Restriction(code, _sentence(text)) for code, text in found))


def _ranges(test: Test) -> Iterator[tuple[str, str]]:
    for each in test.reduction.exclude:
        if part := each.range.overlap(test.range):
            yield "excluded-range", f"{format_span(part)} is excluded: {each.reason}"
    for mark in test.ambient.marked:
        where = format_span(mark.span) if mark.bandwidth else format_frequency(mark.frequency)
        text = f"'{mark.name}' ({where}) is marked as an ambient, and may hide an emission"
        yield "marked-ambient", f"{text}: {mark.reason}"
    if test.ambient.narrowband:
        yield "narrowband-assumed", "the EUT's emissions under ambients are taken to be narrowband"


def _in_situ(test: Test) -> Iterator[tuple[str, str]]:
    if not isinstance(test, InstalledTest):
        return
    if (gap := max(test.gaps)) > _AS_A_TURNTABLE:
        text = f"the measuring points lie up to {gap:g}° apart around the EUT"
        yield "unmeasured-directions", f"{text}, and an emission may be stronger between them"
    for point in test.points if isinstance(test, InSituTest) else ():
        if test.distance not in (distances := test.distances_at(point)):
            listed = ", ".join(f"{each:g} m" for each in distances)
            yield "extrapolated", f"levels at {listed} are extrapolated to {test.distance:g} m"


def _bench(test: Test, bench: Bench | None) -> Iterator[tuple[str, str]]:
    for path in bench.paths if bench else ():
        for element in path.chain if path.range.overlap(test.range) else ():
            if element.source.states("accept_implausible"):
                text = f"the {element.kind} in the path '{path.id}' is used without a check"
                yield "implausible-correction", f"{text} that its values are plausible"


def _conditions(plan: Plan, test: Test) -> Iterator[tuple[str, str]]:
    eut, matrix = plan.eut, test.matrix
    axes = {
        "modes": (eut.modes, matrix.modes),
        "voltages": ([f"{v:g} V" for v in eut.voltages], [f"{v:g} V" for v in matrix.voltages]),
        "layouts": ([layout.name for layout in eut.layouts], matrix.layouts),
    }
    for axis, (listed, picked) in axes.items():
        if picked and (missing := [each for each in listed if each not in picked]):
            yield f"{axis}-left-out", f"this test leaves out these {axis}: {', '.join(missing)}"


def _limits(test: Test) -> Iterator[tuple[str, str]]:
    for limit in test.limits:
        if limit.own:
            yield "own-limit", f"the {limit.called} is the lab's own, and not the library's"
        if limit.conversion:
            yield "converted-distance", f"for the {limit.called}, {limit.conversion}"
    if isinstance(test, ApdTest):
        least = test.apd.selection_level
        if least > min(pair.level for pair in test.apd.pairs):
            yield "apd-threshold", f"no emission with its peak under {least:g} dBµV/m gets an APD"


def _rules(plan: Plan, test: Test, bench: Bench | None) -> Iterator[tuple[str, str]]:
    for breach in breaches_of(plan, test, bench):
        rule, message = breach.rule, breach.problem.message
        if breach.waiver:
            yield "waiver", f"{message}. The rule '{rule.id}' is waived: {breach.waiver.reason}"
        elif rule.restricts:
            yield rule.id, message


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].strip().removesuffix('.')}."
