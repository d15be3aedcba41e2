"""The spectra of a test, for its report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.labfiles.limit import LimitLine
from planrunner.measure.analysis.noise import FLOOR_UNDER_THRESHOLD
from planrunner.measure.analysis.traces import NOTHING, on_grid
from planrunner.measure.records import AmbientScan, Rotation, SuspectList, recorded
from planrunner.measure.setup.limits import (
    as_plotted,
    limit_in_path_unit,
    plotted_unit,
    to_first_limit,
    transitions,
)
from planrunner.measure.setup.model import Setup
from planrunner.measure.stored import load_turns
from planrunner.results.levels import Floats, thin
from planrunner.results.model import Series, SeriesKind, Spectrum
from planrunner_hal.terms import Polarisation

_Arrays = Mapping[str, Floats]  # frequencies, threshold, and the max hold of each polarisation
_Scanned = Sequence[tuple[Setup, _Arrays]]
_POINTS = 700


def spectra(
    setups: Sequence[Setup], lists: Mapping[str, SuspectList], evidence: Evidence
) -> tuple[Spectrum, ...]:
    """One for each polarisation and place, in the unit and at the distance of the first limit."""
    groups: dict[tuple[str, Polarisation], list[tuple[Setup, _Arrays]]] = {}
    for setup in setups:
        reduced = lists.get(setup.key)
        arrays = evidence.load(reduced.traces) if reduced else _turned_so_far(setup, evidence)
        for polarisation in setup.polarisations:
            if polarisation in arrays:
                groups.setdefault((setup.place, polarisation), []).append((setup, arrays))
    return tuple(_spectrum(group, evidence, key[1]) for key, group in groups.items())


def limit_series(setups: Sequence[Setup]) -> Iterator[Series]:
    """Each limit line of the set-ups' test."""
    for limit in setups[0].job.test.limits:
        for line in limit.lines:
            yield _limit(f"{limit.label}, {line.detector}", line, setups)


def _turned_so_far(setup: Setup, evidence: Evidence) -> _Arrays:
    """For a run that stopped before its suspect list."""
    scans = recorded(evidence, AmbientScan, setup.site_key)
    if not scans or recorded(evidence, SuspectList, setup.key):  # that one is of another set-up
        return {}
    quiet = evidence.load(scans[0].traces)
    arrays = {name: quiet[name] for name in ("frequencies", "threshold")}
    for turn in load_turns(evidence, recorded(evidence, Rotation, setup.key)):
        side, high = (
            turn.record.polarisation,
            on_grid(turn.frequencies, turn.high, quiet["frequencies"]),
        )
        arrays[side] = np.maximum(arrays.get(side, high), high)
    return arrays


def _spectrum(scanned: _Scanned, evidence: Evidence, polarisation: Polarisation) -> Spectrum:
    first = scanned[0][0]
    sites = list({setup.site_key: (setup, each) for setup, each in scanned}.values())
    conditions = list(dict.fromkeys(setup.condition for setup, _ in scanned))

    def part(setup: Setup, arrays: _Arrays, name: str) -> tuple[Floats, Floats]:
        frequencies, readings = arrays["frequencies"], arrays[name]
        shown = (readings > NOTHING) & (setup.span.start <= frequencies)
        shown &= frequencies <= setup.span.stop
        return frequencies[shown], (readings + as_plotted(setup, frequencies, polarisation))[shown]

    series = []
    for condition in conditions:
        parts = [part(*each, polarisation) for each in scanned if each[0].condition == condition]
        trace = _series("trace", f"Peak, {str(condition) or 'max hold'}", parts, _POINTS)
        series.append(replace(trace, condition=str(condition)))
    if first.job.plan.eut.can_switch_off:
        quiet = [
            part(setup, evidence.load(scan.traces), polarisation)
            for setup, _ in sites
            for scan in recorded(evidence, AmbientScan, setup.site_key)
        ]
        series.append(_series("ambient", "Ambient (EUT off)", quiet, _POINTS))
    floors = [part(setup, arrays, "threshold") for setup, arrays in sites]
    floors = [(x, y - FLOOR_UNDER_THRESHOLD) for x, y in floors]
    series.append(_series("noise", "Noise floor", floors, 100))
    series += limit_series([setup for setup, _ in sites])
    title = ", ".join(
        filter(None, (first.place, f"{polarisation} polarisation" if first.heights else ""))
    )
    return Spectrum(
        title=title[:1].upper() + title[1:],
        unit=plotted_unit(first),
        series=tuple(series),
        polarisation=polarisation if first.heights else None,
        place=first.place,
    )


def _series(
    kind: SeriesKind, label: str, parts: Iterable[tuple[Floats, Floats]], points: int
) -> Series:
    frequencies, levels = (np.concatenate(each) for each in zip(*parts, strict=True))
    order = frequencies.argsort(kind="stable")
    return _rounded(kind, label, *thin(frequencies[order], levels[order], points))


def _limit(label: str, line: LimitLine, setups: Sequence[Setup]) -> Series:
    x, y = [], []
    for setup in sorted(setups, key=lambda each: each.span):
        # A point on each side of a transition draws it as a step.
        steps = [edge + side for edge in transitions(setup) for side in (-1.0, 1.0)]
        frequencies = np.array([setup.span.start + 1, *steps, setup.span.stop - 1])
        x.append(frequencies)
        y.append(limit_in_path_unit(setup, line, frequencies) + to_first_limit(setup, frequencies))
    return _rounded("limit", label, np.concatenate(x), np.concatenate(y))


def _rounded(kind: SeriesKind, label: str, x: Floats, y: Floats) -> Series:
    levels = tuple(round(level, 2) if np.isfinite(level) else None for level in y.tolist())
    return Series(kind=kind, label=label, x=tuple(x.round().tolist()), y=levels)
