"""Antenna heights over a ground plane (7.2.4, and table 4 of 8.3.2)."""

from planrunner_hal.terms import Polarisation, Span

# For each distance and polarisation: the top of each band in MHz, and its heights in metres.
_TABLE_4: dict[tuple[float, str], dict[int, tuple[float, ...]]] = {
    (3, "horizontal"): {100: (2.5,), 250: (1, 2), 1000: (1, 1.5)},
    (3, "vertical"): {100: (1,), 250: (1, 2), 1000: (1, 1.5, 2)},
    (10, "horizontal"): {100: (4,), 200: (2.5, 4), 400: (1.5, 2.5, 4), 1000: (1, 1.5, 2.5)},
    (10, "vertical"): {200: (1,), 300: (1, 3.5), 600: (1, 2, 3.5), 1000: (1, 1.5, 2, 3.5)},
    (30, "horizontal"): {300: (4,), 500: (2.5, 4), 1000: (1.5, 2.5, 4)},
    (30, "vertical"): {500: (1,), 800: (1, 3.5), 1000: (1, 2.5, 3.5)},
}
TABLE_4_DISTANCES = (3.0, 10.0, 30.0)
TABLE_4_SOURCES = Span(0.8, 2.0)  # the heights of the sources that it was worked out for
USUAL_SCAN = Span(1.0, 4.0)


def table_4(distance: float, polarisation: Polarisation) -> list[tuple[Span, tuple[float, ...]]]:
    """The prescan heights for each band, at one of `TABLE_4_DISTANCES`."""
    row = _TABLE_4[distance, polarisation]
    return [
        (Span(bottom * 1e6, top * 1e6), tuple(map(float, row[top])))
        for bottom, top in zip((30, *row), row, strict=False)
    ]


def height_scan(distance: float) -> Span:
    """The heights to search: required up to 10 m, recommended beyond (7.2.4)."""
    return USUAL_SCAN if distance <= 10 else Span(2.0, 6.0)
