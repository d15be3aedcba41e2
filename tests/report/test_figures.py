"""Charts and drawings, read back as SVG."""

import math
from dataclasses import replace
from importlib import import_module
from xml.etree import ElementTree

import pytest
from PIL import Image

from planrunner.documents.methods import TESTS, MeasuringPoint
from planrunner.drawing.svg import BLUE, RED
from planrunner.methods.registry import setup_drawing
from planrunner.report.figures.axes import frequency_axis, linear_axis, log_axis
from planrunner.report.figures.cuts import cuts_picture
from planrunner.report.figures.photos import embeddable
from planrunner.report.figures.spectra import chart_picture, spectrum_picture
from planrunner.results import model
from planrunner.results.model import Chart, Cut, Series
from planrunner_hal.terms import Site
from tests.report.samples import (
    CROWDED,
    FAILING,
    INCONCLUSIVE,
    PASSING,
    PLAN,
    TEST,
    final,
    image_file,
    result,
)


def elements(picture, tag, **attributes):
    found = ElementTree.fromstring(picture.data).findall(f"{{*}}{tag}")
    return [each for each in found if attributes.items() <= each.attrib.items()]


def texts(picture, **attributes):
    return [each.text for each in elements(picture, "text", **attributes)]


def points(text):
    return [tuple(map(float, pair.split(","))) for pair in text.split()]


def centre(polygon):
    xs, ys = zip(*points(polygon.get("points")), strict=True)
    return sum(xs) / len(xs), sum(ys) / len(ys)


def numbers(picture):
    return sorted(map(int, texts(picture, **{"font-weight": "bold"})))


def test_a_frequency_axis_is_logarithmic():
    axis = frequency_axis([30e6, 3e9])
    assert axis.fraction(300e6) == pytest.approx(0.5)
    assert [label for _, label in axis.ticks if label][:4] == ["30", "50", "70", "100"]
    assert axis.title == "Frequency (MHz)"


@pytest.mark.parametrize("values", [[], [5], [0, 0], [math.nan, math.inf, 2], [1e-7, 1], [99, 101]])
@pytest.mark.parametrize("make", [linear_axis, log_axis])
def test_any_values_give_an_axis_with_labels(make, values):
    axis = make(values)
    assert axis.low < axis.high
    assert sum(bool(label) for _, label in axis.ticks) >= 2


def test_a_final_is_drawn_where_the_axes_say():
    (found,) = FAILING.tests
    picture = spectrum_picture(found.spectra[0], found, simulated=True)
    ticks = {each.text: each for each in elements(picture, "text")}
    x_100, x_1000 = (float(ticks[label].get("x")) for label in ("100", "1000"))
    y_40, y_45 = (float(ticks[label].get("y")) - 3.5 for label in ("40", "45"))
    x, y = centre(elements(picture, "polygon", fill=RED)[0])
    assert 100 * 10 ** ((x - x_100) / (x_1000 - x_100)) == pytest.approx(125, abs=0.2)
    assert 40 + 5 * (y - y_40) / (y_45 - y_40) == pytest.approx(41.3, abs=0.05)
    assert "SIMULATED" in ticks


def test_each_spectrum_numbers_the_finals_of_its_polarisation():
    (found,) = PASSING.tests
    pictures = (spectrum_picture(each, found, simulated=False) for each in found.spectra)
    assert list(map(numbers, pictures)) == [[1], [2]]


def test_a_crowded_spectrum_says_that_it_leaves_numbers_out_and_keeps_the_worst():
    (found,) = CROWDED.tests
    picture = spectrum_picture(found.spectra[0], found, simulated=False)
    assert {1, 14, 27, 40, 53, 66, 79, 92} <= set(numbers(picture))  # those 1.5 dB over
    assert "Some numbers have no room" in texts(picture)


def test_a_number_keeps_off_the_limit_line():
    # 3 dB under the limit, the usual place above the marker is on the line.
    found = result(final(125, 3)).tests[0]
    svg = ElementTree.fromstring(spectrum_picture(found.spectra[0], found, False).data)
    heights = {each.text: float(each.get("y")) for each in svg.iter() if each.text}
    assert abs(heights["1"] - heights["40"]) > 5


