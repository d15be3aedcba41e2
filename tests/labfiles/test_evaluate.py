"""Imported traces against CISPR 32 class B at 3 m: 40 dBµV/m to 230 MHz, 47 above."""

import json

import pytest

from tests.commands import cli
from tests.labfiles.lab import ANTENNA, PLAN, write, write_bench

CHAIN = (ANTENNA, "{kind: cable, value: 2 dB}", "{kind: preamplifier, value: 10 dB}")  # +7 dB
QUASI_PEAK = "Detector,Quasi Peak\nRBW,120000\n"


def trace(folder, peak, unit="dBuV", preamble=QUASI_PEAK, floor=None, stop=1000):
    floor = peak - 25 if floor is None else floor
    rows = (f"{mhz},{peak if mhz == 100 else floor}\n" for mhz in range(30, stop + 1, 10))
    return write(folder, "trace.csv", f"{preamble}MHz,{unit}\n{''.join(rows)}")


def evaluate(folder, file, *flags, plan=PLAN, chain=CHAIN, **bench):
    flags += ("--bench", write_bench(folder, *chain, **bench)) if chain else ()
    plan = write(folder, "plan.yaml", plan)
    out = folder / "run"
    return cli("evaluate", file, "--plan", plan, "--out", out, "--format", "json", *flags)


def outcome(result):
    test = json.loads(result.stdout)["tests"][0]
    worst = min(test["finals"], key=lambda final: final["margin_db"])
    return test, worst


@pytest.mark.parametrize(
    ("unit", "peak", "correction"),
    [("dBuV", 30, 7), ("dBm", -76.99, 7), ("dBmV", -30, 7), ("dBµV/m", 37, 0)],
)
def test_a_trace_is_corrected_once_and_is_never_a_pass(tmp_path, unit, peak, correction):
    result = evaluate(tmp_path, trace(tmp_path, peak, unit))
    test, worst = outcome(result)
    assert (result.exit_code, test["verdict"]) == (3, "inconclusive")
    assert (worst["frequency_hz"], worst["correction_db"], worst["limit"]) == (
        100e6,
        correction,
        40,
    )
    assert worst["level"] == pytest.approx(37, abs=0.001)
    assert {final["verdict"] for final in test["finals"]} == {"inconclusive"}


def test_a_named_antenna_draws_a_warning_that_its_factor_may_be_in(tmp_path):
    result = evaluate(tmp_path, trace(tmp_path, 30, preamble=f"Antenna,HL562\n{QUASI_PEAK}"))
    assert (result.exit_code, "names the antenna 'HL562'" in result.output) == (3, True)


def test_a_quasi_peak_reading_over_the_limit_fails(tmp_path):
    result = evaluate(tmp_path, trace(tmp_path, 36))
    assert (result.exit_code, outcome(result)[1]["margin_db"]) == (1, -3)


@pytest.mark.parametrize(
    ("given", "site", "words"),
    [
        ({"preamble": "Detector,Max Peak\nRBW,120000\n"}, "sac", "peak detector may read higher"),
        ({"preamble": "RBW,120000\n"}, "sac", "the detector is not known"),
        ({"preamble": "Detector,QP\n"}, "sac", "the bandwidth is not known"),
        ({"preamble": "Detector,QP\nRBW,1,MHz\n"}, "sac", "too wide"),
        ({"floor": 34}, "sac", "noise"),
        ({}, "oats", "ambient"),
    ],
)
def test_over_the_limit_is_not_always_a_proven_failure(tmp_path, given, site, words):
    result = evaluate(tmp_path, trace(tmp_path, 36, **given), plan=PLAN.replace("sac", site))
    doubt = outcome(result)[0]["doubts"][0]
    assert (result.exit_code, doubt["frequency_hz"]) == (3, 100e6)
    assert words in doubt["reason"]


def test_a_limit_on_the_command_line_is_pointed_to_the_plan(tmp_path):
    refused = cli("evaluate", tmp_path, "--limit", "cispr32-class-a")
    assert (refused.exit_code, "`limit: cispr32-class-a`" in refused.stderr) == (2, True)


