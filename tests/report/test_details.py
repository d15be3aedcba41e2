"""Facts of the day: from a file or a flag, through a run, to its report."""

from dataclasses import replace
from datetime import date

import pytest

from planrunner.documents.bench import Instrument
from planrunner.documents.details import Details, OwnConditions
from planrunner.documents.details_reader import load_details
from planrunner.documents.fingerprint import fingerprint
from planrunner.documents.load import load_bench, load_plan
from planrunner.methods.registry import setups_of
from planrunner.problems import InputError
from planrunner.program import preflight
from planrunner.program.compile import jobs_of
from planrunner.report.model import Signatures
from planrunner.resources import PLANS
from planrunner.results.model import Remeasurement
from planrunner_hal import manual
from planrunner_hal.registry import declared
from planrunner_hal.specs import InstrumentSpec
from tests.commands import cli
from tests.report.reading import blocks, built, csv_rows, restrictions, stated, text_of
from tests.report.samples import BENCH, PASSING, PLAN, final, result
from tests.runs import lab as labs
from tests.runs.lab import Lab, result_in

FILE = """\
Serial: 0017
operator: Day shift
temperature: 22,5 °C
pressure: 1013 hPa
customer address: |
  Line one
  Line two
received: 2.3.2026
modifications: A ferrite, with two turns
revision:
"""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Lab(tmp_path)


def test_a_file_is_read_as_people_write_it_and_a_flag_overrides_it(lab):
    given = {"Operator": "Night shift", "humidity": "41%", "serial": ""}
    assert load_details(lab.write("day.yaml", FILE), given) == Details(
        serial="0017",
        operator="Night shift",
        temperature=22.5,
        humidity=41,
        pressure=101.3,
        customer_address="Line one\nLine two\n",
        received=date(2026, 3, 2),
        modifications=("A ferrite, with two turns",),
    )
    assert "valid details" in cli("validate", "day.yaml").stdout


@pytest.mark.parametrize(
    "word", ["none", "None.", "n/a", "-", "No modifications", "Unmodified", "None (as received)"]
)
def test_a_form_that_says_none_has_no_modification(word):
    assert load_details(values={"modifications": word}).modifications == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("pressure: 1013 kPa", "1:11: error: pressure: '1013 kPa' is out of range"),
        ("issued: 03/04/2026", "ambiguous"),
        ("opertor: me", "Did you mean 'operator'"),
        ("modes: {idel: Quiet}", "the EUT has no mode 'idel'"),
        ("conditions: [{test: above, humidity: 40 %}]", "1:21: error: no test has the id"),
        ("conditions: [{humidity: 40 %}]", "name no test and no run"),
        ("conditions: [{test: below-1ghz}, {test: below-1ghz}]", "given twice"),
        ("conditions: [{test: below-1ghz, modifications: A lid}]", "can't be for one test"),
        ("conditions: [{run: monday, humidity: 40 %}]", "not for the start of a run"),
    ],
)
def test_bad_details_are_refused_with_their_place(lab, text, words):
    with pytest.raises(InputError, match=words):
        load_details(lab.write("day.yaml", text), plans=[PLAN])


def test_with_several_runs_a_fact_of_one_day_must_name_its_run(lab):
    runs = {"a" * 64: lab.root / "x/monday", "b" * 64: lab.root / "y/monday"}
    with pytest.raises(InputError, match="temperature: the report has several runs"):
        load_details(values={"temperature": "0 C"}, plans=[PLAN], runs=runs)
    with pytest.raises(InputError, match="names several"):
        load_details(values={"conditions": {"run": "monday"}}, plans=[PLAN], runs=runs)
    named = [{"run": "y\\monday"}, {"run": "AAAAAAAA"}]
    found = load_details(values={"conditions": named}, plans=[PLAN], runs=runs)
    assert [each.run[0] for each in found.conditions] == ["b", "a"]


def test_a_tests_own_conditions_come_before_the_runs_and_those_before_the_plans():
    own = OwnConditions(test="below-1ghz", temperature=0.0)
    day = Details(temperature=30.0, pressure=99.85, conditions=(own,))
    shown = stated(built(result(details=day.stated)))
    weather = (shown[label] for label in ("Temperature", "Relative humidity", "Air pressure"))
    assert tuple(weather) == ("0 °C", "41 %", "99.85 kPa")


def test_what_is_given_at_issue_corrects_a_record_only_openly_and_takes_no_modification_away():
    run = result(final(125, 3), details={"modifications": ["A lid"]})
    given = Details(
        serial="0018", temperature=22.5, operator="Day shift", modifications=("A clamp",)
    )
    report = built(run, given=given)
    assert stated(report)["Serial number"] == "0018 (corrected; the run recorded 0017)"
    assert stated(report)["Temperature"] == "22.5 °C"
    assert blocks(report, Signatures)[0].signers[0] == ("Tested by", "Day shift")
    assert restrictions(report)[0].endswith("as modified: A lid; A clamp.")


def test_a_remeasurement_keeps_the_first_days_facts_apart_from_its_own():
    first_day = {"operator": "Day shift", "temperature": 19.0}
    asked = Remeasurement(
        of="ab", frequencies_hz=(), started_at="2026-03-01T09:00:00+01:00", details=first_day
    )
    report = built(result(remeasures=(asked,), details={"operator": "Night shift"}))
    assert stated(report)["Date of test"] == "2026-03-01 to 2026-03-04"
    assert stated(report)["Before it was remeasured"] == "2026-03-01, Day shift, 19 °C, 41 %"
    assert stated(report)["Temperature"] == "Not recorded"
    assert blocks(report, Signatures)[0].signers[0][1] == "Day shift; Night shift"


