"""The run that a bench names as its site's validation, and what it shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256

import msgspec

from planrunner.documents.bench import SiteRecord
from planrunner.documents.plan import Plan
from planrunner.documents.run_files import JOURNAL, RESULT
from planrunner.documents.upkeep import SiteAttenuationTest
from planrunner.engine import events
from planrunner.engine.journal import JournalError, parse
from planrunner.results.model import Result, Verdict
from planrunner_hal.terms import Site


@dataclass(frozen=True)
class ValidationRun:
    result: Result
    digest: str
    places: frozenset[tuple[Site, float]]  # each site and distance that it measured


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
    arranged = (each for each in journal.history.arrangements if each.substitute)
    places = frozenset((each.site, each.distance) for each in arranged)
    validates = any(test.method == "site-attenuation" for test in result.tests)
    return ValidationRun(result, journal.digest, places) if validates else None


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
    measured = {(kind is Site.FAR, distance) for kind, distance in run.places}
    for test in plan.tests:
        kind, distance = getattr(test, "site", None), getattr(test, "distance", None)
        in_range = test.range.overlap(SiteAttenuationTest.SPAN)
        if kind and in_range and (kind is Site.FAR, distance) not in measured:
            floor = "without" if kind is Site.FAR else "over"
            yield f"was not measured at {distance:g} m {floor} a ground plane, as '{test.id}' is"
