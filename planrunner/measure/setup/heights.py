"""Where the mast goes: the rows of a prescan, and the heights of a search."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from planrunner.documents.plan import BandHeights, Eut, Test
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Row
from planrunner.results.levels import Floats
from planrunner.standard import ground_plane
from planrunner.standard.heights import TABLE_4_DISTANCES, TABLE_4_SOURCES, table_4
from planrunner_hal.terms import Polarisation, Span

Bands = Sequence[tuple[Span, tuple[float, ...]]]


@dataclass(frozen=True, kw_only=True)
class MastPlan:
    rows: tuple[Row, ...]
    heights: Span
    loss: Callable[[Floats, Polarisation], Floats]
    fringe: Callable[[float], float] | None = None


def over_ground_plane(
    job: Job[Test], span: Span, distance: float, scan: Span, polarisations: Sequence[Polarisation]
) -> MastPlan:
    """Table 4's heights where it has a row, the fewest that will do where not, or the plan's."""
    sources = source_heights(job.plan.eut)
    tabled = job.test.prescan.heights != "auto" and distance in TABLE_4_DISTANCES

    def usual(polarisation: Polarisation) -> Bands:
        if tabled:
            return table_4(distance, polarisation)
        return ground_plane.fewest_heights(
            span, distance=distance, polarisation=polarisation, scan=scan, sources=sources
        )

    rows = prescan_rows(job.test, span, polarisations, usual)
    worst = partial(ground_plane.worst_loss, distance=distance, scan=scan, sources=sources)

    def loss(frequencies: Floats, polarisation: Polarisation) -> Floats:
        losses = np.zeros(len(frequencies))
        for band, heights in _bands(rows, polarisation):
            inside = (band.start <= frequencies) & (frequencies <= band.stop)
            within = worst(frequencies[inside], heights, polarisation=polarisation)
            losses[inside] = np.maximum(losses[inside], within)
        return losses

    fringe = partial(ground_plane.fringe_spacing, distance=distance, highest_source=sources.stop)
    return MastPlan(rows=rows, heights=scan, loss=loss, fringe=fringe)


def in_free_space(
    job: Job[Test], span: Span, scan: Span, coverage: float, polarisations: Sequence[Polarisation]
) -> MastPlan:
    """Heights at most a beam apart, where no reflection makes maxima to look for."""
    heights = np.linspace(scan.start, scan.stop, math.ceil(scan.width / coverage) + 1).round(2)
    rows = prescan_rows(job.test, span, polarisations, lambda _: [(span, tuple(heights.tolist()))])
    edge_of_beam = 3.0 if scan.width else 0.0
    return MastPlan(rows=rows, heights=scan, loss=lambda f, _: np.full(len(f), edge_of_beam))


def source_heights(eut: Eut) -> Span:
    """Where an EUT's sources can be: no narrower than table 4 assumes, unless the plan says so."""
    lowest = min(TABLE_4_SOURCES.start, max(eut.base, 0.1))
    return eut.source_heights or Span(lowest, max(TABLE_4_SOURCES.stop, eut.top))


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


def _bands(rows: Sequence[Row], polarisation: Polarisation) -> Bands:
    """The heights that the rows scan, band by band."""
    own = [row for row in rows if row.polarisation is polarisation]
    edges = sorted({edge for row in own for edge in (row.span.start, row.span.stop)})
    return [
        (band, tuple(row.height or 0.0 for row in own if row.span.covers(band)))
        for band in (Span(*ends) for ends in pairwise(edges))
    ]
