"""A bench's chain, from its YAML and files to signed corrections."""

import subprocess
import sys

import numpy as np
import pytest

from planrunner.documents.load import load_bench
from planrunner.labfiles.columns import read_columns
from planrunner.problems import InputError
from planrunner.results.levels import chain_correction
from planrunner_hal.terms import Polarisation
from tests.labfiles.lab import ANTENNA, write, write_bench
from tests.labfiles.reading import as_file

H, V = Polarisation


def element(folder, keys, table=""):
    write(folder, "t.csv", table)
    chain = [f"{{{keys}}}"] if "antenna" in keys or "probe" in keys else [ANTENNA, f"{{{keys}}}"]
    return load_bench(write_bench(folder, *chain)).paths[0].chain[-1]


def test_a_chain_worked_by_hand(tmp_path):
    write(tmp_path, "af.csv", "MHz;dB/m\n30;10\n130;20\n1000;25\n")
    write(tmp_path, "cable.s2p", "# MHz S DB R 50\n30 0 0 -1 0 -9 0 0 0\n1030 0 0 -3 0 -9 0 0 0\n")
    write(tmp_path, "gain.txt", "GHz\tGain (dB)\n0.03\t30\n1.03\t20\n")
    bench = write_bench(
        tmp_path,
        "{kind: antenna, file: af.csv}",
        "{kind: attenuator, value: 6 dB}",
        "{kind: cable, file: cable.s2p}",
        "{kind: preamplifier, file: gain.txt}",
    )
    correction = chain_correction(load_bench(bench).paths[0], np.array([80e6]), H)
    assert correction == pytest.approx([15 + 6 + 1.1 - 29.5])


@pytest.mark.parametrize(
    ("keys", "heading", "value", "stored"),
    [
        ("kind: cable", "dB", 2, 2),
        ("kind: cable", "Loss (dB)", 2, 2),
        ("kind: cable", "S21 (dB)", -2, 2),
        ("kind: cable", "S21 (dB)", 0.1, -0.1),
        ("kind: cable, positive_is: gain", "dB", -2, 2),
        ("kind: cable, positive_is: gain", "Insertion loss (dB)", -2, 2),
        ("kind: cable, accept_implausible: has a line amplifier", "S21 (dB)", 9, -9),
        ("kind: preamplifier", "dB", 30, 30),
        ("kind: preamplifier", "S21 (dB)", 30, 30),
        ("kind: preamplifier", "Correction (dB)", -30, 30),
        ("kind: antenna", "dB", -2, -2),
        ("kind: antenna, unit: dB/m", "dBµV/m", 12, 12),
        ("kind: antenna", "dBµV/m", 12, 12),
        ("kind: antenna", "AF (dBµV/m)", 12, 12),
        ("kind: antenna, accept_implausible: in the receiver", "dB/m", 0, 0),
        ("kind: cable, unit: dB", "Amplitude", 2, 2),
        ("kind: cable, column: 2, accept_implausible: misnamed", "Limit (dB)", 2, 2),
        ("kind: current-probe", "dBΩ", 0, 0),
        ("kind: current-probe", "Transmission impedance (dBΩ)", 14, -14),
        ("kind: attenuator", "RF Attenuation (dB)", 6, 6),
        ("kind: current-probe", "dBΩ", 14, -14),
    ],
)
def test_signs(tmp_path, keys, heading, value, stored):
    found = element(tmp_path, f"{keys}, file: t.csv", f"MHz,{heading}\n30,{value}\n1000,{value}\n")
    assert found.curves[H].values == (stored, stored)


