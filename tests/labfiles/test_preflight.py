from dataclasses import replace
from datetime import date

import pytest

from planrunner.documents.load import load_bench, load_plan
from planrunner.problems import Severity
from planrunner.program.preflight import check
from planrunner_hal.abilities import MAST, TURNTABLE, ReceiverAbilities, RigAbilities
from planrunner_hal.terms import Detector, Span
from tests.labfiles.lab import ANTENNA, PLAN, write, write_bench

TODAY = date(2027, 6, 30)


def problems(folder, *chain, abilities=None, real=True, plan=PLAN, **bench):
    return check(
        load_plan(write(folder, "plan.yaml", plan)),
        load_bench(write_bench(folder, *chain, **bench)),
        abilities or RigAbilities(),
        real=real,
        today=TODAY,
    )


def test_a_fit_bench_has_no_problems(tmp_path):
    assert problems(tmp_path, ANTENNA) == []


def test_all_that_a_bench_lacks_is_listed_together(tmp_path):
    write(tmp_path, "af.csv", "MHz,dB/m\n35,10\n60,10\n")
    poor = RigAbilities(
        receiver=ReceiverAbilities(
            span=Span(9e3, 500e6), detectors=frozenset({Detector.PEAK}), bandwidths=(100e3,)
        ),
        mast=replace(MAST, travel=Span(1, 3)),
        turntable=replace(TURNTABLE, travel=Span(0, 180)),
    )
    antenna = "{kind: antenna, file: af.csv, calibration_due: 2027-06-29}"
    found = problems(tmp_path, antenna, abilities=poor, to="800 MHz")
    expected = [
        "the receiver tunes 9 kHz to 500 MHz",
        "the quasi-peak detector",
        "a bandwidth of 120 kHz",
        "the mast travels from 1 to 3 m",
        "the turntable travels from 0 to 180 deg",
        "800 MHz to 1 GHz, but no path",
        "covers 35 MHz to 60 MHz",
        "expired on 2027-06-29",
    ]
    assert [sum(words in each.message for each in found) for words in expected] == [1] * 8
    assert len(found) == 8
    assert all(each.severity is Severity.ERROR and each.position.line for each in found)


def test_receiver_settings_that_it_lacks(tmp_path):
    plan = PLAN + "    receiver: {attenuation: 7 dB, preamplifier: true}\n"
    abilities = RigAbilities(receiver=ReceiverAbilities(has_preamplifier=False))
    preamplifier, attenuation = problems(tmp_path, ANTENNA, abilities=abilities, plan=plan)
    assert "own preamplifier" in preamplifier.message
    assert attenuation.mend == "The nearest that it can is 5 dB."


def test_a_table_need_cover_only_what_is_tested(tmp_path):
    write(tmp_path, "cable.csv", "MHz,dB\n30,1\n1000,1\n")
    assert problems(tmp_path, ANTENNA, "{kind: cable, file: cable.csv}", to="3 GHz") == []


@pytest.mark.parametrize(
    ("kind", "rows", "sparse"),
    [
        ("cable", "30,0.5\n1000,4\n", True),  # the two straight lines part by 1.2 dB
        ("cable", "30,0.5\n1000,1\n", False),  # by 0.18 dB
        ("cable", "0,9\n30,1\n1000,1\n", False),  # outside the test
        ("antenna", "30,15\n1000,15\n", True),
        ("antenna", "30,15\n60,15\n120,15\n240,15\n480,15\n960,15\n1000,15\n", False),
    ],
)
def test_a_sparse_table_warns(tmp_path, kind, rows, sparse):
    write(tmp_path, "t.csv", "MHz,dB\n" + rows)
    chain = [ANTENNA] * (kind != "antenna") + [f"{{kind: {kind}, file: t.csv}}"]
    found = [(p.severity, "from 30 MHz to 1 GHz" in p.message) for p in problems(tmp_path, *chain)]
    assert found == [(Severity.WARNING, True)] * sparse


@pytest.mark.parametrize(("real", "severity"), [(True, "error"), (False, "warning")])
def test_overdue_dates_stop_only_a_real_run(tmp_path, real, severity):
    found = problems(
        tmp_path,
        "{kind: antenna, value: 15 dB/m, calibration_due: 2027-06-30}",  # its last good day
        instruments="{receiver: {driver: mock, calibration_due: 2027-01-01}}",
        more="  - {id: unused, range: {from: 1 GHz, to: 2 GHz}, chain: "
        "[{kind: antenna, value: 9 dB/m, calibration_due: 2001-01-01}]}\n"
        "site: {validation_due: 2026-01-01}\n",
        real=real,
    )
    assert [(each.message, each.severity, each.rule) for each in found] == [
        ("the calibration of the receiver expired on 2027-01-01", severity, "calibration"),
        ("the site's validation expired on 2026-01-01", severity, "calibration"),
    ]
