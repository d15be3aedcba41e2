"""How the EUT is run: its modes and supply, and being off for the ambient scan (6.1, 6.3)."""

from collections.abc import Iterator, Sequence

from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, WARNING, Case, Finding, any_test, at, rule
from planrunner.rules.scopes import field_strength
from planrunner.units import format_span
from planrunner_hal.terms import Span

MOST_NAMED = 10
SUPPLY_SWING = 0.1  # either side of the rated voltage
ROUNDING = 0.005  # 110 % of 127 V is set as 140 V


@rule(
    "every-mode",
    WARNING,
    "6.3.5",
    any_test,
    "Each of the EUT's modes is measured over the whole range, by one test or another.",
)
def every_mode(case: Case[Test]) -> Iterator[Finding]:
    return _left_out(case, "mode", case.plan.eut.modes, "'{}'")


@rule(
    "every-voltage",
    WARNING,
    "6.3.4",
    any_test,
    "Each of the EUT's voltages is measured over the whole range, by one test or another.",
)
def every_voltage(case: Case[Test]) -> Iterator[Finding]:
    return _left_out(case, "voltage", case.plan.eut.voltages, "{:g} V")


@rule(
    "every-layout",
    WARNING,
    "7.2.5.2",
    any_test,
    "Each of the EUT's layouts is measured over the whole range, by one test or another.",
)
def every_layout(case: Case[Test]) -> Iterator[Finding]:
    return _left_out(case, "layout", [each.name for each in case.plan.eut.layouts], "'{}'")


def _left_out(
    case: Case[Test], noun: str, listed: Sequence[object], form: str
) -> Iterator[Finding]:
    test, axis = case.test, f"{noun}s"
    measured: dict[object, list[Span]] = {each: [] for each in listed}
    for other in case.plan.tests:
        for each in getattr(other.matrix, axis) or listed:
            measured.setdefault(each, []).append(other.range)
    missed = {each: found[0] for each in listed if (found := test.range.gaps(measured[each]))}
    for each, gap in list(missed.items())[:MOST_NAMED]:
        yield Finding(
            f"no test measures the {noun} {form.format(each)} from {format_span(gap)}",
            f"Add it to the matrix, or waive the rule and say why it can't be the worst {noun}.",
            at(test, "matrix", axis),
        )


def _swings(case: Case[Test]) -> list[float]:
    """How far each supply voltage is from the rated one, as a fraction of it."""
    rated = case.plan.eut.rated_voltage
    voltages = case.test.matrix.voltages or case.plan.eut.voltages
    return [voltage / rated - 1 for voltage in voltages] if rated else []


def _voltage_finding(case: Case[Test], message: str, fix: str) -> Finding:
    if case.test.matrix.voltages:
        return Finding(message, fix, at(case.test, "matrix", "voltages"))
    return Finding(message, fix, at(case.plan.eut, "voltages"))


@rule(
    "rated-voltage",
    ERROR,
    "6.3.4",
    any_test,
    "One of the supply voltages is within 10 % of the rated voltage.",
)
def rated_voltage(case: Case[Test]) -> Iterator[Finding]:
    if min(map(abs, _swings(case)), default=0.0) > SUPPLY_SWING + ROUNDING:
        yield _voltage_finding(
            case,
            f"no supply voltage is within 10 % of the rated {case.plan.eut.rated_voltage:g} V",
            "Add the rated voltage, or correct rated_voltage.",
        )


@rule(
    "voltage-range",
    WARNING,
    "6.3.4",
    any_test,
    "A supply that is varied about the rated voltage reaches 0.9 and 1.1 times it.",
)
def voltage_range(case: Case[Test]) -> Iterator[Finding]:
    # A voltage that is farther off belongs to another rating, such as 120 V beside 230 V.
    near = [swing for swing in _swings(case) if abs(swing) < 2 * SUPPLY_SWING]
    rated = case.plan.eut.rated_voltage
    if rated and len(near) > 1 and min(-min(near), max(near)) < SUPPLY_SWING - ROUNDING:
        yield _voltage_finding(
            case,
            f"the supply is varied, but not from 0.9 to 1.1 times the rated {rated:g} V",
            f"Include {rated * (1 - SUPPLY_SWING):.4g} V and {rated * (1 + SUPPLY_SWING):.4g} V.",
        )


@rule(
    "ambient-scan",
    WARNING,
    "7.2.5.1",
    field_strength,
    "On a test site the EUT can be switched off, so that the ambient can be measured.",
)
def ambient_scan(case: Case[Test]) -> Iterator[Finding]:
    if not case.plan.eut.can_switch_off:
        yield Finding(
            "the EUT can't be switched off, so ambient signals can't be separated from its "
            "emissions",
            "Switch it off for the ambient scan if you can.",
            at(case.plan.eut, "can_switch_off"),
        )