@pytest.mark.parametrize(
    ("keys", "heading", "value", "words"),
    [
        ("kind: cable", "dB", -2, "`positive_is: gain`"),
        ("kind: cable", "dB", -0.2, "`positive_is: gain`"),
        ("kind: preamplifier", "dB", -30, "`positive_is: loss`"),
        ("kind: cable", "S21 (dB)", 2, "has a gain of 2 dB at 30 MHz"),
        ("kind: attenuator", "Loss (dB)", -6, "`accept_implausible: REASON`"),
        ("kind: preamplifier", "S21 (dB)", -3, "has a loss of 3 dB"),
        ("kind: antenna", "dB/m", -20, "not a likely antenna factor"),
        ("kind: antenna, unit: dB/m", "Gain (dB)", 5, "the gain, which is not in dB/m"),
        ("kind: antenna, unit: dB/m", "Gain", 5, "the gain, which is not in dB/m"),
        ("kind: antenna, unit: dB/m", "dBi", 5, "in dBi, not in dB/m"),
        ("kind: antenna", "Cable loss (dB)", 5, "holds the loss"),
        ("kind: antenna", "Attenuation (dB/m)", 1, "holds the loss"),
        ("kind: antenna", "S21 (dB)", 5, "holds the transmission"),
        ("kind: antenna, column: 2", "Uncertainty (dB)", 1, "holds the uncertainty"),
        ("kind: antenna", "AF (dB/m)", 0, "placeholder"),
        ("kind: antenna", "Level (dBuV/m)", 30, "give `unit: dB/m`"),
        ("kind: antenna, unit: dB/m", "QP (dBuV/m)", 30, "holds the level"),
        ("kind: antenna", "Magnetic AF (dB/m)", -9, "mentions dB/m and dBS/m"),
        ("kind: antenna", "AF dB(pT/µV)", 30, "can't be used"),
        ("kind: cable", "Antenna factor (dB)", 12, "holds the antenna factor"),
        ("kind: cable, column: 2", "Return loss (dB)", 20, "holds the reflection"),
        ("kind: cable, column: 2, unit: dB, accept_implausible: x", "Phase", 9, "is a phase"),
        ("kind: antenna", "IL (dB)", 1, "holds the loss"),
        ("kind: cable", "Mismatch loss (dB)", 0.2, "reflection"),
        ("kind: cable", "RL (dB)", 20, "reflection"),
        ("kind: cable", "ReturnLoss(dB)", 20, "reflection"),
        ("kind: cable, unit: dB", "S21 Ang", -45, "phase"),
        ("kind: cable, unit: dB", "S21 Re", -0.9, "in re, not in dB"),
        ("kind: cable", "Loss dB per 100 m", 20, "can't be used"),
        ("kind: cable", "dB/m", 1, "in dB/m, not in dB"),
        ("kind: cable", "Loss", 1, "`unit: UNIT`"),
        ("kind: cable", "S11 (dB)", -20, "`column: 2`"),
        ("kind: cable, frequency_unit: GHz", "dB", 1, "in MHz, not in GHz"),
        ("kind: antenna, positive_is: gain", "dB/m", 1, "`positive_is` applies only"),
        ("kind: cable, value: 1 dB", "dB", 1, "a `value` or a `file`"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, keys, heading, value, words):
    with pytest.raises(InputError) as refusal:
        element(tmp_path, f"{keys}, file: t.csv", f"MHz,{heading}\n30,{value}\n1000,{value}\n")
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("kind: cable, value: -0.2 dB", "has a gain"),
        ("kind: preamplifier, value: -30 dB", "has a loss"),
        ("kind: cable, value: 1 dB, column: 2", "applies only to a `file`"),
        ("kind: cable, value: 1 dB, size: 1 m", "applies only to an antenna"),
        ("kind: cable, file: missing.csv", r"bench\.yaml:9:\d+: error: can't read"),
    ],
)
def test_doubtful_keys_are_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        element(tmp_path, keys)


def test_a_preamplifier_may_have_loss_outside_its_path(tmp_path):
    table = "MHz,S21 (dB)\n1,-20\n30,30\n1000,28\n6000,-5\n"
    assert element(tmp_path, "kind: preamplifier, file: t.csv", table).curves[H].at(30e6) == 30


