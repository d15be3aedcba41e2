"""Spectra with their numbered finals, and the other charts that a method offers."""

from collections.abc import Iterable, Sequence
from itertools import cycle

from planrunner.report import wording
from planrunner.report.emissions import Emission
from planrunner.report.figures.axes import Axis, frequency_axis, linear_axis, log_axis
from planrunner.report.figures.plot import Marker, Pen, Plot, Shape, is_level
from planrunner.report.figures.svg import AMBER, BLUE, INK, RED
from planrunner.report.model import SIMULATED, Picture
from planrunner.results.model import Chart, Final, Series, Spectrum, Verdict
from planrunner_hal.terms import Detector

TRACE_COLOURS = (BLUE, "#1b8a84", "#7b4fa3", "#56a0d3", "#6b7d2a", "#b0568c")
PENS = {  # in the order of drawing
    "noise": [Pen("#a9b0ba")],
    "ambient": [Pen("#d9a441")],
    "trace": [Pen(colour) for colour in TRACE_COLOURS],
    "points": [Pen(colour) for colour in TRACE_COLOURS],
    "limit": [Pen(RED, 1.5, dashes) for dashes in ("none", "6 3", "2 2", "8 2 2 2")],
}
VERDICT_COLOURS = {Verdict.PASS: INK, Verdict.FAIL: RED, Verdict.INCONCLUSIVE: AMBER}
SHAPES: dict[Detector, Shape] = {
    Detector.PEAK: "triangle",
    Detector.QUASI_PEAK: "diamond",
    Detector.AVERAGE: "square",
    Detector.CISPR_AVERAGE: "square",
    Detector.RMS: "circle",
}


def spectrum_picture(spectrum: Spectrum, emissions: Sequence[Emission], simulated: bool) -> Picture:
    shown = {
        emission.number: finals
        for emission in emissions
        if (finals := [final for final in emission.finals if belongs(final, spectrum)])
    }
    finals = [final for each in shown.values() for final in each]
    plot = spectrum_plot(spectrum.series, finals, spectrum.unit)
    draw_series(plot, spectrum.series)
    for final in finals:
        marker = _marker(final.verdict, SHAPES[final.detector])
        plot.mark(final.frequency_hz, final.level, marker)
        outcome = "" if final.verdict == Verdict.PASS else f": {final.verdict}"
        plot.explain(marker, f"Final, {final.detector}{outcome}")
    for number, each in shown.items():
        top = max(each, key=lambda final: final.level)
        plot.tag(top.frequency_hz, top.level, str(number))
    return finish(plot, simulated)


def chart_picture(chart: Chart, simulated: bool) -> Picture:
    x = (log_axis if chart.log_x else linear_axis)(_positions(chart.series), chart.x_label)
    y = (log_axis if chart.log_y else linear_axis)(_levels(chart.series), chart.y_label)
    plot = Plot.full_width(x, y, height=210)
    draw_series(plot, chart.series)
    return finish(plot, simulated)


def belongs(final: Final, spectrum: Spectrum) -> bool:
    """Whether a final is drawn on a spectrum."""
    polarisations = {final.polarisation, spectrum.polarisation} - {None}
    return final.unit == spectrum.unit and len(polarisations) < 2


def spectrum_plot(series: Sequence[Series], finals: Sequence[Final], unit: str) -> Plot:
    """An empty plot with room for some series and finals."""
    x = frequency_axis([*_positions(series), *(final.frequency_hz for final in finals)])
    levels = [*_levels(series), *(final.level for final in finals)]
    return Plot.full_width(x, _level_axis(levels, unit))


def draw_series(plot: Plot, series: Sequence[Series]) -> None:
    for kind, pens in PENS.items():
        for each, pen in zip((each for each in series if each.kind == kind), cycle(pens)):
            if kind == "points":
                _draw_points(plot, each, Marker("circle", pen.colour, filled=True))
            else:
                plot.line(each.x, each.y, pen, each.label)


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


def _marker(verdict: Verdict, shape: Shape) -> Marker:
    # Filled as well as coloured, for a page printed in grey.
    return Marker(shape, VERDICT_COLOURS[verdict], filled=verdict != Verdict.PASS)


def _level_axis(levels: Sequence[float], unit: str) -> Axis:
    low, high = min(levels, default=0.0), max(levels, default=40.0)
    headroom = 6.0  # for the numbers of the finals
    return linear_axis((max(low, high - 100), high + headroom), f"Level ({wording.unit(unit)})", 10)


def _positions(series: Iterable[Series]) -> list[float]:
    return [x for each in series for x in each.x]


def _levels(series: Iterable[Series]) -> list[float]:
    return [y for each in series for y in each.y if is_level(y)]
