import json
import math

import pytest

from planrunner.documents.limit_table import from_library, library_names
from planrunner.labfiles.files import Files
from tests.commands import cli
from tests.documents.samples import one_test

GIGAHERTZ = ("1 GHz", "6 GHz")
FLAT = "{from: 30 MHz, to: 1 GHz, level: 40 dBuV/m}"


def level(limit, megahertz, detector="quasi-peak"):
    (line,) = (line for line in limit.lines if line.detector == detector)
    return line.segment_at(megahertz * 1e6).level_at(megahertz * 1e6)


def limit_of(folder, *arguments, **options):
    (limit,) = folder.plan(one_test(*arguments, **options)).tests[0].limits
    return limit


# At 30, 100, 220, 500 and 1000 MHz. A slope of 7 dB from 30 to 230 MHz has fallen by
# 7 lg(100/30) / lg(230/30) = 4.14 dB at 100 MHz, and by 6.85 dB at 220 MHz.
def stepped(low, high):
    return (low, low, low, high, high)


def sloped(start, high):
    return (start, start - 4.14, start - 6.85, high, high)


@pytest.mark.parametrize(
    ("name", "site", "distance", "levels", "status"),
    [
        ("cispr32-class-a", "oats", 10, stepped(40, 47), "confirmed"),
        ("cispr32-class-a", "sac", 3, stepped(50, 57), "confirmed"),
        ("cispr32-class-b", "oats", 10, stepped(30, 37), "confirmed"),
        ("cispr32-class-b", "sac", 3, stepped(40, 47), "confirmed"),
        ("cispr32-class-b", "far", 3, sloped(42, 42), "secondary"),
        ("cispr32-class-b", "far", 10, sloped(32, 32), "unconfirmed"),
        ("cispr32-class-a", "far", 3, sloped(52, 52), "unconfirmed"),
        ("cispr32-class-a", "far", 10, sloped(42, 42), "unconfirmed"),
        ("cispr32-2019-class-a", "sac", 3, stepped(50, 57), "confirmed"),
        ("cispr32-2019-class-b", "sac", 10, stepped(30, 37), "confirmed"),
        ("cispr22-class-a", "oats", 10, stepped(40, 47), "secondary"),
        ("cispr22-class-b", "oats", 10, stepped(30, 37), "confirmed"),
        ("cispr14-1", "sac", 3, stepped(40, 47), "unconfirmed"),
        ("iec61000-6-3", "sac", 3, stepped(40, 47), "unconfirmed"),
        ("iec61000-6-4", "sac", 3, stepped(50, 57), "unconfirmed"),
        ("cispr15", "oats", 10, stepped(30, 37), "unconfirmed"),
        ("cispr15", "sac", 3, stepped(40, 47), "unconfirmed"),
        ("cispr15", "far", 3, sloped(42, 42), "unconfirmed"),
        ("cispr11-group2-class-b", "oats", 10, stepped(30, 37), "secondary"),
        ("cispr11-group1-class-a", "oats", 10, stepped(40, 47), "secondary"),
        ("cispr11-group1-class-a", "sac", 3, stepped(50, 57), "secondary"),
        ("cispr11-group1-class-a", "far", 3, sloped(52, 52), "unconfirmed"),
        ("cispr11-group1-class-a-over-20kva", "oats", 10, stepped(50, 50), "secondary"),
        ("cispr11-group1-class-a-over-20kva", "sac", 3, stepped(60, 60), "secondary"),
        ("cispr11-group1-class-a-over-20kva", "far", 3, sloped(62, 55), "unconfirmed"),
        ("cispr11-group1-class-b", "oats", 10, stepped(30, 37), "secondary"),
        ("cispr11-group1-class-b", "sac", 3, stepped(40, 47), "secondary"),
        ("cispr11-group1-class-b", "far", 3, sloped(42, 42), "unconfirmed"),
        ("cispr14-1", "oats", 10, stepped(30, 37), "secondary"),
        ("cispr14-1", "far", 3, sloped(42, 42), "unconfirmed"),
        ("iec61000-6-3", "oats", 10, stepped(30, 37), "secondary"),
        ("iec61000-6-3", "far", 3, sloped(42, 42), "secondary"),
        ("iec61000-6-4", "oats", 10, stepped(40, 47), "secondary"),
        ("iec61000-6-4", "far", 3, sloped(52, 52), "unconfirmed"),
        ("fcc-15.109-class-a", "oats", 10, (39.08, 43.52, 46.44, 46.44, 49.54), "confirmed"),
        ("fcc-15.109-class-b", "sac", 3, (40, 43.52, 46.02, 46.02, 53.98), "confirmed"),
        ("fcc-15.209", "sac", 3, (40, 43.52, 46.02, 46.02, 53.98), "confirmed"),
        ("ices-003-class-a", "sac", 3, (50, 54, 56.9, 57, 60), "confirmed"),
        ("ices-003-class-b", "sac", 3, (40, 43.5, 46, 47, 54), "confirmed"),
        ("ices-003-class-a", "oats", 10, (40, 43.5, 46.4, 47, 49.5), "unconfirmed"),
        ("ices-003-class-b", "oats", 10, (30, 33.1, 35.6, 37, 43.5), "unconfirmed"),
    ],
)
def test_the_library_to_1_ghz(folder, name, site, distance, levels, status):
    limit = limit_of(folder, name, site, f"{distance} m")
    found = [level(limit, megahertz) for megahertz in (30, 100, 220, 500, 1000)]
    assert found == pytest.approx(levels, abs=0.01)
    assert (limit.status, limit.conversion, len(limit.lines)) == (status, "", 1)


