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
