"""One verdict from several runs. Above all: no pass that a single careful reader would refuse."""

from dataclasses import replace

import pytest

from planrunner.documents.details import NO_DETAILS, Details, OwnConditions
from planrunner.documents.plan import Cable, Exclusion, Layout, Matrix, Reduction, Supply
from planrunner.problems import InputError
from planrunner.report.combining.combined import combine
from planrunner.report.content.build import build_report
from planrunner.report.content.run import ReportedRun
from planrunner.results.model import OpenPoint, Remeasurement, Restriction, Verdict
from planrunner_hal.terms import Polarisation, Span
from tests.report.reading import columns, headlines, restrictions, table
from tests.report.samples import BENCH, DOUBT, LIMIT, PLAN, TEST, final, result

HIGH = replace(TEST, id="high", range=Span(1e9, 6e9))
FERRITE = "A ferrite on the mains cable"
LEFT_OUT = OpenPoint(code="not-measured", reason="Nothing was measured.", advice="")
FINALS = {"pass": (final(125, 3),), "fail": (final(125, -2),), "open": (final(125, 3),)}


def digest(day):
    return f"{day:02d}" * 32


def at(day):
    return f"2026-03-{day:02d}T09:00:00+01:00"


def run(day, outcome="pass", *modifications, test=TEST, also=(), eut=None, found=None, **changes):
    """One test with an outcome. Those in `also` are in the plan, and were not measured."""
    doubts = (DOUBT,) if outcome == "open" else ()
    (measured,) = result(
        *FINALS[outcome], doubts=doubts, test={"id": test.id} | (found or {})
    ).tests
    empty = [
        result(doubts=(LEFT_OUT,), test={"id": each.id, "spectra": ()}).tests[0] for each in also
    ]
    verdict = Verdict.INCONCLUSIVE if also and outcome == "pass" else measured.verdict
    fields = {
        "tests": (measured, *empty),
        "verdict": verdict,
        "started_at": at(day),
        "finished_at": at(day),
        "details": {"modifications": list(modifications)},
    }
    plan = replace(PLAN, tests=(test, *also), eut=replace(PLAN.eut, **eut or {}))
    return ReportedRun(result(**fields | changes), plan, BENCH, digest(day))


def remeasurement(day, of, outcome, modification="", **options):
    asked = Remeasurement(
        of=digest(of), frequencies_hz=(125e6,), modification=modification, started_at=at(of)
    )
    return run(day, outcome, remeasures=(asked,), **options)


def half(start, stop):
    return replace(TEST, id=f"from-{start}", range=Span(start * 1e6, stop * 1e6))


def in_mode(mode):
    return replace(TEST, matrix=Matrix(modes=(mode,)))


