"""The traces of one set-up, as the page draws them.

The measuring thread only stores readings. They are corrected and thinned when a page asks.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from planrunner.evaluation.spectra import limit_series
from planrunner.measure.analysis.traces import NOTHING, on_grid
from planrunner.measure.setup.limits import as_plotted, limit_as_plotted
from planrunner.measure.setup.model import Setup
from planrunner.results.levels import Floats, thin
from planrunner_hal.terms import Polarisation, Span

_POINTS = 900  # about one for each pixel
_VERSIONS = count(1)

_Trace = tuple[Floats, Floats]  # frequencies and levels
_Side = Polarisation | None  # None is unknown


def correction_shown(setup: Setup, frequencies: Floats, side: _Side) -> Floats:
    """With the polarisation unknown it is the higher one, so that no level is shown too low."""
    sides = [side] if side else list(Polarisation)
    return np.asarray(np.max([as_plotted(setup, frequencies, each) for each in sides], axis=0))


class Spectrum:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.span = setup.span
        self.version = next(_VERSIONS)
        self._grid = setup.grid
        self._limits = list(limit_series([setup]))
        self._corrections: dict[tuple[object, ...], Floats] = {}
        self._live: tuple[_Trace, _Side] | None = None
        self._held: dict[tuple[str, _Side], Floats] = {}
        self._reference: _Trace | None = None  # already corrected

    def show(self, trace: _Trace, side: _Side) -> None:
        self._live, self.version = (trace, side), next(_VERSIONS)

    def hold(self, kind: str, trace: _Trace, side: _Side) -> None:
        """Add a trace to the `max hold`, or to the `ambient` one."""
        levels = on_grid(*trace, self._grid)
        levels = np.maximum(levels, self._held.get((kind, side), levels))
        self._held, self.version = {**self._held, (kind, side): levels}, next(_VERSIONS)

    def clear(self, grid: Floats | None = None) -> None:
        """Start the max hold again, on other frequencies if they are given."""
        self._held, self._live = {}, None
        if grid is not None:
            self._grid, self.span = grid, Span(float(grid[0]), float(grid[-1]))
        self.version = next(_VERSIONS)

    def keep_reference(self, keep: bool) -> None:
        """Freeze the max hold and start it again, so that the two show a change to the EUT."""
        levels = [self._corrected((self._grid, e), side) for (_, side), e in self._held.items()]
        self._reference = (self._grid, np.max(levels, axis=0)) if keep and levels else None
        self._held, self.version = {} if keep else self._held, next(_VERSIONS)

    def drawn(self, within: Span) -> Iterator[dict[str, object]]:
        """Each line, from back to front. Every peak keeps its level and its frequency."""
        grid, held, live = self._grid, self._held, self._live
        if self._reference:
            yield _line("reference", "Reference", self._reference, within)
        corrected = {
            key: self._corrected((grid, levels), key[1])
            for key, levels in sorted(held.items(), key=lambda each: str(each[0]))
            if len(levels) == len(grid)  # the span may be changing at this moment
        }
        if quiet := [levels for (kind, _), levels in corrected.items() if kind == "ambient"]:
            yield _line("ambient", "Ambient scan", (grid, np.max(quiet, axis=0)), within)
        if live:
            yield _line("live", "Live", (live[0][0], self._corrected(*live)), within)
        for (kind, side), levels in corrected.items():
            if kind != "ambient":
                facing = f", {side or 'polarisation unknown'}" if self.setup.heights else ""
                yield _line(side or "unknown", f"Max hold{facing}", (grid, levels), within)
        for limit in self._limits:
            yield {"kind": "limit", "name": limit.label, "x": limit.x, "y": limit.y}

    def nearest_the_limit(self) -> tuple[float, float] | None:
        """The frequency and the level of that point of the live trace."""
        if not (live := self._live):
            return None
        frequencies, levels = live[0][0], self._corrected(*live)
        over = levels - limit_as_plotted(self.setup, frequencies)
        index = np.argmax(over if np.isfinite(over).any() else levels)
        return float(frequencies[index]), float(levels[index])

    def _corrected(self, trace: _Trace, side: _Side) -> Floats:
        frequencies, readings = trace
        key = (frequencies[0], frequencies[-1], len(frequencies), side)
        if (added := self._corrections.get(key)) is None:
            added = correction_shown(self.setup, frequencies, side)
            self._corrections = dict([*self._corrections.items()][-8:]) | {key: added}
        return np.where(readings > NOTHING, readings + added, NOTHING)


def _line(kind: str, name: str, trace: _Trace, within: Span) -> dict[str, object]:
    frequencies, levels = trace
    first, last = np.searchsorted(frequencies, (within.start, within.stop))
    shown = slice(max(first - 1, 0), last + 1)
    x, y = thin(frequencies[shown], levels[shown], _POINTS)
    gaps = [level if level > NOTHING else None for level in y.round(2).tolist()]
    return {"kind": kind, "name": name, "x": x.round().tolist(), "y": gaps}
