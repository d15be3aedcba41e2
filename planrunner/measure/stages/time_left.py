"""How long the suspects of a set-up will take, once they are known."""

import math
from collections.abc import Collection, Iterable, Sequence

from planrunner.engine.steps import Evidence
from planrunner.measure.analysis.broadband import is_broad
from planrunner.measure.records import Decision, Peak, SuspectList
from planrunner.measure.search import adaptive, textbook
from planrunner.measure.setup.limits import input_limit_over
from planrunner.measure.setup.model import Setup
from planrunner.measure.stages.average_turns import Piece, plan_turns, turns_time
from planrunner.measure.stages.final import NEAR_LIMIT
from planrunner.measure.stages.hidden import HIDES
from planrunner.measure.stages.prescan import Replies
from planrunner.measure.stages.strategy import strategy_of
from planrunner.measure.stages.watch import is_buried
from planrunner.standard.timing import WATCH

CLOSE_CALL = 1.5  # dB under the limit: the most that a shared search loses of a varying signal
ANOTHER_SEARCH = 200.0  # seconds, to watch, seek and measure one signal on its own

_USUAL_LOSS = 1.0  # dB by which the prescan reads a maximum low
_WATCHES = 2.9  # with the moves to them
_ZOOM = 3.0  # seconds, across a piece of a broadband emission
_PER_POLL, _PER_READING = 0.55, 1.2  # how the time grows with each second of delay, in benchmarks


def slowness(evidence: Evidence) -> float:
    """How many times as long the suspects take as on a bench that answers at once."""
    delays = (each.delays for each in evidence.all(Replies))
    return math.prod((1 + _PER_POLL * e.poll) * (1 + _PER_READING * e.reading) for e in delays)


def time_left(
    setup: Setup, suspect_list: SuspectList, numbers: Collection[int], watched: bool
) -> float:
    """In seconds, from what the prescan showed of the suspects that have no final yet."""
    kept = {n: each for n, each in enumerate(suspect_list.decisions) if each.kept}
    due = [kept[n].peak for n in _due(setup, kept) if n in numbers]
    peaks = (each.peak for n, each in kept.items() if n in numbers)
    unsteady = [each for each in peaks if each.signal_type != "steady"]
    seconds = finals_time(setup, due)
    seconds += ANOTHER_SEARCH * sum(n >= len(suspect_list.decisions) for n in numbers)
    strategy = strategy_of(setup)
    if not watched:  # a few positions, each for a watch
        seconds += _WATCHES * WATCH * math.sqrt(len(unsteady))
    if strategy is adaptive:
        pulsed = (e for e in unsteady if e.signal_type == "unsteady" and not is_buried(e))
        lines = [(each.frequency, _over(setup, each)) for each in pulsed]
        plain = (e for e in due if e.signal_type in ("steady", "unsteady") and not is_buried(e))
        seconds += adaptive.height_scans_time(
            setup, [(e.signal_type, _over(setup, e)) for e in plain]
        )
        return seconds + adaptive.search_time(setup, len(due), lines)
    seconds += strategy.search_time(setup, len(due) - len(unsteady))
    return seconds + thorough_time(setup, len(unsteady))


def finals_time(setup: Setup, peaks: Iterable[Peak]) -> float:
    return sum(_final_time(setup, each) for each in peaks)


def thorough_time(setup: Setup, suspects: int) -> float:
    """A climb in each polarisation."""
    return 2 * textbook.search_time(setup, suspects)


def average_turns_time(setup: Setup, evidence: Evidence) -> float:
    """If a broadband emission looks high enough to hide a line, and nothing to fail."""
    (suspect_list,) = evidence.all(SuspectList)
    peaks = [(e.peak, _over(setup, e.peak)) for e in suspect_list.decisions if e.kept]
    if any(_looks_like_a_failure(*each) for each in peaks):
        return 0.0
    pieces = [
        Piece(peak.span, over, pulsed=True)
        for peak, over in peaks
        if peak.signal_type == "broadband" and over > -HIDES
    ]
    return turns_time(setup, plan_turns(setup, evidence, pieces))


def close_call_time(setup: Setup, suspects: int) -> float:
    """A climb in each polarisation, a wary search of about the same length, and two finals."""
    return 2 * thorough_time(setup, suspects) + 2 * WATCH * suspects


def _due(setup: Setup, kept: dict[int, Decision]) -> Sequence[int]:
    """Those that are likely to get a final."""
    if strategy_of(setup) is not adaptive:
        return list(kept)
    tops: dict[int | None, int] = {}
    for number in sorted(kept, key=lambda number: -_over(setup, kept[number].peak)):
        tops.setdefault(kept[number].emission, number)
    count, ranked = setup.job.test.reduction.min_frequencies, list(tops.values())
    highest = ranked[:count] + [n for n in ranked if not is_broad(kept[n].peak.span)][:count]
    return [
        number
        for number, each in kept.items()
        if number in highest
        or each.needed_over is None
        or _over(setup, each.peak) + _USUAL_LOSS > each.needed_over
    ]


def _looks_like_a_failure(peak: Peak, over: float) -> bool:
    """The quasi-peak of a line or a spread clock is about its peak."""
    if peak.signal_type == "broadband":
        return not is_broad(peak.span) and over > CLOSE_CALL + 1
    return peak.signal_type != "masked" and not is_buried(peak) and over > CLOSE_CALL


def _over(setup: Setup, peak: Peak) -> float:
    return (
        peak.reading + _USUAL_LOSS - input_limit_over(setup, peak.span, peak.position.polarisation)
    )


def _final_time(setup: Setup, peak: Peak) -> float:
    asked, kind = setup.job.test.final, peak.signal_type
    if kind == "broadband":
        return max(WATCH, asked.dwell_near_limit) + _ZOOM
    near = kind != "steady" or _over(setup, peak) >= -NEAR_LIMIT
    return asked.dwell_near_limit if near else asked.dwell
