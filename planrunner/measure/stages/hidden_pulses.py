"""Signs of pulses that could fail under the higher peaks of a suspect that passes.

The quasi-peak of pulses grows with their rate and length, so the highest need not be the worst.
"""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.broadband import WIDEST_SPREAD
from planrunner.measure.analysis.impulses import crowded, greatest_lift, impulse_rate, most_lift
from planrunner.measure.analysis.shelves import shelves
from planrunner.measure.analysis.traces import amplitude
from planrunner.measure.records import Measurement, Peak, SuspectList, Target
from planrunner.measure.setup.bounds import ROUGHNESS
from planrunner.measure.setup.limits import fails_every_limit, input_limit_at, input_limit_over
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.buried import BuriedPulses, peak_excess
from planrunner.measure.stages.hidden import HIDES, Cover, peak_in_turn
from planrunner.measure.stored import StoredTurn
from planrunner_hal.terms import Detector, Span

_OTHER_HEIGHTS = 4.0  # dB of quasi-peak, for a mean that is 7 dB higher than the turn shows
_TELLS_THE_RATE, _USUAL_MOST = 700.0, 4e3  # Hz; at higher rates the quasi-peak hardly changes
_SHOWS = 130.0  # Hz; impulses that fail at a higher rate show in a mean
_COUNTS = 10.0  # dB under the limit; lower spikes are not counted
_HIGHER = 0.5  # dB
_SHORT = 3.0  # dB of the peak over the quasi-peak
_NOISE_CREST, _NOISE_MEAN = 8.5, 20.0  # dB: noise's quasi-peak and mean are nearer its peak
_AMONG = 25.0  # bandwidths


def pulses_under(
    setup: Setup,
    listed: SuspectList,
    prescan: Sequence[StoredTurn],
    turns: Sequence[StoredTurn],
    cover: Cover,
    known: Sequence[Span],
) -> Target | None:
    """A search by quasi-peak, where one is called for. `turns` are by the average detector."""
    target, final = cover
    settings, peak = target.settings, None
    over = peak_excess(setup, settings.span, final)
    if Detector.QUASI_PEAK not in final.readings or fails_every_limit(setup, final):
        return None
    if settings.signal_type == "unsteady" and over > 1:
        peak = _short_pulses(setup, listed, target, final)
    elif settings.signal_type == "broadband":
        hides = over > -HIDES and _crest(final) > _SHORT
        peak = _spread_clock(setup, prescan, target, known) if hides else None
        if settings.lift is not None:
            peak = peak or _seen_higher(setup, target.peak, final)
        elif hides:
            peak = peak or _frequent_impulses(setup, turns, cover, over, known)
    blanked: tuple[Span, ...] = ()
    if peak:
        peak = replace(peak, span=setup.around(Span(peak.frequency, peak.frequency), 0.5))
    elif peak := _too_many_spikes(setup, prescan, cover, over, known):
        blanked = settings.blanked  # its final seeks the worst frequency over the whole span
    else:
        return None
    interval = settings.hold if settings.signal_type == "unsteady" else 0.0
    return replace(
        target,
        number=listed.pulses_number(target.number),
        peak=peak,
        settings=replace(BuriedPulses.settings_for(setup, peak, interval), blanked=blanked),
    )


def _short_pulses(
    setup: Setup, listed: SuspectList, target: Target, final: Measurement
) -> Peak | None:
    """No sweep shows longer ones under them. A broadband emission's impulses don't count."""
    wide = (each.peak.span for each in listed.decisions if each.peak.signal_type == "broadband")
    among = any(final.frequency in setup.around(each, _AMONG) for each in wide)
    if among or _crest(final) <= _SHORT:
        return None
    return replace(target.peak, frequency=final.frequency)


def _seen_higher(setup: Setup, peak: Peak, final: Measurement) -> Peak | None:
    """The search for noise goes by its mean, and so passes over impulses that the prescan met."""
    seen = peak.reading - input_limit_at(setup, peak.frequency, peak.position.polarisation)
    limit = input_limit_at(setup, final.frequency, final.position.polarisation)
    return peak if seen > max(final.readings[Detector.PEAK] - limit, 0.0) + _HIGHER else None


