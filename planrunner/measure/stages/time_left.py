"""How long the suspects of a set-up will take, once they are known."""

import math
from collections.abc import Collection, Sequence

from planrunner.engine.steps import Evidence
from planrunner.measure.records import Decision, SuspectList
from planrunner.measure.search import adaptive, textbook
from planrunner.measure.setup.limits import input_limit_over
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.final import NEAR_LIMIT
from planrunner.measure.stages.hidden import HIDES
from planrunner.measure.stages.prescan import Replies, prescan_time
from planrunner.measure.stages.strategy import strategy_of
from planrunner.standard.timing import WATCH

CLOSE_CALL = 1.5  # dB under the limit: the most that a shared search loses of a varying signal

_USUAL_LOSS = 1.0  # dB by which the prescan reads a maximum low
_FOR_PULSES = 35.0  # seconds: the prescan shows little of their pattern
_UNDER_ANOTHER = 90.0  # seconds, to seek and measure a carrier under a suspect
_ZOOM = 3.0  # seconds, across a piece of a broadband emission
_PER_POLL, _PER_READING = 1.1, 1.9  # how the time grows with each second of delay, in benchmarks


def slowness(evidence: Evidence) -> float:
    """How many times as long the suspects take as on a bench that answers at once."""
    delays = (each.delays for each in evidence.all(Replies))
    return math.prod((1 + _PER_POLL * e.poll) * (1 + _PER_READING * e.reading) for e in delays)


def time_left(
    setup: Setup, suspect_list: SuspectList, numbers: Collection[int], watched: bool
) -> float:
    """In seconds, for the suspects that have no final yet."""
    kept = {n: each for n, each in enumerate(suspect_list.decisions) if each.kept}
    due = {n: kept[n] for n in _due(setup, kept) if n in numbers}
    unsteady = [n for n, each in kept.items() if n in numbers and each.peak.signal_type != "steady"]
    seconds = sum(_final_time(setup, each) for each in due.values())
    seconds += _UNDER_ANOTHER * sum(n >= len(suspect_list.decisions) for n in numbers)
    strategy = strategy_of(setup)
    if not watched:  # a few positions, each for a watch
        seconds += 2 * WATCH * math.sqrt(len(unsteady))
    if strategy is adaptive:
        seconds += _FOR_PULSES * sum(kept[n].peak.signal_type == "unsteady" for n in unsteady)
        return seconds + adaptive.search_time(setup, len(due), len(due) < len(_due(setup, kept)))
    # A thorough search climbs in each polarisation.
    thorough = 2 * textbook.search_time(setup, len(unsteady))
    return seconds + strategy.search_time(setup, len(due) - len(unsteady)) + thorough


def average_turns_time(setup: Setup, suspect_list: SuspectList) -> float:
    """If a broadband emission looks high enough to hide a line, and no carrier to fail."""
    kept = [each for each in suspect_list.decisions if each.kept]
    covers = any(e.peak.signal_type == "broadband" and _over(setup, e) > -HIDES for e in kept)
    fails = any(e.peak.signal_type == "steady" and _over(setup, e) > CLOSE_CALL for e in kept)
    return prescan_time(setup) / len(setup.rows) * len(setup.polarisations) * (covers and not fails)


def close_call_time(setup: Setup, suspects: int) -> float:
    """A climb in each polarisation, a wary search of about the same length, and two finals."""
    return 4 * textbook.search_time(setup, suspects) + 2 * WATCH * suspects


def _due(setup: Setup, kept: dict[int, Decision]) -> Sequence[int]:
    """Those that are likely to get a final."""
    if strategy_of(setup) is not adaptive:
        return list(kept)
    tops: dict[int | None, int] = {}
    for number in sorted(kept, key=lambda number: -_over(setup, kept[number])):
        tops.setdefault(kept[number].emission, number)
    highest = list(tops.values())[: setup.job.test.reduction.min_frequencies]
    return [
        number
        for number, each in kept.items()
        if number in highest
        or each.needed_over is None
        or _over(setup, each) + _USUAL_LOSS > each.needed_over
    ]


def _over(setup: Setup, decision: Decision) -> float:
    peak = decision.peak
    return (
        peak.reading + _USUAL_LOSS - input_limit_over(setup, peak.span, peak.position.polarisation)
    )


def _final_time(setup: Setup, decision: Decision) -> float:
    asked, kind = setup.job.test.final, decision.peak.signal_type
    if kind == "broadband":
        return max(WATCH, asked.dwell_near_limit) + _ZOOM
    near = kind != "steady" or _over(setup, decision) >= -NEAR_LIMIT
    return asked.dwell_near_limit if near else asked.dwell
