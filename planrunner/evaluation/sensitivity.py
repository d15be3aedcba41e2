"""Whether the scans could have shown an emission at the limit: noise and overload."""

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.analysis.noise import FLOOR_UNDER_THRESHOLD
from planrunner.measure.analysis.traces import runs
from planrunner.measure.records import LinearityCheck, Rotation, SuspectList, recorded
from planrunner.measure.setup.limits import input_limit, strictest
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.linearity import TOLERANCE, is_linear
from planrunner.measure.stored import as_prescanned, load_turns
from planrunner.results.model import Verdict
from planrunner.standard.ambients import WANTED_CLEARANCE
from planrunner.units import format_frequency, format_span, format_unit, format_where
from planrunner_hal.terms import Span


def check_noise(
    setup: Setup, evidence: Evidence, suspect_list: SuspectList, findings: Findings
) -> None:
    arrays = evidence.load(suspect_list.traces)
    frequencies = arrays["frequencies"]
    judged = (setup.span.start <= frequencies) & (frequencies <= setup.span.stop)
    for exclusion in setup.job.test.reduction.exclude:
        judged &= (frequencies < exclusion.range.start) | (frequencies > exclusion.range.stop)
    floor = arrays["threshold"] - FLOOR_UNDER_THRESHOLD
    over = np.array([floor - input_limit(setup, frequencies, p) for p in setup.polarisations])
    scanned = as_prescanned(setup, load_turns(evidence, recorded(evidence, Rotation, setup.key)))
    losses = np.array([scanned.worst_loss(frequencies, p) for p in setup.polarisations])
    over, hidden = over.max(axis=0), (over + losses).max(axis=0)
    bridge = len(frequencies) // 10

    blind = judged & (hidden > 0)
    for run in runs(blind, bridge):
        worst = float(over[run].max())
        reason = f"the noise floor is up to {worst:.1f} dB over the limit"
        advice = "Add a preamplifier, reduce the attenuation, or measure at a shorter distance."
        if worst <= 0:
            reason = (
                "an emission over the limit could be hidden in the noise. The noise floor is "
                f"{-worst:.1f} dB under the limit, but at the prescan's heights and angles an "
                f"emission could read more than {-worst:.1f} dB under its maximum"
            )
            advice += " Or prescan at more heights ('heights: auto') and angles."
        span = Span(float(frequencies[run.start]), float(frequencies[run.stop - 1]))
        findings.open_point(setup, "noise", span, reason, advice)
    for run in runs(judged & ~blind & (over > -WANTED_CLEARANCE), bridge):
        span = Span(*(float(f"{frequencies[end]:.4g}") for end in (run.start, run.stop - 1)))
        findings.notes.append(
            f"The noise floor is {-over[run].max():.1f} dB under the limit {format_where(span)}. "
            f"It should be at least {WANTED_CLEARANCE:g} dB under it."
        )


def note_clean_range(
    setup: Setup, evidence: Evidence, suspect_list: SuspectList, findings: Findings
) -> None:
    """With no emission to list, the noise floor and its margin are the result."""
    if any(each.peak.signal_type != "masked" for each in suspect_list.decisions):
        return
    arrays = evidence.load(suspect_list.traces)
    inside = (setup.span.start <= arrays["frequencies"]) & (
        arrays["frequencies"] <= setup.span.stop
    )
    frequencies, floor = (
        arrays["frequencies"][inside],
        arrays["threshold"][inside] - FLOOR_UNDER_THRESHOLD,
    )
    margins = np.min(
        [input_limit(setup, frequencies, p) - floor for p in setup.polarisations], axis=0
    )
    if not inside.any() or not 0 < (margin := margins.min()) < np.inf:
        return
    at = frequencies[[margins.argmin()]]
    level = strictest(setup, at)[0] - margin
    where = f" ({condition_of(setup)})" if condition_of(setup) else ""
    findings.notes.append(
        f"No emission was found from {format_span(setup.span)}{where}. The noise floor is nearest "
        f"to the limit at {format_frequency(float(f'{at[0]:.3g}'))}, where it is {level:.1f} "
        f"{format_unit(setup.path.unit)}, with a margin of {margin:.1f} dB."
    )


def check_overload(setup: Setup, evidence: Evidence, findings: Findings, first: int) -> None:
    """`first` is the index of this set-up's first row among the findings' finals."""
    if any(each.overloaded for each in recorded(evidence, Rotation, setup.key)):
        reason = "the receiver was overloaded in the prescan at its maximum attenuation"
        advice = "Fit an attenuator or a filter against the strongest signal, and run again."
        findings.open_point(setup, "overload", setup.span, reason, advice)
    for check in recorded(evidence, LinearityCheck, setup.key):
        if is_linear(check):
            continue
        reason = (
            f"with {check.added:g} dB of attenuation added, the reading at "
            f"{format_frequency(check.frequency)} fell by {check.drop:.1f} dB, not within "
            f"{TOLERANCE} dB of that (B.3), so every level may be too low"
        )
        advice = "Set a higher 'receiver.attenuation', and run again."
        if check.external:
            advice = "Fit an attenuator or a filter ahead of the preamplifier, and run again."
        findings.open_point(setup, "linearity", setup.span, reason, advice)
        # An overloaded stage lowers real signals, but also makes harmonics of the strongest.
        for index, row in enumerate(findings.finals[first:], first):
            order = row.frequency_hz / check.frequency
            harmonic = order > 1.5 and abs(order - round(order)) * check.frequency < setup.bandwidth
            if row.verdict is Verdict.PASS or harmonic:
                findings.finals[index] = replace(row, verdict=Verdict.INCONCLUSIVE)