def _spread_clock(
    setup: Setup, prescan: Sequence[StoredTurn], cover: Target, known: Sequence[Span]
) -> Peak | None:
    """One that could fail. Its mean is far under its quasi-peak, so only its shape shows it."""
    span, found = cover.settings.span, []
    reach = Span(span.start * (1 - WIDEST_SPREAD), span.stop * (1 + WIDEST_SPREAD))
    for turn in (each for each in prescan if each.span.overlap(span)):
        side, near = turn.record.polarisation, np.flatnonzero(turn.points_in(reach))
        own = turn.points_in(span, known)
        loss = setup.worst_loss(turn.frequencies[near], side).max() + ROUGHNESS
        least = input_limit_over(setup, span, side) - loss
        sweeps = turn.centibels[:, near] / 100
        for sweep in np.flatnonzero(sweeps.max(axis=1) > least).tolist():
            levels = sweeps[sweep]
            for shelf in shelves(turn.frequencies[near], levels):
                middle, level = int(np.median(near[shelf])), np.median(levels[shelf])
                if own[middle] and level > least:
                    found.append((level, peak_in_turn(setup, turn, sweep, middle, cover)))
    return max(found, key=lambda each: each[0])[1] if found else None


def _frequent_impulses(
    setup: Setup, turns: Sequence[StoredTurn], cover: Cover, over: float, known: Sequence[Span]
) -> Peak | None:
    """Where the mean is higher than the impulses that were measured can make it."""
    target, final = cover
    first = next((each for each in turns if each.record.span.covers(target.settings.span)), None)
    if first is None:
        return None
    turns = [each for each in turns if each.record.span == first.record.span]
    # Hidden impulses are no higher than these, so they can fail only if they are frequent enough.
    rate = impulse_rate(min(_crest(final), over + _OTHER_HEIGHTS), setup.bandwidth)
    levels = np.vstack([turn.centibels for turn in turns]) / 100
    sought, clear = first.points_in(target.settings.span), first.points_in(first.span, known)
    if rate is None or (lift := greatest_lift(levels, sought, clear)) is None:
        return None
    rate, top = rate if rate < _TELLS_THE_RATE else _USUAL_MOST, final.readings[Detector.PEAK]
    is_noise = _crest(final) < _NOISE_CREST and lift.amplitude > amplitude(top - _NOISE_MEAN)
    if is_noise or lift.amplitude <= most_lift(top, rate, setup.bandwidth, first.record.dwell):
        return None
    turn, sweep = [(each, n) for each in turns for n in range(len(each.centibels))][lift.sweep]
    return peak_in_turn(setup, turn, sweep, lift.point, target)


def _too_many_spikes(
    setup: Setup, prescan: Sequence[StoredTurn], cover: Cover, over: float, known: Sequence[Span]
) -> Peak | None:
    """Under peaks so high that impulses could fail though they are too rare to show in a mean."""
    target, final = cover
    rate, fails = (impulse_rate(each, setup.bandwidth) for each in (_crest(final), over))
    if target.settings.signal_type != "broadband" or not (rate and fails) or fails > _SHOWS:
        return None
    least = max(final.readings[Detector.PEAK] - over - _COUNTS, final.threshold)
    spikes, seconds = [], 0.0
    for turn in prescan:
        own = turn.points_in(target.settings.span, known)
        levels = turn.centibels[:, own] / 100
        sweeps, points = np.nonzero(np.diff((levels > least) * 1, prepend=0) > 0)
        spikes.append((turn.frequencies[own][points], levels[sweeps, points]))
        seconds += turn.record.sweeps * own.sum() * turn.record.dwell
    frequencies, levels = np.hstack(spikes)
    found = crowded(frequencies, levels, target.settings.span, rate * seconds)
    return replace(target.peak, frequency=setup.rounded(found)) if found else None


def _crest(final: Measurement) -> float:
    return final.readings[Detector.PEAK] - final.readings[Detector.QUASI_PEAK]
