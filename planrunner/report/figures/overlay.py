"""The spectra and finals of two runs on one plot."""

from collections.abc import Sequence

from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import BLUE, GREY
from planrunner.report.comparison import Change
from planrunner.report.figures.plot import Marker, Pen
from planrunner.report.figures.spectra import draw_series, finish, spectrum_plot
from planrunner.results.model import Series, Spectrum

_COLOURS = {"A": "#e08a2e", "B": BLUE}


def overlay_picture(
    a: Sequence[Spectrum], b: Sequence[Spectrum], changes: Sequence[Change], simulated: bool
) -> Picture:
    """The spectra and changes are all in one unit."""
    traces = {"A": _series(a, "trace"), "B": _series(b, "trace")}
    limits = list(dict.fromkeys(_series([*a, *b], "limit")))
    finals = [(f.frequency_hz, f.level) for each in changes for f in (each.a, each.b) if f]
    plot = spectrum_plot([*traces["A"], *traces["B"], *limits], finals, [*a, *b][0].unit)
    for run, colour in _COLOURS.items():
        for trace in traces[run]:
            plot.line(trace.x, trace.y, Pen(colour), f"Prescan of {run}")
    draw_series(plot, limits)
    tops: dict[int, tuple[float, float]] = {}
    for change in changes:
        levels = {run: each.level for run, each in (("A", change.a), ("B", change.b)) if each}
        plot.line([change.frequency_hz] * len(levels), levels.values(), Pen(GREY, dashes="2 2"), "")
        for run, level in levels.items():
            marker = Marker("circle", _COLOURS[run], filled=run == "B")
            plot.mark(change.frequency_hz, level, marker)
            plot.explain(marker, f"Final of {run}")
        top = max(levels.values()), change.frequency_hz
        tops[change.emission] = max(top, tops.get(change.emission, top))
    for number, (level, frequency) in tops.items():
        plot.tag(frequency, level, str(number))
    return finish(plot, simulated)


def _series(spectra: Sequence[Spectrum], kind: str) -> list[Series]:
    return [series for spectrum in spectra for series in spectrum.series if series.kind == kind]
