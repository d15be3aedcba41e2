"""Data reduction (8.4): which peaks of the prescan get a search and a final, and why."""

from functools import partial
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.records import Decision, Shortlist, Sighting
from planrunner.measure.setup.limits import ceiling_over
from planrunner.measure.setup.model import Vantage
from planrunner.measure.stages.merged import Panorama, assemble
from planrunner.measure.stages.peak_list import describe, find_sightings
from planrunner.units import UnitError, format_frequency, parse_quantity
from planrunner_hal.terms import Span

# A burst may have been seen only through a back lobe, or in the other polarisation.
_UNSEEN_LOBE = 20.0
_SKIRTS = 3.5  # bandwidths


def reduce_data(vantage: Vantage, context: Context) -> None:
    context.item("shortlist", Shortlist, partial(_shortlist, vantage, context))


def seen_excess(vantage: Vantage, sighting: Sighting) -> float:
    """The most by which a sighting can exceed the limit, if every sweep met it. In dB."""
    # Its frequency is known to a fraction of the bandwidth, so it may belong to a lower limit.
    span = vantage.around(sighting.span, 0.125)
    return max(worst - ceiling_over(vantage, span, each) for each, worst in sighting.worst.items())


def worst_excess(vantage: Vantage, sighting: Sighting) -> float:
    unseen = _UNSEEN_LOBE if sighting.character == "unsteady" else 0.0
    return seen_excess(vantage, sighting) + unseen


def exclusion_reason(vantage: Vantage, span: Span, *, ambient: bool = False) -> str | None:
    """Why a span is excluded, if it is. The filter spreads an ambient a little past its range."""
    reach = _SKIRTS if ambient else 0.0
    excluded = vantage.job.test.reduction.exclude
    return next((e.reason for e in excluded if vantage.around(e.range, reach).covers(span)), None)


def why_excluded(vantage: Vantage, sighting: Sighting) -> str | None:
    return exclusion_reason(vantage, sighting.span, ambient=sighting.character == "masked")


def _shortlist(vantage: Vantage, context: Context) -> Shortlist:
    panorama = assemble(vantage, context.inputs)
    decisions = _select(vantage, find_sightings(vantage, panorama))
    settings = vantage.job.test.reduction
    if settings.subranges:
        edges = np.geomspace(vantage.span.start, vantage.span.stop, settings.subranges + 1)
        for start, stop in pairwise(edges.tolist()):
            _keep_highest(vantage, panorama, decisions, Span(start, stop))
    for frequency in settings.always:
        _keep(vantage, panorama, decisions, frequency, "the plan always measures it")
    if settings.review:
        _review(vantage, context, panorama, decisions)
    levels = [("threshold", panorama.threshold), *panorama.held.items()]
    arrays = {str(name): each.astype(np.float32) for name, each in levels}
    return Shortlist(
        vantage=vantage.key,
        span=vantage.span,
        bandwidth=vantage.bandwidth,
        arrangement=vantage.setup.arrangement,
        front_end=panorama.turns[-1].record.front_end,
        decisions=tuple(sorted(decisions, key=lambda each: each.sighting.frequency)),
        traces=context.save("max-hold", {"frequencies": panorama.grid, **arrays}),
    )


def _select(vantage: Vantage, sightings: list[Sighting]) -> list[Decision]:
    """Decide on each sighting, the most threatening first."""
    settings, decisions, kept = vantage.job.test.reduction, [], 0
    highest = _highest_emissions(vantage, sightings)[: settings.min_frequencies]
    for sighting in sorted(sightings, key=lambda each: -seen_excess(vantage, each)):
        keep, reason = _judge(vantage, sighting, worst_excess(vantage, sighting))
        if not keep and sighting in highest:
            keep, reason = True, f"among the {settings.min_frequencies} highest emissions"
        if keep and kept >= settings.max_frequencies:
            keep, reason = False, f"cut by max_frequencies ({settings.max_frequencies}): {reason}"
        kept += keep
        decisions.append(Decision(sighting=sighting, kept=keep, reason=reason))
    return decisions


def _highest_emissions(vantage: Vantage, sightings: list[Sighting]) -> list[Sighting]:
    """The EUT's emissions, nearest to the limit first. A hump counts once."""

    def headroom(sighting: Sighting) -> float:
        return ceiling_over(vantage, sighting.span, sighting.pose.polarisation) - sighting.reading

    own = (each for each in sightings if each.character != "masked")
    found = []
    hump_edges: set[float] = set()
    for sighting in sorted(own, key=headroom):
        edges = {sighting.span.start, sighting.span.stop}
        if not edges & hump_edges and not why_excluded(vantage, sighting):
            found.append(sighting)
        hump_edges |= edges
    return found


def _judge(vantage: Vantage, sighting: Sighting, excess: float) -> tuple[bool, str]:
    if reason := why_excluded(vantage, sighting):
        return False, f"excluded: {reason}"
    if sighting.character == "masked":
        if excess > 0:
            return True, "an ambient that could hide an emission over the limit"
        return False, "an ambient; with the EUT on, the total stays under the limit"
    if excess < -vantage.margin:
        return False, f"at least {-excess:.1f} dB under the limit, wherever its maximum lies"
    if sighting.character == "unsteady":
        return True, "unsteady, so the prescan may have missed its maximum"
    if excess > 0:
        return True, f"its maximum could be up to {excess:.1f} dB over the limit"
    return True, f"its maximum could be within {-excess:.1f} dB of the limit"


def _keep_highest(
    vantage: Vantage, panorama: Panorama, decisions: list[Decision], span: Span
) -> None:
    if any(each.kept and each.sighting.frequency in span for each in decisions):
        return
    frequency = describe(vantage, panorama, span, exact=False).frequency
    if not exclusion_reason(vantage, Span(frequency, frequency)):
        _keep(vantage, panorama, decisions, frequency, "the highest in its sub-range")


def _keep(
    vantage: Vantage, panorama: Panorama, decisions: list[Decision], frequency: float, reason: str
) -> None:
    """Keep the sighting at a frequency, making one if there is none."""
    if frequency not in vantage.span:
        return
    index = _find(vantage, decisions, frequency)
    if index is None:
        sighting = describe(vantage, panorama, Span(frequency, frequency), exact=True)
        decisions.append(Decision(sighting=sighting, kept=True, reason=reason))
    elif not decisions[index].kept:
        decisions[index] = replace(decisions[index], kept=True, reason=reason)


def _find(vantage: Vantage, decisions: list[Decision], frequency: float) -> int | None:
    offsets = {abs(each.sighting.frequency - frequency): i for i, each in enumerate(decisions)}
    nearest = min(offsets, default=np.inf)
    return offsets[nearest] if nearest <= vantage.bandwidth / 2 else None


def _review(
    vantage: Vantage, context: Context, panorama: Panorama, decisions: list[Decision]
) -> None:
    """Let the operator edit the list. Each answer is journalled."""
    complaint = ""
    while True:
        kept = sorted(each.sighting.frequency for each in decisions if each.kept)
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
        index = _find(vantage, decisions, frequency)
        if verb.lower() == "add" and frequency in vantage.span:
            _keep(vantage, panorama, decisions, frequency, "added by the operator")
        elif verb.lower() == "drop" and index is not None:
            reason = "dropped by the operator"
            decisions[index] = replace(decisions[index], kept=False, reason=reason)
        else:
            complaint = f"'{answer}' changed nothing. "
