"""The demands and settings of any method that runs the procedure of clause 8."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planrunner.documents.plan import Test
from planrunner.evaluation.account import distinct
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.limits import with_averages
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.overload import has_preamplifier, wants_check
from planrunner.measure.setup.pacing import prescan_pace
from planrunner.methods.method import Demand, Setting
from planrunner.standard.bands import band_of
from planrunner.standard.heights import TABLE_4_DISTANCES
from planrunner.units import format_count, format_duration, format_frequency, format_span
from planrunner_hal.terms import Detector, Span


def demands_of(job: Job[Test], setups: Sequence[Setup], transducer: str) -> list[Demand]:
    gaps = [
        Demand(
            span=gap,
            path=None,
            transducer=transducer,
            bandwidth=band_of(gap).bandwidth,
            detectors=frozenset({Detector.PEAK}),
        )
        for gap in job.test.range.gaps(setup.span for setup in setups)
    ]
    return gaps + list(dict.fromkeys(_demand(each, transducer) for each in distinct(setups)))


def settings_of(setups: Sequence[Setup]) -> list[Setting]:
    bands = list({setup.span: setup for setup in setups}.values())
    found = []
    for setup in bands:
        suffix = f", {format_span(setup.span)}" if len(bands) > 1 else ""
        found += [replace(each, name=each.name + suffix) for each in _settings(setup)]
    return found


def _detectors(setup: Setup) -> tuple[Detector, ...]:
    test = setup.job.test
    of_limits = (
        line.detector
        for line in test.limit_lines
        if any(segment.span.overlap(setup.span) for segment in line.segments)
    )
    return test.final.detectors or tuple(dict.fromkeys(of_limits))


def _demand(setup: Setup, transducer: str) -> Demand:
    heights = setup.heights
    if heights:
        visited = [heights.start, heights.stop, *(row.height or 0.0 for row in setup.rows)]
        heights = Span(min(visited), max(visited))
    reasons = {
        "to review the suspect list": setup.job.test.reduction.review,
        "to fit a pad ahead of the preamplifier for the linearity check": (
            wants_check(setup) and has_preamplifier(setup)
        ),
    }
    return Demand(
        span=setup.span,
        path=setup.path.id,
        transducer=transducer,
        bandwidth=setup.bandwidth,
        detectors=frozenset({Detector.PEAK, *with_averages(setup, _detectors(setup))}),
        heights=heights,
        azimuths=setup.azimuths,
        operator=" and ".join(reason for reason, applies in reasons.items() if applies),
    )


def _settings(setup: Setup) -> Iterator[Setting]:
    yield from _receiver_settings(setup)
    if setup.azimuths:
        step, keys = setup.azimuth_step, ("prescan", "azimuth_step")
        yield Setting("Azimuth step", f"{step:g}°", keys, "7.3.6.3, 8.3.2", step)
    if setup.heights:
        yield _prescan_heights(setup)
        yield _search_heights(setup.heights)
    margin, keys = setup.margin, ("reduction", "margin")
    yield Setting("Selection margin", f"{margin:g} dB", keys, "7.3.6.3, 8.4", margin)
    detectors, keys = _detectors(setup), ("final", "detectors")
    yield Setting("Final detectors", ", ".join(detectors), keys, "8.5", detectors)


def _receiver_settings(setup: Setup) -> Iterator[Setting]:
    bandwidth, keys = setup.bandwidth, ("receiver", "bandwidth")
    yield Setting("Bandwidth", format_frequency(bandwidth), keys, "7.2.6, 7.3.5", bandwidth)
    step, keys = setup.step, ("prescan", "step")
    yield Setting("Frequency step", format_frequency(step), keys, "6.5.3", step)
    dwell, keys = prescan_pace(setup, setup.span).sweep.dwell, ("prescan", "dwell")
    yield Setting("Prescan dwell", format_duration(dwell), keys, "6.5.2, B.7", dwell)


def _prescan_heights(setup: Setup) -> Setting:
    usual = "table-4" if setup.arrangement.distance in TABLE_4_DISTANCES else "auto"
    resolved = setup.job.test.prescan.heights or (usual if setup.sources else None)
    source, clause = "as listed in the plan", "8.3.2"
    if resolved == "table-4" and setup.sources:
        source, clause = "from table 4", "8.3.2, table 4"
    elif not isinstance(resolved, tuple):
        source = "calculated from the site's geometry"
    rows = sorted(setup.rows, key=lambda row: (row.polarisation, row.height or 0.0))
    table = (
        ("Polarisation", "Height", "Range"),
        *((row.polarisation, f"{row.height:g} m", format_span(row.span)) for row in rows),
    )
    value = f"{format_count(len(rows), 'position')}, {source}"
    return Setting("Prescan heights", value, ("prescan", "heights"), clause, resolved, table)


def _search_heights(heights: Span) -> Setting:
    if heights.width:
        scan = f"{heights.start:g} m to {heights.stop:g} m"
        return Setting("Height scan", scan, ("maximisation", "heights"), "7.2.4", heights)
    fixed = heights.start
    return Setting("Antenna height", f"{fixed:g} m", ("antenna_height",), "7.2.9.2, 7.3.6.1", fixed)
