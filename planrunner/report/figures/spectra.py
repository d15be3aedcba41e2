"""Spectra with their numbered finals, and the other charts that a method offers."""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle

from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import AMBER, BLUE, INK, RED, Point
from planrunner.report import wording
from planrunner.report.emissions import emissions
from planrunner.report.figures.axes import Axis, frequency_axis, linear_axis, log_axis
from planrunner.report.figures.plot import Marker, Pen, Plot, Shape, is_level
from planrunner.report.model import SIMULATED
from planrunner.results.model import Chart, Final, Series, Spectrum, TestResult, Verdict
from planrunner.units import format_unit
from planrunner_hal.terms import Detector

TRACE_COLOURS = (BLUE, "#1b8a84", "#7b4fa3", "#56a0d3", "#6b7d2a", "#b0568c")
_PENS = {  # in the order of drawing
    "noise": [Pen("#a9b0ba")],
    "trace": [Pen(colour) for colour in TRACE_COLOURS],
    "ambient": [Pen("#cf8d1c")],  # over the trace, or its peaks would look like the EUT's
    "points": [Pen(colour) for colour in TRACE_COLOURS],
    # Two limits often lie on each other, and both must show.
    "limit": [
        Pen(RED, 1.6),
        Pen("#7b4fa3", 1.6, "7 4"),
        Pen(INK, 1.3, "2 3"),
        Pen("#1b8a84", 1.6, "9 3 2 3"),
    ],
}
_DOUBT = "#fbe9bd"
_VERDICT_COLOURS = {Verdict.PASS: INK, Verdict.FAIL: RED, Verdict.INCONCLUSIVE: AMBER}
_SHAPES: dict[Detector, Shape] = {
    Detector.PEAK: "triangle",
    Detector.QUASI_PEAK: "diamond",
    Detector.AVERAGE: "square",
    Detector.CISPR_AVERAGE: "square",
    Detector.RMS: "circle",
}


def spectrum_picture(
    spectrum: Spectrum,
    found: TestResult,
    simulated: bool,
    height: float = 180.0,
    *,
    condition: str = "",
) -> Picture:
    """One of a test's spectra, or one condition of it. All share their axes, for comparing."""
    alike = [each for each in found.spectra if each.unit == spectrum.unit]
    series = [line for each in alike for line in each.series]
    points = [(f.frequency_hz, f.level) for f in found.finals if f.unit == spectrum.unit]
    plot = spectrum_plot(series, points, spectrum.unit, height)
    for open_point in found.doubts:
        here = not condition or f"{open_point.condition}, ".startswith((", ", f"{condition}, "))
        if here and open_point.frequency_hz and open_point.frequency_hz in plot.x:
            plot.shade(
                open_point.frequency_hz,
                open_point.to_frequency_hz or open_point.frequency_hz,
                _DOUBT,
            )
            plot.explain(Pen(_DOUBT, width=7), "Open point")
    own = [each for each in spectrum.series if not condition or each.condition in ("", condition)]
    draw_series(plot, own)
    shown = [
        (emission.number, final)
        for emission in emissions(found.finals)
        for final in emission.finals
        if belongs(final, spectrum) and condition in ("", wording.condition(final))
    ]
    # The least margin is drawn on top, and has the first claim to room for its number.
    shown.sort(key=lambda each: math.inf if each[1].margin_db is None else each[1].margin_db)
    for _, final in reversed(shown):
        _mark(plot, final)
    tops = dict(sorted(shown, key=lambda each: each[1].level))  # the highest of each is kept
    for number in dict.fromkeys(number for number, _ in shown):
        plot.tag(tops[number].frequency_hz, tops[number].level, str(number))
    return finish(plot, simulated)


def chart_picture(chart: Chart, simulated: bool) -> Picture:
    x = (log_axis if chart.log_x else linear_axis)(_positions(chart.series), chart.x_label)
    y = (log_axis if chart.log_y else linear_axis)(_levels(chart.series), chart.y_label)
    plot = Plot.full_width(x, y, height=210)
    draw_series(plot, chart.series)
    return finish(plot, simulated)


def belongs(final: Final, spectrum: Spectrum) -> bool:
    """Whether a final is drawn on a spectrum."""
    return final.unit == spectrum.unit and is_at(final, spectrum)


def is_at(final: Final, spectrum: Spectrum) -> bool:
    """Whether it has the spectrum's polarisation and place."""
    polarisations = {final.polarisation, spectrum.polarisation} - {None}
    return len(polarisations) < 2 and spectrum.place in ("", final.place)


def spectrum_plot(
    series: Sequence[Series], points: Sequence[Point], unit: str, height: float = 250.0
) -> Plot:
    """An empty plot with room for some series and points."""
    x = frequency_axis([*_positions(series), *(hertz for hertz, _ in points)])
    levels = [*_levels(series), *(level for _, level in points)]
    return Plot.full_width(x, _level_axis(levels, unit, height), height)


def draw_series(plot: Plot, series: Sequence[Series]) -> None:
    for kind, pens in _PENS.items():
        for each, pen in zip((each for each in series if each.kind == kind), cycle(pens)):
            if kind == "points":
                _draw_points(plot, each, Marker("circle", pen.colour, filled=True))
            else:
                plot.line(each.x, each.y, pen, each.label)
            if kind == "limit":
                plot.keep_clear(each.x, each.y)


def finish(plot: Plot, simulated: bool) -> Picture:
    if simulated:
        plot.stamp(SIMULATED)
    plot.draw_legend()
    return plot.canvas.picture()


def _draw_points(plot: Plot, series: Series, marker: Marker) -> None:
    for x, y in zip(series.x, series.y, strict=True):
        if is_level(y):
            plot.mark(x, y, marker)
    plot.explain(marker, series.label)


def _mark(plot: Plot, final: Final) -> None:
    passes = final.verdict == Verdict.PASS
    # Filled as well as coloured, for a page printed in grey.
    marker = Marker(_SHAPES[final.detector], _VERDICT_COLOURS[final.verdict], filled=not passes)
    plot.mark(final.frequency_hz, final.level, marker)
    name = f"Final {wording.detector(final)[0]}"
    plot.explain(marker, name if passes else f"{name}, {final.verdict}")


def _level_axis(levels: Sequence[float], unit: str, height: float) -> Axis:
    low, high = min(levels, default=0.0), max(levels, default=40.0)
    ends = max(low, high - 100), high + 6  # with room for the numbers of the finals
    return linear_axis(ends, f"Level ({format_unit(unit)})", most_steps=int(height / 20))


def _positions(series: Iterable[Series]) -> list[float]:
    return [x for each in series for x in each.x]


def _levels(series: Iterable[Series]) -> list[float]:
    return [y for each in series for y in each.y if is_level(y)]
