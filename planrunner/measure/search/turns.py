"""One suspect's turns, for a search that has no estimate of its whole pattern."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.measure.analysis.filters import most_loss
from planrunner.measure.analysis.patterns import turn_top
from planrunner.measure.control.station import Station
from planrunner.measure.records import Position, Rotation, Target
from planrunner.measure.search.scans import Pattern
from planrunner.measure.setup.bounds import over_all_heights
from planrunner.measure.setup.limits import input_limit_at
from planrunner.measure.setup.model import Setup
from planrunner.measure.stored import StoredTurn, load_turns
from planrunner.standard.lobes import step_loss
from planrunner_hal.terms import Polarisation

_MET = 0.1  # the share of a prescan's sweeps that are taken to have met a pulsed signal


class Top(NamedTuple):
    seen: float
    most: float  # between the readings


class Turns:
    """Levels are given against the limit at the input, so that polarisations compare."""

    def __init__(self, setup: Setup, evidence: Evidence, target: Target) -> None:
        self._setup, self.frequency = setup, target.settings.frequency
        self.lobe = float(setup.lobe(self.frequency))
        self.limits = {p: input_limit_at(setup, self.frequency, p) for p in setup.polarisations}
        self.tops: dict[Position, Top] = {}
        if target.settings.signal_type in ("masked", "buried"):  # the prescan read something else
            return
        prescan = load_turns(evidence, evidence.all(Rotation))
        for turn in (each for each in prescan if self.frequency in each.span):
            row = Position(None, turn.record.height, turn.record.polarisation)
            self.add(row, self._top(turn, target))

    def add(self, row: Position, top: Top) -> None:
        """A second turn at one height can only show more, and leave less room."""
        limit = self.limits[row.polarisation]
        seen, most = self.tops.get(row, Top(-np.inf, np.inf))
        seen = max(seen, top.seen - limit)
        self.tops[row] = Top(seen, max(seen, min(most, top.most - limit)))

    @property
    def best(self) -> Position:
        return max(self.tops, key=lambda row: self.tops[row].seen)

    def bounds(self, *supposed: Position) -> Iterator[tuple[float, Polarisation]]:
        """The most in each polarisation, if some more turns were to show nothing higher."""
        for side in self.limits:
            own = {row.height: top for row, top in self.tops.items() if row.polarisation is side}
            seen = max(top.seen for top in own.values())
            tops = {height: top.most for height, top in own.items()}
            tops |= {row.height: seen for row in supposed if row.polarisation is side}
            yield over_all_heights(self._setup, self.frequency, side, tops), side

    def bound(self, patterns: Sequence[Pattern], best: Pattern) -> float:
        """The highest reading that a search's own scans and these turns can't rule out."""
        for each in (pattern for pattern in patterns if pattern.axis == "azimuth"):
            row = Position(None, each.position.height, each.position.polarisation)
            self.add(row, Top(each.level, each.most))
        return max(max(self.bounds())[0] + self.limits[best.position.polarisation], best.most)

    def _top(self, turn: StoredTurn, target: Target) -> Top:
        nearest = float(turn.frequencies[np.abs(turn.frequencies - self.frequency).argmin()])
        span = target.peak.span
        if target.settings.signal_type == "steady" or not span.width:
            levels = turn.pattern(nearest, nearest)[1]
            levels = levels + most_loss((nearest - self.frequency) / self._setup.bandwidth)
        else:
            levels = turn.pattern(span.start, span.stop)[1]
        seen = float(levels.max())
        if target.settings.hold:
            return Top(
                seen, seen + float(step_loss(turn.widest_step / _MET, np.asarray(self.lobe)))
            )
        return Top(seen, turn_top(levels, turn.widest_step, self.lobe))


def bound_by_hand(
    station: Station, target: Target, patterns: Sequence[Pattern], best: Pattern
) -> float | None:
    setup = station.setup
    if not (setup.by_hand and setup.azimuths):
        return None
    return Turns(setup, station.context.inputs, target).bound(patterns, best)