def test_a_cited_method_stands_beside_the_edition_that_was_checked():
    bench = replace(BENCH, lab=replace(BENCH.lab, method="GOST 30805.16.2.3-2013"))
    for given, cited in ((Details(), "GOST 30805"), (Details(method="ANSI C63.4"), "ANSI C63.4")):
        first, second = stated(built(PASSING, PLAN, bench, given))["Test method"].splitlines()
        assert (first[:10], "CISPR 16-2-3:2006 only" in second) == (cited, True)


def test_an_approved_plan_runs_with_the_facts_of_the_day(lab):
    approved = fingerprint(load_plan(lab.plan))
    done = lab.run("--approved", approved, "--details", lab.write("day.yaml", FILE))
    assert (done.exit_code, "as modified: A ferrite" in done.stdout) == (0, True)
    assert (result_in(lab.out)["fingerprint"], result_in(lab.out)["serial"]) == (approved, "0017")
    assert cli("verify", lab.out).exit_code == 0
    issued = cli("report", lab.out, "--detail", "issued=2020-01-01")
    assert "does not state: customer, humidity" in issued.stderr
    assert "date of issue is before the last test" in issued.stderr
    text = text_of(lab.out / "report.html")
    assert all(each in text for each in ("101.3 kPa", "Line two", "2026-03-02", "2020-01-01"))


def test_a_failure_its_fix_and_the_retest_make_one_report(lab):
    quiet, sample = lab.scene, ("--detail", "serial=7")
    lab.scene = lab.write("loud.yaml", labs.LOUD)
    lab.dry_run("--out", "first", *sample, "--detail", "temperature=19C")
    again = ("remeasure", "first", "--frequency", "125MHz", "--scene", quiet, "--out", "fix")
    assert "serial number is '7'" in cli(*again, "--detail", "serial=8").stderr
    assert "no description" in cli(*again, "--modification", "None").stderr
    cli(*again, "--modification", "A lid", "--detail", "temperature=25C")
    assert result_in(lab.root / "fix")["details"] == {"serial": "7", "temperature": 25}
    assert "19 °C" in text_of(lab.root / "fix/report.html")
    lab.scene = quiet
    lab.dry_run("--out", "last", *sample, "--detail", "modifications=A lid")

    def verdict_of(*folders):
        done = cli("report", *folders, "--out", "all.csv")
        return done.stderr or csv_rows(lab.root / "all.csv")[0]["run_verdict"]

    assert verdict_of("first", "fix", "last") == "PASS (SIMULATED)"
    assert verdict_of("first", "fix") == "INCONCLUSIVE (SIMULATED)"
    assert "Name that run's folder too" in verdict_of("fix", "last")
    assert "needs --out" in cli("report", "first", "last").stderr
    labs.edit(lab.root / "first/result.json", '"fail"', '"pass"')
    assert "has changed since the run" in verdict_of("first", "last")


def test_a_shielded_run_vouches_only_for_its_own_sample(lab):
    lab.dry_run("--out", "room", "--detail", "serial=7")
    lab.write("plan.yaml", f"{labs.PLAN}    ambient: {{shielded_run: room/result.json}}\n")
    assert (
        "the shielded run has the serial number '7'" in lab.dry_run("--detail", "serial=8").stderr
    )
    modified = ("--detail", "serial=7", "--detail", "modifications=A lid")
    assert "with other modifications" in lab.dry_run(*modified).stderr


def test_a_bench_report_prints_its_details_and_refuses_those_of_an_eut(lab):
    check = ("dry-run", PLANS / "system-check.yaml", "--out", "check", "--detail")
    assert "has no use for this" in cli(*check, "serial=7").stderr
    cli(*check, "operator=Day shift", "--detail", "approver=Head of lab")
    assert "Measured by Day shift" in text_of(lab.root / "check/report.html")
    assert "Approved by Head of lab" in text_of(lab.root / "check/report.html")


def supplied(lab, voltages):
    text = labs.PLAN.replace("  name: R100\n", f"  name: R100\n  voltages: {voltages}\n")
    return load_plan(lab.write("plan.yaml", text))


def test_a_supplys_frequency_is_part_of_the_plan(lab):
    plan = supplied(lab, "[230V/50Hz, 120 V 60 Hz]")
    assert plan.eut.voltages == (230, 120)
    assert list(map(plan.eut.supply_frequency, plan.eut.voltages)) == [50, 60]
    assert fingerprint(plan) != fingerprint(supplied(lab, "[230 V, 120 V]"))
    with pytest.raises(InputError, match="100 V is given at both 50 Hz and 60 Hz"):
        supplied(lab, "[100 V 50 Hz, 100 V 60 Hz]")
    with pytest.raises(InputError, match="not one voltage with one frequency"):
        supplied(lab, "[230 V 50/60 Hz]")


def test_the_operator_is_told_the_frequency_and_a_supply_that_cannot_set_it_is_refused(lab):
    bench = load_bench(lab.bench)
    (job,) = jobs_of(supplied(lab, "[120 V 60 Hz]"), bench, declared(bench.specs))
    assert "Set the EUT's supply to 120 V 60 Hz." in manual._changes(
        None, setups_of(job)[0].state.eut
    )
    supply = Instrument(spec=InstrumentSpec(driver="scpi-supply"))
    bench = replace(bench, instruments={**bench.instruments, "eut": supply})
    plan = supplied(lab, "[230 V 50 Hz, 120 V 60 Hz]")
    (problem,) = preflight.check(plan, bench, job.abilities, real=True, today=date.today())
    assert (problem.severity, "sets only its voltage" in problem.message) == ("error", True)
