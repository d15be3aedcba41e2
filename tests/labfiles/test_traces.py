"""Traces, in small files laid out as instruments lay them out."""

import pytest

from planrunner.labfiles import declared
from planrunner.problems import InputError
from tests.labfiles.reading import points, read

EXPECTED = [(30e6, 21.5), (40e6, 35.25), (50e6, 20.0)]
ROWS = "30000000,21.5\n40000000,35.25\n50000000,20\n"
RECEIVER = (
    "Type;ESR-7;\nStart;30000000.000000;Hz\nx-Unit;Hz;\ny-Unit;dBµV;\nTransducer;;;;\nScan 1:\n"
    "RBW;120000.000000;Hz\nRF Att;10.000000;dB\nTRACE 1:\nDetector;MAX PEAK;\nValues;3;\n"
    "30000000.0;21.5;\n40000000.0;35.25;\n50000000.0;20.0;\n"
)
SECOND = "TRACE 2:\nTrace Mode;BLANK;\nTRACE 3:\nDetector;QUASI PEAK;\nValues;2;\n3e7;1;\n4e7;2;\n"
ALL_TRACES = (
    "AllTrace\nA.25.08,N9038A\n526 CR3 ,01\nRBW,120000\nExternal Gain,0\n"
    "Detector,Peak,Average,Normal\nTrace Math Offset,0,0,0\nTrace Name,Trace1,Trace2,Trace3\n"
    "X Axis Units,Hz\nY Axis Units,dBuV\nDATA\n"
    "30000000,21.5,1,-893.01\n40000000,35.25,2,-893.01\n50000000,20,3,-893.01\n"
)
REAL_TIME = (
    "Spectrum,1/2/2026 3:04:05 PM\nFrequency,40000000,Hz\nReference Level,0,dBm\n"
    "Frequency,30,,MHz\nTrace 1,21.5,,dBuVPerMeter\nResolution Bandwidth,120000,Hz\n"
    "Detection,CISPRPk,\nNoise Marker Offset,-49.5,dB,-1,-1\n[Trace]\n"
    "Trace 1,,dBuVPerMeter,-1,-1\nNumberPoints,3\nXStart,30000000,Hz\nXStop,50000000,Hz\n"
)
FORMS = {  # the file, its unit, its detector and its bandwidth
    "R&S receiver": (RECEIVER.encode("latin-1"), "dBuV", "peak", 120e3),
    "R&S with decimal commas": (RECEIVER.replace(".", ","), "dBuV", "peak", 120e3),
    "R&S handheld": (
        "Name;Sweep;\nRBW;100000;Hz\nTrace Detector;Max Peak;\n\nFreq. [Hz];Magnitude [dBm]; \n"
        "30000000;21,5; \n40000000;35,25; \n50000000;20; \n",
        "dBm",
        "peak",
        100e3,
    ),
    "Keysight FieldFox": (
        "! FILETYPE CSV\n! DATA Freq,SA Max Hold,SA Blank\n! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n"
        + ROWS.replace("\n", ",0\n")
        + "END\n",
        "dBm",
        None,
        None,
    ),
    "Agilent handheld": (
        "System Parameter:,Default Unit:dBm/Hz/s\nRef,0.00,Ref Offset,0.0\n"
        "VBW,10000.0,AUTO,RBW,30000.0,MAN\n\nTrace Data:(Unit:dBm)\nFrequency(Hz),Trace1(VIEW),\n"
        + ROWS,
        "dBm",
        None,
        30e3,
    ),
    "Agilent ESA": (
        "Span:,20000000,Hz\nResolution Bandwidth:,120000,Hz\nReference Level:,7e+01,dBuV\n\n"
        ",Trace 1\nHz,dBuV\n" + ROWS,
        "dBuV",
        None,
        120e3,
    ),
    "Tektronix, level first": (
        REAL_TIME + "21.5,30000000\n35.25,40000000\n20,50000000\n",
        "dBuV/m",
        "peak",
        120e3,
    ),
    "Tektronix, levels alone": (REAL_TIME + "21.5\n35.25\n20\n", "dBuV/m", "peak", 120e3),
    "Rigol": (
        "Trace1,\nFreq,,Amp,,\n" + ROWS.replace(",", ",Hz,   ").replace("\n", ", dBm,\n"),
        "dBm",
        None,
        None,
    ),
    "Siglent": (
        "Y Axis Unit,dBm\nStart Frequency,+3.0E+07\nStop Frequency,+5.0E+07\nRBW,9000.0,Manual\n"
        "Marker,1,2,3\nTrace Name,Trace A\nTrace Type,Average\nTrace Detector,Pos Peak\n"
        "Trace Data\n" + ROWS + "Trace Name,Trace B\nTrace Type,Blank\n",
        "dBm",
        "peak",
        9e3,
    ),
    "Anritsu": (
        "UNITS=dBm\n# Begin TRACE A Data\nP_0=21.5 , 30.0 MHz\nP_1=35.25 , 40.0 MHz\n"
        "P_2=20.0 , 50.0 MHz\n# Data Done\n",
        "dBm",
        None,
        None,
    ),
    "a table with its limit": (
        "MHz,QP (dBµV/m),Limit (dBµV/m),Margin (dB)\n30,21.5,40,1\n40,35.25,40,2\n50,20,40,3\n",
        "dBuV/m",
        "quasi-peak",
        None,
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_trace(form):
    content, unit, detector, bandwidth = FORMS[form]
    table = read(content)
    assert (table.unit, points(table), table.warnings) == (unit, EXPECTED, ())
    assert declared.detector(table.column) == detector
    assert declared.bandwidths(table.column) == ({bandwidth} if bandwidth else set())
    assert declared.applied_corrections(table.column) == []


def test_traces_one_after_another_have_their_own_numbers_and_detectors():
    table = read(RECEIVER + SECOND, column="3")
    assert (table.unit, points(table)) == ("dBuV", [(30e6, 1), (40e6, 2)])
    assert declared.detector(table.column) == "quasi-peak"


@pytest.mark.parametrize("column", ["2", "Trace2", "trace 2"])
def test_traces_side_by_side_go_by_their_own_numbers(column):
    table = read(ALL_TRACES, column=column)
    assert [point.value for point in table.points] == [1, 2, 3]
    assert declared.detector(table.column) == "average"


def test_traces_that_only_comments_part_are_kept_apart():
    content = "# TRACE A\nP_0=1,30 MHz\nP_1=2,40 MHz\n# TRACE B\nP_0=3,30 MHz\nP_1=4,40 MHz\n"
    assert points(read(content, unit="dBm", column="B")) == [(30e6, 3), (40e6, 4)]


def test_an_unused_trace_is_neither_offered_nor_read():
    with pytest.raises(InputError, match="2 columns could be"):
        read(ALL_TRACES)
    with pytest.raises(InputError, match="not a measured value"):
        read(ALL_TRACES, column="3")


def test_fillers_are_left_out_with_a_warning():
    table = read("Hz,dBm\n" + ROWS + "60000000,9.91E37\n")
    assert points(table) == EXPECTED
    assert "placeholder" in table.warnings[0].message


def test_frequencies_under_a_levels_heading_are_not_fillers():
    with pytest.raises(InputError, match="not a measured value"):
        read("MHz,dBuV\n21,30\n22,100\n20,500\n25,700\n23,1000\n")


def test_the_row_numbers_of_a_peak_list_are_no_trace():
    table = read("1,C,40000000,Hz,35.25,dBuV\n2,C,30000000,Hz,21.5,dBuV\n3,C,5e7,Hz,20,dBuV\n")
    assert points(table) == EXPECTED


def test_a_file_that_was_cut_short_is_reported():
    assert (
        "announces 30 points" in read(RECEIVER.replace("Values;3", "Values;30")).warnings[0].message
    )


def test_overlapping_sweeps_lose_no_point():
    table = read("MHz,dBm\n30,1\n40,9\n40,2\n35,3\n50,4\n")
    assert [point.value for point in table.points] == [1, 3, 9, 2, 4]


def test_a_bare_start_and_stop_do_not_make_megahertz_hertz():
    with pytest.raises(InputError, match="--frequency-unit"):
        read("Start,30\nStop,1000\nUnit,dBm\n30,1\n1000,2\n")


def trace_under(preamble):
    return read(f"{preamble}\nHz,dBm\n{ROWS}").column


@pytest.mark.parametrize(
    ("preamble", "applied"),
    [
        ("Primary Transducer,PREAMP\nSecondary Transducer,- - -", True),
        ("Transducer Input1,,,BILOG,\nTransducer Input2,,,,", True),
        ("REF_LEVEL_OFFSET=-10.000000", True),
        ("Ext Preamp Gain,20,dB", True),
        ("# Amplitude offset 3 dB", True),
        ("Amplitude Correction,On", True),
        ("Correction 1,Off\nCorrection 2,On", True),
        *((f"{key},BILOG", True) for key in ("Transducer A", "TDF", "Correction File")),
        *((f"{key},On", True) for key in ("Antenna Factor", "External Loss Table Enabled")),
        *((f"{key},20", True) for key in ("Ext Gain/Loss (dB)", "Ref. Lvl Offs", "Trace Offset")),
        *((f"Transducer,{state}", False) for state in ("Not used", "No transducer", "Inactive")),
        ("Auto Correction,On\nAntenna,BILOG\nPreamp Gain,20 dB\nTrigger Offset,10", False),
        ("Primary Transducer,---,,Primary Transducer,---", False),
        *((each, True) for each in ("Wandler,HL562", "Field Strength,On", "Trace Math Offset,6")),
        ("Trace Math,Log Offset\nTrace Math Offset,6,dB", True),
        ("Trace Math,Off\nTrace Math Offset,6\nField Strength,Off\nWandler,---", False),
        ("Corrections,FALSE\nRef Offset,0.000,dB", False),
        ("Frequency Offset,1000,Hz\nOffset,5 kHz\nNoise Marker Offset,-49,dB", False),
    ],
)
def test_any_applied_correction_is_found(preamble, applied):
    assert bool(declared.applied_corrections(trace_under(preamble))) is applied


@pytest.mark.parametrize(
    ("preamble", "ohms"),
    [
        *((f"RF Input,{each}", 75) for each in ("75 Ohm RAM", "75Ω", "SeventyFiveOhms")),
        *((each, 75) for each in ("INPUT_IMPEDANCE=7.5E+01", "Input Z: 75", "! Impedance 75 ohm")),
        *((each, 75) for each in ("Input Z Corr,75", "Eingangswiderstand,75,Ohm", "! 75 Ω input")),
        ("Impedance,50\nAdapter,75 Ohm", 50),
        ("Comment,the EUT has a 75 ohm port", 50),
        ("RF Input,1\nRef Position,75,%", 50),
        ("RF Input,50 Ohm\nComment,cable 75", 50),
    ],
)
def test_the_input_impedance(preamble, ohms):
    assert declared.impedance(trace_under(preamble)) == ohms


def test_a_heading_may_give_the_impedance():
    assert declared.impedance(read(f"Hz,Level (dBm @ 75Ω)\n{ROWS}").column) == 75


@pytest.mark.parametrize(
    ("headings", "detector"),
    [
        ("SA Max Hold,SA Average", None),
        ("Peak hold,Average", None),
        ("Trace1(VIEW),Trace2(AVERAGE)", None),
        ("Level,Avg", None),
        ("MaxPeak,Average", "average"),
        ("Level,Average detector", "average"),
        ("Level,AV", "average"),
        ("Level,CAverage", "cispr-average"),
    ],
)
def test_averaging_sweeps_is_not_the_average_detector(headings, detector):
    content = f"Unit,dBuV\nMHz,{headings}\n30,9,1\n40,9,2\n"
    table = read(content, column=headings.split(",")[1])
    assert declared.detector(table.column) == detector


def test_trace_math_counts_for_its_own_trace_only():
    content = ALL_TRACES.replace("Offset,0,0,0", "Offset,0,6,0")
    traces = (read(content, column=name).column for name in ("Trace1", "Trace2"))
    assert [bool(declared.applied_corrections(each)) for each in traces] == [False, True]


@pytest.mark.parametrize("cell", ["1.5- dB", "1,5 - dB", "1.5-"])
def test_a_trailing_minus_is_read_before_a_unit(cell):
    assert points(read(f"MHz;Gain (dB)\n30;{cell}\n40;{cell}\n")) == [(30e6, -1.5), (40e6, -1.5)]


def test_corrections_that_the_instrument_applied_are_found():
    content = RECEIVER.replace("Transducer;;", "Level Offset;2.5;dB\nTransducer;CABLE;")
    found = declared.applied_corrections(read(content).column)
    assert found == ["transducer 'CABLE'", "an offset of 2.5 dB"]
