"""Where the mast goes: the rows of a prescan, and the heights of a search."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planrunner.documents.plan import BandHeights, Eut, Test
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Row
from planrunner.standard import ground_plane
from planrunner.standard.heights import TABLE_4_DISTANCES, TABLE_4_SOURCES, table_4
from planrunner_hal.terms import Polarisation, Span

_ON_THE_FLOOR = 0.05  # metres; any lower, a source has the same pattern, only weaker

Bands = Sequence[tuple[Span, tuple[float, ...]]]


@dataclass(frozen=True, kw_only=True)
class MastPlan:
    rows: tuple[Row, ...]
    heights: Span
    sources: Span | None = None
    other_loss: float = 0.0


def over_ground_plane(
    job: Job[Test],
    span: Span,
    distance: float,
    scan: Span,
    polarisations: Sequence[Polarisation],
    *,
    sweeps_are_free: bool = False,
) -> MastPlan:
    """Table 4's heights where it has a row, the fewest that will do where not, or the plan's.

    Where a turn takes no longer for a wider sweep, each of the usual heights gets the whole span.
    """
    sources = source_heights(job.plan.eut)
    tabled = job.test.prescan.heights != "auto" and distance in TABLE_4_DISTANCES

    def usual(polarisation: Polarisation) -> Bands:
        if tabled:
            return table_4(distance, polarisation)
        return ground_plane.fewest_heights(
            span, distance=distance, polarisation=polarisation, scan=scan, sources=sources
        )

    rows = prescan_rows(job.test, span, polarisations, usual)
    if sweeps_are_free and not isinstance(job.test.prescan.heights, tuple):
        rows = tuple(replace(row, span=span) for row in rows)
    return MastPlan(rows=rows, heights=scan, sources=sources)


def in_free_space(
    job: Job[Test], span: Span, scan: Span, coverage: float, polarisations: Sequence[Polarisation]
) -> MastPlan:
    """Heights at most a beam apart, where no reflection makes maxima to look for."""
    heights = np.linspace(scan.start, scan.stop, math.ceil(scan.width / coverage) + 1).round(2)
    rows = prescan_rows(job.test, span, polarisations, lambda _: [(span, tuple(heights.tolist()))])
    edge_of_beam = 3.0 if scan.width else 0.0
    return MastPlan(rows=rows, heights=scan, other_loss=edge_of_beam)


def source_heights(eut: Eut) -> Span:
    """From the floor, where cables hang, to as high as table 4 assumes, unless the plan says."""
    return eut.source_heights or Span(_ON_THE_FLOOR, max(TABLE_4_SOURCES.stop, eut.top))


def prescan_rows(
    test: Test,
    span: Span,
    polarisations: Sequence[Polarisation],
    usual: Callable[[Polarisation], Bands],
) -> tuple[Row, ...]:
    """One rotation for each height, going up in one polarisation and down in the next."""
    rows: list[Row] = []
    for index, polarisation in enumerate(polarisations):
        spans: dict[float, Span] = {}
        for band, heights in _stated(test, span, polarisation, usual):
            for height in heights:
                so_far = spans.get(height, band)
                spans[height] = Span(min(so_far.start, band.start), max(so_far.stop, band.stop))
        rows += [Row(polarisation, h, spans[h]) for h in sorted(spans, reverse=index % 2 == 1)]
    return tuple(rows)


def _stated(
    test: Test, span: Span, polarisation: Polarisation, usual: Callable[[Polarisation], Bands]
) -> Bands:
    """The plan's heights over a span, or the usual ones if it gives none."""
    stated = test.prescan.heights
    entries = stated if isinstance(stated, tuple) else ()
    if plain := tuple(each for each in entries if not isinstance(each, BandHeights)):
        return [(span, plain)]
    bands = [
        (band, each.heights)
        for each in entries
        if isinstance(each, BandHeights)
        and each.polarisation in (None, polarisation)
        and (band := each.range.overlap(span))
    ]
    return bands or [
        (part, heights) for band, heights in usual(polarisation) if (part := band.overlap(span))
    ]
