"""The spectra of a test, for its report."""

from collections.abc import Iterable, Sequence

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.labfiles.limit import LimitLine
from planrunner.measure.analysis.noise import FLOOR_UNDER_THRESHOLD
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.records import AmbientScan, Shortlist, recorded
from planrunner.measure.setup.limits import correction, limit_in_path_unit, terms, transitions
from planrunner.measure.setup.model import Vantage
from planrunner.results.levels import Floats, thin
from planrunner.results.model import Series, SeriesKind, Spectrum
from planrunner_hal.terms import Polarisation

Scanned = Sequence[tuple[Vantage, Shortlist]]
_MOST_TRACES = 3  # more conditions than this are drawn as one envelope
_POINTS = 700


def spectra(scanned: Scanned, evidence: Evidence) -> tuple[Spectrum, ...]:
    """One for each polarisation and place, in the unit and at the distance of the first limit."""
    groups: dict[tuple[str, Polarisation], list[tuple[Vantage, Shortlist]]] = {}
    for vantage, shortlist in scanned:
        for polarisation in vantage.polarisations:
            if polarisation in evidence.load(shortlist.traces):
                groups.setdefault((vantage.place, polarisation), []).append((vantage, shortlist))
    return tuple(_spectrum(group, evidence, key[1]) for key, group in groups.items())


def _spectrum(scanned: Scanned, evidence: Evidence, polarisation: Polarisation) -> Spectrum:
    first = scanned[0][0]
    sites = list({vantage.site_key: (vantage, each) for vantage, each in scanned}.values())
    conditions = list(dict.fromkeys(vantage.condition for vantage, _ in scanned))

    def levels(vantage: Vantage, frequencies: Floats, readings: Floats) -> tuple[Floats, Floats]:
        added = correction(vantage, frequencies, polarisation) + to_first_limit(
            vantage, frequencies
        )
        shown = (readings > NOTHING) & (vantage.span.start <= frequencies)
        shown &= frequencies <= vantage.span.stop
        return frequencies[shown], (readings + added)[shown]

    def part(vantage: Vantage, record: Shortlist | AmbientScan, name: str) -> tuple[Floats, Floats]:
        arrays = evidence.load(record.traces)
        return levels(vantage, arrays["frequencies"], arrays[name])

    traces = {
        f"Peak, {condition}" if str(condition) else "Peak, max hold": [
            part(vantage, shortlist, polarisation)
            for vantage, shortlist in scanned
            if vantage.condition == condition
        ]
        for condition in conditions
    }
    if len(traces) > _MOST_TRACES:
        traces = {"Peak, highest of all conditions": [p for each in traces.values() for p in each]}
    series = [_series("trace", label, parts, _POINTS) for label, parts in traces.items()]
    if first.job.plan.eut.can_switch_off:
        quiet = [
            part(vantage, scan, polarisation)
            for vantage, _ in sites
            for scan in recorded(evidence, AmbientScan, vantage.site_key)
        ]
        series.append(_series("ambient", "EUT off, brief hold", quiet, _POINTS))
    floors = [part(vantage, shortlist, "threshold") for vantage, shortlist in sites]
    floors = [(x, y - FLOOR_UNDER_THRESHOLD) for x, y in floors]
    series.append(_series("noise", "Noise floor of the max hold", floors, 100))
    test = first.job.test
    for limit in test.limits:
        for line in limit.lines:
            label = f"{limit.title or limit.name}, {line.detector}"
            series.append(_limit(label, line, [vantage for vantage, _ in sites]))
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


def to_first_limit(vantage: Vantage, frequencies: Floats) -> Floats:
    """What the finals' terms add, beyond the chain and the geometry, for the first limit."""
    added = np.zeros(len(frequencies))
    for limit in vantage.job.test.limits[:1]:
        for line in limit.lines:
            for segment in line.segments:
                if span := segment.span.overlap(vantage.span):
                    middle, polarisation = (span.start + span.stop) / 2, vantage.polarisations[0]
                    whole, plain = (terms(vantage, middle, polarisation, e) for e in (line, None))
                    inside = (span.start <= frequencies) & (frequencies <= span.stop)
                    added[inside] = sum(term.db for term in whole[len(plain) :])
    return added


def _series(
    kind: SeriesKind, label: str, parts: Iterable[tuple[Floats, Floats]], points: int
) -> Series:
    frequencies, levels = (np.concatenate(each) for each in zip(*parts, strict=True))
    order = frequencies.argsort(kind="stable")
    return _rounded(kind, label, *thin(frequencies[order], levels[order], points))


def _limit(label: str, line: LimitLine, vantages: Sequence[Vantage]) -> Series:
    x, y = [], []
    for vantage in sorted(vantages, key=lambda each: each.span):
        # A point on each side of a transition draws it as a step.
        steps = [edge + side for edge in transitions(vantage) for side in (-1.0, 1.0)]
        frequencies = np.array([vantage.span.start + 1, *steps, vantage.span.stop - 1])
        x.append(frequencies)
        y.append(
            limit_in_path_unit(vantage, line, frequencies) + to_first_limit(vantage, frequencies)
        )
    return _rounded("limit", label, np.concatenate(x), np.concatenate(y))


def _rounded(kind: SeriesKind, label: str, x: Floats, y: Floats) -> Series:
    levels = tuple(round(level, 2) if np.isfinite(level) else None for level in y.tolist())
    return Series(kind=kind, label=label, x=tuple(x.round().tolist()), y=levels)