def warnings_of(folder):
    return " ".join(each.message for each in load_bench(folder / "bench.yaml").warnings)


@pytest.mark.parametrize(
    ("keys", "heading", "first"),
    [
        ("", "MHz,Gain (dBi)", 2.15),
        ("", "MHz,gain_db", 2.15),
        ("", "MHz,G (dB)", 2.15),
        ("", "MHz,增益 (dB)", 2.15),
        ("", "MHz,dBd", 0),
        ("", "Antenna gain\nMHz,dB", 2.15),
        (", unit: dBi", "MHz,Horn", 2.15),
    ],
)
def test_a_gain_is_converted_to_a_factor(tmp_path, keys, heading, first):
    table = f"{heading}\n0,0\n100,{first}\n1000,{first + 9}\n"
    antenna = element(tmp_path, f"kind: antenna, file: t.csv{keys}", table)
    # A half-wave dipole has 8.06 dB/m at 100 MHz. At 200 MHz: 6.02 dB more, less 1 dB of gain.
    found = antenna.curves[H].at([100e6, 200e6, 1e9])
    assert (antenna.unit, found) == ("dB/m", pytest.approx([8.06, 13.08, 19.06], abs=0.005))
    assert "converted to the factor" in warnings_of(tmp_path)
    assert "too few points" in warnings_of(tmp_path)


@pytest.mark.parametrize(
    ("keys", "heading", "value", "warns"),
    [
        ("", "Zysk (dB)", 6, True),
        (", unit: dB/m", "Bilog", 6, True),
        ("", "Bilog (dB)", 24, False),
        ("", "AF (dB)", 6, False),  # an antenna with an amplifier
    ],
)
def test_an_unnamed_column_that_is_too_low_for_a_factor(tmp_path, keys, heading, value, warns):
    table = f"MHz,{heading}\n30,9\n1000,{value}\n"
    element(tmp_path, f"kind: antenna, file: t.csv{keys}", table)
    # At 1 GHz, 6 dB/m takes 60 − 29.79 − 6 = 24.2 dBi, and 24 dB/m takes 6.2 dBi.
    assert ("a gain of 24 dBi" if warns else "") in warnings_of(tmp_path)
    assert bool(warnings_of(tmp_path)) is warns


@pytest.mark.parametrize(
    ("headings", "unit"),
    [
        ("Realised Gain (dB),Antenna Factor (dB)", "dB/m"),
        ("Gain (dBi),AF (dBµV/m)", "dB/m"),
        ("AF (dB[S/m]),AF (dB/m)", "dB/m"),
        ("Phase (deg),AF (dB[S/m])", "dBS/m"),
        ("Gain (dBi),Magnetic antenna factor (dB)", "dBS/m"),
        ("VSWR,AF (dBµA/m)", "dBS/m"),
    ],
)
def test_an_antenna_takes_the_column_of_factors(tmp_path, headings, unit):
    table = f"MHz,{headings}\n30,1,12\n1000,2,24\n"
    antenna = element(tmp_path, "kind: antenna, file: t.csv", table)
    assert (antenna.unit, antenna.curves[H].values, warnings_of(tmp_path)) == (unit, (12, 24), "")


@pytest.mark.parametrize(
    ("table", "magnetic"),
    [
        *((f"MHz,{each} (dB)\n0.009,9\n30,8\n", True) for each in ("AFH", "MAF", "AF_H")),
        ("MHz,AF_H (dB)\n30,12\n1000,24\n", False),
        ("MHz,AF H (dB),AF V (dB)\n1,12,13\n1000,24,25\n", False),
    ],
)
def test_an_h_means_the_magnetic_field_only_in_a_loops_range(table, magnetic):
    column = read_columns(as_file(table))[0]
    assert column.units == ["dBS/m" if magnetic else "dB"]


