"""What is left of a spectrum once its lines are accounted for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from planrunner.measure.analysis.lines import PROMINENCE, REACH
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.traces import Flags, around, beside, running_mean, runs, spread
from planrunner.results.levels import Floats
from planrunner_hal.terms import Span

PIECE = 1.25  # the most between a piece's ends, as a ratio; a pattern changes little within that
WIDEST_SPREAD = 0.03  # of a clock's frequency

_DIP = 16  # points: a gap this short is a dip under the noise, within one emission
# Each pulse of a slow train leaves one spike, wherever the sweep happens to be. Spikes this close,
# in points or as a share of the frequency, are taken for one emission's.
_BETWEEN_SPIKES, _BETWEEN_SPIKES_SHARE = 160, 0.05
_PEAKS_OF_NOISE = 7.0  # dB by which noise's highest point can stand over the points around it
_FEW = 0.02
_LUCK = 7.0  # times the usual step from one point to the next
_DENSE = 25.0  # bandwidths between lines; any closer, a report's plot shows them as one band
_VALLEY = 5.0  # dB under the humps on both sides
_COMB = 5  # lines
_SURROUNDINGS = 30  # points on each side


def groups(grid: Floats, signals: Flags) -> Iterator[slice]:
    """Runs of points with a signal, joined where they seem to belong to one emission."""
    group = previous = None
    for run in runs(signals, gap=REACH):
        if group and previous:
            gap = run.start - previous.stop
            spike = min(run.stop - run.start, previous.stop - previous.start) == 1
            share = _BETWEEN_SPIKES_SHARE * grid[run.start] / (grid[1] - grid[0])
            if gap <= _DIP or (spike and gap <= max(_BETWEEN_SPIKES, share)):
                group, previous = slice(group.start, run.stop), run
                continue
            yield group
        group = previous = run
    if group:
        yield group


def is_narrow(group: slice) -> bool:
    return bool(group.stop - group.start <= 2 * REACH + 1)


def is_broad(span: Span) -> bool:
    """Wider than a spread clock, so its quasi-peak may lie far under its peak."""
    return span.width >= WIDEST_SPREAD * span.start


def pieces(span: Span, edges: Iterable[float]) -> Iterator[Span]:
    """A span, cut at some edges and then into equal ratios."""
    inside = sorted(edge for edge in edges if span.start < edge < span.stop)
    for low, high in pairwise([span.start, *inside, span.stop]):
        count = math.ceil(math.log(high / low) / math.log(PIECE))
        for piece in pairwise(np.geomspace(low, high, count + 1).tolist()):
            yield Span(*piece)


def stands_out(prescan: MergedPrescan, index: int, *, on_a_skirt: bool) -> bool:
    """Whether a peak is far stronger than the emission around it, or far more often there.

    The skirt of a line is there in every sweep, so on one only strength counts.
    """
    high, hits = prescan.high, prescan.hits
    usual = max(hits[side].sum() / 6 for side in beside(index, REACH + 1, REACH + 6))
    often = hits[around(index)].max() > usual + 4 * math.sqrt(usual) + 3  # of a count's deviation
    often &= not on_a_skirt
    sides = (high[side] for side in beside(index, REACH + 1, _SURROUNDINGS))
    rest = max(side.max() for side in sides if len(side))
    lasts = prescan.steady[index] > rest + PROMINENCE / 2  # three sweeps running are not luck
    return bool(often or lasts or high[index] > rest + PROMINENCE)


def evened(levels: Floats) -> Floats:
    """The shape of a broadband emission, whose highest single point is only its luckiest."""
    reach = len(levels) // 50
    if not reach:
        return levels
    tops = -spread(-spread(levels, reach), reach)  # gaps are filled, and so are the two ends
    # Noise fills every point. Pulses leave some of them empty, so only their tops tell.
    if np.mean((tops - levels)[reach:-reach] > _PEAKS_OF_NOISE) >= _FEW:
        return running_mean(tops, reach)
    # What stands further out than luck can take it is real, like a carrier on a spread clock.
    luck = _LUCK * np.median(np.abs(np.diff(levels)))
    return np.clip(running_mean(levels, reach), levels - luck, levels + luck)


def emissions(
    spans: Sequence[Span], levels: Sequence[float], bandwidth: float, clocks: Sequence[int] = ()
) -> list[int]:
    """For peaks in order of frequency, the first peak of the emission that each is a part of.

    The pieces of a broadband emission are one emission, up to a valley between two humps. So are
    the lines of a dense comb, and those that share the filter. The spread `clocks` stand alone.
    """
    found = list(range(len(spans)))
    cuts = {end for e in spans if e.width > 2 * REACH * bandwidth for end in (e.start, e.stop)}
    # A step of the limit can cut off a piece that is as narrow as a line.
    wide = [n for n, e in enumerate(spans) if e.width and (e.start in cuts or e.stop in cuts)]
    parts = [n for n in wide if n not in clocks]
    for first, second in pairwise(parts):
        gap = spans[second].start - spans[first].stop
        hump = [levels[n] for n in parts if found[n] == found[first]]
        valley = min(hump[int(np.argmax(hump)) :]) + _VALLEY <= min(max(hump), levels[second])
        if gap <= _BETWEEN_SPIKES_SHARE * spans[first].stop and not valley:
            found[second] = found[first]
    lines = np.setdiff1d(np.arange(len(spans)), wide).astype(int)
    for first, second in (*pairwise(lines), *pairwise(clocks)):
        if spans[second].start - spans[first].stop <= bandwidth / 4:
            found[second] = found[first]
    gaps = np.diff([spans[n].start for n in lines]) > _DENSE * bandwidth
    for comb in np.split(lines, np.flatnonzero(gaps) + 1):
        if len(comb) >= _COMB:
            for number in comb:
                found[number] = int(comb[0])
    return found
