"""An emission's level against azimuth and height, with the position of its final."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import cycle, pairwise

from planrunner.drawing.picture import Picture
from planrunner.drawing.svg import (
    GREY,
    INK,
    PAGE_WIDTH,
    RED,
    RULE,
    Canvas,
    polar,
    shorten,
    text_width,
)
from planrunner.report import wording
from planrunner.report.figures.axes import Axis, linear_axis, plain
from planrunner.report.figures.plot import WIDE_FONT, Marker, Pen, Plot, is_level
from planrunner.report.figures.spectra import TRACE_COLOURS
from planrunner.results.model import Cut, Final
from planrunner.units import format_unit

_WIDTH, _HEIGHT = PAGE_WIDTH / 2 - 4, 186.0
_CENTRE, _RADIUS = (86.0, 96.0), 56.0
_LIMIT = Pen(RED, 1.0, "4 2")
_FINAL = Marker("diamond", INK, filled=True)
_WIDEST_JOIN = 45.0  # degrees; across a wider gap a line would invent a pattern
_polar = partial(polar, _CENTRE)


def cuts_picture(number: int, final: Final) -> Picture:
    canvas = Canvas(_WIDTH, _HEIGHT)
    heading = [wording.frequency(final.frequency_hz), wording.condition(final), final.place]
    title = f"No. {number}: {', '.join(filter(None, heading))}"
    canvas.text((4, 13), shorten(title, _WIDTH - 20), "start", font_weight="bold")
    canvas.line((4, 18), (_WIDTH - 8, 18), stroke=RULE)
    levels = _level_axis(final)
    labels = dict.fromkeys(label for _, label in sorted((c.axis, c.label) for c in final.cuts))
    pens = {label: Pen(colour, 1.1) for label, colour in zip(labels, cycle(TRACE_COLOURS))}
    if turns := [cut for cut in final.cuts if cut.axis == "azimuth"]:
        _draw_azimuth(canvas, final, turns, levels, pens)
    if scans := [cut for cut in final.cuts if cut.axis == "height"]:
        _draw_height(canvas, final, scans, levels, pens)
    _draw_key(canvas, pens)
    return canvas.picture()


def _level_axis(final: Final) -> Axis:
    """Four rings of 10 dB, ending just above the highest level."""
    levels = [final.level, final.limit, *(level for cut in final.cuts for level in cut.levels)]
    top = 10 * math.ceil((max(filter(is_level, levels)) + 1) / 10)
    ticks = tuple((level, plain(level)) for level in range(top - 40, top + 1, 10))
    return Axis(top - 40, top, ticks, format_unit(final.unit))


def _draw_azimuth(
    canvas: Canvas, final: Final, cuts: Sequence[Cut], levels: Axis, pens: dict[str, Pen]
) -> None:
    def reach(level: float) -> float:
        return _RADIUS * levels.fraction(level)

    spokes = ([_polar(at, _RADIUS), _polar(at + 180, _RADIUS)] for at in range(0, 180, 30))
    canvas.lines(spokes, RULE, stroke_width=0.6)
    for level, _ in levels.ticks[1:]:
        canvas.circle(_CENTRE, reach(level), stroke=GREY if level == levels.high else RULE)
    for level, label in levels.ticks[2::2]:
        x, y = _polar(0, reach(level))
        canvas.text((x + 2, y + 9), label, "start", fill=GREY, font_size=8)
    for angle, anchor in ((0, "middle"), (90, "start"), (180, "middle"), (270, "end")):
        x, y = _polar(angle, _RADIUS + (8 if anchor == "middle" else 3))
        canvas.text((x, y + 3.5), f"{angle}°", anchor, fill=GREY)
    if final.limit is not None:
        canvas.circle(_CENTRE, reach(final.limit), stroke=RED, stroke_dasharray=_LIMIT.dashes)
    for cut in cuts:
        readings = _readings(cut, spacing=3.0)
        points = [_polar(angle, reach(level)) for angle, level in readings]
        angles = [angle for angle, _ in readings]
        if len(angles) > 2 and all(b - a <= _WIDEST_JOIN for a, b in pairwise(angles)):
            closes = angles[0] + 360 - angles[-1] <= _WIDEST_JOIN
            pens[cut.label].draw(canvas, [points + points[:1] if closes else points])
        else:
            for point in points:
                canvas.circle(point, 1.6, pens[cut.label].colour)
    if final.azimuth_deg is not None:
        _FINAL.draw(canvas, _polar(final.azimuth_deg, reach(final.level)))


def _draw_height(
    canvas: Canvas, final: Final, cuts: Sequence[Cut], levels: Axis, pens: dict[str, Pen]
) -> None:
    heights = linear_axis((round(at, 2) for cut in cuts for at in cut.positions), "Height (m)", 4)
    plot = Plot(canvas, (220, 30), (_WIDTH - 16, 150), levels, heights)
    if final.limit is not None:
        plot.line([final.limit] * 2, [heights.low, heights.high], _LIMIT, "")
    for cut in cuts:
        readings = _readings(cut, spacing=0.03)
        plot.line((level for _, level in readings), (at for at, _ in readings), pens[cut.label], "")
    if final.height_m is not None:
        plot.mark(final.level, final.height_m, _FINAL)


def _readings(cut: Cut, spacing: float) -> list[tuple[float, float]]:
    """The highest reading in each stretch of the axis, in order of position."""
    readings = (pair for pair in zip(cut.positions, cut.levels, strict=True) if is_level(pair[1]))
    highest = {at // spacing: (at, level) for at, level in sorted(readings, key=lambda r: r[1])}
    return sorted(highest.values())


def _draw_key(canvas: Canvas, pens: dict[str, Pen]) -> None:
    x, y = 6.0, _HEIGHT + 2
    for full_label, pen in pens.items():
        label = shorten(full_label, _WIDTH - 30)
        if x + 15 + WIDE_FONT * text_width(label, 9) > _WIDTH:
            x, y = 6.0, y + 12
        pen.draw(canvas, [[(x, y), (x + 12, y)]])
        canvas.text((x + 15, y + 3), label, "start", font_size=9, fill=GREY)
        x += 22 + WIDE_FONT * text_width(label, 9)
    canvas.height = y + 14
