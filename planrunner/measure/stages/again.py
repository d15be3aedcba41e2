"""Some frequencies of an earlier run, searched and measured again.

The EUT may have changed, so no earlier level or pattern guides the search. It starts from one new
turn in each polarisation. The earlier ambient scan, timing check and linearity check still serve.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from msgspec import structs

from planrunner.engine.steps import Context, Evidence, Step
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.records import Decision, Measurement, Peak, Rotation, SuspectList, recorded
from planrunner.measure.setup.limits import input_limit_at
from planrunner.measure.setup.model import Row, Setup
from planrunner.measure.stages.draft import Draft
from planrunner.measure.stages.maximisation import search_time
from planrunner.measure.stages.merged import merge_prescan
from planrunner.measure.stages.peak_list import list_peaks, seen_again
from planrunner.measure.stages.procedure import procedure
from planrunner.measure.stages.selection import why_excluded
from planrunner.measure.stored import load_turns
from planrunner_hal.terms import Span

STILL_SERVE = ("ambient", "timing", "linearity")  # stages

_NEARLY_AS_WELL = 6.0  # dB: well clear of a null of the height scan
_AS_PRINTED = 1 / 16  # bandwidths; more than a printed frequency is rounded by
_DRIFT = 6.0  # bandwidths that a line may have moved by
_SCATTER = 3.0  # dB by which the peaks of the same pulses differ from one turn to the next
_REASON = "it is measured again"


def reach(setup: Setup, peak: Peak) -> Span:
    """The frequencies that count as a peak's."""
    return setup.around(peak.span, 1.0)


def peaks_and_finals(setup: Setup, evidence: Evidence) -> Iterator[tuple[Peak, list[Measurement]]]:
    """Of one round. A signal that was found under a peak counts as a line of its own."""
    finals = recorded(evidence, Measurement, setup.key)
    for listed in recorded(evidence, SuspectList, setup.key):
        for number, decision in enumerate(listed.decisions):
            yield decision.peak, [each for each in finals if each.number == number]
            found = ([e for e in finals if e.number == n] for n in listed.numbers_under(number))
            for under in filter(None, found):
                at = under[-1].frequency
                line = structs.replace(decision.peak, frequency=at, span=Span(at, at))
                yield structs.replace(line, signal_type="unsteady", reading=NOTHING), under


def seen_at(peak: Peak, finals: Sequence[Measurement]) -> list[float]:
    return [peak.frequency, *(each.frequency for each in finals)]


def peak_at(setup: Setup, evidence: Evidence, frequency: float) -> Peak | None:
    """The peak that was listed or measured at a frequency, or else the narrowest around it."""
    found = list(peaks_and_finals(setup, evidence))
    here = setup.around(Span(frequency, frequency), _AS_PRINTED)
    near = [e for e, finals in found if any(at in here for at in seen_at(e, finals))]
    near = near or [peak for peak, _ in found if frequency in reach(setup, peak)]
    return min(
        near, key=lambda each: (each.span.width, abs(each.frequency - frequency)), default=None
    )


def steps_again(
    wanted: Sequence[tuple[Setup, Sequence[float]]], evidence: Evidence, prefix: str
) -> list[Step]:
    """For each set-up and its frequencies. `prefix` sets their ids apart from the earlier ones."""
    setups = [replace(e, rows=_rows(e, evidence, listed), again=True) for e, listed in wanted]
    steps = procedure(setups)
    timing = {step.id for step in steps if step.stage == "timing"}
    steps = [step for step in steps if step.stage not in STILL_SERVE]
    ids = {step.id: f"{prefix}/{step.id}" for step in steps}
    for setup, (_, frequencies) in zip(setups, wanted, strict=True):
        own = f"{setup.job.test.id}/{setup.key}"
        peaks = {each: peak_at(setup, evidence, each) for each in frequencies}
        action = partial(_list, setup, peaks, [e for e, _ in peaks_and_finals(setup, evidence)])
        for index, step in enumerate(steps):
            if step.id == f"{own}/reduction":  # the timing check's levels are the old ones
                inputs = tuple(each for each in step.inputs if each not in timing)
                steps[index] = replace(step, action=action, inputs=inputs)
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


def _list(
    setup: Setup, peaks: Mapping[float, Peak | None], earlier: Sequence[Peak], context: Context
) -> None:
    def make() -> SuspectList:
        draft = Draft(setup, merge_prescan(setup, context.inputs), [])
        for frequency, peak in peaks.items():
            if peak is None:
                draft.keep(frequency, _REASON)
            elif draft.find(peak.frequency) is None:
                again = seen_again(setup, draft.merged, peak)
                draft.decisions.append(Decision(peak=again, kept=True, reason=_REASON))
        draft.decisions += (
            Decision(peak=each, kept=False, reason="it was not asked for", dropped_by="remeasure")
            for each in list_peaks(setup, draft.merged)
            if _is_new(setup, each, earlier)
            and not any(each.frequency in reach(setup, e.peak) for e in draft.decisions if e.kept)
        )
        return draft.finished(context)

    context.item("shortlist", SuspectList, make)


def _is_new(setup: Setup, peak: Peak, earlier: Sequence[Peak]) -> bool:
    """Whether it is over the limit, and higher than the earlier prescan allowed for."""
    limit = input_limit_at(setup, peak.frequency, peak.position.polarisation)
    near = (each for each in earlier if peak.frequency in setup.around(each.span, _DRIFT))
    allowed = (max(each.worst.values()) + _SCATTER for each in near)
    own = peak.signal_type != "masked" and not why_excluded(setup, peak)
    return own and peak.reading > max((limit, *allowed))
