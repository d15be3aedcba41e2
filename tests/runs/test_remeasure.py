"""Some frequencies of a stored run, measured again."""

import pytest

from tests.commands import cli
from tests.runs.lab import LOUD, PLAN, QUIET, contents_of, levels_in, result_in


def remeasure(lab, folder, *more, out="again"):
    done = cli("remeasure", folder, "--frequency", *more, "--out", lab.root / out)
    assert done.exit_code == 2 or cli("verify", lab.root / out).exit_code == 0
    return done, lab.root / out


def codes(folder):
    return {each["code"] for each in result_in(folder)["tests"][0]["doubts"]}


def test_it_finds_the_same_level_in_under_three_minutes(lab, stored):
    before = contents_of(stored)
    done, again = remeasure(lab, stored, "125MHz")
    assert (done.exit_code, contents_of(stored)) == (1, before)
    assert levels_in(again)[125] == pytest.approx(44.5, abs=0.5)  # 8 dB over the quiet scene's
    assert 0 < result_in(again)["duration_s"] < 180
    assert {"Before", "After"} <= set(done.stdout.split())


def test_a_failure_of_the_same_eut_stands_however_often_it_reads_lower(lab, stored):
    _, first = remeasure(lab, stored, "125MHz", "--scene", lab.scene)
    done, second = remeasure(lab, first, "125MHz", out="second")
    assert levels_in(second)[125] == pytest.approx(36.5, abs=0.5)
    assert (done.exit_code, result_in(first)["verdict"]) == (1, "fail")
    assert "−4." in done.stdout.partition("Verdict  ")[2]


def test_after_a_modification_it_can_fail_but_not_pass(lab, stored):
    ferrite = ("125MHz", "--modification", "Ferrite on the mains lead")
    assert remeasure(lab, stored, *ferrite, out="useless")[0].exit_code == 1
    done, again = remeasure(lab, stored, *ferrite, "--scene", lab.scene)
    assert (done.exit_code, "modified" in codes(again)) == (3, True)
    assert "Ferrite on the mains lead" in (again / "report.html").read_text(encoding="utf-8")
    assert remeasure(lab, again, "125MHz", "180MHz", out="more")[0].exit_code == 3


@pytest.mark.parametrize(("scene", "code"), [(QUIET, 0), (LOUD, 1)])
def test_it_settles_an_open_point(lab, scene, code):
    lab.write("plan.yaml", PLAN + "    reduction: {max_frequencies: 1}\n")
    lab.write("scene.yaml", scene.replace("24 dBpW", "27 dBpW").replace("25 dBpW", "28 dBpW"))
    lab.dry_run()
    assert "no-final" in codes(lab.out)
    done, again = remeasure(lab, lab.out, "125MHz", "180MHz")
    assert (done.exit_code, codes(again)) == (code, set())


def test_what_was_never_scanned_is_refused(lab, stored):
    done, again = remeasure(lab, stored, "400MHz")
    assert (done.exit_code, "400 MHz" in done.stderr, again.exists()) == (2, True, False)


def test_it_does_not_make_a_pass_of_a_prescan(lab):
    lab.dry_run("--prescan-only")
    done, again = remeasure(lab, lab.out, "125MHz", "180MHz")
    assert (done.exit_code, "prescan-only" in codes(again)) == (3, True)


def open_at(folder):
    return [each["frequency_hz"] / 1e6 for each in result_in(folder)["tests"][0]["doubts"]]


def test_it_does_not_pass_over_a_new_emission_that_its_turns_saw(lab):
    assert lab.dry_run().exit_code == 0
    lab.write("scene.yaml", QUIET + "  - {frequency: 150 MHz, erp: 45 dBpW, height: 0.9 m}\n")
    done, again = remeasure(lab, lab.out, "180MHz", "--scene", lab.scene)
    assert (done.exit_code, open_at(again)) == (3, [pytest.approx(150, abs=0.06)])
    done, last = remeasure(lab, again, "150MHz", out="last")
    assert (done.exit_code, codes(last)) == (1, set())


def sparks(erp, rate, line):
    signal = f"{{kind: broadband, bandwidth: 30 MHz, rate: {rate} Hz}}"
    pulses = f"frequency: 140 MHz, erp: {erp} dBpW, signal: {signal}"
    rows = (f"  - {{{each}, height: 0.9 m, polarisation: horizontal}}\n" for each in (pulses, line))
    return "planrunner: 1\nemitters:\n" + "".join(rows)


def test_a_broadband_final_settles_only_its_own_part(lab):
    lab.write("plan.yaml", PLAN + "    reduction: {max_frequencies: 1}\n")
    lab.write("scene.yaml", sparks(44, 10, "frequency: 160 MHz, erp: 26 dBpW"))
    lab.dry_run()
    _, again = remeasure(lab, lab.out, "140MHz")
    assert open_at(again) == open_at(lab.out) != []
    done, _ = remeasure(lab, again, *(f"{each:.3f}MHz" for each in open_at(again)), out="all")
    assert done.exit_code == 0


def test_a_line_on_a_broadband_emission_is_not_its_level_before(lab):
    lab.write("scene.yaml", sparks(36, 100, "frequency: 133 MHz, erp: 33 dBpW"))
    assert lab.dry_run().exit_code == 1
    lab.write("scene.yaml", sparks(36, 100, "frequency: 133 MHz, erp: 0 dBpW"))
    _, again = remeasure(lab, lab.out, "140MHz", "--modification", "Ferrite", "--scene", lab.scene)
    (test,) = result_in(again)["tests"]
    (change,) = (row[5] for row in test["before_and_after"]["rows"] if row[0].startswith("14"))
    assert abs(float(change.replace("−", "-").split()[0])) < 1  # the pulses are the same


def test_rows_and_earlier_failures_name_their_limit_and_mode(lab):
    plan = PLAN.replace("cispr32-class-b", "[cispr32-class-b, cispr32-class-a]")
    lab.write("plan.yaml", plan.replace("R100", "R100\n  modes: [idle]"))
    lab.write("scene.yaml", LOUD)
    lab.dry_run()
    (test,) = result_in(remeasure(lab, lab.out, "125MHz")[1])["tests"]
    limits = [row[6].casefold() for row in test["before_and_after"]["rows"] if row[6]]
    assert sorted(("class a" in each, "class b" in each) for each in limits) == [(0, 1), (1, 0)]
    (note,) = (each.casefold() for each in test["notes"] if "failed earlier" in each)
    assert ("idle" in note, "class b" in note) == (True, True)