@pytest.mark.parametrize("detector", ["quasi-peak", "QP"])
def test_flags_supply_what_a_plain_table_lacks(tmp_path, detector):
    flags = ("--detector", detector, "--bandwidth", "120kHz", "--polarization", "H")
    assert evaluate(tmp_path, trace(tmp_path, 36, preamble=""), *flags).exit_code == 1


def test_it_says_what_the_trace_cannot_show(tmp_path):
    file = trace(tmp_path, 20, preamble="Detector,QP\nRBW,10000\n", stop=300)
    doubts = {each["code"]: each for each in outcome(evaluate(tmp_path, file))[0]["doubts"]}
    assert set(doubts) == {"imported", "not-covered", "bandwidth", "step"}
    gap = doubts["not-covered"]
    assert (gap["frequency_hz"], gap["to_frequency_hz"]) == (300e6, 1e9)


def test_points_beyond_a_table_are_not_judged(tmp_path):
    write(tmp_path, "af.csv", "MHz,dB/m\n200,10\n1000,10\n")
    result = evaluate(tmp_path, trace(tmp_path, 50), chain=["{kind: antenna, file: af.csv}"])
    test, _ = outcome(result)
    assert min(final["frequency_hz"] for final in test["finals"]) >= 200e6
    assert (30e6, 200e6) in [(d["frequency_hz"], d["to_frequency_hz"]) for d in test["doubts"]]


def test_every_trace_of_a_file_is_judged(tmp_path):
    rows = "".join(f"{mhz},10,{30 if mhz == 50 else 5}\n" for mhz in range(30, 100, 10))
    file = write(tmp_path, "two.csv", "MHz,Trace1 (dBuV),Trace2 (dBuV)\n" + rows)
    worst = outcome(evaluate(tmp_path, file))[1]
    assert (worst["frequency_hz"], worst["level"]) == (50e6, 37)


def test_a_field_strength_needs_no_bench(tmp_path):
    assert evaluate(tmp_path, trace(tmp_path, 45, "dBuV/m"), chain=()).exit_code == 1
    assert "mock" not in (tmp_path / "run" / "report.html").read_text(encoding="utf-8").casefold()


SECOND_PATH = "  - {id: other, range: {from: 30 MHz, to: 1 GHz}, chain: [" + ANTENNA + "]}\n"
SECOND_TEST = PLAN[PLAN.index("  - id") :].replace("low", "far").replace("3 m", "10 m")


@pytest.mark.parametrize(
    ("given", "setting", "words", "answer"),
    [
        ({}, {"chain": ()}, "--bench", None),
        ({"unit": "dB"}, {}, "a correction, not a trace", None),
        ({}, {"plan": PLAN + SECOND_TEST}, "--test ID", ("--test", "low")),
        ({}, {"more": SECOND_PATH}, "--path ID", ("--path", "bilog")),
        ({"preamble": "Transducer,CABLE\n"}, {}, "corrected twice", ("--path", "bilog")),
        (
            {},
            {"chain": ["{kind: antenna, file: hv.csv}"]},
            "--polar",
            ("--polarisation", "vertical"),
        ),
    ],
)
def test_nothing_is_guessed(tmp_path, given, setting, words, answer):
    write(tmp_path, "hv.csv", "MHz,H (dB/m),V (dB/m)\n30,1,7\n1000,1,7\n")
    file = trace(tmp_path, 20, **given)
    refused = evaluate(tmp_path, file, **setting)
    assert (refused.exit_code, (tmp_path / "run").exists()) == (2, False)
    assert words in refused.stderr
    if answer:
        assert outcome(evaluate(tmp_path, file, *answer, **setting))[1]["level"] == 27


def test_one_sweep_is_not_shared_out_between_two_antennas(tmp_path):
    upper = SECOND_TEST.replace("10 m", "3 m").replace("1 GHz", "2 GHz").replace("30 MHz", "1 GHz")
    horn = SECOND_PATH.replace("1 GHz", "2 GHz").replace("30 MHz", "1 GHz")
    result = evaluate(tmp_path, trace(tmp_path, 20, stop=2000), plan=PLAN + upper, more=horn)
    assert (result.exit_code, "one sweep is taken through one path" in result.stderr) == (2, True)


