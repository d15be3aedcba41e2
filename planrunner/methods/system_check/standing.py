"""Whether the log shows a path to be sound at some time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from planrunner.methods.system_check.log import Check
from planrunner.results.model import Verdict
from planrunner.units import format_duration, format_span
from planrunner_hal.terms import Span

_CLOCKS_DIFFER = timedelta(minutes=5)  # between computers that share a log


def latest(checks: Sequence[Check], now: datetime) -> list[Check]:
    """The newest of each set-up. One that is dated in the future may be of any age."""
    past = (each for each in checks if each.time <= now + _CLOCKS_DIFFER)
    return list({each.setup: each for each in past}.values())


def objection(checks: Sequence[Check], span: Span, now: datetime, max_age: float) -> str:
    """Why one path's checks don't vouch for a span of it. Empty if they do."""
    relevant = [each for each in latest(checks, now) if each.span.overlap(span)]
    if not relevant:
        return "has had no system check"
    newest = max(relevant, key=lambda each: each.time)
    recent = [each for each in relevant if (now - each.time).total_seconds() <= max_age]
    for check in (newest, *recent):
        if check.verdict is not Verdict.PASS:
            outcome = "failed" if check.verdict is Verdict.FAIL else "couldn't settle"
            return f"{outcome} its system check of {check.time:%Y-%m-%d %H:%M}"
    if not recent:
        allowed = format_duration(max_age)
        return f"was last checked at {newest.time:%Y-%m-%d %H:%M}, more than {allowed} ago"
    if not (compared := [each for each in recent if not each.for_baseline]):
        return "has had no system check since the runs for its baseline"
    gaps = span.gaps(each.span for each in compared)
    return f"has had no recent system check from {format_span(gaps[0])}" if gaps else ""