def test_one_polarisations_placeholder_is_not_filled_from_the_other(tmp_path):
    table = "MHz,V_Gain [dB],H_Gain [dB],V_AF [dB/m],H_AF [dB/m]\n30,-9,0,9,0\n1000,6,0,24,0\n"
    with pytest.raises(InputError, match=r"H_AF.*all zero"):
        element(tmp_path, "kind: antenna, file: t.csv", table)
    antenna = element(tmp_path, "kind: antenna, file: t.csv, column: V_AF", table)
    assert antenna.curves[H].values == (9, 24)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("MHz,S11 (dB),S21 (dB)\n30,-21,-21\n1000,-9,-9\n", "equals the reflection 'S11"),
        ("# MHz S DB R 50\n30 -21 0 -21 0 0 0 0 0\n1000 -9 0 -9 0 0 0 0 0\n", "equals the"),
        ("MHz,Loss (dB)\n30,0\n1000,0\n", "all zero"),
    ],
)
def test_an_unlikely_cable_draws_a_warning(tmp_path, table, words):
    element(tmp_path, "kind: cable, file: t.csv", table)
    assert words in warnings_of(tmp_path)


BOTH = "MHz,3 m (dB/m),,10 m (dB/m),\n,H,V,H,V\n30,1,2,3,4\n1000,1,2,3,4\n"


@pytest.mark.parametrize(
    ("column", "table", "values"),
    [
        ("", "MHz,Vertical (dB/m),Horizontal (dB/m)\n30,2,1\n1000,2,1\n", (1, 2)),
        (", column: 10 m", BOTH, (3, 4)),
        (", column: {horizontal: 2, vertical: 5}", BOTH, (1, 4)),
    ],
)
def test_a_column_for_each_polarisation(tmp_path, column, table, values):
    curves = element(tmp_path, f"kind: antenna, file: t.csv{column}", table).curves
    assert (curves[H].values[0], curves[V].values[0]) == values


def test_a_file_for_each_polarisation(tmp_path):
    write(tmp_path, "v.csv", "MHz,dB/m\n30,7\n1000,7\n")
    keys = "kind: antenna, file: {horizontal: t.csv, vertical: v.csv}"
    curves = element(tmp_path, keys, "MHz,dB/m\n30,5\n1000,5\n").curves
    assert (curves[H].values[0], curves[V].values[0]) == (5, 7)


@pytest.mark.parametrize(
    ("key", "preamble", "at_100_mhz"),
    [
        ("", "", 1 + 10 / 11),
        (", interpolation: log", "", 6),
        ("", "Frequency Interpolation,Logarithmic\n", 6),
    ],
)
def test_interpolation(tmp_path, key, preamble, at_100_mhz):
    table = f"{preamble}MHz,dB\n0,0\n10,1\n1000,11\n"
    curve = element(tmp_path, f"kind: cable, file: t.csv{key}", table).curves[H]
    assert curve.at(100e6) == pytest.approx(at_100_mhz)


def test_an_antennas_geometry(tmp_path):
    antenna = element(
        tmp_path,
        "kind: antenna, value: 20 dB/m, beamwidth: 60 deg, phase_centre: {reference_to_tip: 40 cm, "
        "centre_to_tip: [{frequency: 1 GHz, value: 10 cm}, {frequency: 200 MHz, value: 90 cm}]}",
    )
    assert antenna.beamwidth.at(5e9) == 60
    assert antenna.phase_centre.centre_to_tip.at(600e6) == pytest.approx(0.5)


def test_loading_a_bench_needs_no_slow_library(tmp_path):
    write(tmp_path, "t.csv", "MHz,dB/m\n30,5\n1000,5\n")
    code = (
        "import sys; from planrunner.documents.load import load_bench; load_bench(sys.argv[1]); "
        "print(sorted({'numpy', 'openpyxl'} & set(sys.modules)))"
    )
    bench = write_bench(tmp_path, "{kind: antenna, file: t.csv}")
    assert subprocess.check_output([sys.executable, "-c", code, bench], text=True).strip() == "[]"