@pytest.mark.parametrize("flags", [("--detector", "average"), ("--bandwidth", "9kHz")])
def test_a_flag_may_not_contradict_the_file(tmp_path, flags):
    result = evaluate(tmp_path, trace(tmp_path, 20), *flags)
    assert (result.exit_code, "the file gives" in result.stderr) == (2, True)


def finals_of(result):
    found = outcome(result)[0]["finals"]
    return {(each["frequency_hz"] / 1e6, each["detector"], each["level"]) for each in found}


SIGNALS = (
    "SIG,MRK,TRC,FREQ,PEAK AMPL,QPD AMPL,EAVG AMPL,QPD LL4 DELTA,COMPOSITE AMPCOR,RBW,RBW TYPE\n"
    "1,False,1,120000000,56,54,41,14,{0},120000,CISPR\n"
    "2,False,1,40000000,36,33,21,-7,{0},120000,CISPR\n"
)
FINALS = (
    "Transducer;;\nRBW;120000;Hz\nTRACE 1 FINAL:\nFinal Detector;QUASIPEAK;\nx-Unit;Hz;\n"
    "y-Unit;dBuV;\nMargin;6.000000;dB\n"
)


def test_a_signal_list_is_read_with_its_detectors(tmp_path):
    result = evaluate(tmp_path, write(tmp_path, "s.csv", SIGNALS.format(0)), "--unit", "dBuV")
    detectors = ("peak", "quasi-peak", "cispr-average")
    readings = {120: (56, 54, 41), 40: (36, 33, 21)}
    assert result.exit_code == 1  # which also needs the bandwidth from its rows
    assert finals_of(result) == {
        (mhz, detector, level + 7)
        for mhz, levels in readings.items()
        for detector, level in zip(detectors, levels, strict=True)
    }


@pytest.mark.parametrize(
    ("content", "finals"),
    [
        (FINALS + "1;120000000;45;5\n1;40000000;21;-19\n", {(120, "qp", 52), (40, "qp", 28)}),
        (FINALS + "Values;1;\n1;120000000;45;5\n", {(120, "qp", 52)}),
        # The file doesn't give the detector of trace 2.
        (FINALS + "2;40000000;50;9;N\n1;60000000;21;-19;N\n", {(40, "peak", 57), (60, "qp", 28)}),
        (
            FINALS + "1;60000000;21;-19\nTRACE 2 FINAL:\nFinal Detector;AVERAGE\n2;70000000;9;-9\n",
            {(60, "qp", 28), (70, "average", 16)},
        ),
        (
            "MHz,Level (dBuV/m),Detector,Limit (dBuV/m)\n50,30,QP,40\n50,35,PK,40\n",
            {(50, "qp", 30), (50, "peak", 35)},
        ),
        (
            "Frequency (MHz),Bandwidth (kHz),QuasiPeak (dBuV/m),Corr. (dB)\n90,120,33,12\n",
            {(90, "qp", 33)},
        ),
    ],
)
def test_final_results_are_read_with_their_detectors(tmp_path, content, finals):
    found = finals_of(evaluate(tmp_path, write(tmp_path, "final.dat", content)))
    assert found == {(f, "quasi-peak" if d == "qp" else d, level) for f, d, level in finals}


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (SIGNALS.format(12.5), (), "already applied the correction in column 'COMPOSITE AMPCOR'"),
        (SIGNALS.format(0), ("--column", "TRC"), "is the row or trace number, not a trace"),
        (SIGNALS.format(0), ("--column", "DELTA"), "is the margin, not a trace"),
        ("MHz,Level\n30,0\n40,0\n", (), "placeholder"),
        ("Detector,Sample\nMHz,Level\n30,1\n40,2\n", ("--detector", "peak"), "'Sample'"),
    ],
)
def test_what_is_no_reading_is_not_judged(tmp_path, content, flags, words):
    result = evaluate(tmp_path, write(tmp_path, "t.csv", content), "--unit", "dBuV", *flags)
    assert (result.exit_code, words in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("given", "flags", "words"),
    [
        ({"peak": 60, "unit": "dBm"}, (), "more than a receiver's input takes"),
        ({"peak": -60}, (), "under any receiver's noise"),
        ({"peak": 30}, ("--unit", "dBuV/m"), "the file says dBuV"),
        ({"peak": 30, "preamble": "Ref Offset,3\n"}, ("--path", "bilog"), "already includes"),
    ],
)
def test_an_unlikely_trace_draws_a_warning(tmp_path, given, flags, words):
    result = evaluate(tmp_path, trace(tmp_path, **given), *flags)
    assert words in " ".join(json.loads(result.stdout)["warnings"])


