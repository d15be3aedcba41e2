"""Site attenuation against the usual tables, with planted errors, and as a bench's validation."""

import shutil

import pytest

from planrunner.documents.load import load_plan
from planrunner.problems import InputError
from planrunner.runs.inputs import load_inputs
from planrunner.runs.readiness import prepare
from tests.commands import cli
from tests.upkeep.lab import EMISSION, NSA, cable, codes, in_notch, notch

# In dB at 30, 50, 100, 200, 300, 500 and 1000 MHz, by distance, polarisation and source height.
TABLE = {
    (3, "horizontal", 1): (15.8, 7.8, -2.0, -9.6, -12.8, -17.3, -23.5),
    (3, "horizontal", 2): (11.0, 4.2, -2.8, -8.4, -12.3, -16.7, -22.8),
    (3, "vertical", 1): (8.2, 4.0, -0.7, -3.6, -10.5, -16.4, -22.4),
    (3, "vertical", 1.5): (9.3, 5.4, 1.9, -6.7, -10.9, -15.1, -21.4),
    (10, "horizontal", 1): (29.8, 21.1, 9.7, 0.6, -3.3, -7.9, -13.8),
    (10, "vertical", 1): (16.7, 12.3, 6.4, 1.0, -1.5, -6.7, -13.6),
}
VOLUME = {"volume": {"diameter": "1.5 m"}}


def column(found, side, height, position="centre"):
    place = (side, f"{position}, {height:g} m")
    return [row for row in found.deviations if (row.polarisation, row.place) == place]


@pytest.mark.parametrize(("distance", "keys"), [(3, VOLUME), (10, {"site": "oats"})])
def test_an_ideal_site_gives_the_table_whatever_the_cables_lose(lab, distance, keys):
    found = lab.measure(NSA | keys | {"distance": f"{distance} m"}, cable(loss="4 dB"))
    assert (found.verdict, len(found.deviations)) == ("pass", 7 * (20 if distance == 3 else 2))
    for (at, side, height), expected in TABLE.items():
        if at == distance:
            rows = column(found, side, height)
            assert [row.reference for row in rows] == pytest.approx(expected, abs=0.1)
            assert [row.value for row in rows] == pytest.approx(expected, abs=0.3)


def test_a_fully_anechoic_room_follows_free_space(lab):
    volume = {"diameter": "1 m", "bottom": "1 m", "top": "2 m"}
    test = NSA | {"site": "far", "volume": volume, "frequencies": ["100 MHz", "300 MHz"]}
    found = lab.measure(test, {"site_errors": [{"loss": "-4.2 dB", "position": "back"}]})
    assert (found.verdict, len(found.deviations)) == ("fail", 4 * 30)
    for position, less in (("front", 0.0), ("back", 4.2)):
        rows = column(found, "vertical", 2, position)
        # 32.0 + 20 lg 3 − 20 lg f, and 0.98 and 0.11 dB for the near field at 30 and 100 MHz.
        expected = [13.0, 1.65, -8.0, -18.45]
        assert [row.reference for row in rows] == pytest.approx(expected, abs=0.05)
        assert [row.value + less for row in rows] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("loss", "verdict"), [(3.7, "pass"), (4.3, "fail"), (-4.3, "fail")])
def test_a_planted_site_error_is_recovered(lab, loss, verdict):
    error = notch(300, loss, 100) | {"polarisation": "vertical"}
    found = lab.measure(NSA, {"site_errors": [error]})
    assert found.verdict == verdict
    for row in found.deviations:
        truth = in_notch(row.frequency_hz, 300, loss, 100) * (row.polarisation == "vertical")
        assert row.deviation_db == pytest.approx(truth, abs=0.3)


