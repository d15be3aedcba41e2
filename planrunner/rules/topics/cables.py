"""The EUT's support and cables on an open site, and what all sites share (7.2.5.2)."""

from collections.abc import Iterator

from planrunner.documents.plan import FieldStrengthTest, Test
from planrunner.rules.rule import ERROR, Case, Finding, any_test, at, rule
from planrunner.rules.scopes import anechoic_room, common_setup, field_strength, over_ground
from planrunner.rules.tolerances import around, outside
from planrunner.units import format_length
from planrunner_hal.terms import Span

TABLE = around(0.8, 0.01)
BUNDLE = Span(0.3, 0.4)
COAXIAL_LOADS = (50.0, 75.0)


@rule(
    "table-height",
    ERROR,
    "7.2.5.2",
    over_ground,
    "A tabletop or wall-mounted EUT stands 0.8 ± 0.01 m above the ground plane.",
)
def table_height(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    eut = case.plan.eut
    if eut.placement != "floor" and outside(eut.base, TABLE):
        yield Finding(
            f"the table is {format_length(eut.base)} high, not 80 cm",
            "Use 80 cm, or leave support_height out.",
            at(eut, "support_height"),
        )


@rule(
    "cable-bundle",
    ERROR,
    "7.2.5.2",
    field_strength,
    "Excess cable is folded into a bundle 30 to 40 cm long.",
)
def cable_bundle(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if common_setup(case.test) and case.plan.eut.placement == "floor":
        return  # 7.2.9.3.4 asks for longer ones
    for cable in case.cables:
        if cable.bundle and outside(cable.bundle, BUNDLE):
            yield Finding(
                f"the bundle of cable '{cable.name}' is {format_length(cable.bundle)} long, "
                "not 30 to 40 cm",
                "Fold it to 30 to 40 cm. If it is too stiff, waive the rule and say how it lies.",
                at(cable, "bundle"),
            )


@rule(
    "cable-length",
    ERROR,
    "7.2.5.2",
    any_test,
    "A cable is long enough for the runs and the bundle that the plan gives it.",
)
def cable_length(case: Case[Test]) -> Iterator[Finding]:
    for cable in case.cables:
        laid = sum(filter(None, (cable.horizontal, cable.vertical, cable.bundle)))
        if cable.length and outside(laid, Span(0.0, cable.length)):
            yield Finding(
                f"cable '{cable.name}' is {format_length(cable.length)} long, but its layout "
                f"takes {format_length(laid)}",
                "Correct its length, or shorten its runs.",
                at(cable, "length"),
            )


@rule(
    "cable-termination",
    ERROR,
    "7.2.9.2.3",
    field_strength,
    "In a fully anechoic room and in the common set-up, a coaxial cable's load is 50 or 75 Ω.",
)
def cable_termination(case: Case[FieldStrengthTest]) -> Iterator[Finding]:
    if not (anechoic_room(case.test) or common_setup(case.test)):
        return
    for cable in case.cables:
        if cable.type == "coaxial" and cable.termination_ohms not in (None, *COAXIAL_LOADS):
            yield Finding(
                f"coaxial cable '{cable.name}' ends in {cable.termination}",
                "Use 50 ohm or 75 ohm, whichever matches it.",
                at(cable, "termination"),
            )