@pytest.mark.parametrize(
    ("name", "distance", "averages"),
    [
        ("cispr32-class-a", 3, (56, 56, 60)),
        ("cispr32-class-b", 3, (50, 50, 54)),
        ("cispr32-2019-class-a", 3, (60, 60, 60)),
        ("cispr32-2019-class-b", 3, (54, 54, 54)),
        ("cispr22-class-a", 3, (56, 56, 60)),
        ("cispr22-class-b", 3, (50, 50, 54)),
        ("iec61000-6-3", 3, (50, 50, 54)),
        ("iec61000-6-4", 3, (56, 56, 60)),
        ("fcc-15.109-class-a", 10, (49.54,) * 3),
        ("fcc-15.109-class-b", 3, (53.98,) * 3),
        ("fcc-15.209", 3, (53.98,) * 3),
        ("ices-003-class-a", 3, (60, 60, 60)),
        ("ices-003-class-b", 3, (54, 54, 54)),
    ],
)
def test_the_library_above_1_ghz(folder, name, distance, averages):
    limit = limit_of(folder, name, "far", f"{distance} m", GIGAHERTZ)
    for megahertz, average in zip((1000, 3000, 6000), averages, strict=True):
        assert level(limit, megahertz, "average") == pytest.approx(average, abs=0.01)
        assert level(limit, megahertz, "peak") == pytest.approx(average + 20, abs=0.01)
    assert (len(limit.lines), limit.conversion) == (2, "")


@pytest.mark.parametrize(
    ("name", "hertz", "expected"),
    [
        ("cispr15-loop-2m", 9e3, {("quasi-peak", None): 88}),
        ("cispr15-loop-2m", math.sqrt(150e3 * 3e6), {("quasi-peak", None): 40}),
        ("cispr15-loop-3m", 30e6, {("quasi-peak", None): 16}),
        ("cispr15-loop-4m", math.sqrt(70e3 * 150e3), {("quasi-peak", None): 60}),
        ("fcc-15.209", 24e3, {("average", 300): 40, ("peak", 300): 60}),
        ("fcc-15.209", 100e3, {("quasi-peak", 300): 27.60}),
        ("fcc-15.209", 240e3, {("average", 300): 20, ("peak", 300): 40}),
        ("fcc-15.209", 1e6, {("quasi-peak", 30): 27.60}),
        ("fcc-15.209", 10e6, {("quasi-peak", 30): 29.54}),
    ],
)
def test_the_library_below_30_mhz(name, hertz, expected):
    found = {
        (each.detector, each.segment.distance): each.segment.level_at(hertz)
        for each in from_library(name, Files()).stretches
        if hertz in each.segment.span
    }
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", library_names())
def test_each_line_of_the_library_says_where_it_is_from(name):
    table = from_library(name, Files())
    assert table.name == name
    assert all(each.edition and each.reference for each in table.stretches)
    assert "stated" not in {each.status for each in table.stretches}


