"""The ambients under which nothing needs to be sought (annex A)."""

from collections.abc import Iterable
from dataclasses import replace

from planrunner.documents.plan import MarkedAmbient, Test
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.shielded import shielded_run
from planrunner.results.model import TestResult
from planrunner_hal.terms import Span

# Bandwidths by which the filter, and the points that an ambient band adds, widen a signal.
_SKIRTS = 3.5


def settled(setup: Setup, span: Span) -> bool:
    """Whether a mark or the shielded run already settles an ambient band."""
    return settled_by(setup, span) is not None


def settled_by(setup: Setup, span: Span) -> TestResult | MarkedAmbient | None:
    """The shielded run's test that found nothing there, or else a mark.

    Where the shielded run found something, it outranks a mark.
    """
    job = setup.job
    if run := shielded_run(job.plan, job.test):
        covering = [found for _, found in run.covering(setup, span)]
        if any(run.found_in(each, span) for each in covering):
            return None
        if covering:
            return covering[0]
    return mark_over(setup, span)


def mark_over(setup: Setup, span: Span) -> MarkedAmbient | None:
    """A mark that holds for a span. Marks that give a bandwidth must together cover it all."""
    marks = setup.job.test.ambient.marked
    reached = {mark: setup.around(mark.span, _SKIRTS) for mark in marks if _touches(mark, setup)}
    for mark, reach in reached.items():
        covered = span.start in reach and not span.gaps(reached.values())
        if covered or (not mark.bandwidth and mark.frequency in span):
            return mark
    return None


def with_marks(job: Job[Test], marks: Iterable[MarkedAmbient]) -> Job[Test]:
    """The operator's marks count as if the plan had them."""
    stated = job.test.ambient
    marked = tuple(dict.fromkeys((*stated.marked, *marks)))
    return replace(job, test=replace(job.test, ambient=replace(stated, marked=marked)))


def _touches(mark: MarkedAmbient, setup: Setup) -> bool:
    return mark.span.start <= setup.span.stop and setup.span.start <= mark.span.stop