def test_an_open_point_is_shaded_on_the_spectrum():
    (found,) = INCONCLUSIVE.tests
    picture = spectrum_picture(found.spectra[0], found, simulated=False)
    (band,) = elements(picture, "polygon", **{"fill-opacity": "0.7"})
    (tick,) = (each for each in elements(picture, "text") if each.text == "100")
    assert 0 < float(tick.get("x")) - centre(band)[0] < 5  # 98.1 MHz
    assert "Open point" in texts(picture)


def test_a_gap_in_a_trace_is_not_bridged_and_a_lone_point_is_kept():
    series = Series(kind="trace", label="", x=(1, 2, 3, 4, 5), y=(1, 2, None, 9, None))
    picture = chart_picture(Chart(title="", x_label="", y_label="", series=(series,)), False)
    (path,) = elements(picture, "path", stroke=BLUE)
    assert [len(points(run)) for run in path.get("d").split("M")[1:]] == [2, 2]


def test_a_thinned_azimuth_pattern_keeps_a_narrow_lobe():
    angles = tuple(n / 4 for n in range(1440))
    levels = tuple(37.0 if angle == 90.25 else 10.0 for angle in angles)
    cut = Cut(axis="azimuth", label="turn", positions=angles, levels=levels)
    picture = cuts_picture(1, final(125, 3, azimuth_deg=90.25, cuts=(cut,)))
    pattern = points(elements(picture, "path", stroke=BLUE)[0].get("d")[1:])
    assert len(pattern) < 130
    assert max(pattern) == pytest.approx(centre(elements(picture, "polygon")[0]), abs=0.1)


def test_a_few_stepped_angles_are_not_joined_into_a_pattern():
    cut = Cut(axis="azimuth", label="", positions=(0, 90, 180, 270), levels=(30, 37, 30, 25))
    assert len(elements(cuts_picture(1, final(125, 3, cuts=(cut,))), "ellipse", fill=BLUE)) == 4


UNMEASURED = model.TestResult(id="", method="", verdict="inconclusive")
POINTS = (
    MeasuringPoint(name="Gate", bearing=120, distances=(30, 10)),
    MeasuringPoint(name="Road", bearing=240),
)


def of_method(method, **keys):
    return TESTS[method](id="", method=method, range=TEST.range, **keys)


@pytest.mark.parametrize(
    ("test", "labels"),
    [
        (TEST, {"3 m", "1 m to 4 m", "80 cm", "Ground plane"}),
        (replace(TEST, site=Site.OATS, distance=30), {"30 m", "2 m to 6 m"}),
        (replace(TEST, site=Site.FAR, antenna_height=1.5), {"1.5 m", "Absorbers"}),
        (of_method("magnetic-field", site=Site.OATS, distance=10), {"10 m", "1 m"}),
        (of_method("substitution", site=Site.FAR, distance=3), {"3 m", "1 m", "97.5 cm"}),
        (of_method("loop-system", diameter=3), {"3 m"}),
        (of_method("in-situ", distance=20, points=POINTS), {"120°; 10 m, 30 m", "240°; 20 m"}),
    ],
)
def test_a_set_up_drawing_has_the_plans_figures(test, labels):
    assert labels <= set(texts(setup_drawing(test, PLAN.eut, UNMEASURED)))


def test_a_drawing_shows_the_heights_that_were_searched():
    searched = model.TestResult(id="", method="", verdict="pass", heights_m=(1.0, 4.0))
    picture = setup_drawing(replace(TEST, site=Site.OATS, distance=30), PLAN.eut, searched)
    assert "1 m to 4 m" in texts(picture)


@pytest.mark.parametrize("method", TESTS)
def test_every_method_has_a_drawing(method):
    assert import_module(f"planrunner.methods.{method.replace('-', '_')}.drawing").draw


def test_a_phones_photo_is_turned_upright_and_shrunk():
    exif = Image.Exif()
    exif[0x0112] = 6  # taken with the phone on its side
    photo = image_file((3200, 1600), "JPEG", exif=exif)
    picture = embeddable(photo.data, 300, 300)
    assert (picture.width, picture.height) == (150, 300)
    assert len(picture.data) < len(photo.data) / 2
