"""Data reduction (8.4): which peaks of the prescan get a search and a final, and why."""

from functools import partial
from itertools import pairwise

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.control.live import Listed
from planrunner.measure.records import SuspectList
from planrunner.measure.setup.limits import seen_excess
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.draft import Draft
from planrunner.measure.stages.merged import merge_prescan
from planrunner.measure.stages.peak_list import describe, list_peaks
from planrunner.measure.stages.review import review
from planrunner.measure.stages.selection import exclusion_reason, select
from planrunner_hal.terms import Span


def reduce_data(setup: Setup, context: Context) -> None:
    found = context.item("shortlist", SuspectList, partial(_suspect_list, setup, context))
    context.publish(Listed(setup, found.decisions, in_review=False))


def _suspect_list(setup: Setup, context: Context) -> SuspectList:
    merged = merge_prescan(setup, context.inputs)
    draft = Draft(setup, merged, select(setup, merged, list_peaks(setup, merged)))
    settings = setup.job.test.reduction
    if settings.subranges:
        edges = np.geomspace(setup.span.start, setup.span.stop, settings.subranges + 1)
        for start, stop in pairwise(edges.tolist()):
            _keep_highest(draft, Span(start, stop))
    for frequency in settings.always:
        draft.keep(frequency, "the plan always measures it")
    if settings.review:
        review(draft, context)
    return draft.finished(context)


def _keep_highest(draft: Draft, span: Span) -> None:
    setup = draft.setup
    kept = [each.peak for each in draft.decisions if each.kept and each.peak.frequency in span]
    highest = max(kept, key=partial(seen_excess, setup), default=None)
    frequency = (highest or describe(setup, draft.merged, span, exact=False)).frequency
    if not exclusion_reason(setup, Span(frequency, frequency)):
        draft.keep(frequency, "the highest in its sub-range")
