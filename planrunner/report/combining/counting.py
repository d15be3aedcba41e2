"""Which results of several runs count for the verdict.

The report is about the EUT as the last run found it. Of that EUT, every failure counts, and an
open result counts until a later run settles it. Nothing measured under other modifications can
pass it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import product

from msgspec.structs import replace

from planrunner.report import wording
from planrunner.report.combining.entry import Entry, covering
from planrunner.report.content.run import ReportedRun
from planrunner.report.emissions import emissions, worst
from planrunner.results.model import OpenPoint, Restriction, TestResult, Verdict
from planrunner.units import format_count

_LEFT_OUT = ("modes-left-out", "voltages-left-out", "layouts-left-out")
_HIDING = ("excluded-range", "marked-ambient")  # restrictions under which a failure goes unseen
_OTHER_EUT = OpenPoint(
    code="modified",
    reason="This test was not repeated in full after the modifications of the EUT changed.",
    advice="Run it again. If it was, give that run's modifications in the same words.",
)
_CUT_SHORT = OpenPoint(
    code="unfinished", reason="The run did not end normally.", advice="Resume the run."
)
_DROPPED = Restriction(
    "other-modifications",
    "The EUT then had a modification that the last run does not list. Its failure still counts.",
)


@dataclass(frozen=True)
class Superseded:
    """A result that no longer counts. The report still shows it."""

    entry: Entry
    why: str


def count(runs: Sequence[ReportedRun]) -> tuple[list[Entry], list[Superseded]]:
    """The entries that count, in order of frequency, and the others. The oldest run comes first."""
    entries = [entry for run in reversed(runs) for entry in _entries(run)]
    now = entries[0].modifications
    measured = [each for each in entries if not each.is_empty]
    current = [each for each in measured if _is_of(each, now)]
    counted: list[Entry] = []
    superseded: list[Superseded] = []
    added: dict[Entry, list[Restriction]] = {}
    for entry in current:
        if why := _replaced(entry, current, counted):
            superseded.append(Superseded(entry, why))
        else:
            counted.append(entry)
    for entry in (each for each in counted if each.modifications != now):
        added[entry] = [_DROPPED]

    def of_now() -> list[Entry]:
        return [each for each in counted if each.modifications == now or each.is_empty]

    for entry in (each for each in measured if each not in current):
        repeats = covering(entry, (each for each in of_now() if not _hides_more(each, entry)))
        if not repeats:
            repeats = [_left_open(entry)]
            counted += repeats
        why = "was modified since" if now > entry.modifications else "had other modifications"
        superseded.append(Superseded(entry, f"The EUT {why}."))
        for each in repeats if entry.found.verdict is Verdict.FAIL else ():
            added.setdefault(each, []).append(_earlier_failure(entry))
    for entry in entries:
        if entry.is_empty and not covering(entry, of_now()):
            counted.append(entry)
    counted = [_restricted(each, added.get(each, []), counted, runs) for each in counted]
    counted.sort(key=lambda each: (each.test.range.start, each.run.position))
    return counted, sorted(superseded, key=lambda each: each.entry.run.position)


def _entries(run: ReportedRun) -> Iterator[Entry]:
    """A run that has no pass itself gives none, though each of its tests passed."""
    all_pass = all(found.verdict is Verdict.PASS for _, found in run.tests)
    for test, found in run.tests:
        if all_pass and run.result.verdict is not Verdict.PASS:
            undecided = Verdict.INCONCLUSIVE
            found = replace(found, verdict=undecided, doubts=(_CUT_SHORT,), limit_verdicts={})
        yield Entry(run, test, found)


def _is_of(entry: Entry, now: frozenset[str]) -> bool:
    """Only a new modification answers a failure. One that is no longer listed may be forgotten."""
    fails = entry.found.verdict is Verdict.FAIL
    return now <= entry.modifications if fails else now == entry.modifications


def _replaced(entry: Entry, current: Sequence[Entry], counted: Sequence[Entry]) -> str:
    """Why a result of the present EUT doesn't count, if it doesn't."""
    for other in current:
        holds = any(each.of == entry.run.digest for each in other.run.result.remeasures)
        unmodified = other.modifications == entry.modifications
        keeps_failures = all(each in other.found.deciding for each in entry.failures)
        if holds and unmodified and keeps_failures and other.test.id == entry.test.id:
            return f"Run {other.run.position} holds these readings, and remeasures some."
    if entry.found.verdict is not Verdict.INCONCLUSIVE:
        return ""
    later = (each for each in counted if each.is_settled and _is_later(each.run, entry.run))
    repeats = covering(entry, (each for each in later if each.modifications == entry.modifications))
    positions = [each.run.position for each in repeats]
    return f"It was measured again in {wording.runs(positions)}." if repeats else ""


def _is_later(run: ReportedRun, other: ReportedRun) -> bool:
    """Whether all its readings are later. A remeasurement holds old ones."""
    if not run.first_reading_at or run.shares_readings(other):
        return False
    first, then = map(datetime.fromisoformat, (run.first_reading_at, other.result.started_at))
    return run.position > other.position and first >= then


def _hides_more(repeat: Entry, entry: Entry) -> bool:
    return entry.found.verdict is Verdict.FAIL and not _unjudged(repeat) <= _unjudged(entry)


def _unjudged(entry: Entry) -> set[object]:
    """The first release stored no restrictions, and a plan lacks what an operator marked."""
    stored = (each for each in entry.found.restrictions if each.code in _HIDING)
    return {*entry.test.reduction.exclude, *entry.test.ambient.marked, *stored}


def _left_open(entry: Entry) -> Entry:
    found = TestResult(
        id=entry.test.id,
        method=entry.test.method,
        verdict=Verdict.INCONCLUSIVE,
        doubts=(_OTHER_EUT,),
    )
    return Entry(entry.run, entry.test, found)


def _earlier_failure(entry: Entry) -> Restriction:
    text = f"The EUT failed in run {entry.run.position}, before its modification"
    if (final := worst(entry.failures)) and final.margin_db is not None:
        failing = format_count(len(emissions(entry.failures)), "emission")
        margin, at = wording.margin(final.margin_db), wording.frequency(final.frequency_hz)
        text += f": {failing}, with a worst margin of {margin} dB at {at}"
    return Restriction("earlier-failure", f"{text}. See “Earlier results”.")


def _restricted(
    entry: Entry, added: list[Restriction], counted: Sequence[Entry], runs: Sequence[ReportedRun]
) -> Entry:
    """What one run left out, another may have measured, and the reverse."""
    kept = [each for each in entry.found.restrictions if each.code not in _LEFT_OUT]
    missing = [each for each in _all_conditions(runs) if not covering(entry, counted, [each])]
    if missing:
        text = f"No run measured all of this range in these conditions: {'; '.join(missing)}."
        kept.append(Restriction("conditions-left-out", text))
    return Entry(entry.run, entry.test, replace(entry.found, restrictions=(*added, *kept)))


def _all_conditions(runs: Sequence[ReportedRun]) -> list[str]:
    """Every mode of any run, at every supply and in every layout of any run."""
    modes: dict[str | None, None] = {}
    supplies: dict[str | None, None] = {}
    layouts: dict[str | None, None] = {}
    for plan in (run.plan for run in runs):
        eut = plan.eut
        voltages = (*eut.voltages, *(v for test in plan.tests for v in test.matrix.voltages))
        modes |= dict.fromkeys(eut.modes)
        supplies |= dict.fromkeys(wording.supply(each, eut) for each in voltages)
        layouts |= dict.fromkeys(each.name for each in eut.layouts)
    axes = (each or [None] for each in (modes, supplies, layouts))
    return [", ".join(filter(None, parts)) for parts in product(*axes)]
