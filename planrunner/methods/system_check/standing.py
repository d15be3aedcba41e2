"""Whether the log shows a path to be sound at some time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from planrunner.documents.bench import SignalPath
from planrunner.documents.upkeep import USUAL_TOLERANCE
from planrunner.methods.system_check.log import Check
from planrunner.results.levels import chain_terms
from planrunner.results.model import Verdict
from planrunner.units import format_duration, format_frequency, format_span
from planrunner_hal.terms import Span

_CLOCKS_DIFFER = timedelta(minutes=5)  # between computers that share a log
_SAME_TABLES = 0.5  # dB: what annex C's budget allows for a cable


def latest(checks: Sequence[Check], now: datetime) -> list[Check]:
    """The newest of each set-up. One that is dated in the future may be of any age."""
    past = (each for each in checks if each.time <= now + _CLOCKS_DIFFER)
    return list({each.setup: each for each in past}.values())


def objection(
    checks: Sequence[Check], path: SignalPath, span: Span, now: datetime, max_age: float
) -> str:
    """Why one path's checks don't vouch for a span of it. Empty if they do."""
    relevant = _relevant(checks, span, now)
    if not relevant:
        return "has had no system check"
    newest = relevant[-1]
    recent = [each for each in relevant if (now - each.time).total_seconds() <= max_age]
    if unsound := next((each for each in (newest, *recent) if each.verdict != Verdict.PASS), None):
        return _outcome(unsound)
    if not recent:
        return f"was last checked at {newest.when}, more than {format_duration(max_age)} ago"
    if not (compared := [each for each in recent if not each.for_baseline]):
        return "has had no system check since the runs for its baseline"
    changes = [_other_tables(each, path) for each in compared]
    gaps = span.gaps(
        each.span for each, change in zip(compared, changes, strict=True) if not change
    )
    if not gaps:
        return ""
    return max(changes) or f"has had no recent system check from {format_span(gaps[0])}"


def reservation(checks: Sequence[Check], span: Span, now: datetime) -> str:
    """What the last check says against a path, though nothing requires one, or it passed."""
    if not (relevant := _relevant(checks, span, now)):
        return ""
    last = relevant[-1]
    if last.verdict is not Verdict.PASS:
        return _outcome(last)
    if abs(worst := max(last.deviations, key=abs, default=0.0)) > USUAL_TOLERANCE:
        return f"was {worst:+.1f} dB from its baseline in its system check of {last.when}"
    return ""


def _relevant(checks: Sequence[Check], span: Span, now: datetime) -> list[Check]:
    """From the oldest to the newest. A wrong clock must not hide a failure."""
    ahead = [each for each in checks[-1:] if each.verdict is not Verdict.PASS]
    found = (each for each in (*latest(checks, now), *ahead) if each.span.overlap(span))
    return sorted(found, key=lambda each: each.time)


def _outcome(check: Check) -> str:
    if check.verdict is Verdict.FAIL:
        return f"failed its system check of {check.when}"
    return f"was inconclusive in its system check of {check.when}"


def _other_tables(check: Check, path: SignalPath) -> str:
    """A check proves a chain together with its tables, and so says nothing about other ones."""
    for (side, frequency), then in check.corrections.items():
        change = sum(term.db for term in chain_terms(path, frequency, side)) - then
        if abs(change) > _SAME_TABLES:
            return (
                f"has other corrections than in its system check of {check.when}: "
                f"{change:+.1f} dB at {format_frequency(frequency)}"
            )
    return ""
