"""Which suspects get a final because they are, or could be, among the highest emissions (8.4).

A search goes by the peak, and most limits by a detector that reads lower.
"""

import math
from collections.abc import Callable, Sequence
from itertools import islice

from planrunner.measure.analysis.broadband import is_broad
from planrunner.measure.records import Decision
from planrunner.measure.search.adaptive.suspect import Suspect
from planrunner.measure.setup.bounds import TOLERANCE

_CREST_OF_NOISE, _CREST_OF_A_LINE = 6.0, 1.0  # dB from the peak down to the quasi-peak


class Ranks:
    def __init__(self, suspects: Sequence[Suspect], decisions: Sequence[Decision], count: int):
        listed = (each for each in suspects if each.target.number < len(decisions))
        self._emissions = {each: decisions[each.target.number].emission for each in listed}
        self._count = count
        self._by_peak = self._highest(lambda each: each.likely)
        self._by_final = self._highest(_at_least)

    def holds(self, suspect: Suspect) -> bool:
        """Whether it is the highest part of one of the highest emissions."""
        return suspect in self._among(suspect)

    def may_hold(self, suspect: Suspect) -> bool:
        """Or whether it could still displace the last of them."""
        highest = self._among(suspect)
        if any(self._emissions[each] == self._emissions[suspect] for each in highest):
            return suspect in highest
        last = min(highest.values(), default=math.inf)
        return not suspect.gave_up and suspect.worst_excess > last + TOLERANCE

    def _among(self, suspect: Suspect) -> dict[Suspect, float]:
        """A broadband emission may read as high as its peak, but displaces no line by that."""
        return self._by_peak if is_broad(suspect.target.peak.span) else self._by_final

    def _highest(self, level: Callable[[Suspect], float]) -> dict[Suspect, float]:
        tops: dict[int | None, Suspect] = {}
        for each in sorted(self._emissions, key=level, reverse=True):
            tops.setdefault(self._emissions[each], each)
        tops.pop(None, None)
        return {each: level(each) for each in islice(tops.values(), self._count)}


def _at_least(suspect: Suspect) -> float:
    """The dB over the limit that its final is likely to reach. That of impulses is unknown."""
    settings = suspect.target.settings
    if is_broad(suspect.target.peak.span):
        return -math.inf if settings.lift is None else suspect.likely - _CREST_OF_NOISE
    return suspect.likely - _CREST_OF_A_LINE * (settings.signal_type in ("unsteady", "broadband"))
