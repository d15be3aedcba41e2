"""Watching neighbouring carriers in one time-domain capture, in place of a watch for each."""

from collections.abc import Sequence

import numpy as np

from planrunner.measure.analysis.steadiness import drifts
from planrunner.measure.control.station import Station
from planrunner.measure.records import Observation, Position, Target
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.signal import SETTLING
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Span

_CONSTANT = 0.3  # dB; a carrier that varies more gets a watch of its own


class Capture(Observation, frozen=True, kw_only=True, tag="capture"):
    position: Position
    seconds: float
    constant: tuple[int, ...]  # the suspects whose peak level stayed as it was


def neighbours(setup: Setup, target: Target, others: Sequence[Target]) -> list[Target]:
    """The carriers that one capture can hold beside a suspect, if that is a carrier too."""
    reach, centre = (
        (setup.job.abilities.receiver.time_domain_span or 0.0) / 2,
        target.settings.frequency,
    )
    if target.settings.signal_type != "steady" or setup.job.test.prescan.time_domain is False:
        return []
    carriers = (each for each in others if each.settings.signal_type == "steady")
    return [e for e in carriers if abs(e.settings.frequency - centre) < reach - setup.bandwidth]


def capture(station: Station, position: Position, targets: Sequence[Target]) -> Capture:
    """For as long as a final near the limit lasts, less the reading that each still gets."""
    setup, frequencies = station.setup, [each.settings.frequency for each in targets]
    span = setup.around(Span(min(frequencies), max(frequencies)), 1.0)
    sweep = Sweep(
        span=span,
        bandwidth=setup.bandwidth,
        step=setup.bandwidth / 4,
        dwell=SETTLING,
        time_domain=True,
    )
    station.positioners.go_to(position)
    count = max(round(setup.job.test.final.dwell_near_limit / SETTLING) - 1, 5)
    traces = [station.receiver.sweep(sweep) for _ in range(count)]
    levels = np.array([np.interp(frequencies, each.frequencies, each.levels) for each in traces])
    constant = (np.ptp(each) <= _CONSTANT and not drifts(each) for each in levels.T)
    return Capture(
        setup=setup.key,
        position=position,
        seconds=count * SETTLING,
        constant=tuple(each.number for each, ok in zip(targets, constant, strict=True) if ok),
    )
