"""Which peaks of the prescan become suspects, and why (8.4)."""

from collections import Counter
from collections.abc import Sequence

from planrunner.measure.analysis.broadband import emissions, is_broad
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.shelves import is_spread_clock
from planrunner.measure.records import Decision, DroppedBy, Peak
from planrunner.measure.setup.limits import input_limit_over, seen_excess
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.settled import settled
from planrunner.standard.lobes import sampling_loss
from planrunner_hal.terms import Span

ROWS = 3  # of one broadband emission or dense comb, unless more could be over the limit
SETTLED = "an ambient that is covered by the shielded-room run or marked in the plan"

_AT_RISK = -2.0  # dB over the limit; a suspect that can't come this near is safe without a final
_LOBES = 100.0  # of a large set-up, over both polarisations and all heights
_LONE_BURST = 20.0  # dB; one position in twenty is further under the maximum
_SKIRTS = 3.5  # bandwidths: there the widest filter is over 50 dB down


def select(setup: Setup, prescan: MergedPrescan, peaks: Sequence[Peak]) -> list[Decision]:
    """Decide on peaks that are in order of frequency. What was seen highest is served first."""
    settings = setup.job.test.reduction
    spans = [each.span for each in peaks]
    clocks = [number for number, span in enumerate(spans) if is_spread_clock(prescan, span)]
    groups = emissions(spans, [each.reading for each in peaks], setup.bandwidth, clocks)
    ranked = sorted(zip(peaks, groups, strict=True), key=lambda pair: _headroom(setup, pair[0]))
    # A cap that the plan doesn't state cuts only what can't change the verdict.
    firm = setup.job.test.source.states("reduction", "max_frequencies") or _fails(setup, peaks)
    decisions: list[Decision] = []
    parts: Counter[int] = Counter()  # of each emission so far
    broad = 0  # of those emissions; their finals may read far lower, so they displace no line
    for peak, group in ranked:
        excess, own = worst_excess(setup, peak), peak.signal_type != "masked"
        dropped_by, reason = _decide(setup, peak, excess)
        if own and dropped_by != "exclusion":
            parts[group] += 1
            broad += is_broad(peak.span) and parts[group] == 1
        rank = len(parts) if is_broad(peak.span) else len(parts) - broad
        if dropped_by == "level" and own and parts[group] == 1 and rank <= settings.min_frequencies:
            dropped_by, reason = "", f"among the {settings.min_frequencies} highest emissions"
        full = sum(each.kept for each in decisions) >= settings.max_frequencies
        spare = full or (parts[group] > ROWS and settings.margin is None)
        if not dropped_by and full and (firm or excess <= _AT_RISK):
            dropped_by = "cap"
            reason = f"cut by max_frequencies ({settings.max_frequencies}): {reason}"
        elif not dropped_by and spare and excess <= _AT_RISK:
            dropped_by = "level"
            reason = f"a lower part of the same emission, at least {-excess:.1f} dB under the limit"
        decisions.append(
            Decision(
                peak=peak,
                kept=not dropped_by,
                reason=reason,
                dropped_by=dropped_by,
                emission=group if own else None,
                needed_over=(_AT_RISK if spare else min(-setup.margin, _AT_RISK)) if own else None,
            )
        )
    return decisions


def worst_excess(setup: Setup, peak: Peak) -> float:
    """Bursts were met at a few chance positions, and their maximum may lie at another."""
    if peak.signal_type != "unsteady":
        return seen_excess(setup, peak)
    return seen_excess(setup, peak) + min(float(sampling_loss(_LOBES, peak.sweeps)), _LONE_BURST)


def exclusion_reason(setup: Setup, span: Span, *, ambient: bool = False) -> str | None:
    """Why a span is excluded, if it is. The filter spreads an ambient a little past its range."""
    reach = _SKIRTS if ambient else 0.0
    excluded = setup.job.test.reduction.exclude
    return next((e.reason for e in excluded if setup.around(e.range, reach).covers(span)), None)


def why_excluded(setup: Setup, peak: Peak) -> str | None:
    return exclusion_reason(setup, peak.span, ambient=peak.signal_type == "masked")


def _headroom(setup: Setup, peak: Peak) -> float:
    """An ambient's own level says nothing of the EUT, so it ranks as if it were at the limit."""
    headroom = input_limit_over(setup, peak.span, peak.position.polarisation) - peak.reading
    return max(headroom, 0.0) if peak.signal_type == "masked" else headroom


def _fails(setup: Setup, peaks: Sequence[Peak]) -> bool:
    """Whether a carrier was seen so far over the limit that no detector can pass it."""
    carriers = (each for each in peaks if each.signal_type == "steady" and each.seen_at_rest)
    return any(
        _headroom(setup, each) < _AT_RISK and not why_excluded(setup, each) for each in carriers
    )


def _decide(setup: Setup, peak: Peak, excess: float) -> tuple[DroppedBy, str]:
    """What drops a peak, if anything does, and the reason in words."""
    if reason := why_excluded(setup, peak):
        return "exclusion", f"excluded: {reason}"
    if peak.signal_type == "masked":
        if excess > 0 and settled(setup, peak.span):
            return "level", SETTLED
        if excess > 0:
            return "", "an ambient that could hide an emission over the limit"
        return "level", "an ambient; with the EUT on, the total stays under the limit"
    if excess < -setup.margin:
        return "level", f"at least {-excess:.1f} dB under the limit, at any height and angle"
    if peak.signal_type == "unsteady":
        return "", "the level varies, so the prescan may have missed its maximum"
    if excess > 0:
        return "", f"its maximum could be up to {excess:.1f} dB over the limit"
    return "", f"its maximum could be within {-excess:.1f} dB of the limit"
