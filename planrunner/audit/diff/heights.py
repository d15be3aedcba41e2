"""Compares the prescan heights of two tests, band by band."""

from itertools import pairwise
from typing import Any

from planrunner.audit.diff.directions import Effect, gravest
from planrunner.documents.plan import BandHeights, Test
from planrunner.rules.scopes import as_bands
from planrunner.standard.heights import TABLE_4_DISTANCES, table_4
from planrunner_hal.terms import Polarisation


def height_change(old: Test, before: Any, new: Test, after: Any) -> Effect | None:
    """None if both come to the same heights, such as table 4 and its rows written out."""
    were, are = _bands(old, before), _bands(new, after)
    shared = old.range.overlap(new.range)
    if not (were and are and shared):
        return Effect.UNSURE
    ends = {shared.clamp(end) for band in were + are for end in (band.range.start, band.range.stop)}
    effects = [
        _effect(had, has)
        for low, high in pairwise(sorted({shared.start, shared.stop, *ends}))
        for polarisation in Polarisation
        if (had := _heights(were, (low + high) / 2, polarisation))
        if (has := _heights(are, (low + high) / 2, polarisation)) != had
    ]
    return gravest(effects) if effects else None


def _effect(had: set[float], has: set[float]) -> Effect:
    if has >= had:
        return Effect.STRENGTHENS
    return Effect.WEAKENS if len(has) < len(had) else Effect.UNSURE


def _heights(bands: list[BandHeights], frequency: float, polarisation: Polarisation) -> set[float]:
    return {
        height
        for band in bands
        if frequency in band.range and band.polarisation in (None, polarisation)
        for height in band.heights
    }


def _bands(test: Test, heights: Any) -> list[BandHeights]:
    """Empty where the heights are worked out only for a bench, as with `auto`."""
    _, distance = test.limit_place
    if heights == "table-4" and distance in TABLE_4_DISTANCES:
        return [
            BandHeights(range=span, heights=row, polarisation=polarisation)
            for polarisation in Polarisation
            for span, row in table_4(distance, polarisation)
        ]
    return as_bands(heights, test.range)
