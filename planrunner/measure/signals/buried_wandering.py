"""A carrier whose frequency wanders under the peaks of a broadband emission.

A reading at the frequency that it has left still shows its cover, so nothing seems to be lost.
"""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from planrunner.measure.analysis.traces import spread, vertex
from planrunner.measure.records import ReceiverSettings
from planrunner.measure.signals.checks import DRIFT_REACH
from planrunner.measure.signals.study import Study
from planrunner_hal.terms import Span

_SWEEPS = 3  # their min hold has few pulses
_FOOT, _BESIDE = 2.0, 4.0  # bandwidths from a line, between which its cover is read
_ON_A_SKIRT = 0.8  # bandwidths
_CLEAR = 3.0  # dB
_MOVED = 0.15  # bandwidths, from one look to the next
_LEFT = 0.4  # bandwidths, from where the prescan saw it; the filter is 4 dB down there


def line_near(study: Study, slow: ReceiverSettings) -> float | None:
    """The nearest carrier that now stands clear of its cover, in sweeps by a slow detector."""
    signal = study.signal(_sweeping(study, slow, study.peak.span))
    traces = [signal.held(signal.sweep, 0.0) for _ in range(_SWEEPS)]
    frequencies, levels = traces[0][0], np.min([each for _, each in traces], axis=0)
    lines = []
    for top in np.flatnonzero(levels >= spread(levels, 1)):
        offsets = np.abs(frequencies - frequencies[top]) / slow.bandwidth
        beside = levels[(offsets >= _FOOT) & (offsets <= _BESIDE)]
        if len(beside) and levels[top] > beside.max() + _CLEAR:
            lines.append(vertex(frequencies, levels, int(top))[0])
    lines.sort(key=lambda each: abs(each - study.peak.frequency))
    line = next((each for each in lines if _stays_clear(study, slow, each)), None)
    return line and _tuned_in(study, slow, line)


def has_moved(study: Study, seen: Sequence[float]) -> bool:
    return bool(seen) and max(seen) - min(seen) > _MOVED * study.station.setup.bandwidth


def following(study: Study, slow: ReceiverSettings, seen: Sequence[float]) -> ReceiverSettings:
    """For a carrier that the prescan saw, and that was since seen at these frequencies."""
    visited = [study.peak.frequency, *seen]
    settings = _sweeping(study, slow, Span(min(visited), max(visited)))
    return replace(settings, frequency=study.station.setup.rounded(visited[-1]), wanders=True)


def after_a_search(study: Study, searched: ReceiverSettings) -> ReceiverSettings:
    """Settings that follow a line, if it has left the frequency at which it was sought."""
    if (line := line_near(study, searched)) is None:
        study.station.positioners.go_to(study.peak.position)
        line = line_near(study, searched)
    if line is None or (moved := abs(line - searched.frequency) / searched.bandwidth) <= _LEFT:
        return searched
    # A min hold loses a line that has gaps, and then finds only its neighbour.
    is_another = moved > _FOOT and _stays_clear(study, searched, searched.frequency)
    return searched if is_another else following(study, searched, [line])


def _stays_clear(study: Study, slow: ReceiverSettings, frequency: float) -> bool:
    """In longer readings. Impulses can meet one point of every sweep by chance."""
    sides = study.station.setup.around(Span(frequency, frequency), _FOOT)
    own, *beside = (
        study.signal(replace(slow, frequency=each)).read()
        for each in (frequency, sides.start, sides.stop)
    )
    return own > max(beside) + _CLEAR


def _tuned_in(study: Study, slow: ReceiverSettings, frequency: float) -> float:
    """In longer readings too. A sweep meets a line with gaps anywhere on its skirts."""
    span = study.station.setup.around(Span(frequency, frequency), _ON_A_SKIRT)
    around = np.linspace(span.start, span.stop, 5)
    levels = np.array([study.signal(replace(slow, frequency=f)).read() for f in around.tolist()])
    return vertex(around, levels, int(levels.argmax()))[0]


def _sweeping(study: Study, slow: ReceiverSettings, visited: Span) -> ReceiverSettings:
    span = study.station.setup.around(visited, DRIFT_REACH)
    return replace(
        study.first,
        signal_type=slow.signal_type,
        detector=slow.detector,
        span=span,
        sweeps=True,
        blanked=study.others_in(span),
    )