EXCLUDED = {"restrictions": (Restriction("excluded-range", "120 MHz to 130 MHz is excluded."),)}
GAP = Exclusion(range=Span(120e6, 130e6), reason="Its own carrier")
LOOSER = replace(TEST, limits=(replace(LIMIT, name="class-a"),))
REWRITTEN = replace(TEST, limits=(replace(LIMIT, own=True, lines=()),))
ONE_SIDE = replace(TEST, polarisations=(Polarisation.VERTICAL,))
AT_60_HZ = {"voltages": (100.0,), "supplies": (Supply(voltage=100.0, frequency=60.0),)}
CASES = {
    "pass": {
        "bands on two days": [run(1, also=[HIGH]), run(2, test=HIGH, also=[TEST])],
        "a failure, a modification, a retest": [run(1, "fail"), run(2, "pass", FERRITE)],
        "a retest in two bands": [
            run(1, "fail"),
            run(2, "pass", FERRITE, test=half(30, 200)),
            run(3, "pass", FERRITE, test=half(200, 1000)),
        ],
        "an open point, then a whole pass": [run(1, "open"), run(2)],
        "an open point that a remeasurement settles": [run(1, "open"), remeasurement(2, 1, "pass")],
        "a fix tried by a remeasurement, then a whole run": [
            run(1, "fail"),
            remeasurement(2, 1, "open", FERRITE),
            run(3, "pass", FERRITE),
        ],
    },
    "fail": {
        "a pass with no modification": [run(1, "fail"), run(2)],
        "a failure after a pass": [run(1), run(2, "fail")],
        "a pass under a looser limit": [run(1, "fail"), run(2, test=LOOSER)],
        "a modification typed again": [
            run(1, "fail", FERRITE),
            run(2, "pass", f"{FERRITE.upper()}."),
        ],
        "two modifications typed again on one line": [
            run(1, "fail", FERRITE, "A gasket"),
            run(2, "pass", f"A gasket; {FERRITE}"),
        ],
        "a modification that was forgotten": [run(1, "fail", FERRITE), run(2)],
        "a modification that was taken off": [run(1, "fail"), run(2, "pass", FERRITE), run(3)],
        "a remeasurement that lost the failure": [run(1, "fail"), remeasurement(2, 1, "pass")],
    },
    "inconclusive": {
        "a band that no run measured": [run(1, also=[HIGH]), run(2, also=[HIGH])],
        "an open point after a pass": [run(1), run(2, "open")],
        "an open point, and a pass in one mode": [run(1, "open"), run(2, test=in_mode("idle"))],
        "an open point, and a pass at another supply frequency": [
            run(1, "open", eut=AT_60_HZ),
            run(2, eut={"voltages": (100.0,)}),
        ],
        "a pass from before the modification": [run(1, test=HIGH), run(2, "pass", FERRITE)],
        "a retest of part of the range": [
            run(1, "fail"),
            run(2, "pass", FERRITE, test=half(200, 1000)),
        ],
        "a retest in one mode": [run(1, "fail"), run(2, "pass", FERRITE, test=in_mode("traffic"))],
        "a retest under a looser limit": [run(1, "fail"), run(2, "pass", FERRITE, test=LOOSER)],
        "a retest under other values": [run(1, "fail"), run(2, "pass", FERRITE, test=REWRITTEN)],
        "a retest in one polarisation": [run(1, "fail"), run(2, "pass", FERRITE, test=ONE_SIDE)],
        "a retest from farther away": [
            run(1, "fail"),
            run(2, "pass", FERRITE, test=replace(TEST, distance=10.0)),
        ],
        "a retest that excludes the failure": [
            run(1, "fail"),
            run(2, "pass", FERRITE, found=EXCLUDED),
        ],
        "a retest whose plan alone shows the exclusion": [
            run(1, "fail"),
            run(2, "pass", FERRITE, test=replace(TEST, reduction=Reduction(exclude=(GAP,)))),
        ],
        "a fix tried only by a remeasurement": [
            run(1, "fail"),
            remeasurement(2, 1, "open", FERRITE),
        ],
        "a remeasurement of readings older than the open point": [
            run(1, "open"),
            run(2, "open"),
            remeasurement(3, 1, "pass"),
        ],
        "two evaluations of the same readings": [
            run(2, "open", rejudges=digest(1), started_at=at(1)),
            run(3, rejudges=digest(1), started_at=at(1)),
        ],
        "a run that ended on a fault": [
            run(1, status="fault", verdict=Verdict.INCONCLUSIVE),
            run(2, test=HIGH),
        ],
    },
}


@pytest.mark.parametrize(
    ("verdict", "case"), [(verdict, case) for verdict, cases in CASES.items() for case in cases]
)
def test_the_verdict_in_whatever_order_the_folders_are_named(verdict, case):
    runs = CASES[verdict][case]
    for named in (runs, runs[::-1]):
        assert combine(named).verdict == verdict


@pytest.mark.parametrize("runs", [runs for cases in CASES.values() for runs in cases.values()])
def test_every_failure_is_in_the_pages_and_in_the_csv(runs):
    report = build_report(combine(runs), annex=False)
    failing = {each.digest for each in runs if each.result.verdict is Verdict.FAIL}
    rows = columns(report.records)
    margins = zip(rows["run_digest"], rows["margin_db"], strict=True)
    assert {each for each, margin in margins if margin == "−2.00"} == failing
    assert ("−2.00" in " ".join((headlines(report), *restrictions(report)))) == bool(failing)