def test_a_column_that_is_left_out_is_named(tmp_path):
    file = write(tmp_path, "t.csv", "Unit,dBuV\nMHz,Peak,Humidity\n30,9,45\n40,12,46\n")
    result = evaluate(tmp_path, file)
    assert finals_of(result) == {(40, "peak", 19)}
    assert "Humidity" in json.loads(result.stdout)["warnings"][0]


def test_a_flag_settles_a_detectors_code(tmp_path):
    file = trace(tmp_path, 36, preamble="DETECTION,4.000000\nRBW,120000\n")
    assert evaluate(tmp_path, file, "--detector", "QP").exit_code == 1


def test_75_ohms_give_more_voltage_for_the_same_power(tmp_path):
    file = trace(tmp_path, -80, "dBm", preamble="RF Input,75 Ohm\n")
    assert outcome(evaluate(tmp_path, file))[1]["reading_dbuv"] == pytest.approx(28.75, abs=0.005)


@pytest.mark.parametrize(
    ("factor", "unit", "level"), [("-40 dBS/m", "dBuV/m", 41.5), ("10 dB/m", "dBuA/m", -11.5)]
)
def test_a_loops_unit_is_converted_by_the_impedance_of_free_space(tmp_path, factor, unit, level):
    span = "from: 1 MHz, to: 30 MHz"
    plan = PLAN.replace("field-strength", "magnetic-field").replace("from: 30 MHz, to: 1 GHz", span)
    plan = plan.replace("cispr32-class-b", f"[{{{span}, level: 50 {unit}}}]")
    loop = f"  - {{id: loop, range: {{{span}}}, chain: [{{kind: antenna, value: {factor}}}]}}\n"
    file = write(tmp_path, "t.csv", "MHz,dBuV\n2,5\n10,30\n20,5\n")
    test, worst = outcome(evaluate(tmp_path, file, plan=plan, more=loop))
    assert (worst["level"], worst["unit"], worst["margin_db"]) == (level, unit, 50 - level)
    assert max(test["spectra"][0]["series"][0]["y"]) == level
    assert "not-judged" not in [each["code"] for each in test["doubts"]]


def test_a_loop_does_not_serve_an_electric_field_test(tmp_path):
    result = evaluate(tmp_path, trace(tmp_path, 30), chain=["{kind: antenna, value: -40 dBS/m}"])
    assert (result.exit_code, "gives dBuA/m, not dBuV/m" in result.stderr) == (2, True)


def test_the_folder_stands_alone_and_can_be_judged_anew(tmp_path):
    file, run = trace(tmp_path, 30), tmp_path / "run"
    evaluate(tmp_path, file)
    file.unlink()
    (run / "report.html").unlink()
    assert cli("verify", run).exit_code == 0
    cli("report", run)
    assert "imported traces" in (run / "report.html").read_text(encoding="utf-8")
    bench = write_bench(tmp_path, ANTENNA)
    again = cli("evaluate", run, "--bench", bench, "--out", tmp_path / "b", "--format", "json")
    assert (again.exit_code, outcome(again)[1]["level"]) == (1, 45)
    assert cli("evaluate", run, "--unit", "dBm").exit_code == 2
