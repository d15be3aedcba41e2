import pytest

from planrunner.documents.load import kind_of
from planrunner.documents.plan import BandHeights, Condition, Size
from planrunner_hal.terms import Detector, Polarisation, Site, Span
from tests.documents.samples import BENCH, PLAN, edited, one_test

SECOND = """\
  - id: second
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 1 GHz, to: 6 GHz}
    limit: cispr32-class-b
"""


def test_values_arrive_in_si_units(folder):
    plan = folder.plan(PLAN)
    (test,) = plan.tests
    assert plan.eut.size == Size(width=0.3, depth=0.2, height=0.05)
    assert plan.eut.cables[0].bundle == 0.35
    assert (test.distance, test.range) == (3, Span(30e6, 1e9))
    assert test.site is Site.SAC
    assert test.final.detectors[0] is Detector.QUASI_PEAK
    assert (test.prescan.heights, test.reduction.max_frequencies) == ("table-4", 40)
    assert plan.warnings == ()


def test_values_know_where_they_were_written(folder):
    source = folder.plan(PLAN).tests[0].source
    position = source.at("range", "to")
    assert (position.line, position.column) == (15, 31)
    assert source.states("prescan", "heights")
    assert not source.states("prescan", "dwell")


@pytest.mark.parametrize(
    ("old", "new", "mend"),
    [
        ("    final:", "    bandwidth: 9 kHz\n    final:", "belong at receiver.bandwidth."),
        ("    final:", "    detector: QP\n    final:", "final.detectors"),
        ("azimuth_step: 15 deg", "bandwidth: 9 kHz", "belong at receiver.bandwidth."),
        ("tests:", "matrix: {modes: [idle]}\ntests:", "belong at tests.matrix."),
        ("tests:", "operator: Me\ntests:", "belong at report.operator."),
        ("placement: tabletop", "clock: 100 MHz", "Did you mean 'highest_clock'?"),
        ("cispr32-class-b", "40 dBuV/m", "to: 1 GHz, level: 40 dBuV/m}]"),
    ],
)
def test_a_fair_guess_is_led_to_the_right_key(folder, old, new, mend):
    assert mend in folder.problem(edited(PLAN, old, new))


def test_a_key_that_stands_for_a_missing_one_is_not_sent_elsewhere(folder):
    found = folder.problems(PLAN + "waivers: [{id: polarisations, reason: Only one matters.}]")
    assert [each.mend for each in found if "unknown" in each.message] == ["Use one of: rule."]


def test_all_kinds_of_error_come_at_once_and_in_order(folder):
    text = edited(
        PLAN + SECOND,
        *("name: R100 router, radiated emissions", "description: no name"),
        *("placement", "placment"),
        *("30 cm", "30"),
        *("cispr32-class-b", "cispr32-clas-b"),
        *("max_frequencies: 40", "max_frequencies: 0"),
        *("    final:", "    matrix: {modes: [trafic]}\n    final:"),
        *("to: 6 GHz", "to: 8 GHz"),
    )
    found = [(p.position.line, p.message, p.mend) for p in folder.problems(text)]
    expected = [
        (1, "'name' is missing", "Add it"),
        (5, "unknown key 'placment'", "Did you mean 'placement'?"),
        (6, "'30' has no unit", "cm"),
        (16, "no limit 'cispr32-clas-b'", "Did you mean 'cispr32-class-b'?"),
        (19, "too small", "at least 1"),
        (21, "no mode 'trafic'", "Did you mean 'traffic'?"),
        (28, "no values from 6 GHz to 8 GHz", "Narrow"),
    ]
    for (line, message, mend), wanted in zip(found, expected, strict=True):
        assert (line, wanted[1] in message, wanted[2] in mend) == (wanted[0], True, True)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("distance:", "distanse:", ":14:5: error: unknown key 'distanse'"),
        ("    distance: 3 m\n", "", "'distance' is missing"),
        ("distance: 3 m", "distance:", "no value"),
        ("distance: 3 m", "distance: -3 m", "at least 1 mm"),
        ("distance: 3 m", "distance: [3 m, 10 m]", "expected one value"),
        ("site: sac", "site: reverberation chamber", "under consideration (clause 7.2.8)"),
        ("site: sac", "site: GTEM", "under consideration (clause 7.2.10)"),
        ("method: field-strength", "method: tem-cell", "clause 7.2.10"),
        ("from: 30 MHz, to: 1 GHz", "from: 1 GHz, to: 30 MHz", "reversed"),
        ("from: 30 MHz, to: 1 GHz", "from: 1 GHz, to: 1000 MHz", "empty"),
        ("from: 30 MHz, to: 1 GHz", "from: 30 MHz", "'to' is missing"),
        ("{from: 30 MHz, to: 1 GHz}", "30-1000 MHz", "{from: ..., to: ...}"),
        ("from: 30 MHz", "from: 30 Hz", "goes beyond 30 MHz to 18 GHz"),
        ("to: 1 GHz", "to: 40 GHz", "goes beyond 30 MHz to 18 GHz"),
        ("max_frequencies: 40", "max_frequencies: .nan", "not a number"),
        ("max_frequencies: 40", "max_frequencies: 4.5", "not a whole number"),
        ("max_frequencies: 40", "always: [2 GHz]", "outside the test's range"),
        ("max_frequencies: 40", "exclude: [{from: 1 MHz, to: 2 MHz, reason: ' '}]", "in words"),
        ("[horizontal, vertical]", "[H, horizontal]", "repeats"),
        ("[horizontal, vertical]", "[]", "too short"),
        ("[idle, traffic]", "idle, traffic", "needs brackets"),
        ("heights: table-4", "heights: tabel-4", "Did you mean 'table-4'?"),
        ("heights: table-4", "heights: [1 m, 2]", "no unit"),
        ("azimuth_step: 15 deg", "step: 10 Hz", "97,000,000 points"),
        ("id: below-1ghz", "id: a/b", "can't start with a point"),
        ("    final:", "    omit: yes\n    final:", "every test is omitted"),
        ("name: R100\n", "name: ' '\n", "blank"),
        ("planrunner: 1", "planrunner: 2", "version is not known"),
        ("planrunner: 1\n", "", "'planrunner' is missing"),
        ("    final:", "    needs: [other]\n    final:", "no test has the id 'other'"),
        ("    final:", "    matrix: {layouts: [a]}\n    final:", "List it under eut.layouts"),
        ("  modes:", "  voltages: [230 V, 0.23 kV]\n  modes:", "repeats"),
        ("  modes:", "  photos: [{file: gone.png}]\n  modes:", "can't read"),
    ],
)
def test_one_mistake_gives_one_message(folder, old, new, said):
    assert said in folder.problem(edited(PLAN, old, new))


