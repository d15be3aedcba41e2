"""Substitution on a test site (7.4)."""

from collections.abc import Iterator
from typing import TypeGuard

from planrunner.documents.methods import SubstitutionTest
from planrunner.documents.plan import Test
from planrunner.rules.rule import ERROR, Case, Finding, IfWaived, at, rule
from planrunner.rules.tolerances import around, outside
from planrunner.standard.substitution import LEAST_HEIGHT, SHIFT
from planrunner.units import format_length
from planrunner_hal.terms import Polarisation


def substitution(test: Test) -> TypeGuard[SubstitutionTest]:
    return isinstance(test, SubstitutionTest)


@rule("dipole-height", ERROR, "7.4.1", substitution, "Both antennas are 1 m high or more.")
def dipole_height(case: Case[SubstitutionTest]) -> Iterator[Finding]:
    if (height := case.test.height(case.plan.eut)) < LEAST_HEIGHT:
        yield Finding(
            f"the antennas are {format_length(height)} high, less than 1 m",
            "Raise them, and the EUT with them.",
            at(case.test, "antenna_height"),
        )


@rule(
    "dipole-at-centre",
    ERROR,
    "7.4.3",
    substitution,
    "The EUT's centre is where the transmitting antenna stands, within the site check's 100 mm.",
)
def dipole_at_centre(case: Case[SubstitutionTest]) -> Iterator[Finding]:
    eut, height = case.plan.eut, case.test.height(case.plan.eut)
    centre = eut.centre
    if eut.size and outside(centre, around(height, SHIFT)):
        yield Finding(
            f"the EUT's centre is {format_length(centre)} high, and the antenna that replaces it "
            f"is {format_length(height)} high",
            f"Set `support_height` to {format_length(height - eut.size.height / 2)}.",
            at(eut, "support_height"),
        )


@rule(
    "dipole-horizontal",
    ERROR,
    "7.4.4",
    substitution,
    "The horizontal polarisation is measured; the vertical one may be added.",
    if_waived=IfWaived.UNMEASURED,
)
def dipole_horizontal(case: Case[SubstitutionTest]) -> Iterator[Finding]:
    if Polarisation.HORIZONTAL not in case.test.polarisations:
        yield Finding(
            "the horizontal polarisation is not measured",
            "Add it, or leave polarisations out.",
            at(case.test, "polarisations"),
        )


@rule(
    "eut-replaced",
    ERROR,
    "7.4.4",
    substitution,
    "The EUT can be switched off, and replaced by the transmitting antenna.",
    if_waived=IfWaived.REFUSED,
)
def eut_replaced(case: Case[SubstitutionTest]) -> Iterator[Finding]:
    if not case.plan.eut.can_switch_off:
        yield Finding(
            "an EUT that can't be switched off can't be replaced by an antenna",
            "Use the method in-situ-substitution, which transmits beside its emissions.",
            at(case.plan.eut, "can_switch_off"),
        )
