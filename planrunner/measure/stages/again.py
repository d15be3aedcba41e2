"""Some frequencies of an earlier run, searched and measured again.

The EUT may have changed, so no earlier level or pattern guides the search. It starts from one new
turn in each polarisation. The earlier ambient scan, timing check and linearity check still serve.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from planrunner.engine.steps import Context, Evidence, Step
from planrunner.measure.records import Decision, Peak, Rotation, SuspectList, recorded
from planrunner.measure.setup.model import Row, Setup
from planrunner.measure.stages.draft import Draft
from planrunner.measure.stages.maximisation import search_time
from planrunner.measure.stages.merged import merge_prescan
from planrunner.measure.stages.peak_list import seen_again
from planrunner.measure.stages.procedure import procedure
from planrunner.measure.stored import load_turns
from planrunner_hal.terms import Span

STILL_SERVE = ("ambient", "timing", "linearity")  # stages

_NEARLY_AS_WELL = 6.0  # dB: well clear of a null of the height scan
_REASON = "it is measured again"


def reach(setup: Setup, peak: Peak) -> Span:
    """The frequencies that count as a peak's."""
    return setup.around(peak.span, 1.0)


def peak_at(setup: Setup, evidence: Evidence, frequency: float) -> Peak | None:
    """The peak that a frequency belongs to. A line goes before a broadband emission under it."""
    lists = recorded(evidence, SuspectList, setup.key)
    peaks = (each.peak for found in lists[:1] for each in found.decisions)
    near = (each for each in peaks if frequency in reach(setup, each))
    return min(
        near, key=lambda each: (each.span.width, abs(each.frequency - frequency)), default=None
    )


def steps_again(
    wanted: Sequence[tuple[Setup, Sequence[float]]], evidence: Evidence, prefix: str
) -> list[Step]:
    """For each set-up and its frequencies. `prefix` sets their ids apart from the earlier ones."""
    setups = [replace(each, rows=_rows(each, evidence, listed)) for each, listed in wanted]
    steps = procedure(setups)
    timing = {step.id for step in steps if step.stage == "timing"}
    steps = [step for step in steps if step.stage not in STILL_SERVE]
    ids = {step.id: f"{prefix}/{step.id}" for step in steps}
    for setup, (_, frequencies) in zip(setups, wanted, strict=True):
        own = f"{setup.job.test.id}/{setup.key}"
        peaks = {each: peak_at(setup, evidence, each) for each in frequencies}
        for index, step in enumerate(steps):
            if step.id == f"{own}/reduction":  # the timing check's levels are the old ones
                inputs = tuple(each for each in step.inputs if each not in timing)
                steps[index] = replace(step, action=partial(_list, setup, peaks), inputs=inputs)
            elif step.id == f"{own}/final":
                steps[index] = replace(step, estimate=search_time(setup, len(peaks)), refine=None)
    return [
        replace(step, id=ids[step.id], inputs=tuple(ids.get(e, e) for e in step.inputs), after=())
        for step in steps
    ]


def _rows(setup: Setup, evidence: Evidence, frequencies: Iterable[float]) -> tuple[Row, ...]:
    """Turns that showed each frequency well, with little travel of the mast between them.

    Only a ground plane bounds what the other heights would read, and so lets them be left out.
    """
    if not setup.sources:
        return setup.rows
    turns = load_turns(evidence, recorded(evidence, Rotation, setup.key))
    rows, height = [], 0.0
    for side, frequency in product(setup.polarisations, frequencies):
        tops = {
            Row(side, at.height, at.span): turn.pattern(frequency, frequency)[1].max()
            for turn in turns
            if (at := turn.record).polarisation is side and frequency in turn.span
        }
        good = [row for row, top in tops.items() if top >= max(tops.values()) - _NEARLY_AS_WELL]
        rows.append(good[int(np.argmin([abs((row.height or 0.0) - height) for row in good]))])
        height = rows[-1].height or 0.0
    return tuple(dict.fromkeys(rows))


def _list(setup: Setup, peaks: Mapping[float, Peak | None], context: Context) -> None:
    def make() -> SuspectList:
        draft = Draft(setup, merge_prescan(setup, context.inputs), [])
        for frequency, peak in peaks.items():
            if peak is None:
                draft.keep(frequency, _REASON)
            elif draft.find(peak.frequency) is None:
                again = seen_again(setup, draft.merged, peak)
                draft.decisions.append(Decision(peak=again, kept=True, reason=_REASON))
        return draft.finished(context)

    context.item("shortlist", SuspectList, make)
