"""All the scans of one set-up, brought onto one frequency grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.measure.analysis.noise import (
    noise_threshold,
    surroundings,
)
from planrunner.measure.analysis.prescan import MergedPrescan
from planrunner.measure.analysis.steadiness import unsteady
from planrunner.measure.analysis.traces import NOTHING, on_grid
from planrunner.measure.records import AmbientBand, AmbientScan, Rotation, TimingCheck
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.stored import StoredTurn, load_turns
from planrunner.results.levels import Floats
from planrunner_hal.terms import Polarisation

_HOLDS = 10.0  # dB by which the max hold of noise lies over its min hold, at most


@dataclass(frozen=True, kw_only=True)
class Merged(MergedPrescan):
    """The arrays, with where they were taken."""

    turns: Sequence[StoredTurn]
    held: dict[Polarisation, Floats]
    ambient_bands: Sequence[AmbientBand]
    backgrounds: Mapping[float, Mapping[Polarisation, float]]  # each band's top, by its frequency
    checks: Sequence[tuple[TimingCheck, Floats]]  # each with its max hold


def merge_prescan(setup: Setup, evidence: Evidence) -> Merged:
    grid = setup.grid
    (scan,) = evidence.all(AmbientScan)
    quiet = evidence.load(scan.traces)
    # A hundred times as many sweeps raise the highest noise by less than 1 dB.
    threshold = quiet["threshold"] + 1
    held = {each: np.full(len(grid), NOTHING) for each in setup.polarisations}
    steady = np.full(len(grid), NOTHING)
    turns = load_turns(evidence, evidence.all(Rotation))
    for turn in turns:
        record, high = turn.record, turn.high
        np.maximum(
            held[record.polarisation],
            on_grid(turn.frequencies, high, grid),
            out=held[record.polarisation],
        )
        steady = np.maximum(steady, on_grid(turn.frequencies, turn.steady, grid))
        slowed = record.dwell > 2 * quick_pace(setup, record.span).sweep.dwell
        if record.front_end != scan.front_end or slowed:
            own = noise_threshold(high) + 1
            threshold = np.maximum(threshold, on_grid(turn.frequencies, own, grid))

    intermittent, checks = np.zeros(len(grid), dtype=bool), []
    at_rest = np.full(len(grid), NOTHING)
    for check in evidence.all(TimingCheck):
        arrays, polarisation = evidence.load(check.traces), check.position.polarisation
        held[polarisation] = np.maximum(held[polarisation], arrays["high"])
        intermittent |= unsteady(arrays["high"], arrays["low"], _floor(arrays, threshold))
        at_rest = np.maximum(at_rest, arrays["low"])
        checks.append((check, arrays["high"]))
    return Merged(
        bandwidth=setup.bandwidth,
        grid=grid,
        held=held,
        high=np.max(list(held.values()), axis=0),
        steady=np.maximum(steady, at_rest),
        at_rest=at_rest,
        threshold=threshold,
        ambient=np.max([quiet[each] for each in setup.polarisations], axis=0),
        intermittent=intermittent,
        ambient_bands=evidence.all(AmbientBand),
        backgrounds=_backgrounds(setup, evidence),
        turns=turns,
        checks=checks,
    )


def _backgrounds(setup: Setup, evidence: Evidence) -> dict[float, dict[Polarisation, float]]:
    """Of the ambients that were held in the prescan's bandwidth until they had all their bursts."""
    return {
        band.frequency: {
            each: float(evidence.load(band.background)[each].max()) for each in setup.polarisations
        }
        for band in evidence.all(AmbientBand)
        if band.background and band.bandwidth == setup.bandwidth
    }


def _floor(check: Mapping[str, Floats], threshold: Floats) -> Floats:
    """What makes a carrier's reading vary. Pulses under it lift the max hold, but not the min."""
    return np.minimum(
        surroundings(check["high"], threshold),
        surroundings(check["low"], threshold - _HOLDS) + _HOLDS,
    )
