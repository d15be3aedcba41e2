"""What a report still needs before a lab can issue it (ISO/IEC 17025, 7.8.2 and 7.8.3)."""

from collections.abc import Iterator

from planrunner.problems import Problem, Severity
from planrunner.report.combining.combined import Combined
from planrunner.report.content import circumstances


def shortcomings(combined: Combined) -> Iterator[Problem]:
    """Warnings only: a lab may add these by hand, or need no more than a draft."""
    if combined.last.plan.proves_bench:
        return
    details, days = combined.details, combined.days
    stated: dict[str, object] = {"serial": combined.serial}
    for name in ("customer", "customer_address", "received", "issued"):
        stated[name] = getattr(details, name)
    missing = [name for name, value in stated.items() if not value]
    for entry in (each for each in combined.entries if not each.is_empty):
        missing += circumstances.missing(entry.run, entry.test.id)
    if missing:
        message = f"the report does not state: {', '.join(dict.fromkeys(missing))}"
        yield _warning(message, "Before you issue it, give them with --details or --detail.")
    if days and details.received and details.received > days[0]:
        yield _warning(f"the date of receipt is after the first test, on {days[0]}", "Check it.")
    if days and details.issued and details.issued < days[-1]:
        yield _warning(f"the date of issue is before the last test, on {days[-1]}", "Check it.")


def _warning(message: str, fix: str) -> Problem:
    return Problem(message, fix, severity=Severity.WARNING)