@pytest.mark.parametrize("start", ["30 MHz", "230 MHz"])
def test_the_lower_value_holds_at_a_transition(folder, start):
    limit = limit_of(folder, span=(start, "1 GHz"))
    assert (level(limit, 230), level(limit, 230.001)) == (40, 47)


def test_the_status_is_the_weakest_of_what_the_test_uses(folder):
    assert limit_of(folder, "cispr32-class-a", "far", span=GIGAHERTZ).status == "confirmed"
    whole = limit_of(folder, "cispr32-class-a", "far", span=("30 MHz", "6 GHz"))
    assert (whole.status, len(whole.lines)) == ("unconfirmed", 3)


@pytest.mark.parametrize(
    ("name", "clock", "top"),
    [
        ("cispr32-class-b", 108e6, 1e9),
        ("cispr32-class-b", 109e6, 2e9),
        ("cispr32-class-b", 1e9, 5e9),
        ("cispr32-class-b", 1.1e9, 5.5e9),
        ("cispr32-class-b", 3e9, 6e9),
        ("fcc-15.109-class-b", 108e6, 2e9),
        ("fcc-15.109-class-b", 3e9, 15e9),
        ("cispr11-group1-class-b", 3e9, None),
    ],
)
def test_the_top_frequency(folder, name, clock, top):
    assert limit_of(folder, name).top_frequency(clock) == top


def test_another_distance_needs_an_explicit_conversion(folder):
    message = folder.problem(one_test(distance="30 m"))
    assert "no values at 30 m" in message
    assert "distance_conversion: {slope: 20 dB/decade, from: 10 m" in message


@pytest.mark.parametrize(
    ("distance", "conversion", "stated", "value", "decibels"),
    [
        ("30 m", "slope: 20 dB/decade", 10, 30, 9.54),
        ("5 m", "slope: 20 dB/decade", 3, 40, 4.44),
        ("5 m", "slope: 20 dB/decade, from: 10 m", 10, 30, -6.02),
        ("1 m", "slope: 10 dB/decade, from: 10 m", 10, 30, -10),
    ],
)
def test_a_conversion_is_worked_out_and_printed(
    folder, distance, conversion, stated, value, decibels
):
    more = f"distance_conversion: {{{conversion}, basis: clause 9}}"
    limit = limit_of(folder, distance=distance, more=more)
    low, _ = limit.lines[0].segments
    assert (low.distance, low.start_level) == (stated, value)
    assert low.conversion == pytest.approx(decibels, abs=0.005)
    assert f"to {stated} m by {decibels:+.2f} dB" in limit.conversion
    assert "clause 9" in limit.conversion


def test_a_conversion_never_replaces_the_values_for_the_distance(folder):
    plan = folder.plan(one_test(more="distance_conversion: {slope: 20 dB/decade, from: 10 m}"))
    assert level(plan.tests[0].limits[0], 100) == 40  # and not 40.46
    assert "no limit needs this conversion" in plan.warnings[0].message


def test_above_1_ghz_the_standard_converts_as_in_free_space(folder):
    limit = limit_of(folder, distance="10 m", span=("30 MHz", "6 GHz"))
    conversions = {line.detector: line.segments[0].conversion for line in limit.lines}
    assert conversions == pytest.approx(
        {"quasi-peak": 0, "average": 10.46, "peak": 10.46}, abs=0.01
    )
    assert "free space" in limit.conversion


@pytest.mark.parametrize(
    "written",
    [
        "[{from: 30 MHz, to: 300 MHz, level: {from: 50 dBuV/m, to: 40 dBuV/m}},"
        " {from: 300 MHz, to: 1 GHz, level: 45 dBµV/m}]",
        "{detector: QP, segments: [{range: {from: 300 MHz, to: 1 GHz}, level: 45 dBuV/m},"
        " {from: 30 MHz, to: 300 MHz, level: [50 dBuV/m, 40 dBuV/m]}]}",
    ],
)
def test_inline_limits_slope_against_log_frequency(folder, written):
    limit = limit_of(folder, written)
    levels = [level(limit, megahertz) for megahertz in (30, math.sqrt(30 * 300), 300, 301)]
    assert levels == pytest.approx([50, 45, 40, 45])
    assert (limit.name, limit.status) == ("inline", "stated")


