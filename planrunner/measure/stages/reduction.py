"""Data reduction (8.4): which peaks of the prescan get a search and a final, and why."""

from functools import partial
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.records import Decision, DroppedBy, Peak, SuspectList
from planrunner.measure.setup.limits import input_limit_over, seen_excess
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.merged import Merged, merge_prescan
from planrunner.measure.stages.peak_list import describe, list_peaks
from planrunner.units import UnitError, format_frequency, parse_quantity
from planrunner_hal.terms import Span

# A burst may have been met only once, at a chance position. One position in twenty is this far
# under the maximum; with the prescan's usual loss and the margin, fewer than one in a hundred.
_UNSEEN_LOBE = 20.0
_SKIRTS = 3.5  # bandwidths: there the widest filter is over 50 dB down


def reduce_data(setup: Setup, context: Context) -> None:
    context.item("shortlist", SuspectList, partial(_suspect_list, setup, context))


def worst_excess(setup: Setup, peak: Peak) -> float:
    unseen = _UNSEEN_LOBE if peak.signal_type == "unsteady" else 0.0
    return seen_excess(setup, peak) + unseen


def exclusion_reason(setup: Setup, span: Span, *, ambient: bool = False) -> str | None:
    """Why a span is excluded, if it is. The filter spreads an ambient a little past its range."""
    reach = _SKIRTS if ambient else 0.0
    excluded = setup.job.test.reduction.exclude
    return next((e.reason for e in excluded if setup.around(e.range, reach).covers(span)), None)


def why_excluded(setup: Setup, peak: Peak) -> str | None:
    return exclusion_reason(setup, peak.span, ambient=peak.signal_type == "masked")


def _suspect_list(setup: Setup, context: Context) -> SuspectList:
    merged = merge_prescan(setup, context.inputs)
    decisions = _select(setup, list_peaks(setup, merged))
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


def _select(setup: Setup, peaks: list[Peak]) -> list[Decision]:
    """Decide on each peak, the most threatening first."""
    settings, decisions, kept = setup.job.test.reduction, [], 0
    highest = _highest_emissions(setup, peaks)[: settings.min_frequencies]
    for peak in sorted(peaks, key=lambda each: -seen_excess(setup, each)):
        dropped_by, reason = _decide(setup, peak, worst_excess(setup, peak))
        if dropped_by and peak in highest:
            dropped_by, reason = "", f"among the {settings.min_frequencies} highest emissions"
        if not dropped_by and kept >= settings.max_frequencies:
            dropped_by = "cap"
            reason = f"cut by max_frequencies ({settings.max_frequencies}): {reason}"
        kept += not dropped_by
        decisions.append(
            Decision(peak=peak, kept=not dropped_by, reason=reason, dropped_by=dropped_by)
        )
    return decisions


def _highest_emissions(setup: Setup, peaks: list[Peak]) -> list[Peak]:
    """The EUT's emissions, nearest to the limit first. A broadband emission counts once."""

    def headroom(peak: Peak) -> float:
        return input_limit_over(setup, peak.span, peak.position.polarisation) - peak.reading

    own = (each for each in peaks if each.signal_type != "masked")
    found = []
    broadband_edges: set[float] = set()
    for peak in sorted(own, key=headroom):
        edges = {peak.span.start, peak.span.stop}
        if not edges & broadband_edges and not why_excluded(setup, peak):
            found.append(peak)
        broadband_edges |= edges
    return found


def _decide(setup: Setup, peak: Peak, excess: float) -> tuple[DroppedBy, str]:
    """What drops a peak, if anything does, and the reason in words."""
    if reason := why_excluded(setup, peak):
        return "exclusion", f"excluded: {reason}"
    if peak.signal_type == "masked":
        if excess > 0:
            return "", "an ambient that could hide an emission over the limit"
        return "level", "an ambient; with the EUT on, the total stays under the limit"
    if excess < -setup.margin:
        return "level", f"at least {-excess:.1f} dB under the limit, wherever its maximum lies"
    if peak.signal_type == "unsteady":
        return "", "unsteady, so the prescan may have missed its maximum"
    if excess > 0:
        return "", f"its maximum could be up to {excess:.1f} dB over the limit"
    return "", f"its maximum could be within {-excess:.1f} dB of the limit"


def _keep_highest(setup: Setup, merged: Merged, decisions: list[Decision], span: Span) -> None:
    if any(each.kept and each.peak.frequency in span for each in decisions):
        return
    frequency = describe(setup, merged, span, exact=False).frequency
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
    elif not decisions[index].kept:
        decisions[index] = Decision(peak=decisions[index].peak, kept=True, reason=reason)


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
