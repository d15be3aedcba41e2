"""Whether a set-up can be overloaded unnoticed, and so needs the linearity check (B.3)."""

from planrunner.measure.setup.model import Setup


def has_preamplifier(setup: Setup) -> bool:
    return any(element.kind == "preamplifier" for element in setup.path.chain)


def can_overload_unseen(setup: Setup) -> bool:
    return has_preamplifier(setup) or not setup.job.abilities.receiver.reports_overload


def wants_check(setup: Setup) -> bool:
    choice = setup.job.test.receiver.linearity_check
    return choice == "always" or (choice == "auto" and can_overload_unseen(setup))
