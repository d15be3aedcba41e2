"""The spectra of a test, for its report."""

from collections.abc import Iterable, Sequence

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.labfiles.limit import LimitLine
from planrunner.measure.analysis.noise import FLOOR_UNDER_THRESHOLD
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.records import AmbientScan, SuspectList, recorded
from planrunner.measure.setup.limits import correction, limit_in_path_unit, terms, transitions
from planrunner.measure.setup.model import Setup
from planrunner.results.levels import Floats, thin
from planrunner.results.model import Series, SeriesKind, Spectrum
from planrunner_hal.terms import Polarisation

Scanned = Sequence[tuple[Setup, SuspectList]]
_MOST_TRACES = 3  # more conditions than this are drawn as one envelope
_POINTS = 700


def spectra(scanned: Scanned, evidence: Evidence) -> tuple[Spectrum, ...]:
    """One for each polarisation and place, in the unit and at the distance of the first limit."""
    groups: dict[tuple[str, Polarisation], list[tuple[Setup, SuspectList]]] = {}
    for setup, suspect_list in scanned:
        for polarisation in setup.polarisations:
            if polarisation in evidence.load(suspect_list.traces):
                groups.setdefault((setup.place, polarisation), []).append((setup, suspect_list))
    return tuple(_spectrum(group, evidence, key[1]) for key, group in groups.items())


def _spectrum(scanned: Scanned, evidence: Evidence, polarisation: Polarisation) -> Spectrum:
    first = scanned[0][0]
    sites = list({setup.site_key: (setup, each) for setup, each in scanned}.values())
    conditions = list(dict.fromkeys(setup.condition for setup, _ in scanned))

    def levels(setup: Setup, frequencies: Floats, readings: Floats) -> tuple[Floats, Floats]:
        added = correction(setup, frequencies, polarisation) + to_first_limit(setup, frequencies)
        shown = (readings > NOTHING) & (setup.span.start <= frequencies)
        shown &= frequencies <= setup.span.stop
        return frequencies[shown], (readings + added)[shown]

    def part(setup: Setup, record: SuspectList | AmbientScan, name: str) -> tuple[Floats, Floats]:
        arrays = evidence.load(record.traces)
        return levels(setup, arrays["frequencies"], arrays[name])

    traces = {
        f"Peak, {condition}" if str(condition) else "Peak, max hold": [
            part(setup, suspect_list, polarisation)
            for setup, suspect_list in scanned
            if setup.condition == condition
        ]
        for condition in conditions
    }
    if len(traces) > _MOST_TRACES:
        traces = {"Peak, highest of all conditions": [p for each in traces.values() for p in each]}
    series = [_series("trace", label, parts, _POINTS) for label, parts in traces.items()]
    if first.job.plan.eut.can_switch_off:
        quiet = [
            part(setup, scan, polarisation)
            for setup, _ in sites
            for scan in recorded(evidence, AmbientScan, setup.site_key)
        ]
        series.append(_series("ambient", "EUT off, brief hold", quiet, _POINTS))
    floors = [part(setup, suspect_list, "threshold") for setup, suspect_list in sites]
    floors = [(x, y - FLOOR_UNDER_THRESHOLD) for x, y in floors]
    series.append(_series("noise", "Noise floor of the max hold", floors, 100))
    test = first.job.test
    for limit in test.limits:
        for line in limit.lines:
            label = f"{limit.label}, {line.detector}"
            series.append(_limit(label, line, [setup for setup, _ in sites]))
    title = ", ".join(
        filter(None, (first.place, f"{polarisation} polarisation" if first.heights else ""))
    )
    return Spectrum(
        title=title[:1].upper() + title[1:],
        unit=test.limits[0].lines[0].unit if test.limits else first.path.unit,
        series=tuple(series),
        polarisation=polarisation if first.heights else None,
        place=first.place,
    )


def to_first_limit(setup: Setup, frequencies: Floats) -> Floats:
    """What the finals' terms add, beyond the chain and the geometry, for the first limit."""
    added = np.zeros(len(frequencies))
    for limit in setup.job.test.limits[:1]:
        for line in limit.lines:
            for segment in line.segments:
                if span := segment.span.overlap(setup.span):
                    middle, polarisation = (span.start + span.stop) / 2, setup.polarisations[0]
                    whole, plain = (terms(setup, middle, polarisation, e) for e in (line, None))
                    inside = (span.start <= frequencies) & (frequencies <= span.stop)
                    added[inside] = sum(term.db for term in whole[len(plain) :])
    return added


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
