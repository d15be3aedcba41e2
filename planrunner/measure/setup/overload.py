"""Whether a set-up can be overloaded unnoticed, and so needs the linearity check (B.3)."""

from planrunner.measure.setup.model import Vantage


def has_preamplifier(vantage: Vantage) -> bool:
    return any(element.kind == "preamplifier" for element in vantage.path.chain)


def can_overload_unseen(vantage: Vantage) -> bool:
    return has_preamplifier(vantage) or not vantage.job.abilities.receiver.reports_overload


def wants_check(vantage: Vantage) -> bool:
    choice = vantage.job.test.receiver.linearity_check
    return choice == "always" or (choice == "auto" and can_overload_unseen(vantage))