def test_a_superseded_failure_stands_beside_the_pass_and_has_its_own_table():
    report = build_report(combine([run(1, "fail"), run(2, "pass", FERRITE)]))
    assert report.front[0].word == "PASS (SIMULATED)"
    assert restrictions(report) == (
        f"The results hold only for the EUT as modified: {FERRITE}.",
        "The EUT failed in run 1, before its modification: 1 emission, with a worst margin of "
        "−2.00 dB at 125 MHz. See “Earlier results”.",
    )
    assert columns(table(report, "Earlier final"))["Result"] == ["FAIL"]
    assert columns(report.front[2])["Run"] == ["2"]
    assert columns(report.records)["superseded"] == ["", "The EUT was modified since."]


def test_a_failure_that_stands_says_why():
    assert "no new modification" in headlines(build_report(combine([run(1, "fail"), run(2)])))


def test_a_modification_that_is_stated_at_issue_is_marked_as_that():
    given = Details(conditions=(OwnConditions(run=digest(2), modifications=(FERRITE,)),))
    report = build_report(
        combine([replace(each, given=given) for each in (run(1, "fail"), run(2))])
    )
    assert report.front[0].verdict == "pass"
    assert columns(table(report, "The runs"))["Modifications"] == [
        "None",
        f"{FERRITE} (stated when the report was issued)",
    ]
    assert "stated when the report was issued" in restrictions(report)[0]


@pytest.mark.parametrize("parent", [1, 9], ids=["of the run", "of its re-evaluation"])
def test_a_re_evaluation_is_no_retest_whatever_is_stated_at_issue(parent):
    given = Details(conditions=(OwnConditions(run=digest(2), modifications=(FERRITE,)),))
    runs = (run(1, "fail"), run(2, rejudges=digest(parent), started_at=at(1)))
    assert combine(runs).verdict == "fail"
    assert "Run 2 only evaluates" in headlines(build_report(combine(runs), annex=False))
    with pytest.raises(InputError, match="share readings"):
        combine([replace(each, given=given) for each in runs])


def test_modes_on_two_days_lift_the_restriction_but_only_where_both_were_measured():
    own = {"restrictions": (Restriction("modes-left-out", "This test leaves out a mode."),)}
    idle, traffic = (
        run(day, test=in_mode(m), found=own) for day, m in enumerate(PLAN.eut.modes, 1)
    )
    assert restrictions(build_report(combine([idle, traffic]))) == ()
    apart = [run(1, eut={"modes": ("idle",)}), run(2, test=HIGH, eut={"modes": ("traffic",)})]
    below, above = restrictions(build_report(combine(apart)))
    assert (below[-8:], above[-5:]) == ("traffic.", "idle.")


@pytest.mark.parametrize(("given", "count"), [(NO_DETAILS, 1), (Details(serial="7"), 0)])
def test_runs_with_no_serial_number_restrict_the_verdict_until_the_lab_states_it(given, count):
    runs = [replace(run(day, eut={"serial": ""}), given=given) for day in (1, 2)]
    assert len(restrictions(build_report(combine(runs)))) == count


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (run(1), "the same run"),
        (run(2, simulated=False), "only one of them is simulated"),
        (run(2, source="imported"), "imported traces"),
        (run(2, "pass", FERRITE, eut={"name": "R200"}), "different EUTs"),
        (run(2, eut={"serial": "0018"}), "different samples"),
        (run(2, details={"serial": "0018"}), "different samples"),
        (run(2, eut={"cables": (Cable(name="mains", ferrite="One"),)}), "differently: cables"),
        (run(2, eut={"layouts": (Layout(name="a", description="Apart"),)}), "the layout 'a'"),
        (remeasurement(3, 2, "open", FERRITE), "Name that run's folder too"),
    ],
)
def test_runs_that_do_not_belong_together_are_refused_whatever_is_given_at_issue(other, words):
    layouts = (Layout(name="a"),)
    runs = [
        replace(each, given=Details(serial="9"))
        for each in (run(1, eut={"layouts": layouts}), other)
    ]
    with pytest.raises(InputError, match=words):
        combine(runs)
