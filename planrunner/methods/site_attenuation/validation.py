"""The run that a bench names as its site's validation, and what it shows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256

import msgspec

from planrunner.documents.bench import SiteRecord
from planrunner.documents.plan import Plan
from planrunner.documents.run_files import JOURNAL, RESULT
from planrunner.documents.upkeep import SiteAttenuationTest
from planrunner.engine import events
from planrunner.engine.history import History
from planrunner.engine.journal import JournalError, parse
from planrunner.results.model import Result, TestResult, Verdict
from planrunner.units import format_span
from planrunner_hal.terms import Arrangement, Polarisation, Site, Span


@dataclass(frozen=True)
class ValidationRun:
    result: Result
    digest: str
    places: Mapping[str, Arrangement]  # each test's site and distance

    def results_at(self, site: Site, distance: float | None) -> list[TestResult]:
        """An open site and a chamber have the same theory, if both have a ground plane."""
        return [
            test
            for test in self.result.tests
            if (place := self.places.get(test.id))
            and (place.site is Site.FAR, place.distance) == (site is Site.FAR, distance)
        ]


def validation_run(site: SiteRecord) -> ValidationRun | None:
    """None unless it is a run of site attenuation, with the result that its journal vouches for."""
    if not site.run or JOURNAL not in site.run:
        return None
    data = site.run[RESULT].data
    try:
        journal = parse(site.run[JOURNAL].data)
        result = msgspec.json.decode(data, type=Result)
    except (JournalError, msgspec.MsgspecError):
        return None
    seal = journal.history.events[-1] if journal.history.events else None
    if not isinstance(seal, events.Sealed) or seal.files.get(RESULT) != sha256(data).hexdigest():
        return None
    tests = {test.id for test in result.tests if test.method == "site-attenuation"}
    places = {test: place for test, place in _places(journal.history) if test in tests}
    return ValidationRun(result, journal.digest, places) if tests else None


def _places(history: History) -> Iterator[tuple[str, Arrangement]]:
    tests, step = {each.id: each.test for each in history.start.steps}, ""
    for event in history.events:
        if isinstance(event, events.StepStarted):
            step = event.step
        elif isinstance(event, events.Arranged):
            yield tests.get(step, ""), event.arrangement


def shortcomings(site: SiteRecord, plan: Plan, *, simulated: bool) -> Iterator[str]:
    """Why the run that the bench names doesn't validate the site for a plan."""
    run = validation_run(site)
    if run is None:
        yield "is not an unaltered run of `site-attenuation` with its journal beside it"
        return
    if run.result.verdict is not Verdict.PASS:
        yield f"didn't pass: its verdict is {run.result.verdict}"
    if run.result.simulated and not simulated:
        yield "was simulated, and says nothing about a real site"
    for test in plan.tests:
        kind, distance = getattr(test, "site", None), getattr(test, "distance", None)
        if not (kind and (span := test.range.overlap(SiteAttenuationTest.SPAN))):
            continue
        if not (found := run.results_at(kind, distance)):
            floor = "without" if kind is Site.FAR else "over"
            yield f"was not measured at {distance:g} m {floor} a ground plane, as '{test.id}' is"
        for side in getattr(test, "polarisations", Polarisation) if found else ():
            if gaps := span.gaps(_spans(found, side)):
                yield f"was not measured from {format_span(gaps[0])}, {side}, as '{test.id}' is"


def _spans(results: Iterable[TestResult], side: Polarisation) -> Iterator[Span]:
    for result in results:
        if at := [row.frequency_hz for row in result.deviations if row.polarisation is side]:
            yield Span(min(at), max(at))
