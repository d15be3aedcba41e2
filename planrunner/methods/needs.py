"""The demands and settings of any method that runs the procedure of clause 8."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planrunner.documents.plan import Test
from planrunner.evaluation.account import distinct
from planrunner.evaluation.adjacent import read_shielded_run
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.overload import has_preamplifier, wants_check
from planrunner.measure.setup.pacing import prescan_pace
from planrunner.methods.method import Demand, Setting
from planrunner.standard.bands import band_of
from planrunner.standard.heights import TABLE_4_DISTANCES
from planrunner.units import format_duration, format_frequency, format_span
from planrunner_hal.terms import Detector, Span


def demands_of(job: Job[Test], vantages: Sequence[Vantage], transducer: str) -> list[Demand]:
    if job.test.ambient.shielded_run:
        read_shielded_run(job.test.ambient.shielded_run)  # refuse a bad one before the run
    gaps = [
        Demand(
            span=gap,
            path=None,
            transducer=transducer,
            bandwidth=band_of(gap).bandwidth,
            detectors=frozenset({Detector.PEAK}),
        )
        for gap in job.test.range.gaps(vantage.span for vantage in vantages)
    ]
    return gaps + list(dict.fromkeys(_demand(each, transducer) for each in distinct(vantages)))


def settings_of(vantages: Sequence[Vantage]) -> list[Setting]:
    bands = list({vantage.span: vantage for vantage in vantages}.values())
    found = []
    for vantage in bands:
        suffix = f", {format_span(vantage.span)}" if len(bands) > 1 else ""
        found += [replace(each, name=each.name + suffix) for each in _settings(vantage)]
    return found


def _detectors(vantage: Vantage) -> tuple[Detector, ...]:
    test = vantage.job.test
    of_limits = (
        line.detector
        for line in test.limit_lines
        if any(segment.span.overlap(vantage.span) for segment in line.segments)
    )
    return test.final.detectors or tuple(dict.fromkeys(of_limits))


def _demand(vantage: Vantage, transducer: str) -> Demand:
    heights = vantage.heights
    if heights:
        visited = [heights.start, heights.stop, *(row.height or 0.0 for row in vantage.rows)]
        heights = Span(min(visited), max(visited))
    reasons = {
        "to review the list of suspects": vantage.job.test.reduction.review,
        "to fit a pad ahead of the preamplifier for the linearity check": (
            wants_check(vantage) and has_preamplifier(vantage)
        ),
    }
    return Demand(
        span=vantage.span,
        path=vantage.path.id,
        transducer=transducer,
        bandwidth=vantage.bandwidth,
        detectors=frozenset({Detector.PEAK, *_detectors(vantage)}),
        heights=heights,
        azimuths=vantage.azimuths,
        operator=" and ".join(reason for reason, applies in reasons.items() if applies),
    )


def _settings(vantage: Vantage) -> Iterator[Setting]:
    yield from _receiver_settings(vantage)
    if vantage.azimuths:
        step, keys = vantage.azimuth_step, ("prescan", "azimuth_step")
        yield Setting("Azimuth step", f"{step:g}°", keys, "7.3.6.3, 8.3.2", step)
    if vantage.heights:
        yield _prescan_heights(vantage)
        yield _search_heights(vantage.heights)
    margin, keys = vantage.margin, ("reduction", "margin")
    yield Setting("Selection margin", f"{margin:g} dB", keys, "7.3.6.3, 8.4", margin)
    detectors, keys = _detectors(vantage), ("final", "detectors")
    yield Setting("Final detectors", ", ".join(detectors), keys, "8.5", detectors)


def _receiver_settings(vantage: Vantage) -> Iterator[Setting]:
    bandwidth, keys = vantage.bandwidth, ("receiver", "bandwidth")
    yield Setting("Bandwidth", format_frequency(bandwidth), keys, "7.2.6, 7.3.5", bandwidth)
    step, keys = vantage.step, ("prescan", "step")
    yield Setting("Frequency step", format_frequency(step), keys, "6.5.3", step)
    dwell, keys = prescan_pace(vantage, vantage.span).sweep.dwell, ("prescan", "dwell")
    yield Setting("Prescan dwell", format_duration(dwell), keys, "6.5.2, B.7", dwell)


def _prescan_heights(vantage: Vantage) -> Setting:
    rows = "; ".join(
        f"{row.polarisation} {row.height:g} m"
        + ("" if row.span == vantage.span else f" ({format_span(row.span)})")
        for row in vantage.rows
    )
    usual = "table-4" if vantage.arrangement.distance in TABLE_4_DISTANCES else "auto"
    resolved = vantage.job.test.prescan.heights or (usual if vantage.fringe else None)
    return Setting("Prescan heights", rows, ("prescan", "heights"), "8.3.2", resolved)


def _search_heights(heights: Span) -> Setting:
    if heights.width:
        scan = f"{heights.start:g} m to {heights.stop:g} m"
        return Setting("Height scan", scan, ("maximisation", "heights"), "7.2.4", heights)
    fixed = heights.start
    return Setting("Antenna height", f"{fixed:g} m", ("antenna_height",), "7.2.9.2, 7.3.6.1", fixed)
