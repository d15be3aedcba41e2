"""What the receiver's input sees in one set-up, with all that repeats worked out once."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planrunner_hal.mock.bands import band_at
from planrunner_hal.mock.chain import Budget, compress
from planrunner_hal.mock.detection import Heard
from planrunner_hal.mock.envelope import Envelope
from planrunner_hal.mock.filters import FILTERS
from planrunner_hal.mock.maths import ARRAYS, FLOATS, Maths, Values, power_of
from planrunner_hal.mock.scene import ReceiverTraits
from planrunner_hal.mock.sources import Look, Source
from planrunner_hal.protocols import FrontEnd
from planrunner_hal.terms import Span

# Of a stage's compression point. Under the first, all the sources together cost less than
# 0.01 dB; under the second, one source adds nothing to the others.
_LINEAR, _NEGLIGIBLE = 0.05, 1e-3


class Load(NamedTuple):
    """A source that may be strong enough to compress something."""

    source: Source
    gate: Envelope | None  # a carrier loads the chain only while it is on
    drives: list[float]  # of each stage, for a squared field of 1


class Tuned(NamedTuple):
    heard: list[Heard]
    gain: Values  # of power, from the field to the level shown
    noise: Values  # the power of the chain's noise in the filter, as a squared field
    loads: list[Load]


class View:
    def __init__(
        self,
        sources: Sequence[Source],
        span: Span,
        budget: Callable[[Values, FrontEnd, Maths], Budget],
        receiver: ReceiverTraits,
    ) -> None:
        """`span` is the antenna's range: what lies outside it doesn't load the chain."""
        self._sources, self._span, self._budget = sources, span, budget
        self._filter, self._noise_steps = FILTERS[receiver.filter], receiver.noise_steps
        self.at = lru_cache(maxsize=4096)(self._at)
        self.across = lru_cache(maxsize=16)(self._across)
        self._loads = lru_cache(self._find_loads)
        self._reaches = lru_cache(self._find_reaches)

    def _at(self, frequency: float, bandwidth: float, front_end: FrontEnd) -> Tuned:
        heard = [each for low, high, each in self._reaches(bandwidth) if low <= frequency <= high]
        return self._tuned(heard, frequency, bandwidth, front_end, FLOATS)

    def _across(self, packed: bytes, bandwidth: float, front_end: FrontEnd) -> Tuned:
        """The frequencies of a sweep come as bytes, which can be a cache's key."""
        frequencies, heard = np.frombuffer(packed), []
        for low, high, each in self._reaches(bandwidth):
            first, last = frequencies.searchsorted((low, high))
            if first < last:
                heard.append(each._replace(points=slice(first, last)))
        return self._tuned(heard, frequencies, bandwidth, front_end, ARRAYS)

    def _tuned(
        self,
        heard: list[Heard],
        frequency: Values,
        bandwidth: float,
        front_end: FrontEnd,
        xp: Maths,
    ) -> Tuned:
        budget = self._budget(frequency, front_end, xp)
        noise = budget.noise * self._filter.noise_bandwidth * bandwidth
        for step in self._noise_steps:
            noise = noise * power_of(step.change * (frequency >= step.from_), xp)
        return Tuned(heard, budget.gain, noise, self._loads(front_end))

    def _find_reaches(self, bandwidth: float) -> list[tuple[float, float, Heard]]:
        reaches = []
        for source in self._sources:
            response = source.response(bandwidth, self._filter)
            low, high = sorted((source.frequency, source.frequency + source.wander))
            reaches.append((low - response.reach, high + response.reach, Heard(source, response)))
        return reaches

    def _find_loads(self, front_end: FrontEnd) -> list[Load]:
        loads = [
            self._load(each, front_end) for each in self._sources if each.frequency in self._span
        ]
        worst = [load.source.most() * max(load.drives) for load in loads]
        if sum(worst) < _LINEAR:
            return []
        return [load for load, drive in zip(loads, worst, strict=True) if drive > _NEGLIGIBLE]

    def _load(self, source: Source, front_end: FrontEnd) -> Load:
        standard = band_at(source.frequency).bandwidth
        response = source.response(standard, self._filter)
        share = 1.0
        if source.bandwidth:  # its mean power, over the whole of its width
            share = response.mean_power * max(source.bandwidth / standard, 1.0)
        stages = self._budget(source.frequency, front_end, FLOATS).stages
        drives = [share * stage.gain / stage.compression for stage in stages]
        # A wide signal comes and goes in one filter, but is always somewhere in the chain.
        wide = source.bandwidth or response.flat
        return Load(source, None if wide else response.envelope, drives)


def compression(look: Look, loads: Sequence[Load]) -> tuple[Values, bool]:
    """The share of every signal's power that survives, and whether the mixer is overloaded."""
    if not loads:
        return 1.0, False
    totals: list[Values] = [0.0] * len(loads[0].drives)
    for source, gate, drives in loads:
        power = source.field(look, look.start + look.dwell / 2, None)
        if gate:
            seen = gate.peak(gate.phase(look.start, source.phase), look.dwell, look.xp)
            power = power * (seen / gate.crest) ** 2
        totals = [total + power * drive for total, drive in zip(totals, drives, strict=True)]
    passed, overloaded = compress(totals)
    return passed, bool(look.xp.any(overloaded))