def test_bands_of_heights_cover_the_range(folder):
    bands = "[{from: 30 MHz, to: 0.2 GHz, heights: 1 m}]"
    text = edited(PLAN, "table-4", bands, "[horizontal, vertical]", "V")
    assert "no band gives vertical heights from 200 MHz to 1 GHz" in folder.problem(text)


def test_a_cycle_of_needs_is_named(folder):
    text = PLAN + "    needs: [second]\n" + SECOND + "    needs: [below-1ghz]\n"
    assert "below-1ghz -> second -> below-1ghz" in folder.problem(text)


def test_ids_are_not_repeated(folder):
    assert "used twice" in folder.problem(PLAN + edited(SECOND, "second", "below-1ghz"))


def test_an_operator_step_offers_one_of_its_choices(folder):
    step = "operator_steps: [{id: door, prompt: 'Shut?', choices: [yes, no], default: %s}]"
    (asked,) = folder.plan(one_test(more=step % "yes")).tests[0].operator_steps
    assert (asked.choices, asked.default) == (("yes", "no"), "yes")
    assert "not one of the choices" in folder.problem(one_test(more=step % "maybe"))


@pytest.mark.parametrize(
    ("written", "heights"),
    [
        ("auto", "auto"),
        ("Table 4", "table-4"),
        ("[1 m, 250 cm]", (1, 2.5)),
        ("1.5 m", (1.5,)),
        (
            "[{range: {from: 30 MHz, to: 1 GHz}, heights: [2 m], polarisation: H},"
            " {from: 30 MHz, to: 1 GHz, heights: [1 m], polarization: V}]",
            (
                BandHeights(
                    range=Span(30e6, 1e9), heights=(2,), polarisation=Polarisation.HORIZONTAL
                ),
                BandHeights(
                    range=Span(30e6, 1e9), heights=(1,), polarisation=Polarisation.VERTICAL
                ),
            ),
        ),
    ],
)
def test_forms_of_prescan_heights(folder, written, heights):
    assert folder.plan(edited(PLAN, "table-4", written)).tests[0].prescan.heights == heights


def test_a_matrix_narrows_the_conditions_of_the_eut(folder):
    eut = "  voltages: [207 V, 253 V]\n  layouts: [{name: a}, {name: b}]\n  modes:"
    plan = folder.plan(
        edited(PLAN, "  modes:", eut) + SECOND + "    matrix: {modes: idle, layouts: b}"
    )
    assert len(plan.conditions(plan.tests[0])) == 8
    assert plan.conditions(plan.tests[1]) == (
        Condition(mode="idle", voltage=207, layout="b"),
        Condition(mode="idle", voltage=253, layout="b"),
    )


def test_a_layout_changes_cables_by_name(folder):
    layouts = "  layouts: [{name: a, cables: [{name: mains, length: 5 m}, {name: usb}]}]\n  modes:"
    eut = folder.plan(edited(PLAN, "  modes:", layouts)).eut
    assert [(c.name, c.length) for c in eut.cables_in("a")] == [("mains", 5), ("usb", None)]
    assert [(c.name, c.length) for c in eut.cables_in(None)] == [("mains", 2.2)]


def test_a_bench_is_not_taken_for_a_plan(folder):
    assert "this is a bench, not a plan" in folder.problem(BENCH)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (PLAN, "plan"),
        (BENCH, "bench"),
        ("planrunner: 1\nextends: a.yaml", "plan"),
        ("planrunner: 1\nemitters: []", "scene"),
        ("planrunner: 1\nlines: []", "limit"),
        ("planrunner: 1\nparameters: {a: 1}", "product"),
        ("tests: [run planrunner]", None),
        ("- not: [even, closed", None),
    ],
)
def test_kinds_of_document(folder, text, kind):
    assert kind_of(folder.write("any.yaml", text)) == kind
