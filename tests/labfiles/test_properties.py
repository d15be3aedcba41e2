"""Whatever way a table is written, it is read right or refused; and curves interpolate."""

import math
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planrunner.labfiles.curve import Curve
from planrunner.problems import InputError
from tests.labfiles.reading import points, read

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)

# Frequencies in kilohertz and values in thousandths of a dB, so that the truth is in integers.
tables = st.dictionaries(
    st.integers(1, 18_000_000), st.integers(-99_000, 99_000), min_size=2, max_size=12
).map(lambda table: sorted(table.items()))


def written(whole, places, mark, grouping):
    text = f"{whole / 10**places:,.{places}f}"
    if places:
        text = text.rstrip("0").rstrip(".")
    return text.translate({ord(","): grouping, ord("."): mark})


@seeded
@given(
    table=tables,
    unit=st.sampled_from([("kHz", 0), ("MHz", 3), ("ГГц", 6)]),
    style=st.sampled_from(
        [
            (",", ".", ""),
            (";", ".", ""),
            ("\t", ".", ""),
            ("  ", ".", ""),
            (";", ",", ""),
            ("\t", ",", ""),
            (" ", ",", ""),
            (";", ",", " "),
            (";", ",", "."),
            ("\t", ".", " "),
        ]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    ending=st.sampled_from(["\n", "\r\n", "\n\n"]),
    title=st.sampled_from(["", "Cable 7", "# 2026-01-05", "Кабель, 3 м"]),
    descending=st.booleans(),
)
def test_a_table_is_read_as_written(table, unit, style, encoding, ending, title, descending):
    (name, places), (separator, mark, grouping) = unit, style
    lines = [
        written(frequency, places, mark, grouping) + separator + written(value, 3, mark, grouping)
        for frequency, value in (table[::-1] if descending else table)
    ]
    content = ending.join([title, f"f ({name}){separator}Loss (dB)", *lines]).encode(encoding)
    try:
        found = read(content)
    except InputError as refusal:
        if "--decimal" not in str(refusal):
            raise
        found = read(content, decimal="comma" if mark == "," else "point")
    assert points(found) == [(frequency * 1000, value / 1000) for frequency, value in table]


pieces = st.sampled_from(
    [
        *',;\t \n\n\n"#!-.[]=:\0',
        "1",
        "20",
        "3.5",
        "4,5",
        "1e999",
        "nan",
        "MHz",
        "dB",
        "dBm",
        "f",
        "Unit",
        "Trace 1",
        "# MHz S RI R 50\n",
        "30,1\n40,2\n",
        "Hz,dB\n",
        "P_1=",
        "Start",
        "٣",
    ]
)


@seeded
@given(
    content=st.lists(pieces, max_size=40).map("".join) | st.binary(max_size=60),
    name=st.sampled_from(["a.csv", "a.s2p"]),
)
def test_any_file_gives_an_ordered_finite_table_or_a_message(content, name):
    with suppress(InputError):
        found = points(read(content, name, frequency_unit="MHz", unit="dB"))
        assert [frequency for frequency, _ in found] == sorted(each for each, _ in found)
        assert all(math.isfinite(number) for point in found for number in point)


@seeded
@given(table=tables, along=st.floats(0, 1), axis=st.sampled_from(["linear", "log"]))
def test_a_curve_runs_straight_between_its_points(table, along, axis):
    curve = Curve(*zip(*((hertz * 1e3, value / 1e3) for hertz, value in table), strict=True), axis)
    (low, high), (first, second) = curve.frequencies[:2], curve.values[:2]
    between = low + along * (high - low) if axis == "linear" else low * (high / low) ** along
    expected = first + along * (second - first)
    assert float(curve.at(min(between, high))) == pytest.approx(expected, abs=1e-4)
    assert tuple(curve.at(curve.frequencies)) == pytest.approx(curve.values)


@seeded
@given(table=tables, axis=st.sampled_from(["linear", "log"]))
def test_a_curve_is_never_extrapolated(table, axis):
    curve = Curve(*zip(*((hertz * 1e3, value / 1e3) for hertz, value in table), strict=True), axis)
    assert all(map(math.isnan, curve.at([0, curve.span.start - 1, curve.span.stop + 1])))