def test_only_the_swept_steps_leave_no_restriction(lab):
    test = NSA | {"site": "far", "distance": "5 m", "frequencies": "swept"}
    found = lab.measure(test, {"site_errors": [notch(650, 8, 20)]})
    assert (found.verdict, len(found.deviations)) == ("fail", 2 * (70 + 80 + 51))
    assert "discrete-frequencies" not in codes(found.restrictions)
    found = lab.measure(test | {"frequencies": "discrete"}, {"site_errors": [notch(650, 8, 20)]})
    assert (found.verdict, "discrete-frequencies" in codes(found.restrictions)) == ("pass", True)


def test_a_transmitting_antenna_may_be_given_by_its_factor(lab):
    lab.set_element(1, 0, kind="transmitting-antenna", value="12 dB/m")
    (lab.folder / "af.csv").write_text("Frequency (MHz),Antenna factor (dB/m)\n30,12\n1000,12\n")
    for _ in ("value", "file"):
        rows = lab.measure(NSA | {"site": "far"}).deviations
        assert [row.correction_db for row in rows] == pytest.approx([-27] * 14, abs=0.01)
        lab.set_element(1, 0, kind="transmitting-antenna", file="af.csv")


@pytest.mark.parametrize(
    ("scene", "verdict", "code"),
    [
        ({"ambient": [{"frequency": "100 MHz", "level": "70 dBuV/m"}]}, "inconclusive", "noise"),
        ({"site_errors": [{"loss": "70 dB"}]}, "fail", "noise"),
        (
            {"faults": [{"path": "bilog", "kind": "preamplifier", "compression": "-12 dBm"}]},
            "inconclusive",
            "compression",
        ),
    ],
)
def test_an_unsound_reading_never_passes(lab, scene, verdict, code):
    found = lab.measure(NSA, scene)
    assert (found.verdict, codes(found.doubts)) == (verdict, {code})


@pytest.mark.parametrize(
    "keys",
    [
        {"antenna_height": "2 m"},
        {"volume": {"diameter": "1 m", "top": "2 m"}},
        {"site": "far", **VOLUME},
        {"frequencies": ["2 GHz"]},
    ],
)
def test_keys_that_could_have_no_effect_are_refused(lab, keys):
    with pytest.raises(InputError, match=r"plan\.yaml:\d+"):
        load_plan(lab.plan(NSA | keys))


def test_a_bench_names_the_run_as_its_validation(lab):
    def refusal(name, test=EMISSION):
        lab.change_bench(site={"validation": name})
        with pytest.raises(InputError) as raised:
            prepare(load_inputs(lab.plan(test), lab.bench), dry=False)
        return str(raised.value)

    lab.change_bench(system_check=None)
    assert lab.run(NSA).exit_code == 0
    assert lab.run(NSA, {"site_errors": [{"loss": "5 dB"}]}).exit_code == 1
    assert "didn't pass" in refusal("run-2/result.json")
    assert "not measured at 10 m" in refusal("run-1", EMISSION | {"distance": "10 m"})
    assert lab.run(EMISSION, {}).exit_code == 0
    assert "Site attenuation at 3 m" in lab.report
    assert "not an unaltered run" in refusal("run-3")
    lab.edit(lab.folder / "run-2" / "result.json", '"fail"', '"pass"')
    assert "not an unaltered run" in refusal("run-2")
    shutil.rmtree(lab.folder / "run-1")
    assert cli("report", lab.out).exit_code == 0  # from its own copies
    assert "Site attenuation at 3 m" in lab.report


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"range": {"from": "30 MHz", "to": "125 MHz"}}, "from 125 MHz to 130 MHz, horizontal"),
        ({"polarisations": ["horizontal"]}, "from 120 MHz to 130 MHz, vertical"),
    ],
)
def test_a_validation_covers_only_what_it_measured(lab, keys, words):
    assert lab.run(NSA | keys | {"frequencies": ["100 MHz"]}).exit_code == 0
    lab.change_bench(system_check=None, site={"validation": "run-1"})
    done = lab.run(EMISSION)
    assert (done.exit_code, f"was not measured {words}" in done.stderr) == (2, True)
