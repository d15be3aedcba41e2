"""All the scans of one vantage, brought onto one frequency grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.measure.analysis.noise import (
    noise_threshold,
)
from planrunner.measure.analysis.steadiness import unsteady
from planrunner.measure.analysis.traces import NOTHING, Flags, on_grid
from planrunner.measure.records import AmbientScan, Mask, Rotation, TimingCheck
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.stored import Turn
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation


@dataclass(frozen=True, kw_only=True)
class Panorama:
    grid: Floats
    held: dict[Polarisation, Floats]
    high: Floats  # the max hold of both polarisations
    steady: Floats  # the highest level that three sweeps running all reached
    threshold: Floats  # a level over this is a signal
    ambient: Floats
    intermittent: Flags  # by the timing check
    masks: Sequence[Mask]
    turns: Sequence[Turn]
    checks: Sequence[tuple[TimingCheck, Floats]]  # each with its max hold

    @cached_property
    def hits(self) -> Floats:
        """How many looks of the prescan saw a signal at each point."""
        total = np.zeros(len(self.grid))
        for turn in self.turns:
            threshold = 100 * np.interp(turn.frequencies, self.grid, self.threshold)
            counts = (turn.centibels > threshold).sum(axis=0).astype(float)
            total += np.maximum(on_grid(turn.frequencies, counts, self.grid), 0)
        return total


def assemble(vantage: Vantage, evidence: Evidence) -> Panorama:
    grid = vantage.grid
    (scan,) = evidence.all(AmbientScan)
    quiet = evidence.load(scan.traces)
    # A hundred times as many sweeps raise the highest noise by less than 1 dB.
    threshold = quiet["threshold"] + 1
    held = {each: np.full(len(grid), NOTHING) for each in vantage.polarisations}
    steady = np.full(len(grid), NOTHING)
    turns = [Turn.load(evidence, record) for record in evidence.all(Rotation)]
    for turn in turns:
        record, high = turn.record, turn.high
        np.maximum(
            held[record.polarisation],
            on_grid(turn.frequencies, high, grid),
            out=held[record.polarisation],
        )
        steady = np.maximum(steady, on_grid(turn.frequencies, turn.steady, grid))
        slowed = record.dwell > 2 * quick_pace(vantage, record.span).sweep.dwell
        if record.front_end != scan.front_end or slowed:
            own = noise_threshold(high) + 1
            threshold = np.maximum(threshold, on_grid(turn.frequencies, own, grid))

    intermittent, checks = np.zeros(len(grid), dtype=bool), []
    for check in evidence.all(TimingCheck):
        arrays, polarisation = evidence.load(check.traces), check.pose.polarisation
        held[polarisation] = np.maximum(held[polarisation], arrays["high"])
        intermittent |= unsteady(arrays["high"], arrays["low"], threshold)
        checks.append((check, arrays["high"]))
    return Panorama(
        grid=grid,
        held=held,
        high=np.max(list(held.values()), axis=0),
        steady=steady,
        threshold=threshold,
        ambient=np.max([quiet[each] for each in vantage.polarisations], axis=0),
        intermittent=intermittent,
        masks=evidence.all(Mask),
        turns=turns,
        checks=checks,
    )
