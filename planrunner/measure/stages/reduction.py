"""Data reduction (8.4): which peaks of the prescan get a search and a final, and why."""

from functools import partial
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.records import Decision, SuspectList
from planrunner.measure.setup.limits import seen_excess
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.merged import Merged, merge_prescan
from planrunner.measure.stages.peak_list import describe, list_peaks
from planrunner.measure.stages.selection import exclusion_reason, select
from planrunner.units import UnitError, format_frequency, parse_quantity
from planrunner_hal.terms import Span


def reduce_data(setup: Setup, context: Context) -> None:
    context.item("shortlist", SuspectList, partial(_suspect_list, setup, context))


def _suspect_list(setup: Setup, context: Context) -> SuspectList:
    merged = merge_prescan(setup, context.inputs)
    decisions = select(setup, list_peaks(setup, merged))
    settings = setup.job.test.reduction
    if settings.subranges:
        edges = np.geomspace(setup.span.start, setup.span.stop, settings.subranges + 1)
        for start, stop in pairwise(edges.tolist()):
            _keep_highest(setup, merged, decisions, Span(start, stop))
    for frequency in settings.always:
        _keep(setup, merged, decisions, frequency, "the plan always measures it")
    if settings.review:
        _review(setup, context, merged, decisions)
    levels = [("threshold", merged.threshold), *merged.held.items()]
    arrays = {str(name): each.astype(np.float32) for name, each in levels}
    return SuspectList(
        setup=setup.key,
        span=setup.span,
        bandwidth=setup.bandwidth,
        arrangement=setup.state.arrangement,
        front_end=merged.turns[-1].record.front_end,
        decisions=tuple(sorted(decisions, key=lambda each: each.peak.frequency)),
        traces=context.save("max-hold", {"frequencies": merged.grid, **arrays}),
    )


def _keep_highest(setup: Setup, merged: Merged, decisions: list[Decision], span: Span) -> None:
    kept = [each.peak for each in decisions if each.kept and each.peak.frequency in span]
    highest = max(kept, key=partial(seen_excess, setup), default=None)
    frequency = (highest or describe(setup, merged, span, exact=False)).frequency
    if not exclusion_reason(setup, Span(frequency, frequency)):
        _keep(setup, merged, decisions, frequency, "the highest in its sub-range")


def _keep(
    setup: Setup, merged: Merged, decisions: list[Decision], frequency: float, reason: str
) -> None:
    """Keep the peak at a frequency, making one if there is none."""
    if frequency not in setup.span:
        return
    index = _find(setup, decisions, frequency)
    if index is None:
        peak = describe(setup, merged, Span(frequency, frequency), exact=True)
        decisions.append(Decision(peak=peak, kept=True, reason=reason))
    else:
        known = decisions[index]
        reason = known.reason if known.kept else reason
        decisions[index] = Decision(
            peak=known.peak, kept=True, reason=reason, emission=known.emission
        )


def _find(setup: Setup, decisions: list[Decision], frequency: float) -> int | None:
    offsets = {abs(each.peak.frequency - frequency): i for i, each in enumerate(decisions)}
    nearest = min(offsets, default=np.inf)
    return offsets[nearest] if nearest <= setup.bandwidth / 2 else None


def _review(setup: Setup, context: Context, merged: Merged, decisions: list[Decision]) -> None:
    """Let the operator edit the list. Each answer is journalled."""
    complaint = ""
    while True:
        kept = sorted(each.peak.frequency for each in decisions if each.kept)
        answer = context.ask(
            f"{complaint}To be measured: {', '.join(map(format_frequency, kept)) or 'nothing'}. "
            "Type 'add 125 MHz' or 'drop 125 MHz', or 'done'.",
            default="done",
        )
        verb, _, quantity = answer.strip().partition(" ")
        if verb.lower() in ("", "done"):
            return
        try:
            frequency = parse_quantity(quantity, "frequency")
        except UnitError as error:
            complaint = f"{error}. "
            continue
        complaint = ""
        index = _find(setup, decisions, frequency)
        if verb.lower() == "add" and frequency in setup.span:
            _keep(setup, merged, decisions, frequency, "added by the operator")
        elif verb.lower() == "drop" and index is not None:
            reason = "dropped by the operator"
            decisions[index] = replace(
                decisions[index], kept=False, reason=reason, dropped_by="operator"
            )
        else:
            complaint = f"'{answer}' changed nothing. "