def test_a_power_limit_needs_no_distance(folder):
    written = "{from: 1 GHz, to: 6 GHz, level: -30 dBm, detector: peak}"
    (line,) = limit_of(folder, written, distance="1 m", span=GIGAHERTZ).lines
    (segment,) = line.segments
    assert (line.unit, segment.start_level, segment.conversion) == ("dBpW", 60, 0)


def test_several_limits(folder):
    folder.write("own.yml", f"planrunner: 1\nname: own\nlines: [{{segments: [{FLAT}]}}]")
    plan = folder.plan(one_test(f"[CISPR 32 class B, own.yml, {FLAT}]"))
    assert [limit.name for limit in plan.tests[0].limits] == ["cispr32-class-b", "own", "inline"]


def test_an_edited_limit_file_is_read_anew(folder):
    for value in (40, 41):
        segment = FLAT.replace("40", str(value))
        folder.write("own.yaml", f"planrunner: 1\nname: own\nlines: [{{segments: [{segment}]}}]")
        assert level(limit_of(folder, "own.yaml"), 100) == value


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"limit": "fcc-15.109-class-b", "site": "far"}, "no values for the site 'far'"),
        ({"limit": "cispr14-1", "span": GIGAHERTZ}, "no values from 1 GHz to 6 GHz"),
        ({"limit": "[cispr32-class-b, cispr32-class-b]"}, "two limits are called"),
        ({"limit": "gone.yaml"}, "can't read"),
        ({"limit": FLAT.replace("1 GHz", "900 MHz")}, "no values from 900 MHz to 1 GHz"),
        ({"limit": FLAT.replace("1 GHz", "20 MHz")}, "reversed"),
        ({"limit": FLAT.replace(" dBuV/m", "")}, "no unit"),
        ({"limit": FLAT.replace("40", "4000")}, "4000 dBuV/m is not a plausible limit"),
        ({"limit": FLAT.replace("dBuV/m", "dBuA")}, "which field-strength doesn't measure"),
        ({"limit": FLAT.replace("dBuV/m", "dBpW")}, "only above 1 GHz"),
        ({"limit": FLAT.replace("40 dBuV/m", "[40 dBuV/m, 30 dBpW]")}, "one unit"),
        ({"limit": FLAT.replace("level", "levle")}, "Did you mean 'level'?"),
        ({"limit": FLAT.replace("1 GHz", "2 GHz")}, "must name its detector"),
        ({"limit": f"[{FLAT}, {{from: 1 MHz, to: 2 MHz}}]"}, "'level' is missing"),
        ({"limit": f"{{distance: 10 m, segments: [{FLAT}]}}"}, "no values at 3 m"),
        (
            {
                "limit": FLAT.replace("1 GHz", "6 GHz, detector: AV"),
                "span": GIGAHERTZ,
                "distance": "10 m",
            },
            "could mean 3 m or the test's",
        ),
        (
            {"distance": "5 m", "more": "distance_conversion: {slope: 20 dB/decade, from: 30 m}"},
            "no values at 5 m or 30 m",
        ),
    ],
)
def test_a_limit_that_does_not_fit(folder, options, said):
    assert said in folder.problem(one_test(**options))


def test_the_limits_command():
    def run(*arguments):
        return cli("limits", *arguments)

    assert all(name in run().output for name in library_names())
    shown = " ".join(run("cispr32-class-b").output.split())
    assert "far 3 m quasi-peak 30 MHz to 230 MHz 42.0 to 35.0 dBuV/m secondary" in shown
    first = json.loads(run("cispr32-class-b", "--format", "json").output)["segments"][0]
    assert (first["distance_m"], first["to_hz"], first["to_level"]) == (10, 230e6, 30)
    assert len(json.loads(run("--format", "json").output)) == len(library_names())
    assert run("list").output == run().output
    assert run("show", "cispr32-class-b").output == run("cispr32-class-b").output
    assert run("cispr32-class-a", "cispr32-class-b").exit_code == 2
    wrong = run("cispr32-class-c")
    assert (wrong.exit_code, "Use one of" in wrong.output) == (2, True)
