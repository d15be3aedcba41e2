"""Correction tables in the forms that labs have them."""

import io
from datetime import datetime

import openpyxl
import pytest

from planrunner.labfiles import declared, labels
from planrunner.problems import InputError
from tests.labfiles.reading import points, read

EXPECTED = [(30e6, 18.5), (200e6, 11.25), (1e9, 24.0)]
ROWS = "30,18.5\n200,11.25\n1000,24\n"
SPACED = ROWS.replace(",", "  ")
EUROPEAN = "30;18,5\n200;11,25\n1000;24\n"
HEADER = "Frequency (MHz),AF (dB/m)\n"
RUSSIAN = "Частота, МГц;Коэффициент калибровки, дБ(1/м)\n" + EUROPEAN

FORMS = {
    "plain": HEADER + ROWS,
    "decimal commas": "f [MHz];AF [dB/m]\n" + EUROPEAN,
    "tabs": "f/MHz\tAF/dB(1/m)\n" + EUROPEAN.replace(";", "\t"),
    "spaces": "Frequency (MHz) Antenna Factor (dB/m)\n" + SPACED,
    "spaces and decimal commas": "MHz dB/m\n" + EUROPEAN.replace(";", " "),
    "spaces under two rows": "Frequency   Antenna factor\nMHz   dB/m\n" + SPACED,
    "spaces under a title": "Bilog\nFreq MHz AF dB/m\n" + SPACED,
    "bars": "| MHz | dB/m |\n|---|---|\n| 30 | 18.5 |\n| 200 | 11.25 |\n| 1000 | 24 |\n",
    "quoted decimal commas": '"MHz","dB/m"\n"30","18,5"\n"200","11,25"\n"1000","24"\n',
    "quoted thousands": 'MHz,dB/m\n30,18.5\n200,11.25\n"1,000",24\n',
    "thousands points": "MHz;dB/m\n30;18,5\n200;11,25\n1.000;24\n",
    "thousands spaces": "MHz;dB/m\n30;18,5\n200;11,25\n1\u00a0000,0;24\n",
    "a line break in a heading": '"Frequency\n(MHz)","AF\n(dB/m)"\n' + ROWS,
    "titles that mention other units": "Horn 1 GHz to 18 GHz,\n3 m,\n,\n" + HEADER + ROWS,
    "two rows of headings": "Frequency,Factor\nMHz,dB/m\n" + ROWS,
    "identifiers": "freq_mhz,af_db_per_m\n" + ROWS,
    "capitals": "FREQUENCY [MHZ],AF [DB/M]\n" + ROWS,
    "a commented heading": "# Frequency (MHz), AF (dB/m)\n" + SPACED,
    "remarks": HEADER + "30,18.5 # low\n\n# 100,99\n,\n200,11.25\nUpper band\n1000,24\nEnd\n",
    "a repeated heading": HEADER + "30,18.5\n200,11.25\nPage 2\n" + HEADER + "1000,24\n",
    "trailing separators": "MHz;dB/m;\n30;18.5;\n200;11.25;;\n1000;24\n",
    "an empty first column": ",MHz,dB/m\n,30,18.5\n,200,11.25\n,1000,24\n",
    "a text column": "MHz,dB/m,Note\n30,18.5,ok\n200,11.25,\n1000,24,check 2\n",
    "a text column first": "Band,MHz,dB/m\nlow,30,18.5\nmid,200,11.25\nhigh,1000,24\n",
    "an index column": "No,Freq (MHz),AF (dB/m)\n1,30,18.5\n2,200,11.25\n3,1000,24\n",
    "gain and uncertainty beside it": "MHz,Gain (dBi),AF (dB/m),Uncertainty (dB)\n"
    "30,-18.7,18.5,1\n200,5,11.25,1\n1000,6.2,24,1\n",
    "a data sheet": "Frequency Wavelength Gain Ant.-Factor\nMHz m dBi dB/m\n--- --- --- ---\n"
    "30 10 -18.7 18.5\n200 1.5 5 11.25\n1000 0.3 6.2 24\n",
    "a data frame": ",f_MHz,dB/m\n0,30,18.5\n1,200,11.25\n2,1000,24\n",
    "a count of the rows": HEADER + "3\n" + ROWS,
    "the value first": "AF (dB/m),f (MHz)\n18.5,30\n11.25,200\n24,1000\n",
    "NUL bytes": (HEADER + ROWS).replace(",", "\0,").replace("\n", "\0\r\n"),
    "old Mac lines": (HEADER + ROWS).replace("\n", "\r"),
    "Excel's separator line": "sep=;\nMHz;dB/m\n" + EUROPEAN,
    "descending": HEADER + "1000,24\n200,11.25\n30,18.5\n",
    "units in a preamble": "FUNIT: MHz\nUNIT: dB/m\n" + SPACED,
    "units in a sentence": "# frequency in MHz, antenna factor in dB/m\n#\n" + ROWS,
    "units in cells": "30 MHz,18.5 dB/m\n200MHz,11.25dB/m\n1 GHz,24 dB/m\n",
    "units in columns": "f,unit,AF,unit\n30000,kHz,18.5,dB/m\n200,MHz,11.25,dB/m\n1,GHz,24,dB/m\n",
    "keyed headings": "[Header]\nName=\tFrequency\tCorrection\nUnit=\tMHz\tdB/m\n[Values]\n"
    + ROWS.replace(",", "\t"),
    "too large for any unit but hertz": "f,dB/m\n3e7,18.5\n2.0E+008,11.25\n1000000000,24\n",
    "a value with its bounds": "FUNIT: MHz\nUNIT: dB/m\n"
    "30 18.5 17.5 19.5\n200 11.25 10.25 12.25\n1000 24 23 25\n",
    "an analyser's correction": "Amplitude Correction,\nBILOG,\nA.14.06,N9010B\n544 B25 ,1\n"
    "Frequency Unit,MHz\nAntenna Unit,dBuV/m\nFrequency Interpolation,Linear\nDATA,\n" + ROWS,
    "a factor under the unit that it leads to": '"F, MHz","AF, dBuV/m"\n' + ROWS,
    "the same under a title": "Bilog antenna factor\nMHz,dBuV/m\n" + ROWS,
    "an R&S transducer": "Type;RS_TransducerFactor;\nYAxisUnit;LEVEL_DBUV_M\nNoOfPoints;3\n"
    "30000000;18.5\n200000000;11.25\n1000000000;24\n",
    "numbered pairs": "[General]\nUnit=dB/m\n[Data]\nFreq1=30.000.000\nLev1=18,5\nLev3=24\n"
    "Freq2=200.000.000\nLev2=11.25\nFreq3=1.000.000.000\nFreq4=\nLev4=\n",
    "units in other keys": "OCC_BW_DBC,3\nSCALE_DB=10\nMarker Unit,dBm\nin dB/m\nMHz,AF\n" + ROWS,
    "Cyrillic": RUSSIAN,
    "Windows-1251": RUSSIAN.encode("cp1251"),
    "Windows-1252": ("Dämpfung geprüft\n" + HEADER + ROWS).encode("cp1252"),
    "UTF-8 with a mark": (HEADER + ROWS).encode("utf-8-sig"),
    "UTF-16": RUSSIAN.encode("utf-16"),
    "UTF-16 with no mark": RUSSIAN.encode("utf-16-be"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(form):
    table = read(FORMS[form])
    assert (table.unit, points(table), table.warnings) == ("dB/m", EXPECTED, ())


REFUSALS = {
    "no frequency unit": ("f,dB\n" + ROWS, "--frequency-unit"),
    "a unit that only a title mentions": ("The GHz horn\nf,dB\n" + ROWS, "--frequency-unit"),
    "two frequency units": ("f (MHz)\nf (GHz)\ndB\n" + ROWS, "mentions GHz and MHz"),
    "no value unit": ("MHz,AF\n" + ROWS, "--unit"),
    "a linear unit": ("FUNIT: MHz\nUNIT: powerratio\n" + ROWS, "'powerratio'"),
    "loss for a length": ("MHz,dB/100m\n" + ROWS, "'dB/100m'"),
    "real and imaginary": ("Hz,S21(REAL)\n1,0.5\n2,0.4\n", "'real'"),
    "two columns": ("MHz,H (dB/m),V (dB/m)\n30,1,2\n40,3,4\n", "--column 2"),
    "nameless columns": ("FUNIT: MHz\nUNIT: dB\n30 1 2 3\n40 2 3 4\n", "--column"),
    "comma or thousands": ("MHz;dB\n1,000;2\n2,000;3\n", "--decimal comma"),
    "point or thousands": ("MHz;dB\n1.000;2\n2.000;3\n", "could be 1.000 or 1000"),
    "commas for both jobs": ("MHz,dB\n30,18,5\n200,11\n", "decimal commas"),
    "spaces for both jobs": ("MHz dB\n30 18.5\n1 000 24.5\n", "spaces within numbers"),
    "a mistyped value": (HEADER + "30,18.5\n200,1l.25\n1000,24\n", ":3: error: '1l.25'"),
    "a mistyped frequency": (HEADER + "30,18.5\n2OO,11\n1000,24\n", ":3: error: '2OO,11'"),
    "a mistyped first row": (HEADER + "3O,18.5\n200,11\n1000,24\n", ":2: error: '3O,18.5'"),
    "a mistyped last row": (HEADER + "30,18.5\n200,11\n1OOO,24\n", ":4: error: '1OOO,24'"),
    "another separator": (HEADER + "30,1\n40,1\n50;2\n60,3\n", ":4: error: '50;2'"),
    "a broken formula": (HEADER + "30,1\n40,#REF!\n60,3\n", "'#REF!' is not a finite"),
    "no frequency": (HEADER + "30,1\n,2\n60,3\n", "a value has no frequency"),
    "no first frequency": (HEADER + ",1.5\n40,2\n60,3\n", ":2: error: ',1.5'"),
    "a word for the first frequency": (HEADER + "n/a,1\n40,2\n60,3\n", ":2: error: 'n/a,1'"),
    "a word before a value": ("MHz\tdB\n30\t1\n40\tabout 2\n60\t3\n", "'about 2' is not"),
    "NaN": (HEADER + "30,1\n40,NaN\n60,3\n", "'NaN' is not a finite number"),
    "NaN first": (HEADER + "30,NaN\n40,1\n60,3\n", "NaN"),
    "infinity": (HEADER + "30,1\n40,1e999\n60,3\n", "not a measured value"),
    "a negative frequency": (HEADER + "-30,1\n40,2\n", "not a radio frequency"),
    "hertz headed as megahertz": (HEADER + "30000000,1\n40000000,2\n", "not a radio frequency"),
    "two values": (HEADER + "30,1\n40,2\n40,5\n", "40 MHz has two values, 2 and 5"),
    "a slipped digit": (HEADER + "30,1\n400,2\n50,3\n", "out of order"),
    "mixed units": ("30 MHz,1 dB\n40 MHz,2 dBm\n", "in dB"),
    "a missing unit": ("900,1 dB\n1 GHz,2 dB\n", "has no unit"),
    "brackets in the first row": (HEADER + "30,(1.5)\n40,2\n50,3\n", ":2: error: '(1.5)' is in br"),
    "brackets further down": (HEADER + "30,1\n40,(2)\n50,3\n", ":3: error: '(2)' is in brackets"),
    "brackets throughout": ("MHz dB\n30 (1,5)\n40 (2,5)\n", "'(1,5)' is in brackets"),
    "brackets with a unit": ("MHz,Gain\n30,(1.5 dB)\n40,(2 dB)\n", "'(1.5 dB)' is in brackets"),
    "brackets beside numbers": ("MHz,Gain (dB),AF (dB/m)\n30,1,(1)\n40,2,(2)\n", "in brackets"),
    "half a pair": ("Freq1=3e7\nLev1=1\nFreq2=4e7\n", ":3: error: 'Freq2=4e7' is only half"),
    "a pair twice": ("Freq1=3e7\nLev1=1\nFreq1=4e7\nLev1=2\n", "is given twice"),
    "a phase": ("! DATA Freq,S21\n! FREQ UNIT MHz\n! DATA UNIT Degrees\n" + ROWS, "phase"),
    "volts": ("x-Unit;MHz;\ny-Unit;V;\n" + EUROPEAN, "in 'v', which can't be used"),
    "one row": (HEADER + "30,1\n", "no table"),
    "nothing": ("", "no table"),
    "a picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a text file"),
    "an old workbook": (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refusal_names_its_cause(case):
    content, words = REFUSALS[case]
    with pytest.raises(InputError) as refusal:
        read(content)
    assert words in str(refusal.value)


def test_flags_settle_what_the_file_leaves_open():
    table = read("1,000;2\n2,000;3\n", frequency_unit="ghz", unit="db", decimal="comma")
    assert points(table) == [(1e9, 2), (2e9, 3)]
    assert points(read("MHz;dB\n1,000;2\n2,000;3\n", decimal="point")) == [(1e9, 2), (2e9, 3)]


@pytest.mark.parametrize("hint", [{"frequency_unit": "GHz"}, {"unit": "dBm"}])
def test_a_flag_may_not_contradict_the_file(hint):
    with pytest.raises(InputError, match="the file gives its"):
        read(HEADER + ROWS, **hint)


DISTANCES = "Maker,,\nSN: 17,,\nf [MHz],Antenna Factor [dB/m],\n,3m,10m\n30,1,2\n40,3,4\n50,,6\n"


@pytest.mark.parametrize(
    ("column", "values"),
    [("3m", [1, 3]), ("10 M", [2, 4, 6]), ("2", [1, 3]), ("3", [2, 4, 6])],
)
def test_a_column_is_chosen_by_name_or_number(column, values):
    table = read(DISTANCES, column=column)
    assert (table.unit, [point.value for point in table.points]) == ("dB/m", values)


def test_a_number_that_is_both_a_heading_and_a_place_is_refused():
    content = "f [MHz],AF [dB/m],\n,3,10\n30,1,2\n40,3,4\n"
    assert points(read(content, column="10")) == [(30e6, 2), (40e6, 4)]
    with pytest.raises(InputError, match="2 columns could be"):
        read(content, column="3")


def test_an_unknown_column_lists_the_choices():
    with pytest.raises(InputError, match=r"2 \('Antenna Factor \[dB/m\] 3m'\), 3 "):
        read(DISTANCES, column="1m")


def test_tables_side_by_side_keep_their_own_frequencies():
    content = "MHz;H dB/m;;GHz;V dB/m\n30;1;;1;5\n40;2;;2;6\n;;;3;7\n"
    assert points(read(content, column="H")) == [(30e6, 1), (40e6, 2)]
    assert points(read(content, column="V")) == [(1e9, 5), (2e9, 6), (3e9, 7)]


def test_tables_one_under_another_are_named_by_their_titles():
    content = "Horizontal\nMHz,dB/m\n30,1\n40,2\n\nVertical\n30,5\n40,6\n"
    assert points(read(content, column="vertical")) == [(30e6, 5), (40e6, 6)]


@pytest.mark.parametrize(
    "content",
    [
        "[Head]\nName,X\n[Tx]\nMHz,Level[dB]\n30,1\n40,2\n[Rx]\nMHz,Level[dB]\n30,5\n40,6\n",
        "Tx\nMHz,dB\n30,1\n40,2\n\nRx\nMHz,dB\n30,5\n40,6\n",
        "mode,entry,MHz,dB\nrx_lna,0,30,1\nrx_lna,1,40,2\nrx,0,30,5\nrx,1,40,6\n",
        "MHz,dB,Port\n30,1,Tx\n30,5,Rx\n40,2,Tx\n40,6,Rx\n",
        "f (MHz) in dB\n[Tx]\nFreq1=30\nLev1=1\nFreq2=40\nLev2=2\n"
        "[Rx]\nFreq1=30\nLev1=5\nFreq2=40\nLev2=6\n",
    ],
)
def test_sections_and_modes_are_chosen_by_name(content):
    assert points(read(content, column="Rx")) == [(30e6, 5), (40e6, 6)]
    with pytest.raises(InputError, match=r"(?i)2 columns could be.*\n.*'rx"):
        read(content)


def test_bands_that_follow_on_are_one_table():
    content = "Band,MHz,dB\nlow,30,1\nlow,40,2\nhigh,40,2\nhigh,50,3\n"
    assert [point.value for point in read(content).points] == [1, 2, 2, 3]


def test_a_trailing_minus_is_a_sign():
    assert points(read("MHz;dB\n30;1,5-\n40;2-\n50;3\n")) == [(30e6, -1.5), (40e6, -2), (50e6, 3)]


def test_a_row_at_zero_hertz_is_kept():
    assert points(read("MHz,dB\n0,0\n30,1\n")) == [(0, 0), (30e6, 1)]


def test_an_empty_cell_among_the_values_is_reported():
    table = read(HEADER + "30,1\n40,\n50,-\n60,3\n")
    assert points(table) == [(30e6, 1), (60e6, 3)]
    assert "table.csv:3: warning: column 2" in str(table.warnings[0])


def test_disorder_that_is_meant_is_sorted():
    table = read(HEADER + "30,1\n400,2\n50,3\n", accept_implausible="appended later")
    assert points(table) == [(30e6, 1), (50e6, 3), (400e6, 2)]


def test_frequencies_are_exact():
    assert points(read("GHz,dB\n1.001,1\n17.9,2\n"))[0][0] == 1_001_000_000


@pytest.mark.parametrize(
    ("heading", "sense"),
    [
        ("freq[Hz];Trc1_S21[dB];", "gain"),
        ("MHz;Insertion loss (dB)", "loss"),
        ("МГц;Затухание, дБ", "loss"),
        ("Cable loss\nMHz;dB", "loss"),
        ("MHz;dB", None),
    ],
)
def test_the_sign_is_what_the_file_declares(heading, sense):
    assert declared.sense(read(f"{heading}\n30;1\n40;2\n").column) == sense


@pytest.mark.parametrize(
    ("label", "unit"),
    [
        ("Level (dBµV/m)", "dBuV/m"),
        ("dB(μV/m)", "dBuV/m"),
        ("dB(uV)/m", "dBuV/m"),
        ("dBuVPerMeter", "dBuV/m"),
        ("дБмкВ/м", "dBuV/m"),
        ("level_dbuv_m", "dBuV/m"),
        ("dB\ufffdV", "dBuV"),
        ("dB µV", "dBuV"),
        ("dBmV", "dBmV"),
        ("дБм", "dBm"),
        ("dBm/Hz", "dBm/hz"),
        ("dB (S/m)", "dBS/m"),
        *((each, "dBS/m") for each in ("dB[S/m]", "dB S/m", "af_db_s_m", "dB/(Ω·m)", "dB/Ohm m")),
        ("dB[µV/m]", "dBuV/m"),
        ("dB re 1 µV/m", "dBuV/m"),
        ("dB (H/V)", "dB"),
        ("Level at 90 deg", None),
        ("dB m-1", "dB/m"),
        ("dB V", "dB"),
        ("dB (V)", "dB"),
        ("dBΩ", "dBohm"),
        ("feedback", None),
    ],
)
def test_spellings_of_units(label, unit):
    assert labels.value_unit(label) == unit


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def test_a_workbook_with_titles_and_numbers_as_text():
    rows = [["Bilog", datetime(2026, 1, 5)], [], [None, "f (GHz)", "AF (dB/m)"]]
    rows += [[None, 0.03, "18,5"], [None, 0.2, 11.25], [None, 1.125, 24]]
    table = read(workbook(Notes=[["See the next sheet"]], Data=rows), "af.xlsx")
    assert points(table) == [(30e6, 18.5), (200e6, 11.25), (1.125e9, 24)]


def test_a_sheet_is_chosen_as_a_column_is():
    content = workbook(
        Near=[["MHz", "dB/m"], [30, 1], [40, 2]], Far=[["MHz", "dB/m"], [30, 5], [40, 6]]
    )
    assert points(read(content, "af.xlsx", column="far")) == [(30e6, 5), (40e6, 6)]
    with pytest.raises(InputError, match="--column"):
        read(content, "af.xlsx")


def test_a_number_that_excel_turned_into_a_date_is_refused():
    rows = [["MHz", "dB"], [30, 1], [40, datetime(2026, 5, 1)], [50, 2]]
    with pytest.raises(InputError, match=r"af\.xlsx:3: .*2026-05-01"):
        read(workbook(Data=rows), "af.xlsx")
