from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planrunner.documents.scalars import parse_date
from planrunner.units import (
    DIMENSIONS,
    Quantity,
    UnitError,
    format_frequency,
    format_quantity,
    parse_any,
    parse_quantity,
)

seeded = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("texts", "dimension", "value"),
    [
        ("30MHz|30 MHz|3e7 Hz|3E+7Hz|0.03 GHz|30 000 kHz|30\u00a0MHz", "frequency", 30e6),
        ("30 mhz|30 MHZ|30 Mhz|30 МГц|030 MHz|+30. MHz|0,030 GHz", "frequency", 30e6),
        ("80 cm|0.8m|0,8 m|.8 M|800 mm|80 см|0,8 metres", "length", 0.8),
        ("15°|15 °|15 deg|15 Degrees|15º", "angle", 15),
        ("40 dBµV/m|40 dBμV/m|40 dBuV/m|40 dB(µV/m)|40 DBUV/M|40 дБмкВ/м", "field-strength", 40),
        ("100 µV/m|0.1 mV/m", "field-strength", 40),
        ("90 s|1.5 min|90000 ms|90 с", "time", 90),
        ("−3 dB|–3 dB|-3dB", "ratio", -3),
        ("25 dBpW|-65 dBm", "power", 25),
        ("15.6 dB/m|15,6 dB(1/m)", "antenna-factor", 15.6),
        ("12 deg/s|12 °/s|2 rpm", "angular-speed", 12),
        ("0.15 m/s|15 cm/s|9 m/min", "speed", 0.15),
        ("23 °C|23 degC|23℃", "temperature", 23),
        ("50 ohm|50 Ω|50 Ом", "resistance", 50),
    ],
)
def test_spellings_of_one_quantity(texts, dimension, value):
    assert {parse_quantity(text, dimension) for text in texts.split("|")} == {value}


@pytest.mark.parametrize(
    ("text", "dimension", "cause"),
    [
        ("30e6", "frequency", "no unit"),
        ("1,000 MHz", "frequency", "thousands separator"),
        ("1.000,5 MHz", "frequency", "more than one"),
        ("30 mHz", "frequency", "millihertz"),
        ("30 m", "frequency", "not a unit of frequency"),
        ("15 dBm", "antenna-factor", "not a unit of antenna factor"),
        ("40 dBuV", "field-strength", "not a unit"),
        ("1:30", "time", "colon"),
        ("10² m", "length", "not a unit"),
        ("1 5 m", "length", "not a unit"),
        ("1-4 m", "length", "not a unit"),
        ("nan MHz", "frequency", "not a number"),
        (".inf m", "length", "not a number"),
        ("1e999 Hz", "frequency", "out of range"),
        ("0 uV/m", "field-strength", "out of range"),
    ],
)
def test_what_could_be_misread_is_refused(text, dimension, cause):
    with pytest.raises(UnitError, match=cause):
        parse_quantity(text, dimension)


def test_a_unit_tells_dimensions_apart():
    assert parse_any("-60 dBm", ["field-strength", "power"]) == Quantity(30, "dBpW")


@seeded
@given(st.integers(1, 40_000_000_000))
def test_a_frequency_survives_printing(hertz):
    assert parse_quantity(format_frequency(hertz), "frequency") == hertz


@seeded
@given(st.integers(-(10**9), 10**9), st.sampled_from(sorted(DIMENSIONS)))
def test_any_quantity_survives_printing(whole, dimension):
    assert parse_quantity(format_quantity(whole, dimension), dimension) == whole


@seeded
@given(st.integers(0, 99_999), st.sampled_from(".,"), st.sampled_from(["", " ", "\u202f"]))
def test_a_length_is_the_same_float_in_any_unit(centimetres, mark, gap):
    metres = f"{centimetres // 100}{mark}{centimetres % 100:02d}{gap}m"
    assert parse_quantity(metres, "length") == centimetres / 100
    assert parse_quantity(f"{centimetres}{gap}cm", "length") == centimetres / 100


@settings(seeded, max_examples=500)
@given(
    st.text(max_size=8) | st.text("0123456789.,eE+- '", max_size=12),
    st.sampled_from(["", "m", "MHz", "uV/m", "dB"]),
)
def test_any_text_gives_a_finite_value_or_a_mend(text, unit):
    try:
        outcome = abs(parse_any(text + unit, sorted(DIMENSIONS)).value) <= 1e15
    except UnitError as error:
        outcome = bool(error.mend)
    assert outcome


@pytest.mark.parametrize(
    "text",
    [
        *("2027-06-30", "2027/6/30", "20270630", "2027-06-30T00:00:00Z"),
        *("30.06.2027", "30/06/2027", "6/30/2027", "30 June 2027", "Jun 30, 2027", "30-Jun-2027"),
    ],
)
def test_dates_that_read_one_way(text):
    assert parse_date(text) == date(2027, 6, 30)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("03/04/27", "ambiguous"), ("03/04/2027", "ambiguous"), ("2027-02-30", "not a date")],
)
def test_dates_that_do_not(text, cause):
    with pytest.raises(UnitError, match=cause):
        parse_date(text)
